"""The report on seasons from a cumulative index."""

from __future__ import annotations

import numpy as np

from ...base.text import tr
from ...reproduction.weekly.cumulative import CumulativeSeasons
from ..document.figures import BLUE, GREY, new_figure
from ..document.parts import Block, Listing, Plot, Report, Section
from . import parts


def cumulative_report(seasons: CumulativeSeasons) -> Report:
    results = {
        tr("Mean start, t25 (week of the biological year)"): seasons.mean_time(0.25),
        tr("Mean peak, t50"): seasons.mean_time(0.5),
        tr("Mean end, t75"): seasons.mean_time(0.75),
        tr("Mean duration (weeks)"): seasons.mean_duration_weeks,
        tr("Years"): len(seasons.years),
    }
    origin = tr("Week 1 of the biological year is calendar week {week}.", week=seasons.first_week)
    methods = tr(
        "The weekly index is summed through each biological year, and a / (1 + exp(b − c t)) is "
        "fitted to the running sum by least squares (Subpesca 2013). The times t25, t50 and t75 "
        "are those at which the curve reaches 25, 50 and 75% of its height a. The errors of "
        "least squares do not hold for running sums, so none are given. An index that stays well "
        "above zero out of season, as IGS does, lengthens the duration and draws the peak "
        "towards the middle of the year."
    )
    return Report(
        tr("Season from the cumulative index"),
        [results, origin, _curves_plot(seasons)],
        [years_section(seasons)],
        [methods],
        [parts.SUBPESCA],
        seasons.notes,
    )


def years_section(seasons: CumulativeSeasons) -> Section:
    headings = {
        "year": tr("Year"),
        **{name: name for name in ("t25", "t50", "t75")},
        "duration_weeks": tr("Duration (weeks)"),
        "peak_date": tr("Peak"),
        "a": tr("Size, a"),
        "filled_weeks": tr("Weeks interpolated"),
        "flag": tr("Remark"),
    }
    flags = {"flat": tr("no clear season"), "cut_off": tr("runs past the year")}
    trend = {tr("Peak on year"): seasons.peak_trend}
    blocks: list[Block] = [
        *([_quartiles_plot(seasons)] if len(seasons.years) > 1 else []),
        *parts.trend_listing(trend, tr("Straight-line trend, in weeks")),
        Listing(parts.in_words(seasons.table(), flag=flags), headings),
    ]
    return Section(tr("Years"), blocks)


def _curves_plot(seasons: CumulativeSeasons) -> Plot:
    years = seasons.years
    labels = tr("Week of the biological year"), tr("Running sum of the index")
    figure, panels = parts.small_multiples(len(years), *labels)
    top = 1.08 * max(year.weekly.sum() for year in years)
    for axes, year in zip(panels, years, strict=False):
        t, curve = np.arange(1.0, len(year.weekly) + 1), year.curve
        axes.axvspan(curve.time_of(0.25), curve.time_of(0.75), color=BLUE, alpha=0.12, linewidth=0)
        axes.plot(t, np.cumsum(year.weekly), ".", color=GREY, markersize=4)
        axes.plot(t, curve(t), color=BLUE, linewidth=1.2)
        axes.set(xlim=(0, 54), ylim=(0, top))
        axes.set_title(str(year.year), fontsize=9, y=1)
    caption = tr("Each year’s running sum and its sigmoid. The shade runs from t25 to t75.")
    return Plot(figure, caption + parts.panel_remark(len(years)))


def _quartiles_plot(seasons: CumulativeSeasons) -> Plot:
    figure, (axes,) = new_figure(height=3.0)
    table = seasons.table()
    years, good = table.numbers("year"), table.labels("flag") == ""
    colours = np.where(good, BLUE, GREY)
    axes.vlines(years, table.numbers("t25"), table.numbers("t75"), colours, linewidth=6, alpha=0.35)
    axes.scatter(years, table.numbers("t50"), 22, colours)
    parts.draw_trend(axes, seasons.peak_trend, years[good])
    parts.label_years(axes.xaxis)
    axes.set_ylabel(tr("Week of the biological year"))
    caption = tr("The peak and its trend, with bars from t25 to t75. Doubtful years are grey.")
    return Plot(figure, caption)
