from pathlib import Path

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from depm_qgis.survey.frame import Frame
from tests.support.data import read_csv, shared_file
from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, delimited, points, points_km, polygon_km, run
from tests.support.surveys import lattice

XY = lattice(8, 12)
EGGS = np.random.default_rng(0).gamma(3, 10 * np.exp(np.sin(XY[:, 0] / 15) + np.cos(XY[:, 1] / 25)))
OWN = {"MODEL": 1, "NUGGET": 100, "PARTIAL_SILL": 900, "RANGE_KM": 40}


def krige(xy=XY, eggs=EGGS, fields=None, **parameters):
    stations = points_km(xy, eggs=eggs, **(fields or {}))
    return run("krige", STATIONS=stations, VALUE="eggs", **{"CELL_KM": 4, **parameters})


def test_mackerel_survey_agrees_with_gstat():
    grid = shared_file("mackerel1992/gstat_grid.csv")
    done = run(
        "krige",
        STATIONS=delimited(shared_file("mackerel1992/stations.csv"), "lon", "lat"),
        VALUE="egg.dens",
        **{**OWN, "NUGGET": 2000, "PARTIAL_SILL": 4000, "RANGE_KM": 300},
        TARGETS=delimited(grid, "lon", "lat"),
        PREDICTIONS=TEMPORARY,
    )
    # The two frames have different centres, so distances differ by a few parts in ten thousand.
    estimate, se = (done.column(field, "PREDICTIONS") for field in ("estimate", "se"))
    assert estimate == pytest.approx(done.column("exp_pred", "PREDICTIONS"), abs=0.3)
    assert se**2 == pytest.approx(done.column("exp_var", "PREDICTIONS"), rel=2e-3, abs=1e-5)
    left_out = read_csv(shared_file("mackerel1992/gstat_loo.csv"))
    mse = np.mean((left_out.numbers("egg.dens") - left_out.numbers("loo_pred")) ** 2)
    assert done["LOO_MSE"] == pytest.approx(mse, rel=1e-3)
    assert "targets_extrapolated" in warned(done)


def test_defaults_write_everything(tmp_path):
    outputs = dict.fromkeys(["ERROR", "SUMMARY", "RESIDUALS", "PREDICTIONS"], TEMPORARY)
    zones = {"zone": np.where(XY[:, 1] > 0, "<b>x</b>", "south")}
    report = tmp_path / "año 1.html"
    done = krige(fields=zones, STRATUM="zone", CELL_KM=None, REPORT=str(report), **outputs)
    assert done["MEAN"] == pytest.approx(EGGS.mean(), rel=0.02)
    assert done["TOTAL"] == pytest.approx(done["MEAN"] * 96 * 160 * 1e6, rel=1e-3)
    assert done["LOW"] < done["TOTAL"] < done["HIGH"]
    assert np.nanmean(done.raster()[0]) == pytest.approx(done["MEAN"], rel=0.01)
    assert np.nanmin(done.raster("ERROR")[0]) > 0
    rows = {r["stratum"]: r for r in done.rows("SUMMARY") if r["estimator"] == "kriging"}
    assert rows["<b>x</b>"]["total"] + rows["south"]["total"] == pytest.approx(done["TOTAL"])
    assert rows["total"]["cv"] == pytest.approx(done["CV"])
    assert np.mean(done.column("residual", "RESIDUALS") ** 2) == pytest.approx(done["LOO_MSE"])
    html = report.read_text(encoding="utf-8")
    assert "vgm(psill" in html
    assert "&lt;b&gt;x" in html
    assert "<b>x" not in html


def test_reported_variogram_repeats_the_map():
    chosen = krige(MODEL=2, ERROR=TEMPORARY)
    names = ("NUGGET", "PARTIAL_SILL", "RANGE_KM", "BEARING", "ANISOTROPY")
    again = krige(MODEL=2, ERROR=TEMPORARY, **{name: chosen[name] for name in names})
    for name in ("OUTPUT", "ERROR"):
        np.testing.assert_allclose(again.raster(name)[0], chosen.raster(name)[0], rtol=1e-5)


def test_plane_is_at_its_cell_centres_north_up():
    xy = np.indices((8, 6)).reshape(2, -1).T * (1.5, 1.46) - (5.25, 3.65)
    boundary = polygon_km(shapely.box(-5.25, -3.65, 5.25, 3.65))
    smooth = {"MODEL": 3, "NUGGET": 0, "PARTIAL_SILL": 100, "RANGE_KM": 40}
    cells, transform = krige(xy, 20 + xy @ (1, 2), BOUNDARY=boundary, CELL_KM=1, **smooth).raster()
    assert (transform[1], transform[2], transform[4], transform[5]) == (1000, 0, 0, -1000)
    row, column = np.nonzero(np.isfinite(cells))
    x, y = transform[0] / 1000 + column + 0.5, transform[3] / 1000 - row - 0.5
    assert len(x) == 80
    assert cells[row, column] == pytest.approx(20 + x + 2 * y, abs=0.01)


