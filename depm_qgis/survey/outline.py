"""The sea that stations stand for, before the coast is taken out (Claramunt et al. 2007)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ..base.arrays import Floats, Integers
from .polygons import polygons_in, union
from .transects import axis_of, members

_BLOCK_GAP = 2.5
"""A gap this many times the spacing beside it parts two blocks; one missed transect does not."""


@dataclass(frozen=True, eq=False)
class _Transect:
    """Stations in order along a unit `axis`."""

    xy: Floats
    axis: Floats

    @property
    def normal(self) -> Floats:
        return np.array([-self.axis[1], self.axis[0]])

    def offsets_to(self, other: _Transect, reach_km: float) -> Floats | None:
        """How far to the left `other` runs at each station, or None if it is not alongside."""
        along, theirs = self.xy @ self.axis, other.xy @ self.axis
        overlap = min(along[-1], theirs.max()) - max(along[0], theirs.min())
        if abs(self.axis @ other.axis) < 0.7 or overlap < -reach_km:
            return None
        order = np.argsort(theirs)
        across = np.interp(along, theirs[order], (other.xy @ self.normal)[order])
        return across - self.xy @ self.normal


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon in km and the median spacings that drew it."""

    polygon: shapely.Geometry
    station_spacing_km: float
    transect_spacing_km: float | None = None


def around_transects(xy: Floats, transects: Integers) -> Outline | None:
    """Half a station spacing past each end, and halfway to the next transect on each side.

    n transects d apart, each of m stations s apart, give n·d × m·s. None if no two transects
    run side by side, since their spacing is then unknown.
    """
    lines = _ordered(xy, transects)
    steps = [np.diff(line.xy @ line.axis) for line in lines]
    if not any(len(step) for step in steps):
        return None
    spacing = float(np.median(np.concatenate(steps)))
    gaps = _side_gaps(lines, spacing)
    if gaps is None:
        return None
    strips = [
        _strip(line, step if len(step) else np.array([spacing]), left / 2, right / 2)
        for line, step, (left, right) in zip(lines, steps, gaps, strict=True)
    ]
    apart = float(np.median(np.concatenate([np.concatenate(pair) for pair in gaps])))
    # Stations off the line leave slivers between strips. Growing and shrinking closes them.
    seam = 0.2 * apart
    grown = shapely.union_all(shapely.buffer(strips, seam, join_style="mitre"))
    closed = union([grown.buffer(-seam, join_style="mitre"), *strips])
    return Outline(_without_holes(closed, 4 * apart * spacing).simplify(1e-4), spacing, apart)


def _ordered(xy: Floats, transects: Integers) -> list[_Transect]:
    """A transect of one station takes the bearing of the nearest longer one."""
    groups = members(transects)
    axes = np.full_like(xy, np.nan)
    for rows in groups:
        if len(rows) > 1:
            axes[rows] = axis_of(xy[rows])
    known = np.isfinite(axes[:, 0])
    if not known.any():
        return []
    axes[~known] = axes[known][cKDTree(xy[known]).query(xy[~known])[1]]
    return [
        _Transect(xy[rows][np.argsort(xy[rows] @ axes[rows[0]])], axes[rows[0]]) for rows in groups
    ]


def _side_gaps(lines: list[_Transect], spacing: float) -> list[tuple[Floats, Floats]] | None:
    """At each station, the distance to the next transect on the left and on the right."""
    paths = np.array([shapely.multipoints(line.xy).convex_hull for line in lines])
    widths = np.full((len(lines), 2), np.nan)
    beside = np.zeros((len(lines), 2), dtype=int)
    offsets: dict[tuple[int, int], Floats] = {}
    for i, line in enumerate(lines):
        for j in np.argsort(shapely.distance(paths[i], paths))[:24]:
            found = None if j == i else line.offsets_to(lines[j], 0.6 * spacing)
            if found is None or abs(middle := float(np.median(found))) < 0.1 * spacing:
                continue
            side = int(middle < 0)
            if not abs(middle) >= widths[i, side]:
                widths[i, side], beside[i, side] = abs(middle), j
                offsets[i, side] = np.clip(np.abs(found), abs(middle) / 4, None)
    if not offsets:
        return None
    usual = float(np.nanmedian(widths))
    gaps = []
    for i, line in enumerate(lines):
        sides = []
        for side in (0, 1):
            j = beside[i, side]
            far_side = side if lines[j].axis @ line.axis > 0 else 1 - side
            nearby = np.fmax(widths[i, 1 - side], widths[j, far_side])
            limit = np.fmin(_BLOCK_GAP * nearby, 3 * _BLOCK_GAP * usual)
            sides.append(offsets[i, side] if widths[i, side] <= limit else None)
        mirrored = next((s for s in sides if s is not None), np.full(len(line.xy), usual))
        left, right = (mirrored if s is None else s for s in sides)
        gaps.append((left, right))
    return gaps


def _strip(line: _Transect, steps: Floats, left: Floats, right: Floats) -> shapely.Geometry:
    first, last = np.median(steps[:3]), np.median(steps[-3:])
    spine = np.vstack(
        [line.xy[0] - first / 2 * line.axis, line.xy, line.xy[-1] + last / 2 * line.axis]
    )
    left, right = (np.pad(width, 1, mode="edge")[:, None] for width in (left, right))
    ring = np.vstack([spine + left * line.normal, (spine - right * line.normal)[::-1]])
    return union([shapely.Polygon(ring)])


def around_scatter(xy: Floats) -> Outline:
    """A concave outline, half the local spacing outside the outermost stations.

    The local spacing is the median length of the Delaunay edges near a station. Triangles with
    an edge over three times as long span unsampled sea, and are left out.
    """
    triangles = Delaunay(xy).simplices
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    lengths = np.linalg.norm(xy[edges[..., 0]] - xy[edges[..., 1]], axis=2)
    spacing = _local_spacing(xy, np.unique(edges.reshape(-1, 2), axis=0))
    usual = float(np.median(spacing))
    kept = lengths.max(axis=1) <= 3 * np.maximum(np.median(spacing[triangles], axis=1), usual)
    sides, uses = np.unique(edges[kept].reshape(-1, 2), axis=0, return_counts=True)
    discs = shapely.buffer(shapely.points(xy), spacing / 2, quad_segs=4)
    rim = shapely.convex_hull(shapely.geometrycollections(discs[sides[uses == 1]]))
    alone = np.setdiff1d(np.arange(len(xy)), triangles[kept])
    shape = union([*shapely.polygons(xy[triangles[kept]]), *rim, *discs[alone]])
    return Outline(_without_holes(shape, (5 * usual) ** 2).simplify(1e-4), usual)


def _local_spacing(xy: Floats, edges: Integers) -> Floats:
    lengths = np.tile(np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1), 2)
    ends = edges.T.ravel()
    by_station = lengths[np.lexsort((lengths, ends))]
    degree = np.bincount(ends, minlength=len(xy))
    own = by_station[np.cumsum(degree) - degree + (degree - 1) // 2]
    return np.median(own[cKDTree(xy).query(xy, min(len(xy), 9))[1]], axis=1)


def _without_holes(shape: shapely.Geometry, smaller_than_km2: float) -> shapely.Geometry:
    holes = [shapely.Polygon(ring) for part in polygons_in(shape) for ring in part.interiors]
    return union([shape, *(hole for hole in holes if hole.area < smaller_than_km2)])
