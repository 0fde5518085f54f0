"""The part of each sample that was sorted."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Notes, serious
from ...base.table import Table
from ...base.text import listing, tr
from ..tables.sheet import Sheet
from ..values import vocabulary
from ..values.names import key, matching
from .roles import choose


def subsample_field(table: Table, given: str | None = None) -> str | None:
    """The column of the raising factor, or of the fraction or percentage that was sorted."""
    spellings = (
        *vocabulary.RAISING_FACTOR,
        *vocabulary.SUBSAMPLE_FRACTION,
        *vocabulary.PERCENT_SORTED,
    )
    return choose(table, given, spellings)


def raising_factors(sheet: Sheet, field: str) -> tuple[Floats, Notes]:
    """What multiplies each count: the factor, or one over the fraction that was sorted."""
    table = sheet.table
    values = table.numbers(field)
    if f"{field}_text" in table:
        table.refuse(table.labels(f"{field}_text") != "", f"{field}_text", tr("is not a number"))
    table.refuse(values <= 0, field, tr("is not above zero"))
    exceeds_one = bool((values > 1).any())
    # CalCOFI's `percent_sorted` holds fractions.
    says_percent = bool(matching([field], vocabulary.PERCENT_SORTED))
    is_percent = sheet.units.get(field) == "pct" or (says_percent and exceeds_one)
    is_fraction = (says_percent or _is_part(field)) and not exceeds_one
    if is_percent or is_fraction or matching([field], vocabulary.SUBSAMPLE_FRACTION):
        whole = 100 if is_percent else 1
        table.refuse(values > whole, field, tr("is more than the whole sample"))
        values = whole / values
    table.refuse(values < 1, field, tr("is below 1, which no raising factor can be,"))
    if not (blank := np.isnan(values)).any():
        return values, ()
    text = tr(
        "Where “{field}” is empty, the whole sample was taken to be sorted: {rows}.",
        field=field,
        rows=table.name_rows(blank),
    )
    return np.where(blank, 1.0, values), (serious("empty_raising_factor", text),)


def unused_factors(table: Table) -> Notes:
    """Names the columns that might raise a subsample, though their names do not say so."""
    fields = [name for name in table.fields if "factor" in key(name) or _is_part(name)]
    text = tr(
        "The counts were not multiplied by {fields}. Name such a column (RAISING_FACTOR) only if "
        "it raises a subsample to the whole sample. One that gives eggs per 10 m² is no raising "
        "factor: call it “standard haul factor”.",
        fields=listing(fields),
    )
    return (serious("unused_factors", text),) if fields else ()


def _is_part(field: str) -> bool:
    return any(word in key(field) for word in vocabulary.PART_OF_SAMPLE)
