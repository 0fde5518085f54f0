import sys

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from tests.support.data import read_csv, shared_file
from tests.support.notes import noted, warned
from tests.support.qgis import (
    TEMPORARY,
    Feedback,
    delimited,
    layer_of,
    points,
    points_km,
    polygon_km,
    run,
)
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(8, 10)
RNG = np.random.default_rng(1)
SST = 15 + np.sin(XY[:, 1] / 15) + RNG.normal(0, 0.5, len(XY))
EGGS = RNG.negative_binomial(4, 4 / (4 + np.exp(3 + XY[:, 0] / 40 + 0.8 * (SST - 15))))


def gam(layer=None, **parameters):
    layer = layer or points_km(XY, eggs=EGGS, sst=SST)
    return run("gam_density", **{"STATIONS": layer, "COUNT": "eggs", "CELL_KM": 4, **parameters})


@pytest.mark.parametrize(
    ("model", "family", "criterion"),
    [("qp_gcv", 1, 1), ("qp_reml", 1, 0), ("nb_reml", 0, 0), ("tw_reml", 2, 0)],
)
def test_agrees_with_mgcv_on_the_1992_survey(model, family, criterion):
    summary = read_csv(shared_file("mackerel1992/mgcv_summary.csv"))
    expected = next(row for row in summary.rows() if row["model"] == model)
    done = run(
        "gam_density",
        STATIONS=delimited(shared_file("mackerel1992/stations.csv"), "lon", "lat"),
        TARGETS=delimited(shared_file("mackerel1992/grid.csv"), "lon", "lat"),
        COUNT="egg.count",
        EFFORT="net.area",
        COVARIATES=["temp.surf"],
        DEPTH="b.depth",
        FAMILY=family,
        CRITERION=criterion,
        SPACE_K=100,
        RESTRAIN=False,
        CELL_KM=20,
        PREDICTIONS=TEMPORARY,
    )
    assert done["DEVIANCE_EXPLAINED"] == pytest.approx(float(expected["dev_expl"]), abs=0.001)
    assert done["EDF"] == pytest.approx(float(expected["edf"]), rel=0.005)
    estimate = done.column("estimate", "PREDICTIONS")
    assert estimate.mean() == pytest.approx(float(expected["grid_mean"]), rel=0.005)
    theirs = read_csv(shared_file("mackerel1992/mgcv_grid.csv")).numbers(f"{model}_log")
    assert criterion == 1 or np.sqrt(np.mean((np.log(estimate) - theirs) ** 2)) < 0.1
    assert done["TOTAL"] == pytest.approx(done["TOTAL_TILES"], rel=0.1)


def test_outputs_agree_with_each_other(tmp_path):
    name = '<b>$x</b> "°C"'
    outputs = dict.fromkeys(("ERROR", "EXTRAPOLATION", "RESIDUALS", "TERMS"), TEMPORARY)
    report = tmp_path / "informe ñ.html"
    layer = points_km(XY, eggs=EGGS, **{name: SST})
    done = gam(layer, COVARIATES=[name], REPORT=str(report), **outputs)
    density = done.raster()[0]
    assert np.nanmean(density) == pytest.approx(done["MEAN"], rel=1e-6)
    assert done["TOTAL"] == pytest.approx(done["MEAN"] * done["AREA_KM2"] * 1e6)
    assert done["LOW"] < done["TOTAL"] < done["HIGH"]
    assert np.array_equal(done.raster("ERROR")[0] > 0, np.isfinite(density))
    assert np.nanmax(done.raster("EXTRAPOLATION")[0]) == done["EXTRAPOLATED_SHARE"] == 0
    assert done.column("edf", "TERMS").sum() + 1 == pytest.approx(done["EDF"])
    assert done.column("p", "TERMS").max() < 0.001
    residuals = done.column("residual", "RESIDUALS")
    assert np.array_equal(residuals > 0, done.column("fitted", "RESIDUALS") < EGGS)
    page = report.read_text(encoding="utf-8")
    assert page.count("<img") == 3
    assert "&lt;b&gt;$x" in page
    assert "<b>" not in page


