"""The date and the gonad index of single fish."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.notes import Notes, serious
from ...base.table import Table
from ...base.text import number, tr
from ..values.quantities import GONAD_INDEX, MINUS_CODES
from .fish import Dates, Females, catch_dates, gonad_weights, long_enough, select_fish, within
from .selection import Selection


@dataclass(frozen=True)
class SeasonFields:
    """Either `date`, or `year` and `day`. Either `igs`, or the two weights."""

    date: str | None = None
    year: str | None = None
    day: str | None = None
    igs: str | None = None
    gonad_weight: str | None = None
    gutted_weight: str | None = None
    length: str | None = None
    females: Females | None = None


def read_gonad_index(
    table: Table,
    fields: SeasonFields,
    *,
    least_length: float | None = None,
    days: tuple[int, int] | None = None,
) -> tuple[Dates, Floats, Notes]:
    """Each fish's date and index. `days` are the first and last day of the year to use."""
    selection = select_fish(table, fields.females)
    if least_length is not None:
        if fields.length is None:
            raise InputError(tr("To set a least length, give the field with lengths (LENGTH)."))
        reason = tr("Only fish of length {least} or more are used.", least=number(least_length))
        selection.keep(
            "short_fish_skipped", long_enough(selection, fields.length, least_length), reason
        )
    dates = _dates(selection, fields)
    if days is not None:
        reason = tr("Only days {first} to {last} are used.", first=days[0], last=days[1])
        selection.keep("days_chosen", within(day_in(dates, year_of(dates)), *days), reason)
    values = _index(selection, fields)
    rows = selection.finish()
    return dates[rows], values[rows], tuple(selection.notes)


def _dates(selection: Selection, fields: SeasonFields) -> Dates:
    if fields.date and not fields.day:
        return catch_dates(selection, fields.date)
    if fields.date or not (fields.year and fields.day):
        raise InputError(
            tr(
                "Give either the field with the date of capture (DATE), or the two with the year "
                "and the day of the year (YEAR and DAY)."
            )
        )
    read = selection.years(fields.year), selection.whole(fields.day, 1, 366)
    years, days = (np.where(selection.kept, values, 1).astype(np.int64) for values in read)
    return _new_year(years) + (days - 1)


def _index(selection: Selection, fields: SeasonFields) -> Floats:
    if fields.igs and not fields.gonad_weight:
        return _given_index(selection, fields.igs)
    if fields.igs or not (fields.gonad_weight and fields.gutted_weight):
        raise InputError(
            tr(
                "Give either the field with the gonad index (IGS), or the two with the gonad "
                "and gutted weights (GONAD_WEIGHT and GUTTED_WEIGHT)."
            )
        )
    gonad, gutted = gonad_weights(selection, fields.gonad_weight, fields.gutted_weight)
    selection.skip(np.isnan(gonad), fields.gonad_weight)
    selection.skip(np.isnan(gutted), fields.gutted_weight)
    return 100 * gonad / np.where(selection.kept, gutted, 1)


def _given_index(selection: Selection, field: str) -> Floats:
    """The model's noise is normal, so an index a little below zero fits it. No fish has one."""
    written = selection.written(field)
    highest = float(written[written <= GONAD_INDEX.high].max(initial=0))
    values = selection.numbers(field, replace(GONAD_INDEX, low=-highest, always_codes=MINUS_CODES))
    if (negative := selection.kept & (values < 0)).any():
        text = tr(
            "Negative values of “{field}” are used as they are, at {rows}. Empty them if they "
            "stand for missing values.",
            field=field,
            rows=selection.table.name_rows(negative, field),
        )
        selection.notes.append(serious("negative_gonad_index", text))
    return values


def year_of(dates: Dates) -> Integers:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def _new_year(years: Integers) -> Dates:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def day_in(dates: Dates, years: Integers) -> Integers:
    """1 on 1 January of `years`."""
    return (dates - _new_year(years)).astype(np.int64) + 1
