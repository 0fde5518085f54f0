"""The coast behind a survey's layers. For the main thread only."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QTimer

from .. import styles
from .loading import Style
from .reading import built_in_land


def show_coast(project: Any) -> None:
    """Put the built-in land under all other layers, unless the project has it already."""
    land = built_in_land()
    if land.isValid() and all(x.source() != land.source() for x in project.mapLayers().values()):
        styles.land()(land)
        land.setReadOnly(True)
        project.layerTreeRoot().addLayer(project.addMapLayer(land, False))


def over_coast(style: Style) -> Style:
    """A style that brings the coast along."""

    def draw(layer: Any) -> None:
        style.draw(layer)
        if (project := layer.project()) is not None:
            # Later, so that a new project first zooms to the layer, and not to the whole world.
            timer = QTimer(layer, singleShot=True, timeout=lambda: show_coast(project))
            timer.start(0)

    return replace(style, draw=draw)
