"""Numbers with their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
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

    @classmethod
    def sum_of(cls, parts: Sequence[Estimate]) -> Estimate:
        """Of independent parts. Each side of the interval adds in squares, which keeps its skew.

        See Zou and Donner (2008).
        """
        value = sum(part.value for part in parts)
        return cls(
            value,
            math.hypot(*(part.se for part in parts)),
            value - math.hypot(*(part.value - part.low for part in parts)),
            value + math.hypot(*(part.high - part.value for part in parts)),
        )

    @property
    def cv(self) -> float:
        """SE as a fraction of the value."""
        return self.se / abs(self.value) if self.value else math.nan

    def times(self, factor: float) -> Estimate:
        """The estimate multiplied by an exact, positive number."""
        return Estimate(*(factor * x for x in (self.value, self.se, self.low, self.high)))

    def widened(self, cv: float) -> Estimate:
        """With the error of an independent factor, which adds in squares to each limit's log."""
        if not (self.value > 0 and cv):
            return self
        below, above = (
            math.hypot(-math.inf if x <= 0 else math.log(x / self.value), critical_value() * cv)
            for x in (self.low, self.high)
        )
        se = math.hypot(self.se, cv * self.value)
        return Estimate(self.value, se, self.value / math.exp(below), self.value * math.exp(above))


@dataclass(frozen=True, eq=False)
class Prediction:
    """What every surface's `predict` returns: a value and its standard error at each point."""

    estimate: Floats
    se: Floats
