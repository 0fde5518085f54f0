"""One sea surface temperature, stored in the many ways that rasters come."""

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis import core

from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(8, 10)
DEGREES = (-91.0, 0.01, 0, -24.0, 0, -0.01)


def sst(lon, lat):
    return 15 + 2 * np.sin(9 * lon) * np.cos(7 * lat)


SST = sst(*OPEN_SEA.to_lonlat(XY).T)
EGGS = np.random.default_rng(1).poisson(np.exp(3 + 0.5 * (SST - 15)))
CELLS = sst(-90.995 + 0.01 * np.arange(200), -24.005 - 0.01 * np.arange(200)[:, None])


def raster(path, cells, transform=DEGREES, epsg=4326, kind=gdal.GDT_Float32, **band_values):
    dataset = gdal.GetDriverByName("MEM").Create("", *cells.shape[::-1], 1, kind)
    dataset.SetGeoTransform(transform)
    if epsg:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(epsg)
        dataset.SetSpatialRef(crs)
    dataset.GetRasterBand(1).WriteArray(cells)
    for name, value in band_values.items():
        getattr(dataset.GetRasterBand(1), f"Set{name}")(value)
    gdal.Translate(str(path), dataset)
    return str(path)


def gam(*rasters, fields=None, **parameters):
    fields = {"sst": SST} if fields is None else fields
    return run(
        "gam_density",
        STATIONS=points_km(XY, eggs=EGGS, **fields),
        COUNT="eggs",
        COVARIATES=list(fields),
        COVARIATE_RASTERS=list(rasters),
        CELL_KM=4,
        TERMS=TEMPORARY,
        **parameters,
    )


def packed_netcdf(folder):
    packing = {"Scale": 0.001, "Offset": 288.15, "NoDataValue": -32768}
    return raster(folder / "a.nc", np.round(1000 * (CELLS - 15)), kind=gdal.GDT_Int16, **packing)


def in_utm(folder):
    path = str(folder / "utm.tif")
    options = {"dstSRS": "EPSG:32716", "resampleAlg": "cubic", "dstNodata": -9999}
    gdal.Warp(path, raster(folder / "a.tif", CELLS), **options)
    return path


FORMS = {
    "kelvin": lambda folder: raster(folder / "mar ñ.tif", CELLS + 273.15),
    "reversed sign": lambda folder: raster(folder / "a.tif", -CELLS),
    "0 to 360": lambda folder: raster(folder / "a.tif", CELLS, (269.0, *DEGREES[1:])),
    "south up": lambda folder: raster(folder / "a.tif", CELLS[::-1], (*DEGREES[:3], -26, 0, 0.01)),
    "packed NetCDF": packed_netcdf,
    "UTM": in_utm,
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return gam(raster(tmp_path_factory.mktemp("plain") / "satellite.tif", CELLS))


def test_the_map_follows_the_raster_between_transects(plain):
    density, (west, cell, _, north, _, _) = plain.raster()
    row, column = np.nonzero(np.isfinite(density))
    xy = np.column_stack([west + cell * (column + 0.5), north - cell * (row + 0.5)]) / 1000
    truth = 3 + 0.5 * (sst(*OPEN_SEA.to_lonlat(xy).T) - 15)
    assert np.std(np.log(density[row, column]) - truth) < 0.07
    assert noted(plain)["covariate_from_raster"].values == {"name": "sst", "raster": "satellite"}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_map(plain, tmp_path, form):
    done = gam(FORMS[form](tmp_path))
    assert len(done.rows("TERMS")) == 2
    assert done.raster()[0] == pytest.approx(plain.raster()[0], rel=0.005, nan_ok=True)


def test_a_raster_without_a_field_is_read_at_the_stations(plain, tmp_path):
    done = gam(packed_netcdf(tmp_path), fields={})
    assert done["TOTAL"] == pytest.approx(plain["TOTAL"], rel=0.002)
    assert "raster_from_kelvin" in noted(done)


@pytest.mark.parametrize("set_in_qgis", [False, True])
def test_clouds_are_filled_from_the_stations_and_counted(plain, tmp_path, set_in_qgis):
    cells = CELLS.copy()
    cells[90:110, 90:110] = -999
    declared = {} if set_in_qgis else {"NoDataValue": -999}
    layer = core.QgsRasterLayer(raster(tmp_path / "a.tif", cells, **declared), "cloudy")
    if set_in_qgis:
        layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(-999, -999)])
    done = gam(layer)
    assert warned(done)["raster_gaps"].values["raster"] == "cloudy"
    assert done["TOTAL"] == pytest.approx(plain["TOTAL"], rel=0.01)


def test_a_raster_without_a_crs_or_elsewhere_is_refused(tmp_path):
    with pytest.raises(core.QgsProcessingException, match="no coordinate reference system"):
        gam(raster(tmp_path / "a.tif", CELLS, epsg=None))
    with pytest.raises(core.QgsProcessingException, match="no value at any station"):
        gam(raster(tmp_path / "b.tif", CELLS, (10.0, *DEGREES[1:])))
