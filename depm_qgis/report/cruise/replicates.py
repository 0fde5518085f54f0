"""The spread of the chosen design's simulated surveys (Claramunt et al. 2007, Figures 23-24)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import LogLocator

from ...base.arrays import Floats
from ...base.table import Table
from ...base.text import number, tr
from ...cruise.simulation.advice import Advice
from ...cruise.simulation.tables import replicates_of
from ..document.figures import BLUE, GREY, VERMILION, new_figure, number_tick
from ..document.parts import Block, Listing, Plot, Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = (0.002, 0.998)


def replicates_section(advice: Advice) -> Section:
    outcome, found = advice.chosen.outcome, replicates_of(advice, advice.chosen)
    truth, means = found["true_mean"], found[outcome.estimator]
    ratios = {
        tr("Egg total / truth"): means / truth,
        tr("Egg production / truth"): found["production_ratio"],
        tr("Biomass / truth"): found["biomass_ratio"],
    }
    ratios = {label: x for label, x in ratios.items() if np.isfinite(x).all()}
    of_means = tr(
        "The true mean density of each field, and the mean that its survey found. In all these "
        "plots the bars at either end take in any values beyond them."
    )
    of_ratios = tr(
        "Each survey's estimate over its own field's truth, on a plain scale and on a logarithmic "
        "one. Without bias the mean (dashed) is 1. With patchy eggs most surveys fall a little "
        "short, and a few far above."
    )
    blocks: list[Block] = [
        _summary({tr("True mean density"): truth, tr("Surveyed mean density"): means, **ratios}),
        Plot(_means_figure(truth, means), of_means),
        Plot(_ratios_figure(ratios), of_ratios),
    ]
    if outcome.group:
        blocks.insert(0, tr("In fields like those of {group}, the worst.", group=outcome.group))
    return Section(tr("The simulated surveys of the chosen design"), blocks)


def _summary(columns: dict[str, Floats]) -> Listing:
    statistics: dict[str, Any] = {
        tr("Mean"): np.mean,
        tr("Median"): np.median,
        tr("Minimum"): np.min,
        tr("Maximum"): np.max,
        tr("SD"): lambda x: x.std(ddof=1),
        tr("CV"): lambda x: x.std(ddof=1) / (x.mean() or np.nan),
    }
    rows = [
        {"name": name, **{label: number(float(of(x)), 3) for label, of in statistics.items()}}
        for name, x in columns.items()
    ]
    caption = tr(
        "The CV of the surveyed means includes the change from field to field. That of a ratio is "
        "the survey's own error. Here each field has one survey; the results above have its egg "
        "total from every start, and are surer."
    )
    return Listing(Table.from_rows(rows), {"name": "", **{x: x for x in statistics}}, caption)


def _means_figure(truth: Floats, means: Floats) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.6, sharex=True, sharey=True)
    edges = _edges(np.append(truth, means))
    _histogram(left, truth, edges, GREY)
    _histogram(right, means, edges, BLUE)
    left.set(xlabel=tr("True mean density"), ylabel=tr("Simulated surveys"))
    right.set(xlabel=tr("Surveyed mean density"))
    return figure


def _ratios_figure(ratios: dict[str, Floats]) -> Figure:
    figure, panels = new_figure(len(ratios), 2, height=0.4 + 2 * len(ratios))
    every = np.concatenate(list(ratios.values()))
    edges = _edges(every), np.exp(_edges(np.log(np.maximum(every, 0.01))))
    for (label, ratio), plain, logs in zip(ratios.items(), panels[::2], panels[1::2], strict=True):
        for axes, own in zip((plain, logs), edges, strict=True):
            _histogram(axes, ratio, own, BLUE)
            axes.axvline(1, color="black", linewidth=0.8)
            axes.axvline(ratio.mean(), color=VERMILION, linestyle="--", linewidth=1.2)
        plain.set(xlabel=label, ylabel=tr("Simulated surveys"))
        logs.set(xlabel=tr("The same, on a logarithmic scale"), xscale="log")
        is_narrow = edges[1][-1] < 4 * edges[1][0]
        ticks = (1, 1.2, 1.5, 2, 3, 4, 5, 6, 7, 8, 9) if is_narrow else (1, 2, 5)
        logs.xaxis.set_major_locator(LogLocator(subs=ticks))
        logs.xaxis.set(major_formatter=number_tick, minor_formatter="")
    return figure


def _edges(values: Floats) -> Floats:
    shown = np.clip(values, *np.quantile(values, _SHOWN))
    return np.histogram_bin_edges(shown, int(np.clip(np.sqrt(len(values)), 8, 36)))


def _histogram(axes: Any, values: Floats, edges: Floats, colour: str) -> None:
    axes.stairs(*np.histogram(np.clip(values, *edges[[0, -1]]), edges), fill=True, color=colour)
