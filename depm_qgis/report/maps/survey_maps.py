"""Maps for the HTML reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...base.arrays import Floats
from ...base.text import number, tr
from ...survey.frame import Frame
from ...survey.grid import Surface
from ...survey.survey import Survey
from ..document.figures import BLUE, GREY, VERMILION
from .chart import Window
from .classes import INK, Circles, Classes, Kind, classify, flag_classes
from .panels import draw_area, key, map_panels, outline

SurfaceKind = Kind | Literal["flags"]
Panel = tuple[Surface, str, SurfaceKind]
_PT_PER_MM = 72 / 25.4


def surface_map(
    surface: Surface,
    label: str,
    survey: Survey | None = None,
    kind: SurfaceKind = "density",
    flags: Mapping[int, str] | None = None,
) -> Figure:
    """A raster in classes, with the survey's land, boundary and stations if it is given."""
    return surface_maps([(surface, label, kind)], survey, flags)


def surface_maps(
    panels: Sequence[Panel],
    survey: Survey | None = None,
    flags: Mapping[int, str] | None = None,
    *,
    shared: bool = False,
    among: Floats | None = None,
) -> Figure:
    """Rasters side by side. `flags` names the values of those whose kind is "flags".

    With `shared`, the panels of one kind have the same classes, and can be compared. Densities take
    their classes from `among`, if it is given, to be compared with other figures.
    """
    titles = [label for _, label, _ in panels]
    if survey is None:
        grid = panels[0][0].grid
        west, east, south, north = grid.extent_km
        window = Window.around(grid.frame, shapely.box(west, south, east, north))
        cells = shapely.multipoints(grid.xy[:: 1 + len(grid.xy) // 2000])
        figure, maps = map_panels(window, titles, None, cells)
    else:
        figure, maps = _survey_panels(survey, titles)
    for axes, (surface, _, kind) in zip(maps, panels, strict=True):
        peers = [other for other, _, its in panels if its == kind] if shared else [surface]
        values = np.concatenate([peer.values for peer in peers])
        classes = _classes(values if among is None or kind != "density" else among, kind, flags)
        image = surface.image()
        colours = np.round(255 * to_rgba_array(classes.colours)).astype(np.uint8)
        colours = colours[classes.index(image)]
        colours[np.isnan(image)] = 0
        axes.imshow(
            colours, extent=surface.grid.extent_km, aspect="auto", interpolation="nearest", zorder=1
        )
        _class_key(axes, classes)
        if survey is not None:
            _dots(axes, survey.stations.xy)
    return figure


def stations_and_tiles(
    survey: Survey, values: Floats, spawning_area: shapely.Geometry, among: Floats | None = None
) -> Figure:
    """Egg densities both ways, side by side. The tiles take their classes from `among`."""
    titles = [survey.measure.with_units(title) for title in (tr("Stations"), tr("Tiles"))]
    figure, (left, right) = _survey_panels(survey, titles)
    _draw_stations(left, survey, values)
    _draw_tiles(right, survey, values, spawning_area, among)
    return figure


def _draw_stations(axes: Any, survey: Survey, values: Floats) -> None:
    circles, xy = Circles.of(values), survey.stations.xy
    rows = np.flatnonzero(values > 0)
    rows = rows[np.argsort(-values[rows])]  # Small circles are drawn over large ones.
    fill = to_rgba(BLUE, 0.45)
    areas = (_PT_PER_MM * circles.diameter_mm(values[rows])) ** 2
    axes.scatter(*xy[rows].T, s=areas, facecolor=fill, edgecolor=INK, linewidth=0.35, zorder=4)
    entries = {
        number(value): Line2D([], [], ls="", marker="o", ms=size, mfc=fill, mec=INK, mew=0.35)
        for value in reversed(circles.samples)
        for size in [_PT_PER_MM * float(circles.diameter_mm(value))]
    }
    for name, chosen, marker, colour in (
        ("0", values == 0, "+", INK),
        ("< 0", values < 0, "v", VERMILION),
    ):
        if chosen.any():
            (entries[name],) = axes.plot(*xy[chosen].T, marker, ms=3.2, mew=0.5, color=colour)
    key(
        axes, list(entries.values()), list(entries), handlelength=2.6, labelspacing=1, borderpad=0.8
    )


def tiles_map(
    survey: Survey, values: Floats, label: str, spawning_area: shapely.Geometry | None = None
) -> Figure:
    """Each station's tile in the colour of its value. Tows at one place show their mean."""
    figure, (axes,) = _survey_panels(survey, [label])
    _draw_tiles(axes, survey, values, spawning_area)
    return figure


def _draw_tiles(
    axes: Any,
    survey: Survey,
    values: Floats,
    spawning_area: shapely.Geometry | None,
    among: Floats | None = None,
) -> None:
    tiles = survey.tiles
    means = np.bincount(tiles.location, values) / np.bincount(tiles.location)
    classes = classify(means if among is None else among, "density")
    colours = to_rgba_array(classes.colours)[classes.index(means)]
    colours[np.isnan(means)] = 0
    paths = [outline(tile) for tile in tiles.polygons]
    axes.add_collection(
        PathCollection(paths, facecolors=colours, edgecolors="white", linewidths=0.2, zorder=1)
    )
    _dots(axes, survey.stations.xy)
    more = {}
    if spawning_area is not None and not spawning_area.is_empty:
        draw_area(axes, spawning_area, edgecolor=BLUE, linewidth=1.1, zorder=3)
        more[tr("Spawning area")] = Patch(facecolor="none", edgecolor=BLUE, linewidth=1.1)
    _class_key(axes, classes, more)


def track_map(
    frame: Frame,
    boundary: shapely.Geometry,
    xy: Floats,
    track: shapely.Geometry | Floats,
    land: shapely.Geometry | None = None,
) -> Figure:
    """Planned stations, and the ship's track as lines or as the points that it joins, in km."""
    if isinstance(track, shapely.Geometry):
        legs = [shapely.get_coordinates(leg) for leg in shapely.get_parts(track)]
    else:
        legs = [np.asarray(track)]
    everything = shapely.GeometryCollection([boundary, shapely.multipoints(np.vstack([xy, *legs]))])
    figure, (axes,) = map_panels(Window.around(frame, everything), [""], land, boundary)
    draw_area(axes, boundary, facecolor=to_rgba(BLUE, 0.07), edgecolor=GREY, linewidth=0.7)
    axes.add_collection(LineCollection(legs, colors=BLUE, linewidths=0.7))
    (dots,) = axes.plot(*xy.T, "o", ms=2.2 if len(xy) < 500 else 1.2, mew=0, color=INK)
    (start,) = axes.plot(*xy[:1].T, "^", ms=6, color=VERMILION, mec="white", mew=0.5)
    handles = [start, dots, Line2D([], [], color=BLUE, linewidth=0.7)]
    key(axes, handles, [tr("First station"), tr("Station"), tr("Track")])
    return figure


def _survey_panels(survey: Survey, titles: Sequence[str]) -> tuple[Figure, list[Any]]:
    shown = shapely.GeometryCollection([survey.boundary, shapely.multipoints(survey.stations.xy)])
    window = Window.around(survey.frame, shown)
    figure, maps = map_panels(window, titles, survey.land, survey.boundary)
    for axes in maps:
        draw_area(axes, survey.boundary, edgecolor=INK, linewidth=0.5, zorder=2)
    return figure, maps


def _classes(values: Floats, kind: SurfaceKind, flags: Mapping[int, str] | None) -> Classes:
    if kind != "flags":
        return classify(values, kind)
    return flag_classes(flags or {0: tr("Within the sampled range"), 1: tr("Extrapolated")})


def _class_key(axes: Any, classes: Classes, more: Mapping[str, Any] | None = None) -> None:
    swatches = [Patch(facecolor=colour, edgecolor=GREY, lw=0.3) for colour in classes.colours]
    handles = [*reversed(swatches), *(more or {}).values()]
    key(axes, handles, [*reversed(classes.labels), *(more or {})], labelspacing=0.25)


def _dots(axes: Any, xy: Floats) -> None:
    """Stations, the smaller the more there are, so that they never hide the map."""
    size = float(np.clip(30 / np.sqrt(len(xy)), 0.5, 2.2))
    axes.plot(*xy.T, "o", ms=size, mew=0, color=INK, alpha=0.75, zorder=4)
