"""`GROUP` and factors in the GAMs' algorithms, and the same in the library."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

import depm_qgis as depm
from tests.support.cases import MARKUP, NAMES
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(8, 8, 10, 10)
LEVELS = {"2021": 1, "2022": 4, "2023": 2}
GIVEN = {"COUNT": "eggs", "GROUP": ["year"], "COVARIATES": ["t"], "SPACE_K": 8}


@pytest.fixture(scope="module")
def tows():
    """The last year misses the north, one ship catches half, and 2024 has no counts."""
    rng, xy = np.random.default_rng(1), np.vstack([XY, XY, XY[XY[:, 1] < 10], XY])
    year = np.repeat([*LEVELS, "2024"], [64, 64, 40, 64])
    t, ship = rng.normal(15, 1, len(xy)), rng.choice(NAMES, len(xy), p=[0.7, 0.3])
    mean = np.array([LEVELS.get(x, 0) for x in year]) * (50 + xy[:, 1]) / (1 + (ship == NAMES[1]))
    eggs = np.where(year == "2024", np.nan, rng.poisson(mean))
    return xy, {"year": year, "t": t, "ship": ship, "eggs": eggs}


@pytest.fixture(scope="module")
def stations(tows):
    return points_km(tows[0], **tows[1])


@pytest.fixture(scope="module")
def done(stations, tmp_path_factory):
    outputs = ("SUMMARY", "ERROR", "EXTRAPOLATION", "PREDICTIONS", "RESIDUALS", "TERMS", "REPORT")
    return run(
        "gam_density",
        STATIONS=stations,
        **GIVEN,
        CATCHABILITY=["ship"],
        CELL_KM=5,
        TARGETS=points_km([(0, 0), (0, 30)]),
        COVARIATE_MAPS=str(tmp_path_factory.mktemp("maps")),
        **dict.fromkeys(outputs, TEMPORARY),
    )


def test_each_group_has_its_index_and_its_band(done):
    assert done.column("group", "SUMMARY").tolist() == list(LEVELS)
    means = done.column("mean", "SUMMARY")
    assert means == pytest.approx([50 * level for level in LEVELS.values()], rel=0.06)
    assert np.nanmean(done.raster()[0], axis=(1, 2)) == pytest.approx(means, rel=1e-5)
    for path in (done["ERROR"], done["EXTRAPOLATION"], f"{done['COVARIATE_MAPS']}/covariate_t.tif"):
        raster = gdal.Open(path)
        assert [raster.GetRasterBand(i).GetDescription() for i in (1, 2, 3)] == list(LEVELS)
    assert done["TOTAL"] is None and done["EDF"] > 4


def test_gaps_and_failures_are_named(done):
    assert done.column("unsampled_area", "SUMMARY") == pytest.approx([0, 0, 3 / 8], abs=0.02)
    assert warned(done)["group_failed"].values["groups"] == "2024"
    assert "area_unsampled" in warned(done) and "several_surveys" not in noted(done)
    assert len(done.rows("RESIDUALS")) == 168
    assert MARKUP not in Path(done["REPORT"]).read_text(encoding="utf-8")


def test_targets_are_predicted_in_every_group_or_in_their_own(done, stations):
    every = done.column("estimate", "PREDICTIONS")
    assert every == pytest.approx(np.outer([*LEVELS.values()], [50, 80]).ravel(), rel=0.12)
    given = {**GIVEN, "STATIONS": stations, "CATCHABILITY": ["ship"], "CELL_KM": 5}
    targets = points_km([(0, 0), (0, 30)], year=[2021, 2023])
    own = run("gam_density", **given, TARGETS=targets, PREDICTIONS=TEMPORARY)
    assert own.column("estimate", "PREDICTIONS") == pytest.approx(every[[0, 5]])
    with pytest.raises(QgsProcessingException, match=r"of no group that has a result: row 1\."):
        run("gam_density", **given, TARGETS=points_km([(0, 0)], year=[1999]))


@pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
def test_the_library_gives_the_same(done, tows):
    places = gpd.points_from_xy(*OPEN_SEA.to_lonlat(tows[0]).T)
    frame = gpd.GeoDataFrame(tows[1], geometry=places, crs=4326)
    gam = depm.Gam("t", catchability="ship", space_k=8)
    fits = gam.fit_groups(frame, group="year", count="eggs", cell_km=5)
    assert fits.totals["total"].tolist() == pytest.approx(done.column("total", "SUMMARY"), rel=1e-4)
    assert list(fits.failures) == ["2024"]
    assert set(warned(fits)) == set(warned(done)) - {"targets_extrapolated"}
    assert fits["2022"].survey.stations.index.tolist() == list(range(64, 128))


def test_presence_gives_each_group_an_area(tows):
    xy, columns = tows
    eggs = (xy[:, 1] < np.where(columns["year"] == "2022", 20, -10)) * 1.0
    stations = points_km(xy, year=columns["year"], t=columns["t"], eggs=eggs)
    found = run("gam_density", STATIONS=stations, **GIVEN, FAMILY="presence", SUMMARY=TEMPORARY)
    assert found.column("total", "SUMMARY") == pytest.approx([2400, 4800, 2400, 2400], rel=0.1)


def test_the_comparison_finds_the_factor_that_matters(stations):
    found = run("compare_gams", STATIONS=stations, **GIVEN, CATCHABILITY=["ship"], FOLDS=2)
    assert found["MODEL"] == "position + ship"
    assert "group_failed" in warned(found)
