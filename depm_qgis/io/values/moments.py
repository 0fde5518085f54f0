"""When each tow was made, from dates and times in one column or in several."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.notes import Notes, info, serious
from ...base.numerals import is_missing, read_column
from ...base.table import Table
from ...base.text import listing, tr
from . import vocabulary
from .clock import TimeFormat, WrittenTimes, start_times
from .dates import EPOCH_1904, DateOrder, Dates, calendar_day, is_date, month_number, parse_dates
from .names import find_field, matching


@dataclass(frozen=True, eq=False)
class Moments:
    """For each row a datetime, or the date or the time that is all it has, or None."""

    values: list[Any]
    unreadable: Mask
    fields: tuple[str, ...] = ()
    notes: Notes = ()


@dataclass(frozen=True)
class TimeFields:
    """`date` is one column, or those of year, month and day; `time` is one, or hour and minute."""

    date: tuple[str, ...] = ()
    time: tuple[str, ...] = ()

    @classmethod
    def of(cls, table: Table, date: str | None = None, time: str | None = None) -> TimeFields:
        """The given columns, completed by those whose names say what they are."""
        fields = [name for name in table.fields if any(x is not None for x in table.cells(name))]
        time = time or find_field(
            fields, (*vocabulary.START_TIME, *vocabulary.MOMENT, *vocabulary.TIME)
        )
        if time and not date and any(map(_is_dated, table.cells(time))):
            date = time
        date = date or find_field(fields, vocabulary.DATE)
        if date is None and time and matching([time], vocabulary.MOMENT[:-1]):
            date = time
        parts = [find_field(fields, x) for x in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)]
        if date is None and parts[2] and any(map(is_date, table.cells(parts[2]))):
            date = parts[2]
        dates = (date,) if date else tuple(filter(None, parts)) if all(parts) else ()
        if time is None or time == date:
            return cls(dates, ())
        # The minutes of a position may have the same name, but do not follow the hour.
        after = table.fields[table.fields.index(time) + 1 :][:1]
        minutes = matching(after, vocabulary.MINUTE) or matching(fields, vocabulary.MINUTE[:4])
        hours, written = table.read_numbers(time)
        are_hours = written.mean() < 0.5 and np.mean((hours % 1 > 0) | (hours > 24)) < 0.2
        return cls(dates, (time, minutes[0]) if minutes and are_hours else (time,))


def _is_dated(cell: object) -> bool:
    """Spreadsheets and databases put a bare time of day on their day 0, by 1904."""
    return cell.year > EPOCH_1904.year if isinstance(cell, dt.date) else is_date(cell)


def read_moments(
    table: Table, fields: TimeFields, order: DateOrder | None = None, form: TimeFormat = "auto"
) -> Moments:
    """Each row's moment. Rows that cannot be read are marked and named."""
    dates = _read_days(table, fields.date, order)
    if fields.time:
        times = _read_times(table, fields.time, form)
        moments = Moments(joined(dates.days, times), dates.unreadable | times.unreadable)
        notes = [*dates.notes, *times.notes]
    else:
        moments, notes = combined(dates, table, listing(fields.date)), [*dates.notes]
    used = (*fields.date, *fields.time)
    if moments.unreadable.any():
        shown = Table({"": _side_by_side(table, used)}, table.row_numbers)
        text = tr(
            "The date or time in {fields} cannot be read at {rows}.",
            fields=listing(f"“{name}”" for name in used),
            rows=shown.name_rows(moments.unreadable, ""),
        )
        notes.append(serious("unreadable_times", text))
    elif used:
        text = tr("Dates and times were read from: {fields}.", fields=listing(used))
        notes.append(info("time_fields", text))
    return replace(moments, fields=used, notes=tuple(notes))


def combined(dates: Dates, table: Table, field: str) -> Moments:
    """Dates with the times of day that stand in their own cells."""
    times = start_times(Table({field: dates.times}, table.row_numbers), field)
    return Moments(joined(dates.days, times), dates.unreadable | times.unreadable)


def _read_days(table: Table, fields: tuple[str, ...], order: DateOrder | None) -> Dates:
    if len(fields) == 1:
        return parse_dates(table, fields[0], order)
    nothing: list[Any] = [None] * len(table)
    if not fields:
        return Dates(nothing, nothing, np.zeros(len(table), dtype=bool))
    years, months, days = (table.cells(field) for field in fields)
    months = [month_number(cell) or cell for cell in months]
    parts = np.array([read_column(cells) for cells in (years, months, days)], dtype=float).T
    whole = (np.nan_to_num(parts, nan=0.5, posinf=0.5, neginf=0.5) % 1 == 0).all(axis=1)
    found = [calendar_day(*map(int, x)) if ok else None for x, ok in zip(parts, whole, strict=True)]
    unreadable = [day is None and not is_missing(x) for day, x in zip(found, days, strict=True)]
    return Dates(found, nothing, np.array(unreadable, dtype=bool))


def _read_times(table: Table, fields: tuple[str, ...], form: TimeFormat) -> WrittenTimes:
    if len(fields) == 1:
        return start_times(table, fields[0], form)
    (hour, written), (minute, _) = (table.read_numbers(field) for field in fields)
    hours: Floats = hour + minute / 60
    valid = (hour % 1 == 0) & (hour >= 0) & (minute >= 0) & (minute < 60) & (hours <= 24)
    unreadable = ~valid & (written | ~np.isnan(hour) | ~np.isnan(minute))
    return WrittenTimes(np.where(valid, hours, np.nan), np.full(len(table), np.nan), unreadable, ())


def joined(days: list[dt.date | None], times: WrittenTimes) -> list[Any]:
    """24:00 is the end of its day, and so the start of the next."""

    def join(day: dt.date | None, hour: float, zone_h: float) -> Any:
        if math.isnan(hour):
            return day
        zone = None if math.isnan(zone_h) else dt.timezone(dt.timedelta(hours=zone_h))
        midnight = dt.datetime.combine(day or dt.date.min, dt.time(), zone)
        moment = midnight + dt.timedelta(seconds=round(3600 * hour))
        return moment if day else moment.timetz()

    return list(map(join, days, times.hours.tolist(), times.zones_h.tolist()))


def _side_by_side(table: Table, fields: tuple[str, ...]) -> list[str]:
    return [" ".join(row).strip() for row in zip(*map(table.labels, fields), strict=True)]
