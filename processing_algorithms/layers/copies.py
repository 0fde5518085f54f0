"""Saving a layer as it stands, with its filter and its unsaved edits."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorFileWriter

from ...depm_qgis.io.storage.files import cannot_write, staged


def save_copy(layer: Any, path: Path) -> None:
    """As a GeoPackage, whole or not at all. For the main thread only."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    with staged() as staging:
        error, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(staging.file(path)), layer.transformContext(), options
        )
        if error != QgsVectorFileWriter.WriterError.NoError:
            raise cannot_write(path.name, cause)
