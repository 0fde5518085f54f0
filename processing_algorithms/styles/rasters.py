"""Styles for rasters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtGui import QColor

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.report.maps.classes import NOTHING, Classes, Kind, classify, flag_classes
from ..layers.loading import Level, Style
from .symbols import with_units

_MOST_SAMPLED = 700
_Resampling = (
    getattr(Qgis, "RasterResamplingMethod", None) or core.QgsRasterDataProvider.ResamplingMethod
)


def density(units: str = "", among: Floats | None = None) -> Style:
    """Layers that take their classes from the same values, `among`, can be compared."""
    return classified("density", units, among)


def error(units: str = "") -> Style:
    return classified("error", units)


def probability() -> Style:
    return classified("probability", "")


def continuous(units: str = "") -> Style:
    return classified("continuous", units)


def flags(labels: Mapping[int, str]) -> Style:
    """Raised flags lie over the map that they warn of, which shows through where they are 0."""

    def draw(layer: Any) -> None:
        classes = flag_classes(labels)
        # Not the warm colours of a figure, which would pass for high densities beneath.
        veils = iter(["#b3009E73", "#b30072B2", "#b3303a4a", "#b3CC79A7"] * len(labels))
        entries = [
            core.QgsPalettedRasterRenderer.Class(
                value, QColor("#00ffffff" if colour == NOTHING else next(veils)), label
            )
            for value, colour, label in zip(
                sorted(labels), classes.colours, classes.labels, strict=True
            )
        ]
        layer.setRenderer(core.QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))

    return Style(draw, Level.FLAGS)


def classified(kind: Kind, units: str, among: Floats | None = None) -> Style:
    def draw(layer: Any) -> None:
        draw_classes(layer, classify(sampled_cells(layer) if among is None else among, kind), units)
        # This also carries the outermost cells on to the coast, where their steps would show.
        provider = layer.dataProvider()
        provider.setZoomedInResamplingMethod(_Resampling.Bilinear)
        layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)

    return Style(draw, Level.ERROR if kind == "error" else Level.SURFACE, units, kind)


def sampled_cells(layer: Any) -> Floats:
    """The values of a raster that we wrote, thinned if there are very many; NaN for no-data."""
    columns, rows = min(layer.width(), _MOST_SAMPLED), min(layer.height(), _MOST_SAMPLED)
    block = layer.dataProvider().block(1, layer.extent(), columns, rows)
    block.convert(Qgis.DataType.Float64)
    cells = np.frombuffer(bytes(block.data()), dtype=float)
    return np.where(cells == block.noDataValue(), np.nan, cells)


def draw_classes(layer: Any, classes: Classes, units: str) -> None:
    low, high = (classes.breaks[0], classes.breaks[-1]) if classes.breaks else (0.0, 1.0)
    ramp = core.QgsColorRampShader(low, high, None, Qgis.ShaderInterpolationMethod.Discrete)
    entries = zip((*classes.breaks, math.inf), classes.colours, classes.labels, strict=True)
    ramp.setColorRampItemList(
        [
            core.QgsColorRampShader.ColorRampItem(top, QColor(colour), with_units(label, units))
            for top, colour, label in entries
        ]
    )
    shader = core.QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
