"""The report of the minimum number of stations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...base.text import percent, tr
from ...cruise.planning.minimum import MinimumStations
from ..document.figures import BLUE, GREY, VERMILION, new_figure, number_tick
from ..document.parts import Block, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def minimum_report(needed: MinimumStations) -> Report:
    facts: dict[str, str | float] = {
        tr("Relative error wanted"): "±" + percent(needed.relative_error, 0),
        tr("CV that gives it"): percent(needed.cv),
        tr("Stations by normal theory"): needed.normal,
        tr("Stations by the negative binomial"): needed.negative_binomial,
    }
    method = tr(
        "With m the mean count in a tow and D the relative error, normal theory needs "
        "(t/D)² s²/m² stations, and the negative binomial (t/D)² (1/m + 1/k). From a survey, k is "
        "fitted by maximum likelihood. Both take stations to be placed at random; a regular "
        "survey of a field with spatial structure usually needs fewer."
    )
    title = tr("Minimum number of stations")
    return Report(title, [facts], [minimum_section(needed)], [method], [CLARAMUNT])


def minimum_section(needed: MinimumStations) -> Section:
    headings = {
        **({"group": tr("Group")} if needed.catches[0].group else {}),
        "stations": tr("Stations made"),
        "mean": tr("Mean count"),
        "sd": tr("SD"),
        "k": "k",
        "n_normal": tr("Needed: normal theory"),
        "n_negbin": tr("Needed: negative binomial"),
    }
    caption = tr("Halving the error takes four times the stations. Each group has its own lines.")
    blocks: list[Block] = [Listing(needed.table(), headings), Plot(_curves(needed), caption)]
    return Section(tr("Stations needed"), blocks)


def _curves(needed: MinimumStations) -> Figure:
    figure, (axes,) = new_figure()
    errors = needed.relative_error * np.geomspace(0.4, 2, 40)
    for i, catches in enumerate(needed.catches):
        for formula, colour, label in (
            (catches.by_normal_theory, BLUE, tr("Normal theory")),
            (catches.by_negative_binomial, VERMILION, tr("Negative binomial")),
        ):
            stations = np.array([formula(error / needed.t) for error in errors])
            if np.isfinite(stations).all():
                axes.plot(100 * errors, stations, color=colour, label=None if i else label)
    axes.axvline(100 * needed.relative_error, color=GREY, linestyle="--", label=tr("Wanted"))
    axes.set(xlabel=tr("Relative error (±%)"), ylabel=tr("Stations"), ylim=(0, None))
    axes.yaxis.set_major_formatter(number_tick)
    axes.legend(frameon=False)
    return figure
