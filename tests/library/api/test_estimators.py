import io
import pickle
import warnings

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import depm_qgis as depm
from tests.support.notes import noted, warned
from tests.support.surveys import OPEN_SEA, lattice

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
XY = lattice()
EGGS = np.random.default_rng(3).poisson(12 * np.exp(-(XY**2).sum(axis=1) / 800))
ESTIMATORS = {"tiles": depm.Tiles(), "kriging": depm.Kriging(), "gam": depm.Gam(space_k=12)}


def points(xy, crs=32716, index=None, **columns):
    places = shapely.points(OPEN_SEA.to_lonlat(np.array(xy, dtype=float)))
    return gpd.GeoDataFrame(columns, index, geometry=places, crs=4326).to_crs(crs)


@pytest.fixture(scope="module")
def stations():
    zone = np.where(XY[:, 1] > 0, "north", "south")
    return points(XY, index=[f"s{i}" for i in range(60)], eggs=EGGS, m2=0.05, zone=zone)


@pytest.fixture(scope="module")
def survey(stations):
    return depm.Survey(stations, count="eggs", effort="m2", stratum="zone")


@pytest.fixture(scope="module", params=ESTIMATORS)
def fit(request, survey):
    return ESTIMATORS[request.param].fit(survey, cell_km=4)


def test_each_estimator_totals_each_stratum(fit):
    raised = EGGS / 0.05 * 160e6
    expected = [raised[XY[:, 1] > 0].sum(), raised[XY[:, 1] < 0].sum(), raised.sum()]
    assert list(fit.totals.index) == ["north", "south", "total"]
    assert list(fit.totals["total"]) == pytest.approx(expected, rel=0.1)
    assert fit.totals.loc["total", "cv"] == pytest.approx(fit.total.cv)
    assert fit.total.low < fit.total.value == pytest.approx(fit.mean.value * 9600e6, rel=1e-4)
    assert "total of north" in repr(fit)


def test_a_grid_is_in_the_stations_crs_and_adds_up_to_the_total(fit, survey):
    for cells, side in ((fit.grid(), 4), (fit.grid(cell_km=2), 2)):
        assert (cells.crs, len(cells)) == (survey.stations.crs, 9600 / side**2)
        assert cells["estimate"].mean() == pytest.approx(fit.mean.value, rel=0.03)
        assert cells.within(survey.boundary.geometry[0]).all()


def test_predictions_keep_the_points_crs_and_index(fit):
    targets = points([[0, 10], [0, 0], [-34, -50]], 3857, [7, 5, 3], name=list("abc"))
    targets.loc[5, "geometry"] = None
    with pytest.warns(depm.DepmWarning) as caught:
        found = fit.predict(targets)
    assert caught[0].message.rows == (5,)
    assert (found.crs, list(found.index), list(found["name"])) == (targets.crs, [7, 3], ["a", "c"])
    assert found.distance(targets.loc[[7, 3]]).max() < 0.01
    assert found["estimate"][7] > 100 > 30 > found["estimate"][3]


def test_cross_validation_holds_out_whole_transects(fit, stations):
    found = fit.cross_validate(folds=3)
    assert list(found.index) == list(stations.index)
    assert list(found["observed"]) == pytest.approx(EGGS / 0.05)
    assert set(found["fold"]) == {1, 2, 3}
    assert (np.ptp(found["fold"].to_numpy().reshape(6, 10), axis=1) == 0).all()
    assert list(found["residual"]) == pytest.approx(list(found["observed"] - found["estimate"]))
    assert found["residual"].abs().mean() > 5


def test_a_figure_shows_in_a_notebook_and_saves(fit):
    figure, stream = fit.plot(), io.BytesIO()
    figure.savefig(stream, format="svg")
    assert figure._repr_png_().startswith(b"\x89PNG") and b"<svg" in stream.getvalue()


def test_a_given_variogram_is_used_as_it_is(stations):
    survey = depm.Survey(stations, value="eggs")
    variogram = depm.Variogram("exponential", nugget=1, partial_sill=9, range_km=45)
    fit = depm.Kriging(variogram).fit(survey, cell_km=8)
    everywhere = np.vstack([XY, [3, 4]])
    distance = np.linalg.norm(everywhere[:, None] - everywhere, axis=2)
    gamma = (distance > 0) * (10 - 9 * np.exp(-3 * distance / 45))
    system = np.block([[gamma[:-1, :-1], np.ones((60, 1))], [np.ones(60), 0]])
    weights = np.linalg.solve(system, target := np.append(gamma[-1, :-1], 1))
    expected = weights[:-1] @ EGGS, np.sqrt(weights @ target)
    assert list(fit.predict(points([[3, 4]])).loc[0, ["estimate", "se"]]) == pytest.approx(
        expected, 1e-4
    )
    assert repr(fit.variogram) == repr(variogram)
    assert len(variogram.plot(survey).axes) == len(fit.variogram.plot().axes) == 2


