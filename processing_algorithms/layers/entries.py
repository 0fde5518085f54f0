"""Written layers, and loading them into a project. Loading is for the main thread only."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.text import tr
from .loading import Level, Style, apply_style, unused_name

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Entry:
    """A `layer` of a GeoPackage in a folder or, without one, a raster file."""

    file: str
    layer: str | None
    title: str
    group: str = ""
    style: Style | None = None
    visible: bool = True


def top_down(entries: Iterable[Entry]) -> list[Entry]:
    """In the order of a layer list, where the first is drawn over the others."""
    return sorted(entries, key=lambda entry: -(entry.style.level if entry.style else Level.TABLE))


def load_entries(
    project: Any, folder: Path, entries: Sequence[Entry], warn: Warn, under: str = ""
) -> dict[Entry, Any]:
    """Add the entries to a project, styled and grouped, `under` a new group at its top if named.

    Groups keep the order in which they first come; within each, points lie over areas.
    """
    layers = {entry: _open(folder, entry, warn) for entry in entries}
    project.addMapLayers(list(layers.values()), False)
    root = parent = project.layerTreeRoot()
    if under:
        parent = root.insertGroup(0, unused_name(under, lambda x: root.findGroup(x) is not None))
    for name in dict.fromkeys(entry.group for entry in entries):
        group = parent.addGroup(name) if name else parent
        for entry in top_down(entry for entry in layers if entry.group == name):
            node = group.addLayer(layers[entry])
            node.setItemVisibilityChecked(entry.visible)
            node.setExpanded(entry.visible)
    return layers


def _open(folder: Path, entry: Entry, warn: Warn) -> Any:
    if entry.layer is None:
        layer = QgsRasterLayer(str(folder / entry.file), entry.title, "gdal")
    else:
        layer = QgsVectorLayer(f"{folder / entry.file}|layername={entry.layer}", entry.title, "ogr")
    if not layer.isValid():
        raise OutputError(
            tr("Cannot open “{layer}” in “{file}”.", layer=entry.title, file=entry.file)
        )
    if entry.style is not None:
        apply_style(entry.style, layer, warn)
    return layer
