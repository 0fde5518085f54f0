"""The closure rule, applied to each season of a table of weekly indices."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ...io.reproduction.weeks import WEEK, mondays_from, name_weeks, read_weeks
from ...io.values.quantities import GONAD_INDEX, PERCENTAGE
from .rule import ClosureRule

Cause = Literal["indices", "fallback", "extension"]
Flag = Literal["provisional", "weeks_missing"]
_HIGHEST_IGS = 25.0


@dataclass(frozen=True)
class Week:
    """Indices are as published, and NaN where missing."""

    monday: dt.date
    bulletin: dt.date
    igs: float
    iad: float
    qualifies: bool
    undecided: bool
    """An index is missing, and with it the week might have qualified."""

    @property
    def number(self) -> int:
        return self.monday.isocalendar().week


@dataclass(frozen=True)
class Closure:
    start: dt.date
    days: int
    cause: Cause
    week: Week | None = None
    """Whose bulletin called it."""

    @property
    def end(self) -> dt.date:
        """The last closed day."""
        return self.start + dt.timedelta(days=self.days - 1)


@dataclass(frozen=True)
class ClosedSeason:
    year: int
    weeks: tuple[Week, ...]
    """From the start of the season to its last week in the table."""
    trigger: Week | None
    """The week that met the rule, in time or not."""
    closures: tuple[Closure, ...]
    unseen: tuple[Week, ...]
    """The undecided weeks that could have brought the closure forward."""
    flag: Flag | None

    def closed_days(self, week: Week) -> int:
        days = (week.monday + dt.timedelta(days=i) for i in range(7))
        return sum(any(x.start <= day <= x.end for x in self.closures) for day in days)


@dataclass(frozen=True, eq=False)
class Closures:
    rule: ClosureRule
    seasons: tuple[ClosedSeason, ...]
    notes: Notes

    def season(self, year: int | None = None) -> ClosedSeason:
        """That of a year, or the latest."""
        found = [season for season in self.seasons if year in (None, season.year)]
        if not found:
            years = listing((season.year for season in self.seasons), most=30)
            text = tr(
                "There is no season {year}. The seasons are: {years}.", year=year, years=years
            )
            raise InputError(text)
        return found[-1]

    def table(self) -> Table:
        """A row for each closure."""
        return Table.from_rows(
            {
                "year": season.year,
                "start_date": closure.start,
                "end_date": closure.end,
                "cause": closure.cause,
                "days": closure.days,
                "week": closure.week and closure.week.number,
                "bulletin_date": closure.week and closure.week.bulletin,
                "flag": (closure.cause != "extension" and season.flag) or "",
            }
            for season in self.seasons
            for closure in season.closures
        )

    def replay(self) -> Table:
        """A row for each season. `protected` is the closed share of its qualifying weeks."""
        rows = []
        for season in self.seasons:
            qualifying = [week for week in season.weeks if week.qualifies]
            closed = [season.closed_days(week) / 7 for week in qualifying]
            row = {
                "year": season.year,
                "first_week": qualifying[0].number if qualifying else None,
                "trigger_week": season.trigger and season.trigger.number,
                "bulletin_date": season.trigger and season.trigger.bulletin,
                "cause": season.closures[0].cause,
                "start_date": season.closures[0].start,
                "extensions": len(season.closures) - 1,
                "closed_days": sum(closure.days for closure in season.closures),
                "qualifying_weeks": len(qualifying),
                "protected": float(np.mean(closed)) if closed else None,
                "flag": season.flag or "",
            }
            rows.append(row)
        return Table.from_rows(rows)

    def weekly(self) -> Table:
        """A row for each week of each season."""
        return Table.from_rows(
            {
                "season": season.year,
                "year": week.monday.isocalendar().year,
                "week": week.number,
                "start_date": week.monday,
                "bulletin_date": week.bulletin,
                "igs": week.igs,
                "iad": week.iad,
                "qualifies": week.qualifies,
                "closed_days": season.closed_days(week),
            }
            for season in self.seasons
            for week in season.weeks
        )


def closure_dates(
    table: Table,
    year: str = "year",
    week: str = "week",
    igs: str = "igs",
    iad: str = "iad",
    rule: ClosureRule = ClosureRule(),  # noqa: B008 - frozen
) -> Closures:
    """The closures of every season that has a week in the table. Indices are in per cent."""
    weeks = read_weeks(table, year, week, [(igs, GONAD_INDEX), (iad, PERCENTAGE)])
    published = zip(*(rule.as_published(index).tolist() for index in weeks.indices), strict=True)
    indices = dict(zip(weeks.mondays, published, strict=True))
    last_monday = {rule.season_of(monday): monday for monday in weeks.mondays}
    notes = list(weeks.notes)
    before = weeks.mondays[0].isocalendar().year - 1
    too_late = rule.bulletin(weeks.mondays[0]) > rule.date_in(before, rule.deadline)
    if too_late and before in last_monday and max(filter(None, last_monday)) > before:
        del last_monday[before]
        text = tr(
            "The table holds only the last weeks of season {year}, which is left out. If they "
            "end the next season instead, give them their calendar year.",
            year=before,
        )
        notes.append(serious("partial_season_skipped", text))
    seasons = tuple(
        _apply(rule, season, _weeks(rule, mondays_from(rule.first_monday(season), last), indices))
        for season, last in last_monday.items()
        if season is not None
    )
    if not seasons:
        raise InputError(tr("No week of the table lies in the season. Check the season’s dates."))
    notes += _season_notes(rule, seasons)
    if outside := sum(rule.season_of(monday) is None for monday in weeks.mondays):
        notes.append(
            info(
                "weeks_outside_season",
                tr("Weeks outside the season play no part ({count}).", count=outside),
            )
        )
    notes += _unit_notes(rule, (igs, iad), weeks.indices)
    return Closures(rule, seasons, tuple(notes))


def _unit_notes(
    rule: ClosureRule, fields: Sequence[str], indices: Sequence[Floats]
) -> Iterator[Note]:
    """IGS and IAD that can hardly be what they are given as."""
    for field, index, limit in zip(fields, indices, (rule.igs_limit, rule.iad_limit), strict=True):
        if np.nanmax(index) < 1 < limit:
            text = tr(
                "All values of “{field}” are below 1, and its limit is {limit}. If they are "
                "fractions, these dates are wrong: give them in per cent.",
                field=field,
                limit=number(limit),
            )
            yield serious("index_may_be_fraction", text)
    if (highest := float(np.nanmax(indices[0]))) > _HIGHEST_IGS:
        text = tr(
            "Field “{field}” reaches {value}%, which is very high for a weekly IGS. Check that "
            "IGS and IAD are not swapped.",
            field=fields[0],
            value=number(highest),
        )
        yield serious("indices_may_be_swapped", text)


def _weeks(
    rule: ClosureRule, mondays: Sequence[dt.date], indices: Mapping[dt.date, tuple[float, ...]]
) -> tuple[Week, ...]:
    def week(monday: dt.date) -> Week:
        igs, iad = indices.get(monday, (math.nan, math.nan))
        qualifies = igs >= rule.igs_limit and iad >= rule.iad_limit
        fails = igs < rule.igs_limit or iad < rule.iad_limit
        return Week(monday, rule.bulletin(monday), igs, iad, qualifies, not (qualifies or fails))

    return tuple(map(week, mondays))


def _apply(rule: ClosureRule, year: int, weeks: tuple[Week, ...]) -> ClosedSeason:
    trigger, deadline = _trigger(rule, weeks), rule.date_in(year, rule.deadline)
    if trigger and trigger.bulletin <= deadline:
        first = _called_by(rule, trigger, rule.closure_days, "indices")
    else:
        first = Closure(rule.date_in(year, rule.fallback_start), rule.fallback_days, "fallback")
    in_time = takewhile(lambda week: week != first.week and week.bulletin <= deadline, weeks)
    earlier = tuple(in_time)
    could_be_sooner = _trigger(rule, earlier, hopeful=True) is not None
    unseen = tuple(week for week in earlier if week.undecided and could_be_sooner)
    flag: Flag | None = "weeks_missing" if unseen else None
    known = [week for week in weeks if not (math.isnan(week.igs) and math.isnan(week.iad))]
    if not first.week and (not known or rule.bulletin(known[-1].monday + WEEK) <= deadline):
        flag = "provisional"
    return ClosedSeason(
        year, weeks, trigger, (first, *_extensions(rule, weeks, first)), unseen, flag
    )


def _trigger(rule: ClosureRule, weeks: Sequence[Week], *, hopeful: bool = False) -> Week | None:
    """The week that completes the count. If `hopeful`, undecided weeks count too."""
    count = 0
    for week in weeks:
        if week.qualifies or (hopeful and week.undecided):
            count += 1
        elif rule.consecutive:
            count = 0
        if count == rule.weeks_needed:
            return week
    return None


def _extensions(rule: ClosureRule, weeks: Sequence[Week], last: Closure) -> Iterator[Closure]:
    for week in weeks if rule.extension_days else ():
        if week.bulletin > last.end and week.iad >= rule.extension_iad:
            last = _called_by(rule, week, rule.extension_days, "extension")
            yield last


def _called_by(rule: ClosureRule, week: Week, days: int, cause: Cause) -> Closure:
    return Closure(week.bulletin + dt.timedelta(days=rule.start_delay_days), days, cause, week)


def _season_notes(rule: ClosureRule, seasons: Sequence[ClosedSeason]) -> Iterator[Note]:
    for season in seasons:
        if season.flag == "provisional":
            yield warning(
                "closure_provisional",
                tr(
                    "The indices of season {year} end before the deadline without meeting the "
                    "rule. Its fallback dates are provisional: later weeks may bring them forward.",
                    year=season.year,
                ),
            )
        elif season.flag == "weeks_missing":
            yield serious(
                "closure_weeks_missing",
                tr(
                    "Season {year} might have closed sooner, since an index is missing in weeks "
                    "that could have qualified: {weeks}.",
                    year=season.year,
                    weeks=name_weeks(week.monday for week in season.unseen),
                ),
            )
        if season.trigger and season.closures[0].cause == "fallback":
            yield info(
                "rule_met_too_late",
                tr(
                    "Season {year} met the rule only in the bulletin of {date}, after the "
                    "deadline, so the fallback closure stands.",
                    year=season.year,
                    date=season.trigger.bulletin,
                ),
            )
    missed = [
        week.monday
        for season in seasons
        for week in season.weeks
        if math.isnan(week.iad)
        and week.bulletin > season.closures[0].end
        and not any(x.week and x.week.bulletin < week.bulletin <= x.end for x in season.closures)
    ]
    if missed and rule.extension_days:
        yield serious(
            "extension_weeks_missing",
            tr(
                "IAD is missing in weeks that could have called an extension: {weeks}.",
                weeks=name_weeks(missed),
            ),
        )
