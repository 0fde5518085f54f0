"""What `report_map` was given, as the plan of a map. Safe in a worker thread."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.limits import check_limit
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.report.maps import isobaths
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.polygons import dissolve
from .. import styles
from ..framework.inputs import Inputs
from ..layers.entries import Entry
from ..layers.sampling import open_raster
from .basemap import write_areas, write_basemap, write_features
from .rasters import raster_entries
from .report_layout import MapPlan, Panel
from .window import read_window

MAX_PANELS = 12


def plan_map(given: Inputs, store: Path) -> MapPlan:
    """Write the map's vector layers to the GeoPackage `store`, and say what goes where."""
    layers = given.layers_of("RASTERS") if given.has("RASTERS") else []
    _check_panels(len(layers))
    opened = [open_raster(layer, given.log, smooth=False) for layer in layers]
    window = read_window(given, layers)
    rasters = raster_entries(given, list(zip(layers, opened, strict=True)), window, store)
    land = given.land(window.frame, window.box, dissolve)
    coast, locator = write_basemap(store, window, land)
    given.log.progress(0.7)
    common = [*_boundary(given, window, store), *_isobaths(given, window, land, store)]
    panels = _panels(rasters, _stations(given, window, store, over_raster=bool(rasters)), given)
    return MapPlan(
        given.optional_text("TITLE") or "",
        window,
        [replace(panel, entries=[*panel.entries, *common]) for panel in panels],
        replace(coast, group=""),
        replace(locator, group=""),
        legend=given.optional_text("LEGEND") or "",
        credit="" if given.has("LAND") else tr("Coast: GSHHG."),
    )


def _check_panels(count: int) -> None:
    check_limit(count, MAX_PANELS, tr("maps side by side"), tr("Make several figures."))


def _stations(given: Inputs, window: Window, store: Path, over_raster: bool) -> dict[str, Entry]:
    """The stations of each group, or all of them under an empty name."""
    if not given.has("STATIONS"):
        if given.has("VALUE") or given.has("GROUP"):
            given.require("STATIONS")
        return {}
    stations = given.stations(frame=window.frame)
    if given.has("VALUE"):
        stations = stations.reading(given.text("VALUE"))
    given.log.say(*stations.notes)
    groups = stations.groups(given.text("GROUP")) if given.has("GROUP") else {}
    _check_panels(len(groups))
    table, style = Table({"row": stations.table.row_numbers}), styles.stations()
    if given.has("VALUE"):
        values = stations.table.numbers(given.text("VALUE"))
        table = table.plus(value=values)
        units = given.text("VALUE_UNITS")
        style = styles.stations("value", units, hollow=over_raster, among=values)
    entries = {}
    for i, (name, rows) in enumerate((groups or {"": np.ones(len(table), dtype=bool)}).items()):
        layer, points = f"stations_{i + 1}", shapely.points(stations.xy[rows])
        write_features(store, layer, Features(window.frame, "point", points, table.take(rows)))
        entries[name] = Entry(store.name, layer, tr("Stations"), style=style)
    return entries


def _boundary(given: Inputs, window: Window, store: Path) -> list[Entry]:
    if not given.has("BOUNDARY"):
        return []
    write_areas(store, "boundary", window.frame, given.area("BOUNDARY", window.frame)[1])
    return [Entry(store.name, "boundary", tr("Survey boundary"), style=styles.boundary())]


def _isobaths(given: Inputs, window: Window, land: shapely.Geometry, store: Path) -> list[Entry]:
    if given.has("ISOBATHS") and given.has("DEPTH_RASTER"):
        names = listing(map(given.label, ("ISOBATHS", "DEPTH_RASTER")))
        raise InputError(tr("Give only one of {parameters}.", parameters=names))
    if given.has("ISOBATHS"):
        table, shapes = given.features("ISOBATHS")
        field = given.optional_text("ISOBATH_LABEL")
        labels = list(table.labels(field)) if field else [""] * len(table)
        lines, notes = isobaths.clipped(window, shapes, labels)
    elif given.has("DEPTH_RASTER"):
        depths = isobaths.read_depths(given.text("DEPTHS"))
        raster = open_raster(given.layer("DEPTH_RASTER"), given.log)
        lines, notes = isobaths.contoured(window, raster, depths, land)
    else:
        return []
    given.log.say(*notes)
    if len(lines.table) == 0:
        return []
    write_features(store, "isobaths", lines)
    return [Entry(store.name, "isobaths", tr("Isobaths"), style=styles.isobaths("label"))]


def _panels(rasters: Sequence[Entry], stations: dict[str, Entry], given: Inputs) -> list[Panel]:
    """A panel for each raster, or else for each group of stations."""
    captions = _captions(given, [x.title for x in rasters] or list(stations) or [""])
    if not rasters:
        stacks = [[entry] for entry in stations.values()] or [[]]
    elif given.has("GROUP"):
        groups = [_group_named_in(caption, list(stations), given) for caption in captions]
        stacks = [[x, stations[group]] for x, group in zip(rasters, groups, strict=True)]
    else:
        stacks = [[raster, *stations.values()] for raster in rasters]
    if len(rasters) == 1 and not given.has("CAPTIONS"):
        captions = [""]
    return [Panel(*pair) for pair in zip(captions, stacks, strict=True)]


def _captions(given: Inputs, names: list[str]) -> list[str]:
    if not given.has("CAPTIONS"):
        return names
    captions = [caption.strip() for caption in given.text("CAPTIONS").split(";")]
    if len(captions) != len(names):
        raise InputError(
            tr(
                "{parameter} has {captions} captions for {maps} maps. Part them with semicolons.",
                parameter=given.label("CAPTIONS"),
                captions=len(captions),
                maps=len(names),
            )
        )
    return captions


def _group_named_in(caption: str, groups: list[str], given: Inputs) -> str:
    """By name and never by order, which could put one year's stations on another's map."""
    word = r"(?<![^\W_]){}(?![^\W_])"
    found = [x for x in groups if re.search(word.format(re.escape(x)), caption, re.IGNORECASE)]
    if len(found) != 1:
        raise InputError(
            tr(
                "Which stations belong on the map “{caption}”? Its name must hold exactly one of: "
                "{groups}. Rename the raster, or give {parameter}.",
                caption=caption,
                groups=listing(groups),
                parameter=given.label("CAPTIONS"),
            )
        )
    return found[0]
