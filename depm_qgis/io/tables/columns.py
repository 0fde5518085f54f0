"""Giving each column of cells its type, without losing what does not fit."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Note, Notes, info, serious, warning
from ...base.numerals import Marks, ambiguous_texts, is_missing, is_numeral, lacks_value
from ...base.progress import Progress, tracked
from ...base.table import Table
from ...base.text import listing, tr
from ..formats.page import Page
from ..values import vocabulary
from ..values.clock import written_times
from ..values.dates import DateOrder, is_date, parse_dates
from ..values.kinds import kind_of
from ..values.moments import combined, joined
from ..values.names import UNITS, key, matching, unused_name, words
from ..values.thousands import Thousands
from .position_fields import names_positions

_WITH_UNIT = re.compile(r"(.*\d) ?([°º]? ?[^\W\d][\w²³]{0,6}|[%℃°º])")
_ABOUT_A_NUMBER = re.compile(r"[<>≤≥~±]=? ?\d.*|\d[\d.,]* ?[+?*]|#.+|Err:\d+|=.*")
_CODE = re.compile(r"0\d\d+|\d\dE\d|\d{16,}")  # 0230, the ICES rectangle 48E6, a long id.
_CLASS = re.compile(r"\d\d? ?[a-fA-F]?")  # Such as the maturity stages 3, 3a and 3b.
_TRUTHS = {"true": True, "false": False, "verdadero": True, "falso": False}


class Typing:
    """Types the columns of one sheet, which between them show its decimal mark."""

    def __init__(
        self, cells: Table, page: Page, decimal_mark: str | None, date_order: DateOrder | None
    ) -> None:
        self._page, self._date_order = page, date_order
        self._notes: list[Note] = []
        self._is_mark_stated = bool(decimal_mark)
        self._thousands: list[Thousands] = []
        self._coded_missing: list[str] = []
        self.units: dict[str, str] = {}
        """The units that were typed in the cells themselves."""
        fields = cells.fields
        self._labels = set(matching(fields, (*vocabulary.STATION, *vocabulary.TRANSECT)))
        self._labels.update(matching(fields, (*vocabulary.STRATUM, *vocabulary.STAGE)))
        self._dated = set(matching(fields, (*vocabulary.DATE, *vocabulary.MOMENT)))
        self._angles = {field for field in fields if _names_an_axis(field)}
        if not names_positions(list(fields)):
            self._angles.clear()
        self._timed = set(matching(fields, vocabulary.TIME))
        self._spelled = self._angles | self._dated | self._timed
        self._spelled.update(matching(fields, vocabulary.MONTH))
        columns = {field: self._tidied(field, cells[field].tolist()) for field in fields}
        self._cells = Table(columns, cells.row_numbers)
        self._marks = self._decide_marks(decimal_mark)

    def table(self, progress: Progress) -> tuple[Table, Notes]:
        columns: dict[str, Any] = {}
        for field in tracked(self._cells.fields, progress):
            columns.update(self._typed(field))
        columns.update(self._with_thousands(columns))
        if self._coded_missing:
            text = tr(
                "Codes such as -999 were read as missing values in: {fields}.",
                fields=listing(self._coded_missing),
            )
            self._notes.append(info("codes_read_as_missing", text))
        return Table(columns, self._cells.row_numbers), tuple(self._notes)

    def _with_thousands(self, columns: dict[str, Any]) -> dict[str, Any]:
        """The columns that seem to hold thousands marks. One that surely does settles the rest."""
        is_sure = not self._is_mark_stated and any(found.is_sure for found in self._thousands)
        meant = {}
        for found in self._thousands:
            settled = replace(found, is_sure=is_sure and found.is_complete)
            values, notes = settled.applied(np.array(columns[found.field], dtype=float))
            meant[found.field] = _narrowest(values)
            self._notes += notes
        return meant

    def _tidied(self, field: str, cells: list[Any]) -> list[Any]:
        """With None for what is missing, and without a unit that every number shares."""
        texts = {cell for cell in cells if isinstance(cell, str)}
        changes: dict[str, Any] = dict.fromkeys(filter(is_missing, texts))
        if texts and field not in self._labels | self._spelled:
            unit, numerals = _split_unit(set(cells) - changes.keys() - {None})
            if numerals:
                self.units[field] = key(unit)
                changes.update(numerals)
                text = tr("The numbers in “{field}” are in {unit}.", field=field, unit=unit)
                self._notes.append(info("unit_in_cells", text))
        return [changes.get(cell, cell) for cell in cells] if changes else cells

    def _decide_marks(self, decimal_mark: str | None) -> dict[str, Marks]:
        if decimal_mark:
            return dict.fromkeys(self._cells.fields, Marks.stated(decimal_mark))
        shown = {}
        for field in self._cells.fields:
            cells = self._cells[field].tolist()
            if field in self._angles:  # No position reaches 1000, so any mark in one is decimal.
                cells += [f"{text}0" for text in ambiguous_texts(cells)]
            shown[field] = Marks() if field in self._labels else Marks.shown_by(cells)
        everywhere = Marks.together(shown.values())
        if self._page.separator == ";" and everywhere == Marks():
            # Semicolons come from spreadsheets with decimal commas, whose 1.234 is a thousand.
            everywhere = Marks(decimal=frozenset(".,"))
        return {field: marks.within(everywhere) for field, marks in shown.items()}

    def _typed(self, field: str) -> dict[str, Any]:
        cells = self._cells[field].tolist()
        present = {cell for cell in cells if cell is not None}
        if not present:
            return {field: cells}
        if all(str(cell).lower() in _TRUTHS for cell in present):
            return {field: [_TRUTHS.get(str(cell).lower()) for cell in cells]}
        if field in self._labels:
            return {field: _as_labels(cells)}
        is_dated = field in self._dated or 2 * sum(map(is_date, present)) > len(present)
        if is_dated and (dates := self._as_dates(field)) is not None:
            return {field: dates}
        numerals = {cell for cell in present if is_numeral(cell)}
        odd = present - numerals
        if not numerals and field in self._timed and (times := self._as_times(field)):
            return {field: times}
        if odd and field in self._spelled:
            return {field: _as_texts(cells)}  # Read later, as positions or times.
        near = {cell for cell in odd if _ABOUT_A_NUMBER.fullmatch(str(cell))}
        votes = sum(cell in numerals or cell in near for cell in cells)
        has_codes = any(isinstance(cell, str) and _CODE.fullmatch(cell) for cell in numerals)
        if has_codes or not numerals or 2 * votes < len(cells) - cells.count(None):
            return {field: _as_texts(cells)}
        if odd and all(_CLASS.fullmatch(x) for x in _as_texts(list(present)) if x):
            return {field: self._as_classes(field)}
        return self._as_numbers(field)

    def _as_dates(self, field: str) -> list[Any] | None:
        dates = parse_dates(self._cells, field, self._date_order, self._page.epoch)
        moments = combined(dates, self._cells, field)
        if not any(dates.days):
            return None
        self._notes += dates.notes
        unreadable = dates.unreadable | moments.unreadable
        if unreadable.any():
            text = tr(
                "Column “{field}” stays text, since it is not a date at {rows}.",
                field=field,
                rows=self._cells.name_rows(unreadable, field),
            )
            self._notes.append(warning("not_dates", text))
            return _as_texts(self._cells[field].tolist())
        timed = {x.time() for x in moments.values if isinstance(x, dt.datetime)} - {dt.time()}
        if timed and len(set(map(type, filter(None, moments.values)))) > 1:
            return _as_texts(moments.values)  # A day without its time is not midnight.
        return moments.values if timed else dates.days

    def _as_times(self, field: str) -> list[Any] | None:
        """Unless there is a 24:00, which as 00:00 would fall a day early."""
        times = written_times(self._cells, field)
        if times.unreadable.any() or (times.hours == 24).any():
            return None
        return joined([None] * len(self._cells), times)

    def _as_classes(self, field: str) -> list[Any]:
        lettered = self._cells.read_numbers(field, self._marks[field])[1]
        text = tr(
            "Column “{field}” stays text, since its numbers have letters at {rows}.",
            field=field,
            rows=self._cells.name_rows(lettered, field),
        )
        self._notes.append(warning("lettered_numbers", text))
        return _as_texts(self._cells[field].tolist())

    def _as_numbers(self, field: str) -> dict[str, Any]:
        values, unreadable = self._cells.read_numbers(field, self._marks[field])
        cells = self._cells[field]
        if (np.isnan(values) & ~unreadable).sum() > cells.tolist().count(None):
            self._coded_missing.append(field)
        found = Thousands.find(self._cells, field, values, kind_of(field, values).least_usual)
        if found.rows.any() and field not in self._spelled:
            self._thousands.append(found)
        columns = {field: _narrowest(values)}
        if unreadable.any():
            spare = unused_name(f"{field}_text", self._cells.fields)
            columns[spare] = _as_texts(
                [x if odd else None for x, odd in zip(cells, unreadable, strict=True)]
            )
            text = tr(
                "Column “{field}” holds text among its numbers at {rows}. Those values are now "
                "empty, and their text is kept in “{spare}”. Give them numbers if you will use "
                "this column.",
                field=field,
                rows=self._cells.name_rows(unreadable, field),
                spare=spare,
            )
            self._notes.append(serious("text_among_numbers", text))
        return columns


def _names_an_axis(field: str) -> bool:
    starts = ("lat", "lon", "lng", "declat", "declon")
    return any(word.startswith(starts) for word in words(field))


def _split_unit(cells: set[Any]) -> tuple[str, dict[str, str]]:
    """The one unit that most cells have after their number, and each such cell without it."""
    units, numerals = {}, {}
    for text in (cell for cell in cells if isinstance(cell, str)):
        if is_numeral(text) or _ABOUT_A_NUMBER.fullmatch(text):
            continue
        match = _WITH_UNIT.fullmatch(text)
        if not match or not is_numeral(match[1]) or key(match[2]) not in UNITS | {""}:
            return "", {}
        units[key(match[2])], numerals[text] = match[2], match[1]
    # Where only a few have it, those may differ from the rest, or be a class such as 3c.
    if len(units) != 1 or 2 * len(numerals) <= len(cells):
        return "", {}
    return units.popitem()[1], numerals


def _narrowest(values: Floats) -> Any:
    """Whole numbers where all are whole. A -0, as in -0° 30′, needs its sign."""
    known = values[~np.isnan(values)]
    if (known % 1).any() or (np.abs(known) > 2**53).any() or np.signbit(known[known == 0]).any():
        return values
    if len(known) == len(values):
        return values.astype(np.int64)
    return [None if value != value else int(value) for value in values.tolist()]


def _as_labels(cells: list[Any]) -> list[Any]:
    """Names stay as typed, so that station 1.10 is not station 1.1. Plain counting stays so."""
    texts = _as_texts(cells)
    if all(text is None or re.fullmatch(r"(0|[1-9][0-9]{0,14})(\.0)?", text) for text in texts):
        return [text and int(float(text)) for text in texts]
    return texts


def _as_texts(cells: list[Any]) -> list[str | None]:
    def as_text(cell: Any) -> str | None:
        text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        return None if lacks_value(cell) else text

    return [as_text(cell) for cell in cells]
