"""What the tows say of the linear predictor η, through a soft power link."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ..families import Family, NegativeBinomial

_SHARPNESS = 4.0
_FLOOR = -30.0
"""Below this, ln(1 + eᶻ) is eᶻ to rounding."""

_LARGEST_MEAN = 1e12

_LEAST_WEIGHT = 0.2
"""The link's bend may take no more than four fifths off a tow's curvature."""

_EASE = 0.05
"""The width over which that limit sets in, so that the fit's objective has no kink."""


@dataclass(frozen=True)
class SoftPower:
    """The relative density [ln(1 + exp(4(1 + η/k))) / 4]ᵏ, for k = `power`.

    It grows like a power and falls quickly to zero, so empty water needs no huge variance.
    It nears exp(η) as k grows.
    """

    power: float

    def __call__(self, eta: Floats) -> Floats:
        z = _SHARPNESS + eta * (_SHARPNESS / self.power)
        return ((np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))) / _SHARPNESS) ** self.power

    def inverse(self, density: float) -> float:
        soft = _SHARPNESS * density ** (1 / self.power)
        return self.power * ((soft + math.log(-math.expm1(-soft))) / _SHARPNESS - 1)

    def log(self, eta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log of the density, and its first two derivatives."""
        free = _SHARPNESS + eta * (_SHARPNESS / self.power)
        z = np.maximum(free, _FLOOR)
        soft, slope = np.logaddexp(0, z), special.expit(z)
        ratio = slope / soft
        bend = _SHARPNESS**2 / self.power * ratio * (1 - slope - ratio)
        return self.power * (np.log(soft / _SHARPNESS) + free - z), _SHARPNESS * ratio, bend


class Terms(NamedTuple):
    """Each tow's loss and its derivatives by η. `weight` is the curvature, kept positive."""

    loss: Floats
    slope: Floats
    curvature: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The mean of `y` is exp(`offset`) × link(η). `log_scale` is ln φ, for Tweedie."""

    y: Floats
    offset: Floats
    link: SoftPower
    family: Family
    log_scale: float = 0.0

    @property
    def constant(self) -> float:
        """The part of the negative log-likelihood that does not depend on η."""
        return self.family.normaliser(self.y, np.ones(len(self.y)), self.log_scale).value

    def loss(self, eta: Floats) -> Floats:
        """`eta` may have several rows, each with a value for every tow."""
        log_mean = self.link.log(eta)[0] + self.offset
        return self.family.loss(self.y, log_mean) / math.exp(self.log_scale)

    def terms(self, eta: Floats) -> Terms:
        log, rise, bend = self.link.log(eta)
        loss, slope, curvature = (
            self.family.loss(self.y, log + self.offset, order) / math.exp(self.log_scale)
            for order in range(3)
        )
        direct = np.maximum(curvature * rise**2, 1e-200)
        exact = direct + slope * bend
        share = _LEAST_WEIGHT + _EASE * np.logaddexp(0, (exact / direct - _LEAST_WEIGHT) / _EASE)
        return Terms(loss, slope * rise, exact, direct * share)

    def chance_of_none(self, eta: Floats, offset: Floats | float) -> Floats:
        """That a tow with this offset catches nothing."""
        loss = self.family.loss(np.zeros(1), self.link.log(eta)[0] + offset)
        return np.exp(-loss / math.exp(self.log_scale))

    def simulate(self, eta: Floats, rng: np.random.Generator) -> Floats:
        """Tows, as Poisson counts of a gamma mean or as Poisson sums of gamma parts."""
        mean = np.minimum(self.link(eta) * np.exp(self.offset), _LARGEST_MEAN)
        if isinstance(self.family, NegativeBinomial):
            return rng.poisson(rng.gamma(self.family.theta, mean / self.family.theta)).astype(float)
        power, scale = self.family.shape, math.exp(self.log_scale)
        parts = rng.poisson(mean ** (2 - power) / (scale * (2 - power)))
        return rng.gamma(
            parts * (2 - power) / (power - 1), scale * (power - 1) * mean ** (power - 1)
        )
