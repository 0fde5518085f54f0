"""The weekly gonad index IGS and spawning-activity index IAD (Subpesca 2013, section 3.1)."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.table import Table
from ...base.text import number, tr
from ...io.reproduction.fish import (
    Females,
    active_flag,
    catch_dates,
    gonad_weights,
    long_enough,
    mature_flag,
    select_fish,
    yes_or_no,
)
from ...io.reproduction.selection import Selection
from ...io.reproduction.weeks import MAX_YEARS, mondays_from, name_weeks
from ...io.values.quantities import Quantity

LEAST_LENGTH_CM = 12.0
_FEW_FEMALES = 30
_A_MONDAY = np.datetime64("1970-01-05")
_CAUGHT = Quantity(low=0, can_be_zero=False, codes=(), always_codes=(9999.0, 99999.0, 999999.0))


@dataclass(frozen=True)
class IndexFields:
    """IGS needs the two weights, and IAD `active`. `caught` is the week's catch in numbers."""

    date: str
    gonad_weight: str | None = None
    gutted_weight: str | None = None
    length: str | None = None
    active: str | None = None
    mature: str | None = None
    haul: str | None = None
    caught: str | None = None
    females: Females | None = None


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
    if bool(fields.gonad_weight) != bool(fields.gutted_weight) or not (
        fields.gonad_weight or fields.active
    ):
        raise InputError(
            tr(
                "Give both weights for IGS (GONAD_WEIGHT and GUTTED_WEIGHT), or the field that "
                "marks spawning females for IAD (ACTIVE), or all three."
            )
        )
    selection = select_fish(table, fields.females)
    dates = catch_dates(selection, fields.date)
    hauls = selection.labels(fields.haul) if fields.haul else np.arange(len(table))
    rows = selection.finish()
    week = (dates - _A_MONDAY).astype(np.int64) // 7
    first, last = week[rows].min(), week[rows].max()
    check_limit((last - first) / 53, MAX_YEARS, tr("years"), tr("Check the dates."))
    mondays = mondays_from(*((_A_MONDAY + 7 * x).item() for x in (first, last)))
    week = np.where(rows, week - first, 0)
    caught = _caught(selection, fields, week, len(mondays))
    units = np.unique(hauls, return_inverse=True)[1]

    def index(above: Floats, below: Floats, used: Mask) -> Index:
        return _ratio(week[used], units[used], above[used], below[used], caught)

    igs = index(*_igs_terms(selection, fields, least_length))
    iad = index(*_iad_terms(selection, fields))
    if not (igs.females.any() or iad.females.any()):
        reasons = (note.text for note in selection.notes)
        raise InputError(" ".join([tr("No fish has the values that an index needs."), *reasons]))
    notes = (*selection.notes, *_notes("IGS", igs, mondays), *_notes("IAD", iad, mondays))
    return WeeklyIndices(mondays, igs, iad, notes)


def _ratio(week: Integers, unit: Integers, above: Floats, below: Floats, caught: Floats) -> Index:
    """r = Σa/Σb, with Var r = (1 − n/N) Σ(a − r b)² / (n (n − 1) b̄²) (Cochran 1977, chapter 6).

    The sums in the variance run over units, which are fish or hauls. N is `caught`.
    """
    weeks = len(caught)
    females, totals = np.bincount(week, minlength=weeks), np.bincount(week, below, weeks)
    totals = np.where(females > 0, totals, np.nan)
    ratio = np.bincount(week, above, weeks) / totals
    codes, position = np.unique(unit * weeks + week, return_inverse=True)
    residuals = np.bincount(position, above - ratio[week] * below)
    n = np.bincount(codes % weeks, minlength=weeks)
    squares = np.bincount(codes % weeks, residuals**2, weeks)
    variance = (1 - females / caught) * squares * n / np.where(n > 1, n - 1, np.nan) / totals**2
    return Index(100 * ratio, 100**2 * variance, females)


