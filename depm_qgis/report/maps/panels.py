"""The base of a report's maps: panels sized for the survey, with land, towns and graticule."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from ...base.text import number, tr
from ...base.units import KM_PER_NMI
from ...survey.polygons import polygons_in
from ..document.figures import GREY, literal
from .chart import ARROW_MM, NorthArrow, Window, hemispheres, latitude_label, longitude_label
from .classes import COAST, GRATICULE, INK, LAND, TOWN
from .towns import GAP_MM, NAME_PT, Name, coastal_towns

FONT_PT = 8
PT_PER_MM = 72 / 25.4
# In inches: the page that a figure may fill, and the room around each map.
_PAGE_WIDTH, _PAGE_HEIGHT, _TALLEST_MAP = 8.4, 7.5, 5.6
_LEFT, _BELOW, _ABOVE, _KEY = 0.62, 0.3, 0.42, 1.25


def map_panels(
    window: Window, titles: Sequence[str], land: shapely.Geometry | None, taken: shapely.Geometry
) -> tuple[Figure, list[Any]]:
    """A map for each title, with room for a key on its right. The scale bar avoids `taken`."""
    count = len(titles)
    columns = max(range(1, count + 1), key=lambda n: _map_width(window, count, n))
    rows, width = math.ceil(count / columns), _map_width(window, count, columns)
    height = width / window.aspect
    cell = np.array([_LEFT + width + _KEY, _BELOW + height + _ABOVE])
    size = cell * (columns, rows)
    figure = Figure(figsize=tuple(size))
    FigureCanvasAgg(figure)
    shore, panels = outline(window.generalised(land, 25.4 * width, 0.01)), []
    corner_of_bar = window.emptiest_corners(taken)[0]
    arrow = window.north_arrow(25.4 * width, taken, but=corner_of_bar)
    furniture = arrow.room, _scale_bar_room(window, corner_of_bar, width)
    names = [] if land is None else coastal_towns().placed(window, 25.4 * width, taken, *furniture)
    for i, title in enumerate(titles):
        corner = cell * (i % columns, rows - 1 - i // columns) + (_LEFT, _BELOW)
        axes = figure.add_axes((*(corner / size), width / size[0], height / size[1]))
        axes.set(xlim=(window.west, window.east), ylim=(window.south, window.north))
        lines = textwrap.wrap(title, int(13 * (width + _KEY)), max_lines=2, placeholder="…")
        title = literal("\n".join(lines))
        # Titles and labels are given their places, which matplotlib is slow to seek.
        axes.set_title(title, loc="left", y=1, fontsize=FONT_PT + 1.5, color=INK)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_label_coords(0, 0)
        axes.add_artist(PathPatch(shore, fc=LAND, ec=COAST, linewidth=0.4, zorder=1.5))
        _graticule(axes, window, 25.4 * width)
        _scale_bar(axes, window, corner_of_bar, width)
        _north_arrow(axes, arrow)
        _towns(axes, names)
        panels.append(axes)
    if names:
        figure.text(1, 0, f"{tr('Towns: GeoNames.')} ", ha="right", va="bottom", size=6, c=GREY)
    return figure, panels


def outline(shape: shapely.Geometry) -> Path:
    """A shape's polygons as one path, with their holes."""
    rings = shapely.get_rings(shapely.normalize(polygons_in(shape)))
    xy, sizes = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
    codes, ends = np.full(len(xy), Path.LINETO), np.cumsum(sizes)
    codes[ends - sizes], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    return Path(xy, codes if len(xy) else None)


def draw_area(axes: Any, shape: shapely.Geometry, **look: Any) -> Any:
    # Not `add_patch`, which walks every vertex to find limits that are set already.
    return axes.add_artist(PathPatch(outline(shape), **{"facecolor": "none", **look}))