def test_a_warning_comes_once_from_the_callers_line_and_can_be_filtered_by_its_code(stations):
    sparse = stations.assign(eggs=[None, *EGGS[1:]])
    with pytest.warns(depm.DepmWarning) as caught:
        fit = depm.Tiles().fit(depm.Survey(sparse, count="eggs", effort="m2"))
    assert [x.message.code for x in caught] == list(warned(fit))
    assert {x.filename for x in caught} == {__file__}
    assert pickle.loads(pickle.dumps(caught[0].message)).rows == (0,)
    assert list(fit.survey.stations.index) == list(stations.index[1:])
    with warnings.catch_warnings(), pytest.raises(depm.DepmWarning):
        warnings.filterwarnings("error", caught[0].message.code, depm.DepmWarning)
        depm.Survey(sparse, count="eggs", effort="m2")


def test_negative_values_are_never_added_up(stations):
    codes = [-1, -2, -7, -8, -9]
    with pytest.warns(depm.DepmWarning) as caught:
        survey = depm.Survey(stations.assign(eggs=[*codes, *EGGS[5:]]), value="eggs")
    assert (0, 1, 2, 3, 4) in [x.message.rows for x in caught]
    assert list(survey.stations["eggs_m2"]) == list(EGGS[5:])


def test_a_year_is_chosen(stations):
    years = gpd.pd.concat([stations.assign(year=2020), stations.assign(year=2023, eggs=2 * EGGS)])
    survey = depm.Survey(years, value="eggs", year=2023)
    assert depm.Tiles().fit(survey).total.value == pytest.approx(2 * EGGS.sum() * 160e6, rel=1e-4)
    assert list(survey.tiles.index) == list(stations.index)


def test_a_raster_in_any_crs_is_a_covariate(survey, tmp_path):
    """Its value is the distance from the patch's centre, stored in tenths."""
    centre = points([[0, 0]], 3857).geometry[0]
    km = np.hypot(*np.mgrid[-99:100:2, -99:100:2])
    placing = rasterio.Affine(2000, 0, centre.x - 1e5, 0, -2000, centre.y + 1e5)
    with rasterio.open(
        tmp_path / "out.tif", "w", "GTiff", 100, 100, 1, 3857, placing, "int16"
    ) as f:
        f.write((10 * km).astype("int16"), 1)
        f.scales = [0.1]
    (raster,), _ = depm.api.rasters.rasters_of(
        {"covariate_rasters": tmp_path / "out.tif", "covariate_rasters_date": None}
    )
    east = points([[20, 0]], 3857).geometry[0].distance(centre) / 1000
    assert raster(OPEN_SEA.to_lonlat(np.array([[20.0, 0]]))) == pytest.approx([east], abs=0.15)
    fit = depm.Kriging(covariate_rasters=tmp_path / "out.tif").fit(survey, cell_km=8)
    assert any(note.values.get("raster") == "out" for note in noted(fit).values())
    assert "flag" in fit.grid()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x, _: depm.Survey(x), "either count"),
        (lambda x, _: depm.Survey(x, value="eggs", effort="m2"), "either count"),
        (lambda x, _: depm.Survey("cruise.csv", count="eggs"), "stations must be a frame"),
        (lambda x, _: depm.Survey(x, count=x["eggs"]), "count takes str, and was given Series"),
        (lambda x, _: depm.Survey(x.drop(columns="geometry"), count="eggs"), "reference system"),
        (lambda x, _: depm.Survey(x[:0], count="eggs"), "No station"),
        (lambda x, _: depm.Survey(x, count="eggs", year=2020.5), "year takes int"),
        (lambda x, _: depm.Tiles().fit(x), "survey takes Survey, and was given GeoDataFrame"),
        (lambda _, s: depm.Tiles().fit(s, cell_km=0), "above zero"),
        (lambda _, s: depm.Tiles().fit(s, cell_km=np.nan), "cell_km takes float"),
        (lambda _, s: depm.Tiles().fit(s).cross_validate(1), "folds must be from 2 to 50"),
        (lambda _, s: depm.Tiles().fit(s).predict(XY), "points must be a frame"),
        (lambda *_: depm.Kriging(model="Sph"), "'spherical'"),
        (lambda *_: depm.Kriging(model="cubic"), "GSTools"),
        (lambda *_: depm.Kriging(nugget=-1), "nugget must be 0 or more"),
        (lambda *_: depm.Kriging(range_km="40"), "was given '40'"),
        (lambda *_: depm.Kriging(depm.Variogram("gaussian", 1, 1, 1), nugget=0), "not both"),
        (lambda *_: depm.Variogram("gaussian", 1, 1, 0), "range must be above zero"),
        (lambda *_: depm.Variogram("gaussian", 1, 1, 1).plot(), "Give a survey"),
        (lambda *_: depm.Gam(family="poisson"), "'tweedie'"),
        (lambda *_: depm.Gam(clamp="no"), "clamp takes bool"),
        (lambda _, s: depm.Gam(["sst"]).fit(s), "no field called “sst”"),
        (lambda _, s: depm.Gam("eggs").fit(s), "is the count"),
        (lambda _, s: depm.Gam(covariate_rasters="none.tif").fit(s), "“none.tif” cannot be read"),
        (lambda *_: depm.spawning_biomass(total_production=1), "weight_g, sex_ratio"),
        (lambda *_: depm.spawning_biomass(total_production=1, total_production_cv=25), "fraction"),
        (lambda _, s: depm.simulate_designs(transect_spacings=[], station_spacings=5), "transect_"),
    ],
)
def test_bad_arguments_are_named(stations, survey, call, message):
    with pytest.raises(depm.DepmError, match=message):
        call(stations, survey)
