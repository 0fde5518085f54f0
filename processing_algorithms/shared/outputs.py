"""Writing a run's results, so that they appear together or not at all."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsProviderRegistry,
)

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.files import Staging
from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.spreadsheets import without_formulas
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.report.document import Report
from ...depm_qgis.report.html import render
from ...depm_qgis.survey.grid import Surface
from ...depm_qgis.survey.layers import Features
from .inputs import Inputs
from .loading import Style, dress_on_load
from .writing import VectorData, write_raster

_PROVIDER = re.compile(r"\w{2,}:")  # Such as `memory:` or `ogr:`, but not a Windows drive.
_GEOPACKAGE_LAYER = re.compile(r"ogr:dbname='(.+)' table=\"(.+?)\"")


class Outputs:
    """Each method writes the output of that name, and does nothing if the user skipped it."""

    def __init__(self, given: Inputs, staging: Staging) -> None:
        self._given, self._log, self.staging = given, given.log, staging
        self._written: dict[str, str] = {}
        self._claimed: set[Path] = set()
        self._pending: list[Callable[[], None]] = []

    def wants(self, name: str) -> bool:
        """Whether the output was asked for; check before costly work that only it needs."""
        return self._given.has(name) and self._destination(name) != ""

    def layer(self, name: str, result: Features | Table, style: Style | None = None) -> None:
        if not self.wants(name):
            return
        given, destination = self._given, self._destination(name)
        value = given.parameters.get(name)
        appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
        if appends or destination == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER.match(destination):
            if inside := _GEOPACKAGE_LAYER.match(destination):
                self._refuse_input(Path(inside[1]), inside[2])
            data = VectorData(result, given.crs, given.context.transformContext())
            if inside and not appends and inside[1].lower().endswith(".gpkg"):
                self._pending.append(lambda: self._add_to(name, data, style, *inside.groups()))
            else:
                self._pending.append(lambda: self._pour(name, data, style))
            return
        path = Path(given.read("OutputLayer", name))
        data = VectorData(self._fitted(result, path), given.crs, given.context.transformContext())
        data.write(self._stage(name, path))
        self._dress(name, style)

    def raster(self, name: str, surface: Surface, style: Style | None = None) -> None:
        if self.wants(name):
            path = self._stage(name, Path(self._given.read("OutputLayer", name)))
            write_raster(path, surface, self._title(name), style)
            self._dress(name, style)

    def file(self, name: str, write: Callable[[Path], object]) -> None:
        if self.wants(name):
            write(self._stage(name, Path(self._given.read("FileOutput", name))))

    def report(self, build: Callable[[], Report]) -> None:
        """Write `REPORT`, with all that the log has said and the run's settings. Call it last."""
        self.file("REPORT", lambda path: path.write_text(self.html(build()), encoding="utf-8"))

    def html(self, report: Report) -> str:
        notes = (*self._log.notes, *report.notes)
        settings = {**report.settings, **self._given.settings()}
        return render(replace(report, notes=notes, settings=settings))

    def claim(self, path: Path) -> Path:
        """Where to write what will become `path`, which no input or other output may be."""
        self._log.check_cancel()
        self._refuse_input(path)
        if path.resolve() in self._claimed:
            raise OutputError(tr("Two outputs go to “{path}”. Give each its own file.", path=path))
        self._claimed.add(path.resolve())
        return self.staging.file(path)

    def finish(self) -> dict[str, str]:
        """Fill the sinks that cannot be staged, and give every output's destination."""
        for pour in self._pending:
            pour()
        return self._written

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
        self._written[name] = str(path)
        return self.claim(path)

    def _dress(self, name: str, style: Style | None) -> None:
        group = self._given.algorithm.displayName()
        dress_on_load(self._given.context, self._written[name], self._title(name), group, style)

    def _pour(self, name: str, data: VectorData, style: Style | None) -> None:
        given = self._given
        sink, self._written[name] = given.algorithm.parameterAsSink(
            given.parameters,
            name,
            given.context,
            data.fields,
            data.wkb_type,
            data.crs,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        data.pour(sink, self._title(name))
        self._dress(name, style)

    def _add_to(
        self, name: str, data: VectorData, style: Style | None, file: str, layer: str
    ) -> None:
        """Not through a sink, which in QGIS 3.40 loses the rows if the GeoPackage is open."""
        data.write(Path(file), layer)
        self._written[name] = f"{file}|layername={layer}"
        value, context = self._given.parameters.get(name), self._given.context
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self._title(name)
            details = context.LayerDetails(title, value.destinationProject, name)
            context.addLayerToLoadOnCompletion(self._written[name], details)
        self._dress(name, style)

    def _refuse_input(self, path: Path, layer_name: str | None = None) -> None:
        registry = QgsProviderRegistry.instance()
        sources: list[dict[str, Any]] = [{"path": file} for file in self._given.files()]
        sources += [registry.decodeUri(x.providerType(), x.source()) for x in self._given.layers()]
        for source in sources:
            same_layer = layer_name is None or layer_name == (source.get("layerName") or path.stem)
            if (
                same_layer
                and source.get("path")
                and Path(source["path"]).resolve() == path.resolve()
            ):
                raise OutputError(
                    tr("“{path}” is an input of this run. Choose another file.", path=path)
                )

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
            self._log.say(warning(text))
        if path.suffix.lower() in (".csv", ".tsv"):
            table, changed = without_formulas(table)
            if changed:
                text = tr(
                    "In “{file}”, {count} {count:text|texts} that a spreadsheet would run as "
                    "{count:a formula now starts|formulas now start} with an apostrophe.",
                    file=path.name,
                    count=changed,
                )
                self._log.say(info(text))
        return replace(result, table=table) if isinstance(result, Features) else table
