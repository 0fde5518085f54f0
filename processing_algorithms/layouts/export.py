"""A layout as a PDF, SVG or PNG file. For the main thread only."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Literal

from osgeo import gdal
from qgis.core import Qgis, QgsLayoutExporter, QgsLayoutRenderContext

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage.files import cannot_write
from .atlas import first_pages

Format = Literal["pdf", "svg", "png"]
DPI = 300
_ATLAS_DPI = 150
"""It bears only on rasters, whose cells are larger still, and halves the time of a page."""
_ENDS = {"pdf": b"%%EOF", "svg": b"</svg>", "png": b"IEND\xaeB`\x82"}


def export(layout: Any, path: Path, kind: Format) -> None:
    exporter = QgsLayoutExporter(layout)
    settings, write = {
        "pdf": (exporter.PdfExportSettings(), exporter.exportToPdf),
        "svg": (exporter.SvgExportSettings(), exporter.exportToSvg),
        "png": (exporter.ImageExportSettings(), exporter.exportToImage),
    }[kind]
    is_atlas = kind == "pdf" and layout.atlas().enabled()
    settings.dpi = _ATLAS_DPI if is_atlas else DPI
    settings.exportMetadata = False  # It would carry the name of the user's account.
    if kind != "png":
        settings.forceVectorOutput = True
        settings.textRenderFormat = Qgis.TextRenderFormat.PreferText
    if kind == "pdf":
        settings.appendGeoreference = False
        settings.flags |= QgsLayoutRenderContext.Flag.FlagLosslessImageRendering
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # QGIS tries in vain to georeference a PNG.
    try:
        if is_atlas:
            with first_pages(layout.atlas()) as atlas:
                outcome, _ = QgsLayoutExporter.exportToPdf(atlas, str(path), settings)
        else:
            outcome = write(str(path), settings)
    finally:
        gdal.PopErrorHandler()
    if outcome != QgsLayoutExporter.ExportResult.Success or not path.is_file():
        cause = exporter.errorMessage() or tr("QGIS could not export the layout")
        raise cannot_write(path.name, cause)
    if not path.read_bytes().rstrip().endswith(_ENDS[kind]):  # Qt overlooks a full disk.
        raise cannot_write(path.name)
