"""The temperatures at which eggs developed."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Notes, info
from ...base.table import Table
from ...base.text import tr
from .kinds import ZERO_C_IN_KELVIN, is_kelvin, sea_temperature


def read_celsius(table: Table, field: str) -> tuple[Floats, Notes]:
    """A field in °C or in kelvin, as °C. NaN where it is empty, or holds what no sea has."""
    values = table.numbers(field)
    values, notes = sea_temperature(values).screen(values, table, field)
    if not is_kelvin(values):
        return values, notes
    converted = info("kelvin", tr("Field “{field}” was converted from kelvin.", field=field))
    return np.round(values - ZERO_C_IN_KELVIN, 9), (*notes, converted)
