"""The part of the Tweedie density that has no closed form."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..base.arrays import Floats
from .newton import Quadratic

_TERMS_EACH_SIDE = 27


def log_series(y: Floats, power: float, log_scale: Floats) -> Quadratic:
    """Σ ln a(y, φ, p) over positive `y`, with its derivatives by (p, ln φ).

    The density is a Poisson mixture of gamma densities of shape jα, α = (2−p)/(p−1), so that
    a = (1/y) Σ_j z^j / (j! Γ(jα)) with z = (y/(p−1))^α / ((2−p) φ^(1+α)) (Dunn and Smyth 2005).
    The terms form a bell; where it is wide, every few terms stand for their neighbours.
    """
    above, below = power - 1, 2 - power
    alpha, alpha1, alpha2 = below / above, -1 / above**2, 2 / above**3
    peak = y**below / (np.exp(log_scale) * below)
    stride = np.ceil(np.sqrt(peak * above) / 3)
    first = np.maximum(np.round(peak) - _TERMS_EACH_SIDE * stride, 1)
    j = first[:, None] + stride[:, None] * np.arange(2 * _TERMS_EACH_SIDE + 1)
    # Most rows share their j, and the gamma functions are most of the work.
    distinct, where = np.unique(j, return_inverse=True)
    where, gamma_shape = where.reshape(j.shape), distinct * alpha
    log_gammas = (special.gammaln(distinct + 1) + special.gammaln(gamma_shape))[where]
    digamma, trigamma = special.digamma(gamma_shape)[where], special.zeta(2, gamma_shape)[where]

    base = (np.log(y / above) - log_scale)[:, None]
    log_terms = j * (alpha * base - np.log(below) - log_scale[:, None]) - log_gammas
    log_sum = special.logsumexp(log_terms, axis=1)
    share = np.exp(log_terms - log_sum[:, None])

    by_power = j * (alpha1 * (base - digamma) - alpha / above + 1 / below)
    by_power2 = j * (
        alpha2 * (base - digamma) - 2 * alpha1 / above + alpha / above**2 + 1 / below**2
    )
    by_power2 -= (j * alpha1) ** 2 * trigamma
    slopes = np.stack([by_power, -j * (1 + alpha)])
    mean_slopes = np.sum(share * slopes, axis=2)
    spread = ((slopes - mean_slopes[..., None]) * np.sqrt(share)).reshape(2, -1)
    mixed = -alpha1 * np.sum(share * j)
    hessian = spread @ spread.T + [[np.sum(share * by_power2), mixed], [mixed, 0]]
    return Quadratic(float(np.sum(log_sum + np.log(stride / y))), mean_slopes.sum(axis=1), hessian)
