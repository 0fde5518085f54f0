"""The report on reproductive closures: a season's chart, and the replay over all seasons."""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...base.text import number, tr
from ...reproduction.weekly.closure import ClosedSeason, Closures
from ...reproduction.weekly.rule import ClosureRule
from ..document.figures import BLUE, COLOURS, GREY, VERMILION, new_figure
from ..document.parts import Block, Listing, Plot, Report, Section
from .parts import SUBPESCA, in_words, label_dates, label_years

_DAY = dt.timedelta(days=1)
_TO_MIDWEEK = 3 * _DAY
_FILLS = {"indices": COLOURS[5], "fallback": COLOURS[4], "extension": COLOURS[3]}


def _causes() -> dict[str, str]:
    return {"indices": tr("Indices"), "fallback": tr("Fallback"), "extension": tr("Extension")}


def _flags() -> dict[str, str]:
    return {"provisional": tr("provisional"), "weeks_missing": tr("weeks missing")}


def closure_report(closures: Closures, year: int | None = None) -> Report:
    """The season of `year`, or else the latest, comes first."""
    season, table = closures.season(year), closures.table()
    table = in_words(table, cause=_causes(), flag=_flags())
    headings = {
        "year": tr("Season"),
        "start_date": tr("First day"),
        "end_date": tr("Last day"),
        "days": tr("Days"),
        "cause": tr("Cause"),
        "week": tr("Week"),
        "bulletin_date": tr("Bulletin"),
        "flag": tr("Remark"),
    }
    own = table.take(table.numbers("year") == season.year)
    past = [replay_section(closures), Section(tr("All closures"), [Listing(table, headings)])]
    return Report(
        tr("Reproductive closure"),
        [Listing(own, headings), season_chart(season, closures.rule)],
        past if len(closures.seasons) > 1 else [],
        _methods(closures.rule),
        [SUBPESCA],
        closures.notes,
    )


def season_chart(season: ClosedSeason, rule: ClosureRule) -> Plot:
    figure, panels = new_figure(2, height=4.8, sharex=True)
    days = np.array([week.monday + _TO_MIDWEEK for week in season.weeks], dtype="datetime64[D]")
    qualifies = np.array([week.qualifies for week in season.weeks])
    indices = (
        ("IGS (%)", np.array([week.igs for week in season.weeks]), rule.igs_limit),
        ("IAD (%)", np.array([week.iad for week in season.weeks]), rule.iad_limit),
    )
    for axes, (label, values, limit) in zip(panels, indices, strict=True):
        for closure in season.closures:
            fill = _FILLS[closure.cause]
            axes.axvspan(closure.start, closure.end + _DAY, color=fill, alpha=0.35, linewidth=0)
        axes.axhline(limit, color=VERMILION, linewidth=1)
        axes.plot(days, values, "o-", color=GREY, markerfacecolor="white", markersize=4)
        axes.plot(days[qualifies], values[qualifies], "o", color=BLUE, markersize=5)
        axes.set(ylabel=label, ylim=(0, 1.1 * np.nanmax([*values, limit, 1])))
    if rule.extension_days:
        panels[1].axhline(rule.extension_iad, color=VERMILION, linewidth=1, linestyle=":")
    last = max(season.weeks[-1].bulletin, season.closures[-1].end)
    label_dates(panels[1], season.weeks[0].monday, last)
    _legend(figure, [season], alpha=0.35, colour=BLUE)
    caption = tr(
        "Season {year}. Closures are shaded. Red lines are the limits for a week to qualify, and "
        "the dotted one is that for an extension.",
        year=season.year,
    )
    return Plot(figure, caption)


def replay_section(closures: Closures) -> Section:
    headings = {
        "year": tr("Season"),
        "trigger_week": tr("Trigger week"),
        "start_date": tr("First day"),
        "cause": tr("Cause"),
        "extensions": tr("Extensions"),
        "closed_days": tr("Closed days"),
        "qualifying_weeks": tr("Qualifying weeks"),
        "protected": tr("Share of them closed"),
        "flag": tr("Remark"),
    }
    summary = tr(
        "The indices opened the closure in {count} of {total} {total:season|seasons}.",
        count=sum(season.closures[0].cause == "indices" for season in closures.seasons),
        total=len(closures.seasons),
    )
    table = in_words(closures.replay(), cause=_causes(), flag=_flags())
    blocks: list[Block] = [summary, _replay_plot(closures), Listing(table, headings)]
    return Section(tr("Replay over all seasons"), blocks)


