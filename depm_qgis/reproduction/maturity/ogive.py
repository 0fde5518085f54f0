"""The logistic ogive: logit p = B0 + B1 (l − l̄), L50 = l̄ − B0/B1 and L75 − L25 = ln 9 / B1."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.estimate import Estimate, critical_value

Flag = Literal["no_overlap", "not_rising", "weak_slope", "extrapolated"]
_UNKNOWN = Estimate(math.nan)


@dataclass(frozen=True, eq=False)
class Ogive:
    """logit p = intercept + slope (l − centre), with the covariance of those two."""

    centre: float
    coefficients: Floats
    covariance: Floats
    df: float = math.inf
    """For the overall ogive, one less than the number of groups."""
    flag: Flag | None = None

    @property
    def slope(self) -> Estimate:
        return self._estimate(self.coefficients[1], 0.0, 1.0)

    @property
    def has_l50(self) -> bool:
        return self.flag not in ("no_overlap", "not_rising")

    @property
    def l50(self) -> Estimate:
        if not self.has_l50:
            return _UNKNOWN
        intercept, slope = self.coefficients
        return self._estimate(self.centre - intercept / slope, -1 / slope, intercept / slope**2)

    @property
    def range(self) -> Estimate:
        """L75 − L25."""
        if not self.has_l50:
            return _UNKNOWN
        width = math.log(9) / self.slope.value
        se = width * self.slope.cv
        return replace(Estimate.lognormal(width, self._stretch * se, self.df), se=se)

    def mature_at(self, lengths: Floats) -> tuple[Floats, Floats, Floats]:
        """The share mature, and the ends of its 95% band."""
        design = np.column_stack([np.ones(len(lengths)), lengths - self.centre])
        logit = design @ self.coefficients
        se = np.sqrt(np.sum(design @ self.covariance * design, axis=1))
        reach = critical_value(self.df) * self._stretch * se
        return special.expit(logit), special.expit(logit - reach), special.expit(logit + reach)

    @property
    def _stretch(self) -> float:
        """Of intervals, since the likelihood's variance between m groups has m for m − 1."""
        return math.sqrt(1 + 1 / self.df)

    def _estimate(self, value: float, *gradient: float) -> Estimate:
        """By the delta method."""
        variance = float(np.array(gradient) @ self.covariance @ gradient)
        se = math.sqrt(max(variance, 0))
        return replace(Estimate.normal(value, self._stretch * se, self.df), se=se)