def _igs_terms(
    selection: Selection, fields: IndexFields, least_length: float
) -> tuple[Floats, Floats, Mask]:
    if not (fields.gonad_weight and fields.gutted_weight):
        return _no_terms(selection)
    gonad, gutted = gonad_weights(selection, fields.gonad_weight, fields.gutted_weight)
    weighed = selection.kept & ~np.isnan(gonad + gutted)
    used, text = weighed, tr("No length field is given, so IGS takes fish of all lengths.")
    if fields.length:
        used = weighed & long_enough(selection, fields.length, least_length)
        text = tr("IGS takes only fish of length {least} or more.", least=number(least_length))
    count = tr(
        "It rests on {used} of {total} fish; {weighed} {weighed:has|have} both weights.",
        used=number(int(used.sum())),
        total=number(int(selection.kept.sum())),
        weighed=number(int(weighed.sum())),
    )
    selection.notes.append((info if used.any() else warning)(f"{text} {count}"))
    return gonad, gutted, used


def _iad_terms(selection: Selection, fields: IndexFields) -> tuple[Floats, Floats, Mask]:
    if not fields.active:
        return _no_terms(selection)
    active = yes_or_no(selection, fields.active, active_flag)
    used = selection.kept & ~np.isnan(active)
    text = tr("No maturity field is given, so IAD takes every female that was read as mature.")
    if fields.mature:
        mature = yes_or_no(selection, fields.mature, mature_flag)
        fault = tr("marks a fish as spawning that is not marked as mature")
        selection.refuse((active == 1) & (mature != 1), fields.active, fault)
        used &= mature == 1
        text = tr("IAD takes only mature females whose ovaries were read.")
    count = tr(
        "It rests on {used} of {total} fish.",
        used=number(int(used.sum())),
        total=number(int(selection.kept.sum())),
    )
    selection.notes.append((info if used.any() else warning)(f"{text} {count}"))
    return active, np.ones(len(active)), used


def _no_terms(selection: Selection) -> tuple[Floats, Floats, Mask]:
    zeros = np.zeros(len(selection.table))
    return zeros, zeros, zeros > 0


def _caught(selection: Selection, fields: IndexFields, week: Integers, weeks: int) -> Floats:
    """The number caught in each week. Where it is unknown it is infinite, so that n/N = 0."""
    caught = np.full(weeks, np.inf)
    if fields.caught:
        values = selection.numbers(fields.caught, _CAUGHT, required=False)
        known = selection.kept & ~np.isnan(values)
        caught[week[known]] = values[known]
        fault = tr("differs between the fish of one week")
        selection.refuse(known & (values != caught[week]), fields.caught, fault)
        sampled = np.bincount(week[selection.kept], minlength=weeks)
        fault = tr("is less than the number of fish sampled in its week")
        selection.refuse(values < sampled[week], fields.caught, fault)
    return caught


def _notes(name: str, index: Index, mondays: list[dt.date]) -> list[Note]:
    def weeks(which: Mask) -> dict[str, object]:
        named = name_weeks(mondays[i] for i in np.flatnonzero(which))
        return {"index": name, "count": int(which.sum()), "weeks": named}

    sampled, notes = index.females > 0, []
    if sampled.any() and not sampled.all():
        text = tr("{index} is empty in weeks without fish ({count}): {weeks}.", **weeks(~sampled))
        notes.append(warning(text))
    if (few := sampled & (index.females < _FEW_FEMALES)).any():
        text = tr(
            "{index} rests on fewer than {least} females in some weeks ({count}), and there both "
            "it and its variance are unsure: {weeks}.",
            least=_FEW_FEMALES,
            **weeks(few),
        )
        notes.append(warning(text))
    if (single := sampled & np.isnan(index.variance)).any():
        text = tr(
            "{index} has no variance in weeks with one fish or one haul ({count}): {weeks}.",
            **weeks(single),
        )
        notes.append(warning(text))
    return notes
