"""The outline of a survey whose transects each stand for a strip (Claramunt et al. 2007)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers, Mask
from ..polygons import union
from .outline import Edge, Outline, closed, without_holes
from .transects import axis_of, members

_BLOCK_GAP = 2.5
"""A gap this many times the spacing beside it parts two blocks; one missed transect does not."""

_SKIPPED, _SHORT = 0.3, 0.7
"""Shares of the stretch that the transects on both sides of one have in common."""

_ALONGSIDE = 0.7
"""The cosine of the widest angle between transects that run side by side."""


@dataclass(frozen=True, eq=False)
class _Transect:
    """Stations in order along a unit `axis`."""

    xy: Floats
    axis: Floats

    @cached_property
    def normal(self) -> Floats:
        return np.array([-self.axis[1], self.axis[0]])

    def end_steps(self, usual_km: float) -> Floats:
        """From its first and its last station to where a further one would lie."""
        steps = np.diff(self.xy @ self.axis) if len(self.xy) > 1 else np.array([usual_km])
        return np.outer([-np.median(steps[:3]), np.median(steps[-3:])], self.axis)

    def spine(self, usual_km: float) -> Floats:
        """Its stations, and half a step past each end."""
        first, last = self.xy[[0, -1]] + self.end_steps(usual_km) / 2
        return np.vstack([first, self.xy, last])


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
        if abs(line.axis @ other.axis) < _ALONGSIDE:
            return None
        along, theirs = line.xy @ line.axis, other.xy @ line.axis
        order = np.argsort(theirs)
        across = np.interp(along, theirs[order], other.xy[order] @ line.normal)
        offsets = across - line.xy @ line.normal
        middle, (start, end) = median(offsets.tolist()), theirs[order[[0, -1]]]
        if (gap := abs(middle)) < max(0.1 * spacing, along[0] - end, start - along[-1]):
            return None
        past_ends = np.maximum(start - along, along - end).clip(0)
        offsets = np.maximum(np.abs(offsets), gap / 4)
        is_lone = min(len(along), len(theirs)) == 1
        return cls(index, int(middle < 0), gap, offsets, past_ends < 0.6 * spacing, is_lone)


_Sides = list[list[list[_Neighbour]]]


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
    if _is_zigzag(lines, spacing):
        return None
    sides = _neighbours(lines, spacing)
    if np.isnan(regular := _nearest_gaps(sides, np.inf)).all():
        regular = _nearest_gaps(sides, 0)
    if np.isnan(regular).all():
        return None
    usual = float(np.nanmedian(regular))
    gaps, outermost = _side_gaps(lines, sides, regular)
    strips = [_strip(line, spacing, *pair / 2) for line, pair in zip(lines, gaps, strict=True)]
    apart = float(np.median(np.concatenate(gaps, axis=1)))

    def whole(parts: list[shapely.Geometry]) -> shapely.Geometry:
        """Stations off the line leave slivers between strips, and missed ones leave holes."""
        return without_holes(closed(union(parts), 0.2 * apart), 2.2 * apart).simplify(1e-4)

    sampled, bridges = whole(strips), _bridges(lines, sides, spacing, usual)
    shape = whole([sampled, *bridges]) if bridges else sampled
    edge = _edge(lines, spacing, gaps, outermost)
    return Outline(shape, edge, spacing, apart, shape.area - sampled.area)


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


def _neighbours(lines: list[_Transect], spacing: float) -> _Sides:
    """Those of each transect, to its left and to its right, the nearest first."""
    paths = np.array([shapely.multipoints(line.xy).convex_hull for line in lines])
    sides = []
    for line, path in zip(lines, paths, strict=True):
        near = np.argsort(shapely.distance(path, paths))[:24]
        seen = (_Neighbour.of(line, lines[j], j, spacing) for j in near)
        found = sorted(filter(None, seen), key=lambda x: x.gap_km)
        sides.append([[x for x in found if x.side == side] for side in (0, 1)])
    return sides


def _nearest_gaps(sides: _Sides, lone_beyond_km: float) -> Floats:
    """To each transect's left and right, or NaN. Single stations count only if far enough."""

    def nearest(side: list[_Neighbour]) -> float:
        return next((x.gap_km for x in side if not x.is_lone or x.gap_km > lone_beyond_km), np.nan)

    return np.array([[nearest(side) for side in pair] for pair in sides])


