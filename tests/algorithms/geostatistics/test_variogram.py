from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support.notes import warned
from tests.support.qgis import points, points_km, run
from tests.support.surveys import lattice

XY = lattice(14, 14, 8, 8)
ACROSS = XY @ (np.cos(np.radians(30)), -np.sin(np.radians(30)))
STRIPES = 50 + 40 * np.sin(ACROSS / 9) + np.random.default_rng(0).normal(0, 3, len(XY))


def variogram(xy=XY, eggs=STRIPES, **parameters):
    return run("variogram", STATIONS=points_km(xy, eggs=eggs), VALUE="eggs", **parameters)


def test_stripes_have_their_longest_range_along_them(tmp_path):
    assert warned(variogram())["anisotropy_found"].values["bearing"] == 30
    done = variogram(ANISOTROPIC=True, REPORT=str(tmp_path / "r.html"))
    assert done["BEARING"] == pytest.approx(30, abs=2)
    assert done["ANISOTROPY"] < 0.2
    assert {row["direction"] for row in done.rows()} == {None, 0, 45, 90, 135}
    assert "anis = c(" in Path(done["REPORT"]).read_text(encoding="utf-8")


def test_outputs_chain_into_kriging_with_the_model_by_name():
    fitted = variogram(MODEL=2, ANISOTROPIC=True)
    names = ("MODEL", "NUGGET", "PARTIAL_SILL", "RANGE_KM", "BEARING", "ANISOTROPY")
    given = {name: fitted[name] for name in names}
    kriged = run("krige", STATIONS=points_km(XY, eggs=STRIPES), VALUE="eggs", CELL_KM=8, **given)
    assert {name: kriged[name] for name in names} == given


def test_held_model_is_returned_as_given():
    done = variogram(MODEL=1, NUGGET=1, PARTIAL_SILL=9, RANGE_KM=30)
    assert [done[k] for k in ("MODEL", "NUGGET", "PARTIAL_SILL")] == ["exponential", 1, 9]
    expected = 10 - 9 * np.exp(-done.column("distance_km") / 10)
    assert done.column("fitted") == pytest.approx(expected)
    assert "variogram_scale_off" in warned(done)


def test_distances_are_true_kilometres_at_sixty_north():
    stations = points([(0, 60), (1, 60), (0, 61), (0, 64)], eggs=[1, 5, 2, 9])
    done = run("variogram", STATIONS=stations, VALUE="eggs", MAX_LAG_KM=130, LAGS=13)
    assert done.column("distance_km")[:2] == pytest.approx([55.8, 111.4], abs=0.1)


def test_shuffled_values_have_no_structure():
    assert "no_spatial_structure" in warned(
        variogram(eggs=np.random.default_rng(1).permutation(STRIPES))
    )


def test_skgstat_engine_agrees_and_has_further_estimators():
    pytest.importorskip("skgstat")
    ours, theirs = variogram(), variogram(ENGINE=1)
    assert theirs.column("semivariance") == pytest.approx(ours.column("semivariance"))
    assert theirs["RANGE_KM"] == pytest.approx(ours["RANGE_KM"], rel=1e-4)
    noise = np.random.default_rng(2).normal(50, 3, len(XY))
    dowd = variogram(eggs=noise, ENGINE=1, ESTIMATOR=2, BINNING=1)
    assert dowd["NUGGET"] + dowd["PARTIAL_SILL"] == pytest.approx(noise.var(), rel=0.2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"eggs": 0 * STRIPES}, "No eggs"),
        ({"eggs": 0 * STRIPES + 3}, "same at every station"),
        ({"xy": XY[:3], "eggs": [1, 2, 3]}, "only 3"),
        ({"MAX_LAG_KM": 1}, "Too few pairs"),
        ({"ESTIMATOR": 3}, "genton"),
        ({"BINNING": 2}, "sturges"),
    ],
)
def test_what_has_no_variogram_is_refused(arguments, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        variogram(**arguments)
