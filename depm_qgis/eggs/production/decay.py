"""Fitting the mortality curve, density(age) = P0 · exp(−Z · age)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError, InputError
from ...base.text import tr
from ...stats.families import Family, LogGaussian, NegativeBinomial

LARGEST_Z = 12.0
"""Per day. One egg in 160,000 would outlive a day: a fit that goes there has run away."""

Exposure = Callable[[float], tuple[Floats, Floats]]
"""Given Z: each row's mean count if P0 were 1, and the mean age of those eggs in days."""


@dataclass(frozen=True)
class Mortality:
    """What is known of Z, per day, before the survey: nothing, a fixed value, or a normal prior."""

    z: float | None = None
    sd: float = 0.0
    is_prior: bool = False

    def __post_init__(self) -> None:
        if self.z is not None and not 0 <= self.z <= LARGEST_Z:
            raise InputError(
                tr(
                    "The given mortality Z is {z}, but it must be from 0 to {largest} per day.",
                    z=self.z,
                    largest=int(LARGEST_Z),
                )
            )
        if self.sd < 0 or (self.is_prior and self.sd < 1e-6):
            raise InputError(tr("A prior Z needs a standard deviation (Z_SD) above zero."))
        if self.z is None and (self.sd or self.is_prior):
            raise InputError(tr("A standard deviation of Z (Z_SD) needs a fixed or a prior Z."))

    @classmethod
    def given(cls, fixed_z: float | None, prior_z: float | None, sd: float | None) -> Mortality:
        if prior_z is None:
            return cls(fixed_z, sd or 0.0)
        if fixed_z is not None:
            raise InputError(tr("Give a fixed Z (FIXED_Z) or a prior Z (PRIOR_Z), not both."))
        return cls(prior_z, sd or 0.0, is_prior=True)

    @property
    def is_fixed(self) -> bool:
        return self.z is not None and not self.is_prior

    @property
    def precision(self) -> float:
        """The prior's weight in the likelihood."""
        return self.sd**-2 if self.is_prior else 0.0


@dataclass(frozen=True, eq=False)
class Counts:
    """The rows of a fit, each with its weight and the tow that it came from."""

    eggs: Floats
    weight: Floats
    tow: Integers

    def by_tow(self, values: Floats, tows: int = 0) -> Floats:
        """Each column of `values` summed over the rows of each tow."""
        return np.column_stack([np.bincount(self.tow, column, tows) for column in values.T])


@dataclass(frozen=True, eq=False)
class Decay:
    """A fitted curve. Matrices and `influence` are of (log P0, Z).

    `covariance` is the model's own, which takes all rows to be independent. `influence` is how
    far each row moves the estimates, and `outside` the covariance that a given Z brings with it.
    """

    p0: float
    z: float
    counts: Counts
    exposure: Exposure
    covariance: Floats
    influence: Floats
    outside: Floats


def fit_decay(
    counts: Counts,
    exposure: Exposure,
    family: Family,
    mortality: Mortality,
    start: Decay | None = None,
) -> Decay:
    """Newton's method on (log P0, Z), alternating with the family's dispersion."""
    z = start.z if start else mortality.z or 0.0
    p0 = start.p0 if start else counts.weight @ counts.eggs / (counts.weight @ exposure(z)[0])
    estimate = np.array([math.log(p0), z])

    def loss(family: Family, weight: Floats, at: Floats) -> float:
        penalty = mortality.precision * (at[1] - (mortality.z or 0)) ** 2 / 2
        return float(weight @ family.loss(counts.eggs, _curve(exposure, at)[0]) + penalty)

    for _ in range(200):
        eta, slopes = _curve(exposure, estimate)
        family, scale = _dispersion(family, counts, family.mean(eta))
        weight = counts.weight / scale
        scores = -(weight * family.loss(counts.eggs, eta, 1))[:, None] * slopes
        pull = np.array([0, mortality.precision * ((mortality.z or 0) - estimate[1])])
        inverse, _ = _invert(slopes, weight * family.loss(counts.eggs, eta, 2), mortality)
        step = inverse @ (scores.sum(axis=0) + pull)
        if np.abs(step).max() < 1e-7:
            break
        estimate = _descend(estimate, step, partial(loss, family, weight))
        if abs(estimate[1]) > LARGEST_Z:
            raise unsupported_z()
    else:
        raise unsupported_z()
    inverse, outside = _invert(slopes, weight * family.information(eta), mortality)
    scores -= np.outer(counts.weight / counts.weight.sum(), scores.sum(axis=0))
    covariance = inverse + outside if mortality.is_fixed else inverse
    p0, z = math.exp(estimate[0]), float(estimate[1])
    return Decay(p0, z, counts, exposure, covariance, scores @ inverse, outside)


def unsupported_z() -> FitError:
    return FitError(
        tr(
            "The eggs are too few, or too alike in age, to estimate the mortality Z. Give a fixed "
            "Z (FIXED_Z), such as 0 or one from earlier surveys, or join strata."
        )
    )


def _curve(exposure: Exposure, estimate: Floats) -> tuple[Floats, Floats]:
    """The log of each row's mean, and its slopes."""
    exposed, age_days = exposure(float(estimate[1]))
    eta = np.log(np.maximum(math.exp(estimate[0]) * exposed, 1e-100))
    return eta, np.column_stack([np.ones_like(age_days), -age_days])


def _dispersion(family: Family, counts: Counts, mean: Floats) -> tuple[Family, float]:
    """The family with the shape that these means leave, and its scale φ."""
    eggs, weight = counts.eggs, counts.weight
    if isinstance(family, NegativeBinomial):
        return family.fitted(eggs, mean, weight), 1.0
    if isinstance(family, LogGaussian):
        mean_square = float(weight @ (eggs - mean) ** 2) / max(len(mean) - 2, 1)
        return family, max(mean_square, 1e-12 * float(mean.max()) ** 2)
    # From whole tows, since some stages have a mean of almost zero.
    excess = np.bincount(counts.tow, weight * (eggs - mean))
    return family, max(float(excess @ excess / (weight**2 @ mean)), 1.0)


def _invert(slopes: Floats, weight: Floats, mortality: Mortality) -> tuple[Floats, Floats]:
    """The inverse of the information, and the covariance that comes from the SD of a given Z."""
    information = slopes.T @ (weight[:, None] * slopes) + np.diag([0, mortality.precision])
    if mortality.is_fixed:
        inverse = np.diag([1 / information[0, 0], 0])
        shift = mortality.sd * np.array([-information[0, 1] / information[0, 0], 1])
    elif np.linalg.det(information) > 1e-9 * information.diagonal().prod():
        inverse = np.linalg.inv(information)
        shift = inverse[:, 1] * math.sqrt(mortality.precision)
    else:
        raise unsupported_z()
    return inverse, np.outer(shift, shift)


def _descend(estimate: Floats, step: Floats, loss: Callable[[Floats], float]) -> Floats:
    """Go along `step`, halving it until the loss falls."""
    step, before = step / max(1.0, np.abs(step).max()), loss(estimate)
    while np.abs(step).max() > 1e-5 and loss(estimate + step) > before:
        step = step / 2
    return estimate + step
