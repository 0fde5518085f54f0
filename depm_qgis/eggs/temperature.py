"""The temperatures at which eggs developed."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from ..base.notes import Notes, info
from ..base.table import Table
from ..base.text import tr

SEA_RANGE_C = (-2.0, 40.0)
_ZERO_C_IN_KELVIN = 273.15


def read_celsius(table: Table, field: str) -> tuple[Floats, Notes]:
    """A field in °C or in kelvin, as °C. NaN where it is empty; what no sea has is refused."""
    values = table.numbers(field)
    low, high = SEA_RANGE_C
    known = values[np.isfinite(values)]
    in_kelvin = len(known) > 0 and low <= np.median(known) - _ZERO_C_IN_KELVIN <= high
    if in_kelvin:
        values = np.round(values - _ZERO_C_IN_KELVIN, 9)
    table.refuse((values < low) | (values > high), field, tr("is not a sea temperature in °C"))
    if in_kelvin:
        return values, (info(tr("Field “{field}” was converted from kelvin.", field=field)),)
    return values, ()
