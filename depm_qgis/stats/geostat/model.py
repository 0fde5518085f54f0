"""The variogram model that fitting, kriging and simulation share."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ...base.arrays import Floats
from ...base.errors import EngineError, InputError
from ...base.text import tr
from . import gstools_engine

MODELS = ("exponential", "spherical", "gaussian", "matern")
"""The built-in models. `gstools_engine.MODELS` lists those that need GSTools."""

SAME_POINT_KM = 1e-6
"""Points closer than this share the nugget: the gap is the rounding of their coordinates."""

USUAL_SMOOTHNESS = 1.5


@dataclass(frozen=True)
class Variogram:
    """γ(h) = nugget + partial sill × (1 − ρ(h / range)) for h > 0, and γ(0) = 0.

    `range_km` is the practical range along `bearing` (degrees clockwise from north): there ρ has
    fallen to exp(−3), or to 0 in the spherical model. Across it the range is `anisotropy` times
    as long. `smoothness` is the ν of the Matérn model, and is ignored by the others.
    """

    model: str
    nugget: float
    partial_sill: float
    range_km: float
    bearing: float = 0.0
    anisotropy: float = 1.0
    smoothness: float = USUAL_SMOOTHNESS

    def __post_init__(self) -> None:
        if self.model not in (*MODELS, *gstools_engine.MODELS):
            raise InputError(tr("There is no variogram model called “{name}”.", name=self.model))
        if not (0 <= self.nugget < math.inf and 0 <= self.partial_sill < math.inf):
            raise InputError(tr("The nugget and the partial sill must be zero or more."))
        if not 0 < self.range_km < math.inf:
            raise InputError(tr("The range must be above zero."))
        if not (0 < self.anisotropy <= 1 and math.isfinite(self.bearing)):
            raise InputError(
                tr(
                    "The anisotropy is the short range divided by the long range, so it must be "
                    "above 0 and at most 1. The bearing is that of the long range."
                )
            )
        if not 0.1 <= self.smoothness <= 10:
            raise InputError(tr("The smoothness of the Matérn model must be from 0.1 to 10."))

    @property
    def sill(self) -> float:
        return self.nugget + self.partial_sill

    @property
    def scale_km(self) -> float:
        """The distance parameter of the model's textbook form, which gstat calls its range."""
        if self.model == "matern":
            return self.range_km / _matern_reach(self.smoothness)
        return self.range_km / {"exponential": 3, "gaussian": math.sqrt(3)}.get(self.model, 1)

    def scaled(self, factor: float) -> Variogram:
        """The same shape with `factor` times the sill."""
        return replace(self, nugget=self.nugget * factor, partial_sill=self.partial_sill * factor)

    def in_ranges(self, xy_km: Floats) -> Floats:
        """Coordinates along and across the bearing, in which the range is 1 in every direction."""
        sin, cos = math.sin(math.radians(self.bearing)), math.cos(math.radians(self.bearing))
        axes = np.array([[sin, cos / self.anisotropy], [cos, -sin / self.anisotropy]])
        return xy_km @ (axes / self.range_km)

    def correlation(self, ranges: Floats) -> Floats:
        """ρ at distances measured in ranges. To spare memory, it may overwrite them."""
        if self.model == "exponential":
            ranges *= -3
            return np.exp(ranges, out=ranges)
        if self.model == "gaussian":
            # Capped, because exp is many times slower where it underflows.
            np.minimum(np.square(ranges, out=ranges), 50, out=ranges)
            ranges *= -3
            return np.exp(ranges, out=ranges)
        if self.model == "spherical":
            h = np.minimum(ranges, 1, out=ranges)
            return 1 + h * (0.5 * h * h - 1.5)
        if self.model == "matern":
            ranges *= _matern_reach(self.smoothness)
            return _matern(ranges, self.smoothness)
        return gstools_engine.correlation(self.model, ranges)

    def structured_covariance(self, dx_km: ArrayLike, dy_km: ArrayLike) -> Floats:
        """The covariance without the nugget, between points so far apart to the east and north."""
        (a, b), (c, d) = self.in_ranges(np.eye(2))
        dx, dy = np.asarray(dx_km, dtype=float), np.asarray(dy_km, dtype=float)
        ranges = np.sqrt((a * dx + c * dy) ** 2 + (b * dx + d * dy) ** 2)
        return self.partial_sill * self.correlation(np.atleast_1d(ranges)).reshape(ranges.shape)

    def covariance(self, dx_km: ArrayLike, dy_km: ArrayLike) -> Floats:
        """C(h) = sill − γ(h). The nugget counts only at h = 0."""
        same = np.square(dx_km) + np.square(dy_km) < SAME_POINT_KM**2
        return np.where(same, self.sill, self.structured_covariance(dx_km, dy_km))

    def semivariance(self, dx_km: ArrayLike, dy_km: ArrayLike) -> Floats:
        return self.sill - self.covariance(dx_km, dy_km)


def require_built_in(model: str) -> None:
    """Refuse, by name, a model that only GSTools has."""
    if model in gstools_engine.MODELS:
        raise EngineError(
            tr(
                "The built-in engine has no “{name}” model. Choose the GSTools engine, or "
                "another model.",
                name=model,
            )
        )


def _matern(t: Floats, smoothness: float) -> Floats:
    """2^(1−ν) t^ν K_ν(t) / Γ(ν) (Stein 1999), in closed form at the usual half-integers."""
    if smoothness == 0.5:
        return np.exp(-t)
    if smoothness == 1.5:
        return (1 + t) * np.exp(-t)
    if smoothness == 2.5:
        return (1 + t + t * t / 3) * np.exp(-t)
    away = np.maximum(t, 1e-20)
    rho = 2 * (away / 2) ** smoothness * special.kv(smoothness, away) / special.gamma(smoothness)
    return np.where(t > 0, np.minimum(rho, 1), 1.0)


@cache
def _matern_reach(smoothness: float) -> float:
    """The t at which the Matérn correlation is exp(−3)."""
    return optimize.brentq(
        lambda t: _matern(np.array(t), smoothness) - math.exp(-3), 0.01, 50, xtol=1e-14
    )


def model_labels() -> dict[str, str]:
    return {
        "exponential": tr("Exponential"),
        "spherical": tr("Spherical"),
        "gaussian": tr("Gaussian"),
        "matern": tr("Matérn"),
        "cubic": tr("Cubic (GSTools)"),
        "circular": tr("Circular (GSTools)"),
        "stable": tr("Stable (GSTools)"),
        "rational": tr("Rational quadratic (GSTools)"),
    }
