"""Every example that the library or its pages show is run, and so are those of release 0.1."""

import doctest
import inspect
import json
import re
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import depm_qgis as depm
from depm_qgis.examples.anchoveta import FOLDER
from tests.support.data import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
NAMES = [name for name in depm.__all__ if name not in ("__version__", "DepmError")]
_example = cache(depm.example)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(depm, "example", lambda: [x.copy() for x in _example()], raising=False)


def public(name):
    return getattr(depm.api, name)


@pytest.mark.parametrize("name", ["depm_qgis", *NAMES])
def test_each_public_name_has_an_example_that_runs(name):
    subject = depm if name == "depm_qgis" else public(name)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(subject, name, extraglobs={"depm": depm}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)


@pytest.mark.parametrize("name", NAMES)
def test_each_argument_is_described_and_each_name_is_on_the_api_page(name):
    subject = public(name)
    returned = ("Fit", "GroupFits", "ModelFit", "Outputs", "Results", "SeriesResults")
    calls = [] if name in returned else [subject]
    if inspect.isclass(subject) and name != "DepmWarning":
        calls += [x for key, x in inspect.getmembers(subject, callable) if key[0] != "_"]
        calls = [x for x in calls if x.__module__ != "collections.abc"]
    for call in calls:
        words = re.findall(r"\w+", call.__doc__.partition(">>>")[0])
        assert set(inspect.signature(call).parameters) - {"self", *words} == set(), call
    assert f"`{name}" in (ROOT / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["api", "without-qgis"])
def test_the_pages_examples_run(page):
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    blocks, scope = re.findall(r"```python\n(.*?)```", text, re.DOTALL), {}
    exec("\n".join(blocks), scope)
    assert scope["fit"].total.cv < 0.3


def test_the_names_are_listed_without_importing_geopandas():
    code = "import sys, depm_qgis; print(*dir(depm_qgis), 'geopandas' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == [*sorted(depm.__all__), "False"]


def test_no_package_shadows_a_public_name():
    assert not {path.stem for path in (ROOT / "depm_qgis").iterdir()} & set(depm.__all__)


def test_the_first_releases_gam_example_runs():
    from depm_qgis.gam.model import fit_gam
    from depm_qgis.gam.terms import Linear, Smooth

    rng = np.random.default_rng(1)
    x, y, sst, age = rng.uniform(0, 1, (4, 300))
    data, effort = {"x": x, "y": y, "sst": sst, "age": age}, np.full(300, 0.05)
    counts = rng.poisson(effort * 2000 * np.exp(x - age))
    terms = [Smooth(("x", "y"), k=60), Smooth("sst"), Linear("age")]
    fit = fit_gam(terms, data, counts, family="negative_binomial", offset=np.log(effort))
    found = fit.predict({"x": x, "y": y, "sst": sst, "age": 0})
    assert found.estimate == pytest.approx(2000 * np.exp(x), rel=0.1)
    assert (found.se > 0).all()


def test_the_first_releases_sheet_example_runs(tmp_path):
    from depm_qgis.sheets import ImportOptions, PositionOptions, read_sheet
    from depm_qgis.survey.checks import check_survey
    from depm_qgis.survey.importing import import_stations

    rows = (f"{71 + i / 10},23.5,{eggs}" for i, eggs in enumerate([4, 0, 7, -3, 2]))
    (tmp_path / "cruise.csv").write_text("\n".join(["lon,lat,eggs", *rows]))
    options = ImportOptions(positions=PositionOptions(east_west="W", north_south="S"))
    cruise = import_stations("cruise.csv", options)
    assert cruise.lonlat[0] == pytest.approx([-71, -23.5])
    assert (cruise.roles.count, len(cruise.notes) > 0) == ("eggs", True)
    cruise.lonlat[1] = cruise.lonlat[0]
    assert check_survey(cruise.table, cruise.lonlat, cruise.roles).problems
    assert len(read_sheet("cruise.csv").table) == 5


def test_the_first_releases_library_example_runs(tmp_path):
    stations, adults = depm.example()
    results = depm.analyse(
        stations,
        stages=[f"stage_{i}" for i in range(1, 12)],
        count="eggs",
        effort="effort_m2",
        temperature="temperature",
        time="time",
        species="anchoveta_north",
        adults=adults,
    )
    truth = json.loads((FOLDER / "truth.json").read_text())["BIOMASS_T"]
    assert results.numbers["BIOMASS_T"] == pytest.approx(truth, 2 * results.numbers["BIOMASS_CV"])
    assert isinstance(results.warnings, list)
    assert results.layers["tiles"].crs == stations.crs
    results.write("results")
    assert (tmp_path / "results/survey.gpkg").is_file()
