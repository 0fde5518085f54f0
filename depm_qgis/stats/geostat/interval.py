"""A region's mean with an interval that holds for skewed values and uneven sampling."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.progress import Progress, silent
from .choice import Choice
from .region import Region, estimation_variance

# These were set on simulated surveys; benchmarks/coverage.py checks them on others.
SHAPE_DF = 30.0
"""What the uncertain shape of a fitted variogram costs, as degrees of freedom."""

LEAST_DF = 5.0
"""Fewer arise only when one huge value was sampled, and then the standard error is ample."""

LEAST_EFFECTIVE_N = 30.0
"""Intervals fall short where fewer places than this, in effect, carry the mean."""

STRETCH = ((10.0, 25.0), (2.0, 1.0))
"""Between these effective numbers, the factors on the log distance to the upper limit."""

FURTHEST_STRETCH = 5.0
"""An upper limit is not stretched beyond this multiple of the estimate."""

LEAST_TOW_CV = 0.5
"""One tow tells its tile's density no better than this, however smooth the fitted model."""


@dataclass(frozen=True)
class RegionalMean:
    """`stationary_se` is the textbook one. `effective_n` is (Σ w z)² / Σ (w z)²."""

    estimate: Estimate
    stationary_se: float
    effective_n: float

    @property
    def stationary_cv(self) -> float:
        return Estimate(self.estimate.value, self.stationary_se).cv

    def judged_by(self, kriged: RegionalMean) -> RegionalMean:
        """With the squared error to expect given the data: the kriged mean's, plus their gap².

        Weights that ignore the layout err over long distances, beyond any fitted variogram.
        """
        ours, best = self.estimate.value, kriged.estimate
        se = math.hypot(best.se, ours - best.value)
        low, high = min(best.low, ours), max(best.high, ours)
        return replace(self, estimate=Estimate(ours, se, low, high))


def regional_means(
    choice: Choice, weights: Floats, region: Region, drift: Floats, progress: Progress = silent
) -> list[RegionalMean]:
    """For each row of `weights`. `drift` holds the region's mean of each covariate.

    With the user's own sill, the variance is the textbook estimation variance. Weights that miss
    the mean of a covariate add the square of the bias that this causes.
    """
    sample, used = choice.kriging.sample, weights.any(axis=0)
    variances = estimation_variance(
        choice.kriging.variogram, sample.xy[used], weights[:, used], region, progress
    )
    if drift.size:
        variances += (weights @ sample.trend(sample.drift) - sample.trend(drift[None])) ** 2
    errors = None if choice.rescaled_by is None else choice.validation.standardised[used]
    values, area = sample.values[used], sample.area[used]
    return [
        weighted_mean(values, row[used], math.sqrt(variance), errors, area)
        for row, variance in zip(weights, variances, strict=True)
    ]


def effective_n(values: Floats, weights: Floats) -> float:
    """(Σ w z)² / Σ (w z)²: how many equal shares would make up the mean as these do."""
    parts = weights * values
    return (
        float(parts.sum() ** 2 / (parts @ parts)) if values.min() >= 0 < parts @ parts else math.inf
    )


def weighted_mean(
    values: Floats, weights: Floats, se: float, errors: Floats | None, area: Floats | None = None
) -> RegionalMean:
    """With standardised local `errors` the interval is ours, and without them the textbook's.

    `area` is what each value stands for, if that is not its weight.
    """
    value, count = float(weights @ values), effective_n(values, weights)
    if errors is not None and not values.any():
        estimate = Estimate.normal(0, 0)
    elif errors is None or not (weights * errors).any():
        estimate = _with_interval(values, value, se)
    else:
        estimate = _from_local_errors(
            values, weights, se, errors, weights if area is None else area
        )
    return RegionalMean(estimate, se, count if estimate.se > 0 else math.inf)


def _from_local_errors(
    values: Floats, weights: Floats, se: float, errors: Floats, area: Floats
) -> Estimate:
    value = float(weights @ values)
    if values.min() < 0 or value <= 0:
        return _with_interval(values, value, *map(float, _rescaled(weights, se, errors)))
    return Estimate(value, *map(float, skewed_interval(values, weights, se, errors, area)))


def _rescaled(weights: Floats, se: float, errors: Floats) -> tuple[Floats, Floats]:
    """The SE scaled by the standardised leave-one-out errors e, and its degrees of freedom.

    The error of the mean is nearly a sum of independent local errors, to which place i adds in
    proportion cᵢ = wᵢ² / Σ w². The factor Σ c e² is thus a sandwich estimator (White 1980), and
    its degrees of freedom are those of Satterthwaite (1946).
    """
    share, squares = weights**2 / (weights @ weights), errors**2
    factor = squares @ share
    scatter = (squares / factor[..., None] - 1) ** 2 @ share**2 / 2
    df = np.maximum(1 / (np.maximum(scatter, share @ share) + 1 / SHAPE_DF), LEAST_DF)
    return se * np.sqrt(factor), df


def skewed_interval(
    values: Floats, weights: Floats, se: float, errors: Floats, area: Floats
) -> tuple[Floats, Floats, Floats]:
    """The SE and the limits of a mean above zero, for one survey or for a row of each of many.

    A survey that misses the richest patches gets both a low mean and a low error, so the
    log-normal interval moves up with the skewness of Σ w e: by half of it, the part of Johnson's
    (1978) shift that the log scale has not made. Where few stations carry the mean, its upper
    limit is stretched too, by an empirical calibration.
    """
    value, eggs, terms = values @ weights, area * values, weights * errors
    rescaled, df = _rescaled(weights, se, errors)
    total = eggs.sum(axis=-1)
    rescaled = np.maximum(rescaled, LEAST_TOW_CV * value * eggs.max(axis=-1) / total)
    log_se, t = np.sqrt(np.log1p((rescaled / value) ** 2)), special.stdtrit(df, 0.975)
    squares = terms**2
    shift = np.maximum((squares * terms).sum(axis=-1) / squares.sum(axis=-1) ** 1.5, 0) / 2
    stretch = np.interp(total**2 / (eggs**2).sum(axis=-1), *STRETCH)
    reach = np.exp((shift + t) * log_se)
    reach = np.maximum(reach, np.minimum(reach**stretch, FURTHEST_STRETCH))
    return rescaled, value * np.exp((shift - t) * log_se), value * reach


def _with_interval(values: Floats, value: float, se: float, df: float = math.inf) -> Estimate:
    return (Estimate.lognormal if values.min() >= 0 else Estimate.normal)(value, se, df)
