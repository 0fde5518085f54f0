"""The fraction of mature females that spawn each day (Claramunt et al. 2007, Eqs 18–21)."""

from __future__ import annotations

import math
from collections.abc import Set
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.estimate import Estimate
from ..stats.linear import p_value
from .pooling import HaulMeans

Criterion = Literal["criterion_1", "criterion_2", "criterion_3", "criterion_4", "day_1"]


@dataclass(frozen=True, eq=False)
class DayCounts:
    """Mature females in each haul, and those among them by night of spawning. NaN is unknown."""

    mature: Floats
    tomorrow: Floats
    tonight: Floats
    day_1: Floats
    day_2: Floats

    def take(self, hauls: Mask) -> DayCounts:
        return DayCounts(*(counts[hauls] for counts in astuple(self)))

    @property
    def corrected(self) -> Floats:
        """m_y. Nets catch tonight's spawners out of proportion, so a usual day's replace them."""
        return self.mature - self.tonight + (self.day_1 + self.day_2) / 2

    def fractions(self, criterion: Criterion) -> HaulMeans:
        """Each haul's S. Criteria 1 and 2 differ only in how the females were classed."""
        spawned = self.day_1 + self.day_2
        if criterion == "day_1":
            return HaulMeans.ratio(self.day_1, self.mature - self.tonight + self.day_1)
        if criterion == "criterion_4":
            return HaulMeans.ratio(spawned / 2, self.corrected)
        if criterion == "criterion_3":
            return HaulMeans.ratio((self.tonight + spawned) / 3, self.mature)
        return HaulMeans.ratio((self.tomorrow + self.tonight + spawned) / 4, self.mature)

    def days_apart(self) -> HaulMeans:
        """The two days of each haul as two samples, as in Santander et al. (1984)."""
        return HaulMeans.ratio(np.append(self.day_1, self.day_2), np.tile(self.corrected, 2))


@dataclass(frozen=True)
class DayTest:
    """Whether as many females spawned last night as the night before. What is unknown is NaN."""

    day_1: Estimate
    day_2: Estimate
    t: float
    p: float

    @property
    def differ(self) -> bool:
        return self.p < 0.05


def compare_days(counts: DayCounts) -> DayTest:
    """A two-sided paired t test of m₋₁/m_y − m₋₂/m_y over the hauls."""
    first, second = (HaulMeans.ratio(day, counts.corrected) for day in (counts.day_1, counts.day_2))
    differences = (first.values - second.values)[first.sampled]
    t = p = math.nan
    if (n := len(differences)) > 1 and np.ptp(differences) > 1e-12:
        mean = Estimate(float(differences.mean()), float(differences.std(ddof=1)) / math.sqrt(n))
        t, p = mean.value / mean.se, p_value(mean, n - 1)
    return DayTest(first.estimate, second.estimate, t, p)


def usable_criteria(recorded: Set[str]) -> list[Criterion]:
    """The criteria that can be had when these classes of female were recorded."""
    needs: dict[Criterion, set[str]] = {
        "criterion_1": {"day1", "day2", "migratory"},
        "criterion_2": {"day1", "day2", "migratory"},
        "criterion_3": {"day1", "day2"},
        "criterion_4": {"day1", "day2"},
        "day_1": {"day1"},
    }
    return [criterion for criterion, classes in needs.items() if classes <= recorded]
