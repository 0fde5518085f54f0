"""A raster layer as a surface on an equal-area grid, so that its cells can be summed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.limits import MAX_CELLS, check_limit
from ...depm_qgis.base.notes import info
from ...depm_qgis.base.text import number, tr
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.grid import Grid, Surface
from ..framework.inputs import Inputs
from .sampling import Band, cells_of, unreadable

_FINE_CELLS = 250_000
"""A warped raster gets up to this many cells, so that its edge keeps its place."""


def read_surface(given: Inputs, name: str) -> Surface:
    """A raster of ours keeps its cells; any other is warped to a new frame."""
    layer = given.layer(name)
    band = Band.of(layer, given.log)
    check_limit(math.prod(band.size), MAX_CELLS, tr("cells"), tr("Use larger cells."))
    try:
        raster = _in_memory(band)
        if (frame := _own_frame(raster, band.crs)) is None:
            frame = _frame_around(raster, band.crs)
            raster = _warped(raster, frame)
            size = number(raster.GetGeoTransform()[1] / 1000, 3)
            given.log.say(
                info(
                    "raster_resampled",
                    tr("The raster was resampled to cells of {size} km.", size=size),
                )
            )
    except (RuntimeError, AttributeError):  # GDAL may also fail by returning None.
        raise unreadable(layer.name()) from None
    shape = raster.RasterXSize, raster.RasterYSize
    cells = cells_of(raster.GetRasterBand(1), 0, 0, *shape, *shape)
    if not (inside := np.isfinite(cells)).any():
        raise InputError(tr("Raster “{raster}” holds no data.", raster=layer.name()))
    west, cell, _, north, *_ = (metres / 1000 for metres in raster.GetGeoTransform())
    return Surface(Grid(frame, west, north, cell, inside, inside.sum() * cell**2), cells[inside])


def _in_memory(band: Band) -> Any:
    size = list(band.size)
    raster = gdal.GetDriverByName("MEM").Create("", *size, 1, gdal.GDT_Float64)
    raster.SetGeoTransform(band.dataset.GetGeoTransform())
    raster.SetProjection(band.crs.ExportToWkt())
    raster.GetRasterBand(1).WriteRaster(0, 0, *size, band.window([0, 0], size, size).tobytes())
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
