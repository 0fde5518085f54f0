"""What a field measures, and so which of its numbers are codes for "missing" or cannot be true."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Notes, serious
from ...base.table import Table
from ...base.text import tr
from .thousands import Thousands

NINES = (99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0)
MINUS_CODES = (-1.0, -9.0, -9.9, -9.99, -99.0, -99.9, -99.99)
CODES = (*MINUS_CODES, 99.0, *NINES)
_FILL = 1e20
"""NetCDF files and rasters mark their gaps with numbers from this size up."""


@dataclass(frozen=True)
class Quantity:
    """A kind of measurement, with the values that it can have."""

    low: float = -math.inf
    high: float = math.inf
    can_be_zero: bool = True
    codes: tuple[float, ...] = NINES
    """Possible values, which are codes only where they stand out from the rest of their column."""
    stands_out: float = 3.0
    """How many times the size of every other value that is."""
    always_codes: tuple[float, ...] = ()
    least_usual: float = 0.0
    """A column of decimals below this was written with thousands marks."""

    def read(self, table: Table, field: str) -> tuple[Floats, Notes]:
        """A field's values, NaN where missing or impossible, and the notes that name the latter.

        Text that is no number is refused, and so is a field that plainly holds something else.
        """
        return self.screen(table.numbers(field), table, field)

    def screen(self, values: Floats, table: Table, field: str) -> tuple[Floats, Notes]:
        """As `read`, for numbers that were already taken from the field."""
        rejected = self.rejects(values)
        if not self.fits(values):
            raise InputError(
                tr(
                    "Too many values of field “{field}” are impossible for them to be slips or "
                    "missing-value codes: {rows}. Check that it is the right field, in the right "
                    "unit.",
                    field=field,
                    rows=table.name_rows(rejected, field),
                )
            )
        values, emptied = without_codes(values, rejected, table, field)
        values, marks = Thousands.find(table, field, values, self.least_usual).applied(values)
        return values, (*marks, *emptied)

    def fits(self, values: Floats) -> bool:
        """Whether a column can be of this kind: few of its distinct values are impossible."""
        distinct = np.unique(values[np.isfinite(values) & ~is_code(values)])
        slips = self._impossible(distinct).sum()
        return bool(slips == 0 or (slips < len(distinct) and slips <= max(2, 0.2 * len(distinct))))

    def rejects(self, values: Floats) -> Mask:
        """The values that are impossible, or are codes."""
        impossible = self._impossible(values) | is_code(values, self.always_codes)
        return impossible | self._standing_out(np.where(impossible, np.nan, values))

    def _impossible(self, values: Floats) -> Mask:
        beyond = (values < self.low) | (values > self.high) | (np.abs(values) >= _FILL)
        return beyond if self.can_be_zero else beyond | (values == 0)

    def _standing_out(self, values: Floats) -> Mask:
        """Codes that are well above every other value, or far commoner than any."""
        coded = np.zeros(len(values), dtype=bool)
        others = np.abs(values[np.isfinite(values) & ~is_code(values, self.codes)])
        if len(others) < 3:
            return coded
        commonest = int(np.unique(others[others > 0], return_counts=True)[1].max(initial=0))
        for code in self.codes:
            rows, size = is_code(values, (code,)), abs(code)
            if size > others.max():
                is_odd = size > self.stands_out * others.max() or size >= 9999
                is_odd |= size > 99 and rows.sum() >= 3
            else:
                is_odd = size >= 999 and rows.sum() >= max(4, 2 * commonest)
            coded |= rows & is_odd
        return coded


def is_code(values: Floats, codes: tuple[float, ...] = CODES) -> Mask:
    """The values that are among `codes`, also in single precision."""
    return np.isin(values, [*codes, *np.array(codes, dtype=np.float32).tolist()])


def without_codes(values: Floats, rows: Mask, table: Table, field: str) -> tuple[Floats, Notes]:
    """The values with NaN in `rows`, and the note that names them."""
    if not rows.any():
        return values, ()
    text = tr(
        "Field “{field}” holds a missing-value code or an impossible value in {count} "
        "{count:row|rows}, read as empty and never as zero: {rows}.",
        field=field,
        count=int(rows.sum()),
        rows=table.name_rows(rows, field),
    )
    return np.where(rows, np.nan, values), (serious("missing_value_codes", text),)


ANY = Quantity(codes=(-99.0, -99.9, -99.99, *NINES))
"""Of either sign, such as an elevation or an anomaly, which may well be −9."""
AMOUNT = Quantity(low=0)
"""A count, a density or an index. It may be zero, and patchy enough for a lone 99 to be true."""
EGGS = AMOUNT
POSITIVE = Quantity(low=0, can_be_zero=False, codes=(99.0, *NINES), stands_out=1.5)
"""A weight, a length, a volume or the like, in any unit."""
EFFORT = POSITIVE
GONAD_WEIGHT = Quantity(low=0, codes=(99.0, *NINES), stands_out=1.5)
GONAD_INDEX = Quantity(low=0, high=98)
BATCH_FECUNDITY = Quantity(low=0, can_be_zero=False, least_usual=100)
PERCENTAGE = Quantity(low=0, high=100, codes=())
SEA_TEMPERATURE = Quantity(low=-2, high=40)
"""In °C."""
SALINITY = Quantity(low=0, high=45)
