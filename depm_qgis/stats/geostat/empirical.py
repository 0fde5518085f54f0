"""Semivariances of pairs of places, by distance and direction."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.progress import Progress, blocks, silent
from ...base.text import tr
from .sample import Sample

ESTIMATORS = ("classical", "robust")
SECTORS = 12
"""Pairs are sorted into sectors of 15°. Three of them make one of the four usual directions."""

USUAL_LAGS = 16


@dataclass(frozen=True, eq=False)
class Lags:
    """One entry for each class of direction and distance that has pairs.

    `direction` is the class's bearing, NaN for all directions; `axis` is its pairs' mean bearing.
    """

    estimator: str
    direction: Floats
    axis: Floats
    pairs: Integers
    distance_km: Floats
    semivariance: Floats

    def __len__(self) -> int:
        return len(self.pairs)

    def take(self, rows: Mask) -> Lags:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[1:]})

    @cached_property
    def gaps_km(self) -> Floats:
        """Each class's typical separation, east and north."""
        angle = np.radians(self.axis)
        return self.distance_km[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])


@dataclass(frozen=True, eq=False)
class PairSums:
    """For each sector and lag: the number of pairs, and their sums of h, sin 2θ, cos 2θ, d², √|d|.

    One pass over the pairs thus serves both estimators, in any number of directions.
    """

    sums: Floats

    @classmethod
    def of(cls, sample: Sample, edges_km: Floats, progress: Progress = silent) -> PairSums:
        """A lag holds the distances above the edge before it, up to its own."""
        sums = np.zeros((6, SECTORS * len(edges_km)))
        for dx, dy, difference in pairs_within(sample, edges_km[-1], progress):
            square = dx * dx + dy * dy
            distance = np.sqrt(square)
            key = classes(dx, dy, distance, edges_km)
            sin2, cos2 = 2 * dx * dy / square, (dy * dy - dx * dx) / square
            terms = (None, distance, sin2, cos2, difference**2, np.sqrt(np.abs(difference)))
            sums += [np.bincount(key, term, sums.shape[1]) for term in terms]
        return cls(sums.reshape(6, SECTORS, -1))

    def lags(self, estimator: str, directions: int = 1) -> Lags:
        """In 1, 4 or 12 directions.

        Classical: Σ d² / 2N (Matheron 1962). Robust: (Σ √|d| / N)⁴ / 2(0.457 + 0.494 / N)
        (Cressie and Hawkins 1980).
        """
        group = direction_of_sector(directions)
        pooled = np.stack([self.sums[:, group == i].sum(axis=1) for i in range(directions)], axis=1)
        direction, lag = np.nonzero(pooled[0])
        count, distance, sin2, cos2, squares, roots = pooled[:, direction, lag]
        if estimator == "classical":
            semivariance = squares / (2 * count)
        else:
            semivariance = (roots / count) ** 4 / (2 * (0.457 + 0.494 / count))
        bearing = direction * (180 / directions if directions > 1 else math.nan)
        axis = np.degrees(np.arctan2(sin2, cos2)) / 2
        return Lags(estimator, bearing, axis, count.astype(int), distance / count, semivariance)


@dataclass(frozen=True, eq=False)
class VariogramMap:
    """Classical semivariance by separation: rows from south to north, NaN where pairs are few."""

    reach_km: float
    semivariance: Floats

    @classmethod
    def of(cls, sample: Sample, reach_km: float, progress: Progress = silent) -> VariogramMap:
        # Cells no smaller than the widest usual gap between places, or most would be empty.
        half = int(np.clip(reach_km / sample.spacing_km, 3, 12))
        side, cell_km = 2 * half + 1, reach_km / (half + 0.5)
        sums = np.zeros((2, side * side))
        for dx, dy, difference in pairs_within(sample, reach_km, progress):
            column, row = (np.rint(gap / cell_km).clip(-half, half) + half for gap in (dx, dy))
            key = (row * side + column).astype(int)
            sums += [np.bincount(key, term, side * side) for term in (None, difference**2)]
        count, squares = (sums + sums[:, ::-1]).reshape(2, side, side)
        return cls(reach_km, squares / np.where(count >= 5, 2 * count, np.nan))


def even_edges(sample: Sample, max_lag_km: float | None = None, lags: int | None = None) -> Floats:
    """The upper edges of equal lags.

    By default they reach 8 spacings, since kriging rests on the short distances, but no further
    than half the survey's diagonal unless that would leave a small sample without pairs.
    """
    if max_lag_km is None:
        spacing, diagonal = sample.spacing_km, math.hypot(*np.ptp(sample.xy, axis=0))
        max_lag_km = min(8 * spacing, max(diagonal / 2, 2 * spacing))
    if not max_lag_km > 0:
        raise InputError(tr("The longest distance of the variogram must be above zero."))
    return np.linspace(0, max_lag_km, (lags or USUAL_LAGS) + 1)[1:]


def pairs_within(
    sample: Sample, reach_km: float, progress: Progress
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Blocks of pairs, as their gaps east and north and the difference of their values."""
    xy, values = sample.xy, sample.detrended()
    for rows in blocks(len(xy), 500_000 // len(xy), progress):
        within = cdist(xy[rows], xy[rows.start :]) <= _padded(reach_km)
        i, j = (index + rows.start for index in np.nonzero(np.triu(within, 1)))
        yield xy[j, 0] - xy[i, 0], xy[j, 1] - xy[i, 1], values[j] - values[i]


def classes(dx: Floats, dy: Floats, distance: Floats, edges_km: Floats) -> Integers:
    """Each pair's sector × the number of lags + its lag."""
    sector = np.rint(np.arctan2(dx, dy) * (SECTORS / np.pi)).astype(int) % SECTORS
    return sector * len(edges_km) + np.searchsorted(_padded(edges_km[:-1]), distance)


def direction_of_sector(directions: int) -> Integers:
    return np.rint(np.arange(SECTORS) * directions / SECTORS).astype(int) % directions


def _padded(edge_km: Floats | float) -> Floats:
    """Distances on a regular survey fall on the edges, and rounding must not choose their lag."""
    return np.multiply(edge_km, 1 + 1e-8)
