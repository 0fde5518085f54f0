"""An analysis as frames and arrays, and as files."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rasterio
from pyogrio.errors import DataLayerError, DataSourceError

from ..io.storage.files import cannot_write, staged
from ..report.document.html import render
from ..report.document.parts import Report
from ..report.maps.survey_maps import stations_and_tiles
from ..report.whole_survey import survey_report
from ..survey.grid import NO_DATA, Stack
from ..survey.identity import Identity
from ..survey.layers import own_columns
from ..workflow import products
from ..workflow.analysis import Analysis
from ..workflow.folder import ResultsFolder
from .outputs import Outputs, placing


class Results(Outputs):
    """What `analyse` found: its `Outputs`, whose figure is of the stations and tiles, and files.

    >>> stations, _ = depm.example()
    >>> results = depm.analyse(stations.head(80), count="eggs", effort="effort_m2")
    >>> cells, transform, crs = results.rasters["kriging"]
    >>> results.write("results").name
    'report.html'
    """

    def __init__(
        self, analysis: Analysis, crs: Any, settings: Mapping[str, str], survey: Identity
    ) -> None:
        self._analysis, self._settings, self._survey = analysis, settings, survey
        figure = partial(
            stations_and_tiles, analysis.survey, analysis.survey.density, analysis.spawning_area
        )
        found = products.numbers(analysis), products.layers(analysis)
        super().__init__("analyse", *found, crs, analysis.notes, figure, products.rasters(analysis))

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write GeoPackage, GeoTIFFs and report to a `folder`, all or none.

        Returns the path of the report.
        """
        report, titles = (
            survey_report(self._analysis),
            products.raster_titles(self._analysis.survey.measure),
        )
        stale = products.leftovers(self._analysis, Path(folder), (products.PROJECT, products.MAP))
        report = replace(
            report, notes=(*report.notes, *stale), settings=self._settings, survey=self._survey
        )
        rasters = {
            name: Stack(x.grid, {titles[name]: x.values})
            for name, x in products.rasters(self._analysis).items()
        }
        return write_folder(Path(folder), self.layers, rasters, report)


def write_folder(
    folder: Path, frames: Mapping[str, pd.DataFrame], rasters: Mapping[str, Stack], report: Report
) -> Path:
    """All files or none. Returns the path of the report."""
    earlier, html = ResultsFolder(folder, rasters, frames, with_project=False), render(report)
    with staged() as staging, tempfile.TemporaryDirectory() as scratch:
        # Not written in the folder, whose path pyogrio would cut at a `!`.
        hidden, layers = staging.folder(folder), Path(scratch, products.GEOPACKAGE)
        earlier.start_geopackage(layers)
        for name, frame in frames.items():
            _write_layer(layers, name, frame)
        earlier.finish_geopackage(layers)
        shutil.copyfile(layers, hidden / layers.name)
        for name, stack in rasters.items():
            _write_raster(hidden / f"{name}.tif", stack)
        (hidden / products.REPORT).write_text(html, encoding="utf-8")
    return folder / products.REPORT


def _write_layer(path: Path, name: str, frame: pd.DataFrame) -> None:
    """The layer is read back, since GDAL keeps quiet when the disk fills as it closes a file."""
    try:
        pyogrio.write_dataframe(frame, path, name, layer_options=own_columns(frame.columns))
        rows = pyogrio.read_dataframe(path, name, columns=[], fid_as_index=True)
        is_indexed = pyogrio.read_info(path, name)["capabilities"]["fast_spatial_filter"]
    except (DataLayerError, DataSourceError) as error:
        raise cannot_write(path.name, str(error).rpartition("failed: ")[2]) from error
    if len(rows) != len(frame) or (isinstance(frame, gpd.GeoDataFrame) and not is_indexed):
        raise cannot_write(path.name)


def _write_raster(path: Path, stack: Stack) -> None:
    shape, (transform, crs) = (*stack.grid.inside.shape[::-1], len(stack.bands)), placing(stack)
    options = {"compress": "deflate", "interleave": "band"}
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", *shape, crs, transform, "float32", NO_DATA, **options) as raster:
            image = stack.image()
            raster.write(np.where(np.isfinite(image), image, NO_DATA))
            raster.descriptions = tuple(stack.bands)
        path.write_bytes(memory.read())
