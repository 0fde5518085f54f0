"""Writing a run's results, so that they appear together or not at all."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.io.storage import geopackage
from ...depm_qgis.io.storage.files import Staging, input_refused
from ...depm_qgis.io.storage.spreadsheets import without_formulas
from ...depm_qgis.report.document.html import render
from ...depm_qgis.report.document.parts import Report
from ...depm_qgis.survey.grid import Stack, Surface
from ...depm_qgis.survey.layers import Features
from ..layers.loading import Style, style_on_load
from ..layers.sources import DATABASES, Source, released
from ..layers.writing import VectorData, write_raster
from .inputs import Inputs
from .threads import on_main_thread

_PROVIDER = re.compile(r"\w{2,}:")  # Such as `memory:` or `ogr:`, but not a Windows drive.


class Outputs:
    """Each method writes the output of that name, and does nothing if the user skipped it."""

    def __init__(self, given: Inputs, staging: Staging) -> None:
        self._given, self._log, self.staging = given, given.log, staging
        self.written: dict[str, str] = {}
        self._claimed: list[Source] = []
        self._sinks: list[Callable[[], None]] = []
        self._added: dict[Path, dict[str, VectorData]] = {}
        """The layers for each database that exists already."""

    def wants(self, name: str) -> bool:
        """Whether the output was asked for; check before costly work that only it needs."""
        return self._given.has(name) and self._destination(name) != ""

    def layer(
        self,
        name: str,
        result: Features | Table,
        style: Style | None = None,
        comments: Mapping[str, str] | None = None,
    ) -> None:
        """`comments` describe fields, by their names."""
        if not self.wants(name):
            return
        given, destination = self._given, self._destination(name)
        value = given.parameters.get(name)
        appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
        target = Source.of_destination(destination)
        if appends or _is_sink(destination, target):
            if appends or target:
                self.refuse_input(target or Source(Path(destination)))
            self._sinks.append(
                partial(self._fill_sink, name, self._vector(result, comments), style)
            )
            return
        if target and target.layer:
            self._add_layer(name, self._vector(result, comments), target.path, target.layer)
        else:
            path = target.path if target else Path(given.read("OutputLayer", name))
            self._vector(self._fitted(result, path), comments).write(self._stage(name, path))
        if target:
            self._load_if_asked(name)
        self._style_on_load(name, style)

    def raster(
        self,
        name: str,
        surface: Surface | Stack,
        style: Style | None = None,
        title: str | None = None,
    ) -> None:
        """`title` replaces the output's own."""
        if self.wants(name):
            path = self._stage(name, Path(self._given.read("OutputLayer", name)))
            write_raster(path, surface, title or self._title(name), style)
            self._style_on_load(name, style, title)

    def file(self, name: str, write: Callable[[Path], object]) -> None:
        if self.wants(name):
            write(self._stage(name, Path(self._given.read("FileOutput", name))))

    def report(self, build: Callable[[], Report]) -> None:
        """Write `REPORT`, with all that the log has said and the run's settings. Call it last."""
        self.file("REPORT", lambda path: path.write_text(self.html(build()), encoding="utf-8"))

    def html(self, report: Report) -> str:
        self._log.say(*report.notes)
        settings = {**report.settings, **self._given.settings()}
        return render(
            replace(report, notes=self._log.notes, settings=settings, survey=self._given.identity)
        )

    def claim(self, path: Path) -> Path:
        """Where to write what will become `path`, which no input or other output may be."""
        self._log.check_cancel()
        self._reserve(Source(path))
        return self.staging.file(path)

    def fill_sinks(self) -> None:
        """Write the outputs that only QGIS can, which cannot be undone."""
        while self._sinks:
            self._sinks.pop(0)()

    def commit(self, project: Any) -> dict[str, str]:
        """Put every output in its place, under the layers of `project`. Gives the destinations."""
        self.fill_sinks()
        with released(project if on_main_thread() else None, self.staging.replaced()):
            self.staging.commit(self._add_to_databases)
        self.staging.discard()
        return self.written

    def _destination(self, name: str) -> str:
        value = self._given.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.value(self._given.context.expressionContext())[0]
        return str(value or "")

    def _title(self, name: str) -> str:
        return str(self._given.algorithm.parameterDefinition(name).description())

    def _stage(self, name: str, path: Path) -> Path:
        self.written[name] = str(path)
        return self.claim(path)

    def _style_on_load(self, name: str, style: Style | None, title: str | None = None) -> None:
        given, destination = self._given, self.written[name]
        if not given.context.willLoadLayerOnCompletion(destination):
            return
        details = given.context.layerToLoadOnCompletionDetails(destination)
        if details.name == self._title(name):  # Any other is the user's choice.
            details.name = ""
        group, title = given.algorithm.displayName(), title or self._title(name)
        style_on_load(given.context, destination, title, group, style, given.identity)

    def _fill_sink(self, name: str, data: VectorData, style: Style | None) -> None:
        given = self._given
        sink, self.written[name] = given.algorithm.parameterAsSink(
            given.parameters,
            name,
            given.context,
            data.fields,
            data.wkb_type,
            data.crs,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        data.comment_on(given.context.temporaryLayerStore().mapLayer(self.written[name]))
        data.add_to_sink(sink, self._title(name))
        self._style_on_load(name, style)

    def _vector(self, result: Features | Table, comments: Mapping[str, str] | None) -> VectorData:
        return VectorData(result, self._given.crs, self._given.context.transformContext(), comments)

    def _add_layer(self, name: str, data: VectorData, path: Path, layer: str) -> None:
        """Not through a sink, which deletes the earlier layer first and hides a full disk."""
        self._reserve(Source(path, layer))
        self.written[name] = f"{path}|layername={layer}"
        if path.is_file() and path.stat().st_size:
            self._added.setdefault(path.resolve(), {})[layer] = data
        else:
            data.write(self.staging.file(path), layer)

    def _add_to_databases(self) -> None:
        for path, layers in self._added.items():
            with geopackage.edited(path) as copy:
                for layer, data in layers.items():
                    data.write(copy, layer)

    def _load_if_asked(self, name: str) -> None:
        """As QGIS does by itself for the destinations that it reads."""
        value, context = self._given.parameters.get(name), self._given.context
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self._title(name)
            details = context.LayerDetails(title, value.destinationProject, name)
            context.addLayerToLoadOnCompletion(self.written[name], details)

    def _reserve(self, target: Source) -> None:
        self.refuse_input(target)
        if any(map(target.overlaps, self._claimed)):
            text = tr("Two outputs go to “{path}”. Give each its own file.", path=target.path)
            raise OutputError(text)
        self._claimed.append(target)

    def refuse_input(self, target: Source) -> None:
        inputs = [*map(Source, self._given.files()), *map(Source.of_layer, self._given.layers())]
        if any(map(target.overlaps, filter(None, inputs))):
            raise input_refused(target.path)

    def _fitted(self, result: Features | Table, path: Path) -> Features | Table:
        """The result as the file's format can safely hold it."""
        table = result.table if isinstance(result, Features) else result
        long_names = [name for name in table.fields if len(name.encode()) > 10]
        if path.suffix.lower() in (".shp", ".dbf") and long_names:
            text = tr(
                "A shapefile cuts these field names short, so later steps will not find them: "
                "{fields}. A GeoPackage keeps them.",
                fields=listing(long_names),
            )
            self._log.say(warning("field_names_cut", text))
        if path.suffix.lower() in (".csv", ".tsv"):
            table, changed = without_formulas(table)
            if changed:
                text = tr(
                    "In “{file}”, {count} {count:text|texts} that a spreadsheet would run as "
                    "{count:a formula now starts|formulas now start} with an apostrophe.",
                    file=path.name,
                    count=changed,
                )
                self._log.say(info("formulas_escaped", text))
        return replace(result, table=table) if isinstance(result, Features) else table


def _is_sink(destination: str, target: Source | None) -> bool:
    """Whether only QGIS can write there: in memory, on a server, or in a rare kind of database."""
    if target is None:
        return destination == QgsProcessing.TEMPORARY_OUTPUT or bool(_PROVIDER.match(destination))
    is_rare = target.layer is not None and target.path.suffix.lower() not in DATABASES
    return is_rare or destination.startswith("spatialite:")
