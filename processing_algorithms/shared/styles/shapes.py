"""Styles for areas and lines, and for categories of any shape."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis import core
from qgis.core import Qgis

from ....depm_qgis.base.text import natural_order, tr
from ....depm_qgis.report.classes import COAST, INK, LAND, category_colours, classify
from ....depm_qgis.report.figures import BLUE, GREY
from ..loading import Level, Style
from . import symbols
from .symbols import area, draw_alike, line, marker

_DEPTH_BLUE = "#4f7fa3"


def boundary() -> Style:
    return Style(lambda layer: draw_alike(layer, area(None, INK, 0.25)), Level.LINES)


def spawning_area() -> Style:
    return Style(lambda layer: draw_alike(layer, area(None, BLUE, 0.5)), Level.LINES)


def land() -> Style:
    return Style(lambda layer: draw_alike(layer, area(LAND, COAST, 0.15)), Level.LAND)


def track() -> Style:
    return Style(lambda layer: draw_alike(layer, line(BLUE, 0.35)), Level.LINES)


def isobaths(label_field: str | None = None) -> Style:
    def draw(layer: Any) -> None:
        draw_alike(layer, line(_DEPTH_BLUE, 0.18))
        if label_field is not None:
            symbols.label_with(layer, symbols.quoted(layer, label_field), _DEPTH_BLUE, 6)

    return Style(draw, Level.LINES)


def tiles(field: str, units: str = "") -> Style:
    def draw(layer: Any) -> None:
        value = symbols.as_number(layer, field)
        values = symbols.numbers(layer, value)
        rules = symbols.class_rules(
            value, classify(values, "density"), units, lambda _, fill: area(fill, "white", 0.08)
        )
        rules += symbols.missing_rule(value, values, area(None, GREY, 0.15))
        symbols.draw_by_rules(layer, rules)

    return Style(draw, Level.AREAS, units)


def categories(field: str, labels: Mapping[str, str] | None = None) -> Style:
    """A colour for each value of a field. `labels` gives the legend's words for stored values."""

    def draw(layer: Any) -> None:
        column = symbols.quoted(layer, field)
        found = layer.uniqueValues(layer.fields().lookupField(field))
        known = (x for x in found if x is not None and not core.QgsVariantUtils.isNull(x))
        values = sorted(known, key=lambda x: natural_order(str(x)))
        classes = [
            core.QgsRendererCategory(x, _plain(layer, colour), (labels or {}).get(x, str(x)))
            for x, colour in zip(values, category_colours(len(values)), strict=True)
        ]
        if len(values) < len(found) or not values:
            classes.append(core.QgsRendererCategory("", _plain(layer, GREY), tr("No value")))
        layer.setRenderer(core.QgsCategorizedSymbolRenderer(column, classes))

    return Style(draw, Level.POINTS)


def _plain(layer: Any, colour: str) -> Any:
    if layer.geometryType() == Qgis.GeometryType.Point:
        return marker("circle", 2.6, colour, "white", 0.25)
    if layer.geometryType() == Qgis.GeometryType.Line:
        return line(colour, 0.5)
    return area(f"#99{colour[1:]}", "white", 0.15)
