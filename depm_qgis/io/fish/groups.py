"""The year and the stratum of a row of adults."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.table import Table
from ...base.text import tr

TOTAL = "total"
"""The `stratum` of a row that stands for the whole survey."""


def read_years(table: Table, field: str | None) -> list[int | None]:
    years = optional_numbers(table, field)
    table.refuse(years % 1 > 0, str(field), tr("is not a whole year"))
    return [None if math.isnan(year) else int(year) for year in years]


def total_rows(table: Table) -> Mask:
    """The rows whose stratum is `TOTAL`."""
    return table.labels("stratum") == TOTAL if "stratum" in table else np.zeros(len(table), bool)


def optional_numbers(table: Table, field: str | None, absent: float = math.nan) -> Floats:
    """A field's numbers, or `absent` throughout if the table lacks it."""
    return table.numbers(str(field)) if field in table else np.full(len(table), absent)
