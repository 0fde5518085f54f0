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

ESTIMATORS = ("classical", "robust", "relative")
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
    """For each sector and lag, the sums over pairs that all the estimators need.

    They are the count, h, sin 2θ, cos 2θ, d² and √|d|; and, with w the product of the pair's
    areas, w, w², w d², w |d| and w (|z₁| + |z₂|).
    """

    sums: Floats

    @classmethod
    def of(cls, sample: Sample, edges_km: Floats, progress: Progress = silent) -> PairSums:
        """A lag holds the distances above the edge before it, up to its own."""
        sums, area, size = np.zeros((11, SECTORS * len(edges_km))), sample.area, abs(sample.values)
        for dx, dy, difference, (i, j) in pairs_within(sample, edges_km[-1], progress):
            square, d, w = dx * dx + dy * dy, np.abs(difference), area[i] * area[j]
            distance = np.sqrt(square)
            key = classes(dx, dy, distance, edges_km)
            sin2, cos2 = 2 * dx * dy / square, (dy * dy - dx * dx) / square
            plain = (None, distance, sin2, cos2, d * d, np.sqrt(d))
            weighted = (w, w * w, w * d * d, w * d, w * (size[i] + size[j]))
            sums += [np.bincount(key, term, sums.shape[1]) for term in (*plain, *weighted)]
        return cls(sums.reshape(len(sums), SECTORS, -1))

    def lags(self, estimator: str, directions: int = 1) -> Lags:
        """In 1, 4 or 12 directions.

        Classical: Σ d² / 2N (Matheron 1962). Robust: (Σ √|d| / N)⁴ / 2(0.457 + 0.494 / N)
        (Cressie and Hawkins 1980). Relative: (Σ w |d| / Σ w (z₁ + z₂))², at the level of the
        area-weighted classical one.

        Stations crowd where eggs are many, and there they differ most. So short lags, which only
        those stations have, look as unlike as long ones, and hide the structure. The relative
        estimator weighs pairs by the water that they stand for, and takes differences as a share
        of their level.
        """
        group = direction_of_sector(directions)
        pooled = np.stack([self.sums[:, group == i].sum(axis=1) for i in range(directions)], axis=1)
        direction, lag = np.nonzero(pooled[-1 if estimator == "relative" else 0])
        count, distance, sin2, cos2, squares, roots, *weighted = pooled[:, direction, lag]
        pairs, semivariance = count, squares / (2 * count)
        if estimator == "robust":
            semivariance = (roots / count) ** 4 / (2 * (0.457 + 0.494 / count))
        elif estimator == "relative":
            w, w2, squares, differences, sizes = weighted
            pairs, shape = np.rint(w * w / w2), (differences / sizes) ** 2
            semivariance = shape * squares.sum() / (2 * w @ shape or 1)
        bearing = direction * (180 / directions if directions > 1 else math.nan)
        axis = np.degrees(np.arctan2(sin2, cos2)) / 2
        return Lags(estimator, bearing, axis, pairs.astype(int), distance / count, semivariance)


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
        for dx, dy, difference, _ in pairs_within(sample, reach_km, progress):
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
) -> Iterator[tuple[Floats, Floats, Floats, tuple[Integers, Integers]]]:
    """Blocks of pairs: their gaps east and north, the difference of their values, their rows."""
    xy, values = sample.xy, sample.detrended()
    for rows in blocks(len(xy), 500_000 // len(xy), progress):
        within = cdist(xy[rows], xy[rows.start :]) <= _padded(reach_km)
        i, j = (index + rows.start for index in np.nonzero(np.triu(within, 1)))
        yield xy[j, 0] - xy[i, 0], xy[j, 1] - xy[i, 1], values[j] - values[i], (i, j)


def classes(dx: Floats, dy: Floats, distance: Floats, edges_km: Floats) -> Integers:
    """Each pair's sector × the number of lags + its lag."""
    sector = np.rint(np.arctan2(dx, dy) * (SECTORS / np.pi)).astype(int) % SECTORS
    return sector * len(edges_km) + np.searchsorted(_padded(edges_km[:-1]), distance)


def direction_of_sector(directions: int) -> Integers:
    return np.rint(np.arange(SECTORS) * directions / SECTORS).astype(int) % directions


def _padded(edge_km: Floats | float) -> Floats:
    """Distances on a regular survey fall on the edges, and rounding must not choose their lag."""
    return np.multiply(edge_km, 1 + 1e-8)