def _replay_plot(closures: Closures) -> Plot:
    seasons, rule = closures.seasons, closures.rule
    figure, (axes,) = new_figure(height=min(1.6 + 0.24 * len(seasons), 10))
    for season in seasons:
        start = rule.date_in(season.year, rule.season_start)
        shift = rule.date_in(2001, rule.season_start) - start  # All on the calendar of one year.
        for x in season.closures:
            axes.barh(season.year, x.days, 0.7, x.start + shift, color=_FILLS[x.cause])
        days = [week.monday + _TO_MIDWEEK + shift for week in season.weeks if week.qualifies]
        if days:
            axes.plot(days, [season.year] * len(days), "o", color="black", markersize=3)
    axes.axvline(rule.date_in(2001, rule.deadline) + _DAY, color=VERMILION, linewidth=1)
    axes.use_sticky_edges = False
    axes.xaxis.set_major_locator(MonthLocator())
    axes.xaxis.set_major_formatter(DateFormatter("%d/%m"))
    axes.set(xlabel=tr("Day/month"), ylim=(seasons[-1].year + 0.7, seasons[0].year - 0.7))
    label_years(axes.yaxis, most=20)
    _legend(figure, seasons, alpha=1, colour="black")
    return Plot(figure, tr("The closures that the rule gives. The red line is the deadline."))


def _legend(figure: Any, seasons: Any, alpha: float, colour: str) -> None:
    present = {closure.cause for season in seasons for closure in season.closures}
    handles = [
        *(
            Patch(color=_FILLS[cause], alpha=alpha, linewidth=0, label=label)
            for cause, label in _causes().items()
            if cause in present
        ),
        Line2D([], [], color=colour, marker="o", markersize=4, ls="", label=tr("Qualifying week")),
    ]
    figure.axes[0].legend(
        handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncol=4, frameon=False
    )


def _methods(rule: ClosureRule) -> list[str]:
    dates = {
        name: tr("day {day} of month {month}", month=month, day=day)
        for name, (month, day) in {
            "start": rule.season_start,
            "end": rule.season_end,
            "deadline": rule.deadline,
            "fallback": rule.fallback_start,
        }.items()
    }
    opening = tr(
        "The rule has the form of Subpesca (2013); the ISO weeks, the rounding and the handling of "
        "gaps are this plugin's own. The season runs from {start} to {end}, and holds the ISO "
        "weeks whose Thursday lies in it. A week qualifies if, once rounded, its IGS is at least "
        "{igs} and its IAD at least {iad}. Its bulletin comes {delay} {delay:day|days} after its "
        "Sunday. When {weeks} {weeks:week has|weeks have} qualified, a closure of {days} days "
        "starts {notice} {notice:day|days} after the bulletin. Without such a bulletin by "
        "{deadline}, a closure of {fallback_days} days starts on {fallback}.",
        igs=number(rule.igs_limit),
        iad=number(rule.iad_limit),
        delay=rule.bulletin_delay_days,
        weeks=rule.weeks_needed,
        days=rule.closure_days,
        notice=rule.start_delay_days,
        fallback_days=rule.fallback_days,
        **dates,
    )
    counting = (
        tr("The weeks must be consecutive, and one that lacks an index starts the count anew.")
        if rule.consecutive
        else tr("The weeks need not be consecutive, and one that lacks an index does not count.")
    )
    extension = tr(
        "Each bulletin after the last closed day with an IAD of at least {iad} closes {days} more "
        "{days:day|days}, even if they pass the end of the season.",
        iad=number(rule.extension_iad),
        days=rule.extension_days,
    )
    return [opening, counting, *([extension] if rule.extension_days else [])]
