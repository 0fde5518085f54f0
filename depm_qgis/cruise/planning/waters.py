"""Where a ship may go: its distance from the coast, its least depth, and its ports."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, warning
from ...base.text import number, tr
from ...survey.frame import Frame
from ...survey.polygons import polygons_in, union, with_polygons
from .depths import Depths
from .router import Hazard, Router

USUAL_OFFSHORE_KM = 1.0
_PILOTAGE_KM, _FURTHEST_INLAND_KM = 5.0, 100.0


@dataclass(frozen=True, eq=False)
class Waters:
    """Shapes and ports are in the frame's km. Without a port, that end of the cruise is free."""

    frame: Frame
    boundary: shapely.Geometry
    land: shapely.Geometry
    offshore_km: float = USUAL_OFFSHORE_KM
    depths: Depths | None = None
    start_port: Floats | None = None
    end_port: Floats | None = None

    @cached_property
    def coast(self) -> shapely.Geometry:
        """The land, and the holes in the boundary, which are islands that it may lack."""
        parts = polygons_in(self.boundary)
        holes = union(shapely.polygons(shapely.get_exterior_ring(parts))).difference(self.boundary)
        islands = polygons_in(holes.buffer(-1e-3))  # Without the slivers that rounding leaves.
        shapely.prepare(self.land)
        islands = islands[~shapely.contains(self.land, islands)]
        coast = with_polygons(self.land, islands) if len(islands) else self.land
        shapely.prepare(coast)
        return coast

    @cached_property
    def router(self) -> Router:
        work = with_ports(self.boundary, self.start_port, self.end_port)
        hazards = [Hazard(self.coast, self.offshore_km)]
        if self.depths:
            hazards.append(Hazard(self.depths.shallows(work)))
        return Router([x for x in hazards if not x.shape.is_empty], work)

    def ashore(self, xy: Floats) -> Mask:
        return shapely.intersects_xy(self.coast, *xy.T)

    def barred(self, xy: Floats) -> Mask:
        """Where no station may lie. With no distance to keep, the land bars none."""
        barred = self.router.unsafe(xy)
        return barred if self.offshore_km else barred & ~self.ashore(xy)

    def shut_in(self, xy: Floats) -> Mask:
        """The stations that the ship cannot reach without breaking its limits."""
        has_limits = self.offshore_km or self.depths
        if not (has_limits and self.router.blocked(xy[:-1], xy[1:]).any()):
            return np.zeros(len(xy), dtype=bool)
        return self.router.shut_in(xy) & ~self.ashore(xy)

    @cached_property
    def fairways(self) -> tuple[Floats, Floats]:
        """From each port to safe water, as points. There are none without that port."""
        start = self._fairway(self.start_port)
        return start, start if self.end_port is self.start_port else self._fairway(self.end_port)

    def _fairway(self, port: Floats | None) -> Floats:
        if port is None:
            return np.empty((0, 2))
        if not self.router.hazards:
            return port[None]
        sea = points_in(self.boundary, 400)
        offing = self.router.offing(port, sea)
        if (km := math.dist(port, offing)) > _FURTHEST_INLAND_KM:
            raise InputError(
                tr(
                    "The point at {place} lies {distance} km from water that the ship can reach. "
                    "Check its coordinates and their CRS: longitude comes first.",
                    place=self._place(port),
                    distance=number(km, 3),
                )
            )
        if not km:
            return port[None]
        way = np.vstack([port, self._channel(port, offing), offing])
        return way[: 1 + np.argmax(np.append(self.router.reaches(way[:-1], sea), True))]

    def _channel(self, port: Floats, offing: Floats) -> Floats:
        """The turns out of a fjord or a harbour, which keep off the land and nothing more."""
        if math.dist(port, offing) < self.offshore_km + _PILOTAGE_KM:
            return np.empty((0, 2))
        pilot = Router([Hazard(self.coast)], shapely.multipoints([port, offing]))
        berth = pilot.offing(port, offing[None])
        is_bent = pilot.blocked(berth[None], offing)[0]
        turns = pilot.turns(berth, offing) if is_bent else np.empty((0, 2))
        return turns if berth is port else np.vstack([berth, turns])

    def port_notes(self) -> Iterator[Note]:
        for fairway in self.fairways:
            if len(fairway) > 1:
                km = shapely.LineString(fairway).length
                text = tr(
                    "The point at {place} lies {distance} km from safe water. That stretch keeps "
                    "no distance from the land and no depth, and is for the bridge to lay off.",
                    place=self._place(fairway[0]),
                    distance=number(km, 2),
                )
                yield warning("pilotage", text, only_if=km > _PILOTAGE_KM + self.offshore_km)

    def _place(self, xy: Floats) -> str:
        return "{:.3f}, {:.3f}".format(*self.frame.to_lonlat(xy))


def with_ports(shape: shapely.Geometry, *ports: Floats | None) -> shapely.Geometry:
    """All that a cruise visits."""
    points = [shapely.Point(port) for port in ports if port is not None]
    return shapely.GeometryCollection([shape, *points]) if points else shape


def points_in(shape: shapely.Geometry, count: int) -> Floats:
    """About so many points of a square lattice, and at least one."""
    west, south, east, north = shape.bounds
    step = math.sqrt(max(shape.area / count, (east - west) * (north - south) / 1e6))
    x, y = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    )
    shapely.prepare(shape)
    inside = shapely.contains_xy(shape, x, y)
    if not inside.any():
        return shapely.get_coordinates(shape.representative_point())
    return np.column_stack([x[inside], y[inside]])
