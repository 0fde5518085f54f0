"""The values that a run was given, as the library takes them."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProperty,
    QgsVariantUtils,
)

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.limits import MAX_STATIONS, check_limit
from ...depm_qgis.base.progress import blocks
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.estimators.covariates.sources import Raster
from ...depm_qgis.io.stations.memory import remembered
from ...depm_qgis.io.stations.roles import Roles
from ...depm_qgis.survey.boundary.world import world_land
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.identity import Identity
from ...depm_qgis.survey.left_out import leave_out
from ...depm_qgis.survey.polygons import Unite, land_around, merged_area, surroundings, union
from ...depm_qgis.survey.stations import Stations, positions_of
from ..layers.reading import ToDegrees, read_rows, wgs84
from ..layers.sampling import open_raster
from ..layers.sheet_layers import Reading
from ..layers.sources import Source
from .form import label_of
from .log import Log


class Inputs:
    """Reads parameters by name. The `optional_…` methods give None for what was left out."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        log: Log,
    ) -> None:
        self.algorithm, self.context, self.log = algorithm, context, log
        self.parameters = with_numbered_choices(algorithm, parameters)
        self._crs = None
        self._snapshots = vars(algorithm).pop("snapshots")  # Not kept: they hold files open.
        self._readings: dict[str, tuple[Reading, list[Any]]] = {}

    def declares(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def has(self, name: str) -> bool:
        """Whether the parameter is declared and has a value, be it the default."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return False
        values = (self._evaluated(self.parameters.get(name)), definition.defaultValue())
        return not all(map(_is_empty, values))

    def _evaluated(self, value: Any) -> Any:
        if isinstance(value, QgsProperty):
            return value.value(self.context.expressionContext())[0]
        return value

    def read(self, getter: str, name: str) -> Any:
        """`parameterAs<getter>`, for the kinds that have no method here."""
        if (getter, name) in self._snapshots:
            return self._snapshots[getter, name]
        return getattr(self.algorithm, f"parameterAs{getter}")(self.parameters, name, self.context)

    def label(self, name: str) -> str:
        return label_of(self.algorithm, name)

    def require(self, *names: str) -> None:
        if missing := [self.label(name) for name in names if not self.has(name)]:
            raise InputError(tr("Give a value for {parameters}.", parameters=listing(missing)))

    def number(self, name: str) -> float:
        self.require(name)
        value = float(self.read("Double", name))
        if not math.isfinite(value):
            raise InputError(tr("{parameter} must be a number.", parameter=self.label(name)))
        return value

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def integer(self, name: str) -> int:
        return round(self.number(name))

    def optional_integer(self, name: str) -> int | None:
        return self.integer(name) if self.has(name) else None

    def switch(self, name: str) -> bool:
        return bool(self.read("Boolean", name))

    def text(self, name: str) -> str:
        """Also reads the name of a field."""
        self.require(name)
        if isinstance(items := self.parameters.get(name), list | tuple):
            return "; ".join(map(str, items))
        return self._as_in_table(name, str(self.read("String", name)))

    def optional_text(self, name: str) -> str | None:
        return self.text(name) if self.has(name) else None

    def fields(self, name: str) -> list[str]:
        fields = self.read("Strings", name) if self.has(name) else []
        return [self._as_in_table(name, field) for field in fields]

    def _as_in_table(self, name: str, field: str) -> str:
        """The dialog offers a sheet's fields under QGIS's names, such as `Field3`."""
        definition = self.algorithm.parameterDefinition(name)
        parent = definition.parentLayerParameterName() if definition.type() == "field" else ""
        if not any(layer.sheet for layer in self.layers_of(parent)):
            return field
        reading = self._reading(parent)[0]
        return field if field in reading.table else reading.names.get(field, field)

    def choice(self, name: str) -> Any:
        """The library's name for the chosen option, or None for an optional choice left out."""
        if not self.has(name):
            return None
        return self.algorithm.parameterDefinition(name).metadata()["names"][self.read("Enum", name)]

    def plain(self, name: str) -> Any:
        """A number, switch, choice, path, text or list of fields, or None if it was left out.

        The name may be in lower case, as the library has it.
        """
        if not self.has(name := name.upper()):
            return None
        definition = self.algorithm.parameterDefinition(name)
        if definition.type() == "field" and definition.allowMultiple():
            return self.fields(name)
        if definition.type() == "number":
            is_whole = definition.dataType() == Qgis.ProcessingNumberParameterType.Integer
            return self.integer(name) if is_whole else self.number(name)
        readers = {"boolean": self.switch, "enum": self.choice, "file": self.path}
        return readers.get(definition.type(), self.text)(name)

    def path(self, name: str) -> Path:
        self.require(name)
        return Path(self.read("File", name))

    def layers_of(self, name: str) -> list[Any]:
        """The snapshots of a parameter's layers."""
        layers = self._snapshots.get(name, [])
        if isinstance(layers, InputError):
            raise layers
        return list(layers)

    def layer(self, name: str) -> Any:
        self.require(name)
        if not (layers := self.layers_of(name)):
            raise InputError(
                tr("The layer for {parameter} cannot be opened.", parameter=self.label(name))
            )
        return layers[0]

    source = layer

    def table(self, name: str) -> Table:
        return self._reading(name)[0].table

    def remembered(self, name: str) -> Roles | None:
        """The roles that the import stored with a layer's fields."""
        fields = (field for field in self.layer(name).fields() if field.name() in self.table(name))
        return remembered({field.name(): field.comment() for field in fields})

    def _reading(self, name: str) -> tuple[Reading, list[Any]]:
        """A layer's table and geometries, read once."""
        if name not in self._readings:
            layer = self.layer(name)
            table, geometries = read_rows(layer, self.log.check_cancel)
            reading = (
                layer.sheet.reread(table, self.log) if layer.sheet else Reading.unchanged(table)
            )
            self._readings[name] = reading, list(compress(geometries, reading.kept))
        return self._readings[name]

    def features(self, name: str) -> tuple[Table, list[shapely.Geometry | None]]:
        """A layer's table, and each row's shape in degrees."""
        source = self.source(name)
        to_degrees = ToDegrees(source, self.context.transformContext())
        self._crs = self._crs or source.sourceCrs()
        reading, geometries = self._reading(name)
        shapes: list[shapely.Geometry | None] = []
        for rows in blocks(len(geometries), 1000, lambda _: self.log.check_cancel()):
            shapes += map(to_degrees, geometries[rows])
        return reading.table, shapes or [None] * len(reading.table)

    @property
    def crs(self) -> Any:
        """The CRS for vector outputs: that of the first layer whose shapes were read."""
        return self._crs or wgs84()

    def stations(self, name: str = "STATIONS", frame: Frame | None = None) -> Stations:
        """Any layer of points, in a frame of its own or in that of the survey."""
        return Stations.locate(*self.positions(name), frame)

    def positions(self, name: str) -> tuple[Table, Any]:
        """A point layer's table, and each row's longitude and latitude, unchecked."""
        advice = tr("Filter the layer to one survey.")
        check_limit(self.source(name).featureCount(), MAX_STATIONS, tr("stations"), advice)
        table, shapes = self.features(name)
        if not len(table):
            text = tr(
                "{parameter} has no points. Check its filter and its selection.",
                parameter=self.label(name),
            )
            raise InputError(text)
        lonlat, notes = positions_of(table, shapes, self.label(name))
        self.log.say(*notes)
        if name == "STATIONS" and self.has("LEFT_OUT"):
            table, lonlat, notes = leave_out(table, lonlat, self.text("LEFT_OUT"))
            self.log.say(*notes)
        return table, lonlat

    def point(self, name: str) -> Floats:
        """Its longitude and latitude, which it is taken to be if it has no CRS."""
        self.require(name)
        point, crs = self.read("Point", name), self.read("PointCrs", name)
        if crs.isValid():
            to_degrees = QgsCoordinateTransform(crs, wgs84(), self.context.transformContext())
            try:
                point = to_degrees.transform(point)
            except QgsCsException:
                return np.full(2, np.nan)
        return np.array([point.x(), point.y()])

    def raster(self, name: str) -> Raster:
        return open_raster(self.layer(name), self.log)

    def area(self, name: str, frame: Frame | None = None) -> tuple[Frame, shapely.Geometry]:
        """A polygon layer as one valid shape in km, in a frame of its own unless one is given."""
        table, shapes = self.features(name)
        frame, area, notes = merged_area(table, shapes, self.label(name), frame)
        self.log.say(*notes)
        return frame, area

    def land(
        self, frame: Frame, around: shapely.Geometry, unite: Unite = union
    ) -> shapely.Geometry:
        """The land near a shape in km. See `land_around`."""
        return land_around(frame, around, self.land_in_degrees(surroundings(frame, around)), unite)

    def land_in_degrees(self, within: shapely.Geometry | None = None) -> list[shapely.Geometry]:
        """From `LAND` if that is given, else the built-in coast: at least what reaches `within`."""
        if not self.has("LAND"):
            return list(world_land(within))
        return ToDegrees(self.source("LAND"), self.context.transformContext()).shapes(within)

    def layers(self) -> list[Any]:
        """The snapshots of all input layers."""
        return [layer for name in self._input_names() for layer in self.layers_of(name)]

    def files(self) -> list[Path]:
        """The inputs that are plain files."""
        definition = self.algorithm.parameterDefinition
        return [
            self.path(name) for name in self._input_names() if definition(name).type() == "file"
        ]

    @cached_property
    def identity(self) -> Identity:
        """The survey of the first input, as far as what has been read of it shows."""
        name = next((x for x in self._input_names() if self.layers_of(x)), None)
        if name is None:
            return Identity(next((path.stem for path in self.files()), ""))
        table = self._readings[name][0].table if name in self._readings else Table({})
        year = self.plain("YEAR")  # To some algorithms it is a field.
        year = year if isinstance(year, int) else None
        return Identity.of(table, self.layer(name).name(), self.plain("SURVEY_NAME"), year)

    def settings(self) -> dict[str, str]:
        """What repeats the run, for its report."""
        shown = {self.label(name): self._shown(name) for name in self._input_names()}
        return {**shown, tr("Algorithm"): self.algorithm.id(), "QGIS": Qgis.version()}

    def _input_names(self) -> list[str]:
        definitions = self.algorithm.parameterDefinitions()
        return [d.name() for d in definitions if not d.isDestination() and self.has(d.name())]

    def _shown(self, name: str) -> str:
        definition = self.algorithm.parameterDefinition(name)
        if layers := self.layers_of(name):
            return "; ".join(text for layer in layers for text in (_named(layer), *layer.limits))
        if definition.type() == "enum":
            return ", ".join(f"{definition.options()[i]} ({i})" for i in self.read("Enums", name))
        if definition.type() == "field":
            return ", ".join(self.fields(name))
        return self.path(name).name if definition.type() == "file" else self.text(name)


def _named(layer: Any) -> str:
    """With its file, but not its folder or a server's address, which a reader should not get."""
    source = Source.of_layer(layer)
    if source is None or not source.path.is_file():
        return str(layer.name())
    return f"{layer.name()} ({', '.join(filter(None, (source.path.name, source.layer)))})"


def with_numbered_choices(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any]
) -> dict[str, Any]:
    """A choice may come by name, as a variogram's `MODEL` does. QGIS would take the default."""
    numbered = dict(parameters)
    for name, value in parameters.items():
        definition = algorithm.parameterDefinition(name)
        names = definition.metadata().get("names", []) if definition else []
        if isinstance(value, str) and value in names:
            numbered[name] = names.index(value)
        elif names and isinstance(value, list):
            numbered[name] = [names.index(x) if x in names else x for x in value]
    return numbered


def _is_empty(value: Any) -> bool:
    if isinstance(value, str | list | tuple):
        return len(value) == 0
    return value is None or (type(value).__name__ == "QVariant" and QgsVariantUtils.isNull(value))
