"""Dates in their usual spellings. The order of day and month is decided for a whole column."""

from __future__ import annotations

import datetime as dt
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.numerals import lacks_value, plain_text, read_column
from ...base.table import Table
from ...base.text import tr
from .names import words

DateOrder = Literal["day_first", "month_first", "year_first"]
EPOCH_1900 = dt.datetime(1899, 12, 30)
"""Day 0 of most spreadsheets, for all dates after February 1900."""
EPOCH_1904 = dt.datetime(1904, 1, 1)

SERIALS = (15_000, 75_000)
"""The day numbers that are taken for dates: 1941 to 2105."""
_FIRST_SHORT_YEAR = 1950
_MONTH_NAMES = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b|dom)[a-z]*\.?,? +)?"
_GAP = r"(?: del? |,? *[-/. ] *)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_REST = r"(?:(?:T|,? +)(?P<rest>\d.*))?"
_NUMERIC = re.compile(
    rf"{_WEEKDAY}(\d{{4}}|\d\d?)(?P<gap>[-/.])(\d\d?)(?P=gap)(\d{{4}}|\d\d?){_REST}", re.I | re.A
)
_COMPACT = re.compile(rf"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0+)?{_REST}", re.A)
_WORDED = [
    re.compile(f"{_WEEKDAY}{form}{_REST}", re.I | re.A)
    for form in (
        f"{_DAY}{_GAP}?{_MONTH}{_GAP}?{_YEAR}",
        f"{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}",
    )
]


@dataclass(frozen=True, eq=False)
class Dates:
    """Each row's day, or None, and whatever its cell says about the time of day."""

    days: list[dt.date | None]
    times: list[str | dt.time | None]
    unreadable: Mask
    notes: Notes = ()


@dataclass(frozen=True)
class _Reading:
    """A cell's day under each order that it allows. The key None stands for any order."""

    days: dict[DateOrder | None, dt.date]
    time: str | dt.time | None = None
    is_serial: bool = False

    def under(self, order: DateOrder) -> dt.date | None:
        return self.days.get(None) or self.days.get(order)


def parse_dates(
    table: Table, field: str, order: DateOrder | None = None, epoch: dt.datetime = EPOCH_1900
) -> Dates:
    """A column's dates, and the cells that are none. Serials count from `epoch`."""
    cells = [None if lacks_value(x) else x for x in table.cells(field)]
    known = {cell: _read(cell, epoch) for cell in set(cells)}
    readings = [known[cell] for cell in cells]
    notes = []
    if order is None:
        order = _only_order(table, field, readings)
        if any(reading.days and None not in reading.days for reading in readings):
            notes.append(info("date_order", _order_found(field, order)))
    days = [reading.under(order) for reading in readings]
    if (swapped := _swapped_by_spreadsheet(readings, days)).any():
        days = [day and transposed(day) if x else day for day, x in zip(days, swapped, strict=True)]
        text = tr(
            "“{field}” mixes two ways of writing dates, as it does after a spreadsheet has "
            "swapped day and month wherever it could. They were swapped back at {rows}, so that "
            "the dates run from {first} to {last}. If that is wrong, write them all one way.",
            field=field,
            rows=table.name_rows(swapped, field),
            first=min(filter(None, days)),
            last=max(filter(None, days)),
        )
        notes.append(serious("dates_swapped_back", text))
    if serials := [day for day, x in zip(days, readings, strict=True) if day and x.is_serial]:
        text = tr(
            "The numbers in “{field}” were read as a spreadsheet's dates, from {first} to {last}.",
            field=field,
            first=min(serials),
            last=max(serials),
        )
        notes.append(info("serial_dates", text))
    unreadable = [cell is not None and day is None for cell, day in zip(cells, days, strict=True)]
    times = [reading.time for reading in readings]
    return Dates(days, times, np.array(unreadable, dtype=bool), tuple(notes))


def is_date(cell: object) -> bool:
    """Whether a cell is spelled as a date. A bare number is not."""
    if isinstance(cell, str):
        return bool(_read_spelled(plain_text(cell)).days)
    return isinstance(cell, dt.date)


def month_number(cell: object) -> int | None:
    """4 for `April`, `abr.` and their like."""
    return _MONTHS.get("".join(words(cell))) if isinstance(cell, str) else None


def calendar_day(year: int, month: int, day: int) -> dt.date | None:
    """The date, if there is one. A year of two digits lies between 1950 and 2049."""
    if 0 <= year < 100:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    try:
        return dt.date(year, month, day) if 1800 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def transposed(day: dt.date) -> dt.date:
    """With day and month swapped, where that is a date too."""
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else day


