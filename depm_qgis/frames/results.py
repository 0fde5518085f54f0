"""An analysis as frames and arrays, and as files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import rasterio
from pyogrio.errors import DataLayerError, DataSourceError

from ..base.arrays import Floats
from ..base.files import cannot_write, staged
from ..report.html import render
from ..report.whole_survey import survey_report
from ..survey.grid import NO_DATA, Surface
from ..survey.layers import key_field
from ..workflow import products
from ..workflow.analysis import Analysis
from .convert import to_frame


class Results:
    """What `analyse` found. Its names are those of the plugin's outputs and files."""

    def __init__(self, analysis: Analysis, crs: Any, settings: Mapping[str, str]) -> None:
        self._analysis, self._crs, self._settings = analysis, crs, settings

    @property
    def numbers(self) -> dict[str, float]:
        """`TOTAL_KRIGING`, `P0`, `BIOMASS_T` and the like."""
        return products.numbers(self._analysis)

    @property
    def warnings(self) -> list[str]:
        """What bears on whether the numbers can be trusted."""
        return [note.text for note in self._analysis.notes if note.is_warning]

    @cached_property
    def layers(self) -> dict[str, pd.DataFrame]:
        """GeoDataFrames in the stations' CRS, and plain frames for the tables."""
        found = products.layers(self._analysis)
        return {name: to_frame(result, self._crs) for name, result in found.items()}

    @cached_property
    def rasters(self) -> dict[str, tuple[Floats, rasterio.Affine, rasterio.CRS]]:
        """Each raster's cells (NaN outside the boundary), its transform and its CRS."""
        found = products.rasters(self._analysis)
        return {name: (surface.image(), *_placing(surface)) for name, surface in found.items()}

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write the GeoPackage, GeoTIFFs and report, all or none. Returns the report's path."""
        folder, report = Path(folder), survey_report(self._analysis)
        stale = products.leftovers(self._analysis, folder, (products.PROJECT, products.MAP))
        html = render(replace(report, notes=(*report.notes, *stale), settings=self._settings))
        with staged() as staging:
            hidden = staging.folder(folder)
            for name, frame in self.layers.items():
                _write_layer(hidden / products.GEOPACKAGE, name, frame)
            for name, surface in products.rasters(self._analysis).items():
                _write_raster(hidden / f"{name}.tif", surface, products.raster_titles()[name])
            (hidden / products.REPORT).write_text(html, encoding="utf-8")
        return folder / products.REPORT


def _placing(surface: Surface) -> tuple[rasterio.Affine, rasterio.CRS]:
    grid = surface.grid
    return rasterio.Affine.from_gdal(*grid.geotransform), rasterio.CRS.from_proj4(grid.frame.proj)


def _write_layer(path: Path, name: str, frame: pd.DataFrame) -> None:
    try:
        pyogrio.write_dataframe(frame, path, name, layer_options={"FID": key_field(frame.columns)})
    except (DataLayerError, DataSourceError) as error:
        raise cannot_write(path.name, error) from error


def _write_raster(path: Path, surface: Surface, title: str) -> None:
    image, (transform, crs) = surface.image(), _placing(surface)
    height, width = image.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, transform, "float32", NO_DATA, compress="deflate"
    ) as raster:
        raster.write(np.where(np.isfinite(image), image, NO_DATA).astype(np.float32), 1)
        raster.set_band_description(1, title)