def key(axes: Any, handles: Sequence[Any], labels: Sequence[str], **options: Any) -> None:
    """A legend in the room on the map's right."""
    axes.legend(
        handles,
        [literal(textwrap.fill(label, 14)) for label in labels],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=FONT_PT,
        borderaxespad=0.2,
        **{"handlelength": 1.3, "handleheight": 1.3, "handletextpad": 0.5, **options},
    )


def _map_width(window: Window, count: int, columns: int) -> float:
    across = _PAGE_WIDTH / columns - _LEFT - _KEY
    down = min(_PAGE_HEIGHT / math.ceil(count / columns) - _BELOW - _ABOVE, _TALLEST_MAP)
    return min(across, max(down, 2.0) * window.aspect, 5.0)


def _graticule(axes: Any, window: Window, width_mm: float) -> None:
    meridians, parallels = window.graticule(width_mm)
    lines = [*meridians.values(), *parallels.values()]
    axes.add_collection(LineCollection(lines, colors=GRATICULE, linewidths=0.35, zorder=0.6))
    x, y = window.ticks(width_mm)
    minutes = min(window.steps_degrees(width_mm)) < 1
    axes.set_xticks(list(x.values()), [longitude_label(value, minutes=minutes) for value in x])
    axes.set_yticks(list(y.values()), [latitude_label(value, minutes=minutes) for value in y])
    axes.tick_params(labelsize=FONT_PT - 0.5, length=2.5, width=0.6, colors=INK)
    for spine in axes.spines.values():
        spine.set(linewidth=0.7, color=INK, zorder=10)


def _north_arrow(axes: Any, arrow: NorthArrow) -> None:
    turn = Affine2D().rotate_deg(-arrow.turn)
    needle = Path([(0, 0.3), (-0.28, -1), (0, -0.7), (0.28, -1), (0, 0.3)], closed=True)
    letter = TextPath((-0.28, 0.45), hemispheres()[2], size=0.75)
    shape = Path.make_compound_path(needle, letter).transformed(turn)
    size = 0.8 * ARROW_MM * PT_PER_MM
    axes.plot(*arrow.xy, marker=shape, ms=size, mew=0, color=INK, zorder=5)


def _towns(axes: Any, names: Sequence[Name]) -> None:
    axes.plot(*np.reshape([x.xy for x in names], (-1, 2)).T, "s", ms=2, mew=0, c=TOWN, zorder=5)
    for name in names:
        east, north = name.side
        axes.annotate(
            literal(name.text),
            name.xy,
            np.multiply(name.side, GAP_MM * PT_PER_MM),
            textcoords="offset points",
            ha=("center", "left", "right")[east],
            va=("center", "bottom", "top")[north],
            size=NAME_PT,
            color=TOWN,
        )


def _scale_bar_room(window: Window, corner: tuple[int, int], width_in: float) -> shapely.Geometry:
    x, y = (window.west, window.east)[corner[0]], (window.south, window.north)[corner[1]]
    inch = window.width_km / width_in
    length = max(window.scale_bar_nmi * KM_PER_NMI, 0.5 * inch) + 0.15 * inch
    return shapely.box(x - length, y - 0.33 * inch, x + length, y + 0.33 * inch)


def _scale_bar(axes: Any, window: Window, corner: tuple[int, int], width_in: float) -> None:
    east, north = corner
    inch, length = window.width_km / width_in, window.scale_bar_nmi * KM_PER_NMI
    start = window.east - 0.12 * inch - length if east else window.west + 0.12 * inch
    y = window.north - 0.26 * inch if north else window.south + 0.12 * inch
    tick = y + 0.04 * inch
    axes.plot(np.repeat([start, start + length], 2), [tick, y, y, tick], color=INK, linewidth=0.9)
    label = tr("{length} nmi", length=number(window.scale_bar_nmi))
    align = "right" if east else "left"
    axes.text(start + east * length, tick + 0.03 * inch, label, ha=align, fontsize=FONT_PT - 1)
