"""The season from the running sum of a weekly index (Subpesca 2013, section 3.2).

G(t) = a / (1 + exp(b − c t)) is fitted by least squares, with t = 1 in the first week of the
biological year. A share x of the season has passed at t = (b − ln(1/x − 1)) / c.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import optimize, special

from ...base.arrays import Floats
from ...base.errors import FitError
from ...base.notes import Note, Notes, serious, warning
from ...base.progress import Progress, silent, tracked
from ...base.table import Table
from ...base.text import listing, tr
from ...io.reproduction.weeks import WEEK, monday_of, mondays_from, name_weeks, read_weeks
from ...io.values.quantities import AMOUNT
from ...stats.linear import Line, fit_line

FIRST_WEEK = 16
LONGEST_GAP_WEEKS = 6
_NEARLY_FLAT_WEEKS = 24.0  # An index that never changes gives 26.2.


@dataclass(frozen=True)
class Sigmoid:
    a: float
    b: float
    c: float

    @classmethod
    def fit(cls, weekly: Floats) -> Sigmoid:
        """To the running sum of an index, which must have some value above zero."""
        t, total = np.arange(1.0, len(weekly) + 1), float(weekly.sum())
        shares = np.cumsum(weekly) / total
        early, middle, late = np.interp([0.25, 0.5, 0.75], shares, t)
        size, peak, rate = optimize.least_squares(
            lambda p: p[0] * special.expit(p[2] * (t - p[1])) - shares,
            [1.0, middle, 2 * math.log(3) / max(late - early, 1)],
            bounds=([0, -52, 1e-3], [100, 156, 10]),
        ).x.tolist()
        return cls(size * total, peak * rate, rate)

    def __call__(self, t: Floats) -> Floats:
        return self.a * special.expit(self.c * t - self.b)

    def time_of(self, share: float) -> float:
        return (self.b - math.log(1 / share - 1)) / self.c

    @property
    def duration_weeks(self) -> float:
        """t75 − t25."""
        return 2 * math.log(3) / self.c


@dataclass(frozen=True, eq=False)
class BiologicalYear:
    year: int
    first_monday: dt.date
    weekly: Floats
    filled: list[dt.date]
    """The weeks that were interpolated."""
    curve: Sigmoid

    def date_of(self, t: float) -> dt.date:
        """A week's index stands for its Thursday."""
        return self.first_monday + dt.timedelta(days=round(7 * (t - 1)) + 3)

    @property
    def flag(self) -> Literal["flat", "cut_off"] | None:
        if self.curve.time_of(0.25) < 1 or self.curve.time_of(0.75) > len(self.weekly):
            return "cut_off"
        return "flat" if self.curve.duration_weeks >= _NEARLY_FLAT_WEEKS else None


@dataclass(frozen=True, eq=False)
class CumulativeSeasons:
    first_week: int
    years: tuple[BiologicalYear, ...]
    notes: Notes

    def mean_time(self, share: float) -> float:
        return float(np.mean([x.curve.time_of(share) for x in self.years]))

    @property
    def mean_duration_weeks(self) -> float:
        return self.mean_time(0.75) - self.mean_time(0.25)

    @property
    def peak_trend(self) -> Line | None:
        """Weeks a year, over the years without a flag."""
        points = [(x.year, x.curve.time_of(0.5)) for x in self.years if not x.flag]
        return fit_line(*np.reshape(points, (-1, 2)).T)

    def table(self) -> Table:
        return Table.from_rows(
            {
                "year": x.year,
                **{f"t{share}": x.curve.time_of(share / 100) for share in (25, 50, 75)},
                "duration_weeks": x.curve.duration_weeks,
                "start_date": x.date_of(x.curve.time_of(0.25)),
                "peak_date": x.date_of(x.curve.time_of(0.5)),
                "end_date": x.date_of(x.curve.time_of(0.75)),
                "a": x.curve.a,
                "b": x.curve.b,
                "c": x.curve.c,
                "filled_weeks": len(x.filled),
                "flag": x.flag or "",
            }
            for x in self.years
        )


def cumulative_seasons(
    table: Table,
    year: str,
    week: str,
    index: str,
    *,
    first_week: int = FIRST_WEEK,
    longest_gap: int = LONGEST_GAP_WEEKS,
    progress: Progress = silent,
) -> CumulativeSeasons:
    """Fit each whole biological year. Gaps of up to `longest_gap` weeks are interpolated."""
    weeks = read_weeks(table, year, week, [(index, AMOUNT)])
    known = {m: x for m, x in zip(weeks.mondays, weeks.indices[0], strict=True) if not np.isnan(x)}
    whole, partial, empty = [], [], []
    starts = {(monday - (first_week - 1) * WEEK).isocalendar().year for monday in known}
    for start in tracked(sorted(starts), progress):
        first, following = monday_of(start, first_week), monday_of(start + 1, first_week)
        mondays = mondays_from(first, following - WEEK)
        weekly = _filled(known, mondays, longest_gap)
        if weekly is None:
            partial.append(start)
        elif not weekly.any():
            empty.append(start)
        else:
            filled = [monday for monday in mondays if monday not in known]
            whole.append(BiologicalYear(start, first, weekly, filled, Sigmoid.fit(weekly)))
    left_out = list(_left_out(partial, empty, first_week, longest_gap))
    if not whole:
        raise FitError(" ".join([tr("No year can be fitted."), *(note.text for note in left_out)]))
    notes = (*weeks.notes, *left_out, *_notes(whole))
    return CumulativeSeasons(first_week, tuple(whole), notes)


def _filled(known: dict[dt.date, float], mondays: list[dt.date], longest_gap: int) -> Floats | None:
    """The index in each week, or None if one lies in a long gap or beyond the series' ends."""
    have, wanted = (np.array([day.toordinal() // 7 for day in x]) for x in (known, mondays))
    if wanted[0] < have[0] or wanted[-1] > have[-1]:
        return None
    after, before = np.searchsorted(have, wanted), np.searchsorted(have, wanted, "right") - 1
    if (have[after] - have[before]).max() > longest_gap + 1:
        return None
    return np.interp(wanted, have, list(known.values()))


def _left_out(
    partial: list[int], empty: list[int], first_week: int, longest_gap: int
) -> Iterator[Note]:
    if partial:
        yield serious(
            "part_years_skipped",
            tr(
                "These are part years, whose sums would misplace the season, and are left out: "
                "{years}. A biological year needs the index from week {week} until that week of "
                "the next year, with no gap of more than {gap} weeks.",
                years=listing(partial, most=30),
                week=first_week,
                gap=longest_gap,
            ),
        )
    if empty:
        yield serious(
            "zero_years_skipped",
            tr("The index is zero all through these years: {years}.", years=listing(empty)),
        )


def _notes(years: list[BiologicalYear]) -> Iterator[Note]:
    if filled := [monday for x in years for monday in x.filled]:
        text = tr(
            "Missing weeks are interpolated ({count}): {weeks}.",
            count=len(filled),
            weeks=name_weeks(filled),
        )
        yield serious("weeks_interpolated", text)
    if flat := [x.year for x in years if x.flag == "flat"]:
        text = tr(
            "The duration nears or passes the 26 weeks that a flat index gives, so these years "
            "show no clear season, and their peak means little: {years}.",
            years=listing(flat, most=30),
        )
        yield warning("flat_season", text)
    if cut := [x.year for x in years if x.flag == "cut_off"]:
        text = tr(
            "The fitted season runs past an end of these years: {years}. Start the biological "
            "year in the week of least spawning (FIRST_WEEK).",
            years=listing(cut, most=30),
        )
        yield warning("season_cut_off", text)
