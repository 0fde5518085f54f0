"""Telling `1.840`, a thousands mark among whole numbers, from a true decimal.

Read as decimals, such numbers are the smallest of their column and the only ones with a fraction,
while the whole numbers run into the hundreds and stop short of 1000. True decimals are not so.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy  # Which loads its slow `stats` only when that is used.

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Notes, serious
from ...base.numerals import ambiguous_texts
from ...base.table import Table
from ...base.text import tr

_ALIQUOTS = np.array([3, 4, 6, 8, 10])
"""A count that is raised or averaged ends in such parts of one."""


@dataclass(frozen=True, eq=False)
class Thousands:
    """The rows of a field that seem to hold a thousands mark, and whether that is beyond doubt."""

    table: Table
    field: str
    rows: Mask
    is_sure: bool = False
    is_complete: bool = True
    """False where `2.000` has already become 2, and cannot be told from it."""

    @classmethod
    def find(cls, table: Table, field: str, values: Floats, least: float = 0.0) -> Thousands:
        """`values` are the field's, read as decimals. No true value is below `least`."""
        none = cls(table, field, np.zeros(len(table), dtype=bool))
        size, typed = np.abs(values), ambiguous_texts(table[field])
        is_text = np.array([isinstance(cell, str) for cell in table[field]], dtype=bool)
        marked = np.array([cell in typed for cell in table[field]], dtype=bool) & (size < 1000)
        marked |= (size % 1 > 0) & ~is_text
        dotted, whole = size[marked], size[~marked & (size > 0)]
        if not len(dotted) or (whole % 1).any() or not _could_be_thousands(dotted):
            return none
        if np.median(dotted) < least:
            return cls(table, field, marked | ((size >= 1) & (size < least) & ~is_text), True)
        is_typed = bool(is_text[marked].all())
        is_padded = is_typed and any(text.strip().endswith("0") for text in typed)
        verdict = _judge(dotted, whole, is_typed, is_padded)
        return (
            none
            if verdict == "decimals"
            else cls(table, field, marked, verdict == "sure", is_typed)
        )

    def applied(self, values: Floats) -> tuple[Floats, Notes]:
        """The values as they were meant, and the note that says so."""
        if not self.rows.any():
            return values, ()
        named = {"field": self.field, "rows": self.table.name_rows(self.rows, self.field)}
        if not self.is_sure:
            text = tr(
                "Field “{field}” holds whole numbers, except at {rows}. These were read as "
                "decimals. If that is a thousands mark, remove it in the sheet and run again.",
                **named,
            )
            return values, (serious("possible_thousands_mark", text),)
        if not self.is_complete:
            raise InputError(
                tr(
                    "Field “{field}” holds whole numbers whose thousands mark was taken for a "
                    "decimal point, as if 1.840 were 1.84, at {rows}. Import the original sheet "
                    "with “Import stations” or “Import table”, or write it without thousands "
                    "marks.",
                    **named,
                )
            )
        text = tr(
            "The mark in field “{field}” was read as a thousands mark, so that 1.840 is 1840, at "
            "{rows}.",
            **named,
        )
        return np.where(self.rows, np.round(values * 1000), values), (
            serious("thousands_mark", text),
        )


def _judge(
    dotted: Floats, whole: Floats, is_typed: bool, is_padded: bool
) -> Literal["decimals", "doubtful", "sure"]:
    """What the marks are. `is_padded` says that one ends in 0, as decimals beside 720 do not."""
    if not (whole >= 30).any():
        return "decimals"
    if not is_typed and np.median(dotted) >= 30 and _has_decimals(dotted, 2).all():
        return "decimals"  # Such as weights of 388.6 g, which are no 388,600 beside a 412.
    ordered = np.sort(dotted)
    ranks = [np.searchsorted(ordered, whole, "left"), np.searchsorted(ordered, whole, "right")]
    share_below = np.mean(ranks) / len(dotted)
    if is_padded and share_below > 0.8 and whole.max() >= 100:
        return "sure"
    if share_below <= 0.6 or whole.max() >= 1000 or _are_rounded(dotted, whole):
        return "decimals"
    if (dotted >= 30).sum() >= (whole >= 30).sum() and (share_below < 0.9 or len(whole) < 3):
        return "doubtful" if is_padded else "decimals"
    if whole.max() < 100 or _are_aliquots(dotted):
        return "doubtful"
    # It is the rich tows that are raised, so a few small decimals are not raised counts.
    are_few = is_typed and len(whole) >= max(20, 7 * len(dotted)) and dotted.max() < 10
    chance = scipy.stats.mannwhitneyu(whole, dotted, alternative="greater").pvalue
    return "sure" if are_few or (share_below > 0.75 and chance < 0.01) else "doubtful"


def _could_be_thousands(dotted: Floats) -> bool:
    return bool(dotted.min() >= 1 and dotted.max() < 1000 and _has_decimals(dotted, 3).all())


def _has_decimals(values: Floats, most: int | Floats) -> Mask:
    scaled = values * 10.0**most
    return np.isclose(scaled, np.round(scaled), rtol=2e-7, atol=0)


def _are_rounded(dotted: Floats, whole: Floats) -> bool:
    """Whether they are kept to three significant figures, as in 1.84, 18.4 and 184."""
    three_figures = _has_decimals(dotted, 2 - np.floor(np.log10(dotted))).all()
    return bool(three_figures and (dotted >= 10).sum() > ((whole >= 10) & (whole < 100)).sum())


def _are_aliquots(dotted: Floats) -> bool:
    parts = dotted[:, None] * _ALIQUOTS
    return bool((np.abs(parts - np.round(parts)) <= 0.004 * _ALIQUOTS).any(axis=1).all())
