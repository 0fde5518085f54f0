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
from scipy import ndimage

from ...base.arrays import Floats
from ...base.text import number, tr
from ...survey.frame import Frame
from ...survey.grid import Surface
from ...survey.survey import Survey
from ..document.figures import BLUE, GREY, VERMILION
from .chart import Window
from .classes import INK, Circles, Classes, Kind, classify, flag_classes
from .panels import PT_PER_MM, draw_area, key, map_panels, outline

SurfaceKind = Kind | Literal["flags"]
Panel = tuple[Surface, str, SurfaceKind]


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
        draw_surface(axes, surface, classes, None if survey is None else survey.boundary)
        _class_key(axes, classes)
        if survey is not None:
            _dots(axes, survey.stations.xy)
    return figure


def draw_surface(
    axes: Any, surface: Surface, classes: Classes, edge: shapely.Geometry | None
) -> None:
    """The cells in their classes. With an `edge`, the outermost reach it and are cut along it."""
    image, (west, east, south, north) = surface.image(), surface.grid.extent_km
    if edge is not None:
        image, pad_km = np.pad(image, 2, constant_values=np.nan), 2 * surface.grid.cell_km
        west, east, south, north = west - pad_km, east + pad_km, south - pad_km, north + pad_km
        inside = np.pad(surface.grid.inside, 2)
        cells, nearest = ndimage.distance_transform_edt(~inside, return_indices=True)
        image = np.where(cells <= 2, image[tuple(nearest)], np.nan)
    colours = np.round(255 * to_rgba_array(classes.colours)).astype(np.uint8)[classes.index(image)]
    colours[np.isnan(image)] = 0
    drawn = axes.imshow(
        colours, extent=(west, east, south, north), aspect="auto", interpolation="nearest", zorder=1
    )
    if edge is not None:
        drawn.set_clip_path(outline(edge), axes.transData)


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
    xy = survey.stations.xy
    circles = Circles.of(values, [(values, 25.4 * axes.transData.transform(xy) / axes.figure.dpi)])
    rows = np.flatnonzero(values > 0)
    rows = rows[np.argsort(-values[rows])]  # Small circles are drawn over large ones.
    fill = to_rgba(BLUE, 0.45)
    areas = (PT_PER_MM * circles.diameter_mm(values[rows])) ** 2
    axes.scatter(*xy[rows].T, s=areas, facecolor=fill, edgecolor=INK, linewidth=0.35, zorder=4)
    entries = {
        number(value): Line2D([], [], ls="", marker="o", ms=size, mfc=fill, mec=INK, mew=0.35)
        for value in reversed(circles.samples)
        for size in [PT_PER_MM * float(circles.diameter_mm(value))]
    }
    for name, chosen, marker, colour in (
        ("0", values == 0, "+", INK),
        ("< 0", values < 0, "v", VERMILION),
    ):
        if chosen.any():
            size = 2.6 * circles.cross_mm
            (entries[name],) = axes.plot(*xy[chosen].T, marker, ms=size, mew=0.45, color=colour)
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
    # A pale rim shows them on the darkest classes too.
    axes.plot(*xy.T, "o", ms=size + 0.6, mew=0, color="white", alpha=0.6, zorder=4)
    axes.plot(*xy.T, "o", ms=size, mew=0, color=INK, alpha=0.75, zorder=4)
