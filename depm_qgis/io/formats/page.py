"""What every file format yields: rows of cells, before any is known to be the header."""

from __future__ import annotations

import datetime as dt
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...base.limits import check_limit
from ...base.notes import Note
from ...base.text import tr
from ..values.dates import EPOCH_1900

MAX_SHEET_CELLS = 5_000_000
MAX_SHEET_COLUMNS = 1_000


def check_size(rows: int, columns: int) -> None:
    advice = tr("Keep only the table that you need, and save it as a new file.")
    check_limit(columns, MAX_SHEET_COLUMNS, tr("columns"), advice)
    check_limit(rows * columns, MAX_SHEET_CELLS, tr("cells"), advice)


@dataclass
class Page:
    """One sheet's rows that hold anything, by their number in the file. Empty cells are None."""

    name: str = ""
    epoch: dt.datetime = EPOCH_1900
    rows: dict[int, list[Any]] = field(default_factory=dict)
    width: int = 0
    lengths: dict[int, int] = field(default_factory=dict)
    """For text files only: each row's number of cells, with the empty ones at its end."""
    separator: str = ""
    merged_rows: set[int] = field(default_factory=set)
    """The rows that were given the value of a merged cell above them."""
    notes: list[Note] = field(default_factory=list)

    def add(self, number: int, cells: Iterable[Any]) -> None:
        row = [_tidy(cell) if isinstance(cell, str) else cell for cell in cells]
        while row and row[-1] is None:
            row.pop()
        if row:
            self.rows[number] = row
            if len(row) > self.width or len(self.rows) % 256 == 0:
                self.width = max(self.width, len(row))
                check_size(len(self.rows), self.width)

    def merge_down(self, ranges: Iterable[tuple[int, int, int]]) -> None:
        """Repeat each merged cell, given as (first row, last row, column), in the rows it spans."""
        last_row, filled = max(self.rows, default=0), 0
        for first, last, column in ranges:
            top = self.rows.get(first, [])
            if column >= len(top) or top[column] is None:
                continue
            below = range(first + 1, min(last, last_row) + 1)
            filled += len(below)
            check_size(filled, 1)
            for number in below:
                if (row := self.rows.get(number)) is not None:
                    row.extend([None] * (column + 1 - len(row)))
                    row[column] = top[column]
                    self.merged_rows.add(number)


def _tidy(text: str) -> str | None:
    """Texts that look alike must be alike, or one stratum would become two."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
    return text.strip() or None
