"""The names that scripts rely on, and the reference that lists them."""

import pytest
from qgis.core import QgsApplication

from tests.support.cases import CASES, algorithm
from tests.support.qgis import run
from tools import interface, reference

FEWEST = {
    "import_stations": "FILE",
    "survey_boundary": "STATIONS",
    "tessellate": "STATIONS VALUE",
    "variogram": "STATIONS VALUE",
    "krige": "STATIONS VALUE",
    "gam_density": "STATIONS COUNT",
    "egg_production": "STATIONS STAGES TEMPERATURE TIME SPECIES",
    "gam_production": "STATIONS STAGES TEMPERATURE TIME SPECIES",
    "stage_production": "STATIONS COUNT TEMPERATURE DURATION_A DURATION_B",
    "adult_parameters": "ADULTS",
    "biomass": "PRODUCTION PARAMETERS",
    "plan_transects": "BOUNDARY TRANSECT_SPACING STATION_SPACING",
    "closure_dates": "WEEKS IGS IAD",
}
SHARED = """BOUNDARY CELL_KM CLIP_TO_COAST DEPTH ENGINE FIXED_Z LAND RANGE_KM REPORT SEED SPECIES
STRATUM TARGETS TEMPERATURE TRANSECT VALUE"""


@pytest.mark.parametrize("name", FEWEST)
def test_a_script_with_the_fewest_parameters_runs(name, inputs):
    given = inputs.of(name)
    assert run(name, **{key: given[key] for key in FEWEST[name].split()}).layer().isValid()


def test_no_recorded_algorithm_is_gone():
    assert {heading.split()[0] for heading in interface.recorded()} == {*CASES, "depm", "depm_qgis"}


def test_the_command_and_the_library_keep_their_names():
    promised, names = interface.recorded("depm", "depm_qgis"), interface.without_qgis()
    assert list(interface.breaks(promised, names)) == []
    assert names == promised, "Record new names: python3 dev.py run python -m tools.interface"


@pytest.mark.parametrize(
    ("heading", "now", "broken"),
    [
        ("krige parameters", ["b", "c", "a"], False),
        ("krige parameters", ["a"], True),
        ("krige MODEL choices", ["a", "b", "c"], False),
        ("krige MODEL choices", ["a", "c", "b"], True),
        ("krige required", ["a"], False),
        ("krige required", ["a", "b", "c"], True),
    ],
)
def test_what_counts_as_a_break(heading, now, broken):
    assert any(interface.breaks({heading: ["a", "b"]}, {heading: now})) == broken


@pytest.mark.parametrize("parameter", SHARED.split())
def test_a_shared_name_has_one_label_and_one_type(parameter):
    # Daily production is never labelled as a density.
    names = [name for name in CASES if (name, parameter) != ("annual_production", "VALUE")]
    found = filter(None, (algorithm(name).parameterDefinition(parameter) for name in names))
    assert len({(x.description(), x.type()) for x in found}) == 1


def test_the_reference_is_current():
    written = {page.name: page.read_text(encoding="utf-8") for page in reference.FOLDER.iterdir()}
    provider = QgsApplication.processingRegistry().providerById("depm")
    is_current = written == reference.pages(provider)
    assert is_current, "Refresh it: python3 dev.py run python -m tools.reference"
