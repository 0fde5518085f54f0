"""The report on weekly indices."""

from __future__ import annotations

import numpy as np

from ...base.text import tr
from ...reproduction.weekly.indices import WeeklyIndices
from ..document.figures import BLUE, new_figure
from ..document.parts import Listing, Plot, Report, Section
from .parts import SUBPESCA, label_dates


def indices_report(indices: WeeklyIndices) -> Report:
    results = {
        tr("Weeks with IGS"): int(np.count_nonzero(indices.igs.females)),
        tr("Weeks with IAD"): int(np.count_nonzero(indices.iad.females)),
    }
    caution = tr(
        "IAD counts the spawning of two nights. It is not the daily spawning fraction, and must "
        "not be used to estimate biomass."
    )
    methods = tr(
        "IGS is 100 times the summed gonad weight over the summed gutted weight. IAD is the per "
        "cent of mature females with hydrated oocytes or postovulatory follicles of stages I to "
        "IV (Subpesca 2013). Both have the variance of a ratio of sums, between hauls if these "
        "are given and otherwise between fish. Weeks are ISO weeks, from Monday to Sunday."
    )
    return Report(
        tr("Weekly reproductive indices"),
        [results, _plot(indices), caution],
        [weeks_section(indices)],
        [methods],
        [SUBPESCA],
        indices.notes,
    )


def weeks_section(indices: WeeklyIndices) -> Section:
    headings = {"year": tr("Year"), "week": tr("Week"), "start_date": tr("Monday")}
    for name, title in (("igs", "IGS (%)"), ("iad", "IAD (%)")):
        headings |= {name: title, f"{name}_se": tr("SE"), f"{name}_fish": tr("Fish")}
    return Section(tr("Weeks"), [Listing(indices.table(), headings)])


def _plot(indices: WeeklyIndices) -> Plot:
    both = {"IGS (%)": indices.igs, "IAD (%)": indices.iad}
    shown = {label: index for label, index in both.items() if index.females.any()}
    figure, panels = new_figure(len(shown), height=1 + 1.8 * len(shown), sharex=True)
    mondays = np.array(indices.mondays, dtype="datetime64[D]")
    for axes, (label, index) in zip(panels, shown.items(), strict=True):
        axes.vlines(mondays, index.value - index.se, index.value + index.se, BLUE, linewidth=0.8)
        axes.plot(mondays, index.value, "o-", color=BLUE, markersize=3, linewidth=1)
        axes.set(ylabel=label, ylim=(0, None))
    label_dates(panels[-1], indices.mondays[0], indices.mondays[-1])
    return Plot(figure, tr("Each week’s index, with one standard error on either side."))
