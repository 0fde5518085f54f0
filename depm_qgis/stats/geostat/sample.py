"""Values at distinct places: what variograms and kriging work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ..locations import TIE_BREAK_KM, distinct_locations


@dataclass(frozen=True, eq=False)
class Sample:
    """`drift` has a column for each covariate. `location` gives each original row's location.

    `area` is the share of the surveyed water that each location stands for.
    """

    xy: Floats
    values: Floats
    drift: Floats
    location: Integers
    area: Floats

    @classmethod
    def of(
        cls,
        xy: ArrayLike,
        values: ArrayLike,
        drift: ArrayLike | None = None,
        area: Floats | None = None,
    ) -> Sample:
        """Rows at one place are averaged, and the order of the rows is forgotten."""
        locations, location = distinct_locations(np.asarray(xy, dtype=float))
        columns = np.column_stack([values, as_columns(drift, len(location))]).astype(float)
        # Around the first row, so that equal values stay exactly equal.
        first = columns[np.unique(location, return_index=True)[1]]
        sums = [np.bincount(location, column) for column in (columns - first[location]).T]
        means = first + np.column_stack(sums) / np.bincount(location)[:, None]
        shares = np.ones(len(locations)) if area is None else np.bincount(location, area)
        shares = np.maximum(shares, 1e-3 * shares.mean())  # One outside the boundary has none.
        return cls(locations, means[:, 0], means[:, 1:], location, shares / shares.sum())

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, locations: Integers) -> Sample:
        xy, values, drift = self.xy[locations], self.values[locations], self.drift[locations]
        area = self.area[locations]
        return Sample(xy, values, drift, np.arange(len(locations)), area / area.sum())

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.values) <= 1e-12 * np.abs(self.values).max())

    def basis(self, drift: Floats) -> Floats:
        """A column of ones, then the covariates on the scale of their spread in this sample."""
        spread = np.where(np.ptp(self.drift, axis=0) > 0, self.drift.std(axis=0), 1)
        return np.column_stack([np.ones(len(drift)), (drift - self.drift.mean(axis=0)) / spread])

    def trend(self, drift: Floats) -> Floats:
        """The least-squares regression of the values on the drift, at these covariates."""
        return self.basis(drift) @ np.linalg.lstsq(self.basis(self.drift), self.values, None)[0]

    def detrended(self) -> Floats:
        """What a variogram describes: the values, less their regression on any drift."""
        return self.values - self.trend(self.drift) if self.drift.size else self.values

    def neighbours(self, count: int) -> Integers:
        """For each place, the nearest `count` others, nearest first."""
        ranks = range(2, min(count + 1, len(self)) + 1)
        return cKDTree(self.xy).query(self.xy + TIE_BREAK_KM, k=list(ranks))[1]

    @cached_property
    def spacing_km(self) -> float:
        """The distance within which nine places in ten have four others.

        So high a quantile reaches across transects, and is not set by one closely sampled corner.
        """
        gaps = self.xy - self.xy[self.neighbours(4)[:, -1]]
        return float(np.quantile(np.hypot(*gaps.T), 0.9))

    @cached_property
    def resolved_km(self) -> tuple[float, float]:
        """The ranges that it can show: from its spacing in most of the water, to its length."""
        gaps = np.hypot(*(self.xy - self.xy[self.neighbours(1)[:, 0]]).T)
        order = np.argsort(gaps)
        spacing = float(gaps[order][np.searchsorted(np.cumsum(self.area[order]), 0.5)])
        centred = self.xy - self.xy.mean(axis=0)
        length = float(np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1]))
        return round(1.2 * spacing, 5), round(max(length, 2 * spacing), 5)

    def structure_score(self) -> float:
        """Moran's I of the ranks among the 6 nearest, in standard errors above chance.

        Its moments are those under random permutation (Cliff and Ord 1981), so it holds for
        skewed values and for many zeros.
        """
        n = len(self)
        if n < 8 or self.is_constant:
            return 0.0
        _, level, ties = np.unique(self.values, return_inverse=True, return_counts=True)
        z = (np.cumsum(ties) - ties / 2 - n / 2)[level]  # Ranks about their mean.
        near = self.neighbours(6)
        links = sparse.csr_matrix((np.ones(near.size), near.ravel(), range(0, near.size + 1, 6)))
        links.resize(n, n)
        links = (links + links.T) / 2
        s0, s1 = near.size, 2 * links.multiply(links).sum()
        s2 = 4 * np.square(links.sum(axis=0)).sum()
        kurtosis = n * np.sum(z**4) / (z @ z) ** 2
        moment = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
        moment -= kurtosis * (n * (n - 1) * s1 - 2 * n * s2 + 6 * s0**2)
        variance = moment / ((n - 1) * (n - 2) * (n - 3) * s0**2) - 1 / (n - 1) ** 2
        excess = n / s0 * (z @ (links @ z)) / (z @ z) + 1 / (n - 1)
        return float(excess / np.sqrt(max(variance, 1e-12)))


def as_columns(drift: ArrayLike | None, rows: int) -> Floats:
    """Covariates as a matrix, which has no columns if there are none."""
    if drift is None:
        return np.empty((rows, 0))
    columns = np.asarray(drift, dtype=float)
    return columns[:, None] if columns.ndim == 1 else columns
