"""Emptying the cells of a station sheet that hold a missing-value code or cannot be true."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..tables.sheet import Sheet
from ..values import vocabulary
from ..values.kinds import kind_of
from ..values.names import matching
from ..values.quantities import POSITIVE, Quantity, without_codes

_EFFORTS = (*vocabulary.EFFORT, *vocabulary.NET_AREA, *vocabulary.VOLUME, *vocabulary.HAUL_FACTOR)
_DEPTHS = (*vocabulary.BOTTOM_DEPTH, *vocabulary.DEPTH, *vocabulary.TOW_DEPTH)


def screened(sheet: Sheet, fields: Iterable[str], quantity: Quantity) -> Sheet:
    """Without the numbers in `fields` that `quantity` rejects, and with a note that names them."""
    table, notes = sheet.table, sheet.notes
    for field in (name for name in fields if table.kind(name) in ("integer", "real")):
        values = table.numbers(field)
        if (rejected := quantity.rejects(values)).any():
            notes += without_codes(values, rejected, table, field)[1]
            cells = zip(table.cells(field), rejected, strict=True)
            table = table.replacing(field, [None if is_out else x for x, is_out in cells])
    return replace(sheet, table=table, notes=notes)


def with_screened_measures(sheet: Sheet) -> Sheet:
    """With its columns of effort, temperature and depth screened."""
    fields = sheet.table.fields
    depths = matching(fields, _DEPTHS)
    for field in (*matching(fields, vocabulary.TEMPERATURE), *depths):
        kind = kind_of(field, sheet.table.read_numbers(field)[0], is_depth=field in depths)
        sheet = screened(sheet, [field], kind)
    return screened(sheet, matching(fields, _EFFORTS), POSITIVE)
