"""Excel workbooks (Office Open XML, ECMA-376 part 1, chapter 18)."""

from __future__ import annotations

import datetime as dt
import posixpath
import re
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, Literal
from zipfile import ZipFile

from ...base.progress import Progress
from ..values.dates import EPOCH_1900, EPOCH_1904, from_serial
from .archive import Element, elements
from .page import Page, check_size
from .shown import duration_text, percent_text

Look = Literal["number", "percent", "date", "time", "duration"]
_BUILT_IN_LOOKS: dict[int, Look] = {
    **dict.fromkeys((9, 10), "percent"),
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 37), *range(50, 59)), "date"),
    **dict.fromkeys((18, 19, 20, 21, 45, 47), "time"),
    46: "duration",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard|estándar')
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")
_LAST_SERIAL = 2_900_000


class Workbook:
    def __init__(self, archive: ZipFile, progress: Progress) -> None:
        self._archive, self._progress = archive, progress
        self._main = next(path for kind, path in self._links("").values() if "Document" in kind)
        self._parts = self._links(self._main)
        self._epoch = EPOCH_1900
        self.pages: dict[str, Callable[[], Page]] = {}
        """What reads each sheet, by its name."""
        self.hidden: set[str] = set()
        for element in elements(archive, self._main, {"workbookPr", "sheet"}):
            about = element.about
            if about.get("date1904") in ("1", "true"):
                self._epoch = EPOCH_1904
            if element.tag == "sheet" and self._parts[about["id"]][0] == "worksheet":
                name, part = about["name"], self._parts[about["id"]][1]
                self.pages[name] = partial(self._page, name, part)
                if about.get("state", "visible") != "visible":
                    self.hidden.add(name)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        listed = elements(
            self._archive, posixpath.join(folder, "_rels", f"{name}.rels"), {"Relationship"}
        )
        return {
            link.about["Id"]: (
                posixpath.basename(link.about["Type"]),
                posixpath.normpath(posixpath.join(folder, link.about["Target"])).lstrip("/"),
            )
            for link in listed
        }

    def _paths(self, wanted: str) -> list[str]:
        return [path for kind, path in self._parts.values() if kind == wanted]

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        for part in self._paths("sharedStrings"):
            for item in elements(self._archive, part, {"si"}, lambda _: self._progress(0)):
                strings.append(_text(item))
                if len(strings) % 4096 == 0:
                    check_size(len(strings), 1)
        return strings

    @cached_property
    def _looks(self) -> dict[str, Look]:
        """How each cell style shows a number, which is all that tells a date from one."""
        formats, used = dict(_BUILT_IN_LOOKS), []
        for part in self._paths("styles"):
            for group in elements(self._archive, part, {"numFmts", "cellXfs"}):
                ids = [int(item.about.get("numFmtId", 0)) for item in group.children]
                if group.tag == "cellXfs":
                    used = ids
                else:
                    looks = (_look(item.about.get("formatCode", "")) for item in group.children)
                    formats.update(zip(ids, looks, strict=True))
        return {str(style): formats.get(code, "number") for style, code in enumerate(used)}

    def _page(self, name: str, part: str) -> Page:
        page, merged, number = Page(name, self._epoch), [], 0
        for element in elements(self._archive, part, {"row", "mergeCell"}, self._progress):
            if element.tag == "row":
                number = int(element.about.get("r", number + 1))
                page.add(number, self._row(element))
            else:
                corners = _REFERENCE.findall(element.about["ref"])
                merged.append((int(corners[0][1]), int(corners[-1][1]), _column(corners[0][0])))
        page.merge_down(merged)
        return page

    def _row(self, row: Element) -> list[Any]:
        cells: list[Any] = []
        column = -1
        for cell in row.children:
            letters = cell.about.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if cell.children and (value := self._value(cell)) is not None:
                if column > len(cells):
                    check_size(1, column + 1)
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = value
        return cells

    def _value(self, cell: Element) -> Any:
        parts = {part.tag: part for part in cell.children}
        kind, text = cell.about.get("t", "n"), parts["v"].text if "v" in parts else None
        if "is" in parts:
            return _text(parts["is"])
        if not text:
            # A formula that was never worked out must not pass for an empty cell.
            return f"={parts['f'].text}" if "f" in parts and kind != "str" else None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text in ("1", "true")
        if kind != "n":  # An error such as #DIV/0!, a formula's text, or an ISO date.
            return text
        return _as_shown(
            float(text), self._looks.get(cell.about.get("s", "0"), "number"), self._epoch
        )


def _as_shown(value: float, look: Look, epoch: dt.datetime) -> Any:
    if look == "percent":
        return percent_text(value)
    if look == "number" or not 0 <= value < _LAST_SERIAL:
        return value
    if look == "duration" or value < 1 or (look == "time" and value < 2):
        return duration_text(value * 86400)
    return from_serial(value, epoch)


def _look(format_code: str) -> Look:
    code = _LITERALS.sub("", format_code.lower()).split(";")[0]
    if "[" in code:
        return "duration"
    if "d" in code or "y" in code or "mmm" in code:
        return "date"
    if "h" in code or "s" in code:
        return "time"
    return "percent" if "%" in code else "number"


def _text(item: Element) -> str:
    """A string's runs of text, without their phonetic guides."""
    in_runs = (x for run in item.children if run.tag == "r" for x in run.children)
    text = "".join(x.text for x in (*item.children, *in_runs) if x.tag == "t")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


@cache
def _column(letters: str) -> int:
    """0 for `A`, 26 for `AA`."""
    return sum((ord(x) - ord("A") + 1) * 26**i for i, x in enumerate(reversed(letters))) - 1
