"""A raster layer as a surface on an equal-area grid, so that its cells can be summed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import Qgis

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.limits import MAX_CELLS, check_limit
from ...depm_qgis.base.notes import info
from ...depm_qgis.base.text import number, tr
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.grid import Grid, Surface
from .inputs import Inputs

_FINE_CELLS = 250_000
"""A warped raster gets up to this many cells, so that its edge keeps its place."""


def read_surface(given: Inputs, name: str) -> Surface:
    """The first band. A raster of ours keeps its cells; any other is warped to a new frame."""
    layer = given.read("RasterLayer", name)
    if layer is None or not layer.crs().isValid():
        raise InputError(
            tr("{parameter} must be a raster with a CRS. Set it.", parameter=given.label(name))
        )
    check_limit(layer.width() * layer.height(), MAX_CELLS, tr("cells"), tr("Use larger cells."))
    crs = osr.SpatialReference(layer.crs().toWkt(Qgis.CrsWktVariant.PreferredGdal))
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    try:
        raster = _in_memory(layer, crs)
        if (frame := _own_frame(raster, crs)) is None:
            frame = _frame_around(raster, crs)
            raster = _warped(raster, frame)
            size = number(raster.GetGeoTransform()[1] / 1000, 3)
            given.log.say(info(tr("The raster was resampled to cells of {size} km.", size=size)))
    except (RuntimeError, AttributeError):  # GDAL may also fail by returning None.
        raise InputError(
            tr(
                "Raster “{raster}” cannot be read. Export it as a GeoTIFF, and give that.",
                raster=layer.name(),
            )
        ) from None
    cells = _cells(raster)
    if not (inside := np.isfinite(cells)).any():
        raise InputError(tr("Raster “{raster}” holds no data.", raster=layer.name()))
    west, cell, _, north, *_ = (metres / 1000 for metres in raster.GetGeoTransform())
    return Surface(Grid(frame, west, north, cell, inside, inside.sum() * cell**2), cells[inside])


def _cells(raster: Any, band: Any = None) -> Any:
    # Not `ReadAsArray`, which breaks where GDAL was built for another numpy.
    stored = (band or raster.GetRasterBand(1)).ReadRaster(buf_type=gdal.GDT_Float64)
    return np.frombuffer(stored).reshape(raster.RasterYSize, raster.RasterXSize)


def _in_memory(layer: Any, crs: Any) -> Any:
    """With its scale and offset applied, and NaN for every kind of no-data."""
    source = gdal.Open(layer.source().split("|")[0])
    band = source.GetRasterBand(1)
    cells = _cells(source) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    cells[_cells(source, band.GetMaskBand()) == 0] = np.nan
    for span in layer.dataProvider().userNoDataValues(1):
        cells[~((cells < span.min()) | (cells > span.max()))] = np.nan
    raster = gdal.GetDriverByName("MEM").Create("", *cells.shape[::-1], 1, gdal.GDT_Float64)
    raster.SetGeoTransform(source.GetGeoTransform())
    raster.SetProjection(crs.ExportToWkt())
    raster.GetRasterBand(1).WriteRaster(0, 0, *cells.shape[::-1], cells.tobytes())
    return raster


def _reference(definition: str) -> Any:
    reference = osr.SpatialReference()
    reference.ImportFromProj4(definition)
    return reference


def _own_frame(raster: Any, crs: Any) -> Frame | None:
    _, width, tilt, _, skew, height = raster.GetGeoTransform()
    if "+proj=laea" not in crs.ExportToProj4() or tilt or skew or not math.isclose(width, -height):
        return None
    frame = Frame(*(round(crs.GetProjParm(f"{x}_of_center"), 6) for x in ("longitude", "latitude")))
    return frame if _reference(frame.proj).ExportToProj4() == crs.ExportToProj4() else None


def _frame_around(raster: Any, crs: Any) -> Frame:
    middle = raster.RasterXSize / 2, raster.RasterYSize / 2
    to_degrees = osr.CoordinateTransformation(crs, _reference("+proj=longlat +datum=WGS84"))
    lon, lat, _ = to_degrees.TransformPoint(
        *gdal.ApplyGeoTransform(raster.GetGeoTransform(), *middle)
    )
    return Frame.around(np.array([lon]), np.array([lat]))


def _warped(raster: Any, frame: Frame) -> Any:
    """By the nearest pixel, since any blending would spread the data past its edge."""
    options = {"format": "MEM", "dstSRS": frame.proj, "dstNodata": math.nan}
    rough = gdal.Warp("", raster, **options)
    finer = math.sqrt(max(_FINE_CELLS / (rough.RasterXSize * rough.RasterYSize), 1))
    cell_m = rough.GetGeoTransform()[1] / finer
    return gdal.Warp("", raster, xRes=cell_m, yRes=cell_m, **options)
