"""How well kriging predicts each place from the others."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.progress import Progress, silent
from .kriging import Kriging


@dataclass(frozen=True, eq=False)
class Validation:
    """Estimates of values that were left out, their errors, and their shares of the area."""

    observed: Floats
    estimate: Floats
    se: Floats
    area: Floats

    @classmethod
    def of(cls, kriging: Kriging, progress: Progress = silent) -> Validation:
        prediction = kriging.leave_one_out(progress)
        return cls(kriging.sample.values, prediction.estimate, prediction.se, kriging.sample.area)

    @property
    def residual(self) -> Floats:
        """Observed − estimated."""
        return self.observed - self.estimate

    @property
    def standardised(self) -> Floats:
        return np.divide(self.residual, self.se, out=np.zeros(len(self.se)), where=self.se > 0)

    @property
    def mse(self) -> float:
        return float(np.mean(self.residual**2))

    @property
    def area_mse(self) -> float:
        """Over the water and not over the stations, so that a crowded corner cannot decide it."""
        return float(self.area @ self.residual**2)

    @property
    def area_rmse(self) -> float:
        return math.sqrt(self.area_mse)

    @property
    def skill(self) -> float:
        """The share of the variance over the water that the estimates explain."""
        variance = self.area @ (self.observed - self.area @ self.observed) ** 2
        return float(1 - self.area_mse / variance) if variance > 0 else math.nan

    @property
    def variance_ratio(self) -> float:
        """The mean squared standardised residual: 1 if the kriging errors have the right size."""
        return float(np.mean(self.standardised**2))

    @property
    def conditional_bias(self) -> float:
        """The slope of the residuals on the estimates: below 0 if high estimates are too high."""
        spread = self.estimate - self.estimate.mean()
        return float(spread @ self.residual / (spread @ spread)) if self._varies else math.nan

    @property
    def correlation(self) -> float:
        return float(np.corrcoef(self.observed, self.estimate)[0, 1]) if self._varies else math.nan

    def clearly_beats(self, other: Validation) -> bool:
        """Whether `area_mse` is lower by 2%, and by two standard errors of the difference."""
        gains = other.residual**2 - self.residual**2
        gain = self.area @ gains
        return bool(gain > max(2 * np.linalg.norm(self.area * (gains - gain)), other.area_mse / 50))

    @property
    def _varies(self) -> bool:
        return bool(np.ptp(self.estimate) > 1e-9 * np.ptp(self.observed) > 0)
