"""Errors of the yearly curves that allow for what the model leaves out.

The model has one σ all through the season, while in real samples the spread grows with the index:
its errors are too small just where the peak is. It also takes the spread between years as known,
though from a few years that often comes out as zero.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from .curve import with_jacobian
from .daily import DailyMeans
from .hierarchy import CurveFit, large_changes


def widened_errors(data: DailyMeans, fit: CurveFit) -> Floats:
    """Each year's four standard errors by the sandwich formula, and never below the model's.

    The variance τ² between m years is taken one standard error above its estimate. That error is
    √(2/(m − 1)) (τ² + v), where v is the variance of a typical year's estimate on its own.
    """
    values, jacobian = with_jacobian(fit.yearly, data.days, fit.shape)
    weighted = jacobian * replace(data, likeness=fit.likeness).weights[..., None]
    information = np.swapaxes(weighted, 1, 2) @ jacobian

    def bread(between: Floats) -> Floats:
        return np.linalg.inv(information + np.diag(fit.sigma**2 / between))

    loose, years = large_changes(data, fit.common) ** 2, len(data.years)
    leverage = np.sum(weighted @ bread(fit.sd**2 if years > 1 else loose) * jacobian, axis=-1)
    noise = _daily_variances(data, values, leverage)[..., None]

    def variance(between: Floats) -> Floats:
        inverse = bread(between)
        from_samples = np.sum((weighted @ inverse) ** 2 * noise, axis=1)
        return from_samples + inverse**2 @ (fit.sigma**4 / between)

    found = variance(loose)
    if years > 1:
        error = math.sqrt(2 / (years - 1)) * (fit.sd**2 + np.median(found, axis=0))
        found = variance(fit.sd**2 + error)
    return np.maximum(np.sqrt(found), fit.yearly_se)


def _daily_variances(data: DailyMeans, fitted: Floats, leverage: Floats) -> Floats:
    """From the residuals, as (a + b f²)/n between fish and c + d f² between days."""
    sampled, counts = data.counts > 0, np.maximum(data.counts, 1)
    squares = ((data.means - fitted) ** 2 / np.maximum(1 - leverage, 0.1) ** 2)[sampled]
    relative = (fitted / fitted.max()) ** 2
    terms = np.stack([1 / counts, relative / counts, np.ones(counts.shape), relative], axis=-1)
    scale = float(squares.mean()) or 1.0
    return (
        scale * terms @ optimize.lsq_linear(terms[sampled], squares / scale, (0, np.inf), "bvls").x
    )
