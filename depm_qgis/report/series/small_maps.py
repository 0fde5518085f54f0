"""A small map of each group, all on one scale of colours."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch

from ...base.text import tr
from ...survey.grid import Surface
from ...workflow.series.analysis import Series
from ...workflow.series.group import GroupResult
from ..document.figures import GREY, literal
from ..maps.chart import Window
from ..maps.classes import COAST, INK, LAND, Classes, classify
from ..maps.panels import FONT_PT, outline

# In inches.
_WIDTH, _KEY, _TITLE, _GAP = 6.9, 1.3, 0.24, 0.06
_TALLEST_MAP, _TALLEST_FIGURE = 2.6, 8.6
_MOST_COLUMNS = 6
_HATCH = "////"


def small_maps(series: Series) -> Iterator[Figure]:
    """As many figures as the groups need."""
    water, name = series.water, series.mapped.name
    results = [result for result in series.results if name in result.maps]
    window = Window.around(water.frame, water.boundary)
    columns = _columns(results, window)
    width, count = _width(columns, window), columns * _rows(columns, window)
    classes = classify(series.mapped_densities, "density")
    land = shapely.clip_by_rect(water.land, *window.box.buffer(window.width_km / 50).bounds)
    shore, edge = (
        outline(x.simplify(window.width_km / width / 200)) for x in (land, water.boundary)
    )
    for first in range(0, len(results), count):
        shown = results[first : first + count]
        figure, maps = _panels(len(shown), columns, width, window)
        for axes, result in zip(maps, shown, strict=True):
            axes.add_artist(PathPatch(shore, fc=LAND, ec=COAST, linewidth=0.3, zorder=0.5))
            axes.add_artist(PathPatch(edge, fc="none", ec=INK, linewidth=0.3, zorder=2))
            _draw(axes, series, result, classes, width)
        _key(figure, series, shown, classes)
        yield figure


def _columns(results: Sequence[GroupResult], window: Window) -> int:
    """A row for each year, if each has the same periods; else the fewest that fill one figure."""
    sizes = set(Counter(result.group.labels[:-1] for result in results).values())
    if len(sizes) == 1 and 3 <= min(sizes) <= _MOST_COLUMNS:
        return min(sizes)
    fitting = (n for n in range(2, _MOST_COLUMNS) if n * _rows(n, window) >= len(results))
    return min(next(fitting, _MOST_COLUMNS), len(results))


def _width(columns: int, window: Window) -> float:
    return min(_WIDTH / columns - _GAP, _TALLEST_MAP * window.aspect)


def _rows(columns: int, window: Window) -> int:
    return int(_TALLEST_FIGURE / (_width(columns, window) / window.aspect + _TITLE))


def _panels(count: int, columns: int, width: float, window: Window) -> tuple[Figure, list[Any]]:
    shape, rows = np.array([width, width / window.aspect]), math.ceil(count / columns)
    cell = np.add(shape, (_GAP, _TITLE))
    size = np.maximum(cell * (columns, rows) + (_KEY + _GAP, _GAP), (0, 2.6))
    figure, maps = Figure(figsize=tuple(size)), []
    FigureCanvasAgg(figure)
    for row, column in (divmod(i, columns) for i in range(count)):
        corner = np.array([_GAP + column * cell[0], size[1] - (row + 1) * cell[1]])
        axes = figure.add_axes((*(corner / size), *(shape / size)), xticks=[], yticks=[])
        axes.set(xlim=(window.west, window.east), ylim=(window.south, window.north))
        axes.spines[:].set_linewidth(0.5)
        axes.spines[:].set_color(GREY)
        maps.append(axes)
    return figure, maps


def _draw(axes: Any, series: Series, result: GroupResult, classes: Classes, width: float) -> None:
    grid, name, most = series.water.grid, result.group.name, int(14 * width)
    title = name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
    axes.set_title(literal(title), loc="left", y=1, pad=3, fontsize=FONT_PT + 0.5, color=INK)
    image = Surface(grid, result.maps[series.mapped.name].cells).image()
    colours = np.round(255 * to_rgba_array(classes.colours)).astype(np.uint8)[classes.index(image)]
    colours[np.isnan(image)] = 0
    axes.imshow(colours, extent=grid.extent_km, aspect="auto", interpolation="nearest", zorder=1)
    if result.unsampled.any():
        gaps = outline(grid.shape_of(result.unsampled))
        axes.add_artist(PathPatch(gaps, fc="none", ec=INK, linewidth=0, hatch=_HATCH, zorder=3))
    xy = shapely.get_coordinates(result.stations.geometries)
    size = float(np.clip(7 * width / math.sqrt(len(xy)), 0.5, 1.6))
    axes.plot(*xy.T, "o", ms=size, mew=0, color=INK, zorder=4)


def _key(figure: Figure, series: Series, shown: Sequence[GroupResult], classes: Classes) -> None:
    swatches = [Patch(facecolor=colour, edgecolor=GREY, lw=0.3) for colour in classes.colours]
    keys = dict(zip(classes.labels[::-1], swatches[::-1], strict=True))
    if any(result.unsampled.any() for result in shown):
        keys[textwrap.fill(tr("Unsampled"), 12)] = Patch(fc="none", ec=INK, lw=0, hatch=_HATCH)
    figure.legend(
        keys.values(),
        keys,
        loc="upper left",
        bbox_to_anchor=(1 - _KEY / figure.get_figwidth(), 1),
        title=series.measure.units,
        title_fontsize=FONT_PT + 0.5,
        frameon=False,
        fontsize=FONT_PT,
        labelspacing=0.25,
        handlelength=1.3,
        handleheight=1.3,
    )
