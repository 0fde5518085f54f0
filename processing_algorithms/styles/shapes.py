"""Styles for areas and lines, and for categories of any shape."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis import core
from qgis.core import Qgis

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.text import natural_order, tr
from ...depm_qgis.report.document.figures import BLUE, GREY
from ...depm_qgis.report.maps.classes import COAST, INK, LAND, Kind, category_colours, classify
from ..layers.loading import Level, Style
from . import symbols
from .symbols import area, draw_alike, line, marker, verbatim

_DEPTH_BLUE = "#1f4e79"
_TEMPERATURE_GREEN = "#00664b"
_DASHES = (None, "1.6;0.9", "0.4;0.7", "2.2;0.7;0.4;0.7")


def boundary() -> Style:
    return Style(lambda layer: draw_alike(layer, area(None, INK, 0.25)), Level.LINES)


def spawning_area() -> Style:
    return Style(lambda layer: draw_alike(layer, area(None, BLUE, 0.5)), Level.LINES)


def land() -> Style:
    return Style(lambda layer: draw_alike(layer, area(LAND, COAST, 0.12)), Level.LAND)


def mask() -> Style:
    return Style(lambda layer: draw_alike(layer, area("white", "white", 0)), Level.LAND)


def isotherms(label_field: str) -> Style:
    def draw(layer: Any) -> None:
        draw_alike(layer, symbols.cased(line("#b3ffffff", 0.5), line(_TEMPERATURE_GREEN, 0.22)))
        symbols.label_with(layer, symbols.quoted(layer, label_field), _TEMPERATURE_GREEN, 6.5)

    return Style(draw, Level.LINES)


def track() -> Style:
    return Style(lambda layer: draw_alike(layer, line(BLUE, 0.35)), Level.LINES)


def isobaths(label_field: str) -> Style:
    """A few depths are told apart by their dashes, which unlike labels cover no station."""

    def draw(layer: Any) -> None:
        column, labels = symbols.quoted(layer, label_field), _distinct(layer, label_field)
        if not (all(labels) and 0 < len(labels) <= len(_DASHES)):
            draw_alike(layer, line(_DEPTH_BLUE, 0.15))
            symbols.label_with(layer, column, _DEPTH_BLUE, 6)
            return
        classes = [
            core.QgsRendererCategory(label, line(_DEPTH_BLUE, 0.22, dashes), verbatim(str(label)))
            for label, dashes in zip(labels, _DASHES, strict=False)
        ]
        layer.setRenderer(core.QgsCategorizedSymbolRenderer(column, classes))

    return Style(draw, Level.LINES)


def tiles(
    field: str, units: str = "", kind: Kind = "density", among: Floats | None = None
) -> Style:
    def draw(layer: Any) -> None:
        value = symbols.as_number(layer, field)
        values = symbols.numbers(layer, value)
        classes = classify(values if among is None else among, kind)
        rules = symbols.class_rules(
            value, classes, units, lambda _, fill: area(fill, "white", 0.08)
        )
        rules += symbols.missing_rule(value, values, area(None, GREY, 0.15))
        symbols.draw_by_rules(layer, rules)

    return Style(draw, Level.AREAS, units)


def categories(field: str, labels: Mapping[str, str] | None = None) -> Style:
    """A colour for each value of a field. `labels` gives the legend's words for stored values."""

    def draw(layer: Any) -> None:
        column = symbols.quoted(layer, field)
        found = _distinct(layer, field)
        values = [value for value in found if value is not None]
        classes = [
            core.QgsRendererCategory(
                x, _plain(layer, colour), verbatim((labels or {}).get(x, str(x)))
            )
            for x, colour in zip(values, category_colours(len(values)), strict=True)
        ]
        if len(values) < len(found) or not values:
            classes.append(core.QgsRendererCategory("", _plain(layer, GREY), tr("No value")))
        layer.setRenderer(core.QgsCategorizedSymbolRenderer(column, classes))

    return Style(draw, Level.POINTS)


def _distinct(layer: Any, field: str) -> list[Any]:
    """A field's values in their natural order, with None for NULL."""
    found = layer.uniqueValues(layer.fields().lookupField(field))
    plain = {None if x is None or core.QgsVariantUtils.isNull(x) else x for x in found}
    return sorted(plain, key=lambda x: natural_order(str(x)))


def _plain(layer: Any, colour: str) -> Any:
    if layer.geometryType() == Qgis.GeometryType.Point:
        return marker("circle", 2.6, colour, "white", 0.25)
    if layer.geometryType() == Qgis.GeometryType.Line:
        return line(colour, 0.5)
    return area(f"#99{colour[1:]}", "white", 0.15)
