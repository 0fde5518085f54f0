"""The report on the spawning season."""

from __future__ import annotations

import numpy as np

from ...base.text import fixed, tr
from ...reproduction.season.curve import FALL, HEIGHT, PEAK_DAY, RISE, index_at
from ...reproduction.season.fit import Season
from ..document.figures import BLUE, GREY, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from . import parts


def shape_names() -> dict[str, str]:
    return {"exponential": tr("Double exponential"), "half_normal": tr("Double half-normal")}


def season_report(season: Season) -> Report:
    peak = season.common(PEAK_DAY)
    results: Facts = {
        tr("Mean day of the peak (1 January is day 1)"): parts.with_interval(peak),
        tr("Days from the peak to half its height"): season.extent_days(season.common(FALL)),
        tr("Gonad index at the peak"): season.common(HEIGHT),
        tr("Years"): len(season.data.years),
        tr("Fish"): float(season.data.counts.sum()),
    }
    return Report(
        tr("Spawning season"),
        [results, season.advice, _curves_plot(season)],
        [years_section(season), model_section(season)],
        _methods(),
        [parts.PAYA],
        season.notes,
    )


def years_section(season: Season) -> Section:
    headings = {
        "year": tr("Year"),
        "fish": tr("Fish"),
        "peak_date": tr("Peak"),
        "peak_day": tr("Day"),
        "se": tr("SE"),
        "extent_days": tr("Extent (days)"),
        "extent_se": tr("SE"),
        "peak_igs": tr("Height"),
        "flag": tr("Remark"),
    }
    table = parts.in_words(season.table(), flag={"one_sided": tr("one side only")})
    trends = {
        tr("Peak day on year"): season.peak_trend,
        tr("Extent on year"): season.extent_trend,
        tr("Extent on peak day"): season.extent_on_peak,
    }
    blocks: list[Block] = [
        *([_trends_plot(season)] if len(season.data.years) > 1 else []),
        *parts.trend_listing(trends, tr("Straight-line trends, in days")),
        Listing(table, headings),
    ]
    return Section(tr("Years"), blocks)


def model_section(season: Season) -> Section:
    names, several = shape_names(), len(season.data.years) > 1
    facts: Facts = {
        tr("Shape"): names[season.fit.shape],
        **{f"AIC: {names[shape]}": fixed(aic, 1) for shape, aic in season.aics.items()},
        tr("Rise, s1"): season.common(RISE),
        tr("Fall, s2"): season.common(FALL),
        **({tr("SD of the peak day between years"): season.fit.sd[PEAK_DAY]} if several else {}),
        tr("SD of a fish about its day’s mean"): season.fit.sigma,
        tr("SD of a day’s mean about the curve"): season.fit.day_sd,
    }
    return Section(tr("Model"), [facts])


def _curves_plot(season: Season) -> Plot:
    data, fit = season.data, season.fit
    figure, panels = parts.small_multiples(
        len(data.years), tr("Day of the year"), tr("Gonad index")
    )
    days = np.arange(data.days[0], data.days[-1] + 0.25, 0.25)
    top = 1.08 * max(np.quantile(data.means[data.counts > 0], 0.999), fit.yearly[:, HEIGHT].max())
    for i, axes in enumerate(panels):
        sampled = data.counts[i] > 0
        sizes = 2 + 10 * data.counts[i, sampled] / data.counts.max()
        axes.scatter(data.days[sampled], data.means[i, sampled], sizes, GREY, linewidths=0)
        axes.plot(days, index_at(fit.common, days, fit.shape), "--", color="black", linewidth=0.6)
        axes.plot(days, index_at(fit.yearly[i], days, fit.shape), color=BLUE, linewidth=1.4)
        axes.set(xlim=(days[0] - 2, days[-1] + 2), ylim=(0, top))
        axes.set_title(str(data.years[i]), fontsize=9, y=1)
    caption = tr("Daily means (grey), each year’s curve (blue) and the common curve (dashed).")
    return Plot(figure, caption + parts.panel_remark(len(data.years)))


def _trends_plot(season: Season) -> Plot:
    figure, panels = new_figure(1, 2, height=3.0)
    years, good = season.data.years, season.bracketed
    extents = [season.extent_days(fall) for fall in season.yearly(FALL)]
    columns = (
        (tr("Day of the peak"), season.yearly(PEAK_DAY), season.peak_trend),
        (tr("Extent (days)"), extents, season.extent_trend),
    )
    for axes, (label, estimates, trend) in zip(panels, columns, strict=True):
        colours = np.where(good, BLUE, GREY)
        axes.vlines(years, [x.low for x in estimates], [x.high for x in estimates], colours)
        axes.scatter(years, [x.value for x in estimates], 16, colours)
        parts.draw_trend(axes, trend, years[good])
        parts.label_years(axes.xaxis)
        axes.set_ylabel(label)
    caption = tr(
        "Each year with its 95% interval, and the trend. Years that were sampled on one side of "
        "the peak only are grey."
    )
    return Plot(figure, caption)


def _methods() -> list[str]:
    return [
        tr(
            "The gonad index of a fish on day d is E exp(−|d − dmax| / s²) plus normal noise, with "
            "s = s1 up to the peak day dmax and s2 after it (Payá 2020). The half-normal shape "
            "squares the distance from the peak. The four parameters of each year are normal about "
            "common means, and are integrated out by the Laplace approximation. The extent is the "
            "number of days in which the curve falls to half its height. This plugin adds two "
            "things. Yearly errors allow for a spread that grows with the index. The fish of one "
            "day share a normal effect, so that a large haul does not count as many independent "
            "fish."
        ),
        tr(
            "Trends are straight lines through the yearly estimates. The survey weeks cover the "
            "95% prediction interval of the next year’s peak day. It follows the trend if that "
            "rests on five years or more and has p < 0.05, and otherwise the mean."
        ),
    ]
