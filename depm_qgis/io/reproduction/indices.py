"""Reading the fish behind the weekly indices IGS and IAD."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import number, tr
from ..values.quantities import Quantity
from .fish import (
    Females,
    active_flag,
    catch_dates,
    gonad_weights,
    long_enough,
    mature_flag,
    select_fish,
    yes_or_no,
)
from .selection import Selection
from .weeks import MAX_YEARS, mondays_from

_A_MONDAY = np.datetime64("1970-01-05")
_CAUGHT = Quantity(low=0, can_be_zero=False, codes=(), always_codes=(9999.0, 99999.0, 999999.0))

Terms = tuple[Floats, Floats, Mask]
"""Each fish's part in the numerator and the denominator of an index, and whether it counts."""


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
class WeeklyFish:
    """Each fish's `week` among the `mondays`, and its sampling `unit`; each week's catch."""

    mondays: list[dt.date]
    week: Integers
    unit: Integers
    caught: Floats
    igs: Terms
    iad: Terms
    notes: Notes


def read_weekly_fish(table: Table, fields: IndexFields, least_length: float) -> WeeklyFish:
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
    igs, iad = _igs_terms(selection, fields, least_length), _iad_terms(selection, fields)
    if not (igs[2].any() or iad[2].any()):
        raise selection.error(tr("No fish has the values that an index needs."))
    return WeeklyFish(mondays, week, units, caught, igs, iad, tuple(selection.notes))


def _igs_terms(selection: Selection, fields: IndexFields, least_length: float) -> Terms:
    if not (fields.gonad_weight and fields.gutted_weight):
        return _no_terms(selection)
    gonad, gutted = gonad_weights(selection, fields.gonad_weight, fields.gutted_weight)
    weighed = selection.kept & ~np.isnan(gonad + gutted)
    used, text = weighed, tr("No length field is given, so IGS takes fish of all lengths.")
    if fields.length:
        used = weighed & long_enough(selection, fields.length, least_length)
        text = tr("IGS takes only fish of length {least} or more.", least=number(least_length))
    text = tr(
        "{text} It rests on {used} of {total} fish; {weighed} {weighed:has|have} both weights.",
        text=text,
        used=number(int(used.sum())),
        total=number(int(selection.kept.sum())),
        weighed=number(int(weighed.sum())),
    )
    selection.notes.append(warning("igs_fish", text, only_if=not used.any()))
    return gonad, gutted, used


def _iad_terms(selection: Selection, fields: IndexFields) -> Terms:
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
    text = tr(
        "{text} It rests on {used} of {total} fish.",
        text=text,
        used=number(int(used.sum())),
        total=number(int(selection.kept.sum())),
    )
    selection.notes.append(warning("iad_fish", text, only_if=not used.any()))
    return active, np.ones(len(active)), used


def _no_terms(selection: Selection) -> Terms:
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
