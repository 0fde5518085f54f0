"""Naming, grouping and styling a result as QGIS loads it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
from typing import Any, ClassVar

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.classes import Kind

_NEW_GROUP = "\u200b"
"""Ends a group's name until its layers are in. QGIS would mix two runs in a group of one name."""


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


def unused_name(name: str, is_taken: Callable[[str], object]) -> str:
    """`name`, or else `name (2)`, `name (3)` and so on."""
    names = (name if i == 1 else f"{name} ({i})" for i in count(1))
    return next(name for name in names if not is_taken(name))


def dress_on_load(
    context: QgsProcessingContext, destination: str, title: str, group: str, style: Style | None
) -> None:
    """If QGIS is going to load `destination`, have it named, grouped and styled."""
    if not context.willLoadLayerOnCompletion(destination):
        return
    details = context.layerToLoadOnCompletionDetails(destination)
    details.name = details.name or title
    details.groupName = group + _NEW_GROUP
    details.layerSortKey = int(Level.TABLE if style is None else style.level)
    details.setPostProcessor(_Dresser(style))


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    # QGIS holds only the C++ half, and the Python half must live until the layer loads.
    _waiting: ClassVar[list[_Dresser]] = []

    def __init__(self, style: Style | None) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._style is not None:
            apply_style(self._style, layer, feedback.pushWarning)
        if layer.project() is not None:
            _name_group(layer)
        if self in self._waiting:
            self._waiting.remove(self)


def _name_group(layer: Any) -> None:
    root = layer.project().layerTreeRoot()
    node = root.findLayer(layer.id())
    if node is not None and (name := node.parent().name()).endswith(_NEW_GROUP):
        name = name.removesuffix(_NEW_GROUP)
        node.parent().setName(unused_name(name, lambda name: root.findGroup(name) is not None))
