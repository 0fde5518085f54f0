"""Users' polygons, in degrees and in any state of repair, as valid shapes in km."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from ..base.arrays import Mask
from ..base.errors import InputError
from ..base.notes import Notes, warning
from ..base.table import Table
from ..base.text import tr
from .frame import Frame

Unite = Callable[[Any], shapely.Geometry]
Land = Callable[[shapely.Geometry | None], Sequence[shapely.Geometry]]
"""Gives at least the land that reaches a box in degrees, and for None the world's in outline."""

_SNAP_DECIMALS = 7
_SNAP_KM = 10.0**-_SNAP_DECIMALS


def polygons_in(geometry: Any) -> Any:
    """The polygons of any geometries, as an array, without stray lines and points."""
    parts = np.array(geometry, dtype=object, ndmin=1)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]


def gathered(polygons: Any) -> shapely.Geometry:
    """An array of polygons that do not overlap, as one shape."""
    return shapely.multipolygons(polygons) if len(polygons) else shapely.MultiPolygon()


def union(shapes: Any) -> shapely.Geometry:
    """One valid area. Snapping closes the seams between parts, such as that along 180°."""
    merged = shapely.union_all(polygons_in(shapely.make_valid(shapes)), grid_size=_SNAP_KM)
    return shapely.set_precision(shapely.MultiPolygon(list(polygons_in(merged))), 0)


def with_polygons(area: shapely.Geometry, more: Any) -> shapely.Geometry:
    """The union of a valid area with a few polygons, which spares the parts that they miss."""
    parts = polygons_in(area)
    met = np.isin(np.arange(len(parts)), shapely.STRtree(parts).query(more, "intersects")[1])
    return gathered(np.concatenate([parts[~met], polygons_in(union([*parts[met], *more]))]))


def dissolve(shapes: Any) -> shapely.Geometry:
    """Their `union`, far sooner where they only meet along shared edges, as countries do."""
    parts = shapely.transform(shapes, lambda xy: np.round(xy, _SNAP_DECIMALS))
    # Under shapely 2.0, GEOS leaves a floating-point flag set, of which numpy would warn.
    with suppress(shapely.errors.GEOSException), np.errstate(invalid="ignore"):
        merged, area = shapely.coverage_union_all(parts), shapely.area(parts).sum()
        if shapely.is_valid(merged) and area and math.isclose(merged.area, area, rel_tol=1e-12):
            return shapely.multipolygons(polygons_in(merged))
    return union(shapes)


def merged_area(
    table: Table, shapes: Sequence[shapely.Geometry | None], name: str, frame: Frame | None = None
) -> tuple[Frame, shapely.Geometry, Notes]:
    """A polygon layer as one shape in km, in a frame of its own unless one is given."""
    degrees = np.array(shapes, dtype=object)
    corners = shapely.get_coordinates(degrees)
    if (np.abs(corners) > (360, 90)).any():
        raise InputError(tr("{layer} lies outside the world. Check its CRS.", layer=name))
    area = shapely.Polygon()
    broken = np.zeros(len(degrees), dtype=bool)
    if len(corners):
        frame = frame or Frame.around(*corners.T)
        degrees = _unwrapped(degrees, frame)
        broken = ~shapely.is_valid(degrees) & ~shapely.is_missing(degrees)
        # Repaired first: adding vertices to a ring that crosses itself drops one of its loops.
        area = union(frame.project(shapely.make_valid(degrees)))
    if frame is None or area.is_empty:
        raise InputError(tr("{layer} holds no polygon with an area.", layer=name))
    notes = []
    if broken.any():
        rows = table.name_rows(broken)
        text = tr(
            "Invalid polygons of {layer} were repaired for this run: {rows}.", layer=name, rows=rows
        )
        notes.append(warning("polygons_repaired", text))
    return frame, area, tuple(notes)


def _unwrapped(shapes: Any, frame: Frame) -> Any:
    """With longitudes next to the frame's, so that no edge goes the long way round the world."""
    return shapely.transform(shapes, lambda p: p - [360, 0] * np.round((p - frame.lon) / 360))


def surroundings(frame: Frame, shape: shapely.Geometry) -> shapely.Geometry:
    """A box in degrees that holds a shape in km, with room for a boundary and a map's margin."""
    west, south, east, north = shape.bounds
    margin_km = 50 + 0.5 * max(east - west, north - south)
    return frame.unproject(shapely.envelope(shape).buffer(margin_km, join_style="mitre")).envelope


def land_around(
    frame: Frame,
    shape: shapely.Geometry,
    land: Sequence[shapely.Geometry],
    unite: Unite = union,
) -> shapely.Geometry:
    """Those parts of `land`, in degrees, that lie in a shape's `surroundings`, in km.

    `dissolve` starts each ring at another vertex, which can turn a plan's transects by a degree.
    """
    pieces = clipped(np.array(land, dtype=object), *world_boxes(*surroundings(frame, shape).bounds))
    in_km = frame.project(pieces)
    # A fine coast has thousands of islands, which need no uniting.
    alone = _stand_alone(in_km) & ~np.isclose(shapely.bounds(pieces)[:, ::2] % 360, 180).any(axis=1)
    return gathered(np.concatenate([polygons_in(unite(in_km[~alone])), in_km[alone]]))


def world_boxes(west: float, south: float, east: float, north: float) -> Any:
    """A box in degrees, and the same a turn of the world to either side."""
    turns = np.array([-360, 0, 360])
    return shapely.box(west + turns, south, min(east, west + 360) + turns, north)


def clipped(shapes: Any, *boxes: shapely.Geometry) -> Any:
    """The valid polygons that are left of some shapes within each box."""
    parts = polygons_in(shapes)
    west, south, east, north = shapely.bounds(parts).T
    pieces = []
    for box in boxes:
        left, bottom, right, top = box.bounds
        near = (west <= right) & (east >= left) & (south <= top) & (north >= bottom)
        cut = ((west < left) | (east > right) | (south < bottom) | (north > top))[near]
        valid = shapely.make_valid(parts[near])
        valid[cut] = shapely.intersection(valid[cut], box)
        pieces.append(valid)
    return polygons_in(np.concatenate(pieces))


def _stand_alone(polygons: Any) -> Mask:
    """Those that are valid, and touch no other."""
    first, second = shapely.STRtree(polygons).query(polygons)
    rank = np.argsort(np.argsort(shapely.get_num_coordinates(polygons)))
    larger = rank[first] > rank[second]
    first, second = first[larger], second[larger]
    shapely.prepare(polygons[first])
    meet = shapely.intersects(polygons[first], polygons[second])
    alone = shapely.is_valid(polygons)
    alone[first[meet]] = alone[second[meet]] = False
    return alone
