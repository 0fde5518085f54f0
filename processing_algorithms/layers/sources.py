"""The files behind layers and destinations, however they are spelled."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis import utils
from qgis.core import QgsDataProvider, QgsDataSourceUri, QgsProviderRegistry

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage.files import same_file, side_files

DATABASES = (".gpkg", ".sqlite")


@dataclass(frozen=True)
class Source:
    """A file, or one `layer` of it."""

    path: Path
    layer: str | None = None

    @classmethod
    def of_layer(cls, layer: Any) -> Source | None:
        """None for a layer that lives in memory or on a server."""
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if not parts.get("path"):
            return None
        path, name = Path(parts["path"]), parts.get("layerName")
        if not name and layer.providerType() == "ogr" and path.suffix.lower() in DATABASES:
            name = _layer_name(path, parts.get("layerId") or 0)
        return cls(path, name or None)

    @classmethod
    def of_destination(cls, destination: str) -> Source | None:
        """What `ogr:…` or `file|layername=…` names, and None for any other destination."""
        text = re.sub("^(ogr|spatialite):", "", destination)
        if text != destination and (uri := QgsDataSourceUri(text)).database():
            return cls(Path(uri.database()), uri.table() or None)
        if named := re.match(r"(.+?)\|layername=([^|]+)", text, re.IGNORECASE):
            if Path(named[1]).suffix.lower() not in DATABASES:
                text = tr(
                    "Only a GeoPackage or SQLite file can take a named layer. Choose one.",
                )
                raise OutputError(text)
            return cls(Path(named[1]), named[2])
        return None if text == destination else cls(Path(text))

    def overlaps(self, other: Source) -> bool:
        """Whether writing either would change the other."""
        if self.layer and other.layer and self.path.suffix.lower() in DATABASES:
            return same_file(self.path, other.path) and self.layer.lower() == other.layer.lower()
        pairs = ((self.path, other.path), (other.path, self.path))
        return any(same_file(a, x) for a, b in pairs for x in (b, *side_files(b)))


def _layer_name(path: Path, index: int) -> str | None:
    try:
        database = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    except RuntimeError:
        return None
    layer = database.GetLayer(index) if database else None
    return None if layer is None else str(layer.GetName())


def layers_on(project: Any, files: Sequence[Path]) -> list[Any]:
    """The project's layers that read any of these files."""
    decode = QgsProviderRegistry.instance().decodeUri
    return [
        layer
        for layer in project.mapLayers().values()
        if (path := decode(layer.providerType(), layer.source()).get("path"))
        and any(same_file(Path(path), file) for file in files)
    ]


@contextmanager
def released(project: Any, files: Sequence[Path]) -> Iterator[None]:
    """Close the project's layers on these files for a while. For the main thread only.

    Windows cannot replace an open file, and elsewhere its layers would keep the old content.
    """
    layers = layers_on(project, files) if project is not None and files else []
    if edited := next((layer for layer in layers if layer.isModified()), None):
        text = tr(
            "Layer “{layer}” has unsaved edits, and the results would replace its file. Save it "
            "under another name or discard them, or choose another place.",
            layer=edited.name(),
        )
        raise OutputError(text)
    if layers and utils.iface is not None:
        for canvas in utils.iface.mapCanvases():
            canvas.waitWhileRendering()
    sources = [(layer, layer.source(), layer.providerType()) for layer in layers]
    for layer, _, provider in sources:
        if layer.isEditable():
            layer.rollBack()
        layer.setDataSource("", layer.name(), provider, QgsDataProvider.ProviderOptions())
    try:
        yield
    finally:
        for layer, source, provider in sources:
            layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
