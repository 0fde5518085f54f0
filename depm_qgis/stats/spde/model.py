"""The model before it is fitted: its data, its hyperparameters and their priors."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse, special

from ...base.arrays import Floats, Integers
from ..families import NegativeBinomial, Tweedie
from .band import Pattern
from .likelihood import Likelihood, SoftPower
from .matern import Matern, Precision

Hyper = Mapping[str, float]
"""Hyperparameters by name, each on a scale without ends: a log, or a logit."""

OF_TOWS = ("power", "theta", "tweedie", "scale")
"""The hyperparameters of the likelihood."""

FREE = -1
"""In `Model.smooth_of`, a coefficient that belongs to no smooth's wiggles."""

_FREE_SD = 10.0
_TAIL = -math.log(0.05)
_LARGE_SD = 3.0


@dataclass(frozen=True)
class Prior:
    """`cost` is the negative log density. `step` is about the posterior SD from 100 tows."""

    cost: Callable[[float], float]
    start: float
    bounds: tuple[float, float]
    step: float

    @classmethod
    def normal(cls, mean: float, sd: float, bounds: tuple[float, float], step: float) -> Prior:
        return cls(lambda x: ((x - mean) / sd) ** 2 / 2, mean, bounds, step)

    @classmethod
    def of_complexity(
        cls, sign: int, unlikely: float, start: float, bounds: tuple[float, float]
    ) -> Prior:
        """A 5% chance of a value above `unlikely`; with `sign` −1, below (Fuglstad et al. 2019)."""
        low, high = np.log(bounds)

        def cost(x: float) -> float:
            return _TAIL * (math.exp(x) / unlikely) ** sign - sign * x

        return cls(cost, float(np.clip(math.log(start), low, high)), (low, high), 0.3)


@dataclass(frozen=True, eq=False)
class Model:
    """η = `design` · coefficients + the field at the tow's node.

    With several `fields`, they are independent and alike, and their nodes follow one another.
    `smooth_of` gives for each column the smooth whose SD it has, or `FREE`.
    """

    y: Floats
    offset: Floats
    is_count: bool
    design: Floats
    smooth_of: Integers
    matern: Matern
    nodes: Integers
    spacing_km: float
    fields: int = 1
    is_stretched: bool = False

    @cached_property
    def priors(self) -> dict[str, Prior]:
        spacing = self.spacing_km
        priors = {
            "range": Prior.of_complexity(-1, spacing, 4 * spacing, self.matern.ranges_km),
            "sd": Prior.of_complexity(1, _LARGE_SD, 1.5, (0.01, 50)),
            "power": Prior.normal(1.6, 0.8, (0.0, 5.0), 0.4),
        }
        if self.is_count:
            priors["theta"] = Prior.normal(1, 2, (-5, 9), 0.5)
        else:
            priors["tweedie"] = Prior.normal(0, 1, (-3, 3), 0.3)
            priors["scale"] = Prior.normal(0, 3, (-9, 9), 0.3)
        for smooth in range(self.smooth_of.max() + 1):
            priors[f"smooth {smooth}"] = Prior.normal(-1, 3, (-7, 4), 1.5)
        if self.is_stretched:
            priors["stretch"] = Prior.normal(0, 0.7, (-1.8, 1.8), 0.3)
        return priors

    @cached_property
    def pattern(self) -> Pattern:
        return self.matern.pattern.repeated(self.fields)

    @cached_property
    def gather(self) -> sparse.csr_matrix:
        """Sums the tows of each node."""
        entries = np.ones(len(self.y)), (self.nodes, np.arange(len(self.y)))
        return sparse.csr_matrix(entries, shape=(self.pattern.size, len(self.y)))

    def likelihood(self, hyper: Hyper) -> Likelihood:
        link = SoftPower(math.exp(hyper["power"]))
        if self.is_count:
            return Likelihood(self.y, self.offset, link, NegativeBinomial(hyper["theta"]))
        family = Tweedie(1 + float(special.expit(hyper["tweedie"])))
        return Likelihood(self.y, self.offset, link, family, hyper["scale"])

    def precision(self, hyper: Hyper) -> Precision:
        """Of one field."""
        unit = self._unit_precision(math.exp(hyper["range"]), math.exp(hyper.get("stretch", 0)))
        log_determinant = unit.log_determinant - 2 * hyper["sd"] * len(self.matern.mesh)
        return Precision(unit.values * math.exp(-2 * hyper["sd"]), log_determinant)

    def penalty(self, hyper: Hyper) -> Floats:
        """Each coefficient's prior precision."""
        log_sd = [hyper[f"smooth {x}"] for x in range(self.smooth_of.max() + 1)]
        return np.exp(-2 * np.array([*log_sd, math.log(_FREE_SD)]))[self.smooth_of]

    def constant(self, hyper: Hyper) -> float:
        """The part of the negative log posterior that depends on the hyperparameters alone."""
        fields = self.fields * self.precision(hyper).log_determinant
        priors = sum(prior.cost(hyper[name]) for name, prior in self.priors.items())
        return priors - (fields + float(np.log(self.penalty(hyper)).sum())) / 2

    @cached_property
    def _unit_precision(self) -> Callable[[float, float], Precision]:
        return lru_cache(5)(self.matern.precision)
