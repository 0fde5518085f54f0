"""The sea that stations stand for, before the coast is taken out (Claramunt et al. 2007)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ...base.arrays import Floats, Integers, Mask
from ..polygons import polygons_in, union
from .transects import axis_of, members

_BLOCK_GAP = 2.5
"""A gap this many times the spacing beside it parts two blocks; one missed transect does not."""

_ALONGSIDE = 0.7
"""The cosine of the widest angle between transects that run side by side."""


@dataclass(frozen=True, eq=False)
class _Transect:
    """Stations in order along a unit `axis`."""

    xy: Floats
    axis: Floats

    @property
    def normal(self) -> Floats:
        return np.array([-self.axis[1], self.axis[0]])


@dataclass(frozen=True, eq=False)
class _Neighbour:
    """Another transect, as seen from each station of one."""

    index: int
    side: int
    """0 to the left and 1 to the right."""
    gap_km: float
    offsets_km: Floats
    abreast: Mask
    """The stations that it runs past."""
    is_lone: bool
    """Whether one of the two is a single station."""

    @classmethod
    def of(cls, line: _Transect, other: _Transect, index: int, spacing: float) -> _Neighbour | None:
        """None unless `other` runs alongside, rather than across, ahead or on the same line."""
        along, theirs = line.xy @ line.axis, other.xy @ line.axis
        order = np.argsort(theirs)
        across = np.interp(along, theirs[order], other.xy[order] @ line.normal)
        offsets = across - line.xy @ line.normal
        middle = float(np.median(offsets))
        past_ends = np.abs(along - along.clip(theirs.min(), theirs.max()))
        ahead = max(along[0] - theirs.max(), theirs.min() - along[-1])
        gap = abs(middle)
        if abs(line.axis @ other.axis) < _ALONGSIDE or gap < max(0.1 * spacing, ahead):
            return None
        offsets = np.maximum(np.abs(offsets), gap / 4)
        is_lone = min(len(along), len(theirs)) == 1
        return cls(index, int(middle < 0), gap, offsets, past_ends < 0.6 * spacing, is_lone)


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon in km and the median spacings that drew it."""

    polygon: shapely.Geometry
    station_spacing_km: float
    transect_spacing_km: float | None = None

    @property
    def notches_km2(self) -> float:
        """The sea left out beyond one or two short transects that lie between longer ones."""
        reach = 1.1 * (self.transect_spacing_km or 0)
        return _closed(self.polygon, reach).area - self.polygon.area


def around_transects(xy: Floats, transects: Integers) -> Outline | None:
    """Half a station spacing past each end, and halfway to the next transect on each side.

    n transects d apart, each of m stations s apart, give n·d × m·s. None for a zigzag, or
    if no two transects run side by side, since their spacing is then unknown.
    """
    lines = _ordered(xy, transects)
    steps = [np.diff(line.xy @ line.axis) for line in lines]
    if not any(len(step) for step in steps):
        return None
    spacing = float(np.median(np.concatenate(steps)))
    gaps = None if _is_zigzag(lines, spacing) else _side_gaps(lines, spacing)
    if gaps is None:
        return None
    strips = [
        _strip(line, step if len(step) else np.array([spacing]), left / 2, right / 2)
        for line, step, (left, right) in zip(lines, steps, gaps, strict=True)
    ]
    apart = float(np.median(np.concatenate([np.concatenate(pair) for pair in gaps])))
    # Stations off the line leave slivers between strips, and missed ones leave holes.
    closed = _without_holes(_closed(union(strips), 0.2 * apart), 2.2 * apart)
    return Outline(closed.simplify(1e-4), spacing, apart)


def _ordered(xy: Floats, transects: Integers) -> list[_Transect]:
    """Drift can turn a short transect any way, so it takes the bearing of the nearest long one."""
    groups = members(transects)
    long = min(max(2, *map(len, groups)), 4)
    axes = np.full_like(xy, np.nan)
    for rows in groups:
        if len(rows) >= long:
            axes[rows] = axis_of(xy[rows])
    known = np.isfinite(axes[:, 0])
    if not known.any():
        return []
    axes[~known] = axes[known][cKDTree(xy[known]).query(xy[~known])[1]]
    lines = []
    for rows in groups:
        axis = axes[rows[0]]
        if len(rows) > 1 and abs((own := axis_of(xy[rows])) @ axis) < _ALONGSIDE:
            axis = own
        lines.append(_Transect(xy[rows][np.argsort(xy[rows] @ axis)], axis))
    return lines


def _is_zigzag(lines: list[_Transect], spacing: float) -> bool:
    """Whether nearly every transect ends where another starts out at an angle."""
    ends = np.concatenate([line.xy[[0, -1]] for line in lines])
    axes = np.array([line.axis for line in lines])
    pairs = cKDTree(ends).query_pairs(1.5 * spacing, output_type="ndarray") // 2
    turned = np.abs(axes[pairs].prod(axis=1).sum(axis=1)) < np.cos(np.radians(10))
    return len(lines) > 2 and len(np.unique(pairs[turned])) > 0.8 * len(lines)


