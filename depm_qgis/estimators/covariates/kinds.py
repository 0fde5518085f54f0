"""Covariates that are not plain numbers: factors, and the day of the year."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, info
from ...base.numerals import is_missing
from ...base.table import Table
from ...base.text import listing, natural_order, number, tr
from ...io.values.dates import is_date
from ...survey.groups import day_numbers
from .sources import Covariate

MAX_LEVELS = 30
_YEAR_DAYS = 365


def covariates_of(
    table: Table | None,
    fields: Sequence[str],
    *,
    depth: str | None = None,
    gear: Sequence[str] = (),
    day_of_year: bool = False,
    reference_day: float | None = None,
) -> list[Covariate]:
    """Each field as what it holds: numbers, the levels of a factor, or dates.

    Without the `table`, for a model that takes nothing else, they are all numbers.
    """
    found = {
        name: Covariate(name) if table is None else _by_content(table, name) for name in fields
    }
    found |= {name: Covariate(name, kind="gear") for name in gear}
    found |= {depth: Covariate(depth, is_depth=True)} if depth else {}
    others = [covariate for covariate in found.values() if covariate.kind != "day"]
    days = [covariate for covariate in found.values() if covariate.kind == "day"]
    if not days and (day_of_year or reference_day is not None):
        days = [Covariate(kind="day")]
    return [*others, *(replace(day, reference_day=reference_day) for day in days)]


def _by_content(table: Table, field: str) -> Covariate:
    """Numbers stay numbers, though some cells say `>200`."""
    values, is_text = table.read_numbers(field)
    texts = set(table[field][is_text].tolist())
    if not texts or len(texts) < len(np.unique(values[np.isfinite(values)])):
        return Covariate(field)
    return Covariate(field, kind="day" if 2 * sum(map(is_date, texts)) > len(texts) else "habitat")


@dataclass(frozen=True)
class Levels:
    """A factor's values are numbered by their place in `names`. `sampled` are in the model."""

    covariate: Covariate
    names: tuple[str, ...]
    sampled: tuple[int, ...]
    reference: float = 0

    @classmethod
    def of(cls, covariate: Covariate, table: Table) -> Levels:
        labels = set(table.labels(covariate.name))
        names = sorted((x for x in labels if not is_missing(x)), key=natural_order)
        if len(names) > MAX_LEVELS:
            raise InputError(
                tr(
                    "Field “{field}” would be a factor of {count} levels, such as {levels}, and "
                    "the limit is {limit}. If it holds numbers, write them without units.",
                    field=covariate.name,
                    count=len(names),
                    levels=listing(names[:3]),
                    limit=MAX_LEVELS,
                )
            )
        return cls(covariate, tuple(names), tuple(range(len(names))))

    def read(self, table: Table) -> Floats:
        """NaN where there is no value, or one that the model has not seen."""
        numbers = {self.names[i]: i for i in self.sampled}
        return np.array([numbers.get(x, np.nan) for x in table.labels(self.covariate.name)], float)

    def among(self, values: Floats) -> Levels:
        """For a model of these values. The reference is the commonest."""
        counts = np.bincount(values.astype(int))
        sampled = tuple(np.flatnonzero(counts).tolist())
        return replace(self, sampled=sampled, reference=int(counts.argmax()))

    @property
    def note(self) -> Note:
        words = {
            "name": self.covariate.name,
            "levels": listing(self.names[i] for i in self.sampled),
        }
        if self.covariate.is_held:
            text = tr(
                "“{name}” is a factor with the levels {levels}. Maps and totals are as if every "
                "tow had been of the commonest, “{reference}”.",
                reference=self.names[int(self.reference)],
                **words,
            )
            return info("factor_held", text)
        text = tr(
            "“{name}” is a factor with the levels {levels}. On the map, each place has the level "
            "of its nearest station.",
            **words,
        )
        advice = tr(
            "If it describes the tow, as a ship or a net does, correct for it (CATCHABILITY)."
        )
        return info("factor_mapped", text).advising(CATCHABILITY=advice)


@dataclass(frozen=True)
class Days:
    """Days of the year. In a season across New Year, those before `first` go on from 365."""

    covariate: Covariate
    first: float = 0
    reference: float = 0

    @classmethod
    def of(cls, covariate: Covariate, table: Table) -> Days:
        days = cls(covariate).read(table)
        if not len(days := np.unique(days[np.isfinite(days)])):
            raise InputError(tr("The stations have no dates, so the day of the year is unknown."))
        pauses = np.diff(days, prepend=days[-1] - _YEAR_DAYS)
        longest = int(np.argmax(pauses))
        return cls(covariate, days[longest] - pauses[longest] / 2 if longest else 0)

    def read(self, table: Table) -> Floats:
        field = self.covariate.field
        if field is not None:
            table = Table({"date": table[field] if field in table else [None] * len(table)})
        dates = (dt.date.fromordinal(int(x)) if x > 0 else None for x in day_numbers(table))
        return self._in_season(np.array([x.timetuple().tm_yday if x else np.nan for x in dates]))

    def among(self, values: Floats) -> Days:
        """For a model of these days. The reference is the one asked for, or else their median."""
        if (asked := self.covariate.reference_day) is None:
            return replace(self, reference=float(np.quantile(values, 0.5, method="lower")))
        if not values.min() <= (day := float(self._in_season(asked))) <= values.max():
            raise InputError(
                tr(
                    "The day to map, {day}, must be among those of the tows: {first} to {last}.",
                    day=number(asked),
                    first=self.in_year(float(values.min())),
                    last=self.in_year(float(values.max())),
                )
            )
        return replace(self, reference=day)

    def in_year(self, day: float) -> int:
        return round(day - _YEAR_DAYS * (self.first > 0 and day > _YEAR_DAYS))

    def _in_season(self, days: Floats | float) -> Floats:
        return np.where(days < self.first, days + _YEAR_DAYS, days)

    @property
    def note(self) -> Note:
        text = tr(
            "The day of the year is a smooth. Maps and totals are as if every tow had been made "
            "on day {day}, where 1 January is day 1.",
            day=self.in_year(self.reference),
        )
        return info("day_held", text)


Coding = Levels | Days


def coding_of(covariate: Covariate, table: Table) -> Coding:
    return (Levels if covariate.is_factor else Days).of(covariate, table)
