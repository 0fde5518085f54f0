"""Covariate rasters from their paths, read by rasterio as the plugin reads them by GDAL."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Note, Notes, info
from ..base.text import listing, tr
from ..estimators.covariates.sources import Raster
from ..io.rasters import Pixels, choose_band, choose_variables, variable_of
from .arguments import Given, listed
from .convert import WGS84


def rasters_of(given: Given, parameter: str = "COVARIATE_RASTERS") -> tuple[list[Raster], Notes]:
    """One for each path or, where a file holds several variables, for each that is named."""
    variable, date = f"{parameter}_VARIABLE", f"{parameter}_DATE"
    wanted = re.findall(r"[^,;\s]+", ",".join(listed(given.get(variable.lower()))))
    rasters, held, notes = [], set(), list[Note]()
    for path in listed(given.get(parameter.lower())):
        for source, name in _sources(str(path), wanted, variable):
            with _opened(source) as dataset:
                held.add(dataset.tags(1).get("NETCDF_VARNAME", "").casefold() or name.casefold())
                tags = [dataset.tags(band) for band in dataset.indexes]
                band, said = choose_band(name, dataset.tags(), tags, given[date.lower()], date)
                crs, assumed = _crs(dataset, name)
                size, placing = (dataset.width, dataset.height), dataset.transform.to_gdal()
            project, read = partial(_project, crs), partial(_window, source, band)
            rasters.append(Raster(name, Pixels(size, placing, crs.is_geographic, project, read).at))
            notes += (*said, *assumed)
    if absent := [name for name in wanted if name.casefold() not in held]:
        text = tr(
            "No raster holds the variable {variables}. Correct or empty {parameter}.",
            variables=listing(absent),
            parameter=variable,
        )
        raise InputError(text)
    return rasters, tuple(notes)


def _sources(path: str, wanted: list[str], asked: str) -> list[tuple[str, str]]:
    """Each raster to read in a file, and its name: that of its variable, or else of the file."""
    with _opened(path) as dataset:
        if dataset.count:
            is_variable = dataset.tags(1).get("NETCDF_VARNAME") == variable_of(path)
            return [(path, variable_of(path) if is_variable else Path(path).stem)]
        held = [x for tag, x in dataset.tags(ns="SUBDATASETS").items() if tag.endswith("_NAME")]
    if not held:
        raise _unreadable(path)
    return [(x, variable_of(x)) for x in choose_variables(path, held, wanted, asked)]


@contextmanager
def _opened(source: str) -> Iterator[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)  # `_crs` refuses those.
            dataset = rasterio.open(source)
        with dataset:
            yield dataset
    except RasterioError:
        raise _unreadable(source) from None


def _unreadable(source: str) -> InputError:
    text = tr(
        "Raster “{raster}” cannot be read. Export it as a GeoTIFF, and give that.", raster=source
    )
    return InputError(text)


def _crs(dataset: Any, name: str) -> tuple[pyproj.CRS, Notes]:
    if dataset.crs:
        return pyproj.CRS(dataset.crs.to_wkt()), ()
    x, y = np.reshape(dataset.bounds, (2, 2)).T
    if dataset.driver == "netCDF" and x.min() >= -181 and x.max() <= 361 and abs(y).max() <= 91:
        text = tr(
            "Raster “{raster}” names no CRS, and was taken as longitude and latitude.", raster=name
        )
        return pyproj.CRS(WGS84), (info("raster_without_crs", text),)
    raise InputError(
        tr("Raster “{raster}” has no coordinate reference system. Set it.", raster=name)
    )


def _project(crs: pyproj.CRS, lonlat: Floats) -> Floats:
    transformer = pyproj.Transformer.from_crs(WGS84, crs, always_xy=True)
    return np.column_stack(transformer.transform(*lonlat.T.tolist()))


def _window(source: str, band: int, first: list[int], span: list[int], read: list[int]) -> Floats:
    with _opened(source) as dataset:
        window, (columns, rows) = Window(*first, *span), read
        cells = dataset.read(band, window=window, out_shape=(rows, columns), masked=True)
        scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    return cells.astype(float).filled(np.nan) * scale + offset
