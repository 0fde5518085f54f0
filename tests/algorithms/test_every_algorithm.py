"""What holds for every algorithm, each on its case in tests/support/cases.py."""

import html
import math
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import pytest
from qgis import core
from qgis.PyQt.QtCore import Qt

from tests.support.cases import CASES, MARKUP, algorithm, destinations
from tests.support.qgis import TEMPORARY, Feedback, check_notes, run
from tests.support.recorded import check_recorded
from tests.support.tasks import Job, at_once
from tools import interface

IMAGE = re.compile(r'src="data:[^"]*"')
ONE_STEP = {
    "assessment_index",
    "biomass",
    "closure_dates",
    "cohort_production",
    "compare_fecundity",
    "fit_incubation",
    "half_day_totals",
    "interval_production",
    "minimum_stations",
    "plan_transects",
    "quotient_analysis",
    "shore_coordinates",
    "spawning_peak",
    "stage_production",
    "survey_boundary",
    "survey_coverage",
    "weekly_indices",
}
"""Those whose case is one short step, with nothing to report before its end."""
OTHERS_WARNINGS = pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
"""Threads share Python's warning filters, so one may undo what scipy has silenced in another."""


class Watcher(Feedback):
    """Notes each step of progress, and may cancel at the first."""

    def __init__(self, cancels=False):
        super().__init__()
        self.steps = []
        self.progressChanged.connect(self.steps.append, Qt.ConnectionType.DirectConnection)
        if cancels:
            self.progressChanged.connect(
                lambda _: self.cancel(), Qt.ConnectionType.DirectConnection
            )


def contents(folder):
    """Every file's bytes, but for the journals and statistics that QGIS keeps beside a layer."""
    files = (
        x
        for x in folder.rglob("*")
        if x.is_file() and not x.name.endswith(("-wal", "-shm", ".aux.xml"))
    )
    return {file.relative_to(folder): file.read_bytes() for file in files}


def numbers(results):
    return {name: value for name, value in results.items() if not isinstance(value, str)}


def rows_of(path):
    layer = core.QgsVectorLayer(path)
    return [(row.attributes(), row.geometry().asWkt()) for row in layer.getFeatures()]


def job_for(name, inputs, folder, feedback):
    return Job(algorithm(name), inputs.of(name) | destinations(name, folder), feedback)


@pytest.fixture(scope="module", params=CASES)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def finished(inputs, tmp_path_factory):
    """Gives a case's job and folder, once it has run in a worker of a QGIS with no console."""

    @cache
    def finish(name):
        folder = tmp_path_factory.mktemp(name) / "campaña de otoño"
        job, before = job_for(name, inputs, folder, Watcher()), contents(inputs.folder)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            at_once([job], core.QgsProject.instance())
        assert job.results is not None, job.feedback.textLog()
        assert contents(inputs.folder) == before
        return job, folder

    yield finish
    finish.cache_clear()  # Its layers must not outlive QGIS.
    core.QgsProject.instance().clear()


def test_every_algorithm_has_a_case():
    provider = core.QgsApplication.processingRegistry().providerById("depm")
    assert {x.name() for x in provider.algorithms()} == set(CASES)


def test_it_has_help_and_suits_batches_and_models(name):
    found = algorithm(name)
    assert len(found.shortHelpString()) > 100
    assert [x.name() for x in found.parameterDefinitions() if len(x.help()) < 10] == []
    flags = core.Qgis.ProcessingAlgorithmFlag
    assert found.flags() & flags.SupportsBatch and found.flags() & flags.CanCancel
    assert not found.flags() & (flags.NoThreading | flags.HideFromModeler)


def test_a_worker_writes_every_output_and_leaves_the_inputs(name, finished):
    job, folder = finished(name)
    written = {
        key for key in destinations(name, folder) if Path(job.results.get(key, "-")).exists()
    }
    assert set(destinations(name, folder)) - written == set()
    assert set(job.results) == {output.name() for output in job.algorithm.outputDefinitions()}
    assert not list(folder.rglob(".depm-*"))


def test_its_names_are_those_promised(name, finished):
    job, promised = finished(name)[0], interface.recorded(name)
    names = interface.of_algorithm(job.algorithm, job.parameters, job.results)
    assert list(interface.breaks(promised, names)) == []
    assert names == promised, "Record new names: python3 dev.py run python -m tools.interface"


