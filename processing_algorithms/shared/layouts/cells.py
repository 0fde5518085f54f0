"""What a raster in any CRS shows within a map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsRasterProjector

from ....depm_qgis.base.arrays import Floats
from ....depm_qgis.report.chart import Window
from ..styles.rasters import cells_of
from .items import crs_of, rectangle_of

_CELLS_A_SIDE = 600


def cells_over(provider: Any, window: Window) -> Floats:
    """The first band on a grid that fills the window, from north to south; NaN for no-data."""
    projector = QgsRasterProjector()
    projector.setInput(provider)
    projector.setCrs(provider.crs(), crs_of(window.frame), QgsCoordinateTransformContext())
    return cells_of(projector.block(1, rectangle_of(window), _CELLS_A_SIDE, _CELLS_A_SIDE))
