"""Distributions of the response, each with its link.

A family splits an observation's negative log-likelihood into `weight × loss / φ`, which depends
on the linear predictor η, and a `normaliser`, which does not. Every loss is convex in η,
except that of `LogGaussian`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import optimize, special

from ..base.arrays import Floats
from .newton import Quadratic
from .tweedie import log_series

_LOG_THETA_RANGE = (-12.0, 14.0)
_LARGEST_LOG = 150.0
"""exp() of this can still be squared."""


@dataclass(frozen=True)
class Family:
    """The log link, with no shape parameter, unless a subclass says otherwise."""

    shape: float = 0.0

    name: ClassVar[str]
    has_scale: ClassVar[bool] = False
    shape_bounds: ClassVar[tuple[float, float] | None] = None
    support: ClassVar[tuple[float, float]] = (0.0, math.inf)

    def mean(self, eta: Floats) -> Floats:
        return np.exp(np.clip(eta, -_LARGEST_LOG, _LARGEST_LOG))

    def mean_slope(self, eta: Floats) -> Floats:
        """dμ/dη."""
        return self.mean(eta)

    def start(self, y: Floats) -> Floats:
        """A finite η near each observation."""
        return np.log(y + 0.1 * y.mean())

    def variance(self, mean: Floats) -> Floats:
        """V(μ), where the variance of an observation is φ V(μ) / weight."""
        raise NotImplementedError

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        """The loss, or its partial derivative of these orders (four in all at most)."""
        raise NotImplementedError

    def least_loss(self, y: Floats) -> Floats:
        """The loss where μ = y."""
        return np.zeros_like(y)

    def normaliser(self, y: Floats, weights: Floats, log_scale: float) -> Quadratic:
        """Summed over the observations, with its derivatives by (shape, log φ)."""
        return Quadratic(0.0, np.zeros(2), np.zeros((2, 2)))

    def deviance(self, y: Floats, eta: Floats) -> Floats:
        return 2 * np.maximum(self.loss(y, eta) - self.least_loss(y), 0)

    def information(self, eta: Floats) -> Floats:
        """Fisher's weight, (dμ/dη)² / V(μ): the loss's curvature where y = μ."""
        return self.loss(self.mean(eta), eta, 2)


@dataclass(frozen=True)
class _Dispersed(Family):
    """The normal likelihood's dependence on φ; for counts, the extended quasi-likelihood's."""

    has_scale = True

    def normaliser(self, y: Floats, weights: Floats, log_scale: float) -> Quadratic:
        value = 0.5 * np.sum(log_scale + np.log(2 * np.pi / weights))
        return Quadratic(float(value), np.array([0, len(y) / 2]), np.zeros((2, 2)))


@dataclass(frozen=True)
class Gaussian(_Dispersed):
    """Constant variance, and the identity link."""

    name = "gaussian"
    support = (-math.inf, math.inf)

    def mean(self, eta: Floats) -> Floats:
        return eta

    def mean_slope(self, eta: Floats) -> Floats:
        return np.ones_like(eta)

    def start(self, y: Floats) -> Floats:
        return y

    def variance(self, mean: Floats) -> Floats:
        return np.ones_like(mean)

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        if by_eta > 2:
            return np.zeros_like(eta)
        return (eta - y) ** (2 - by_eta) / math.factorial(2 - by_eta)


@dataclass(frozen=True)
class LogGaussian(_Dispersed):
    """Non-linear least squares for an exponential curve, with Gauss and Newton's curvature."""

    name = "log_gaussian"

    def variance(self, mean: Floats) -> Floats:
        return np.ones_like(mean)

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        mean = self.mean(eta)
        return ((mean - y) ** 2 / 2, mean * (mean - y), mean**2)[by_eta]


@dataclass(frozen=True)
class Gamma(_Dispersed):
    """Variance φμ², for positive values. The loss is y/μ + ln μ."""

    name = "gamma"

    def variance(self, mean: Floats) -> Floats:
        return mean**2

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        return (-1) ** by_eta * y / self.mean(eta) + (eta if by_eta == 0 else by_eta == 1)

    def least_loss(self, y: Floats) -> Floats:
        return 1 + np.log(y)


@dataclass(frozen=True)
class QuasiPoisson(_Dispersed):
    """Variance φμ."""

    name = "quasipoisson"

    def variance(self, mean: Floats) -> Floats:
        return mean

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        if by_eta == 0:
            return self.mean(eta) - y - y * eta + special.xlogy(y, y)
        return self.mean(eta) - y * (by_eta == 1)


