"""The weekly gonad index IGS and spawning-activity index IAD (Subpesca 2013, section 3.1)."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.notes import Note, Notes, warning
from ...base.table import Table
from ...base.text import tr
from ...io.reproduction.indices import IndexFields, WeeklyFish, read_weekly_fish
from ...io.reproduction.weeks import name_weeks

LEAST_LENGTH_CM = 12.0
_FEW_FEMALES = 30


@dataclass(frozen=True, eq=False)
class Index:
    """For each week: the index in per cent, its variance, and the females that it rests on."""

    value: Floats
    variance: Floats
    females: Integers

    @property
    def se(self) -> Floats:
        return np.sqrt(self.variance)


@dataclass(frozen=True, eq=False)
class WeeklyIndices:
    """Every week from the first sample to the last."""

    mondays: list[dt.date]
    igs: Index
    iad: Index
    notes: Notes

    def table(self) -> Table:
        columns: dict[str, Any] = {
            "year": [monday.isocalendar().year for monday in self.mondays],
            "week": [monday.isocalendar().week for monday in self.mondays],
            "start_date": self.mondays,
        }
        for name, index in (("igs", self.igs), ("iad", self.iad)):
            columns[name] = index.value
            columns[f"{name}_var"] = index.variance
            columns[f"{name}_se"] = index.se
            columns[f"{name}_fish"] = index.females
        return Table(columns)


def weekly_indices(
    table: Table, fields: IndexFields, least_length: float = LEAST_LENGTH_CM
) -> WeeklyIndices:
    """IGS = 100 Σ gonad / Σ gutted weight, and IAD = 100 active / mature females."""
    fish = read_weekly_fish(table, fields, least_length)
    igs, iad = _ratio(fish, *fish.igs), _ratio(fish, *fish.iad)
    notes = (*fish.notes, *_notes("IGS", igs, fish.mondays), *_notes("IAD", iad, fish.mondays))
    return WeeklyIndices(fish.mondays, igs, iad, notes)


def _ratio(fish: WeeklyFish, above: Floats, below: Floats, used: Mask) -> Index:
    """r = Σa/Σb, with Var r = (1 − n/N) Σ(a − r b)² / (n (n − 1) b̄²) (Cochran 1977, chapter 6).

    The sums in the variance run over units, which are fish or hauls. N is `caught`.
    """
    week, unit, above, below = fish.week[used], fish.unit[used], above[used], below[used]
    weeks, caught = len(fish.mondays), fish.caught
    females, totals = np.bincount(week, minlength=weeks), np.bincount(week, below, weeks)
    totals = np.where(females > 0, totals, np.nan)
    ratio = np.bincount(week, above, weeks) / totals
    codes, position = np.unique(unit * weeks + week, return_inverse=True)
    residuals = np.bincount(position, above - ratio[week] * below)
    n = np.bincount(codes % weeks, minlength=weeks)
    squares = np.bincount(codes % weeks, residuals**2, weeks)
    variance = (1 - females / caught) * squares * n / np.where(n > 1, n - 1, np.nan) / totals**2
    return Index(100 * ratio, 100**2 * variance, females)


def _notes(name: str, index: Index, mondays: list[dt.date]) -> Iterator[Note]:
    def weeks(which: Mask) -> dict[str, object]:
        named = name_weeks(mondays[i] for i in np.flatnonzero(which))
        return {"index": name, "count": int(which.sum()), "weeks": named}

    sampled = index.females > 0
    if sampled.any() and not sampled.all():
        text = tr("{index} is empty in weeks without fish ({count}): {weeks}.", **weeks(~sampled))
        yield warning("weeks_without_fish", text)
    if (few := sampled & (index.females < _FEW_FEMALES)).any():
        text = tr(
            "{index} rests on fewer than {least} females in some weeks ({count}), and there both "
            "it and its variance are unsure: {weeks}.",
            least=_FEW_FEMALES,
            **weeks(few),
        )
        yield warning("few_females_in_week", text)
    if (single := sampled & np.isnan(index.variance)).any():
        text = tr(
            "{index} has no variance in weeks with one fish or one haul ({count}): {weeks}.",
            **weeks(single),
        )
        yield warning("week_without_variance", text)
