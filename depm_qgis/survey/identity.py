"""Which survey a table is of: its name, its dates and its ships."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..base.table import Table
from ..base.text import listing, natural_order, tr
from ..io.values import vocabulary
from ..io.values.names import find_field
from .groups import YEARS, day_numbers, survey_years

_CRUISE = (
    *("cruise", "cruise name", "cruise id", "cruise code", "survey", "survey name", "survey id"),
    *("crucero", "nombre crucero", "campaña", "campaign", "prospección"),
)
_PART = ("period", "periodo")
_JOINT = " · "


@dataclass(frozen=True)
class Identity:
    """What a report says of its survey. Anything may be unknown."""

    name: str = ""
    dates: tuple[dt.date, dt.date] | None = None
    ships: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, table: Table, source: str = "", name: str | None = None, year: int | None = None
    ) -> Identity:
        """Without a `name`, it is the table's `source` with its cruise, years and period.

        Only the rows of that `year` count, if there are any.
        """
        days = years = np.full(len(table), np.nan)
        with suppress(InputError):  # A run that needs no dates must not fail for them.
            days, years = day_numbers(table), survey_years(table)
        if (chosen := years == year).any():
            table, days, years = table.take(chosen), days[chosen], years[chosen]
        known = [dt.date.fromordinal(x) for x in np.unique(days[days > 0]).astype(int).tolist()]
        named = np.unique(years[np.isin(years, YEARS)]).astype(int).tolist() or [year] * bool(year)
        name = (name or "").strip() or _name(table, source, named)
        return cls(name, (known[0], known[-1]) if known else None, ships_in(table))

    def title(self, title: str) -> str:
        """The title of a report, a layer or a group of layers, with the survey's name."""
        return f"{title}{_JOINT}{self.name}" if self.name else title

    @property
    def facts(self) -> dict[str, str]:
        facts = {
            tr("Survey"): self.name,
            tr("Dates"): " – ".join(dict.fromkeys(map(str, self.dates or ()))),
            tr("Ships"): listing(self.ships, 20),
        }
        return {label: text for label, text in facts.items() if text}


def ships_in(table: Table) -> tuple[str, ...]:
    return _values(table, find_field(table.fields, vocabulary.VESSEL))


def _name(table: Table, source: str, years: Sequence[object]) -> str:
    """A result that carries a survey's name passes on that alone."""
    name = source.partition(_JOINT)[2] or source
    cruise, part = (find_field(table.fields, x) for x in (_CRUISE, _PART))
    if len(years) > 1 and all(str(x) in name for x in (years[0], years[-1])):
        years = []
    details = [
        _only(table, cruise),
        "–".join(dict.fromkeys(map(str, (*years[:1], *years[-1:])))),
        f"{part} {value}" if (value := _only(table, part)) else "",
    ]
    for detail in details:
        if not re.search(rf"(?<!\d){re.escape(detail)}(?!\d)", name, re.IGNORECASE):
            name = f"{name} {detail}".strip()
    return name


def _only(table: Table, field: str | None) -> str:
    values = _values(table, field)
    return values[0] if len(values) == 1 else ""


def _values(table: Table, field: str | None) -> tuple[str, ...]:
    return tuple(sorted(set(table.labels(field)) - {""}, key=natural_order)) if field else ()
