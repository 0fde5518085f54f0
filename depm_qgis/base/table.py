"""Rows of named columns: what users give us, and what we give back."""

from __future__ import annotations

import datetime as dt
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Integers, Mask
from .errors import InputError
from .numerals import MISSING_NUMBERS, Marks, ambiguous_texts, is_missing, read_column
from .text import Rows, listing, tr

Column = Sequence[Any] | NDArray[Any]
Kind = Literal["boolean", "integer", "real", "datetime", "date", "time", "text"]

_KINDS: tuple[tuple[Kind, type], ...] = (
    ("boolean", bool),
    ("integer", numbers.Integral),
    ("real", numbers.Real),
    ("datetime", dt.datetime),
    ("date", dt.date),
    ("time", dt.time),
)
_NAME_FIELDS = ("station", "estacion", "estación", "haul", "lance", "name", "nombre", "id")


class Table:
    """An unchanging table of plain Python values, in which None and NaN are missing.

    Each row keeps the number that it has in the user's file or layer, so that messages can name
    it after other rows have gone.
    """

    def __init__(self, columns: Mapping[str, Column], row_numbers: Column | None = None) -> None:
        self._columns = {name: _as_array(column) for name, column in columns.items()}
        if row_numbers is None:
            row_numbers = np.arange(1, 1 + max(map(len, self._columns.values()), default=0))
        self.row_numbers: Integers = np.asarray(row_numbers, dtype=np.int64)
        if any(len(column) != len(self) for column in self._columns.values()):
            raise ValueError("The columns of a table must have one length.")
        self._whole: Table | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]], fields: Iterable[str] = ()) -> Table:
        """From one mapping per row. `fields` come first, and stand even without rows."""
        rows = list(rows)
        names = dict.fromkeys([*fields, *(name for row in rows for name in row)])
        return cls({name: [row.get(name) for row in rows] for name in names})

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, field: object) -> bool:
        return field in self._columns

    def __getitem__(self, field: str) -> NDArray[Any]:
        if field not in self:
            raise InputError(
                tr(
                    "There is no field called “{field}”. The fields are: {fields}.",
                    field=field,
                    fields=listing(self.fields, most=30),
                )
            )
        return self._columns[field]

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(self._columns)

    def cells(self, field: str) -> list[Any]:
        """A column as plain Python values, with None for NaN."""
        plain = (x.item() if isinstance(x, np.generic) else x for x in self[field].tolist())
        return [None if x != x else x for x in plain]

    def rows(self) -> Iterator[dict[str, Any]]:
        columns = {field: self.cells(field) for field in self.fields}
        return ({field: cells[i] for field, cells in columns.items()} for i in range(len(self)))

    def kind(self, field: str) -> Kind:
        """The narrowest type that holds the whole column."""
        types = {type(cell) for cell in self.cells(field) if cell is not None}
        if not types:
            return "real"
        fitting = (kind for kind, base in _KINDS if all(issubclass(t, base) for t in types))
        return next(fitting, "text")

    def take(self, rows: Mask | Integers) -> Table:
        columns = {name: column[rows] for name, column in self._columns.items()}
        part = Table(columns, self.row_numbers[rows])
        part._whole = self._whole or self  # Rows that have gone still show what `1.234` means.
        return part

    def plus(self, **columns: Column) -> Table:
        """With further columns. A field that has one of their names stays, as `name_1`."""
        new = {name.lower() for name in columns}
        taken = new | {name.lower() for name in self.fields}
        kept = {}
        for name, column in self._columns.items():
            if name.lower() in new:
                spare = (f"{name}_{i}" for i in range(1, len(taken) + 1))
                name = next(other for other in spare if other.lower() not in taken)
            kept[name] = column
        wider = Table({**kept, **columns}, self.row_numbers)
        wider._whole = self._whole
        return wider

    def replacing(self, field: str, column: Column) -> Table:
        """With other values in one field."""
        changed = Table({**self._columns, field: column}, self.row_numbers)
        changed._whole = self._whole or self
        return changed

    def read_numbers(self, field: str, marks: Marks | None = None) -> tuple[Floats, Mask]:
        """A column's numbers, NaN where there is none, and the rows that hold something else.

        A `1,234` is refused unless `marks`, or else the table's other numbers, show its meaning.
        """
        column = self[field]
        if column.dtype == object:
            ambiguous = ambiguous_texts(column)
            if marks is None:
                marks = self._marks_of(field) if ambiguous else Marks()
            read = read_column(column, marks)
            unreadable = np.array([value is None for value in read], dtype=bool)
            if ambiguous:
                self._refuse_ambiguous(unreadable & [x in ambiguous for x in column], field)
            values = np.array(read, dtype=float)
        else:
            values, unreadable = column.astype(float), np.zeros(len(self), dtype=bool)
        unreadable |= np.isinf(values)
        values[unreadable | np.isin(values, MISSING_NUMBERS)] = np.nan
        return values, unreadable

    def _marks_of(self, field: str) -> Marks:
        whole = self._whole
        return (whole if whole is not None and field in whole else self)._marks[field]

    @cached_property
    def _marks(self) -> dict[str, Marks]:
        shown = {field: Marks.shown_by(column) for field, column in self._columns.items()}
        everywhere = Marks.together(shown.values())
        return {field: marks.within(everywhere) for field, marks in shown.items()}

    def _refuse_ambiguous(self, rows: Mask, field: str) -> None:
        if rows.any():
            raise InputError(
                tr(
                    "The mark in field “{field}” could stand before decimals or between "
                    "thousands at {rows}. Write the numbers without thousands marks and with a "
                    "decimal point, or import the sheet with “Decimal mark” (DECIMAL_MARK) set.",
                    field=field,
                    rows=self.name_rows(rows, field),
                )
            )

    def numbers(self, field: str) -> Floats:
        """A column's numbers, NaN where missing. Any other text is refused."""
        values, unreadable = self.read_numbers(field)
        self.refuse(unreadable, field, tr("is not a number"))
        return values

    def labels(self, field: str) -> NDArray[Any]:
        """A column as the names of groups: trimmed text, `1` for 1.0, and "" where missing."""
        return np.array([_label(cell) for cell in self[field].tolist()], dtype=object)

    def name_rows(self, rows: Mask | Integers, field: str | None = None) -> str:
        """`row 3 (E12), row 9 (E18)`, each with its value of `field` if one is given."""
        names = next((name for name in self.fields if name.lower() in _NAME_FIELDS), None)

        def describe(i: int) -> str:
            text = tr("row {number}", number=self.row_numbers[i])
            if names not in (None, field) and (name := _label(self[str(names)][i])):
                text += f" ({name})"
            return text if field is None else f"{text}: “{_label(self[field][i])}”"

        chosen = np.arange(len(self))[rows]
        return Rows(list(map(describe, chosen.tolist())), self.row_numbers[chosen].tolist())

    def refuse_newer(self, format_version: int) -> None:
        """Raise if this is a table of ours that a later release wrote."""
        if "format_version" in self and (self.numbers("format_version") > format_version).any():
            raise InputError(
                tr("This table was written by a newer DEPM for QGIS. Update the plugin to read it.")
            )

    def refuse(self, rows: Mask, field: str, fault: str) -> None:
        """Raise if any of `rows` is set. `fault` completes "The value in this field …"."""
        if rows.any():
            raise InputError(
                tr(
                    "The value in field “{field}” {fault} at {rows}. Correct or empty it.",
                    field=field,
                    fault=fault,
                    rows=self.name_rows(rows, field),
                )
            )


def _as_array(column: Column) -> NDArray[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        array = column.copy()
    else:
        cells = column.tolist() if isinstance(column, np.ndarray) else column
        array = np.fromiter(cells, dtype=object, count=len(cells))
    array.flags.writeable = False
    return array


def _label(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if is_missing(cell):
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
