"""The built-in coast: GSHHG's high resolution (Wessel and Smith 1996), read a part at a time."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely

from ...base.paths import DATA
from ..polygons import polygons_in, world_boxes

LAND_FILE = DATA / "coast" / "land.npz"
"""Numbered blocks of whole polygons, the `bounds` of each block, and the world's `outline`."""

STEP_DEGREES = 1e-4
"""Vertices are stored as whole steps from the one before, which compress well."""


def world_land(within: shapely.Geometry | None = None) -> Any:
    """The land in a box in degrees, which may pass 180°, as polygons between 180°W and 180°E.

    Without a box it is the whole world's outline, good to about 3 km and without the islets.
    """
    return (_outline() if within is None else _land_in(*within.bounds)).copy()


@cache
def _outline() -> Any:
    with np.load(LAND_FILE) as stored:
        return _block(stored, "outline")


@lru_cache(maxsize=4)
def _land_in(west: float, south: float, east: float, north: float) -> Any:
    boxes, pieces = world_boxes(west, south, east, north), []
    with np.load(LAND_FILE) as stored:
        blocks = shapely.STRtree(shapely.box(*stored["bounds"].T))
        for box, block in sorted(blocks.query(boxes).T.tolist()):
            # Not `clipped`, whose check of a continent's validity would double the time.
            polygons = _block(stored, block)
            envelopes = shapely.envelope(polygons)
            near = shapely.intersects(boxes[box], envelopes)
            cut = near & ~shapely.contains(boxes[box], envelopes)
            polygons[cut] = shapely.intersection(polygons[cut], boxes[box])
            pieces.append(polygons[near])
    return polygons_in(np.concatenate([np.empty(0, dtype=object), *pieces]))


def _block(stored: Mapping[str, Any], name: object) -> Any:
    coordinates = np.cumsum(stored[f"{name}_steps"].T, axis=0) * STEP_DEGREES
    offsets = stored[f"{name}_rings"], stored[f"{name}_polygons"]
    return shapely.from_ragged_array(
        shapely.GeometryType.POLYGON, np.ascontiguousarray(coordinates), offsets
    )
