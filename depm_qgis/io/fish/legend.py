"""What a laboratory's own codes mean, as a user types it: `1 = immature; 2-7 = mature`."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.numerals import is_missing, plain_text, read_column
from ...base.table import Table
from ...base.text import listing, natural_order, tr
from ..values import names

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii")
_EMPTY = ("empty", "blank", "null", "vacio", "vacia", "blanco", "enblanco")
_RANGE = re.compile(r"(.+?) ?(?:-|\.\.| to | a ) ?(.+)|(.+?) ?(?:\+| or more| o m[aá]s)")

Code = float | str
"""A number, whatever its spelling; text in lower case; or "" for an empty cell."""

Reader = Callable[[str], Any]
"""Gives what a text stands for, or None if it cannot tell."""


@dataclass(frozen=True)
class Codes:
    """The legend of each coded field, as `code = meaning` with semicolons between."""

    sex: str = ""
    ovary: str = ""
    follicles: str = ""
    sampling: str = ""


@dataclass(frozen=True, eq=False)
class Legend:
    """The meanings given to single codes, and to ranges of them. The narrowest holds."""

    parameter: str
    choices: str
    understand: Reader
    single: Mapping[Code, str]
    ranges: Mapping[tuple[float, float], str]

    @classmethod
    def parse(cls, text: str, parameter: str, choices: str, understand: Reader) -> Legend:
        """`choices` lists the meanings for users, and `understand` reads one."""
        single: dict[Code, str] = {}
        ranges: dict[tuple[float, float], str] = {}
        for codes, meaning in _entries(text):
            if not codes or not meaning or understand(meaning) is None:
                raise InputError(
                    tr(
                        "“{entry}” in {parameter} is not understood. Write code = meaning, with "
                        "semicolons between. The meanings are: {choices}.",
                        entry=" = ".join(filter(None, (", ".join(codes), meaning))),
                        parameter=parameter,
                        choices=choices,
                    )
                )
            for code in codes:
                if span := _span(code):
                    earlier = ranges.setdefault(span, meaning)
                else:
                    key = "" if names.key(code) in _EMPTY else _code(code)
                    earlier = single.setdefault(key, meaning)
                if understand(earlier) != understand(meaning):
                    text = tr("{name} gives “{code}” two meanings.", name=parameter, code=code)
                    raise InputError(text)
        return cls(parameter, choices, understand, single, ranges)

    def meaning(self, cell: str) -> str | None:
        """The user's words for a cell, if there are any."""
        if (code := _code(cell)) in self.single:
            return self.single[code]
        if is_missing(cell) and cell != "-":  # A dash says that there was nothing to record.
            return self.single.get("")
        spans = [(low, high) for low, high in self.ranges if low <= _rank(cell) <= high]
        return self.ranges[min(spans, key=lambda span: (span[1], -span[0]))] if spans else None

    def gives(self, meaning: object) -> bool:
        """Whether any code was given this meaning."""
        return meaning in map(self.understand, (*self.single.values(), *self.ranges.values()))

    def decode(self, table: Table, field: str, read: Reader) -> NDArray[Any]:
        """What each cell stands for. `read` takes those that were given no meaning."""

        def either(cell: str) -> Any:
            meaning = self.meaning(cell)
            return read(cell) if meaning is None else self.understand(meaning)

        return decode(table, field, either)

    def ask(self, table: Table, field: str, cause: str) -> str:
        """A message that lays out the field's codes for the user to fill in."""
        cells = sorted(set(table.labels(field)), key=natural_order)
        entries = dict.fromkeys(f"{_shown(x)} = {self.meaning(x) or '?'}" for x in cells)
        return tr(
            "{cause} Say what each code means in {parameter}: “{entries}”. The meanings are: "
            "{choices}.",
            cause=cause,
            parameter=self.parameter,
            entries="; ".join(list(entries)[:20]),
            choices=self.choices,
        )

    def refuse(self, table: Table, rows: Mask, field: str, fault: str) -> None:
        """Raise if any of `rows` is set. `fault` completes "The value in this field …"."""
        if rows.any():
            cause = tr(
                "The value in field “{field}” {fault} at {rows}.",
                field=field,
                fault=fault,
                rows=table.name_rows(rows, field),
            )
            raise InputError(self.ask(table, field, cause))

    def notes(self, table: Table, field: str) -> Notes:
        """How many rows took each meaning, and the codes that an import may have emptied."""
        cells = Counter(table.labels(field))
        taken = [
            f"{_shown(cell)} = {meaning} ({cells[cell]})"
            for cell in sorted(cells, key=natural_order)
            if (meaning := self.meaning(cell))
        ]
        text = tr("Codes of “{field}”: {codes}.", field=field, codes=listing(taken, most=20))
        notes = (info("codes_read", text),) if taken else ()
        absent = self.single.keys() - {"", *map(_code, cells)}
        lost = [
            code for code in absent if (is_missing(code) if isinstance(code, str) else code < 0)
        ]
        text = tr(
            "Field “{field}” has empty cells, but none with {codes}. If an import emptied those, "
            "give the original file.",
            field=field,
            codes=listing(sorted(_shown(str(code)) for code in lost)),
        )
        return (*notes, serious("codes_lost_on_import", text)) if lost and "" in cells else notes


def decode(table: Table, field: str, read: Reader) -> NDArray[Any]:
    """What each cell stands for, calling `read` once for each distinct one."""
    cells = table.labels(field)
    meaning = {cell: read(cell) for cell in set(cells)}
    return np.fromiter((meaning[cell] for cell in cells), dtype=object, count=len(cells))


def unknown(decoded: NDArray[Any]) -> Mask:
    """The cells that could not be read."""
    return np.array([meaning is None for meaning in decoded], dtype=bool)


def number_in(cell: str) -> float:
    """A cell's number, or NaN."""
    value = read_column([cell])[0]
    return math.nan if value is None else value


def _entries(text: str) -> list[tuple[list[str], str]]:
    """Commas part the codes of one meaning, and also entries that have no semicolon between."""
    entries = []
    for line in re.split(r"[;\n]", re.sub('["“”]', "", text)):
        for entry in re.findall(r"[^=]*=[^=,]*|[^=]+", line) if line.count("=") > 1 else [line]:
            codes, _, meaning = entry.partition("=")
            if entry.strip(" ,.\r"):
                entries.append(([*filter(None, map(str.strip, codes.split(",")))], meaning.strip()))
    return entries


def _code(cell: str) -> Code:
    return plain_text(cell).casefold() if math.isnan(value := number_in(cell)) else value


def _rank(cell: str) -> float:
    code = _code(cell)
    return ROMAN.index(str(code)) + 1 if code in ROMAN else number_in(cell)


def _span(code: str) -> tuple[float, float] | None:
    """The ends of `2-7`, `II-VI` or `2+`."""
    if not (found := _RANGE.fullmatch(plain_text(code).casefold())):
        return None
    low, high = (_rank(found[3]), math.inf) if found[3] else map(_rank, found.group(1, 2))
    return (low, high) if low <= high else None


def _shown(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", cell) or tr("empty")
