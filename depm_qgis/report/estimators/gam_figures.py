"""Figures of a GAM's terms, its residuals and its rivals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...base.arrays import Floats
from ...base.table import Table
from ...base.text import tr
from ...estimators.gam.checks import Checks
from ...stats.gam.summary import Effect
from ..document.figures import BLUE, GREY, VERMILION, literal, new_figure, number_tick


def effects_figure(effects: Sequence[Effect], effect_label: str) -> Figure:
    """A panel for each covariate, on one scale, with a tick for each station."""
    columns = min(len(effects), 3)
    rows = -(-len(effects) // columns)
    figure, panels = new_figure(
        rows, columns, height=2.9 * rows, width=min(7.5, 4.5 * columns), sharey=True
    )
    for axes, effect in zip(panels, effects, strict=False):
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_xlabel(literal(effect.name))
        if effect.levels:
            _levels(axes, effect)
            continue
        axes.fill_between(effect.at, effect.low, effect.high, color=BLUE, alpha=0.18, linewidth=0)
        axes.plot(effect.at, effect.value, color=BLUE)
        ticks = np.unique(effect.sampled)
        along = axes.get_xaxis_transform()
        axes.vlines(ticks, 0, 0.03, transform=along, color="black", linewidth=0.4)
    for axes in panels[len(effects) :]:
        axes.set_visible(False)
    for axes in panels[::columns]:
        axes.set_ylabel(effect_label)
    return figure


def _levels(axes: Any, effect: Effect) -> None:
    places, names = np.arange(len(effect.levels)), [literal(x[:20]) for x in effect.levels]
    axes.vlines(places, effect.low, effect.high, color=BLUE, alpha=0.4, linewidth=3)
    axes.plot(places, effect.value, "o", color=BLUE, ms=4)
    axes.set_xticks(places, names, rotation=90 if sum(map(len, names)) > 20 else 0)
    axes.set_xlim(-0.5, len(places) - 0.5)


def residuals_figure(checks: Checks, observed: Floats, fitted: Floats) -> Figure:
    figure, (against, spread, normal, variogram) = new_figure(2, 2, height=6)
    dots = {"s": 9, "color": BLUE, "alpha": 0.5, "linewidth": 0}
    top = 1.3 * max(observed.max(), fitted.max()) if observed.max() > 1 else 1.03
    against.plot([0, top], [0, top], color=GREY, linewidth=0.8)
    against.scatter(fitted, observed, **dots)
    against.set(xlabel=tr("Fitted"), ylabel=tr("Observed"))
    spread.axhline(0, color=GREY, linewidth=0.8)
    spread.scatter(fitted, checks.residuals, **dots)
    spread.set(xlabel=tr("Fitted"), ylabel=tr("Residual"))
    if top > 20:
        for scale in (against.set_xscale, against.set_yscale, spread.set_xscale):
            scale("symlog", linthresh=1, linscale=0.5)
        for axis in (against.xaxis, against.yaxis, spread.xaxis):
            axis.set_major_formatter(number_tick)
        against.set(xlim=(-0.2, top), ylim=(-0.2, top))
        spread.set_xlim(-0.2, top)
    normal.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    normal.scatter(checks.normal_scores, checks.residuals, **dots)
    normal.set(xlabel=tr("Normal score"), ylabel=tr("Residual"))
    _residual_variogram(variogram, checks)
    return figure


def comparison_figure(table: Table, labels: Sequence[str]) -> Figure:
    """Each model's held-out deviance, with the standard error of its distance from the best."""
    figure, (axes,) = new_figure(height=1.1 + 0.38 * len(table))
    scores, errors = table.numbers("held_out_deviance"), table.numbers("held_out_excess_se")
    axes.axvline(scores.min(), color=GREY, linewidth=0.8)
    for row, chosen in enumerate(table.numbers("chosen")):
        colour = VERMILION if chosen else BLUE
        axes.errorbar(scores[row], row, xerr=errors[row], fmt="o", color=colour, capsize=3)
    axes.set_yticks(range(len(table)), [literal(label) for label in labels])
    axes.set(xlabel=tr("Held-out deviance (lower is better)"), ylim=(len(table) - 0.5, -0.5))
    return figure


def _residual_variogram(axes: Any, checks: Checks) -> None:
    if (lags := checks.variogram) is None or not len(lags):
        axes.set_visible(False)
        return
    axes.axhline(checks.residual_variance, color=GREY, linewidth=0.8)
    sizes = 8 + 40 * lags.pairs / lags.pairs.max()
    axes.scatter(lags.distance_km, lags.semivariance, s=sizes, color=BLUE, linewidth=0)
    top = 1.2 * lags.semivariance.max(initial=checks.residual_variance) or 1
    axes.set(xlabel=tr("Distance (km)"), ylabel=tr("Semivariance of residuals"))
    axes.set(xlim=(0, None), ylim=(0, top))
