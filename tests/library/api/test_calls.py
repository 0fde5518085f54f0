import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import depm_qgis as depm
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, lattice

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
EGGS = np.random.default_rng(3).poisson(40 * np.exp(-(lattice() ** 2).sum(axis=1) / 1500))


@pytest.fixture(scope="module")
def stations():
    points = shapely.points(OPEN_SEA.to_lonlat(lattice()))
    columns = {"eggs": EGGS, "fid": "=1+1", "note": [None, "x"] * 30}
    return gpd.GeoDataFrame(columns, geometry=points, crs=4326).to_crs(32716)


def test_frames_in_frames_out_and_files(stations, tmp_path):
    before = stations.copy()
    with pytest.warns(depm.DepmWarning) as caught:
        results = depm.analyse(stations, count="eggs")
    assert [x.message.text for x in caught] == results.warnings
    assert results.numbers["TOTAL_TILES"] == pytest.approx(EGGS.sum() * 160e6, rel=1e-5)
    assert results.layers["tiles"].contains(stations).all()
    assert "no_effort" in warned(results)
    assert stations.equals(before)
    results.write(tmp_path)
    tiles = gpd.read_file(tmp_path / "survey.gpkg", layer="tiles")
    assert (tiles.crs, list(tiles["eggs"]), tiles["fid"][0]) == (stations.crs, list(EGGS), "=1+1")
    with rasterio.open(tmp_path / "gam.tif") as raster:
        cells = raster.read(1, masked=True)
        assert cells.mean() * 9600e6 == pytest.approx(results.numbers["TOTAL_GAM"], rel=1e-4)
        centre = gpd.GeoSeries(
            [shapely.Point(raster.xy(*np.divide(cells.shape, 2)))], crs=raster.crs
        )
    assert centre.to_crs(stations.crs)[0].distance(stations.union_all().centroid) < 2000


def test_a_given_boundary_in_any_crs(stations):
    boundary = gpd.GeoDataFrame(
        geometry=[OPEN_SEA.unproject(shapely.box(-40, -60, 40, 40))], crs=4326
    )
    results = depm.analyse(stations, count="eggs", boundary=boundary.to_crs(3857))
    assert results.numbers["AREA_KM2"] == pytest.approx(8000, rel=1e-5)


def test_bad_input_is_a_depm_error(stations):
    with pytest.raises(depm.DepmError, match="no coordinate reference system"):
        depm.analyse(stations.set_crs(None, allow_override=True), count="eggs")
    with pytest.raises(depm.DepmError, match="'sardine'"):
        depm.analyse(stations, stages=["eggs"], species="sardina")


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda points: {"adults": "fish.csv"}, "adults must be a frame"),
        (lambda points: {"land": points}, "layer of polygons"),
        (lambda points: {"boundary": points.geometry}, "no polygon"),
        (lambda points: {"time_format": "24h"}, "'hhmm'"),
        (lambda points: {"stages": "eggs..larvae"}, "“larvae” is not"),
    ],
)
def test_arguments_of_the_wrong_kind_are_named(stations, wrong, message):
    with pytest.raises(depm.DepmError, match=message):
        depm.analyse(stations, count="eggs", **wrong(stations))
