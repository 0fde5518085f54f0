"""What `report_map` was given, as the plan of a map. Safe in a worker thread."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.report.maps import isobaths, isotherms
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.levels import read_levels
from ...depm_qgis.survey.polygons import dissolve
from ...depm_qgis.survey.stations import Stations
from .. import styles
from ..framework.inputs import Inputs
from ..layers.entries import Entry
from ..layers.sampling import open_raster
from .basemap import write_areas, write_basemap, write_features
from .options import read_paper, read_towns
from .rasters import Cells, raster_entries
from .report_layout import MapPlan, Panel, check_panels, likely_width_mm
from .stations import group_title, read_groups, station_entries
from .window import read_window


def plan_map(given: Inputs, store: Path) -> MapPlan:
    """Write the map's vector layers to the GeoPackage `store`, and say what goes where."""
    layers = given.layers_of("RASTERS") if given.has("RASTERS") else []
    check_panels(len(layers))
    opened = [open_raster(layer, given.log, smooth=False) for layer in layers]
    window = read_window(given, layers)
    breaks, paper = _levels(given, "BREAKS"), read_paper(given)
    if breaks:
        given.require("RASTERS")
    rasters, cells = raster_entries(given, list(zip(layers, opened, strict=True)), window, store)
    land = given.land(window.frame, window.box, dissolve)
    given.log.progress(0.7)
    groups = read_groups(given, window)
    boundary = given.area("BOUNDARY", window.frame)[1] if given.has("BOUNDARY") else None
    common = [*_boundary(boundary, window, store), *_isobaths(given, window, land, store)]
    overlays = _overlays(given, groups, window, land, store, over_raster=bool(rasters))
    panels = _panels(rasters, overlays, given)
    width_mm = likely_width_mm(len(panels), window, paper)
    data = _covered(window, groups, cells, boundary, land)
    base = write_basemap(
        store,
        window,
        width_mm,
        window.generalised(land, width_mm, 0.25),
        data,
        edge=boundary if _ends_at(cells, boundary) else None,
        towns=read_towns(given),
    )
    return MapPlan(
        given.optional_text("TITLE") or "",
        window,
        [replace(panel, entries=[*panel.entries, *common]) for panel in panels],
        base,
        legend=given.optional_text("LEGEND") or "",
        credit="" if given.has("LAND") else tr("Coast: GSHHG."),
        breaks=breaks,
        paper=paper,
    )


def _levels(given: Inputs, name: str) -> list[float]:
    return read_levels(given.text(name), given.label(name)) if given.has(name) else []


def _covered(
    window: Window,
    groups: Mapping[str, Stations],
    cells: Sequence[Cells],
    boundary: shapely.Geometry | None,
    land: shapely.Geometry,
) -> shapely.Geometry:
    """Roughly the water that shows anything, which names keep off."""
    step = max(window.width_km, window.height_km) / 100
    xy = np.vstack([np.empty((0, 2)), *(x.xy for x in groups.values()), *(x.xy for x in cells)])
    shapely.prepare(land)
    xy = np.unique(np.round(xy[~shapely.intersects_xy(land, *xy.T)] / step), axis=0) * step
    squares = shapely.box(*(xy - 0.51 * step).T, *(xy + 0.51 * step).T)
    return shapely.union_all([boundary, *squares])


def _ends_at(cells: Sequence[Cells], boundary: shapely.Geometry | None) -> bool:
    """Whether there are rasters, and nothing but their cells' corners passes the boundary."""
    shapely.prepare(boundary)
    return bool(cells) and all(
        shapely.dwithin(boundary, shapely.points(x.xy), x.size_km).all() for x in cells
    )


def _overlays(
    given: Inputs,
    groups: Mapping[str, Stations],
    window: Window,
    land: shapely.Geometry,
    store: Path,
    over_raster: bool,
) -> dict[str, list[Entry]]:
    """The stations and the isotherms of each group."""
    dots = station_entries(given, groups, store, over_raster=over_raster)
    if given.has("TEMPERATURE_RASTER"):
        _refuse_both(given, "TEMPERATURE", "TEMPERATURE_RASTER")
        raster = open_raster(given.layer("TEMPERATURE_RASTER"), given.log)
        fields = dict.fromkeys(groups or [""], isotherms.from_raster(window, raster))
    elif field := given.optional_text("TEMPERATURE"):
        fields = {
            name: isotherms.from_stations(window, x.xy, x.table.numbers(field))
            for name, x in groups.items()
        }
    else:
        return {name: [entry] for name, entry in dots.items()}
    levels = _levels(given, "ISOTHERMS") or isotherms.round_levels(list(fields.values()))
    style, overlays = styles.isotherms("label"), {}
    for i, (name, temperatures) in enumerate(fields.items(), 1):
        lines, notes = isotherms.contoured(window, temperatures, levels, land)
        given.log.say(*notes)
        overlays[name] = [dots[name]] if dots else []
        if len(lines.table):
            write_features(store, f"isotherms_{i}", lines)
            overlays[name].append(Entry(store.name, f"isotherms_{i}", tr("Isotherms"), style=style))
    return overlays


def _refuse_both(given: Inputs, *names: str) -> None:
    if all(map(given.has, names)):
        labels = listing(map(given.label, names))
        raise InputError(tr("Give only one of {parameters}.", parameters=labels))


def _boundary(boundary: shapely.Geometry | None, window: Window, store: Path) -> list[Entry]:
    if boundary is None:
        return []
    write_areas(store, "boundary", window.frame, boundary)
    return [Entry(store.name, "boundary", tr("Survey boundary"), style=styles.boundary())]


def _isobaths(given: Inputs, window: Window, land: shapely.Geometry, store: Path) -> list[Entry]:
    _refuse_both(given, "ISOBATHS", "DEPTH_RASTER")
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


def _panels(
    rasters: Sequence[Entry], overlays: dict[str, list[Entry]], given: Inputs
) -> list[Panel]:
    """A panel for each raster, or else for each group of stations."""
    names = [group_title(given.optional_text("GROUP"), name) for name in overlays]
    captions = _captions(given, [x.title for x in rasters] or names or [""])
    if not rasters:
        stacks = list(overlays.values()) or [[]]
    elif given.has("GROUP"):
        groups = [_group_named_in(caption, list(overlays), given) for caption in captions]
        stacks = [[x, *overlays[group]] for x, group in zip(rasters, groups, strict=True)]
    else:
        stacks = [[raster, *overlays.get("", ())] for raster in rasters]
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
