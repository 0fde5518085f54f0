"""The shortest way round land: A* (Hart et al. 1968) among corners that see each other."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Floats, Mask
from ...base.progress import Progress, silent
from ...survey.polygons import polygons_in

_CLEARANCE_KM = 0.5
"""How far off a headland the track turns. It is more where the coast is very intricate."""

_MOST_CORNERS = 1200
_DETOUR_KM = 45.0
"""How far outside the boundary's box the track may go. Land is known to a little further."""


class Router:
    """Finds routes round land, and caches which of its corners are visible from each other."""

    def __init__(self, land: shapely.Geometry, boundary: shapely.Geometry) -> None:
        self.land = land
        west, south, east, north = boundary.bounds
        margin_km = _DETOUR_KM + 0.4 * max(east - west, north - south)
        self._bounds = boundary.envelope.buffer(margin_km, join_style="mitre")
        self._visible_km: dict[int, Floats] = {}
        shapely.prepare(land)

    def ashore(self, xy: Floats) -> Mask:
        return shapely.intersects_xy(self.land, *xy.T)

    def blocked(self, start: Floats, end: Floats) -> Mask:
        """Whether land lies on the straight way between each pair of points."""
        legs = np.stack(np.broadcast_arrays(start, end), axis=1)
        if self.land.is_empty or not len(legs):
            return np.zeros(len(legs), dtype=bool)
        return shapely.intersects(self.land, shapely.linestrings(legs))

    def turns(self, start: Floats, end: Floats, progress: Progress = silent) -> Floats:
        """The turning points of a blocked passage. There are none if no way by sea is found."""
        corners = self._corners[0]
        if not len(corners) or self.ashore(np.array([start, end])).any():
            return corners[:0]
        sailed, to_end = self._distances(start), self._distances(end)
        straight_km = np.hypot(*(corners - end).T)
        previous, done = np.full(len(corners), -1), np.zeros(len(corners), dtype=bool)
        while np.isfinite(total_km := np.where(done, np.inf, sailed + straight_km)).any():
            corner = int(np.argmin(total_km))
            if np.isfinite(to_end[corner]):
                way = [corner]
                while previous[way[-1]] >= 0:
                    way.append(previous[way[-1]])
                return corners[way[::-1]]
            if corner not in self._visible_km:
                progress(0.0)
                self._visible_km[corner] = self._distances(corners[corner])
            done[corner] = True
            through = sailed[corner] + self._visible_km[corner]
            shorter = (through < sailed) & ~done
            sailed[shorter], previous[shorter] = through[shorter], corner
        return corners[:0]

    def _distances(self, point: Floats) -> Floats:
        """To each corner that is worth steering for from a point; infinite to the others."""
        corners, before, after = self._corners
        towards = corners - point
        distance = np.hypot(*towards.T)
        # A shortest way grazes a corner. From close inshore, though, any may be the way out.
        grazes = _cross(towards, before) * _cross(towards, after) <= 1e-9
        useful = grazes | (distance <= np.sort(distance)[:12].max())
        useful[useful] = ~self.blocked(point, corners[useful])
        return np.where(useful, distance, np.inf)

    @cached_property
    def _corners(self) -> tuple[Floats, Floats, Floats]:
        """Points off the headlands, with the edges that lead to and from each."""
        near, clearance = self.land.intersection(self._bounds.buffer(1.0)), _CLEARANCE_KM
        while True:
            margin = near.simplify(clearance / 2).buffer(
                clearance, join_style="mitre", mitre_limit=2
            )
            found: list[Floats] = [np.empty((0, 6))]
            for polygon in map(shapely.geometry.polygon.orient, polygons_in(margin)):
                found += [_headlands(ring) for ring in shapely.get_rings(polygon)]
            rows = np.vstack(found)
            rows = rows[
                shapely.contains_xy(self._bounds, *rows[:, :2].T) & ~self.ashore(rows[:, :2])
            ]
            if len(rows) <= _MOST_CORNERS:
                return rows[:, :2], rows[:, 2:4], rows[:, 4:]
            clearance *= 1.5


def _headlands(ring: shapely.Geometry) -> Floats:
    """The corners at which a ring with land on its left turns left, and their two edges."""
    xy = shapely.get_coordinates(ring)
    after = np.diff(xy, axis=0)
    before = np.roll(after, 1, axis=0)
    return np.hstack([xy[:-1], before, after])[_cross(before, after) > 0]


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
