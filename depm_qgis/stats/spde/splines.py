"""A covariate's curve: a free straight line, and wiggles that share one SD."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from ...base.arrays import Floats

_FUNCTIONS = 10


@dataclass(frozen=True, eq=False)
class PSpline:
    """Cubic B-splines with a penalty on second differences (Eilers and Marx 1996).

    Its columns are the line and then the wiggles, whose coefficients are independent.
    """

    columns: BSpline
    low: float
    high: float

    @classmethod
    def of(cls, sampled: Floats) -> PSpline:
        """Over the samples each column averages 0, and the line and the wiggles have variance 1."""
        low, high = float(sampled.min()), float(sampled.max())
        knots = (np.arange(_FUNCTIONS + 4) - 3) / (_FUNCTIONS - 3)
        basis = BSpline(knots, np.eye(_FUNCTIONS), 3)((sampled - low) / (high - low))
        straight = np.vander(np.arange(_FUNCTIONS), 2).astype(float)
        wiggles = np.linalg.pinv(np.diff(np.eye(_FUNCTIONS), 2, axis=0))
        wiggles -= straight @ np.linalg.lstsq(basis @ straight, basis @ wiggles, rcond=None)[0]
        line = (straight[:, 0] - (basis @ straight[:, 0]).mean()) / (basis @ straight[:, 0]).std()
        spread = np.sqrt((basis @ wiggles).var(axis=0).sum())
        # Two distinct values show no wiggle.
        wiggles = wiggles / spread if spread > 1e-9 else wiggles[:, :0]
        return cls(BSpline(knots, np.column_stack([line, wiggles]), 3), low, high)

    @property
    def size(self) -> int:
        return self.columns.c.shape[1]

    def __call__(self, values: Floats) -> Floats:
        """Values beyond the samples are held at their ends."""
        return self.columns(((values - self.low) / (self.high - self.low)).clip(0, 1))
