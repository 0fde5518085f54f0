"""The panel's layers in the project, and the view of them on the canvas."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeatureRequest,
    QgsRectangle,
    QgsVectorLayer,
)

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.stations.memory import remembered
from ...depm_qgis.io.stations.roles import Roles
from ..layers.backdrop import is_backdrop, show_coast
from ..layers.entries import Entry, load_entries
from ..layers.loading import unused_name
from ..layers.sources import Source

_MERCATOR = "EPSG:3857"


def new_folder(project: Any, sheet: Path) -> Path:
    """For a sheet's layers and results: beside a saved project, or else in the user's profile."""
    profile = Path(QgsApplication.qgisSettingsDirPath()) / "depm" / "surveys"
    return unused_path(Path(project.homePath() or profile), f"{sheet.stem}_depm")


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """No file is written twice, so that each run in the history can be repeated."""
    name = unused_name(stem, lambda name: (folder / f"{name}{suffix}").exists())
    return folder / f"{name}{suffix}"


def path_of(layer: Any) -> Path:
    if (source := Source.of_layer(layer)) is None:
        raise OutputError(tr("Layer “{layer}” is no longer a file.", layer=layer.name()))
    return source.path


def unfiltered(layer: Any) -> str:
    return str(layer.source()).split("|subset=")[0]


def key_of(layer: Any) -> str:
    """The field of a GeoPackage's feature ids."""
    return str(layer.fields().at(layer.primaryKeyAttributes()[0]).name())


def users_layers(project: Any, shape: Any) -> dict[str, str]:
    """The names of the layers of this shape that one might choose, by their ids."""
    layers = (x for x in project.mapLayers().values() if isinstance(x, QgsVectorLayer))
    return {x.id(): x.name() for x in layers if x.geometryType() == shape and not is_backdrop(x)}


def roles_of(layer: Any) -> Roles:
    return remembered({field.name(): field.comment() for field in layer.fields()}) or Roles()


def add_layer(project: Any, folder: Path, entry: Entry, under: Any = None) -> Any:
    """Load a layer at the top of the list, or else just `under` another."""
    [layer] = load_entries(
        project, folder, [entry], QgsApplication.messageLog().logMessage
    ).values()
    root = project.layerTreeRoot()
    node, above = root.findLayer(layer.id()), under and root.findLayer(under.id())
    parent = above.parent() if above else root
    parent.insertChildNode(parent.children().index(above) + 1 if above else 0, node.clone())
    node.parent().removeChildNode(node)
    return layer


def raise_to_top(project: Any, layer: Any) -> None:
    root = project.layerTreeRoot()
    if (node := root.findLayer(layer.id())) is not None and root.children()[0] is not node:
        root.insertChildNode(0, node.clone())
        node.parent().removeChildNode(node)


def show_only(project: Any, among: Path, current: Collection[Path]) -> None:
    """Of the results in the subfolders of `among`, tick those in the `current` ones only."""
    for node in project.layerTreeRoot().children():
        leaves = node.findLayers() if hasattr(node, "findLayers") else [node]
        sources = (Source.of_layer(x.layer()) for x in leaves if x.layer() is not None)
        folders = {source and source.path.parent for source in sources}
        if folders and all(folder and folder.parent == among for folder in folders):
            node.setItemVisibilityChecked(not folders.isdisjoint(current))


def put_away(project: Any, stations: Any) -> None:
    """Untick the stations of an earlier sheet, and their results."""
    if (source := Source.of_layer(stations)) is not None:
        show_only(project, source.path.parent, ())
    if (node := project.layerTreeRoot().findLayer(stations.id())) is not None:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def settle_on(canvas: Any, project: Any, stations: Any) -> None:
    """Show the stations over a coast. A project with nothing else gets a chart's projection."""
    if project.count() == 1:
        project.setCrs(QgsCoordinateReferenceSystem(_MERCATOR))
        canvas.setDestinationCrs(project.crs())
    show_coast(project, stations, path_of(stations).parent)
    zoom_to(canvas, stations)


def zoom_to(canvas: Any, layer: Any, rows: Sequence[int] | None = None) -> None:
    """To a layer, or to some of its features with enough around them to tell where they are."""
    layer.updateExtents()
    whole = box = layer.extent()
    if rows is not None:
        box = QgsRectangle()
        for feature in layer.getFeatures(QgsFeatureRequest().setFilterFids(list(rows))):
            box.combineExtentWith(feature.geometry().boundingBox())
    if not box.isNull():
        margin = max(whole.width(), whole.height(), 0.1) * (0.08 if rows is None else 0.1)
        canvas.setExtent(
            canvas.mapSettings().layerExtentToOutputExtent(layer, box.buffered(margin))
        )
        canvas.refresh()


def has_values(layer: Any, field: str) -> bool:
    filled = f"{QgsExpression.quotedColumnRef(field)} IS NOT NULL"
    return next(layer.getFeatures(filled), None) is not None


def shapes_of(layer: Any) -> list[str]:
    """Those of a layer, if there is one, by which to tell that it has been edited."""
    return [] if layer is None else [x.geometry().asWkt(5) for x in layer.getFeatures()]