def test_its_numbers_are_as_recorded(name, finished, pytestconfig):
    job, folder = finished(name)
    check_recorded("cases", name, job.results, destinations(name, folder).keys(), pytestconfig)


def test_it_reports_progress(name, finished):
    steps = finished(name)[0].feedback.steps
    assert steps == sorted(steps) and steps[-1] == 100
    assert len(steps) > 1 or name in ONE_STEP


def test_its_notes_suit_its_dialog(name, finished):
    job = finished(name)[0]
    check_notes(job.algorithm, job.feedback.notes)


def test_names_stay_text_in_reports(name, finished):
    for report in finished(name)[1].rglob("*.html"):
        text = IMAGE.sub("", report.read_text(encoding="utf-8"))
        assert MARKUP not in text and html.escape(html.escape(MARKUP)) not in text
        assert not re.search(r"\b(nan|inf|None)\b", text)


def test_its_report_names_its_survey(name, finished):
    for report in finished(name)[1].rglob("*.html"):
        assert '</h1><table class="facts"><tr><th>Survey</th>' in report.read_text("utf-8")


def test_cancelling_leaves_earlier_results_whole(name, finished, inputs, tmp_path):
    folder = shutil.copytree(finished(name)[1], tmp_path / "results")
    for file in contents(folder):  # A run that wrote the same again would pass unseen.
        (folder / file).write_text("earlier")
    job, before = job_for(name, inputs, folder, Watcher(cancels=True)), contents(folder)
    at_once([job], core.QgsProject.instance())
    assert job.results is None and "Traceback" not in job.feedback.textLog()
    assert contents(folder) == before


@OTHERS_WARNINGS
def test_two_runs_at_once_give_the_results_of_one(name, finished, inputs, tmp_path, request):
    alone = finished(name)[0]
    request.getfixturevalue("blank_figures")
    jobs = [job_for(name, inputs, tmp_path / run, Feedback()) for run in "ab"]
    for job in jobs:
        job.parameters.pop("REPORT", None)  # Slow to draw, and tried below.
    at_once(jobs, core.QgsProject.instance())
    for job in jobs:
        assert job.results is not None, job.feedback.textLog()
        assert numbers(job.results) == pytest.approx(numbers(alone.results), rel=1e-9)
        for sink in (
            key for key, path in job.parameters.items() if Path(str(path)).match("[ab]/*.gpkg")
        ):
            assert rows_of(job.results[sink]) == rows_of(alone.results[sink])


@OTHERS_WARNINGS
def test_reports_drawn_at_once_have_the_figures_of_each_alone(finished, inputs, tmp_path):
    names = ("tessellate", "variogram", "egg_production", "maturity_ogive")
    jobs = [job_for(name, inputs, tmp_path / name, Feedback()) for name in names]
    at_once(jobs, core.QgsProject.instance())
    for name, job in zip(names, jobs, strict=True):
        together, alone = (
            IMAGE.findall(Path(x.results["REPORT"]).read_text("utf-8"))
            for x in (job, finished(name)[0])
        )
        assert alone and list(map(hash, together)) == list(map(hash, alone))


@pytest.mark.parametrize("rows", [0, 1])
def test_too_few_rows_give_a_message_or_a_sound_result(name, rows, inputs, tmp_path):
    given = inputs.of(name)
    sinks = dict.fromkeys(destinations(name, tmp_path), TEMPORARY)
    for key, value in given.items():
        if str(value).endswith(".gpkg"):
            layer = core.QgsVectorLayer(value)
            chosen = [min(len(layer), 20)][:rows]  # The twentieth station has eggs.
            short = layer.materialize(core.QgsFeatureRequest().setFilterFids(chosen))
        elif str(value).endswith(".csv"):
            short = str(tmp_path / "short.csv")
            Path(short).write_text("\n".join(Path(value).read_text().splitlines()[: 1 + rows]))
        else:
            continue
        try:
            done = run(name, **given | sinks | {key: short})
        except core.QgsProcessingException as error:
            assert "Traceback" not in str(error) and str(error).endswith(".")
        else:
            assert all(x is None or math.isfinite(x) for x in numbers(done.results).values())
