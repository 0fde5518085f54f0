import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.estimators.covariates.interpolation import Interpolator
from depm_qgis.estimators.covariates.predictors import Flag, Predictors
from depm_qgis.estimators.covariates.sources import Covariate, Raster, pair_rasters
from depm_qgis.estimators.gam.fit import GamEstimator
from depm_qgis.estimators.gam.model import GamOptions
from depm_qgis.survey.survey import Survey
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, lattice, stations_at

XY = lattice(6, 10)
DEPTH, SST = 1000 + 25 * XY[:, 0], 15 + XY[:, 1] / 30


def raster(name, function):
    return Raster(name, lambda lonlat: function(*OPEN_SEA.to_km(lonlat).T))


def test_interpolation_is_exact_for_a_plane_and_stays_in_range_outside():
    between, rng = Interpolator.between(XY), np.random.default_rng(0)
    inner, outer = rng.uniform(-35, 35, (200, 2)), rng.uniform(-200, 200, (200, 2))
    assert between(XY @ [1, 2], inner) == pytest.approx(inner @ [1, 2])
    assert np.abs(between(XY[:, 0], outer)).max() <= 36
    values, nudged = rng.normal(size=len(XY)), XY + rng.normal(0, 1e-8, XY.shape)
    assert between(values, XY) == pytest.approx(values)
    assert Interpolator.between(nudged)(values, inner) == pytest.approx(
        between(values, inner), abs=1e-6
    )


def test_rasters_pair_by_their_values_and_not_by_their_order():
    rasters = [
        raster("gebco", lambda x, y: -1000 - 25 * x),
        raster("chlorophyll", lambda x, y: 2 + np.sin(x)),
        raster("satellite", lambda x, y: 288.25 + y / 30),
    ]
    stations = stations_at(XY, sst=SST, depth=DEPTH)
    paired, notes = pair_rasters(stations, [Covariate("sst"), Covariate("depth")], rasters)
    names = [(c.field, c.raster.name) for c in paired]
    assert names == [("sst", "satellite"), ("depth", "gebco"), (None, "chlorophyll")]
    assert not any(note.is_warning for note in notes)
    centre = Predictors.of(stations, paired).at(np.zeros((1, 2))).data
    assert (centre["sst"][0], centre["depth"][0]) == pytest.approx((15.1, 1000))


def test_a_raster_of_the_same_name_pairs_but_warns_if_it_disagrees():
    fahrenheit = raster("SST", lambda x, y: 32 + 1.8 * (15 + y / 30))
    (paired,), notes = pair_rasters(stations_at(XY, sst=SST), [Covariate("sst")], [fahrenheit])
    assert paired.raster.name == "SST"
    assert warned(notes)["raster_differs"].values["field"] == "sst"


def test_depth_may_be_elevation_and_land_is_depth_zero():
    elevation = Covariate("z", raster("gebco", lambda x, y: -1000 - 25 * x), is_depth=True)
    predictors = Predictors.of(stations_at(XY, z=[">200", *-DEPTH[1:]]), [elevation])
    assert predictors.data["√z"] == pytest.approx(np.sqrt(DEPTH))
    assert warned(predictors)["raster_fills_field"].rows == (1,)
    assert predictors.at(np.array([[-60.0, 0]]), clamp=False).data["√z"] == 0


def test_targets_keep_their_own_values_and_their_gaps_are_named():
    predictors = Predictors.of(stations_at(XY, sst=SST), [Covariate("sst")])
    located = predictors.at(np.zeros((3, 2)), Table({"sst": [15 + 1 / 3, "warm", 40]}))
    assert located.data["sst"] == pytest.approx([15 + 1 / 3, 15, SST.max()])
    assert (located.flags[0], located.flags[2]) == (Flag.SAMPLED, Flag.BEYOND)
    assert warned(located)["target_lacks_covariate"].rows == (2,)


def test_a_covariate_without_any_number_is_refused():
    with pytest.raises(InputError, match="No usable station"):
        Predictors.of(stations_at(XY, ship=["Abate"] * len(XY)), [Covariate("ship")])


def test_cells_in_a_gap_and_beyond_are_flagged_with_their_share():
    """Stations at 12-13 and 17-18 °C, under a raster of 10-22 °C."""
    rng = np.random.default_rng(1)
    sst = np.concatenate([np.linspace(12, 13, 30), np.linspace(17, 18, 30)])[rng.permutation(60)]
    survey = Survey.of(stations_at(XY, sst=sst), rng.poisson(np.exp(sst / 4)))
    covariate, grid = Covariate("sst", raster("sst", lambda x, y: 16 + y / 10)), survey.grid(2)
    held, free = (
        GamEstimator(GamOptions(clamp=clamp), [covariate]).fit(survey).grid(2)
        for clamp in (True, False)
    )
    t, density = 16 + grid.xy[:, 1] / 10, held.estimate.values
    expected = np.select([(t < 12) | (t > 18), (t > 13) & (t < 17)], [Flag.BEYOND, Flag.IN_GAP])
    assert np.array_equal(held.flags.values, expected)
    assert held.extrapolation.area_share == pytest.approx(10 / 12)
    share = density[expected > 0].sum() / density.sum()
    assert held.extrapolation.total_share == pytest.approx(share)
    assert warned(held)["extrapolated"].values["share"] == f"{share:.1%}"
    assert density[t > 18] == pytest.approx(np.exp(18 / 4), rel=0.15)
    assert free.total.value > 1.1 * held.total.value
