"""The report on egg production by half-day intervals."""

from __future__ import annotations

import numpy as np

from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ...eggs.half_day.model import FITTED, IntervalFit
from ...io.eggs.half_day import INTERVAL_H
from ..biomass import SANTANDER
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Block, Listing, Plot, Report, Section


def interval_report(fit: IntervalFit) -> Report:
    facts = {
        tr("Daily egg production (eggs/day)"): fit.production.total,
        tr("Mortality Z (per day)"): fit.production.z,
    }
    headings = {
        "category": tr("Category"),
        "staged_eggs": tr("Staged eggs"),
        "total_eggs": tr("With disintegrated and inshore eggs"),
        "fitted_eggs": tr("Fitted"),
    }
    method = tr(
        "Eggs are classed in half-day age categories, and raised to the area of each region. "
        "Disintegrated eggs are shared within their half-day, and inshore eggs over all "
        "categories. The totals of A1, A2, B1 and B2 are fitted by least squares with an "
        "exponential decay that is averaged over each half-day (Santander et al. 1984)."
    )
    results: list[Block] = [facts, *([_curve(fit)] if fit.production.total.value else [])]
    categories = Section(tr("Age categories"), [Listing(fit.category_table(), headings)])
    title = tr("Egg production by half-day intervals")
    return Report(title, results, [categories], [method], [SANTANDER])


def _curve(fit: IntervalFit) -> Plot:
    table, production = fit.category_table(), fit.production
    middle, used = table.numbers("from_age_h") + INTERVAL_H / 2, np.isin(table["category"], FITTED)
    figure, (axes,) = new_figure()
    colours = np.where(used, BLUE, GREY)
    bars = axes.bar(middle, table.numbers("total_eggs"), INTERVAL_H - 0.4, color=colours, alpha=0.6)
    axes.bar_label(bars, table.cells("category"), size=9)
    age_h = np.linspace(0, middle[used].max() + INTERVAL_H / 2)
    axes.plot(age_h, fit.stock(age_h / HOURS_PER_DAY), color=VERMILION)
    axes.plot(0, production.total.value, "o", color=VERMILION)
    axes.set(xlabel=tr("Age (hours since the spawning peak)"), ylabel=tr("Eggs in the sea"))
    caption = tr("The curve is fitted to the blue categories. Its start is the daily production.")
    return Plot(figure, caption)