def test_ten_eggs_per_square_metre_whatever_the_effort():
    effort = np.resize([1.0, 2.0], len(XY))
    effort[4] = 0
    done = gam(points_km(XY, eggs=10 * effort, effort=effort), EFFORT="effort")
    density = done.raster()[0]
    assert density[np.isfinite(density)] == pytest.approx(10, rel=1e-5)
    assert (5,) in [note.rows for note in warned(done).values()]


def test_null_is_skipped_and_unreadable_covariates_are_named():
    eggs, depth = [None, *EGGS[1:]], [f"{x:.1f}".replace(".", ",") for x in 10 * SST]
    depth[6], depth[7], depth[8] = ">200", "2000+", None
    done = gam(points_km(XY, eggs=eggs, depth=depth), COVARIATES=["depth"], RESIDUALS=TEMPORARY)
    for named in ("row 1", "row 7: “>200”", "row 8: “2000+”", "row 9"):
        assert named in done.warnings
    assert len(done.rows("RESIDUALS")) == len(XY) - 4


def test_no_eggs_is_a_total_of_zero(tmp_path):
    outputs = dict.fromkeys(("ERROR", "RESIDUALS", "TERMS", "PREDICTIONS"), TEMPORARY)
    layer = points_km(XY, eggs=0 * EGGS)
    done = gam(layer, TARGETS=points_km(XY[:2]), REPORT=str(tmp_path / "r.html"), **outputs)
    assert done["TOTAL"] == np.nanmax(done.raster()[0]) == 0
    assert done["CV"] is done["EDF"] is None
    assert list(done.column("estimate", "PREDICTIONS")) == [0, 0]
    assert "no_eggs" in warned(done)


def test_presence_maps_a_probability_and_totals_an_area(tmp_path):
    eggs = EGGS * (XY[:, 0] + RNG.normal(0, 12, len(XY)) > 0)
    done = gam(points_km(XY, eggs=eggs), FAMILY=3, REPORT=str(tmp_path / "r.html"))
    chance = done.raster()[0]
    assert 0 <= np.nanmin(chance) < 0.1 < 0.9 < np.nanmax(chance) <= 1
    assert done["TOTAL"] == pytest.approx(np.mean(eggs > 0) * done["AREA_KM2"], rel=0.03)


def test_shore_coordinates_along_a_straight_line_are_only_a_rotation():
    line = OPEN_SEA.unproject(shapely.LineString([(-150, -300), (-50, 300)]))
    done = gam(SHORE=layer_of("LineString", [line.wkt]), TERMS=TEMPORARY)
    assert done.rows("TERMS")[0]["term"] == "s(along_km, offshore_km)"
    assert done["TOTAL"] == pytest.approx(gam()["TOTAL"], rel=1e-3)


def test_the_same_total_in_another_longitude_and_order():
    lonlat = (OPEN_SEA.to_lonlat(XY) + np.array([270 + 180, 0])) % 360 - np.array([180, 360])
    moved = points(lonlat[::-1], eggs=EGGS[::-1], sst=SST[::-1])
    total = gam(COVARIATES=["sst"])["TOTAL"]
    assert gam(moved, COVARIATES=["sst"])["TOTAL"] == pytest.approx(total, rel=1e-5)


def test_a_boundary_far_beyond_the_stations_is_flagged():
    done = gam(BOUNDARY=polygon_km(shapely.box(-50, -80, 400, 80)), EXTRAPOLATION=TEMPORARY)
    assert np.nanmax(done.raster("EXTRAPOLATION")[0]) == 3
    assert done["EXTRAPOLATED_SHARE"] > 0.8
    factor = float(noted(done)["gam_calibrated"].values["factor"])
    assert np.nanmax(done.raster()[0]) == pytest.approx(2 * factor * EGGS.max(), rel=0.01)
    assert "gam_capped" in warned(done)
    assert warned(done)["extrapolated"].values["far"] > 0
    assert "far_from_tiles" in warned(done)


