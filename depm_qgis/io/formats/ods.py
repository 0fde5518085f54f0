"""LibreOffice workbooks (OpenDocument 1.3, part 3, chapter 9)."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from typing import Any
from zipfile import ZipFile

from ...base.progress import Progress
from ..values.dates import EPOCH_1900, SERIALS, from_serial
from .archive import Element, elements
from .page import Page, check_size
from .shown import duration_text, percent_text

_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SECONDS = (86400, 3600, 60, 1)
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


class Workbook:
    """All sheets lie in one XML file, so they are read together."""

    def __init__(self, archive: ZipFile, progress: Progress) -> None:
        self.pages: dict[str, Callable[[], Page]] = {}
        self.hidden: set[str] = set()
        hiding_styles, epoch, sheet, cells = set(), EPOCH_1900, _Sheet(EPOCH_1900), 0
        tags = {"style", "null-date", "table-row", "table"}
        for element in elements(archive, "content.xml", tags, progress):
            tag, about = element.tag, element.about
            if tag == "table-row":
                cells += sheet.add(element, int(about.get("number-rows-repeated", 1)))
                check_size(cells, 1)
            elif tag == "null-date" and "date-value" in about:
                epoch = sheet.page.epoch = dt.datetime.fromisoformat(about["date-value"])
            elif tag == "style" and any(
                x.about.get("display") == "false" for x in element.children
            ):
                hiding_styles.add(about["name"])
            elif tag == "table":
                sheet.page.name = about["name"]
                self.pages[about["name"]] = sheet.finish
                if about.get("style-name") in hiding_styles:
                    self.hidden.add(about["name"])
                sheet = _Sheet(epoch)


class _Sheet:
    def __init__(self, epoch: dt.datetime) -> None:
        self.page = Page(epoch=epoch)
        self._next_row = 1
        self._merged: list[tuple[int, int, int]] = []

    def add(self, row: Element, repeats: int) -> int:
        """Add a row, and count its cells. Empty ones repeat by the million, and cost nothing."""
        cells = self._cells(row)
        if cells:
            check_size(repeats, len(cells))
            for number in range(self._next_row, self._next_row + repeats):
                self.page.add(number, cells)
        self._next_row += repeats
        return repeats * len(cells)

    def finish(self) -> Page:
        self.page.merge_down(self._merged)
        return self.page

    def _cells(self, row: Element) -> list[Any]:
        cells: list[Any] = []
        column = 0
        for cell in row.children:
            about = cell.about
            repeats = int(about.get("number-columns-repeated", 1))
            value = _value(cell, self.page.epoch) if cell.tag == "table-cell" else None
            if value is not None:
                if repeats > 1 or column > len(cells):
                    check_size(1, column + repeats)
                cells += [None] * (column - len(cells)) + [value] * repeats
                if (span := int(about.get("number-rows-spanned", 1))) > 1:
                    last = self._next_row + span - 1
                    self._merged += [(self._next_row, last, column + i) for i in range(repeats)]
            column += repeats
        return cells


def _value(cell: Element, epoch: dt.datetime) -> Any:
    about = cell.about
    # LibreOffice gives a second value-type, which comes last and tells errors from zeros.
    kind = about.get("value-type")
    text = "\n".join(_text(part) for part in cell.children if part.tag == "p")
    if text.startswith(("#", "Err:")) and "formula" in about:
        return text
    if kind in ("float", "currency"):
        return float(about["value"])
    if kind == "percentage":
        return percent_text(float(about["value"]))
    if kind == "boolean":
        return about["boolean-value"] == "true"
    if kind == "date":
        return about["date-value"]
    if kind == "time" and (duration := _DURATION.fullmatch(about["time-value"])):
        parts = zip(duration.groups("0"), _SECONDS, strict=True)
        seconds = sum(float(count) * length for count, length in parts)
        days = seconds / _SECONDS[0]  # A date that is shown as a time is stored as one.
        return (
            from_serial(days, epoch) if SERIALS[0] <= days <= SERIALS[1] else duration_text(seconds)
        )
    return text or about.get("string-value") or None


def _text(element: Element) -> str:
    inner = (_SPACES.get(x.tag, "") + _text(x) + x.tail for x in element.children)
    return element.text + "".join(inner)