def test_stations_on_cell_centres_have_no_error():
    done = krige(lattice(4, 4, 4, 4), EGGS[:16], ERROR=TEMPORARY, **{**OWN, "NUGGET": 0})
    error = done.raster("ERROR")[0]
    assert np.isfinite(error).sum() == 16
    assert np.nanmax(error) < 0.2  # Of 30: the survey's own frame lies centimetres off the test's.


def test_null_is_skipped_and_zero_is_kept():
    places = [(-90, -25), (-90.1, -25), (-90, -25.1), (-90.1, -25.12), (-90.2, -25.3), None]
    stations = points(places, eggs=[0.0, 4.0, 8.0, 20.0, None, 99.0])
    done = run("krige", STATIONS=stations, VALUE="eggs", RESIDUALS=TEMPORARY)
    assert sorted(done.column("eggs", "RESIDUALS")) == [0, 4, 8, 20]
    assert {5, 6} <= {row for note in done.notes if note.is_warning for row in note.rows}


def test_all_zeros_give_a_total_of_zero(tmp_path):
    done = krige(eggs=0 * EGGS, REPORT=str(tmp_path / "r.html"), RESIDUALS=TEMPORARY)
    assert (done["TOTAL"], done["CV"]) == (0, None)
    assert "No eggs" in Path(done["REPORT"]).read_text(encoding="utf-8")


def test_survey_across_the_date_line_has_the_same_total():
    totals = [
        run("krige", STATIONS=points_km(XY, Frame(lon, -25), eggs=EGGS), VALUE="eggs", CELL_KM=4)
        for lon in (-100, 180)
    ]
    assert totals[1]["TOTAL"] == pytest.approx(totals[0]["TOTAL"], rel=1e-6)
    assert totals[1]["CV"] == pytest.approx(totals[0]["CV"], rel=1e-4)


def test_stripes_stay_along_their_bearing_in_the_map():
    across = XY @ (np.cos(np.radians(30)), -np.sin(np.radians(30)))
    done = krige(eggs=50 + 40 * np.sin(across / 7))
    assert done["BEARING"] == pytest.approx(30, abs=4)
    cells, transform = done.raster()
    row, column = np.nonzero(np.isfinite(cells))
    x, y = transform[0] / 1000 + 4 * column + 2, transform[3] / 1000 - 4 * row - 2
    truth = 50 + 40 * np.sin((x * np.cos(np.radians(30)) - y / 2) / 7)
    assert np.corrcoef(cells[row, column], truth)[0, 1] > 0.97


def test_external_drift_from_a_field(tmp_path):
    depth = np.random.default_rng(1).uniform(50, 500, len(XY))
    targets = points_km([(1.0, 1.0)], depth=[200.0])
    done = krige(
        eggs=7 + depth / 10,
        fields={"depth": depth},
        COVARIATES=["depth"],
        TARGETS=targets,
        PREDICTIONS=TEMPORARY,
        REPORT=str(tmp_path / "r.html"),
    )
    assert done.column("estimate", "PREDICTIONS") == pytest.approx([27])
    assert "external drift" in Path(done["REPORT"]).read_text(encoding="utf-8")


def test_gstools_engine_agrees_and_has_further_models():
    pytest.importorskip("gstools")
    model = {**OWN, "BEARING": 30, "ANISOTROPY": 0.5, "ERROR": TEMPORARY}
    ours, theirs = krige(**model), krige(ENGINE=1, **model)
    assert (theirs["TOTAL"], theirs["CV"]) == pytest.approx((ours["TOTAL"], ours["CV"]))
    for name in ("OUTPUT", "ERROR"):
        np.testing.assert_allclose(theirs.raster(name)[0], ours.raster(name)[0], rtol=1e-5)
    assert krige(ENGINE=1, MODEL=5)["MODEL"] == "cubic"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"CELL_KM": 0.001}, "Use cells of"),
        ({"MODEL": 5}, "cubic"),
        ({"ENGINE": 1, "MAX_POINTS": 16}, "GSTools"),
        ({"RANGE_KM": 0}, "range must be above zero"),
        ({"NUGGET": 0, "PARTIAL_SILL": 0}, "both be zero"),
        ({"RADIUS_KM": 0}, "radius"),
        ({"MAX_POINTS": 0, "SECTORS": 4}, "sectors"),
    ],
)
def test_bad_parameters_are_refused(parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        krige(**parameters)
