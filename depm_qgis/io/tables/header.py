"""Finding the table on a page: its header, its units, and the rows that are data."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from ...base.errors import InputError
from ...base.notes import Note, Notes, info
from ...base.numerals import is_missing, is_numeral
from ...base.text import listing, tr
from ..formats.page import Page
from ..values.angles import hemisphere_letter
from ..values.dates import is_date
from ..values.names import UNITS, key, unit, unit_key, unused_name, words

_ROWS_SEARCHED = 100
_VALUE_START = re.compile(
    r"[-+−<>=~#]? ?[.,]?\d+(?:$|[^\w\s]|º| \d|[NSEWO]\d)|[NSEWO] ?\d+[°º ]|#[A-Z/0]{3}"
)
_CLOCK_OR_ANGLE = re.compile(r"-?\d+[:°º] ?\d")
_UNIT_WORDS = UNITS | {"", "n", "no", "unit", "units", "unidad", "unidades", "min", "utc", "gmt"}
_IN_UNITS = frozenset({"degree", "degrees", "per", "count", "meters", "metres", "knots"})


@dataclass(frozen=True)
class Header:
    """`last_row` ends the header. `names` has one for each column, "" where the sheet has none."""

    row: int
    last_row: int
    names: list[str]
    units: list[str]
    notes: Notes


def find_header(page: Page, given_row: int | None = None) -> Header:
    """The row with most names, joined with any group names above it and units below it."""
    if given_row is not None and given_row not in page.rows:
        raise InputError(
            tr("Row {row} is empty, so it cannot be the header (HEADER_ROW).", row=given_row)
        )
    row = given_row or _row_with_most_names(page)
    levels, last_row, notes = [_texts(page, row)], row, list[Note]()
    units = [""] * page.width
    if given_row is None and _is_group_row(page, row - 1):
        levels.insert(0, _texts(page, row - 1))
    first_row = row + 1 - len(levels)
    while last_row < row + 2 and _continues_header(page, last_row + 1, levels[-1]):
        last_row += 1
        texts = _texts(page, last_row)
        if _are_units(texts, levels[-1]):
            units = texts
            named = zip(levels[-1], units, strict=True)
            shown = listing((f"{name}: {x}" for name, x in named if key(x) and x != name), most=30)
            notes.append(
                info("units_row", tr("Row {row} gives units: {units}.", row=last_row, units=shown))
            )
        else:
            levels.append(texts)
    if len(levels) > 1:
        text = tr("Rows {first} to {last} were read as the header.", first=first_row, last=last_row)
        notes.append(info("header_rows", text))
    elif row > min(page.rows):
        notes.append(
            info(
                "header_row",
                tr("The header is row {row}. The rows above it were skipped.", row=row),
            )
        )
    names = levels[0]
    for lower in (*levels[1:], None):
        names = _joined(names, lower) if lower else _told_apart(names, units)
    unit_keys = [unit_key(text) or unit(name) for text, name in zip(units, names, strict=True)]
    return Header(row, last_row, names, unit_keys, tuple(notes))


def field_names(names: dict[int, str]) -> tuple[list[str], Notes]:
    """Distinct names for the columns, given by their places."""
    fields: list[str] = []
    notes = []
    for column, name in names.items():
        fields.append(unused_name(name or unnamed(column), fields))
        if name and fields[-1] != name:
            text = tr(
                "Several columns are called “{name}”. Column {column} is now “{field}”.",
                name=name,
                column=column + 1,
                field=fields[-1],
            )
            notes.append(info("column_renamed", text))
    return fields, tuple(notes)


def unnamed(column: int) -> str:
    return f"column_{column + 1}"


def is_name(cell: Any) -> bool:
    """Whether a cell is words, rather than any kind of value."""
    return isinstance(cell, str) and not (
        is_missing(cell) or is_numeral(cell) or _VALUE_START.match(cell) or is_date(cell)
    )


def _is_value(cell: Any) -> bool:
    return not (is_missing(cell) or is_name(cell))


def _row_with_most_names(page: Page) -> int:
    top = dict(islice(page.rows.items(), _ROWS_SEARCHED))
    names = {number: len({x for x in row if is_name(x)}) for number, row in top.items()}
    first_data = next((n for n, row in top.items() if _is_data(row, page)), max(top))
    candidates = [n for n in top if n <= first_data]
    filled = {n: sum(x is not None for x in top[n]) for n in candidates}
    best = max(candidates, key=lambda n: (names[n] - sum(map(_is_measure, top[n])), filled[n]))
    is_title = filled[best] == 1 and page.width > 2
    if names[best] == 0 or is_title or any(map(_is_measure, top[best])) or _has_counts(top[best]):
        raise InputError(
            tr(
                "No row of column names was found. Add one, or give its number as “Header row” "
                "(HEADER_ROW)."
            )
        )
    return best


def _has_counts(row: list[Any]) -> bool:
    """Whether whole numbers stand without order, unlike stages, years or sizes in a header."""
    numbers = [int(text) for text in map(_label, row) if text.isdecimal() and len(text) < 20]
    steps = [b - a for a, b in pairwise(numbers)]
    return 0 in steps or (len(steps) > 1 and len(set(steps)) == len(steps))


def _is_data(row: list[Any], page: Page) -> bool:
    """Wide enough not to be a line such as `Date: 2019-04-23` above the table."""
    filled = sum(cell is not None for cell in row)
    return filled > max(page.width / 2, 2) and sum(map(_is_measure, row)) > 1


def _is_measure(cell: Any) -> bool:
    """A value that no one would call a column, as they might `1` or `0-50m`."""
    if is_numeral(cell):
        return not _label(cell).isdigit()
    return is_date(cell) or bool(_CLOCK_OR_ANGLE.match(_label(cell)))


def _label(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    return "" if cell is None else " ".join(str(cell).split())


def _texts(page: Page, number: int) -> list[str]:
    row = page.rows[number]
    return [_label(cell) for cell in row] + [""] * (page.width - len(row))


def _is_group_row(page: Page, number: int) -> bool:
    """Names that stand over those of the header. A title has only its first cell."""
    row = page.rows.get(number, [])
    is_caption = any(isinstance(cell, str) and cell.endswith(":") for cell in row)
    return len(row) > 1 and not is_caption and not any(map(_is_value, row))


def _continues_header(page: Page, number: int, above: list[str]) -> bool:
    """Whether a row has words, or the numbers of stages, over columns of values."""
    if number not in page.rows:
        return False
    texts = {i: x for i, x in enumerate(_texts(page, number)) if x and x != above[i]}
    below = [page.rows[n] for n in range(number + 1, number + 20) if n in page.rows]
    of_values = {i for row in below for i, cell in enumerate(row) if _is_value(cell)}
    counting = [text for text in texts.values() if text.isdigit()]
    if counting:
        unnamed_above = sum(not above[i] for i, text in texts.items() if text.isdigit())
        numbered = counting == [str(i + 1) for i in range(len(counting))] and unnamed_above > 1
        return numbered and not any(map(_is_measure, texts.values()))
    if any(_is_value(text) and not _is_unit(text) for text in texts.values()):
        return False
    over_values = [text for i, text in texts.items() if i in of_values and not is_missing(text)]
    return len(set(over_values)) > 1 or any(map(_is_unit, over_values))


def _is_unit(text: str) -> bool:
    if unit_key(text) in _UNIT_WORDS or hemisphere_letter(text):
        return True
    is_ratio = "/" in text and not is_date(text)
    return text.startswith(("(", "[")) or is_ratio or bool(_IN_UNITS.intersection(words(text)))


def _are_units(texts: list[str], above: list[str]) -> bool:
    new = [(text, name) for text, name in zip(texts, above, strict=True) if text and text != name]
    return all(name for _, name in new) and 2 * sum(_is_unit(text) for text, _ in new) >= len(new)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """The lower names, each after its group's name where it says too little alone."""
    counts = Counter(map(key, lower))
    names, group = [], ""
    for over, name in zip(upper, lower, strict=True):
        group = over or group
        needs_group = counts[key(name)] > 1 or name.isdigit() or key(name) in _UNIT_WORDS
        if not name or name == over:
            names.append(over)
            group = ""
        else:
            names.append(f"{group} {name}".strip() if needs_group else name)
    return names


def _told_apart(names: list[str], units: list[str]) -> list[str]:
    """`Latitude` twice, over `deg` and `min`, as `Latitude deg` and `Latitude min`."""
    counts = Counter(names)
    return [
        f"{name} {text}".strip() if counts[name] > 1 else name
        for name, text in zip(names, units, strict=True)
    ]
