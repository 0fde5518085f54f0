"""CSV and TSV files, in any of the encodings, separators and line ends that programs write."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ...base.errors import InputError
from ...base.notes import info
from ...base.numerals import is_numeral
from ...base.progress import Progress
from ...base.text import tr
from .page import Page, check_size

_SEPARATORS = "\t;|,"
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_DECLARATION = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*(?=[\r\n]|$)", re.MULTILINE)
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b\ufeff]")
_SAMPLE_CHARACTERS = 100_000


def read_page(data: bytes, progress: Progress) -> Page:
    page = Page()
    text = _CODE_FENCE.sub("", _INVISIBLE.sub("", _decode(data, page)))
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE_CHARACTERS])
    page.separator = separator
    lines = max(text.count("\n"), text.count("\r"), 1)
    check_size(max(lines, text.count(separator) if separator != " " else 0), 1)
    number = 0
    try:
        for number, cells in enumerate(_records(text, separator), 1):
            if number % 2000 == 0:
                progress(min(number / lines, 1))
            if _swallows_rows(cells, separator):
                raise _open_quote(number)
            page.add(number, cells)
            page.lengths[number] = len(cells)
    except csv.Error:
        raise _open_quote(number + 1) from None
    return page


def _decode(data: bytes, page: Page) -> str:
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), None)
    start = data[:1000]
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 > 4 * start[1 - offset :: 2].count(0):
            encoding = encoding or name
    if encoding:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise _not_text() from None
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 or start.startswith(b"%PDF"):
        raise _not_text()
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    page.notes.append(
        info("windows_1252", tr("The file is not UTF-8, and was read as Windows-1252."))
    )
    # Line by line, since rows are often added to a UTF-8 file with another program.
    return "".join(map(_decode_line, data.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(sample: str) -> str:
    """The one that yields most numbers: a wrong one leaves them stuck to their neighbours."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in islice(_records(sample, separator), 200) if len(row) > 1]
        return sum(any(map(is_numeral, row)) for row in rows), len(rows)

    best = max(_SEPARATORS, key=merit)
    return " " if not merit(best)[0] and merit(" ")[0] > merit(best)[1] else best


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds whole rows, as it does after an unclosed quote."""
    long_cells = (cell for cell in cells if "\n" in cell or "\r" in cell)
    for lines in (cell.splitlines()[1:] for cell in long_cells):
        for parts in (line.split(separator) for line in lines):
            if len(parts) >= len(cells) and sum(map(is_numeral, parts)) > 1:
                return True
    return False


def _open_quote(row: int) -> InputError:
    return InputError(
        tr(
            "A quotation mark in row {row} is not closed, so the rows after it cannot be told "
            "apart. Close it or remove it.",
            row=row,
        )
    )


def _not_text() -> InputError:
    return InputError(
        tr("The file is damaged, or is not a table. Save it as CSV, XLSX or ODS and try again.")
    )