@dataclass(frozen=True)
class Presence(Family):
    """Binomial with the logit link: 0 or 1, or a proportion whose weight is its trials."""

    name = "presence"
    support = (0.0, 1.0)

    def mean(self, eta: Floats) -> Floats:
        return special.expit(eta)

    def mean_slope(self, eta: Floats) -> Floats:
        return _softplus(eta, 2)

    def start(self, y: Floats) -> Floats:
        return special.logit((y + 0.5) / 2)

    def variance(self, mean: Floats) -> Floats:
        return np.maximum(mean * (1 - mean), 1e-15)

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        return (1 - y) * _softplus(eta, by_eta) + y * (-1) ** by_eta * _softplus(-eta, by_eta)

    def least_loss(self, y: Floats) -> Floats:
        return special.entr(y) + special.entr(1 - y)


@dataclass(frozen=True)
class NegativeBinomial(Family):
    """Variance μ + μ²/θ, with `shape` = ln θ. Counts may be fractional.

    With z = η − ln θ, the loss is y ln(1 + e^−z) + θ ln(1 + e^z).
    """

    name = "negative_binomial"
    shape_bounds = (-7.0, 12.0)

    @classmethod
    def fitted(cls, y: Floats, mean: Floats, weights: Floats) -> NegativeBinomial:
        """With the maximum-likelihood θ for these means."""
        positive, their_weights = y[y > 0], weights[y > 0]

        def score(log_theta: float) -> float:
            theta = math.exp(log_theta)
            gammas = their_weights @ (special.digamma(positive + theta) - special.digamma(theta))
            return float(gammas + weights @ ((mean - y) / (mean + theta) - np.log1p(mean / theta)))

        low, high = _LOG_THETA_RANGE
        if score(high) >= 0:  # No more scatter than Poisson's.
            return cls(high)
        return cls(optimize.brentq(score, low, high, xtol=1e-9) if score(low) > 0 else low)

    @property
    def theta(self) -> float:
        return math.exp(self.shape)

    def variance(self, mean: Floats) -> Floats:
        return mean + mean**2 / self.theta

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        z = eta - self.shape
        leibniz = sum(
            math.comb(by_shape, m) * (-1) ** m * _softplus(z, by_eta + m)
            for m in range(by_shape + 1)
        )
        return y * (-1) ** by_eta * _softplus(-z, by_eta + by_shape) + self.theta * leibniz

    def least_loss(self, y: Floats) -> Floats:
        return self.theta * np.log1p(y / self.theta) - special.xlogy(y, y / (y + self.theta))

    def normaliser(self, y: Floats, weights: Floats, log_scale: float) -> Quadratic:
        theta = self.theta
        value = special.gammaln(theta) + special.gammaln(y + 1) - special.gammaln(y + theta)
        slope = theta * weights @ (special.digamma(theta) - special.digamma(y + theta))
        trigamma = special.zeta(2, theta) - special.zeta(2, y + theta)
        curvature = slope + theta**2 * weights @ trigamma
        return Quadratic(float(weights @ value), np.array([slope, 0]), np.diag([curvature, 0]))


@dataclass(frozen=True)
class Tweedie(Family):
    """Variance φμ^p, with `shape` = p between 1 and 2: exact zeros, and skewed positive values.

    The loss is μ^(2−p) / (2−p) − y μ^(1−p) / (1−p).
    """

    shape: float = 1.5

    name = "tweedie"
    has_scale = True
    shape_bounds = (1.01, 1.99)

    def variance(self, mean: Floats) -> Floats:
        return mean**self.shape

    def loss(self, y: Floats, eta: Floats, by_eta: int = 0, by_shape: int = 0) -> Floats:
        def part(power: float) -> Floats:
            value = power ** (by_eta - 1) * self.mean(power * eta)
            rate = -eta - (by_eta - 1) / power
            return value * (1, rate, rate**2 - (by_eta - 1) / power**2)[by_shape]

        return part(2 - self.shape) - y * part(1 - self.shape)

    def least_loss(self, y: Floats) -> Floats:
        return y ** (2 - self.shape) / ((2 - self.shape) * (self.shape - 1))

    def normaliser(self, y: Floats, weights: Floats, log_scale: float) -> Quadratic:
        positive = y > 0
        series = log_series(y[positive], self.shape, log_scale - np.log(weights[positive]))
        return Quadratic(-series.value, -series.gradient, -series.hessian)


FAMILIES: dict[str, type[Family]] = {
    family.name: family for family in (NegativeBinomial, QuasiPoisson, Tweedie, Presence, Gaussian)
}


def _softplus(z: Floats, order: int) -> Floats:
    """A derivative of ln(1 + e^z)."""
    if order == 0:
        return np.logaddexp(0, z)
    p = special.expit(z)
    if order == 1:
        return p
    spread = p * special.expit(-z)
    if order == 2:
        return spread
    return spread * (1 - 2 * p if order == 3 else 1 - 6 * spread)
