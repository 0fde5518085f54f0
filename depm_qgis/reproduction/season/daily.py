"""Fish gathered into the mean of each year and day."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class DailyMeans:
    """All that the likelihood needs of the fish: a row for each year, a column for each day."""

    years: Integers
    days: Floats
    counts: Floats
    means: Floats
    within_ss: float
    likeness: float = 0.0
    """ω²/σ²: the variance of what the fish of one day share, over that of a single fish."""

    @classmethod
    def of(cls, years: Integers, days: Floats, values: Floats) -> DailyMeans:
        years, row = np.unique(years, return_inverse=True)
        days, column = np.unique(days, return_inverse=True)
        counts, sums = np.zeros((2, len(years), len(days)))
        np.add.at(counts, (row, column), 1)
        np.add.at(sums, (row, column), values)
        means = sums / np.maximum(counts, 1)
        return cls(years, days, counts, means, float(np.sum((values - means[row, column]) ** 2)))

    @cached_property
    def weights(self) -> Floats:
        """σ² over each mean's variance: the number of independent fish that it is worth."""
        return self.counts / (1 + self.counts * self.likeness)

    def pooled(self) -> DailyMeans:
        """As if all years were one."""
        counts = self.counts.sum(axis=0, keepdims=True)
        means = (self.counts * self.means).sum(axis=0) / counts
        between_ss = float(np.sum(self.counts * (self.means - means) ** 2))
        return DailyMeans(self.years[:1], self.days, counts, means, self.within_ss + between_ss)

    def misfit(self, fitted: Floats | float) -> Floats:
        """Σ weight (mean − fitted)² of each year."""
        return np.sum(self.weights * (self.means - fitted) ** 2, axis=-1)
