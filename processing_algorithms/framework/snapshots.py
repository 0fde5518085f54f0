"""Copies of a run's input layers, taken on the main thread, which a worker may read.

The user can edit, filter or remove a layer while the run goes on, and its provider is not safe in
another thread. The main thread is thus also the first to ask for each CRS (see `threads.py`).
A snapshot answers to the names of the layer's own methods.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from qgis import core

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.io.rasters import choose_variables, variable_of
from ..layers.reading import features_of, wgs84
from ..layers.sampling import open_dataset, subdatasets_of, unreadable
from ..layers.sheet_layers import SheetLayer
from .form import is_raster, label_of


class Snapshot:
    def __init__(self, layer: Any) -> None:
        self._name, self._source = layer.name(), layer.source()
        self._provider, self._crs = layer.providerType(), layer.crs()
        self.limits: list[str] = []
        """What keeps some of the layer's rows out of the run."""

    def name(self) -> str:
        return str(self._name)

    def source(self) -> str:
        return str(self._source)

    def providerType(self) -> str:
        return str(self._provider)

    def crs(self) -> Any:
        return self._crs

    sourceName, sourceCrs = name, crs


class VectorSnapshot(Snapshot):
    """With the layer's filter, unsaved edits and joins, and only the rows that `chosen` has."""

    def __init__(self, layer: Any, chosen: Any, definition: Any) -> None:
        super().__init__(layer)
        self._features = core.QgsVectorLayerFeatureSource(layer)
        self._fields, self._type = layer.fields(), layer.wkbType()
        narrowed = []
        if isinstance(definition, core.QgsProcessingFeatureSourceDefinition):
            narrowed = [
                definition.filterExpression,
                tr("selected features") * definition.selectedFeaturesOnly,
                f"LIMIT {definition.featureLimit}" * (definition.featureLimit >= 0),
            ]
        self._ids = {row.id() for row in features_of(chosen)} if any(narrowed) else None
        self._count = layer.featureCount() if self._ids is None else len(self._ids)
        self.limits = list(filter(None, (layer.subsetString(), *narrowed)))
        self.sheet = SheetLayer.of(layer, is_whole=not self.limits)

    def fields(self) -> Any:
        return self._fields

    def wkbType(self) -> Any:
        return self._type

    def featureCount(self) -> int:
        return int(self._count)

    def getFeatures(self, request: Any) -> Iterator[Any]:
        rows = self._features.getFeatures(request)
        return (row for row in rows if self._ids is None or row.id() in self._ids)


class RasterSnapshot(Snapshot):
    """With the no-data ranges that the user gave it, and the date to read and where it is asked."""

    def __init__(self, layer: Any, date: str, date_label: str) -> None:
        super().__init__(layer)
        self._extent, self.date, self.date_label = layer.extent(), date, date_label
        self.no_data = [(x.min(), x.max()) for x in layer.dataProvider().userNoDataValues(1)]

    def extent(self) -> Any:
        return self._extent


def take_snapshots(algorithm: Any, parameters: dict[str, Any], context: Any) -> dict[Any, Any]:
    """Each layer parameter's list of snapshots, or the error that reading it will raise."""
    wgs84()  # A worker must not be the first to ask for this CRS.
    taken: dict[Any, Any] = {}
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        try:
            if definition.type() == "source":
                taken[name] = _vectors(algorithm, name, parameters, context)
            elif is_raster(definition):
                taken[name] = _rasters(algorithm, definition, parameters, context)
            elif definition.type() == "extent":  # It may be given as a layer.
                taken["Extent", name] = algorithm.parameterAsExtent(parameters, name, context)
                taken["ExtentCrs", name] = algorithm.parameterAsExtentCrs(parameters, name, context)
            elif definition.type() == "point":  # Without a CRS of its own, it has the project's.
                taken["PointCrs", name] = algorithm.parameterAsPointCrs(parameters, name, context)
        except InputError as error:
            taken[name] = error
    return taken


def with_openable_rasters(algorithm: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    """For QGIS's check, which refuses a file of several variables but takes any one of them."""
    openable = dict(parameters)
    for name, value in parameters.items():
        definition = algorithm.parameterDefinition(name)
        if definition and definition.type() == "raster" and isinstance(value, str) and value:
            openable[name] = next(iter(subdatasets_of(value)), value)
    return openable


def _vectors(algorithm: Any, name: str, parameters: dict[str, Any], context: Any) -> list[Any]:
    value = parameters.get(name)
    layer = value.source if isinstance(value, core.QgsProcessingFeatureSourceDefinition) else value
    layer = algorithm.parameterAsVectorLayer({name: layer}, name, context)
    if layer is None or not layer.isValid():
        return []
    return [VectorSnapshot(layer, algorithm.parameterAsSource(parameters, name, context), value)]


def _rasters(
    algorithm: Any, definition: Any, parameters: dict[str, Any], context: Any
) -> list[Any]:
    """A file of several variables gives one raster for each that is named."""
    name = definition.name()
    variables, date = (
        algorithm.parameterAsString(parameters, f"{name}_{part}", context).strip()
        for part in ("VARIABLE", "DATE")
    )
    wanted, asked = re.findall(r"[^,;\s]+", variables), label_of(algorithm, f"{name}_VARIABLE")
    layers, held = [], []
    for item in _items(parameters.get(name), context):
        layer = core.QgsProcessingParameters.parameterAsRasterLayer(definition, item, context)
        for variable, raster in _variables(layer, item, wanted, asked):
            layers.append(raster)
            held.append(variable)
    absent = [x for x in wanted if x.casefold() not in map(str.casefold, held)]
    if layers and absent:
        raise InputError(
            tr(
                "No raster holds the variable {variables}. Correct or empty {parameter}.",
                variables=listing(absent),
                parameter=asked,
            )
        )
    if len(layers) > 1 and definition.type() == "raster":
        raise InputError(tr("Name only one variable in {parameter}.", parameter=asked))
    return [RasterSnapshot(layer, date, label_of(algorithm, f"{name}_DATE")) for layer in layers]


def _items(value: Any, context: Any) -> list[Any]:
    if isinstance(value, core.QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, list | tuple):
        return [item for part in value for item in _items(part, context)]
    return [value] if value else []


def _variables(layer: Any, item: Any, wanted: list[str], asked: str) -> Iterator[tuple[str, Any]]:
    """Each variable to read, and its layer. QGIS makes no layer of a file that holds several."""
    if layer is not None and layer.isValid():
        dataset = open_dataset(layer.source(), layer.name())
        variable = dataset.GetRasterBand(1).GetMetadataItem("NETCDF_VARNAME") or ""
        if variable and item == layer.source() and variable_of(item) == variable:
            layer = core.QgsRasterLayer(item, variable)  # QGIS would name it after its file.
        yield variable, layer
        return
    source = str(item) if layer is None else layer.source()
    if not (subdatasets := subdatasets_of(source)):
        raise unreadable(source)
    for subdataset in choose_variables(source, subdatasets, wanted, asked):
        layer = core.QgsRasterLayer(subdataset, variable_of(subdataset))
        if not layer.isValid():
            raise unreadable(subdataset)
        yield layer.name(), layer
