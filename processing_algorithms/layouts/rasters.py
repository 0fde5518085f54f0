"""The rasters of `report_map`, on one scale."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import warning
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.sources import Raster
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.classes import Kind
from ...depm_qgis.survey.grid import Grid, Surface
from ..framework.inputs import Inputs
from ..layers.entries import Entry
from ..layers.loading import Style
from ..layers.writing import raster_meaning, write_raster
from ..styles.rasters import classified

_CELLS_TO_DRAW, _CELLS_TO_CHECK = 800, 100


@dataclass(frozen=True, eq=False)
class Cells:
    """Points in km at which a raster has values. Another program's has no `size_km` here."""

    xy: Floats
    size_km: float


def raster_entries(
    given: Inputs, rasters: Sequence[tuple[Any, Raster]], window: Window, store: Path
) -> tuple[list[Entry], list[Cells]]:
    """Copy each raster beside `store`: our own as they are, and others resampled to the map.

    QGIS would take a layer on the same file for a model's result, and restyle it. It would also
    leave out the longitudes from 180 to 360, in which ocean data often come.
    """
    meanings = [raster_meaning(layer.source()) for layer, _ in rasters]
    style, entries = _shared_style(given, meanings) if rasters else None, []
    cells = []
    for i, (layer, raster) in enumerate(rasters):
        is_ours = meanings[i][0] is not None and layer.source().lower().endswith(".tif")
        surface = _within(window, raster, _CELLS_TO_CHECK if is_ours else _CELLS_TO_DRAW)
        path = store.with_name(f"{store.stem}_raster_{i + 1}.tif")
        if is_ours:
            shutil.copyfile(layer.source(), path)
        else:
            write_raster(path, surface, layer.name(), style)
        xy = surface.grid.xy[np.isfinite(surface.values)]
        cells.append(Cells(xy[:: 1 if is_ours else 37], _cell_km(path) if is_ours else 0.0))
        entries.append(Entry(path.name, None, layer.name(), style=style))
        given.log.progress(0.6 * (i + 1) / len(rasters))
    return entries, cells


def _cell_km(path: Path) -> float:
    return float(gdal.Open(str(path)).GetGeoTransform()[1]) / 1000


def _within(window: Window, raster: Raster, cells: int) -> Surface:
    grid = Grid.over(window.frame, window.box, max(window.width_km, window.height_km) / cells)
    values = raster(window.frame.to_lonlat(grid.xy))
    if np.isnan(values).all():
        raise InputError(
            tr(
                "Raster “{raster}” has no values within the map. Check its CRS and the extent.",
                raster=raster.name,
            )
        )
    return Surface(grid, values)


def _shared_style(given: Inputs, meanings: Sequence[tuple[Kind | None, str]]) -> Style:
    kinds = set(filter(None, (given.choice("KIND") or kind for kind, _ in meanings)))
    units = set(filter(None, (given.optional_text("UNITS") or units for _, units in meanings)))
    if len(kinds) > 1 or len(units) > 1:
        raise InputError(
            tr(
                "The rasters hold different quantities, which cannot share a scale. Make a map "
                "of each, or else set {kind} and {units}.",
                kind=given.label("KIND"),
                units=given.label("UNITS"),
            )
        )
    style = classified(kinds.pop() if kinds else "density", units.pop() if units else "")
    if not style.units and style.kind != "probability":
        text = tr("The legend has no units. Give them in {units}.", units=given.label("UNITS"))
        given.log.say(warning("legend_without_units", text))
    return style
