"""Keeping users' text as text in files that a spreadsheet opens."""

from __future__ import annotations

from typing import Any

from ...base.numerals import read_column
from ...base.table import Table


def without_formulas(table: Table) -> tuple[Table, int]:
    """The table with an apostrophe before each text that would run as a formula, and how many."""
    changed = 0

    def as_text(cell: Any) -> Any:
        nonlocal changed
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        if risky and read_column([cell]) == [None]:
            changed += 1
            return f"'{cell}"
        return cell

    columns = {as_text(name): [as_text(x) for x in table.cells(name)] for name in table.fields}
    return Table(columns, table.row_numbers), changed
