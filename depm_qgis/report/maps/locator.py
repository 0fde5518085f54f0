"""The small map that shows where in the world a survey lies."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...survey.polygons import clipped, polygons_in, world_boxes
from .chart import Window

_KM_PER_DEGREE = 111.2


def region_around(window: Window) -> Window:
    """A square that is large enough to recognise, and in which the window is still seen."""
    side_km = max(window.width_km, window.height_km)
    half = min(max(2.6 * side_km, min(12 * side_km, 2200)), 5000)
    x, y = window.box.centroid.coords[0]
    return Window(window.frame, x - half, y - half, x + half, y + half)


def degrees_around(region: Window) -> shapely.Geometry:
    """A box in degrees that holds the region, even if that holds a pole. It may pass 180°."""
    frame = region.frame
    corner_km = np.hypot(*np.abs(np.reshape(region.box.bounds, (2, 2))).max(axis=0))
    reach = 1.1 * corner_km / _KM_PER_DEGREE
    half = 180.0
    if abs(frame.lat) + reach < 90:
        sine = math.sin(math.radians(reach)) / math.cos(math.radians(frame.lat))
        half = math.degrees(math.asin(sine))
    south, north = max(frame.lat - reach, -90), min(frame.lat + reach, 90)
    return shapely.box(frame.lon - half, south, frame.lon + half, north)


def coarse_land(region: Window, countries: Sequence[shapely.Geometry]) -> Any:
    """Polygons in degrees as polygons in km, with no more detail than the locator can show."""
    grain = region.width_km / _KM_PER_DEGREE / 500
    parts = polygons_in(np.array(countries, dtype=object))
    parts = shapely.simplify(parts[shapely.area(parts) > grain**2], grain, preserve_topology=False)
    near = clipped(parts, *world_boxes(*degrees_around(region).bounds))
    in_km = shapely.transform(shapely.segmentize(near, 1.0), region.frame.to_km)
    frame_edge = region.box.buffer(region.width_km / 50, join_style="mitre")
    return clipped(in_km, frame_edge)
