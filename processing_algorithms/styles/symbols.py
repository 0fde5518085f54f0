"""The symbols, expressions and renderers that the vector styles are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtGui import QColor, QFont

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.classes import INK, Classes
from ...depm_qgis.report.maps.towns import GAP_MM

Rule = tuple[str, str, Any]
"""A legend's label, the expression that picks its features, and their symbol."""


def marker(shape: str, size_mm: float, fill: str, line: str = INK, line_mm: float = 0.12) -> Any:
    look = {"name": shape, "size": size_mm, "color": fill}
    return core.QgsMarkerSymbol.createSimple(
        _texts(**look, outline_color=line, outline_width=line_mm)
    )


def line(colour: str, width_mm: float, dashes_mm: str | None = None) -> Any:
    look = {"use_custom_dash": 1, "customdash": dashes_mm, "capstyle": "flat"} if dashes_mm else {}
    return core.QgsLineSymbol.createSimple(
        _texts(**look, color=colour, width=width_mm, joinstyle="round")
    )


def area(fill: str | None, line: str, line_mm: float) -> Any:
    look = {"color": fill} if fill else {"style": "no"}
    return core.QgsFillSymbol.createSimple(
        _texts(**look, outline_color=line, outline_width=line_mm, joinstyle="round")
    )


def cased(casing: Any, symbol: Any) -> Any:
    """A symbol over a paler and wider one, which shows it on the darkest classes too."""
    casing.appendSymbolLayer(symbol.symbolLayer(0).clone())
    return casing


def _texts(**properties: object) -> dict[str, str]:
    return {name: str(value) for name, value in properties.items()}


def quoted(layer: Any, field: str) -> str:
    """A field of the layer, safe to put in an expression."""
    if layer.fields().lookupField(field) < 0:
        raise InputError(tr("There is no field “{field}”.", field=field))
    return str(core.QgsExpression.quotedColumnRef(field))


def as_number(layer: Any, field: str) -> str:
    """An expression for a field's number, even if it is held as text with a decimal comma."""
    column = quoted(layer, field)
    if layer.fields().at(layer.fields().lookupField(field)).isNumeric():
        return column
    return f"try(to_real(replace(trim({column}), ',', '.')))"


def numbers(layer: Any, expression: str) -> Floats:
    """The expression's value for each feature, NaN where it has none."""
    values, _ = core.QgsVectorLayerUtils.getValues(layer, expression)
    return np.array([x if isinstance(x, int | float) else np.nan for x in values], dtype=float)


def verbatim(text: str) -> str:
    """A user's text for a legend or a layout, which would run whatever stands in `[% %]`."""
    return text.replace("[%", "[\u200b%").replace("%]", "%\u200b]")


def with_units(label: str, units: str) -> str:
    return verbatim(f"{label} {units}".strip())


def class_rules(
    value: str, classes: Classes, units: str, symbol: Callable[[int, str], Any]
) -> list[Rule]:
    """A rule for each class, the highest first. `symbol` takes a class's index and colour."""
    rules = []
    for i, (label, colour) in enumerate(zip(classes.labels, classes.colours, strict=True)):
        tests = [f"{value} > {low!r}" for low in classes.breaks[:i][-1:]]
        tests += [f"{value} <= {high!r}" for high in classes.breaks[i : i + 1]]
        test = " AND ".join(tests) or f"{value} IS NOT NULL"
        rules.append((with_units(label, units), test, symbol(i, colour)))
    return rules[::-1]


def missing_rule(value: str, values: Floats, symbol: Any) -> list[Rule]:
    """A feature without a value is shown as such, and never passes for a zero."""
    return [(tr("No value"), f"{value} IS NULL", symbol)] if np.isnan(values).any() else []


def draw_by_rules(layer: Any, rules: Iterable[Rule], first: str | None = None) -> None:
    """`first` is an expression: features with its highest values go beneath the others."""
    root = core.QgsRuleBasedRenderer.Rule(None)
    for label, test, symbol in rules:
        root.appendChild(core.QgsRuleBasedRenderer.Rule(symbol, filterExp=test, label=label))
    renderer = core.QgsRuleBasedRenderer(root)
    if first is not None:
        request = core.QgsFeatureRequest
        renderer.setOrderBy(request.OrderBy([request.OrderByClause(first, False)]))
        renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)


def draw_alike(layer: Any, symbol: Any) -> None:
    layer.setRenderer(core.QgsSingleSymbolRenderer(symbol))


def label_with(
    layer: Any, expression: str, colour: str, size_pt: float, side: str | None = None
) -> None:
    """Labels with a halo: along lines, or beside points, on the `side` that a field gives."""
    halo = core.QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.6)
    halo.setOpacity(0.9)
    text = core.QgsTextFormat()
    text.setFont(QFont("Arial"))
    text.setSize(size_pt)
    text.setColor(QColor(colour))
    text.setBuffer(halo)
    settings = core.QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.setFormat(text)
    if layer.geometryType() == Qgis.GeometryType.Line:
        settings.placement = Qgis.LabelPlacement.Line
        settings.lineSettings().setPlacementFlags(Qgis.LabelLinePlacementFlag.OnLine)
        settings.thinningSettings().setMinimumFeatureSize(6)
        settings.lineSettings().setOverrunDistance(4)
        settings.labelPerPart, settings.repeatDistance = True, 90
    elif side is not None:
        settings.placement, settings.priority = Qgis.LabelPlacement.OverPoint, 10
        shift = f"array({GAP_MM} * ({side} % 3 - 1), {GAP_MM} * ({side} // 3 - 1))"
        parts = core.QgsPalLayerSettings.Property
        for part, value in ((parts.OffsetQuad, side), (parts.OffsetXY, shift)):
            settings.dataDefinedProperties().setProperty(
                part, core.QgsProperty.fromExpression(value)
            )
    else:
        settings.dist = 0.6
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
