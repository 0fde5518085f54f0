"""A legend that states each layer's units once, in its heading."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis import core
from qgis.core import Qgis

from ..styles.symbols import verbatim
from .items import lettering, wrapped
from .page import KEY_WIDTH, Size

_Part = getattr(Qgis, "LegendComponent", None) or core.QgsLegendStyle.Style  # Moved after 3.40.
_Side = core.QgsLegendStyle.Side


@dataclass(frozen=True)
class Key:
    layer: Any
    heading: str
    units: str

    @property
    def is_raster(self) -> bool:
        return isinstance(self.layer, core.QgsRasterLayer)

    @property
    def is_plain(self) -> bool:
        """Whether one symbol stands for the whole layer."""
        return isinstance(self.layer.renderer(), core.QgsSingleSymbolRenderer)


def new_legend(layout: Any, keys: Sequence[Key]) -> Any:
    legend = core.QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    layout.addLayoutItem(legend)
    _set_look(legend)
    root = legend.model().rootGroup()
    plain = [key for key in keys if key.is_plain]
    for key in sorted((key for key in keys if not key.is_plain), key=lambda k: not k.is_raster):
        _add_key(legend.model(), root, key)
    # An untitled group keeps these together, and apart from the classes above them.
    group = root.addGroup(" ") if plain and root.children() else root
    for key in plain:
        _add_key(legend.model(), group, key)
    return legend


def size_in_columns(legend: Any, columns: int) -> Size:
    """Give the legend so many columns, and measure it in mm."""
    legend.setColumnCount(columns)
    size = core.QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return size.width(), size.height()


def _set_look(legend: Any) -> None:
    legend.setTitle("")
    legend.setBackgroundEnabled(False)
    legend.setBoxSpace(0)
    legend.setColumnSpace(7)
    legend.setSymbolWidth(6)
    legend.setSymbolHeight(3.6)
    legend.rstyle(_Part.Subgroup).setTextFormat(lettering(8.5, bold=True))
    legend.rstyle(_Part.SymbolLabel).setTextFormat(lettering(8))
    legend.rstyle(_Part.Title).setMargin(_Side.Bottom, 0)
    legend.rstyle(_Part.Subgroup).setMargin(_Side.Top, 4)
    legend.rstyle(_Part.Subgroup).setMargin(_Side.Bottom, 0.8)
    legend.rstyle(_Part.Group).setTextFormat(lettering(1))
    legend.rstyle(_Part.Group).setMargin(_Side.Top, 3)
    legend.rstyle(_Part.Symbol).setMargin(_Side.Top, 0.8)


def _add_key(model: Any, group: Any, key: Key) -> None:
    """Labels are never typed in, since they must follow when the user changes the classes."""
    node = group.addLayer(key.layer)
    heading = verbatim(titled(key.heading, key.units))
    lines = wrapped(heading, lettering(8.5, bold=True), KEY_WIDTH - 4 - 5 * key.is_plain)
    node.setCustomProperty("legend/title-label", "\n".join(lines))
    if key.is_raster:
        # The highest class first, and no line for the band's name.
        entries = model.layerOriginalLegendNodes(node)
        classes = [i for i, x in enumerate(entries) if not isinstance(x, core.QgsSimpleLegendNode)]
        core.QgsMapLayerLegendUtils.setLegendNodeOrder(node, classes[::-1])
        core.QgsLegendRenderer.setNodeLegendStyle(node, _Part.Subgroup)
    elif key.units and not key.is_plain:
        units = core.QgsExpression.quotedString(f" {verbatim(key.units).rstrip()}")
        node.setLabelExpression(f"replace(@symbol_label, {units}, '')")
    model.refreshLayerLegend(node)


def titled(title: str, units: str) -> str:
    return f"{title} ({units})" if units and units not in title else title