def _neighbours(lines: list[_Transect], spacing: float) -> list[list[list[_Neighbour]]]:
    """Those of each transect, to its left and to its right, the nearest first."""
    paths = np.array([shapely.multipoints(line.xy).convex_hull for line in lines])
    sides = []
    for line, path in zip(lines, paths, strict=True):
        near = np.argsort(shapely.distance(path, paths))[:24]
        seen = (_Neighbour.of(line, lines[j], j, spacing) for j in near)
        found = sorted(filter(None, seen), key=lambda x: x.gap_km)
        sides.append([[x for x in found if x.side == side] for side in (0, 1)])
    return sides


def _nearest_gaps(sides: list[list[list[_Neighbour]]], lone_beyond_km: float) -> Floats:
    """To each transect's left and right, or NaN. Single stations count only if far enough."""

    def nearest(side: list[_Neighbour]) -> float:
        return next((x.gap_km for x in side if not x.is_lone or x.gap_km > lone_beyond_km), np.nan)

    return np.array([[nearest(side) for side in pair] for pair in sides])


def _side_gaps(lines: list[_Transect], spacing: float) -> list[tuple[Floats, Floats]] | None:
    """At each station, the distance to the next transect on the left and on the right."""
    sides = _neighbours(lines, spacing)
    if np.isnan(regular := _nearest_gaps(sides, np.inf)).all():
        regular = _nearest_gaps(sides, 0)
    if np.isnan(regular).all():
        return None
    usual = float(np.nanmedian(regular))
    wide = float(np.quantile(regular[regular <= _BLOCK_GAP * usual], 0.75, method="lower"))
    nearest = _nearest_gaps(sides, 0.4 * usual)

    def gaps_on(i: int, side: int) -> Floats | None:
        """None at the edge of a block."""
        others = [x for x in sides[i][side] if x.gap_km >= nearest[i, side]]
        if not others:
            return None
        first = others[0]
        far_side = side if lines[first.index].axis @ lines[i].axis > 0 else 1 - side
        nearby = np.fmax(nearest[i, 1 - side], nearest[first.index, far_side])
        if first.gap_km > _BLOCK_GAP * np.fmin(np.maximum(nearby, usual), 3 * usual):
            return None
        # Past the end of a transect that was added between two regular ones, these two meet.
        gaps = first.offsets_km
        for other in reversed([x for x in others if x.gap_km <= 1.3 * wide]):
            gaps = np.where(other.abreast, other.offsets_km, gaps)
        return gaps

    pairs = []
    for i, line in enumerate(lines):
        found = gaps_on(i, 0), gaps_on(i, 1)
        mirrored = next((x for x in found if x is not None), np.full(len(line.xy), usual))
        left, right = (mirrored if x is None else x for x in found)
        pairs.append((left, right))
    return pairs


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
    an edge over three times as long span unsampled sea, and are left out, unless such triangles
    are the rule, as between the legs of a zigzag.
    """
    triangles = Delaunay(xy).simplices
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    lengths = np.linalg.norm(xy[edges[..., 0]] - xy[edges[..., 1]], axis=2)
    spacing = _local_spacing(xy, np.unique(edges.reshape(-1, 2), axis=0))
    usual = float(np.median(spacing))
    longest = lengths.max(axis=1)
    common = max(3 * usual, 1.5 * np.quantile(longest, 0.75))
    kept = longest <= np.maximum(3 * np.median(spacing[triangles], axis=1), common)
    sides, uses = np.unique(edges[kept].reshape(-1, 2), axis=0, return_counts=True)
    discs = shapely.buffer(shapely.points(xy), spacing / 2, quad_segs=4)
    rim = shapely.convex_hull(shapely.geometrycollections(discs[sides[uses == 1]]))
    alone = np.setdiff1d(np.arange(len(xy)), triangles[kept])
    shape = union([*shapely.polygons(xy[triangles[kept]]), *rim, *discs[alone]])
    return Outline(_without_holes(shape, 5 * usual).simplify(1e-4), usual)


def _local_spacing(xy: Floats, edges: Integers) -> Floats:
    lengths = np.tile(np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1), 2)
    ends = edges.T.ravel()
    by_station = lengths[np.lexsort((lengths, ends))]
    degree = np.bincount(ends, minlength=len(xy))
    own = by_station[np.cumsum(degree) - degree + (degree - 1) // 2]
    return np.median(own[cKDTree(xy).query(xy, min(len(xy), 9))[1]], axis=1)


def _closed(shape: shapely.Geometry, reach_km: float) -> shapely.Geometry:
    """Grown and shrunk again, which fills whatever is narrower than twice the reach."""
    grown = shape.buffer(reach_km, join_style="mitre")
    return union([grown.buffer(-reach_km, join_style="mitre"), shape])


def _without_holes(shape: shapely.Geometry, narrower_than_km: float) -> shapely.Geometry:
    holes = [shapely.Polygon(ring) for part in polygons_in(shape) for ring in part.interiors]
    return union([shape, *(x for x in holes if x.buffer(-narrower_than_km / 2).is_empty)])
