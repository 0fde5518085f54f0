"""How counts scatter about their mean: the three likelihoods that egg production is fitted by."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import optimize, special

from ...base.arrays import Floats, Integers

_LOG_THETA_RANGE = (-12.0, 14.0)


@dataclass(frozen=True, eq=False)
class Counts:
    """The rows of a fit, each with its weight and the tow that it came from."""

    eggs: Floats
    weight: Floats
    tow: Integers

    def by_tow(self, values: Floats, tows: int = 0) -> Floats:
        """Each column of `values` summed over the rows of each tow."""
        return np.column_stack([np.bincount(self.tow, column, tows) for column in values.T])


class Noise(Protocol):
    def refitted(self, counts: Counts, mean: Floats) -> Noise:
        """With the dispersion that these means leave."""

    def variance(self, mean: Floats) -> Floats: ...

    def loss(self, eggs: Floats, mean: Floats) -> Floats:
        """The part of the negative log-likelihood that depends on the mean."""

    def curvature(self, eggs: Floats, mean: Floats) -> Floats:
        """The loss's second derivative in log mean, or a positive stand-in for it."""


@dataclass(frozen=True)
class NegativeBinomial:
    """Variance μ + μ²/θ, with θ by maximum likelihood. Counts may be fractional."""

    theta: float = 1.0

    def refitted(self, counts: Counts, mean: Floats) -> NegativeBinomial:
        eggs, weight = counts.eggs, counts.weight
        some, their_weight = eggs[eggs > 0], weight[eggs > 0]

        def score(log_theta: float) -> float:
            theta = math.exp(log_theta)
            of_eggs = their_weight @ (special.digamma(some + theta) - special.digamma(theta))
            return float(
                of_eggs + weight @ ((mean - eggs) / (mean + theta) - np.log1p(mean / theta))
            )

        low, high = _LOG_THETA_RANGE
        if score(high) >= 0:  # No more scatter than Poisson's.
            return NegativeBinomial(math.exp(high))
        root = optimize.brentq(score, low, high, xtol=1e-9) if score(low) > 0 else low
        return NegativeBinomial(math.exp(root))

    def variance(self, mean: Floats) -> Floats:
        return mean + mean**2 / self.theta

    def loss(self, eggs: Floats, mean: Floats) -> Floats:
        return (eggs + self.theta) * np.log1p(mean / self.theta) - eggs * np.log(mean)

    def curvature(self, eggs: Floats, mean: Floats) -> Floats:
        return mean * self.theta * (eggs + self.theta) / (mean + self.theta) ** 2


@dataclass(frozen=True)
class QuasiPoisson:
    """Variance φμ. φ comes from whole tows, since some stages have a mean of almost zero."""

    dispersion: float = 1.0

    def refitted(self, counts: Counts, mean: Floats) -> QuasiPoisson:
        excess = np.bincount(counts.tow, counts.weight * (counts.eggs - mean))
        return QuasiPoisson(max(float(excess @ excess / (counts.weight**2 @ mean)), 1.0))

    def variance(self, mean: Floats) -> Floats:
        return self.dispersion * mean

    def loss(self, eggs: Floats, mean: Floats) -> Floats:
        return (mean - eggs * np.log(mean)) / self.dispersion

    def curvature(self, eggs: Floats, mean: Floats) -> Floats:
        return mean / self.dispersion


@dataclass(frozen=True)
class LeastSquares:
    """A constant variance, RSS / (n − 2)."""

    mean_square: float = 1.0

    def refitted(self, counts: Counts, mean: Floats) -> LeastSquares:
        squares = float(counts.weight @ (counts.eggs - mean) ** 2)
        return LeastSquares(max(squares / max(len(mean) - 2, 1), 1e-12 * float(mean.max()) ** 2))

    def variance(self, mean: Floats) -> Floats:
        return np.full_like(mean, self.mean_square)

    def loss(self, eggs: Floats, mean: Floats) -> Floats:
        return (eggs - mean) ** 2 / (2 * self.mean_square)

    def curvature(self, eggs: Floats, mean: Floats) -> Floats:
        return mean**2 / self.mean_square
