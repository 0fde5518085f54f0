"""The coefficients for given smoothing parameters: penalised iteratively reweighted squares."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ...base.arrays import Floats, Mask
from ...base.errors import FitError
from ...base.text import tr
from ..families import Family

_MOST_STEPS = 200
_RIDGE = 1e-9
_OWN_SHARE = 1e-3
"""With less of its variance its own than this, a slope is noise, and wild on extrapolation."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise Σ weight × loss(y, Xβ + offset) + ½ βᵀSβ, where S = diag(λᵀ penalties)."""

    x: Floats
    y: Floats
    offset: Floats
    weights: Floats
    penalties: Floats
    family: Family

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

    def eta(self, coefficients: Floats) -> Floats:
        return self.x @ coefficients + self.offset

    def factor(self, curvature: Floats, penalty: Floats) -> Floats:
        """The lower Cholesky factor of XᵀWX + S, with W = diag(weights × curvature)."""
        weighted = self.x * np.sqrt(self.weights * curvature)[:, None]
        matrix = weighted.T @ weighted
        diagonal = matrix.diagonal() + penalty
        for lift in (0, 1e-12, 1e-9, 1e-6):  # Rounding can hide a tiny penalty.
            np.fill_diagonal(matrix, diagonal * (1 + lift))
            factor, failed = linalg.lapack.dpotrf(matrix, lower=True)
            if not failed:
                return factor
        raise FitError(tr("The data cannot support this model. Try fewer terms or smaller bases."))

    def first_guess(self, penalty: Floats) -> Floats:
        """The penalised least-squares fit to the data on the scale of the link."""
        eta = self.family.start(self.y)
        curvature = self.family.information(eta)
        pull = self.x.T @ (self.weights * curvature * (eta - self.offset))
        return linalg.cho_solve((self.factor(curvature, penalty), True), pull)

    def solve(self, family: Family, penalty: Floats, *starts: Floats) -> Solution:
        """By Newton's method with step halving, from the best of `starts`."""

        def objective(beta: Floats) -> float:
            return float(self.weights @ family.loss(self.y, self.eta(beta)) + penalty @ beta**2 / 2)

        beta = min(starts or [self.first_guess(penalty)], key=objective)
        value, settled = objective(beta), False
        for _ in range(_MOST_STEPS):
            eta = self.eta(beta)
            factor = self.factor(family.loss(self.y, eta, 2), penalty)
            if settled:
                break
            slope = self.x.T @ (self.weights * family.loss(self.y, eta, 1)) + penalty * beta
            step = linalg.cho_solve((factor, True), slope, check_finite=False)
            # Convergence is quadratic, so the step after one this small would be lost in rounding.
            settled = slope @ step <= 1e-10 * abs(value) or np.abs(self.x @ step).max() < 1e-6
            while (lower := objective(beta - step)) > value + 1e-12 * abs(value):
                step = step / 2
            beta, value = beta - step, lower
        return Solution(family, penalty, beta, self.eta(beta), factor, value)


@dataclass(frozen=True, eq=False)
class Solution:
    """`factor` is that of the penalised loss's Hessian, and `objective` that loss's minimum."""

    family: Family
    penalty: Floats
    coefficients: Floats
    eta: Floats
    factor: Floats
    objective: float

    @cached_property
    def inverse_factor(self) -> Floats:
        return linalg.lapack.dtrtri(self.factor, lower=True)[0]
