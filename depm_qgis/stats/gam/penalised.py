"""A GAM as a GLM with a penalty for each smoothing parameter."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Mask
from ..glm import Glm

_RIDGE = 1e-9
_OWN_SHARE = 1e-3
"""With less of its variance its own than this, a slope is noise, and wild on extrapolation."""


@dataclass(frozen=True, eq=False)
class Problem(Glm):
    """The penalty is S = diag(λᵀ penalties)."""

    penalties: Floats

    @cached_property
    def information(self) -> Floats:
        """The diagonal of XᵀWX for a fit near the data: the size against which λ is large."""
        return self.weights * self.family.information(self.family.start(self.y)) @ self.x**2

    @cached_property
    def redundant(self) -> Mask:
        """The unpenalised columns that earlier ones all but reproduce."""
        plain, redundant = self.x[:, :0], np.zeros(self.x.shape[1], dtype=bool)
        for j in np.flatnonzero(self.penalties.sum(axis=0) == 0):
            column = self.x[:, j]
            own = column - plain @ (plain.T @ column)
            redundant[j] = own @ own <= _OWN_SHARE * (column @ column)
            if not redundant[j]:
                plain = np.column_stack([plain, own / np.linalg.norm(own)])
        return redundant

    @cached_property
    def ridge(self) -> Floats:
        """A fixed penalty that holds redundant coefficients at zero, and keeps others finite."""
        size = np.where(self.information > 0, self.information, 1)
        ridge = size * np.where(self.redundant, 1 / _RIDGE, _RIDGE)
        ridge[0] = 0
        return ridge * (1 - self.penalties.sum(axis=0))

    @cached_property
    def least_deviance(self) -> float:
        """A deviance that is mere rounding, which keeps the logarithm of a perfect fit finite."""
        mean = self.family.mean(self.family.start(self.y))
        return float(1e-12 * self.weights @ (mean**2 / self.family.variance(mean))) or 1e-100

    def penalty(self, log_smoothing: Floats) -> Floats:
        """The diagonal of S."""
        return np.exp(log_smoothing) @ self.penalties + self.ridge