def from_serial(days: float, epoch: dt.datetime) -> dt.datetime:
    """A spreadsheet's count of days, to the second."""
    return epoch + dt.timedelta(seconds=round(days * 86400))


def _read(cell: object, epoch: dt.datetime) -> _Reading:
    if isinstance(cell, dt.datetime):
        return _Reading({None: cell.date()}, cell.timetz())
    if isinstance(cell, dt.date):
        return _Reading({None: cell})
    if not isinstance(cell, str | numbers.Real):
        return _Reading({})
    text = plain_text(str(cell))
    if compact := _COMPACT.fullmatch(text):
        return _reading({None: (compact[1], compact[2], compact[3])}, compact["rest"])
    serial = read_column([text.replace(",", ".")])[0]
    if serial is not None and SERIALS[0] <= serial <= SERIALS[1] and text[0] != "0":
        moment = from_serial(serial, epoch)
        return _Reading({None: moment.date()}, moment.time() if serial % 1 else None, True)
    return _read_spelled(text)


def _read_spelled(text: str) -> _Reading:
    if not 6 <= len(text) <= 60:
        return _Reading({})
    if match := _NUMERIC.fullmatch(text):
        a, _, b, c, rest = match.groups()
        if len(a) == 4:
            return _reading({None: (a, b, c)}, rest)
        orders: dict[DateOrder | None, Sequence[str | int]] = {}
        if len(c) > 1:
            orders = {"day_first": (c, b, a), "month_first": (c, a, b)}
        if len(a) == len(c) == 2:
            orders["year_first"] = (a, b, c)
        return _reading(orders, rest)
    for form in _WORDED:
        if (match := form.fullmatch(text)) and (month := month_number(match["month"])):
            return _reading({None: (match["year"], month, match["day"])}, match["rest"])
    return _Reading({})


def _reading(orders: dict[DateOrder | None, Sequence[str | int]], rest: str | None) -> _Reading:
    days = {order: calendar_day(*map(int, parts)) for order, parts in orders.items()}
    return _Reading({order: day for order, day in days.items() if day}, rest)


def _only_order(table: Table, field: str, readings: list[_Reading]) -> DateOrder:
    """The one order that fits every date of the column."""
    open_rows = [i for i, reading in enumerate(readings) if reading.days.keys() - {None}]
    orders: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
    fitting = {
        order: [readings[i].days[order] for i in open_rows]
        for order in orders
        if all(order in readings[i].days for i in open_rows)
    }
    # Nearly any 15/08/19 could start with its year, but few people write it so: that order
    # stays in the running only where it brings the dates closer together.
    if open_rows and "year_first" in fitting and len(fitting) > 1:
        spans = {order: max(days) - min(days) for order, days in fitting.items()}
        if spans.pop("year_first") >= min(spans.values()):
            del fitting["year_first"]
    if len({tuple(days) for days in fitting.values()}) == 1:
        return next(iter(fitting))
    if fitting:
        ambiguous = [
            i for i in open_rows if len({readings[i].days[order] for order in fitting}) > 1
        ]
        raise InputError(
            tr(
                "The dates in field “{field}” do not show which number is the day and which the "
                "month: {rows}. Write them like 2019-04-23, or import the sheet with “Order of "
                "dates” (DATE_ORDER) set.",
                field=field,
                rows=table.name_rows(np.array(ambiguous[:3]), field),
            )
        )
    against = {next((i for i in open_rows if o not in readings[i].days), 0) for o in orders[:2]}
    raise InputError(
        tr(
            "Field “{field}” has dates with the day first and others with the month first: "
            "{rows}. Write them all one way, such as 2019-04-23.",
            field=field,
            rows=table.name_rows(np.array(sorted(against)), field),
        )
    )


def _swapped_by_spreadsheet(readings: list[_Reading], days: list[dt.date | None]) -> Mask:
    """A spreadsheet set to the other order misreads days up to 12, and leaves the rest as text."""
    dated = [(day, None in x.days) for day, x in zip(days, readings, strict=True) if day]
    is_split = {(day.day <= 12, fixed) for day, fixed in dated} == {(True, True), (False, False)}
    steps = [(a, b) for (a, _), (b, _) in pairwise(dated)] if is_split else []
    as_read = sum(abs(b - a).days for a, b in steps)
    is_closer = 2 * sum(abs(transposed(b) - transposed(a)).days for a, b in steps) < as_read
    return np.array([is_closer and bool(day and transposed(day) != day) for day in days], bool)


def _order_found(field: str, order: DateOrder) -> str:
    if order == "day_first":
        return tr("The dates in “{field}” were read as day, month, year.", field=field)
    if order == "month_first":
        return tr("The dates in “{field}” were read as month, day, year.", field=field)
    return tr("The dates in “{field}” were read as year, month, day.", field=field)
