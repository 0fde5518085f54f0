"""Styles for stations and other points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsFeatureRequest, QgsProperty

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.text import number
from ...depm_qgis.report.document.figures import GREY, VERMILION
from ...depm_qgis.report.maps.classes import (
    INK,
    LARGEST_CIRCLE_MM,
    TOWN,
    Circles,
    centred,
    classify,
)
from ...depm_qgis.report.maps.towns import NAME_PT
from ...depm_qgis.survey.globe import on_sphere
from ..layers.loading import Level, Style
from ..layers.reading import wgs84
from . import symbols
from .symbols import Rule, marker, with_units

_SEE_THROUGH_BLUE = "#730072B2"
_CANVAS_MM = 250.0
"""The diagonal of a survey that fills a usual screen's map."""


def stations(
    field: str | None = None, units: str = "", *, hollow: bool = False, among: Floats | None = None
) -> Style:
    """Circles with areas proportional to `field`, and crosses for zeros; or else plain dots.

    `hollow` circles leave a raster beneath them readable. Layers that are parts of a whole get one
    scale and one legend from the whole's values, `among`.
    """

    if field is None:
        dot = partial(marker, "circle", 0.7, INK, "#d9ffffff", 0.1)
        return Style(lambda layer: symbols.draw_alike(layer, dot()), Level.POINTS, units)

    def rescale(layers: Sequence[Any], mm_per_km: float | None = None) -> None:
        value = symbols.as_number(layers[0], field)
        panels = [(symbols.numbers(x, value), _places_mm(x, mm_per_km)) for x in layers]
        values = np.concatenate([each for each, _ in panels]) if among is None else among
        placed = [(each[seen], xy[seen]) for each, xy in panels for seen in [~np.isnan(xy[:, 0])]]
        circles = Circles.of(values, placed if among is None or mm_per_km else ())
        for layer in layers:
            rules = _circle_rules(value, circles, units, hollow)
            rules.append((with_units("0", units), f"{value} = 0", _cross(circles, hollow)))
            if (values < 0).any():
                rules.append(("< 0", f"{value} < 0", marker("triangle", 1.8, VERMILION)))
            symbols.draw_by_rules(layer, rules + _missing(value, values), first=value)

    return Style(lambda layer: rescale([layer]), Level.POINTS, units, rescale=rescale)


def _places_mm(layer: Any, mm_per_km: float | None) -> Floats:
    """Where a map puts each feature, if need be one that the layer fills; NaN for no place."""
    to_degrees = QgsCoordinateTransform(layer.crs(), wgs84(), layer.transformContext())
    rows = []
    for feature in layer.getFeatures(
        QgsFeatureRequest().setNoAttributes().setCoordinateTransform(to_degrees)
    ):
        point = feature.geometry().vertexAt(0)
        rows.append((point.x(), point.y()))
    km = on_sphere(np.reshape(rows, (-1, 2)))
    if mm_per_km is None:
        known = km[~np.isnan(km[:, 0])]
        diagonal_km = float(np.linalg.norm(np.ptp(known, axis=0))) if len(known) else 0.0
        mm_per_km = _CANVAS_MM / max(diagonal_km, 1.0)
    return km * mm_per_km


def _circle_rules(value: str, circles: Circles, units: str, hollow: bool) -> list[Rule]:
    """A rule for each sample of the legend, which draws the values nearest below it.

    The legend shows a rule's fixed size, while the map gives each circle its own. QGIS's size
    legend could not stand beside the cross.
    """
    size = f"max({LARGEST_CIRCLE_MM} * sqrt({value} / {circles.largest!r}), {circles.smallest_mm})"
    rules = []
    for low, sample in zip((0.0, *circles.samples), circles.samples, strict=False):
        symbol = _circle(float(circles.diameter_mm(sample)), hollow)
        symbol.setDataDefinedSize(QgsProperty.fromExpression(f"if({value} > 0, {size}, NULL)"))
        ceiling = "" if sample == circles.samples[-1] else f" AND {value} <= {sample!r}"
        rules.append((with_units(number(sample), units), f"{value} > {low!r}{ceiling}", symbol))
    return rules[::-1]


def _circle(size_mm: float, hollow: bool) -> Any:
    if not hollow:
        return marker("circle", size_mm, _SEE_THROUGH_BLUE)
    casing = marker("circle", size_mm, "#26ffffff", "white", 0.46)
    return symbols.cased(casing, marker("circle", size_mm, "#00ffffff", INK, 0.14))


def _cross(circles: Circles, hollow: bool) -> Any:
    cross = marker("cross", circles.cross_mm, INK, INK, 0.14 * circles.cross_mm)
    casing = marker("cross", circles.cross_mm, "white", "#b3ffffff", 0.32 * circles.cross_mm)
    return symbols.cased(casing, cross) if hollow else cross


def towns(name_field: str, side_field: str) -> Style:
    def draw(layer: Any) -> None:
        symbols.draw_alike(layer, marker("square", 0.8, TOWN, "white", 0.1))
        name, side = (symbols.quoted(layer, field) for field in (name_field, side_field))
        symbols.label_with(layer, name, TOWN, NAME_PT, side)

    return Style(draw, Level.LINES)


def graduated_points(field: str, units: str = "") -> Style:
    """Dots in the colours of a density map."""

    def draw(layer: Any) -> None:
        value = symbols.as_number(layer, field)
        values = symbols.numbers(layer, value)
        rules = symbols.class_rules(
            value, classify(values, "density"), units, lambda _, fill: marker("circle", 2.2, fill)
        )
        symbols.draw_by_rules(layer, rules + _missing(value, values), first=f"-{value}")

    return Style(draw, Level.POINTS, units)


def residuals(field: str) -> Style:
    """Blue below zero and red above, and the larger the further from it."""

    def draw(layer: Any) -> None:
        value = symbols.as_number(layer, field)
        values = symbols.numbers(layer, value)
        classes = centred(values)
        middle = len(classes.breaks) / 2
        rules = symbols.class_rules(
            value, classes, "", lambda i, fill: marker("circle", 1.3 + 0.7 * abs(i - middle), fill)
        )
        symbols.draw_by_rules(layer, rules + _missing(value, values), first=f"-abs({value})")

    return Style(draw, Level.POINTS)


def planned_stations(label_field: str) -> Style:
    def draw(layer: Any) -> None:
        symbols.draw_alike(layer, marker("circle", 1.5, "white", INK, 0.25))
        symbols.label_with(layer, symbols.quoted(layer, label_field), INK, 7)

    return Style(draw, Level.POINTS)


def dropped_stations() -> Style:
    def draw(layer: Any) -> None:
        symbols.draw_alike(layer, marker("cross2", 1.6, VERMILION, VERMILION, 0.3))

    return Style(draw, Level.POINTS)


def _missing(value: str, values: Floats) -> list[Rule]:
    return symbols.missing_rule(value, values, marker("square", 1.3, "white", GREY, 0.2))
