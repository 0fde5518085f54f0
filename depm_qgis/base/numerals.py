"""Numbers as people type them."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable

MISSING_WORDS = frozenset({"", "na", "n/a", "nan", "null", "s/i", "s/d", "-"})
MISSING_NUMBERS = (-999.0, -9999.0)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def is_missing(cell: object) -> bool:
    """Whether a cell holds no value."""
    if isinstance(cell, str):
        return cell.strip().lower() in MISSING_WORDS
    return cell is None or (isinstance(cell, numbers.Real) and math.isnan(cell))


def read_column(cells: Iterable[object]) -> list[float | None]:
    """Each cell's number: NaN where it is missing, None where it cannot be read."""
    return [_read(cell) for cell in cells]


def _read(cell: object) -> float | None:
    if is_missing(cell):
        return math.nan
    if isinstance(cell, numbers.Real):
        return float(cell)
    text = str(cell).strip().replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None
