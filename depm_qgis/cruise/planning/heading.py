"""The bearing of the transects, and which of their ends is offshore."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.notes import Notes, info, warning
from ...base.text import tr
from ...survey.boundary.transects import axis_of, is_straight
from ...survey.frame import Frame
from ...survey.polygons import polygons_in
from .chart import Chart

_COAST_WITHIN_KM = 100.0


def offshore_bearing(
    frame: Frame, boundary: shapely.Geometry, land: shapely.Geometry, bearing: float | None
) -> tuple[float, Notes]:
    """The given bearing or its reverse, whichever leads offshore; else square to the coast."""
    chart = Chart(frame)
    outline = _outline(boundary)
    shore = _shore(outline, boundary, land)
    points = chart.from_km(outline) @ chart.axes
    if shore is None:
        if bearing is not None:
            return float(bearing % 360), ()
        bearing = 180 + _square_to(_long_side(points)) % 180
        text = tr(
            "No coast was found along the boundary, so transects run across its width, on "
            "bearing {bearing}°.",
            bearing=f"{bearing:03.0f}",
        )
        return bearing, (info("no_coast", text),)
    coast = chart.from_km(shore) @ chart.axes
    chosen = _square_to(axis_of(coast)) if bearing is None else bearing
    seaward = (points.mean(axis=0) - coast.mean(axis=0)) @ Chart(frame, chosen).axes[0]
    chosen = float(chosen if seaward >= 0 else chosen + 180) % 360
    return chosen, _describe(chosen, coast) if bearing is None else ()


def mainland_of(land: shapely.Geometry, boundary: shapely.Geometry) -> shapely.Geometry:
    """Without small islands, and normalised, so that it is the same wherever its rings start."""
    pieces = polygons_in(land)
    return shapely.multipolygons(pieces[shapely.area(pieces) > 0.05 * boundary.area]).normalize()


def _outline(boundary: shapely.Geometry) -> Floats:
    """Evenly spaced points on the outer edges."""
    edge = shapely.multilinestrings(shapely.get_exterior_ring(polygons_in(boundary.normalize())))
    shares = np.linspace(0, 1, 400, endpoint=False)
    return shapely.get_coordinates(shapely.line_interpolate_point(edge, shares, normalized=True))


def _shore(outline: Floats, boundary: shapely.Geometry, land: shapely.Geometry) -> Floats | None:
    """The stretch of coast that the boundary faces. Small islands do not count."""
    mainland = mainland_of(land, boundary)
    if mainland.is_empty or mainland.intersection(boundary).area > 0.9 * boundary.area:
        return None
    half_width_km = boundary.area / boundary.length
    coast = mainland.simplify(half_width_km / 50).boundary
    links = shapely.shortest_line(coast, shapely.points(outline))
    gap_km = shapely.length(links)
    if gap_km.min() > _COAST_WITHIN_KM:
        return None
    facing = gap_km <= max(np.quantile(gap_km, 0.3), gap_km.min() + half_width_km / 2)
    shore = shapely.get_coordinates(shapely.get_point(links[facing], 0))
    return shore if np.ptp(shore, axis=0).max() > half_width_km else None


def _long_side(points: Floats) -> Floats:
    """The direction in which a shape is long: along the hull's edge from which it is thinnest."""
    hull = shapely.get_coordinates(shapely.multipoints(points).convex_hull)
    sides = np.diff(hull, axis=0)
    sides /= np.hypot(*sides.T)[:, None]
    return sides[np.argmin(np.ptp(hull @ (sides[:, ::-1] * (1, -1)).T, axis=0))]


def _square_to(direction: Floats) -> float:
    """In whole degrees, as a course is given."""
    return float(round(math.degrees(math.atan2(*direction)) + 90))


def _describe(bearing: float, coast: Floats) -> Notes:
    text = tr(
        "Square to the coast, transects run on bearing {bearing}°.", bearing=f"{bearing:03.0f}"
    )
    if is_straight(coast, 0.25):
        return (info("bearing", text),)
    bends = tr(
        "The coast bends, so no one bearing is square to all of it. Look at the map; you may "
        "give a bearing, or plan each stretch of coast with a boundary of its own."
    )
    advice = tr("Transects can also follow the coast (PATTERN).")
    return info("bearing", text), warning("coast_bends", bends).advising(PATTERN=advice)
