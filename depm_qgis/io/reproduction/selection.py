"""Reading a table's columns while keeping account of every row that is left out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, info, serious
from ...base.numerals import MISSING_NUMBERS, read_column
from ...base.table import Table
from ...base.text import number, tr
from ..values.kinds import kind_of
from ..values.quantities import AMOUNT, Quantity, is_code, without_codes

FIRST_YEAR, LAST_YEAR = 1000, 9000
_MOST_FISH = 100_000_000
Reader = Callable[[str], float | None]
"""The number that a word stands for, or None."""


class Selection:
    """The rows still in use. Columns come back whole: index them with `finish()` at the end."""

    def __init__(self, table: Table) -> None:
        if not len(table):
            raise InputError(tr("The table has no rows. Check its filter and its selection."))
        self.table = table
        self.kept: Mask = np.ones(len(table), dtype=bool)
        self.notes: list[Note] = []

    def refuse(self, rows: Mask, field: str, fault: str) -> None:
        self.table.refuse(rows & self.kept, field, fault)

    def keep(self, code: str, rows: Mask, reason: str) -> None:
        """Apply a filter that the user asked for. `reason` is a sentence that describes it."""
        before = int(self.kept.sum())
        self.kept &= rows
        after = int(self.kept.sum())
        counts = {"kept": number(after), "total": number(before)}
        text = tr("{reason} That leaves {kept} of {total} rows.", reason=reason, **counts)
        self.notes.append(info(code, text))

    def skip(self, missing: Mask, field: str) -> None:
        """Leave out the rows that lack a value."""
        if (lacking := missing & self.kept).any():
            text = tr(
                "Rows without a value in “{field}” are left out ({count}): {rows}.",
                field=field,
                count=number(int(lacking.sum())),
                rows=self.table.name_rows(lacking),
            )
            self.notes.append(serious("rows_without_value", text))
            self.kept &= ~lacking

    def numbers(self, field: str, quantity: Quantity | None, *, required: bool = True) -> Floats:
        """The kept rows' possible values. Without a `quantity`, the field shows what it holds."""
        values = self.written(field)
        values, notes = (quantity or kind_of(field, values)).screen(values, self.table, field)
        self.notes += notes
        if required:
            self.skip(np.isnan(values), field)
        return values

    def written(self, field: str) -> Floats:
        """The kept rows' numbers, codes and all."""
        values, unreadable = self.table.read_numbers(field)
        self.refuse(unreadable, field, tr("is not a number"))
        return np.where(self.kept, values, np.nan)

    def emptied(self, values: Floats, codes: Mask, field: str) -> Floats:
        """The values without those that are `codes`, which are named."""
        values, notes = without_codes(values, codes & self.kept, self.table, field)
        self.notes += notes
        return values

    def whole(self, field: str, low: int, high: int) -> Floats:
        values = self.written(field)
        values = self.emptied(values, is_code(values) & ((values < low) | (values > high)), field)
        self.skip(np.isnan(values), field)
        return self._whole(values, field, low, high)

    def counts(self, field: str) -> Floats:
        return self._whole(self.numbers(field, AMOUNT), field, 0, _MOST_FISH)

    def _whole(self, values: Floats, field: str, low: int, high: int) -> Floats:
        fault = tr("is not a whole number from {low} to {high}", low=low, high=number(high))
        self.refuse((values < low) | (values > high) | (values != np.round(values)), field, fault)
        return values

    def years(self, field: str) -> Floats:
        return self.whole(field, FIRST_YEAR, LAST_YEAR)

    def require_some(self, values: Floats, field: str) -> None:
        if np.isnan(values[self.kept]).all():
            raise InputError(tr("Field “{field}” holds no value. Choose another.", field=field))

    def labels(self, field: str) -> NDArray[Any]:
        labels = self.table.labels(field)
        self.skip(labels == "", field)
        return labels

    def coded(self, field: str, read: Reader, fault: str) -> Floats:
        """Numbers, some of which may be written as words. NaN where missing."""
        labels = self.table.labels(field).tolist()
        distinct = list(dict.fromkeys(labels))
        known = {
            label: read(label) if value is None else value
            for label, value in zip(distinct, read_column(distinct), strict=True)
        }
        cells = [known[label] for label in labels]
        self.refuse(np.array([cell is None for cell in cells]), field, fault)
        values = np.array(cells, dtype=float)
        # Some databases write "yes" as −1, and then have no 1.
        codes = is_code(values) & ((values != -1) | (values > 0).any())
        return self.emptied(values, codes | np.isin(values, MISSING_NUMBERS), field)

    def finish(self) -> Mask:
        """The rows to use, of which there must be some."""
        if not self.kept.any():
            raise self.error(tr("No row is left to use."))
        return self.kept

    def error(self, text: str) -> InputError:
        """With the notes so far, which say where the rows went."""
        return InputError(" ".join([text, *(note.text for note in self.notes)]))
