"""Coordinates that follow a coast or an isobath: km along it, and km out from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.text import tr
from .polygons import polygons_in

_VERTICES = 2001


@dataclass(frozen=True, eq=False)
class Shore:
    """A smooth line that runs on straight past its ends. Offshore is to its left."""

    vertices: Floats
    smoothing_km: float

    @classmethod
    def along(cls, line_km: shapely.Geometry, smoothing_km: float | None = None) -> Shore:
        """Smooth a line with a Gaussian of that SD: by default a twentieth of its length."""
        if smoothing_km is None:
            smoothing_km = line_km.length / 20
        steps = np.linspace(0, 1, _VERTICES)
        xy = shapely.get_coordinates(
            shapely.line_interpolate_point(line_km, steps, normalized=True)
        )
        if smoothing_km > 0:
            # Mirrored through the ends, which keeps them in place and a straight line straight.
            padded = np.pad(xy, ((_VERTICES, _VERTICES), (0, 0)), "reflect", reflect_type="odd")
            sigma = min(smoothing_km / line_km.length, 0.25) * (_VERTICES - 1)
            xy = gaussian_filter1d(padded, sigma, axis=0)[_VERTICES:-_VERTICES]
        return cls(xy, smoothing_km)

    @classmethod
    def beside(cls, line_km: shapely.Geometry, xy: Floats, smoothing_km: float | None) -> Shore:
        """Facing these points, and by default smooth enough for those that lie far out."""
        if smoothing_km is None:
            reach_km = np.quantile(shapely.distance(line_km, shapely.points(xy)), 0.95)
            smoothing_km = np.clip(reach_km / 2, line_km.length / 20, line_km.length / 4)
        return cls.along(line_km, smoothing_km).facing(xy)

    def facing(self, xy: Floats) -> Shore:
        """The same line, turned so that most of these points are offshore."""
        seaward = np.median(self.coordinates(xy)[:, 1]) >= 0
        return self if seaward else Shore(self.vertices[::-1], self.smoothing_km)

    @property
    def line(self) -> shapely.Geometry:
        return shapely.LineString(self.vertices).simplify(0.01)

    def coordinates(self, xy: Floats) -> Floats:
        """Each point's distance along the line, and its signed distance from it."""
        tangents = np.gradient(self.vertices, axis=0)
        tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
        steps = np.linalg.norm(np.diff(self.vertices, axis=0), axis=1)
        nearest = cKDTree(self.vertices).query(xy)[1]
        (dx, dy), (tx, ty) = (xy - self.vertices[nearest]).T, tangents[nearest].T
        along = np.concatenate([[0], np.cumsum(steps)])[nearest] + dx * tx + dy * ty
        return np.column_stack([along, dy * tx - dx * ty])

    def is_folded(self, xy: Floats) -> Mask:
        """Points so deep in a bend that a step of 1 km moves them over 10 km along the line."""
        moved = [self.coordinates(xy + step)[:, 0] for step in ((1, 0), (-1, 0), (0, 1), (0, -1))]
        return np.ptp(moved, axis=0) > 20


def stretch_beside(lines: shapely.Geometry, xy: Floats) -> shapely.Geometry:
    """Of some lines, the stretch of one that these points lie beside. Short lines are islets."""
    parts = shapely.get_parts(shapely.line_merge(lines))
    if not len(parts):
        raise InputError(tr("No coast runs beside the survey. Give a reference line (SHORE)."))
    lengths = shapely.length(parts)
    parts = parts[lengths >= min(np.hypot(*np.ptp(xy, axis=0)), lengths.max())]
    points = shapely.points(xy[:: 1 + len(xy) // 2000])
    line = parts[np.argmin([shapely.distance(part, points).mean() for part in parts])]
    if not line.is_closed:
        return line
    # Of a ring, keep the shortest arc that holds the nearest point to every station.
    at = np.sort(shapely.line_locate_point(line, points))
    gaps = np.diff(at, append=at[0] + line.length)
    widest = int(np.argmax(gaps))
    length = max(line.length - gaps[widest], min(10.0, line.length / 2))
    arc = (at[(widest + 1) % len(at)] + np.linspace(0, length, _VERTICES)) % line.length
    return shapely.LineString(shapely.line_interpolate_point(line, arc))


def coastlines(land: shapely.Geometry) -> shapely.Geometry:
    return shapely.MultiLineString([part.exterior.coords for part in polygons_in(land)])
