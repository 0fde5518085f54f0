"""ISO weeks, which run from Monday to Sunday, and tables that have a row for each."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Notes
from ...base.table import Table
from ...base.text import listing, tr
from ..values.quantities import Quantity
from .selection import Selection

MAX_YEARS = 200
WEEK = dt.timedelta(weeks=1)


@dataclass(frozen=True, eq=False)
class Weeks:
    """In order of time. A week is known by its Monday."""

    mondays: list[dt.date]
    indices: list[Floats]
    """A column for each field that was read, NaN where it has no value."""
    notes: Notes


def read_weeks(
    table: Table, year_field: str, week_field: str, fields: Sequence[tuple[str, Quantity]]
) -> Weeks:
    selection = Selection(table)
    years, weeks = selection.years(year_field), selection.whole(week_field, 1, 53)
    columns = [selection.numbers(field, quantity, required=False) for field, quantity in fields]
    rows = np.flatnonzero(selection.finish())
    check_limit(int(np.ptp(years[rows])) + 1, MAX_YEARS, tr("years"), tr("Check the years."))
    mondays = [monday_of(int(years[i]), int(weeks[i])) for i in rows]
    beyond = np.zeros(len(table), dtype=bool)
    beyond[rows] = [monday.isocalendar().week for monday in mondays] != weeks[rows]
    selection.refuse(beyond, week_field, tr("is 53, though that year has 52 ISO weeks"))
    if repeated := [monday for monday, count in Counter(mondays).items() if count > 1]:
        raise InputError(
            tr(
                "These weeks have more than one row: {weeks}. Keep one row for each week, by "
                "filtering the table to one zone or species.",
                weeks=name_weeks(repeated),
            )
        )
    for (field, _), column in zip(fields, columns, strict=True):
        selection.require_some(column, field)
    order = rows[np.argsort([monday.toordinal() for monday in mondays])]
    return Weeks(sorted(mondays), [column[order] for column in columns], tuple(selection.notes))


def monday_of(year: int, week: int) -> dt.date:
    """Weeks past the end of the year run on into the next."""
    return dt.date.fromisocalendar(year, 1, 1) + (week - 1) * WEEK


def mondays_from(first: dt.date, last: dt.date) -> list[dt.date]:
    return [first + i * WEEK for i in range((last - first) // WEEK + 1)]


def name_weeks(mondays: Iterable[dt.date]) -> str:
    """`2012-W07, 2012-W09`, as ISO 8601 writes them."""
    return listing("{}-W{:02}".format(*monday.isocalendar()) for monday in mondays)
