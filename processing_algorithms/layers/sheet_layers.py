"""A layer on a CSV, XLSX or ODS file, read as “Import table” reads that file.

QGIS guesses at the encoding, the header and what `1.840` means. So the file gives the names and the
values, and the layer only says which rows count, what was edited and what was joined.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from osgeo import ogr
from qgis.core import Qgis, QgsProviderRegistry

from ...depm_qgis.base.arrays import Mask
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import Note, serious
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import Rows, tr
from ...depm_qgis.io.tables.sheet import Sheet, SheetOptions, read_sheet
from ..framework.log import Log

_RECORD = re.compile(r'((?:(?<![^,;\t|\r\n])"(?:[^"]|"")*"|[^\r\n])*)(?:\r\n?|\n|\Z)')


@dataclass(frozen=True)
class Reading:
    """`kept` marks the features that are rows of `table`, and `names` renames QGIS's fields."""

    table: Table
    kept: Mask
    names: Mapping[str, str]

    @classmethod
    def unchanged(cls, table: Table) -> Reading:
        return cls(table, np.ones(len(table), dtype=bool), {})


@dataclass(frozen=True)
class SheetLayer:
    """`stored` has the fields of the file, and `origins` the name there of each of the layer's."""

    path: Path
    storage: str
    settings: Mapping[str, Any]
    stored: list[str]
    origins: Mapping[str, str]
    edited: Mapping[int, set[str]]
    is_whole: bool
    is_bare: bool
    """Whether it adds nothing to its file: no shapes, filter, edits or further fields."""

    @classmethod
    def of(cls, layer: Any, is_whole: bool) -> SheetLayer | None:
        """None for other formats, for tables of our own, and where the user said how to parse."""
        storage = "lines" if layer.providerType() == "delimitedtext" else layer.storageType()
        if storage not in ("lines", "CSV", "XLSX", "ODS"):
            return None
        settings = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if storage == "lines":
            settings |= dict(parse_qsl(urlsplit(layer.source()).query))
        path, stored = Path(settings["path"]), layer.dataProvider().fields().names()
        if (
            not path.is_file()
            or path.suffix.lower() in (".zip", ".gz")
            or path.with_suffix(".csvt").exists()
            or "format_version" in stored
            or settings.get("type", "csv") != "csv"
            or settings.get("useHeader", "yes").lower() == "no"
            or layer.subsetString().lstrip().upper().startswith("SELECT")
        ):
            return None
        fields, buffer = layer.fields(), layer.editBuffer()
        origins = {
            fields.at(i).name(): stored[fields.fieldOriginIndex(i)]
            for i in range(len(fields))
            if fields.fieldOrigin(i) == Qgis.FieldOrigin.Provider
        }
        changes = buffer.changedAttributeValues() if buffer else {}
        edited = {row: {fields.at(i).name() for i in cells} for row, cells in changes.items()}
        is_whole = is_whole and not layer.isModified()
        is_bare = is_whole and not layer.isSpatial() and len(origins) == len(fields)
        return cls(path, storage, settings, stored, origins, edited, is_whole, is_bare)

    def reread(self, features: Table, log: Log) -> Reading:
        """The file's own cells for the layer's `features`, whose rows are numbered by their ids."""
        options = self._options()
        try:
            sheet = read_sheet(self.path, options, progress=lambda _: log.check_cancel())
        except InputError as error:
            if self._has_guessed_a_mark(features, options):
                raise InputError(self._about(str(error))) from None
            return self._as_qgis_reads(features, str(error), log)
        names = self._names(features, sheet)
        if self.is_bare:
            reading = Reading(sheet.table, np.zeros(len(features), dtype=bool), names)
        else:
            places = {row: i for i, row in enumerate(sheet.table.row_numbers.tolist())}
            rows = np.array([places.get(row, -1) for row in self._file_rows(features)], dtype=int)
            if not self._agrees(features, sheet.table, rows, names):
                cause = tr("Its rows do not match those of the layer.")
                return self._as_qgis_reads(features, cause, log)
            reading = self._merged(features, sheet.table, rows, names)
            lost = np.setdiff1d(sheet.table.row_numbers, reading.table.row_numbers).tolist()
            if self.is_whole and lost:
                text = tr(
                    "QGIS left these rows out of the layer: {rows}.", rows=Rows.numbered(lost)
                )
                log.say(serious("rows_not_in_layer", self._about(text)))
        log.say(*map(self._passed_on, sheet.notes))
        return reading

    def _passed_on(self, note: Note) -> Note:
        """A note of the import, whose advice is on options that only the import has."""
        text = self._about(note.message)
        if note.advice:
            text = _advising_import(text)
        return replace(note, message=text, advice=())

    def _about(self, text: str) -> str:
        return tr("“{file}”, read as by “Import table”: {text}", file=self.path.name, text=text)

    def _as_qgis_reads(self, features: Table, cause: str, log: Log) -> Reading:
        text = tr(
            "“{file}” is taken as QGIS shows it, so check its attribute table. It could not be "
            "read as by “Import table”: {cause}",
            file=self.path.name,
            cause=cause,
        )
        log.say(serious("read_by_qgis", _advising_import(text)))
        return Reading.unchanged(features)

    def _options(self) -> SheetOptions:
        sheet, place = self.settings.get("layerName") or None, self.settings.get("layerId")
        if self.storage in ("lines", "CSV"):
            sheet = None
        elif sheet is None and (place is not None or not self.is_bare):
            book = ogr.Open(str(self.path))  # It does not count the sheets that are empty.
            sheet = book.GetLayer(place or 0).GetName()
        skipped = int(self.settings.get("skipLines", 0))
        options = SheetOptions(sheet, skipped + 1 if skipped else None)
        has_commas = self.settings.get("decimalPoint") == ","
        return replace(options, decimal_mark=",") if has_commas else options

    def _has_guessed_a_mark(self, features: Table, options: SheetOptions) -> bool:
        """Whether QGIS made numbers of a file whose only ambiguity is what `1.840` means."""
        if not any(isinstance(x, float) for name in self.origins for x in features[name]):
            return False
        try:
            read_sheet(self.path, replace(options, decimal_mark="."))
        except InputError:
            return False
        return True

    def _names(self, features: Table, sheet: Sheet) -> dict[str, str]:
        """The sheet's name for each field of QGIS: by its spelling, or else by its place."""
        fields = sheet.table.fields
        columns = [
            x for x in fields if x == (stem := x.removesuffix("_text")) or stem not in fields
        ]
        names = {name: name for name in self.stored if name in fields}
        for name in self.stored:
            spelling = re.escape(" ".join(name.split())).replace("\ufffd", ".") + r"( \(\w+\))?"
            alike = [x for x in columns if re.fullmatch(spelling, x) and x not in names.values()]
            if len(alike) == 1:
                names.setdefault(name, alike[0])
        filled = [old for new, old in self.origins.items() if any(features[new])]
        for stored in (self.stored, filled):
            if len(stored) == len(columns):
                pairs = zip(stored, columns, strict=True)
                return {a: b for a, b in pairs if b not in names.values()} | names
        return names

    def _file_rows(self, features: Table) -> list[int]:
        """Each feature's row in the file, or 0 for one that has not been saved."""
        ids = features.row_numbers.tolist()
        if self.storage in ("XLSX", "ODS"):
            return [max(i, 0) for i in ids]
        data = self.path.read_bytes()
        is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = data.decode("utf-16" if is_wide else "latin-1", errors="replace")
        # GDAL counts the records that hold anything, after its header. Delimited text counts lines,
        # which end as the first one does.
        has_header = not all(re.fullmatch(r"field_\d+", name) for name in self.stored)
        line_end = "\r" if "\r" in text.partition("\n")[0] else "\n"
        rows, next_id = {}, 0 if self.storage == "CSV" and has_header else 1
        for row, record in enumerate(_RECORD.findall(text), 1):
            rows[next_id] = row
            next_id += bool(record) if self.storage == "CSV" else 1 + record.count(line_end)
        return [rows.get(i, 0) for i in ids]

    def _agrees(self, features: Table, sheet: Table, rows: Any, names: Mapping[str, str]) -> bool:
        """Whether the plain whole numbers, which both must read alike, are in the same rows."""
        ids = features.row_numbers.tolist()
        return not any(
            int(theirs) != ours
            for field, stored in self.origins.items()
            if stored in names
            for cells in [sheet.cells(names[stored])]
            for i, row, theirs in zip(ids, rows, features[field], strict=True)
            if row >= 0 and i not in self.edited and str(theirs).isdecimal()
            if isinstance(ours := cells[row], int)
        )

    def _merged(
        self, features: Table, sheet: Table, rows: Any, names: Mapping[str, str]
    ) -> Reading:
        kept = (rows >= 0) | (features.row_numbers < 0)
        features, rows = features.take(kept), rows[kept]
        deleted = {names.get(name) for name in set(self.stored) - set(self.origins.values())}
        columns = {
            field: [cells[row] if row >= 0 else None for row in rows]
            for field in sheet.fields
            if field not in deleted and field != self.settings.get("wktField")
            for cells in [sheet.cells(field)]
        }
        ids, renamed = features.row_numbers.tolist(), dict(names)
        for field in features.fields:
            if field not in self.origins:
                columns[field] = features.cells(field)
                continue
            column = renamed[field] = names.get(self.origins[field], field)
            for place, (i, cell) in enumerate(zip(ids, features[field], strict=True)):
                if field in self.edited.get(i, ()) or (i < 0 and cell is not None):
                    if column not in columns:
                        raise InputError(self._about(tr("Save the layer's edits first.")))
                    columns[column][place] = cell
        numbers = np.where(rows >= 0, sheet.row_numbers[rows], ids)
        return Reading(Table(columns, numbers), kept, renamed)


def _advising_import(text: str) -> str:
    return tr("{text} To read it otherwise, run “Import table” first.", text=text)
