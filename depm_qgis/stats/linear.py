"""Ordinary least squares, with what is needed to compare and test its fits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base.arrays import Floats
from ..base.estimate import Estimate

_ROUNDING = 1e-24  # A sum of squares below this share of Σy² is rounding error.


@dataclass(frozen=True)
class Criteria:
    """Information criteria of a Gaussian model. AICc is NaN for n ≤ k + 1."""

    aic: float
    aicc: float
    bic: float

    @classmethod
    def of(cls, rss: float, count: int, coefficients: int) -> Criteria:
        """From −2 ln L = n [ln(2π RSS/n) + 1] and k = coefficients + 1 (Hurvich & Tsai 1989)."""
        k = coefficients + 1
        deviance = count * (math.log(2 * math.pi * rss / count) + 1)
        correction = 2 * k * (k + 1) / (count - k - 1) if count > k + 1 else math.nan
        return cls(deviance + 2 * k, deviance + 2 * k + correction, deviance + k * math.log(count))


@dataclass(frozen=True, eq=False)
class LinearFit:
    coefficients: Floats
    root: Floats
    """R such that R Rᵀ = (XᵀX)⁻¹."""
    residuals: Floats
    leverage: Floats
    rss: float
    total_ss: float

    @property
    def df(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def sigma(self) -> float:
        return math.sqrt(self.rss / self.df)

    @property
    def covariance(self) -> Floats:
        return self.sigma**2 * self.root @ self.root.T

    @property
    def r2(self) -> float:
        return max(1 - self.rss / self.total_ss, 0.0)

    @property
    def skill(self) -> float:
        """Leave-one-out R² = 1 − Σ[e/(1 − h)]² / Σ(y − ȳ)². NaN if a point fits only itself."""
        if self.leverage.max() > 1 - 1e-9:
            return math.nan
        return 1 - float(np.sum((self.residuals / (1 - self.leverage)) ** 2)) / self.total_ss

    @property
    def criteria(self) -> Criteria:
        return Criteria.of(self.rss, len(self.residuals), len(self.coefficients))

    def at(self, row: Floats) -> Estimate:
        """The fitted mean for one row of the design."""
        se = self.sigma * float(np.linalg.norm(row @ self.root))
        return Estimate.normal(float(row @ self.coefficients), se, self.df)

    def estimates(self) -> list[Estimate]:
        return [self.at(row) for row in np.eye(len(self.coefficients))]

    def sandwich_errors(self, design: Floats) -> Floats:
        """Standard errors that allow unequal variances: HC3 (MacKinnon and White 1985)."""
        left_out = self.residuals / np.maximum(1 - self.leverage, 1e-6)
        return np.linalg.norm(self.root @ (design @ self.root).T * left_out, axis=1)


def least_squares(design: Floats, y: Floats) -> LinearFit | None:
    """The fit, or None if the columns repeat each other or leave no residual freedom."""
    norms = np.linalg.norm(design, axis=0)
    if len(y) <= design.shape[1] or not norms.all():
        return None
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    if singular[-1] < 1e-9 * singular[0]:
        return None
    root = right.T / singular / norms[:, None]
    residuals = y - left @ (left.T @ y)
    floor = _ROUNDING * float(y @ y) or _ROUNDING
    rss, total_ss = (max(float(e @ e), floor) for e in (residuals, y - y.mean()))
    return LinearFit(root @ (left.T @ y), root, residuals, (left**2).sum(axis=1), rss, total_ss)


@dataclass(frozen=True, eq=False)
class Line:
    """A straight line, and the F test of its slope."""

    fit: LinearFit

    @property
    def slope(self) -> Estimate:
        return self.fit.estimates()[1]

    @property
    def f(self) -> float:
        return max(self.fit.total_ss - self.fit.rss, 0.0) / self.fit.sigma**2

    @property
    def p(self) -> float:
        return float(special.fdtrc(1, self.fit.df, self.f))

    def at(self, x: float) -> Estimate:
        return self.fit.at(np.array([1.0, x]))


def fit_line(x: Floats, y: Floats) -> Line | None:
    """The regression of y on x, or None without three points and some spread in x."""
    fit = least_squares(np.column_stack([np.ones(len(x)), x]), y)
    return None if fit is None else Line(fit)


def p_value(estimate: Estimate, df: float) -> float:
    """The two-sided t test that the true value is 0."""
    if not estimate.se > 0:
        return math.nan
    return float(2 * special.stdtr(df, -abs(estimate.value / estimate.se)))
