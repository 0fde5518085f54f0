"""What hauls of adults cost, and what they add to the error of biomass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...adults.parameters import Parameters
from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.text import tr
from ...io.fish.groups import TOTAL

USUAL_HAULS_PER_DAY = 4.0


@dataclass(frozen=True)
class Fishing:
    """Each haul's daily specific fecundity is the stock's times a gamma factor of CV `haul_cv`."""

    haul_cv: float
    past_hauls: int
    hauls_per_day: float = USUAL_HAULS_PER_DAY

    def __post_init__(self) -> None:
        if not (self.hauls_per_day > 0 and self.haul_cv > 0):
            raise InputError(tr("The hauls in a day and the CV of the adults must be above zero."))

    @classmethod
    def like(cls, past: Sequence[Parameters], hauls_per_day: float) -> Fishing:
        """With the scatter between hauls of past surveys, pooled by their degrees of freedom."""
        rows = [row for row in past if row.stratum == TOTAL] or past
        known = [(row.hauls, row.dsf.cv) for row in rows if row.hauls and row.dsf.cv > 0]
        if not known:
            raise InputError(
                tr(
                    "The past adults do not show how hauls differ: that takes all four adult "
                    "parameters with their CVs, from two hauls or more. Check them in “Adult "
                    "parameters”, or type their CV (ADULT_CV) and their hauls (ADULT_HAULS)."
                )
            )
        hauls, cv = np.array(known).T
        variance = np.average(hauls * cv**2, weights=np.maximum(hauls - 1, 1))
        return cls(math.sqrt(variance), round(float(hauls.mean())), hauls_per_day)

    @property
    def least_hauls(self) -> int:
        """With fewer, biomass has no variance to state, or an infinite one."""
        return max(math.ceil(3 * self.haul_cv**2), 2)

    def sample(self, hauls: int, count: int, rng: np.random.Generator) -> Floats:
        """The mean of so many hauls over the truth, in each of `count` surveys."""
        shape = hauls / self.haul_cv**2
        return rng.gamma(shape, 1 / shape, count)

    def biomass_cv(self, bias: float, cv: float, hauls: Integers | int) -> Floats:
        """The relative RMSE of production, which has this bias and RMSE, over a `sample`.

        It is exact, from the first two moments of an inverse gamma.
        """
        shape = np.divide(hauls, self.haul_cv**2)
        first, second = shape / (shape - 1), shape**2 / (shape - 1) / (shape - 2)
        return np.sqrt((cv**2 + 2 * bias + 1) * second - 2 * (1 + bias) * first + 1)
