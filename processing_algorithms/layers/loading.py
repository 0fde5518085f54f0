"""Naming, grouping and styling a result as QGIS loads it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import count, takewhile
from typing import Any, ClassVar

from qgis.core import (
    Qgis,
    QgsObjectCustomProperties,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
)

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.classes import Kind
from ...depm_qgis.survey.identity import Identity

_LEVEL = "depm/level"
_NEW_GROUP = "\u200b"
"""Ends a group's name until its layers are in. QGIS would mix two runs in a group of one name."""


class Level(IntEnum):
    """The order of drawing, from the bottom up, in which no result hides a smaller one."""

    TABLE = -1
    COVARIATE = 0
    ERROR = 1
    AREAS = 2
    SURFACE = 3
    FLAGS = 4
    LAND = 5
    LINES = 6
    POINTS = 7


@dataclass(frozen=True)
class Style:
    """Calling it gives a map layer its renderer. Rasters in classes have a `kind`.

    `rescale` suits the symbols of some layers to maps of so many mm to a km.
    """

    draw: Callable[[Any], None]
    level: Level
    units: str = ""
    kind: Kind | None = None
    rescale: Callable[[Sequence[Any], float], None] | None = None

    def __call__(self, layer: Any) -> None:
        self.draw(layer)
        layer.setCustomProperty(_LEVEL, int(self.level))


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


def style_on_load(
    context: QgsProcessingContext,
    destination: str,
    title: str,
    group: str,
    style: Style | None,
    survey: Identity,
) -> None:
    """Have a `destination` that QGIS is going to load named, grouped and styled."""
    details = context.layerToLoadOnCompletionDetails(destination)
    details.name = details.name or survey.title(title)
    details.groupName = survey.title(group) + _NEW_GROUP
    details.layerSortKey = int(Level.TABLE if style is None else style.level)
    details.setPostProcessor(_Styler(style))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS holds only the C++ half, and the Python half must live until the layer loads.
    _waiting: ClassVar[list[_Styler]] = []

    def __init__(self, style: Style | None) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._style is not None:
            apply_style(self._style, layer, feedback.pushWarning)
        if layer.project() is not None:
            _settle_group(layer, self._style)
        if self in self._waiting:
            self._waiting.remove(self)


def _settle_group(layer: Any, style: Style | None) -> None:
    """Give the layer's group its name, and keep a new surface from hiding the stations."""
    root = layer.project().layerTreeRoot()
    if (node := root.findLayer(layer.id())) is None or (group := node.parent()) is root:
        return
    if group.name().endswith(_NEW_GROUP):
        name = group.name().removesuffix(_NEW_GROUP)
        group.setName(unused_name(name, lambda name: root.findGroup(name) is not None))
    if style is not None and style.level in (Level.AREAS, Level.SURFACE):
        parent = group.parent()
        below = parent.children().index(group) + 1
        if passed := len(list(takewhile(_hides_nothing, parent.children()[below:]))):
            parent.insertChildNode(below + passed, group.clone())
            parent.removeChildNode(group)
        _uncover_stations(layer)


def _uncover_stations(surface: Any) -> None:
    """Where a surface covers all points, such as an earlier run's, copy the topmost over it."""
    project = surface.project()
    root = project.layerTreeRoot()
    shown = [node.layer() for node in root.findLayers() if node.isVisible()]
    points = next((layer for layer in shown if _shape_of(layer) == Qgis.GeometryType.Point), None)
    if points is not None and surface in shown and shown.index(points) > shown.index(surface):
        copy = points.clone()
        copy.setName(tr("{layer} (on top)", layer=points.name()))
        copy.setCustomProperties(QgsObjectCustomProperties())
        root.insertLayer(0, project.addMapLayer(copy, False))


def _shape_of(layer: Any) -> Any:
    return layer.geometryType() if hasattr(layer, "geometryType") else None


def _hides_nothing(node: Any) -> bool:
    if not node.itemVisibilityChecked():
        return True
    if not hasattr(node, "layer"):
        return all(map(_hides_nothing, node.children()))
    layer, shapes = node.layer(), Qgis.GeometryType
    if not hasattr(layer, "geometryType"):
        return False
    is_outline = int(layer.customProperty(_LEVEL, 0)) == Level.LINES
    return is_outline or layer.geometryType() in (shapes.Point, shapes.Line, shapes.Null)
