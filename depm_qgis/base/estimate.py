"""Numbers with their uncertainty."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import special

from .arrays import Floats


def critical_value(df: float = math.inf) -> float:
    """Student's t for a two-sided 95% interval."""
    return float(special.stdtrit(df, 0.975) if math.isfinite(df) else special.ndtri(0.975))


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and its 95% interval. What is unknown is NaN."""

    value: float
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def normal(cls, value: float, se: float, df: float = math.inf) -> Estimate:
        """With the interval value ± t·SE."""
        reach = critical_value(df) * se
        return cls(float(value), float(se), float(value - reach), float(value + reach))

    @classmethod
    def lognormal(cls, value: float, se: float, df: float = math.inf) -> Estimate:
        """With the interval value · exp(±t √ln(1 + CV²)), for what cannot be negative."""
        if not value > 0:
            return cls.normal(value, se, df)
        factor = math.exp(critical_value(df) * math.sqrt(2 * math.log(math.hypot(1, se / value))))
        return cls(float(value), float(se), float(value / factor), float(value * factor))

    @property
    def cv(self) -> float:
        """SE as a fraction of the value."""
        return self.se / abs(self.value) if self.value else math.nan

    def times(self, factor: float) -> Estimate:
        """The estimate multiplied by an exact, positive number."""
        return Estimate(*(factor * x for x in (self.value, self.se, self.low, self.high)))


@dataclass(frozen=True, eq=False)
class Prediction:
    """What every surface's `predict` returns: a value and its standard error at each point."""

    estimate: Floats
    se: Floats
