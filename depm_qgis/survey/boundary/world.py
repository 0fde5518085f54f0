"""The world's land for work without QGIS: Natural Earth (public domain), as QGIS ships it."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import shapely

from ...base.paths import DATA

LAND_FILE = DATA / "land.npz"
STEP_DEGREES = 1e-4
"""Vertices are stored as whole steps from the one before, which compress well."""


@cache
def world_land() -> Any:
    """An array of polygons in degrees."""
    with np.load(LAND_FILE) as stored:
        coordinates = np.ascontiguousarray(np.cumsum(stored["steps"].T, axis=0) * STEP_DEGREES)
        offsets = (stored["rings"], stored["polygons"])
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, coordinates, offsets)
