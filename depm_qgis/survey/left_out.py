"""Stations that the user leaves out, each for a reason that the report prints."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Notes, warning
from ..base.table import Table
from ..base.text import listing, tr

_ENTRY = re.compile(r"\s*(\d{1,15}(?:\s*,\s*\d{1,15})*)\s*:\s*(\S.*?)\s*")
_NEXT_ENTRY = re.compile(r"[\r\n]|;(?=\s*\d[\d,\s]*:(?!\d))")


def as_text(reasons: Mapping[int, str]) -> str:
    """A line for each reason, after the numbers of its rows: `12, 13: net torn`."""
    lines = (f"{', '.join(map(str, rows))}: {why}" for why, rows in _by_reason(reasons).items())
    return "\n".join(_NEXT_ENTRY.sub(",", " ".join(line.split())) for line in lines)


def read_reasons(text: str) -> dict[int, str]:
    """The reason for each row. A line may hold several entries, with semicolons between them."""
    reasons: dict[int, str] = {}
    for entry in filter(str.strip, _NEXT_ENTRY.split(text)):
        if (found := _ENTRY.fullmatch(entry)) is None:
            raise InputError(
                tr(
                    "“{entry}” does not say which stations to leave out and why. Write their "
                    "rows and the reason, as in “12, 13: net torn”.",
                    entry=entry,
                )
            )
        reasons |= dict.fromkeys(map(int, found[1].split(",")), found[2])
    return reasons


def leave_out(table: Table, lonlat: Floats, listed: str | None) -> tuple[Table, Floats, Notes]:
    """The rows and positions that stay, and a note for each reason that is `listed`."""
    if not (reasons := read_reasons(listed or "")):
        return table, lonlat, ()
    if absent := sorted(set(reasons) - set(table.row_numbers.tolist())):
        text = tr(
            "These rows cannot be left out, since the layer does not have them: {rows}. Check its "
            "filter and its selection.",
            rows=listing(absent),
        )
        raise InputError(text)
    if not (kept := ~np.isin(table.row_numbers, list(reasons))).any():
        raise InputError(tr("All the stations were left out. Put some back."))
    texts = (
        tr(
            "{count} {count:station was|stations were} left out by choice, for the reason "
            "“{reason}”: {rows}.",
            count=len(rows),
            reason=reason,
            rows=table.name_rows(np.isin(table.row_numbers, rows)),
        )
        for reason, rows in _by_reason(reasons).items()
    )
    return (
        table.take(kept),
        lonlat[kept],
        tuple(warning("stations_left_out", text) for text in texts),
    )


def _by_reason(reasons: Mapping[int, str]) -> dict[str, list[int]]:
    return {why: [row for row in reasons if reasons[row] == why] for why in reasons.values()}
