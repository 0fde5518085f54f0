"""Fitting a model to semivariances by weighted least squares."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.text import tr
from .empirical import Lags
from .model import USUAL_SMOOTHNESS, Variogram

LEAST_LAGS = 3
_LEAST_RISING_LAGS = 5
LEAST_ANISOTROPY = 0.1
Bounds = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class FixedParameters:
    """The parameters that the user fixes. Those that are None are estimated."""

    nugget: float | None = None
    partial_sill: float | None = None
    range_km: float | None = None
    bearing: float | None = None
    anisotropy: float | None = None
    smoothness: float = USUAL_SMOOTHNESS

    def __post_init__(self) -> None:
        self.apply(Variogram("exponential", 1, 1, 1))  # Refuses what no variogram can have.
        if self.nugget == 0 and self.partial_sill == 0:
            raise InputError(
                tr(
                    "The nugget and the partial sill cannot both be zero. Leave them empty to "
                    "have them estimated."
                )
            )

    def apply(self, variogram: Variogram) -> Variogram:
        return replace(variogram, **{k: v for k, v in vars(self).items() if v is not None})

    @property
    def sets_scale(self) -> bool:
        """Whether the height of the variogram is the user's, and may not be rescaled."""
        return bool(self.nugget or self.partial_sill)

    @property
    def asks_anisotropy(self) -> bool:
        return self.bearing is not None if self.anisotropy is None else self.anisotropy < 1

    @property
    def is_complete(self) -> bool:
        """Whether nothing is left to fit."""
        shape = (self.bearing, self.anisotropy) if self.asks_anisotropy else ()
        return None not in (self.nugget, self.partial_sill, self.range_km, *shape)


def misfit(variogram: Variogram, lags: Lags) -> float:
    """Σ N(h) (γ̂(h) / γ(h) − 1)², the criterion of Cressie (1985)."""
    return float(np.sum(_residuals(variogram, lags) ** 2))


def fit_variogram(
    lags: Lags,
    model: str,
    fixed: FixedParameters = FixedParameters(),  # noqa: B008 (it is frozen)
    ranges_km: tuple[float, float] | None = None,
) -> Variogram:
    """The model with the least `misfit`. Lags in several directions give an anisotropic one.

    A free range keeps within `ranges_km`, or else from the first lag to three times the last.
    """
    if len(lags) < LEAST_LAGS or not lags.semivariance.any():
        raise FitError(
            tr(
                "Too few pairs of stations differ to fit a variogram with the “{name}” "
                "estimator. Try the classical estimator or a longer variogram, or give the "
                "nugget, partial sill and range.",
                name=lags.estimator,
            )
        )
    # Free of units and of rounding noise, so that rescaled values lead to the very same fit.
    unit = float(np.average(lags.semivariance, weights=lags.pairs))
    distance, semivariance = np.round(lags.distance_km, 6), np.round(lags.semivariance / unit, 9)
    lags = replace(lags, axis=np.round(lags.axis, 5), distance_km=distance)
    lags = replace(lags, semivariance=semivariance)
    heights = {k: v / unit for k in ("nugget", "partial_sill") if (v := getattr(fixed, k))}
    in_units = replace(fixed, **heights)
    bounds = _bounds(lags, fixed, ranges_km)
    fitted = _polished(_best_on_a_grid(lags, model, in_units, bounds), lags, bounds)
    return fixed.apply(replace(fitted.scaled(unit), bearing=fitted.bearing % 180))


def rising_lags(sectors: Lags, overall: Lags, fixed: FixedParameters) -> Lags:
    """The lags by direction over which the variogram rises, to fit an anisotropic model to.

    Far lags have most of the pairs. Their level differs by direction wherever eggs follow the
    coast, and a fit to them would take that for a long range, and ignore the rise.
    """
    if fixed.range_km is not None or len(overall) <= _LEAST_RISING_LAGS:
        return sectors
    range_km = fit_variogram(overall, "spherical").range_km
    reach_km = max(2 * range_km, overall.distance_km[_LEAST_RISING_LAGS])
    return sectors.take(sectors.distance_km <= reach_km)


def _residuals(variogram: Variogram, lags: Lags) -> Floats:
    expected = variogram.nugget + variogram.partial_sill * _rise(variogram, lags)
    return np.sqrt(lags.pairs) * (lags.semivariance / np.maximum(expected, 1e-100) - 1)


