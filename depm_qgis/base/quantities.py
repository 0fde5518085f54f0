"""What a field measures, and so which of its numbers are codes for "missing" or cannot be true."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Mask
from .notes import Notes, warning
from .table import Table
from .text import tr
from .thousands import Thousands

_NINES = (99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0)
_FILL = 1e20
"""NetCDF files and rasters mark their gaps with numbers from this size up."""


@dataclass(frozen=True)
class Quantity:
    """A kind of measurement, with the values that it can have."""

    low: float = -math.inf
    high: float = math.inf
    can_be_zero: bool = True
    codes: tuple[float, ...] = _NINES
    """Possible values that are codes only where they stand apart from the rest of their column."""
    least_usual: float = 0.0
    """A column of decimals below this was written with thousands marks."""

    def read(self, table: Table, field: str) -> tuple[Floats, Notes]:
        """A field's values, NaN where missing or impossible, and the notes that name the latter.

        Text that is no number is refused.
        """
        return self.screen(table.numbers(field), table, field)

    def screen(self, values: Floats, table: Table, field: str) -> tuple[Floats, Notes]:
        """As `read`, for numbers that were already taken from the field."""
        rejected = self.rejects(values)
        values = np.where(rejected, np.nan, values)
        values, notes = Thousands.find(table, field, values, self.least_usual).applied(values)
        if not rejected.any():
            return values, notes
        text = tr(
            "Field “{field}” holds a missing-value code or an impossible value in {count} "
            "{count:row|rows}, read as empty and never as zero: {rows}.",
            field=field,
            count=int(rejected.sum()),
            rows=table.name_rows(rejected, field),
        )
        return values, (*notes, warning(text))

    def rejects(self, values: Floats) -> Mask:
        """The values that are impossible, or are codes."""
        impossible = (values < self.low) | (values > self.high) | (np.abs(values) >= _FILL)
        if not self.can_be_zero:
            impossible |= values == 0
        return impossible | self._coded(np.where(impossible, np.nan, values))

    def _coded(self, values: Floats) -> Mask:
        """Codes that are far larger than every other value, or commoner than any."""
        size, coded = np.abs(values), np.zeros(len(values), dtype=bool)
        suspects = np.isclose(values[:, None], self.codes, rtol=1e-7, atol=0)
        others = size[~suspects.any(axis=1) & (size > 0)]
        if len(others) < 3:
            return coded
        commonest = np.unique(others, return_counts=True)[1].max()
        for code, rows in zip(np.abs(self.codes), suspects.T, strict=True):
            repeats = rows.sum() >= (2 if code > others.max() else max(4, 2 * commonest))
            if code > 3 * others.max() or (repeats and code >= 999):
                coded |= rows
        return coded


_MEASURED = (99.0, *_NINES)

ANY = Quantity(codes=(-99.0, -99.9, -99.99, *_NINES))
"""Of unknown kind, such as an elevation or an anomaly, which may well be −9."""
EGGS = Quantity(low=0, codes=_NINES[2:])
"""Counts and densities of eggs or larvae, which are patchy enough for a lone 99 to be true."""
AMOUNT = Quantity(low=0, codes=_NINES[2:])
"""Any other count, index or amount that may be zero."""
POSITIVE = Quantity(low=0, can_be_zero=False, codes=_MEASURED)
"""A weight, a length, a volume or the like, in any unit."""
EFFORT = POSITIVE
GONAD_WEIGHT = Quantity(low=0, codes=_MEASURED)
BATCH_FECUNDITY = Quantity(low=0, can_be_zero=False, least_usual=100)
PERCENTAGE = Quantity(low=0, high=100, codes=())
SEA_TEMPERATURE = Quantity(low=-2, high=40)
"""In °C."""
SALINITY = Quantity(low=0, high=45)
