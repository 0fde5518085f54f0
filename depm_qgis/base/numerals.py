"""Numbers as people type them: with either decimal mark, thousands marks and any minus sign.

Nearly every spelling has one meaning. The exception is a mark before exactly three digits, as in
`1,234`, which is read only where the neighbouring numbers show what that mark is for.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "s/i", "s/d", "n/d", "sin dato", "sin datos"}
    | {"-", "--", "---", "–", "—", "−"}
)
MISSING_NUMBERS = (-999.0, -9999.0, -99999.0, -999.9, -999.99)

_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−–‐‑‒－", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f", " "),
        **dict(zip("０１２３４５６７８９．，＋", "0123456789.,+", strict=True)),
    }
)
_OTHER_MARK = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GRAMMAR = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?P<group>[{other} ])\d{{3}}(?:(?P=group)\d{{3}})*(?:[{mark}]\d+)?)",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}
_LONGEST = 60


@dataclass(frozen=True)
class Marks:
    """The marks that are known to stand before decimals, and those known to part thousands."""

    decimal: frozenset[str] = frozenset()
    thousands: frozenset[str] = frozenset()

    @classmethod
    def stated(cls, decimal: str) -> Marks:
        """For a decimal mark, `.` or `,`, that the user has given."""
        return cls(frozenset(decimal), frozenset(_OTHER_MARK[decimal]))

    @classmethod
    def shown_by(cls, cells: Iterable[object]) -> Marks:
        """What the cells that have only one meaning show. Words with a stray number show none."""
        texts = set(map(plain_text, _texts(cells)))
        decimal: set[str] = set()
        thousands: set[str] = set()
        words = 0
        for text in texts:
            mark = _fitting_mark(text)
            if mark is None:
                words += not is_missing(text)
            elif not _AMBIGUOUS.fullmatch(text):
                decimal.update({mark} & set(text))
                thousands.update({_OTHER_MARK[mark]} & set(text))
        return cls() if words > len(texts) / 2 else cls(frozenset(decimal), frozenset(thousands))

    @classmethod
    def together(cls, columns: Iterable[Marks]) -> Marks:
        columns = list(columns)
        return cls(
            frozenset(mark for column in columns for mark in column.decimal),
            frozenset(mark for column in columns for mark in column.thousands),
        )

    def within(self, file: Marks) -> Marks:
        """A column's marks, helped by those of its file where the two do not disagree."""
        agree = self.decimal == file.decimal and not self.thousands
        return file if agree or not (self.decimal or self.thousands) else self

    def decimal_mark(self, seen: str) -> str | None:
        """The decimal mark of `1,234` or `1.234`, whose mark is `seen`, or None if unknown."""
        other = _OTHER_MARK[seen]
        if seen in self.thousands:
            return None if seen in self.decimal or other in self.thousands else other
        if other in self.decimal:
            return None
        return seen if seen == "." or seen in self.decimal or other in self.thousands else None


def plain_text(cell: str) -> str:
    """Trimmed, with ordinary digits, spaces and minus signs."""
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip()


def is_missing(cell: object) -> bool:
    """Whether a cell holds no value."""
    if isinstance(cell, str):
        return cell.strip().lower() in MISSING_WORDS
    return cell is None or (isinstance(cell, numbers.Real) and math.isnan(cell))


def lacks_value(cell: object) -> bool:
    """Whether a cell is missing, or holds a code such as -999 that stands for that."""
    if isinstance(cell, str):
        return is_missing(cell) or (
            cell.startswith("-99") and _read_text(cell, Marks()) in MISSING_NUMBERS
        )
    return is_missing(cell) or cell in MISSING_NUMBERS


def is_numeral(cell: object) -> bool:
    """Whether a cell is a number, whichever its decimal mark may be."""
    if isinstance(cell, str):
        return _fitting_mark(plain_text(cell)) is not None
    return isinstance(cell, numbers.Real) and not is_missing(cell)


def read_column(cells: Iterable[object], marks: Marks | None = None) -> list[float | None]:
    """Each cell's number: NaN where it is missing, None where it is unreadable or ambiguous."""
    cells = list(cells)
    marks = marks or Marks.shown_by(cells)
    known = {text: _read_text(text, marks) for text in _texts(cells)}
    return [known[cell] if isinstance(cell, str) else _read_value(cell) for cell in cells]


def ambiguous_texts(cells: Iterable[object]) -> set[str]:
    """The cells that, taken alone, could be either of two numbers."""
    return {text for text in _texts(cells) if _AMBIGUOUS.fullmatch(plain_text(text))}


def _texts(cells: Iterable[object]) -> set[str]:
    """Each only once, since counts repeat."""
    return {cell for cell in cells if isinstance(cell, str)}


def _read_value(cell: object) -> float | None:
    if cell is None:
        return math.nan
    return float(cell) if isinstance(cell, int | float | numbers.Real) else None


def _read_text(cell: str, marks: Marks) -> float | None:
    if is_missing(cell):
        return math.nan
    text = plain_text(cell)
    ambiguous = _AMBIGUOUS.fullmatch(text)
    mark = marks.decimal_mark(ambiguous[1]) if ambiguous else _fitting_mark(text)
    if mark is None:
        return None
    return float(text.replace(" ", "").replace(_OTHER_MARK[mark], "").replace(",", "."))


def _fitting_mark(text: str) -> str | None:
    """A decimal mark with which `text` is a number."""
    if len(text) <= _LONGEST:
        for mark, grammar in _GRAMMAR.items():
            if grammar.fullmatch(text):
                return mark
    return None
