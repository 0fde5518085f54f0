"""How results look when they load. Each function returns a `Style`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFillSymbol, QgsSingleSymbolRenderer

from .loading import Style


def boundary() -> Style:
    def style(layer: Any) -> None:
        properties = {"style": "no", "outline_color": "#1c2430", "outline_width": "0.4"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(properties)))

    return style
