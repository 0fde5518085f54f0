"""Generalised linear models, by penalised iteratively reweighted least squares."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ..base.arrays import Floats
from ..base.errors import FitError
from ..base.text import tr
from .families import Family, NegativeBinomial, QuasiPoisson

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Glm:
    """Minimise Σ weight × loss(y, Xβ + offset) + ½ βᵀSβ, for a diagonal penalty S."""

    x: Floats
    y: Floats
    offset: Floats
    weights: Floats
    family: Family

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

    def solve(
        self, family: Family, penalty: Floats, *starts: Floats, tolerance: float = 1e-10
    ) -> Solution:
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
            settled = slope @ step <= tolerance * abs(value) or np.abs(self.x @ step).max() < 1e-6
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


@dataclass(frozen=True, eq=False)
class GlmFit:
    """`covariance` is the inverse of Fisher's information times `dispersion`.

    That is Pearson's in a family with a scale, and otherwise 1.
    """

    coefficients: Floats
    covariance: Floats
    fitted: Floats
    dispersion: float
    deviance: float


def fit_glm(
    x: Floats,
    y: Floats,
    family: Family,
    *,
    weights: Floats | float = 1.0,
    offset: Floats | float = 0.0,
    ridge: float = 0.0,
) -> GlmFit:
    """By maximum likelihood. A small `ridge` keeps finite what the data would send to infinity."""
    ones, penalty = np.ones(len(y)), np.full(x.shape[1], ridge)
    model = Glm(x, y, offset * ones, weights * ones, family)
    found = model.solve(family, penalty, tolerance=1e-14)
    mean, dispersion = family.mean(found.eta), 1.0
    if family.has_scale:
        pearson, df = model.weights @ ((y - mean) ** 2 / family.variance(mean)), len(y) - x.shape[1]
        dispersion = float(pearson / df) if df > 0 else math.nan
    factor = model.factor(family.information(found.eta), penalty)
    covariance = dispersion * linalg.cho_solve((factor, True), np.eye(len(penalty)))
    deviance = float(model.weights @ family.deviance(y, found.eta))
    return GlmFit(found.coefficients, covariance, mean, dispersion, deviance)


def negative_binomial_theta(x: Floats, y: Floats, offset: Floats | float = 0.0) -> float:
    """The maximum-likelihood θ of a negative binomial GLM, fitted in turn with its means."""
    family: Family = QuasiPoisson()
    for _ in range(_MOST_STEPS):
        before, mean = family.shape, fit_glm(x, y, family, offset=offset).fitted
        family = NegativeBinomial.fitted(y, mean, np.ones(len(y)))
        if abs(family.shape - before) < 1e-8:
            break
    return math.exp(family.shape)
