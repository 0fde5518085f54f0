"""A layer of many surveys, split by the fields that the user names and put in order of time."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.errors import InputError
from ..base.limits import MAX_GROUPS, check_limit
from ..base.notes import Notes, info, serious
from ..base.table import Table
from ..base.text import listing, natural_order, tr
from .groups import YEARS, day_numbers, holds_dates, survey_years

_NO_YEAR = 2000
"""Where the timeline of groups without any date starts."""


@dataclass(frozen=True, eq=False)
class Group:
    """One survey: its value of each field, its rows of the layer, and the days of its tows."""

    labels: tuple[str, ...]
    rows: Integers
    days: Floats
    year: int | None

    @property
    def name(self) -> str:
        return " ".join(self.labels)

    def date(self, quantile: float = 0.5) -> dt.date | None:
        """That of the middle tow; with 0 of the first, and with 1 of the last."""
        if not len(self.days):
            return None
        return dt.date.fromordinal(int(np.quantile(self.days, quantile, method="lower")))


@dataclass(frozen=True)
class Timeline:
    """When each group is on show, so that no `step` of an animation holds two. Ends are open."""

    step: Literal["year", "month", "day"]
    spans: Sequence[tuple[dt.date, dt.date]]

    @classmethod
    def of(cls, groups: Sequence[Group]) -> Timeline:
        years = [group.year for group in groups if group.year]
        if len(set(years)) == len(groups):
            return cls("year", [(dt.date(x, 1, 1), dt.date(x + 1, 1, 1)) for x in years])
        months = [date.replace(day=1) for group in groups if (date := group.date())]
        if len(set(months)) == len(groups):
            return cls("month", [(x, (x + dt.timedelta(31)).replace(day=1)) for x in months])
        starts, day = [dt.date.min], dt.timedelta(1)
        for group in groups:
            starts.append(
                max(group.date() or dt.date(group.year or _NO_YEAR, 1, 1), starts[-1] + day)
            )
        return cls("day", list(zip(starts[1:], [*starts[2:], starts[-1] + day], strict=True)))


def split_series(
    table: Table, fields: Sequence[str], year: int | None = None
) -> tuple[list[Group], Notes]:
    """The groups by date, or else by name. With a `year`, only that year's."""
    if not fields:
        raise InputError(tr("Give the field that tells the surveys apart (GROUP)."))
    days, years = day_numbers(table), survey_years(table)
    columns, said = zip(*(_labels(table, field, years) for field in fields), strict=True)
    members = defaultdict(list)
    for row, labels in enumerate(zip(*columns, strict=True)):
        members[labels].append(row)
    groups = [
        Group(labels, np.array(rows), _known(days[rows]), _year(labels, _known(years[rows]), year))
        for labels, rows in members.items()
        if all(labels)
    ]
    skipped = _unlabelled(table, fields, np.any(np.array(columns) == "", axis=0))
    if year is not None:
        groups = _of_year(groups, year)
    advice = tr("Choose a field that names whole surveys, such as the year (GROUP).")
    check_limit(len(groups), MAX_GROUPS, tr("groups"), advice)
    if len({group.name for group in groups}) < len(groups):
        raise InputError(tr("Two groups would have one name. Join their fields into one (GROUP)."))
    groups.sort(key=lambda group: natural_order(group.name))
    if all(group.year for group in groups):
        is_dated = all(group.date() for group in groups)
        groups.sort(key=lambda group: (group.year, group.date() if is_dated else 0))
    return groups, (*(note for notes in said for note in notes), *skipped)


def stands_for_year(table: Table, field: str) -> bool:
    """A field with the date of each tow does. One with that of a cruise does not."""
    if not holds_dates(table, field):
        return False
    days = np.unique(_known(day_numbers(Table({"date": table[field]}))))
    return len(set(table.labels(field)) - {""}) > len(days) or bool((np.diff(days) == 1).any())


def _labels(table: Table, field: str, years: Floats) -> tuple[Any, Notes]:
    if stands_for_year(table, field):
        text = tr("Field “{field}” holds dates, so each year is a group.", field=field)
        return Table({field: years}).labels(field), (info("dates_as_years", text),)
    labels = table.labels(field)
    first = {label.casefold(): label for label in labels[::-1]}
    if not (others := set(labels) - set(first.values())):
        return labels, ()
    text = tr(
        "These values of “{field}” differ from another only in their capitals, and were joined "
        "with it: {values}.",
        field=field,
        values=listing(sorted(others)),
    )
    return [first[label.casefold()] for label in labels], (info("groups_joined", text),)


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _year(labels: Sequence[str], years: Floats, otherwise: int | None) -> int | None:
    named = [int(x) for x in labels if x.isascii() and x.isdigit() and len(x) == 4]
    found = [int(np.quantile(years, 0.5, method="lower"))] if len(years) else named
    return next((year for year in found if year in YEARS), otherwise)


def _unlabelled(table: Table, fields: Sequence[str], rows: Any) -> Notes:
    if not rows.any():
        return ()
    values = {"field": listing(fields), "rows": table.name_rows(rows)}
    if rows.mean() > 0.5:
        raise InputError(
            tr(
                "Field “{field}” is empty at {rows}. Fill it in, or filter those rows out.",
                **values,
            )
        )
    text = tr("These rows have no value in “{field}”, and are in no group: {rows}.", **values)
    return (serious("rows_without_group", text),)


def _of_year(groups: Sequence[Group], year: int) -> list[Group]:
    if chosen := [group for group in groups if group.year == year]:
        return chosen
    years = listing(sorted({group.year or 0 for group in groups}), 50)
    raise InputError(
        tr("No station is from {year}. The years are: {years}.", year=year, years=years)
    )
