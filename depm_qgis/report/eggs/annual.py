"""The report on annual egg production."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np
from matplotlib import dates

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import percent, tr
from ...eggs.annual.curve import Curve
from ...eggs.annual.periods import Raised
from ...eggs.annual.rectangles import Rectangles
from ...eggs.annual.share import SeasonShare
from ...eggs.annual.total import AnnualProduction
from ...io.eggs.periods import Span
from ...survey.measure import Measure
from ..document.figures import BLUE, GREY, VERMILION, literal, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import WGMEGS
from ..maps.classes import INK
from .annual_maps import period_maps


def annual_report(annual: AnnualProduction) -> Report:
    methods = [_raising_method(annual.periods[0]), _season_method(annual.season)]
    return Report(
        tr("Annual egg production"),
        [_facts(annual), _periods(annual)],
        annual_sections(annual),
        [*methods, *_biomass_methods(annual)],
        [WGMEGS],
    )


def annual_sections(annual: AnnualProduction) -> list[Section]:
    """A typed share of the season has no curve."""
    season = annual.season
    curve: list[Block] = [_curve(annual)] if isinstance(season, Curve) or season.season else []
    if isinstance(season, Curve) and season.gaps:
        curve.append(_gaps(season, annual.daily))
    return [
        Section(tr("Production curve"), curve),
        Section(tr("Maps"), period_maps(annual.periods)),
    ]


def _facts(annual: AnnualProduction) -> Facts:
    facts: dict[str, str | Estimate] = {tr("Annual egg production (eggs)"): annual.total}
    if annual.fecundity is not None:
        facts[tr("Spawning biomass (t)")] = annual.biomass_t
    if isinstance(season := annual.season, SeasonShare):
        return {**facts, tr("Share of the season on the cruise's day"): season.share}
    share = {tr("Share of the total from gaps"): percent(annual.gap_share)}
    return {**facts, tr("Season"): str(season.season), **share}


def _periods(annual: AnnualProduction) -> Listing:
    table, total = annual.table, annual.total.value or math.nan
    shown = table.plus(
        dates=[x.period.span and str(x.period.span) for x in annual.periods],
        cv_text=[percent(cv) for cv in table.numbers("cv")],
        share=[percent(eggs / total) for eggs in table.numbers("eggs")],
    )
    headings = {
        "period": tr("Period"),
        "dates": tr("Dates"),
        "days": tr("Days"),
        "tows": tr("Tows"),
        "sampled": tr("Rectangles sampled"),
        "filled": tr("Filled"),
        "area_km2": tr("Area (km²)"),
        "daily_production": tr("Eggs a day"),
        "cv_text": tr("CV"),
        "share": tr("Share of the total"),
    }
    known = {x: title for x, title in headings.items() if any(shown.labels(x))}
    return Listing(shown, known, tr("A period's share of the total has its part of any gaps."))


def _gaps(curve: Curve, daily: Floats) -> Listing:
    days, rate = np.array([gap.days for gap in curve.gaps]), curve.in_gaps(daily)
    table = Table({"gap": [*map(str, curve.gaps)], "days": days, "rate": rate, "eggs": days * rate})
    titles = tr("Dates"), tr("Days"), tr("Eggs a day"), tr("Eggs")
    return Listing(table, dict(zip(table.fields, titles, strict=True)), tr("The gaps."))


def _curve(annual: AnnualProduction) -> Plot:
    figure, (axes,) = new_figure(height=3.4)
    season, daily = annual.season, annual.daily
    if isinstance(season, Curve):
        for spans, heights, colour, label in (
            (season.spans, daily, BLUE, tr("Periods")),
            (season.gaps, season.in_gaps(daily), GREY, tr("Gaps")),
        ):
            axes.bar(*_bars(spans, heights), color=colour, alpha=0.45, ec="white", label=label)
        axes.plot(_on_axis(season.knots), [0, *daily, 0], color=INK, linewidth=0.9)
        days = [span.middle for span in season.spans]
        axes.legend(frameon=False, fontsize=9)
        caption = tr(
            "Each period's daily production with its 95% interval. A gap takes the height of the "
            "line at its middle, and the annual production is the area of all the bars."
        )
    elif (fitted := season.season) is not None:
        year, days = fitted.parameters[0] + np.arange(-183, 184), [season.day]
        shares = fitted.shares(year)
        shown = (shares > 0.01 * shares.max()) | (shares >= season.share.value)
        eggs = shares[shown] * annual.total.value
        axes.fill_between(_on_axis(year[shown]), eggs, color=BLUE, alpha=0.45, linewidth=0)
        caption = tr(
            "The fitted season, scaled to pass through the cruise's daily production. The annual "
            "production is its area."
        )
    for day, raised in zip(_on_axis(days), annual.periods, strict=True):
        total = raised.total
        axes.plot([day, day], [total.low, total.high], color=VERMILION, linewidth=1.2)
        axes.plot(day, total.value, "o", color=VERMILION, ms=4)
        label, place = literal(raised.period.name), (day, total.value)
        axes.annotate(label, place, (5, 4), textcoords="offset points", fontsize=9)
    axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=8))
    axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))
    axes.set(ylabel=Measure.PRODUCTION.total, ylim=(0, None))
    return Plot(figure, caption)


def _on_axis(days: Floats | list[float]) -> Floats:
    return np.asarray(days) - dt.date(2000, 1, 1).toordinal() + dates.date2num(dt.date(2000, 1, 1))


def _bars(spans: Sequence[Span], heights: Floats) -> tuple[Floats, Floats, list[int]]:
    return _on_axis([span.middle for span in spans]), heights, [span.days for span in spans]


def _raising_method(raised: Raised) -> str:
    if not isinstance(source := raised.source, Rectangles):
        return tr(
            "Each period's daily production and its error are those by {method}, with its "
            "defaults, on that period's stations alone. Its own algorithm shows its checks.",
            method=source.fit.estimator.titles().after_by,
        )
    return tr(
        "Tows were averaged in rectangles of 0.5° × 0.5°. An unsampled rectangle with at least two "
        "sampled ones at its edges took the mean of the sampled ones among its eight neighbours. "
        "Daily production is the sum of mean × sea area. Its variance is Σ (mean × A)² CV² / n "
        "over the sampled rectangles, where A has their share of those that they filled, and the "
        "CV comes from the scatter of log production among a rectangle's tows with eggs."
    )


def _season_method(season: Curve | SeasonShare) -> str:
    if isinstance(season, SeasonShare):
        return tr(
            "The annual production is the cruise's daily production divided by the share of the "
            "season's spawning that falls on its median day. Their squared CVs add up."
        )
    return tr(
        "A period adds its daily production × its days. A gap adds its days × the height, at its "
        "middle, of the line through the periods' middles, which is zero at the season's ends. The "
        "total is thus a weighted sum of the periods, which are taken as independent."
    )


def _biomass_methods(annual: AnnualProduction) -> list[str]:
    text = tr(
        "Biomass is the annual production × the weight factor / (realised fecundity × female "
        "share). Its CV joins those of the production and the fecundity."
    )
    return [text] if annual.fecundity else []
