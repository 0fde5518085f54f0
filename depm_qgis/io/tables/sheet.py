"""Any table that a user keeps in a CSV, TSV, XLSX or ODS file."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ...base.errors import InputError
from ...base.limits import MAX_FILE_BYTES, check_limit
from ...base.notes import Notes, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import listing, tr
from ..formats import archive, delimited, ods, xlsx
from ..formats.page import Page
from ..values.dates import DateOrder
from ..values.names import key, unit, unused_name
from .body import read_body
from .columns import Typing
from .header import find_header

_UNUSUAL_UNITS = ("kg", "mg", "mm")
_OLD_EXCEL = bytes.fromhex("D0CF11E0")


@dataclass(frozen=True)
class SheetOptions:
    """What settles a file that is ambiguous. Whatever is None is worked out from the file."""

    sheet: str | None = None
    header_row: int | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: DateOrder | None = None


@dataclass(frozen=True, eq=False)
class Sheet:
    """A typed table whose rows have their numbers in the file. `units` are `names.key`s, or ""."""

    table: Table
    units: Mapping[str, str]
    notes: Notes


def read_sheet(
    path: str | Path,
    options: SheetOptions | None = None,
    *,
    suits: Callable[[Sequence[str]], bool] = lambda names: len(names) > 1,
    progress: Progress = silent,
) -> Sheet:
    """Read a file by what it holds, whatever its name ends in.

    Of a workbook's sheets, the first whose column names `suits` accepts is read.
    """
    options = options or SheetOptions()
    page = _read_page(Path(path), options, suits, part(progress, 0, 0.6))
    if not page.rows:
        raise InputError(tr("“{file}” is empty.", file=Path(path).name))
    header = find_header(page, options.header_row)
    cells, units, skipped = read_body(page, header)
    typing = Typing(cells, page, options.decimal_mark, options.date_order)
    table, typed = typing.table(part(progress, 0.6, 1))
    notes = (*page.notes, *header.notes, *skipped, *typed)
    return _with_units_in_names(Sheet(table, {**units, **typing.units}, notes))


def _with_units_in_names(sheet: Sheet) -> Sheet:
    """A layer keeps only names, and weights in kg must not pass for grams in the next step."""
    table, names = sheet.table, {}
    for field in table.fields:
        found = sheet.units.get(field)
        is_lost = found in _UNUSUAL_UNITS and unit(field) != found
        names[field] = unused_name(f"{field} ({found})", table.fields) if is_lost else field
    renamed = Table({names[field]: table[field] for field in table.fields}, table.row_numbers)
    return Sheet(renamed, {names[field]: x for field, x in sheet.units.items()}, sheet.notes)


def _read_page(
    path: Path, options: SheetOptions, suits: Callable[[Sequence[str]], bool], progress: Progress
) -> Page:
    try:
        advice = tr("Keep only the table that you need, and save it as a new file.")
        check_limit(path.stat().st_size / 1e6, MAX_FILE_BYTES // 10**6, tr("MB"), advice)
        with path.open("rb") as stream:
            start = stream.read(200)
        _refuse_other_formats(start, path)
        if not start.startswith(b"PK\x03\x04"):
            return delimited.read_page(path.read_bytes(), progress)
        with archive.opened(path) as files:
            return _choose_page(_workbook(files, progress), options, suits)
    except OSError as error:
        raise InputError(
            tr(
                "Cannot read “{path}”: {cause}. Check the name, and close any program that has "
                "it open.",
                path=path,
                cause=error.strerror or error,
            )
        ) from error


def _refuse_other_formats(start: bytes, path: Path) -> None:
    is_markup = (
        start.lower().lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<?xml", b"<html", b"<!doc"))
    )
    if start.startswith(_OLD_EXCEL) or is_markup:
        raise InputError(
            tr(
                "“{file}” is in an old format of Excel, is a web page, or has a password. Open "
                "it in a spreadsheet program and save it as XLSX, ODS or CSV.",
                file=path.name,
            )
        )


def _workbook(files: zipfile.ZipFile, progress: Progress) -> xlsx.Workbook | ods.Workbook:
    return (ods if "content.xml" in files.namelist() else xlsx).Workbook(files, progress)


def _choose_page(
    book: xlsx.Workbook | ods.Workbook,
    options: SheetOptions,
    suits: Callable[[Sequence[str]], bool],
) -> Page:
    if options.sheet is not None:
        return book.pages[_named_sheet(list(book.pages), options.sheet)]()
    shown = [name for name in book.pages if name not in book.hidden]
    chosen = Page()
    for name in shown:
        page = book.pages[name]()
        if page.rows and _is_suitable(page, options, suits):
            chosen = page
            break
        chosen = chosen if chosen.rows else page
    if len(book.pages) == 1 or not chosen.rows:
        return chosen
    text = tr(
        "Sheet “{sheet}” was read, and these were not: {others}.",
        sheet=chosen.name,
        others=listing(name for name in book.pages if name != chosen.name),
    )
    note = warning("other_sheets", text, only_if=chosen.name != shown[-1])
    return replace(chosen, notes=[note.advising(SHEET=tr("“Sheet” (SHEET) chooses another."))])


def _is_suitable(page: Page, options: SheetOptions, suits: Callable[[Sequence[str]], bool]) -> bool:
    try:
        header = find_header(page, options.header_row)
    except InputError:
        return False
    return header.last_row < max(page.rows) and suits([name for name in header.names if name])


def _named_sheet(names: list[str], wanted: str) -> str:
    """By its name, or else by its place, counting from 1."""
    places = {str(place): name for place, name in enumerate(names, 1)}
    known = {**places, **{key(name): name for name in names}}
    if wanted not in names and key(wanted) not in known:
        raise InputError(
            tr(
                "There is no sheet called “{sheet}”. The sheets are: {sheets}.",
                sheet=wanted,
                sheets=listing(names, most=30),
            )
        )
    return wanted if wanted in names else known[key(wanted)]
