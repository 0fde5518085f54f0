"""Styles for stations and other points."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProperty

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.text import number
from ...depm_qgis.report.document.figures import GREY, VERMILION
from ...depm_qgis.report.maps.classes import (
    INK,
    LARGEST_CIRCLE_MM,
    SMALLEST_CIRCLE_MM,
    Circles,
    centred,
    classify,
)
from ..layers.loading import Level, Style
from . import symbols
from .symbols import Rule, marker, with_units

_SEE_THROUGH_BLUE = "#730072B2"


def stations(
    field: str | None = None, units: str = "", *, hollow: bool = False, among: Floats | None = None
) -> Style:
    """Circles with areas proportional to `field`, and crosses for zeros; or else plain dots.

    `hollow` circles leave a raster beneath them readable. Layers that are parts of a whole get one
    scale and one legend from the whole's values, `among`.
    """

    def draw(layer: Any) -> None:
        if field is None:
            symbols.draw_alike(layer, marker("circle", 0.7, INK, "#b3ffffff", 0.08))
            return
        value = symbols.as_number(layer, field)
        values = symbols.numbers(layer, value) if among is None else among
        rules = _circle_rules(value, Circles.of(values), units, hollow)
        rules.append((with_units("0", units), f"{value} = 0", marker("cross", 1.2, INK, INK, 0.17)))
        if (values < 0).any():
            rules.append(("< 0", f"{value} < 0", marker("triangle", 1.8, VERMILION)))
        symbols.draw_by_rules(layer, rules + _missing(value, values), first=value)

    return Style(draw, Level.POINTS, units)


def _circle_rules(value: str, circles: Circles, units: str, hollow: bool) -> list[Rule]:
    """A rule for each sample of the legend, which draws the values nearest below it.

    The legend shows a rule's fixed size, while the map gives each circle its own. QGIS's size
    legend could not stand beside the cross.
    """
    size = f"max({LARGEST_CIRCLE_MM} * sqrt({value} / {circles.largest!r}), {SMALLEST_CIRCLE_MM})"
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
    # A pale casing shows the ring on the darkest classes too.
    casing, ring = (
        marker("circle", size_mm, "#00ffffff", colour, width_mm)
        for colour, width_mm in (("#80ffffff", 0.32), (INK, 0.13))
    )
    casing.appendSymbolLayer(ring.symbolLayer(0).clone())
    return casing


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
