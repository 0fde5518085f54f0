import numpy as np
import pytest
import shapely

from depm_qgis.base.notes import Severity
from depm_qgis.base.paths import DATA
from tests.support.data import read_csv
from tests.support.notes import warned
from tests.support.qgis import points, points_km, polygon_km, run
from tests.support.surveys import lattice

EXAMPLE = read_csv(DATA / "examples/anchoveta/stations.csv")


def example(inshore=None):
    """The example's stations, or so many of each transect from the coast, which is to the east."""
    lon, lat, line = (EXAMPLE.numbers(x) for x in ("longitude", "latitude", "transect"))
    rank = ((line[:, None] == line) & (lon[:, None] < lon)).sum(axis=1)
    kept = rank < (inshore or np.inf)
    density = EXAMPLE.numbers("eggs") / EXAMPLE.numbers("effort_m2")
    layer = points(np.column_stack([lon, lat])[kept], density=density[kept])
    return layer, int(((rank == rank[kept].max()) & (density > 0)).sum())


def test_example_ends_in_zeros():
    done = run("survey_coverage", STATIONS=example()[0], VALUE="density")
    assert (done["OPEN_ENDS"], done.warnings) == (0, "")
    assert set(done.column("edge")) == {"side"}


def test_example_cut_short_has_open_ends(tmp_path):
    stations, ends_with_eggs = example(inshore=5)
    report = tmp_path / "report.html"
    done = run(
        "survey_coverage",
        STATIONS=stations,
        VALUE="density",
        REPORT=str(report),
        EXTENSION="TEMPORARY_OUTPUT",
    )
    assert done["OPEN_ENDS"] == ends_with_eggs
    assert sum(done.column("share")) == pytest.approx(done["EDGE_SHARE"])
    assert list(done.column("edge", "EXTENSION")).count("end") == 2 * ends_with_eggs
    assert "Not reached" in report.read_text(encoding="utf-8")
    assert "open_ends" in warned(run("tessellate", STATIONS=stations, VALUE="density"))


@pytest.mark.usefixtures("blank_figures")
def test_whole_survey_says_that_it_was_cut_short(tmp_path):
    done = run(
        "analyse_survey",
        STATIONS=example(inshore=5)[0],
        COUNT="density",
        CELL_KM=5,
        OUTPUT_FOLDER=str(tmp_path),
        LOAD_RESULTS=False,
    )
    assert warned(done)["open_ends"].severity == Severity.SERIOUS
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(x in html for x in ("Not reached", "Range of the variogram", "the richest 15"))


def test_given_land_closes_the_ends_and_is_found_in_a_given_boundary():
    xy = lattice()
    given = {"STATIONS": points_km(xy, eggs=1.0 * (xy[:, 0] > 0)), "VALUE": "eggs"}
    assert run("survey_coverage", **given)["OPEN_ENDS"] == 6
    land, boundary = shapely.box(40, -200, 200, 200), shapely.box(-40, -60, 60, 60)
    done = run("survey_coverage", **given, LAND=polygon_km(land), BOUNDARY=polygon_km(boundary))
    assert done["OPEN_ENDS"] == 0
    assert "land_in_boundary" in warned(done)
