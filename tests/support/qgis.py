"""Making layers for, running, and reading back real Processing algorithms."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QMetaType

from tests.support.surveys import OPEN_SEA

gdal.UseExceptions()
_TYPES = (
    (str, QMetaType.Type.QString),
    (float, QMetaType.Type.Double),
    (int, QMetaType.Type.LongLong),
)


def layer_of(kind, wkts, crs="EPSG:4326", **columns):
    """A memory layer such as "Point" or "None", with a WKT (or None) for each row."""
    layer = core.QgsVectorLayer(kind, "input", "memory")
    layer.setCrs(core.QgsCoordinateReferenceSystem(crs))
    columns = {k: [x.item() if hasattr(x, "item") else x for x in v] for k, v in columns.items()}
    for name, cells in columns.items():
        types = (q for python, q in _TYPES if any(isinstance(x, python) for x in cells))
        layer.dataProvider().addAttributes([core.QgsField(name, next(types, _TYPES[1][1]))])
    layer.updateFields()
    fields, features = layer.fields(), []
    for i, wkt in enumerate(wkts):
        feature = core.QgsFeature(fields)
        feature.setAttributes([cells[i] for cells in columns.values()])
        if wkt:
            feature.setGeometry(core.QgsGeometry.fromWkt(wkt))
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def points(coordinates, crs="EPSG:4326", **columns):
    wkts = [None if p is None else f"POINT({p[0]:.12f} {p[1]:.12f})" for p in coordinates]
    return layer_of("Point", wkts, crs, **columns)


def points_km(xy, frame=OPEN_SEA, **columns):
    return points(frame.to_lonlat(xy), **columns)


def polygon_km(shape, frame=OPEN_SEA):
    return layer_of("MultiPolygon", [frame.unproject(shape).wkt])


def table(**columns):
    return layer_of("None", [None] * len(next(iter(columns.values()))), **columns)


def delimited(path, x=None, y=None):
    """A CSV as QGIS opens it: points in EPSG:4326, or a plain table."""
    geometry = f"xField={x}&yField={y}&crs=EPSG:4326" if x else "geomType=none"
    return core.QgsVectorLayer(f"{path.as_uri()}?type=csv&{geometry}", path.stem, "delimitedtext")


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.infos, self.notes = [], [], ()

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.infos.append(text)


@dataclass
class Run:
    """A finished run. `run["TOTAL"]` is an output's value."""

    results: dict
    context: core.QgsProcessingContext
    feedback: Feedback

    def __getitem__(self, name):
        return self.results[name]

    @property
    def warnings(self):
        return "\n".join(self.feedback.warnings)

    @property
    def notes(self):
        """For `noted` and `warned`, in the order of the log."""
        return self.feedback.notes

    @property
    def log(self):
        return "\n".join(self.feedback.warnings + self.feedback.infos)

    def layer(self, name="OUTPUT"):
        """The output as a layer. It lives as long as this run does."""
        return core.QgsProcessingUtils.mapLayerFromString(self[name], self.context)

    def rows(self, name="OUTPUT"):
        rows = (feature.attributeMap() for feature in self.layer(name).getFeatures())
        return [{k: None if v == core.NULL else v for k, v in row.items()} for row in rows]

    def column(self, field, name="OUTPUT"):
        return np.array([row[field] for row in self.rows(name)])

    def raster(self, name="OUTPUT"):
        """The cells, NaN for no-data, and the geotransform."""
        dataset = gdal.Open(self[name])
        cells = dataset.ReadAsArray().astype(float)
        cells[cells == dataset.GetRasterBand(1).GetNoDataValue()] = np.nan
        return cells, dataset.GetGeoTransform()


def run(name, feedback=None, **parameters):
    """Run `depm:<name>`. Unless it is named, `OUTPUT` goes to a temporary layer or file."""
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"depm:{name}")
    if algorithm.parameterDefinition("OUTPUT"):
        parameters.setdefault("OUTPUT", TEMPORARY)
    unknown = set(parameters) - {p.name() for p in algorithm.parameterDefinitions()}
    assert not unknown, f"depm:{name} has no parameter {unknown}"
    context, feedback = core.QgsProcessingContext(), feedback or Feedback()
    context.setProject(core.QgsProject.instance())
    valid, message = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise core.QgsProcessingException(message)
    results, _ = algorithm.run(parameters, context, feedback, {}, False)
    undeclared = set(results) - {output.name() for output in algorithm.outputDefinitions()}
    assert not undeclared, f"depm:{name} does not declare {undeclared}"
    check_notes(algorithm, getattr(feedback, "notes", ()))
    return Run(results, context, feedback)


def check_notes(algorithm, notes):
    """Nothing is said twice, and no note names a parameter that the user's dialog lacks.

    One that tells the user to import the sheet may name the import's parameters.
    """
    repeated = [text for text, n in Counter(note.message for note in notes).items() if n > 1]
    assert not repeated, f"{algorithm.id()} says this twice: {repeated}"
    parameters = _parameters()
    for note in notes:
        named = set(re.findall(r"\b[A-Z]+(?:_[A-Z0-9]+)+\b", note.text))
        for bracketed in re.findall(r"\(([A-Z][A-Z0-9_, ]+)\)", note.text):
            named.update(bracketed.split(", "))
        lacking = (named & set().union(*parameters.values())) - parameters[algorithm.name()]
        if re.search(r"(?i)\bimport(e|ar)?\b", note.text):
            lacking -= parameters["import_stations"]
        assert not lacking, f"{algorithm.id()} lacks {lacking}, which {note.code} names"


@cache
def _parameters():
    """The names of each algorithm's parameters and outputs."""
    provider = core.QgsApplication.processingRegistry().providerById("depm")
    return {
        x.name(): {y.name() for y in (*x.parameterDefinitions(), *x.outputDefinitions())}
        for x in provider.algorithms()
    }


TEMPORARY = core.QgsProcessing.TEMPORARY_OUTPUT
