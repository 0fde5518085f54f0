"""Yearly abundances and covariates, on one unbroken run of years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, serious
from ...base.table import Table
from ...base.text import listing, tr
from ...io.fish.results import check_version
from ..fish.groups import total_rows
from ..values.quantities import AMOUNT
from .selection import LAST_YEAR, Selection

MAX_YEARS = 1000
OWN, OTHER = "abundance", "other"
"""The names of the two species' series. A covariate goes by its field's name."""


@dataclass(frozen=True, eq=False)
class Series:
    """Each array has a value for each year, or NaN. Years past the last abundance are to come."""

    years: Integers
    abundance: Floats
    other: Floats | None = None
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    cv: Floats | None = None
    """Of each abundance, where the table came from the biomass algorithm."""
    notes: Notes = ()

    @property
    def growth(self) -> Floats:
        """R = ln X(t) − ln X(t − 1)."""
        return np.log(self.abundance) - np.log(lagged(self.abundance, 1))

    @property
    def last(self) -> int:
        """The position of the last abundance."""
        return int(np.flatnonzero(~np.isnan(self.abundance))[-1])


def lagged(values: Floats, lag: int) -> Floats:
    """For each year, the value `lag` years before."""
    return np.concatenate([np.full(lag, np.nan), values])[: len(values)]


def read_series(
    table: Table,
    year: str = "year",
    abundance: str = "biomass_t",
    *,
    covariates: Sequence[str] = (),
    other: str | None = None,
    other_table: Table | None = None,
) -> Series:
    """The second species' field `other` is in `other_table`, or else beside the first."""
    selection, years = _yearly_rows(table, year)
    values = _abundances(selection, abundance)
    columns = {name: (years, selection.numbers(name, None, required=False)) for name in covariates}
    cv = None
    if abundance == "biomass_t" and "cv" in table:
        cv = table.read_numbers("cv")[0]
        cv = selection.emptied(cv, AMOUNT.rejects(cv), "cv")
    notes = selection.notes
    second = None
    if other is not None:
        if other_table is None and other == abundance:
            raise InputError(tr("The second species has the same field as the first."))
        theirs, their_years = (selection, years)
        if other_table is not None:
            theirs, their_years = _yearly_rows(other_table, year)
        second = their_years, _abundances(theirs, other)
        notes = list(dict.fromkeys([*notes, *theirs.notes]))
    every = np.concatenate([years, second[0] if second else []])
    run = np.arange(np.nanmin(every), np.nanmax(every) + 1)
    check_limit(len(run), MAX_YEARS, tr("years"), tr("Check the years."))

    def on_run(years: Floats, values: Floats) -> Floats:
        placed, used = np.full(len(run), np.nan), ~np.isnan(years)
        placed[(years[used] - run[0]).astype(int)] = values[used]
        return placed

    return Series(
        run.astype(int),
        on_run(years, values),
        on_run(*second) if second else None,
        {name: on_run(*column) for name, column in columns.items()},
        None if cv is None else on_run(years, cv),
        (*notes, *_gaps(run, on_run(years, values))),
    )


def _yearly_rows(table: Table, year_field: str) -> tuple[Selection, Floats]:
    """The one row of each year, and each row's year, which is NaN where it is not used."""
    selection = Selection(table)
    if "biomass_t" in table:
        check_version(table)
    if (totals := total_rows(table)).any():
        reason = tr("Only the rows of whole surveys are used, whose stratum is “total”.")
        selection.keep("whole_surveys_only", totals, reason)
    years = selection.whole(year_field, 0, LAST_YEAR)
    rows = selection.finish()
    distinct, counts = np.unique(years[rows], return_counts=True)
    if (counts > 1).any():
        raise InputError(
            tr(
                "These years have more than one row: {years}. Keep one row for each year, by "
                "filtering the table to one stock and one survey.",
                years=listing(distinct[counts > 1].astype(int)),
            )
        )
    return selection, np.where(rows, years, np.nan)


def _abundances(selection: Selection, field: str) -> Floats:
    values = selection.numbers(field, AMOUNT, required=False)
    fault = tr("is zero or negative, and so has no logarithm for a growth rate")
    selection.refuse(values <= 0, field, fault)
    selection.require_some(values, field)
    return values


def _gaps(years: Floats, abundance: Floats) -> list[Note]:
    known = years[~np.isnan(abundance)]
    gaps = years[np.isnan(abundance) & (years > known[0]) & (years < known[-1])]
    text = tr(
        "There is no abundance for {years}. Every growth rate that needs one is left out.",
        years=listing(gaps.astype(int)),
    )
    return [serious("years_without_abundance", text)] if len(gaps) else []
