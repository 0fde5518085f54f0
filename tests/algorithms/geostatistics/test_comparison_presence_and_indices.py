from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(8, 12)
EGGS = np.random.default_rng(0).gamma(3, 10 * np.exp(np.sin(XY[:, 0] / 15) + np.cos(XY[:, 1] / 25)))


def test_comparison_ranks_what_kriging_then_chooses(tmp_path):
    survey = {"STATIONS": points_km(XY, eggs=EGGS), "VALUE": "eggs"}
    done = run("compare_kriging", **survey, RESIDUALS=TEMPORARY, REPORT=str(tmp_path / "r.html"))
    rows = done.rows()
    assert {row["estimator"] for row in rows} == {"classical", "robust", "relative"}
    assert {row["sectors"] for row in rows} == {1, 4, 8}
    assert (
        done["LOO_MSE"]
        == rows[0]["loo_mse"]
        == min(row["loo_mse"] for row in rows if not row["flaw"])
    )
    estimate, residual = (done.column(field, "RESIDUALS") for field in ("estimate", "residual"))
    assert estimate + residual == pytest.approx(EGGS)
    assert rows[0]["conditional_bias"] == pytest.approx(np.polyfit(estimate, residual, 1)[0])
    assert "Conditional bias" in Path(done["REPORT"]).read_text(encoding="utf-8")
    assert run("krige", **survey, CHOOSE_SEARCH=True, CELL_KM=8)["LOO_MSE"] == done["LOO_MSE"]


def test_presence_finds_the_half_with_eggs(tmp_path):
    done = run(
        "presence_probability",
        STATIONS=points_km(XY, eggs=EGGS * (XY[:, 1] > 0)),
        VALUE="eggs",
        CELL_KM=4,
        TARGETS=points_km([(0, 55), (0, 0), (0, -55)]),
        PREDICTIONS=TEMPORARY,
        REPORT=str(tmp_path / "r.html"),
    )
    assert done.column("probability", "PREDICTIONS") == pytest.approx([1, 0.5, 0], abs=0.05)
    assert done["POSITIVE_AREA_KM2"] == pytest.approx(done["AREA_KM2"] / 2, rel=0.01)
    assert (np.nanmin(done.raster()[0]), np.nanmax(done.raster()[0])) == (0, 1)
    assert done["BRIER_SCORE"] < 0.02


@pytest.mark.parametrize(("threshold", "share"), [(0, 1), (1e6, 0)])
def test_presence_everywhere_or_nowhere(threshold, share):
    stations = points_km(XY, eggs=EGGS)
    done = run("presence_probability", STATIONS=stations, VALUE="eggs", THRESHOLD=threshold)
    assert done["POSITIVE_AREA_KM2"] == share * done["AREA_KM2"]
    assert warned(done)["indicator"].values["count"] == 96 * share


def test_indices_follow_the_eggs_from_year_to_year(tmp_path):
    eggs = np.concatenate([XY[:, 1] > 0, XY[:, 1] < -40, 0 * EGGS]) * 5.0
    stations = points_km(np.tile(XY, (3, 1)), eggs=eggs, year=np.repeat([2001, 2002, 2003], 96))
    outputs = {"ELLIPSES": TEMPORARY, "REPORT": str(tmp_path / "r.html")}
    done = run("distribution_indices", STATIONS=stations, VALUE="eggs", YEAR="year", **outputs)
    first, second, empty = done.rows()
    centres = OPEN_SEA.to_km([(row["longitude"], row["latitude"]) for row in (first, second)])
    assert centres == pytest.approx(np.array([[0, 40], [0, -60]]), abs=0.05)
    assert first["inertia_km2"] == pytest.approx(XY[XY[:, 1] > 0].var(axis=0).sum(), rel=1e-3)
    assert done.column("positive_area_km2") == pytest.approx([7680, 3840, 0], rel=1e-3)
    assert (empty["period"], empty["latitude"]) == ("2003", None)
    assert len(done.rows("ELLIPSES")) == 2
    assert warned(done)["periods_without_eggs"].values["periods"] == "2003"


def test_indices_without_eggs_or_without_a_boundary(tmp_path):
    stations = points_km(XY, eggs=0 * EGGS, year=[1] * 95 + [2])
    outputs = {"ELLIPSES": TEMPORARY, "REPORT": str(tmp_path / "r.html")}
    done = run("distribution_indices", STATIONS=stations, VALUE="eggs", **outputs)
    assert done.column("total").tolist() == [0]
    with pytest.raises(QgsProcessingException, match=r"period “2”.*BOUNDARY"):
        run("distribution_indices", STATIONS=stations, VALUE="eggs", YEAR="year")
