"""The correlations between many targets and all points, a compact patch of targets at a time.

Over a small patch, the correlation with a distant point is so smooth that a short Chebyshev series
gives it to `TOLERANCE` (as in the black-box multipole method of Fong and Darve 2009). Only the
near points then need a column of their own, which makes fine grids several times cheaper.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, blocks, tracked
from .model import Variogram

TOLERANCE = 1e-9
"""The most that the dropped terms of a series may add up to. Otherwise the point is near."""

_NODES = chebyshev.chebpts2(12)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_KEPT = np.add.outer(*[np.arange(len(_NODES))] * 2) < len(_NODES) - 1
_PATCH_TARGETS, _PATCH_ELEMENTS = 2000, 20_000_000
_LEAST_TARGETS, _LEAST_POINTS = 30_000, 250
_BLOCK_ELEMENTS = 400_000


@dataclass(frozen=True, eq=False)
class Patch:
    """The correlations of the targets at `rows` with every point, as `columns`ᵀ × an expansion.

    `columns` holds, target by target, the correlation with each `near` point and then the value of
    each polynomial. `series` holds the polynomials' coefficients for each point, 0 for near ones.
    """

    rows: Integers | slice
    near: Integers
    columns: Floats
    series: Floats

    def reduced(self, by_point: Floats) -> Floats:
        """A matrix with a row for each point, as one with a row for each row of `columns`."""
        return np.concatenate([by_point[self.near], self.series @ by_point])

    def weighted_sum(self, weights: Floats) -> Floats:
        """For each point, Σ over the targets of weight × correlation."""
        sums = self.columns @ weights
        total = self.series.T @ sums[len(self.near) :]
        total[self.near] += sums[: len(self.near)]
        return total


def patches(shape: Variogram, xy: Floats, targets: Floats, progress: Progress) -> Iterator[Patch]:
    """Patches that cover the targets. Small problems are not worth a series."""
    points, targets = shape.in_ranges(xy), shape.in_ranges(targets)
    if len(targets) >= _LEAST_TARGETS and len(points) >= _LEAST_POINTS:
        size = min(_PATCH_TARGETS, _PATCH_ELEMENTS // len(points))
        for rows in tracked(_compact_groups(targets, np.arange(len(targets)), size), progress):
            yield _expanded(shape, points, targets[rows], rows)
        return
    every, none = np.arange(len(points)), np.empty((0, len(points)))
    for block in blocks(len(targets), max(_BLOCK_ELEMENTS // len(points), 64), progress):
        yield Patch(block, every, shape.correlation(cdist(points, targets[block])), none)


def correlation_sums(
    shape: Variogram, xy: Floats, targets: Floats, weights: Floats, progress: Progress
) -> Floats:
    """For each point, Σ over the targets of weight × correlation."""
    sums = (p.weighted_sum(weights[p.rows]) for p in patches(shape, xy, targets, progress))
    return sum(sums, np.zeros((len(xy), *weights.shape[1:])))


def _compact_groups(targets: Floats, rows: Integers, size: int) -> list[Integers]:
    """Halve along the longer side until the groups are small."""
    if len(rows) <= size:
        return [rows]
    along = max(targets[rows, 0], targets[rows, 1], key=np.ptp)
    halves = np.array_split(rows[np.argpartition(along, len(rows) // 2)], 2)
    return [group for half in halves for group in _compact_groups(targets, half, size)]


def _expanded(shape: Variogram, points: Floats, targets: Floats, rows: Integers) -> Patch:
    low, high = targets.min(axis=0), targets.max(axis=0)
    centre, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-12)
    nodes = np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), axis=-1).reshape(-1, 2)
    sampled = shape.correlation(cdist(centre + half * nodes, points))
    series = _TO_SERIES @ (_TO_SERIES @ sampled.reshape(len(_NODES), -1)).reshape(*_KEPT.shape, -1)
    # A short range may reach the patch between two nodes, and leave no trace in the series.
    peak = shape.correlation(np.hypot(*(points - points.clip(low, high)).T))
    unseen = peak > 2 * sampled.max(axis=0) + TOLERANCE
    near = np.flatnonzero(unseen | (np.abs(series[~_KEPT]).sum(axis=0) > TOLERANCE))
    series = series[_KEPT]
    series[:, near] = 0
    in_x, in_y = (chebyshev.chebvander(t, len(_NODES) - 1).T for t in ((targets - centre) / half).T)
    degree_x, degree_y = np.nonzero(_KEPT)
    exact = shape.correlation(cdist(points[near], targets))
    return Patch(rows, near, np.concatenate([exact, in_x[degree_x] * in_y[degree_y]]), series)
