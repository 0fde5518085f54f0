"""A series over time: its totals, its biomass, and where its eggs lay."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.text import number, tr
from ...eggs.production.summary import UNKNOWN, whole_survey
from ...workflow.series.analysis import Series
from ..document.figures import BLUE, COLOURS, GREY, literal, new_figure

_MOST_TICKS = 16


def totals_figure(series: Series) -> Figure:
    figure, (axes,) = new_figure(height=3.9)
    kinds, x = series.estimators, _positions(series)
    gap = np.diff(np.sort(x)).min() if len(x) > 1 else 1
    for i, kind in enumerate(kinds):
        totals = [
            y.maps[kind.name].total if kind.name in y.maps else UNKNOWN for y in series.results
        ]
        shift = 0.16 * gap * (i - (len(kinds) - 1) / 2)
        _draw(axes, series, x + shift, totals, COLOURS[i], joined=kind is series.mapped)
    keys = {
        y.titles().alone: _marker(colour, colour) for y, colour in zip(kinds, COLOURS, strict=False)
    }
    if any(result.is_incomplete for result in series.results):
        keys[tr("Much water unsampled")] = _marker(GREY, "white")
    above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
    axes.legend(keys.values(), keys, **above, ncols=len(keys), frameon=False, fontsize=9)
    _finish(axes, series, series.measure.total)
    return figure


def spawning_figure(series: Series) -> Figure:
    wholes = [whole_survey(x.production) if x.production else None for x in series.results]
    tonnes = [x.biomass.total.tonnes if x.biomass else UNKNOWN for x in series.results]
    panels = {
        tr("Spawning biomass (t)"): tonnes,
        tr("Daily egg production (eggs/day)"): [x.total if x else UNKNOWN for x in wholes],
        tr("P0 (eggs/m²/day)"): [x.p0 if x else UNKNOWN for x in wholes],
        tr("Mortality Z (per day)"): [x.z if x else UNKNOWN for x in wholes],
    }
    known = {label: x for label, x in panels.items() if any(math.isfinite(y.value) for y in x)}
    figure, rows = new_figure(len(known), 1, height=0.6 + 2.3 * len(known), sharex=True)
    for axes, (label, estimates) in zip(rows, known.items(), strict=True):
        _draw(axes, series, _positions(series), estimates, BLUE)
        _finish(axes, series, label)
    return figure


def distribution_figure(series: Series) -> Figure:
    results, frame = series.results, series.water.frame
    centres = [x.distribution.centre if x.distribution else (np.nan, np.nan) for x in results]
    longitude, latitude = frame.to_lonlat(np.array(centres), wrap=False).T
    panels = {
        tr("Spawning area (km²)"): [x.spawning_area.area for x in results],
        tr("Centre's latitude"): latitude,
        tr("Centre's longitude"): longitude,
    }
    figure, rows = new_figure(3, 1, height=6, sharex=True)
    for axes, (label, values) in zip(rows, panels.items(), strict=True):
        _draw(axes, series, _positions(series), list(map(Estimate, values)), BLUE)
        _finish(axes, series, label, from_zero=axes is rows[0])
    rows[0].axhline(series.water.boundary.area, color=GREY, linewidth=0.8, linestyle="--")
    rows[0].set_ylim(top=1.08 * series.water.boundary.area)
    return figure


def _positions(series: Series) -> Floats:
    """Years lie on a scale of time. Other groups are evenly spaced, with gaps for failed ones."""
    if series.timeline.step == "year":
        return np.array([x.group.year for x in series.results], dtype=float)
    return np.flatnonzero([x.name not in series.failures for x in series.request.groups]) * 1.0


def _draw(
    axes: Any,
    series: Series,
    x: Floats,
    estimates: Sequence[Estimate],
    colour: str,
    *,
    joined: bool = True,
) -> None:
    value, low, high = np.array([(y.value, y.low, y.high) for y in estimates]).T
    size = float(np.clip(40 / math.sqrt(len(x)), 2, 5.5))
    axes.vlines(x, low, high, color=colour, linewidth=size / 5, alpha=0.7)
    if joined and series.timeline.step != "day":  # Groups of one month are not one after another.
        outer = [result.group.labels[:-1] for result in series.results]
        breaks = [i for i in range(1, len(x)) if outer[i] != outer[i - 1]]  # As between years.
        line = np.insert([x, value], breaks, np.nan, axis=1)
        axes.plot(*line, color=colour, linewidth=0.8, alpha=0.6)
    fills = ["white" if result.is_incomplete else colour for result in series.results]
    axes.scatter(x, value, size**2, fills, edgecolors=colour, linewidths=1, zorder=3, clip_on=False)


def _marker(colour: str, fill: str) -> Line2D:
    return Line2D([], [], linestyle="", marker="o", color=colour, markerfacecolor=fill)


def _finish(axes: Any, series: Series, label: str, *, from_zero: bool = True) -> None:
    axes.set_ylabel(label, fontsize=9)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: number(y, 3 if from_zero else 5)))
    if from_zero:
        axes.set_ylim(bottom=min(axes.dataLim.y0, 0))
    if series.timeline.step == "year":
        axes.xaxis.set_major_locator(
            MaxNLocator(10, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        )
        axes.xaxis.set_major_formatter("{x:.0f}")
        return
    names = [literal(group.name[:30]) for group in series.request.groups]
    ticks = range(0, len(names), 1 + (len(names) - 1) // _MOST_TICKS)
    slanted = {"rotation": 45, "ha": "right"} if max(map(len, names)) * len(ticks) > 60 else {}
    axes.set_xticks(ticks, [names[i] for i in ticks], **slanted)