def test_pygam_holds_a_response_monotone():
    targets = points_km(np.zeros((30, 2)), sst=np.linspace(14, 16, 30))
    given = {"COVARIATES": ["sst"], "FAMILY": 1, "TARGETS": targets, "PREDICTIONS": TEMPORARY}
    free = gam(ENGINE=1, **given)
    assert free["TOTAL"] == pytest.approx(gam(**given)["TOTAL"], rel=0.03)
    assert np.diff(free.column("estimate", "PREDICTIONS")).min() > 0
    held = gam(ENGINE=1, DECREASING=["sst"], **given)
    assert np.diff(held.column("estimate", "PREDICTIONS")).max() < 1e-4


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"ENGINE": 1}, "pygam engine has no negative binomial"),
        ({"ENGINE": 1, "FAMILY": 2}, "pygam engine has no Tweedie"),
        ({"COVARIATES": ["sst"], "CONCAVE": ["sst"]}, "built-in engine has no monotone"),
        ({"ENGINE": 1, "FAMILY": 1, "CONCAVE": ["sst"]}, "must be a covariate"),
        ({"COVARIATES": ["eggs"]}, "cannot be a covariate"),
        ({"CELL_KM": 0.001}, "Use cells of"),
    ],
)
def test_refusals_name_their_cause(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        gam(**parameters)


def test_a_missing_engine_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygam", None)
    assert gam()["TOTAL"] > 0
    with pytest.raises(QgsProcessingException, match="pip install pygam"):
        gam(ENGINE=1, FAMILY=1)


def test_cancelling_leaves_no_file(tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 10 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        gam(feedback=feedback, OUTPUT=str(tmp_path / "map.tif"))
    assert not list(tmp_path.iterdir())


def test_comparison_keeps_the_covariate_that_matters(tmp_path):
    layer = points_km(XY, eggs=EGGS, sst=SST, noise=np.random.default_rng(2).normal(size=len(XY)))
    done = run(
        "compare_gams",
        STATIONS=layer,
        COUNT="eggs",
        COVARIATES=["sst", "noise"],
        STATION_FOLDS=TEMPORARY,
        REPORT=str(tmp_path / "r.html"),
    )
    assert done["MODEL"] == "position + sst"
    assert list(done.column("rank")) == [1, 2, 3, 4]
    assert all("sst" in model for model in done.column("model")[:2])
    assert np.ptp(done.column("fold", "STATION_FOLDS").reshape(8, 10), axis=1).max() == 0
    assert "Whole transects" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("density", "target"),
    [
        (lambda xy: 30 * np.exp(xy[:, 1] / 15), (0, 90)),
        (lambda xy: 2 + 500 * np.exp(-(xy**2).sum(axis=1) / 162), (0, 0)),
    ],
    ids=["gradient", "unsampled peak"],
)
def test_a_well_supported_rise_above_the_stations_is_not_held_down(density, target):
    xy, targets = lattice(8, 10), np.array([target], dtype=float)
    eggs = np.random.default_rng(1).poisson(density(xy))
    given = {"STATIONS": points_km(xy, eggs=eggs), "TARGETS": points_km(targets)}
    result = run("gam_density", COUNT="eggs", PREDICTIONS=TEMPORARY, **given)
    estimate = result.column("estimate", "PREDICTIONS")
    assert estimate == pytest.approx(density(targets), rel=0.15)
    assert estimate > 1.5 * eggs.max()
    assert "gam_capped" not in warned(result)


def test_the_restraints_can_be_turned_off():
    xy = lattice(8, 12)
    eggs = np.where(np.arange(96) == 40, 100_000, np.random.default_rng(0).poisson(1, 96))
    given = {"STATIONS": points_km(xy, eggs=eggs), "COUNT": "eggs", "TARGETS": points_km(xy)}
    assert "gam_calibrated" in warned(run("gam_density", **given))
    free = run("gam_density", RESTRAIN=False, RESIDUALS=TEMPORARY, PREDICTIONS=TEMPORARY, **given)
    fitted = free.column("fitted", "RESIDUALS")
    assert free.column("estimate", "PREDICTIONS") == pytest.approx(fitted, rel=1e-5)
