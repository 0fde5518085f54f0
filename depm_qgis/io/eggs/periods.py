"""The dates of a survey's periods and of its season."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.notes import Notes
from ...base.table import Table
from ...base.text import listing, tr
from ..values.dates import DateOrder, is_date, parse_dates
from ..values.names import find_field

_SPELLINGS = {
    "period": ("period", "periodo", "cruise", "crucero"),
    "start": (
        *("start", "start date", "first day", "from"),
        *("inicio", "fecha inicio", "fecha de inicio", "fecha inicial", "desde"),
    ),
    "end": (
        *("end", "end date", "last day", "to"),
        *("fin", "fecha fin", "fecha de fin", "fecha final", "hasta"),
        *("término", "fecha término", "fecha de término"),
    ),
}


@dataclass(frozen=True)
class Span:
    """Whole days, with both ends included."""

    start: dt.date
    end: dt.date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def middle(self) -> float:
        """On the scale of `toordinal`, where a day runs from its number to the next."""
        return self.start.toordinal() + self.days / 2

    def __str__(self) -> str:
        return f"{self.start} – {self.end}"


def read_periods(table: Table, field: str) -> tuple[dict[str, Span], Notes]:
    """A row for each period. Its names may be under `field`, as at the stations."""
    name, start, end = (_field(table, role, field) for role in _SPELLINGS)
    names, count = table.labels(name), len(table)
    # As one column, so that either end can show the order of day and month.
    cells = {f"{start}, {end}": [*table[start], *table[end]]}
    both = Table(cells, [*table.row_numbers, *table.row_numbers])
    dates, periods = parse_dates(both, both.fields[0]), {}
    for row, (first, last) in enumerate(zip(dates.days, dates.days[count:], strict=False)):
        if not (names[row] or first or last):
            continue
        if not (names[row] and first and last) or last < first or names[row] in periods:
            text = tr(
                "Each period needs a name of its own, a first day, and a last day that is not "
                "before it. Check {rows} of the periods' table.",
                rows=table.name_rows(table.row_numbers == table.row_numbers[row]),
            )
            raise InputError(text)
        periods[names[row]] = Span(first, last)
    return periods, dates.notes


def _field(table: Table, role: str, own_name: str) -> str:
    spellings = (own_name, *_SPELLINGS[role]) if role == "period" else _SPELLINGS[role]
    if (found := find_field(table.fields, spellings)) is None:
        raise InputError(
            tr(
                "The periods' table needs the fields period, start and end. It has: {fields}.",
                fields=listing(table.fields),
            )
        )
    return found


def read_day(value: str | dt.date, parameter: str) -> dt.date:
    """A typed date, unless it could be read in two ways."""
    if is_date(value):
        table = Table({parameter: [value]})
        orders: tuple[DateOrder, ...] = ("day_first", "month_first")
        days = {day for order in orders if (day := parse_dates(table, parameter, order).days[0])}
        if len(days) == 1:
            return days.pop()
    raise InputError(
        tr("Write {parameter} as year-month-day, such as 2019-02-05.", parameter=parameter)
    )
