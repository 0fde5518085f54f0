"""Naming, grouping and styling a result as QGIS loads it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.classes import Kind


class Level(IntEnum):
    """The order of drawing, from the bottom up, in which no result hides a smaller one."""

    TABLE = 0
    LAND = 1
    ERROR = 2
    AREAS = 3
    SURFACE = 4
    FLAGS = 5
    LINES = 6
    POINTS = 7


@dataclass(frozen=True)
class Style:
    """Calling it gives a map layer its renderer. Rasters in classes have a `kind`."""

    draw: Callable[[Any], None]
    level: Level
    units: str = ""
    kind: Kind | None = None

    def __call__(self, layer: Any) -> None:
        self.draw(layer)


def apply_style(style: Style, layer: Any, warn: Callable[[str], None]) -> None:
    """A failure to style is a warning: it must never lose a result."""
    try:
        style(layer)
    except Exception as error:
        warn(tr("Layer “{layer}” keeps a plain style: {cause}", layer=layer.name(), cause=error))


def dress_on_load(
    context: QgsProcessingContext, destination: str, title: str, group: str, style: Style | None
) -> None:
    """If QGIS is going to load `destination`, have it named, grouped and styled."""
    if not context.willLoadLayerOnCompletion(destination):
        return
    details = context.layerToLoadOnCompletionDetails(destination)
    details.name = details.name or title
    details.groupName = group
    details.layerSortKey = int(Level.TABLE if style is None else style.level)
    if style is not None:
        details.setPostProcessor(_Styler(style))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS holds only the C++ half, and the Python half must live until the layer loads.
    _waiting: ClassVar[list[_Styler]] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply_style(self._style, layer, feedback.pushWarning)
        if self in self._waiting:
            self._waiting.remove(self)
