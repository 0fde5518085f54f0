"""Reading a raster layer: its cells, or its values at points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import Qgis, QgsRectangle
from scipy.ndimage import map_coordinates

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.text import tr
from ...depm_qgis.surfaces.covariates import Raster
from .log import Log
from .reading import wgs84

_LONGEST_SIDE = 3000
"""A window with more pixels a side than this is read more coarsely, to bound the memory."""


def open_raster(layer: Any, log: Log, *, smooth: bool = True) -> Raster:
    """The layer's first band, through a handle of our own, which is safe in a worker thread.

    Unless it is read `smooth`, each point gets the value of the pixel that it lies in.
    """
    band = Band.of(layer, log)
    return Raster(band.name, partial(band.at, order=int(smooth)))


@dataclass(frozen=True)
class Band:
    """A layer's first band, with the CRS and the no-data ranges that the user gave it in QGIS."""

    name: str
    dataset: Any
    crs: Any
    no_data: list[tuple[float, float]]

    @classmethod
    def of(cls, layer: Any, log: Log) -> Band:
        try:
            dataset = gdal.Open(layer.source().split("|")[0])
        except RuntimeError:
            dataset = None
        if dataset is None or dataset.RasterCount == 0:
            raise unreadable(layer.name())
        if dataset.RasterCount > 1:
            text = tr(
                "Raster “{raster}” has {count} bands, and only the first is used.",
                raster=layer.name(),
                count=dataset.RasterCount,
            )
            log.say(warning(text))
        no_data = [(span.min(), span.max()) for span in layer.dataProvider().userNoDataValues(1)]
        return cls(layer.name(), dataset, _reference(_crs(layer, dataset, log)), no_data)

    def at(self, lonlat: Floats, order: int) -> Floats:
        """Bilinear among the pixels around each point that have data; NaN where none has."""
        pixels, size = self._pixels(lonlat), (self.dataset.RasterXSize, self.dataset.RasterYSize)
        values, inside = np.full(len(lonlat), np.nan), ((pixels >= 0) & (pixels <= size)).all(1)
        if not inside.any():
            return values
        first = np.maximum(np.floor(pixels[inside].min(axis=0)) - 1, 0).astype(int)
        span = np.minimum(np.ceil(pixels[inside].max(axis=0)) + 1, size).astype(int) - first
        window = self.window(
            first.tolist(), span.tolist(), np.minimum(span, _LONGEST_SIDE).tolist()
        )
        where = ((pixels[inside] - first) * window.shape[::-1] / span - 0.5).T[::-1]
        known = np.isfinite(window)
        total, weight = (
            map_coordinates(image, where, order=order, mode="nearest")
            for image in (np.where(known, window, 0), known.astype(float))
        )
        values[inside] = total / np.where(weight > 1e-6, weight, np.nan)
        return values

    def _pixels(self, lonlat: Floats) -> Floats:
        """Columns and rows from the raster's corner; NaN where its CRS has no such place."""
        transform = osr.CoordinateTransformation(_reference(wgs84()), self.crs)
        try:
            xy = np.array(transform.TransformPoints(lonlat.tolist()))[:, :2]
        except RuntimeError:
            return np.full(lonlat.shape, np.nan)
        xy[~np.isfinite(xy)] = np.nan
        matrix = np.reshape(self.dataset.GetGeoTransform(), (2, 3))
        if self.crs.IsGeographic():  # The raster may count longitude from 0 to 360.
            west = matrix[0, 0] + min(matrix[0, 1] * self.dataset.RasterXSize, 0)
            xy[:, 0] = west + (xy[:, 0] - west) % 360
        return (xy - matrix[:, 0]) @ np.linalg.inv(matrix[:, 1:]).T

    def window(self, first: list[int], span: list[int], read: list[int]) -> Floats:
        """`span` pixels as `read` cells, scaled and offset, with NaN for every kind of no-data."""
        band = self.dataset.GetRasterBand(1)
        try:
            stored, valid = (cells_of(b, *first, *span, *read) for b in (band, band.GetMaskBand()))
        except (RuntimeError, TypeError):  # GDAL may also fail by returning None.
            raise unreadable(self.name) from None
        values = stored * (band.GetScale() or 1) + (band.GetOffset() or 0)
        for low, high in self.no_data:  # An open end is NaN.
            values[~((values < low) | (values > high))] = np.nan
        return np.where(valid > 0, values, np.nan)


def cells_of(band: Any, *window: int) -> Floats:
    """`window` is the first column and row, the pixels across and down, and the cells to give."""
    # Not `ReadAsArray`, which breaks where GDAL was built for another numpy.
    stored = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
    return np.frombuffer(stored).reshape(window[-1], window[-2])


def _crs(layer: Any, dataset: Any, log: Log) -> Any:
    if layer.crs().isValid():
        return layer.crs()
    in_degrees = QgsRectangle(-181, -91, 361, 91).contains(layer.extent())
    if dataset.GetDriver().ShortName == "netCDF" and in_degrees:
        text = tr(
            "Raster “{raster}” names no CRS, and was taken as longitude and latitude.",
            raster=layer.name(),
        )
        log.say(info(text))
        return wgs84()
    raise InputError(
        tr("Raster “{raster}” has no coordinate reference system. Set it.", raster=layer.name())
    )


def _reference(crs: Any) -> Any:
    reference = osr.SpatialReference(crs.toWkt(Qgis.CrsWktVariant.PreferredGdal))
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def unreadable(name: str) -> InputError:
    return InputError(
        tr("Raster “{raster}” cannot be read. Export it as a GeoTIFF, and give that.", raster=name)
    )
