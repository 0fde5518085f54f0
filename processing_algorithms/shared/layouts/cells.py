"""What a raster in any CRS shows within a map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsRasterProjector

from ....depm_qgis.base.arrays import Floats
from ....depm_qgis.report.chart import Window
from ..reading import wgs84
from ..styles.rasters import cells_of
from .items import crs_of, rectangle_of

_CELLS_A_SIDE = 600


def cells_over(layer: Any, window: Window) -> Floats:
    """The first band on a grid that fills the window, from north to south; NaN for no-data."""
    provider, projector = layer.dataProvider().clone(), QgsRasterProjector()
    crs = layer.crs() if layer.crs().isValid() else wgs84()  # As NetCDF files often leave it.
    projector.setInput(provider)
    projector.setCrs(crs, crs_of(window.frame), QgsCoordinateTransformContext())
    return cells_of(projector.block(1, rectangle_of(window), _CELLS_A_SIDE, _CELLS_A_SIDE))
