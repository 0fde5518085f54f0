"""Reading a raster layer: its cells, or its values at points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import Qgis, QgsRectangle

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import info
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.sources import Raster
from ...depm_qgis.io.rasters import Pixels, choose_band
from ..framework.log import Log
from .reading import wgs84


def open_raster(layer: Any, log: Log, *, smooth: bool = True) -> Raster:
    """A snapshot's values at points: interpolated if `smooth`, or else those of their pixels."""
    band = Band.of(layer, log)
    geotransform, in_degrees = band.dataset.GetGeoTransform(), bool(band.crs.IsGeographic())
    pixels = Pixels(band.size, geotransform, in_degrees, band.project, band.window)
    return Raster(band.name, partial(pixels.at, smooth=smooth))


def open_dataset(source: str, name: str) -> Any:
    """A handle of our own, which is safe in a worker thread."""
    dataset = _opened(source)
    if dataset is None or dataset.RasterCount == 0:
        raise unreadable(name)
    return dataset


def subdatasets_of(source: str) -> list[str]:
    """The variables of a file that is not a raster in itself."""
    dataset = _opened(source)
    return [name for name, _ in dataset.GetSubDatasets()] if dataset else []


def _opened(source: str) -> Any:
    try:
        return gdal.Open(source.split("|")[0])
    except RuntimeError:
        return None


@dataclass(frozen=True)
class Band:
    """The chosen band, with the CRS and the no-data ranges that the user gave it in QGIS."""

    name: str
    dataset: Any
    number: int
    crs: Any
    no_data: list[tuple[float, float]]

    @classmethod
    def of(cls, layer: Any, log: Log) -> Band:
        name = layer.name()
        dataset = open_dataset(layer.source(), name)
        bands = [dataset.GetRasterBand(i + 1).GetMetadata() for i in range(dataset.RasterCount)]
        number, notes = choose_band(
            name, dataset.GetMetadata(), bands, layer.date, layer.date_label
        )
        log.say(*notes)
        return cls(name, dataset, number, _reference(_crs(layer, dataset, log)), layer.no_data)

    @property
    def size(self) -> tuple[int, int]:
        return self.dataset.RasterXSize, self.dataset.RasterYSize

    def project(self, lonlat: Floats) -> Floats:
        transform = osr.CoordinateTransformation(_reference(wgs84()), self.crs)
        try:
            return np.array(transform.TransformPoints(lonlat.tolist()))[:, :2]
        except RuntimeError:
            return np.full(lonlat.shape, np.nan)

    def window(self, first: list[int], span: list[int], read: list[int]) -> Floats:
        """`span` pixels as `read` cells, scaled and offset, with NaN for every kind of no-data."""
        band = self.dataset.GetRasterBand(self.number)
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
        log.say(info("raster_without_crs", text))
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