def _side_gaps(lines: list[_Transect], sides: _Sides, regular: Floats) -> tuple[list[Floats], Mask]:
    """At each station, the distance to the next transect on the left and on the right.

    The mask marks the sides that have none, and that take the distance of the other side.
    """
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
        opposite = next((x.gap_km for x in sides[i][1 - side] if x.abreast.mean() > 0.5), 0)
        if first.gap_km < opposite / _BLOCK_GAP < wide:
            # A finer stratum beside one end of a transect does not narrow the rest of it.
            gaps = np.where(first.abreast, gaps, opposite)
        for other in reversed([x for x in others if x.gap_km <= 1.3 * wide]):
            gaps = np.where(other.abreast, other.offsets_km, gaps)
        return gaps

    pairs, outermost = [], []
    for i, line in enumerate(lines):
        found = gaps_on(i, 0), gaps_on(i, 1)
        mirrored = next((x for x in found if x is not None), np.full(len(line.xy), usual))
        pairs.append(np.array([mirrored if x is None else x for x in found]))
        outermost.append([x is None for x in found])
    return pairs, np.array(outermost)


def _strip(line: _Transect, spacing: float, left: Floats, right: Floats) -> shapely.Geometry:
    spine = line.spine(spacing)
    left, right = (np.pad(width, 1, mode="edge")[:, None] for width in (left, right))
    ring = np.vstack([spine + left * line.normal, (spine - right * line.normal)[::-1]])
    return union([shapely.Polygon(ring)])


def _bridges(
    lines: list[_Transect], sides: _Sides, spacing: float, usual: float
) -> list[shapely.Geometry]:
    """The water between alternate transects, where the one between them was all but skipped.

    Where that happens repeatedly it is the design, and less short ones are bridged too.
    """
    spines, found = [line.spine(spacing) for line in lines], []
    for line, own, pair in zip(lines, spines, sides, strict=True):
        beside = [x for side in pair for x in [x for x in side if len(lines[x.index].xy) > 1][:1]]
        gaps = [x.gap_km / usual for x in beside]
        if len(beside) < 2 or min(gaps) < 0.3 or sum(gaps) > _BLOCK_GAP:
            continue
        banks = [spines[x.index] for x in beside]
        start = max((bank @ line.axis).min() for bank in banks)
        end = min((bank @ line.axis).max() for bank in banks)
        if end - start > 1.5 * spacing:
            share = np.ptp((own @ line.axis).clip(start, end)) / (end - start)
            left, right = (_stretch(bank, line.axis, start, end) for bank in banks)
            found.append((share, shapely.Polygon([*left, *right[::-1]])))
    skipped, short = (sum(x < limit for x, _ in found) for limit in (_SKIPPED, _SHORT))
    alternates = skipped >= 2 or short >= max(2, 0.4 * (len(lines) - 2))
    return [water for share, water in found if share < (_SHORT if alternates else _SKIPPED)]


def _stretch(xy: Floats, axis: Floats, start: float, end: float) -> Floats:
    """The part of a line between two distances along an axis, in that order."""
    xy = xy[np.argsort(xy @ axis)]
    along = xy @ axis
    return np.column_stack([np.interp(along.clip(start, end), along, x) for x in xy.T])


def _edge(lines: list[_Transect], spacing: float, gaps: list[Floats], outermost: Mask) -> Edge:
    ways = [(line.xy[[0, -1]], line.end_steps(spacing)) for line in lines]
    for i, side in np.argwhere(outermost):
        ways.append((lines[i].xy, np.outer(gaps[i][side], (1 - 2 * side) * lines[i].normal)))
    xy, steps = map(np.concatenate, zip(*ways, strict=True))
    return Edge(xy, steps, np.arange(len(xy)) >= 2 * len(lines))
