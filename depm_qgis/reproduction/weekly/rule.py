"""The numbers of a reproductive closure rule. Defaults are those of Subpesca (2013, section 6)."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.text import tr

MonthDay = tuple[int, int]
_COMMON_YEAR = 2001
_TO_THURSDAY, _TO_SUNDAY = dt.timedelta(days=3), dt.timedelta(days=6)


@dataclass(frozen=True)
class ClosureRule:
    igs_limit: float = 6.0
    iad_limit: float = 25.0
    weeks_needed: int = 2
    consecutive: bool = False
    closure_days: int = 45
    extension_iad: float = 35.0
    extension_days: int = 10
    """0 for no extensions."""
    season_start: MonthDay = (6, 1)
    season_end: MonthDay = (1, 31)
    deadline: MonthDay = (8, 24)
    """The last day on which a bulletin can trigger the closure."""
    fallback_start: MonthDay = (8, 25)
    fallback_days: int = 45
    bulletin_delay_days: int = 5
    """From a week's Sunday to its bulletin: the next Friday."""
    start_delay_days: int = 3
    """From a bulletin to the closure: the next Monday."""
    decimals: int = 1

    def __post_init__(self) -> None:
        for month, day in (self.season_start, self.season_end, self.deadline, self.fallback_start):
            try:
                dt.date(_COMMON_YEAR, month, day)
            except ValueError:
                text = tr(
                    "Month {month} does not have a day {day} in every year. Correct that date "
                    "of the rule.",
                    month=month,
                    day=day,
                )
                raise InputError(text) from None
        deadline, fallback, end = (
            self.date_in(_COMMON_YEAR, x)
            for x in (self.deadline, self.fallback_start, self.season_end)
        )
        if not deadline < fallback <= end:
            raise InputError(
                tr(
                    "The dates of the rule must come in this order: the start of the season, the "
                    "deadline, the start of the fallback closure, the end of the season. If you "
                    "moved the season, move the deadline and the fallback too."
                )
            )

    def date_in(self, season: int, month_day: MonthDay) -> dt.date:
        """The first such date on or after the start of the season that begins in that year."""
        return dt.date(season + (month_day < self.season_start), *month_day)

    def season_of(self, monday: dt.date) -> int | None:
        """The season that holds most days of a week, and so its Thursday."""
        thursday = monday + _TO_THURSDAY
        season = thursday.year - ((thursday.month, thursday.day) < self.season_start)
        return season if thursday <= self.date_in(season, self.season_end) else None

    def first_monday(self, season: int) -> dt.date:
        earliest = self.date_in(season, self.season_start) - _TO_THURSDAY
        return earliest + dt.timedelta(days=-earliest.weekday() % 7)

    def bulletin(self, monday: dt.date) -> dt.date:
        """The day on which a week's indices are published."""
        return monday + _TO_SUNDAY + dt.timedelta(days=self.bulletin_delay_days)

    def as_published(self, index: Floats) -> Floats:
        """Rounded as on paper: 5.95 is 6.0, though the nearest float lies just below it."""
        scale = 10**self.decimals
        return np.floor(index * scale + 0.5 + 1e-7) / scale
