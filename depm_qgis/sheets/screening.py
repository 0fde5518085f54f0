"""Emptying the cells of a station sheet that hold a missing-value code or cannot be true."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..base import quantities
from ..base.quantities import Quantity
from . import vocabulary
from .names import matching
from .sheet import Sheet

_MEASURES = (
    (vocabulary.TEMPERATURE, quantities.SEA_TEMPERATURE),
    ((*vocabulary.BOTTOM_DEPTH, *vocabulary.DEPTH, *vocabulary.TOW_DEPTH), quantities.AMOUNT),
    (
        (*vocabulary.EFFORT, *vocabulary.NET_AREA, *vocabulary.VOLUME, *vocabulary.HAUL_FACTOR),
        quantities.POSITIVE,
    ),
)


def screened(sheet: Sheet, fields: Iterable[str], quantity: Quantity) -> Sheet:
    """With those of `fields` that hold numbers read as `quantity`, and what changed noted."""
    table, notes = sheet.table, sheet.notes
    for field in (name for name in fields if table.kind(name) in ("integer", "real")):
        values, found = quantity.read(table, field)
        if found:
            kind = int if table.kind(field) == "integer" else float
            table = table.replacing(field, [None if np.isnan(x) else kind(x) for x in values])
            notes += found
    return replace(sheet, table=table, notes=notes)


def with_screened_measures(sheet: Sheet) -> Sheet:
    """A column that is mostly impossible is left, since it is in °F or has depths below zero."""
    for spellings, quantity in _MEASURES:
        for field in matching(sheet.table.fields, spellings):
            values = sheet.table.read_numbers(field)[0]
            distinct = np.unique(values[np.isfinite(values)])
            fits = 2 * quantity.rejects(distinct).sum() <= len(distinct)
            sheet = screened(sheet, [field], quantity if fits else quantities.ANY)
    return sheet
