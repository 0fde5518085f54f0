"""The rows under a header, without the totals, remarks and repeated headers among them."""

from __future__ import annotations

import statistics
from collections import Counter
from typing import Any

from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.numerals import is_missing
from ...base.table import Table
from ...base.text import Rows, tr
from ..formats.page import Page
from .header import Header, field_names, is_name
from .summaries import summary_rows


def read_body(page: Page, header: Header) -> tuple[Table, dict[str, str], Notes]:
    """The cells as they stand in the file, and each field's unit."""
    rows = {
        number: row
        for number, row in page.rows.items()
        if number > header.last_row and not all(map(is_missing, row))
    }
    rows, notes = _data_rows(rows, page.rows[header.row])
    if not rows:
        raise InputError(
            tr("There are no rows of data under the header in row {row}.", row=header.row)
        )
    notes += _check_lengths(page, header, rows)
    if merged := sorted(page.merged_rows & rows.keys()):
        text = tr(
            "Merged cells gave their value to each row that they span: rows {rows}.",
            rows=Rows.numbered(merged),
        )
        notes.append(info("merged_cells", text))
    padded = (row + [None] * (page.width - len(row)) for row in rows.values())
    columns = {
        i: cells
        for i, cells in enumerate(zip(*padded, strict=True))
        if header.names[i] or any(cell is not None for cell in cells)
    }
    fields, renamed = field_names({i: header.names[i] for i in columns})
    table = Table(dict(zip(fields, columns.values(), strict=True)), list(rows))
    units = {field: header.units[i] for field, i in zip(fields, columns, strict=True)}
    return table, units, (*notes, *renamed)


def _data_rows(
    rows: dict[int, list[Any]], header: list[Any]
) -> tuple[dict[int, list[Any]], list[Note]]:
    filled = {number: len(row) - row.count(None) for number, row in rows.items()}
    usual = statistics.median_high(filled.values()) if rows else 0
    headers = [n for n, row in rows.items() if row == header]
    remarks = [n for n, row in rows.items() if filled[n] == 1 and usual > 2 and is_name(row[-1])]
    records = {n: rows[n] for n in sorted(rows.keys() - {*headers, *remarks})}
    totals = summary_rows(records, header)
    notes = []
    if headers:
        text = tr("Skipped rows that repeat the header: {rows}.", rows=Rows.numbered(headers))
        notes.append(info("repeated_header", text))
    if remarks:
        shown = Rows([f"{n} (“{rows[n][-1][:40]}”)" for n in remarks], remarks)
        text = tr("Skipped rows that hold only a text: {rows}.", rows=shown)
        notes.append(serious("text_rows", text))
    if totals:
        text = tr("Skipped rows that are totals or means: {rows}.", rows=Rows.numbered(totals))
        notes.append(serious("summary_rows", text))
    skipped = {*headers, *remarks, *totals}
    return {number: row for number, row in rows.items() if number not in skipped}, notes


def _check_lengths(page: Page, header: Header, rows: dict[int, list[Any]]) -> list[Note]:
    """In a text file, a separator too many or too few moves values into the wrong columns."""
    if not page.lengths:
        return []
    expected = max(page.lengths.get(n, 0) for n in range(header.row, header.last_row + 1))
    if too_long := [number for number, row in rows.items() if len(row) > expected]:
        raise InputError(
            tr(
                "The header has {count} {count:column|columns}, but these rows have more: {rows}. "
                "A number or a text there probably holds the separator, as 14,5 does in a file of "
                "commas. Put it in quotes, or save the file as XLSX. If the header is not row "
                "{header}, give “Header row” (HEADER_ROW).",
                count=expected,
                rows=Rows.numbered(too_long),
                header=header.row,
            )
        )
    usual = Counter(page.lengths[number] for number in rows).most_common(1)[0][0]
    named = max(i for i, name in enumerate(header.names, 1) if name or i == 1)
    odd = [n for n in rows if page.lengths[n] < named or page.lengths[n] > max(usual, expected)]
    if not odd:
        return []
    text = tr(
        "These rows do not have as many cells as the header: {rows}. Check that their values "
        "stand in the right columns, and that the file is complete.",
        rows=Rows.numbered(odd),
    )
    return [serious("uneven_rows", text)]
