"""Z from comparing each tow's cohorts with one another, so that patches cannot pass for age.

Cold water holds more cohorts than warm, and night tows younger ones than day tows. If eggs are
denser in either, a curve through all tows takes that for mortality. Giving every tow a P0 of its
own removes it: this is the conditional Poisson likelihood (Hausman, Hall and Griliches 1984).
"""

from __future__ import annotations

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from .decay import LARGEST_Z, Counts, Decay, Exposure, Mortality, unsupported_z


def fit_within_tows(counts: Counts, exposure: Exposure, mortality: Mortality) -> Decay:
    """Z from the ages within tows; P0 as the weighted mean of eggs / exposure over the tows."""
    z, z_influence, z_sd = _mortality(counts, exposure, mortality)
    exposed, age = exposure(z)
    whole = _per_tow(counts, exposed)
    share = exposed / whole
    weight = counts.weight / (counts.weight @ share)
    parts = weight * counts.eggs / whole
    p0, by_z = float(parts.sum()), parts @ _per_tow(counts, share * age) / parts.sum()
    influence = np.column_stack([parts / p0 - weight * share + by_z * z_influence, z_influence])
    outside = z_sd**2 * np.outer([by_z, 1], [by_z, 1])
    by_tow = counts.by_tow(influence)
    return Decay(p0, z, counts, exposure, by_tow.T @ by_tow + outside, influence, outside)


def _per_tow(counts: Counts, values: Floats) -> Floats:
    """On each row, the sum over its tow."""
    return np.maximum(np.bincount(counts.tow, values)[counts.tow], 1e-200)


def _mortality(
    counts: Counts, exposure: Exposure, mortality: Mortality
) -> tuple[float, Floats, float]:
    """Z, each row's influence on it, and the SD that a given Z adds."""
    if mortality.is_fixed:
        return mortality.z or 0.0, np.zeros(len(counts.tow)), mortality.sd

    def scores(z: float) -> Floats:
        exposed, age = exposure(z)
        expected_age = np.bincount(counts.tow, exposed * age)[counts.tow] / _per_tow(
            counts, exposed
        )
        return counts.weight * counts.eggs * (expected_age - age)

    noise = 1e-9 * counts.weight @ counts.eggs
    if not (scores(-LARGEST_Z).sum() > noise and scores(LARGEST_Z).sum() < -noise):
        raise unsupported_z()
    z = optimize.brentq(lambda z: scores(z).sum(), -LARGEST_Z, LARGEST_Z, xtol=1e-8)
    information = float(np.sum(scores(z - 1e-3) - scores(z + 1e-3))) / 2e-3
    influence = scores(z) / information
    if mortality.z is None:
        return z, influence, 0.0
    variance = max(float(np.sum(np.bincount(counts.tow, influence) ** 2)), 1 / information)
    trust = 1 / (1 + variance * mortality.precision)
    z = trust * z + (1 - trust) * mortality.z
    return z, trust * influence, (1 - trust) * mortality.sd
