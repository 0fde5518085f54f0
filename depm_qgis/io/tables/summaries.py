"""Telling a row of totals or means from a station that is called Punta Media."""

from __future__ import annotations

import statistics
from collections.abc import Callable
from functools import partial
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.numerals import read_column
from ..values import vocabulary
from ..values.names import words
from .header import is_name

Statistic = Callable[[Floats], Any]
_STATISTICS: dict[str, Statistic] = {
    **dict.fromkeys(("total", "totals", "totales", "subtotal", "sum", "suma"), np.sum),
    **dict.fromkeys(("mean", "means", "average", "avg", "promedio", "promedios", "prom"), np.mean),
    **dict.fromkeys(("media", "medias", "medio"), np.mean),
    **dict.fromkeys(("median", "mediana"), np.median),
    **dict.fromkeys(("min", "minimum", "minimo"), np.min),
    **dict.fromkeys(("max", "maximum", "maximo"), np.max),
    **dict.fromkeys(("sd", "stdev", "desv", "desviacion", "deviation"), partial(np.std, ddof=1)),
}
_NEVER_NAMES = frozenset(
    {"total", "totals", "totales", "subtotal", "sum", "suma", "grand total"}
    | {"mean", "average", "promedio"}
)


def summary_rows(rows: dict[int, list[Any]], header: list[Any]) -> list[int]:
    """The rows that sum up others, by their label together with their numbers or their gaps."""
    if "format_version" in header:  # In our own tables, "total" names the whole survey.
        return []
    numbers, cells = list(rows), list(rows.values())
    labels = [next(filter(is_name, row), "") for row in cells]
    classes = {a for a, b in pairwise(labels) if a == b}  # Such as the zones Alta, Media and Baja.
    named = {label: _statistics(label, label in classes) for label in set(labels)}
    suspects = {i: named[label] for i, label in enumerate(labels) if named[label]}
    if len(cells) > 3 and cells[-1][0] is None and all(row[0] is not None for row in cells[:-1]):
        suspects.setdefault(len(cells) - 1, [np.sum, np.mean])
    if not suspects:
        return []
    values = np.array([read_column(column) for column in zip_longest(*cells)], dtype=float).T
    others = np.delete(values, list(suspects), axis=0)
    filled = [len(row) - row.count(None) for row in cells]
    usual = statistics.median_high(filled)
    last = max(set(range(len(cells))) - suspects.keys(), default=0)
    found = []
    for above, i in pairwise([-1, *suspects]):
        if _is_never_name(labels[i]):
            stands_out = filled[i] < usual or i > last
        else:
            is_sparse = 3 * filled[i] <= 2 * usual and not _has_latitude(cells[i], header)
            stands_out = is_sparse and bool(named[labels[i]])
        blocks = (values[above + 1 : i], others)
        if stands_out or any(_sums_up(values[i], x, f) for x in blocks for f in suspects[i]):
            found.append(numbers[i])
    return found


def _statistics(label: str, is_class: bool) -> list[Statistic]:
    if is_class and not _is_never_name(label):
        return []
    return [_STATISTICS[word] for word in words(label)[:3] if word in _STATISTICS]


def _is_never_name(label: str) -> bool:
    return any(" ".join(words(label)[:count]) in _NEVER_NAMES for count in (1, 2))


def _has_latitude(row: list[Any], header: list[Any]) -> bool:
    names = (name for name, cell in zip(header, row, strict=False) if cell is not None)
    return any(vocabulary.AXIS["latitude"][-1] in str(name).lower() for name in names)


def _sums_up(row: Floats, block: Floats, statistic: Statistic) -> bool:
    """Whether most of a row's numbers are the statistic of their columns, as far as rounded."""
    agree = []
    for value, column in zip(row, block.T, strict=True):
        known = column[np.isfinite(column)]
        if np.isfinite(value) and value != 0 and len(known) > 1 and np.ptp(known) > 0:
            decimals = len(np.format_float_positional(value).partition(".")[2])
            agree.append(np.isclose(statistic(known), value, rtol=1e-9, atol=0.51 / 10**decimals))
    return sum(agree) >= max(2, 0.7 * len(agree))
