"""Means over hauls, which are the sampling units.

Claramunt et al. (2007, Eqs 22–23) give the mean and variance of the spawning fraction. Their use
for the other parameters, the covariances and the log-normal intervals are our own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Integers, Mask
from ..base.estimate import Estimate


@dataclass(frozen=True, eq=False)
class HaulMeans:
    """One quantity in each haul, and the size of the sample behind it: 0 where there is none."""

    values: Floats
    sizes: Floats

    @classmethod
    def of(cls, values: Floats, sizes: Floats) -> HaulMeans:
        """A haul that lacks either a value or a sample gets neither."""
        known = np.isfinite(values) & (sizes > 0)
        return cls(np.where(known, values, np.nan), np.where(known, sizes, 0.0))

    @classmethod
    def ratio(cls, totals: Floats, sizes: Floats) -> HaulMeans:
        return cls.of(totals / np.where(sizes > 0, sizes, np.nan), sizes)

    @classmethod
    def over(cls, values: Floats, haul: Integers, hauls: int) -> HaulMeans:
        """From the values of single fish, of which NaN ones do not count."""
        known = np.isfinite(values)
        totals = np.bincount(haul[known], values[known], hauls)
        return cls.ratio(totals, np.bincount(haul[known], minlength=hauls).astype(float))

    @classmethod
    def unknown(cls, hauls: int) -> HaulMeans:
        return cls(np.full(hauls, np.nan), np.zeros(hauls))

    @property
    def sampled(self) -> Mask:
        return self.sizes > 0

    @property
    def count(self) -> int:
        return int(self.sampled.sum())

    @property
    def mean(self) -> float:
        """y = Σ mᵢ yᵢ / Σ mᵢ."""
        if not self.count:
            return np.nan
        return float(np.average(self.values[self.sampled], weights=self.sizes[self.sampled]))

    @property
    def errors(self) -> Floats:
        """Each haul's part in the mean's error: (mᵢ / m̄)(yᵢ − y) / √(n(n − 1))."""
        if (n := self.count) < 2:
            return np.full(len(self.sizes), np.nan)
        residuals = np.where(self.sampled, self.values - self.mean, 0)
        return n * self.sizes / self.sizes.sum() * residuals / np.sqrt(n * (n - 1))

    @property
    def se(self) -> float:
        return float(np.linalg.norm(self.errors))

    @property
    def estimate(self) -> Estimate:
        return Estimate.lognormal(self.mean, self.se, self.count - 1)

    def take(self, hauls: Mask) -> HaulMeans:
        return HaulMeans(self.values[hauls], self.sizes[hauls])


def covariance(quantities: Sequence[HaulMeans]) -> Floats:
    """The covariances of the means.

    Two quantities covary through the hauls that they share. One with under two hauls gives NaN.
    """
    errors = np.array([quantity.errors for quantity in quantities])
    return errors @ errors.T