def _rise(variogram: Variogram, lags: Lags, longer: Floats | float = 1.0) -> Floats:
    """1 − ρ at each lag, were the range so many times `longer`."""
    ranges = np.hypot(*variogram.in_ranges(lags.gaps_km).T) / longer
    return np.maximum(1 - variogram.correlation(ranges), 1e-12)


def _bounds(lags: Lags, fixed: FixedParameters, ranges_km: tuple[float, float] | None) -> Bounds:
    """Of the free parameters. A range below the first lag could not be told from a nugget."""
    first, last = float(lags.distance_km.min()), float(lags.distance_km.max())
    shortest, longest = ranges_km or (first, 3 * last)
    longest = min(longest, 3 * last)
    ranges = min(max(shortest, first), longest / 2), longest
    bounds: Bounds = {"nugget": (1e-4, 1e3), "partial_sill": (0, 1e3), "range_km": ranges}
    if np.isfinite(lags.direction).all():
        bounds |= {"bearing": (-180, 360), "anisotropy": (LEAST_ANISOTROPY, 1)}
    return {name: limits for name, limits in bounds.items() if getattr(fixed, name) is None}


def _best_on_a_grid(lags: Lags, model: str, fixed: FixedParameters, bounds: Bounds) -> Variogram:
    """A start near the lowest of the criterion's minima. For each shape the best sill is known."""
    ranges = np.geomspace(*bounds.get("range_km", (1, 1)), 12 if "range_km" in bounds else 1)
    bearings = range(0, 180, 30) if "bearing" in bounds else (0,)
    ratios = (0.25, 0.6) if "anisotropy" in bounds else (1,)
    shares = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9])[:, None, None, None]
    shapes = [
        fixed.apply(Variogram(model, 0, 1, float(ranges[0]), bearing, ratio))
        for bearing, ratio in itertools.product(bearings, ratios)
    ]
    # The axes are the nugget's share, the range, the shape and the lag.
    longer = ranges[:, None] / ranges[0]
    rise = np.stack([_rise(shape, lags, longer) for shape in shapes], axis=1)
    ratio_to_shape = lags.semivariance / (shares + (1 - shares) * rise)
    sill = (ratio_to_shape**2 @ lags.pairs / (ratio_to_shape @ lags.pairs))[..., None]
    nugget = sill * shares if fixed.nugget is None else np.full_like(sill, fixed.nugget)
    rest = sill * (1 - shares)
    rest = rest if fixed.partial_sill is None else np.full_like(sill, fixed.partial_sill)
    misfits = (lags.semivariance / (nugget + rest * rise) - 1) ** 2 @ lags.pairs
    best = np.unravel_index(misfits.argmin(), misfits.shape)
    shape = shapes[best[2]]
    return replace(
        shape,
        nugget=nugget[best].item(),
        partial_sill=rest[best].item(),
        range_km=shape.range_km * longer[best[1]].item(),
    )


def _polished(start: Variogram, lags: Lags, bounds: Bounds) -> Variogram:
    if not bounds:
        return start

    def variogram(values: Floats) -> Variogram:
        return replace(start, **dict(zip(bounds, values.tolist(), strict=True)))

    low, high = np.transpose(list(bounds.values()))
    typical = {"range_km": start.range_km, "bearing": math.degrees(1)}
    solution = optimize.least_squares(
        lambda values: _residuals(variogram(values), lags),
        np.clip([getattr(start, name) for name in bounds], low, high),
        lambda values: _slopes(variogram(values), lags, bounds),
        bounds=(low, high),
        x_scale=[typical.get(name, 1) for name in bounds],
        ftol=1e-7,
        max_nfev=60,
    )
    return variogram(solution.x)


def _slopes(variogram: Variogram, lags: Lags, names: Iterable[str]) -> Floats:
    """Of the residuals. γ is linear in the two heights, so only its shape needs differences."""
    rise = _rise(variogram, lags)

    def slope(name: str) -> Floats:
        if name in ("nugget", "partial_sill"):
            return np.ones(len(rise)) if name == "nugget" else rise
        value = getattr(variogram, name)
        step = 1e-7 * (180 if name == "bearing" else value)  # Down, since the anisotropy may be 1.
        lower = _rise(replace(variogram, **{name: value - step}), lags)
        return variogram.partial_sill * (rise - lower) / step

    expected = np.maximum(variogram.nugget + variogram.partial_sill * rise, 1e-100)
    by_expected = -np.sqrt(lags.pairs) * lags.semivariance / expected**2
    return by_expected[:, None] * np.column_stack([slope(name) for name in names])
