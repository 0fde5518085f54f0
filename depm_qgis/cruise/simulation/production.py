"""The daily egg production that the default analysis finds, for many simulated surveys at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ...eggs.production.decay import LARGEST_Z
from .sampling import SimulatedCruise
from .staging import Development

_MOST_PASSES, _SETTLED = 40, 2e-3
_FIXED = 1e12
"""The precision of a prior that leaves Z no freedom."""


@dataclass(frozen=True, eq=False)
class Spawning:
    """How eggs are spawned, develop at each cell, and are caught in tows of `tow_m2`.

    With `z_sd` the analysis has a prior Z, which is off the truth by that SD; at 0 Z is known.
    """

    development: Development
    cohort_cv: float
    tow_m2: float
    z_sd: float | None = None

    def __post_init__(self) -> None:
        if not self.tow_m2 > 0:
            raise InputError(tr("The area that a tow samples must be above zero, or left empty."))

    def survey(
        self, cruise: SimulatedCruise, density: Floats, hours: Floats, rng: np.random.Generator
    ) -> dict[str, Floats]:
        """Stage, age and fit the catches of each survey, which have a row of `density`."""
        tows = self.development.tows(cruise.cells, hours)
        expected = np.minimum(density.T * self.tow_m2 * tows.of_usual[:, None], 1e15)
        caught = (expected + rng.random(expected.shape)).astype(np.int64)
        eggs, age_h = tows.aged(tows.staged(caught, self.cohort_cv, rng))
        area = cruise.estimators.tiles[:, None] * enclosed(caught > 0, cruise.plan.layout.transect)
        tow, cohort = np.nonzero(tows.used)
        if self.z_sd is None:
            prior, precision = np.zeros((2, len(density)))
        else:
            prior = np.maximum(rng.normal(self.development.z, self.z_sd, len(density)), 0)
            precision = np.full(len(density), 1 / (self.z_sd**2 + 1 / _FIXED))
        too_few = (np.count_nonzero(caught, axis=0) < 3) & (precision == 0)
        p0, z, failed = fit_curves(
            eggs[tow, :, cohort],
            age_h[tow, :, cohort] / HOURS_PER_DAY,
            area[tow],
            prior,
            np.where(too_few, _FIXED, precision),
        )
        production = p0 / self.tow_m2 * area.sum(axis=0)
        return {"production": production, "z": z, "z_failed": failed | too_few}


def enclosed(has_eggs: Mask, transect: Integers) -> Mask:
    """The stations from the first with eggs to the last on each transect, in each column."""
    index, starts = np.arange(len(transect))[:, None], np.flatnonzero(np.diff(transect, prepend=-1))
    first = np.minimum.reduceat(np.where(has_eggs, index, len(transect)), starts)
    last = np.maximum.reduceat(np.where(has_eggs, index, -1), starts)
    return (first[transect] <= index) & (index <= last[transect])


def fit_curves(
    eggs: Floats, age_days: Floats, weight: Floats, prior: Floats, precision: Floats
) -> tuple[Floats, Floats, Mask]:
    """P0 and Z of a negative binomial GLM through each column of cohorts, and where Z failed.

    There Z is fixed at 0, as the analysis advises. Newton's steps alternate with steps of the
    shape θ towards its maximum likelihood, and columns drop out as they settle.
    """
    count = eggs.shape[1]
    p0, z, theta, failed = np.zeros(count), prior.copy(), np.ones(count), np.zeros(count, bool)
    left = np.flatnonzero((eggs * (weight > 0)).sum(axis=0) >= 0.01)
    y, t, w = (np.ascontiguousarray(x.T[left]) for x in (eggs, age_days, weight))
    w *= (np.count_nonzero(w, axis=1) / w.sum(axis=1))[:, None]
    p0[left] = _dot(w, y) / _dot(w, np.exp(-z[left, None] * t))
    for _ in range(_MOST_PASSES):
        if not len(left):
            break
        shape, mean = theta[left, None], p0[left, None] * np.exp(-z[left, None] * t)
        excess = (y - mean) / (mean + shape)
        score, bend = w * shape * excess, w * shape * (1 + excess) * mean / (mean + shape)
        stiffness = np.where(failed[left], _FIXED, precision[left])
        by_level, by_z = score.sum(axis=1), stiffness * (prior - z)[left] - _dot(score, t)
        a, b, c = bend.sum(axis=1), _dot(bend, t), _dot(bend * t, t) + stiffness
        singular = a * c - b**2 <= 1e-9 * a * c
        steps = np.array([c * by_level + b * by_z, b * by_level + a * by_z])
        steps /= np.where(singular, np.inf, a * c - b**2)
        size = np.abs(steps).max(axis=0)
        steps /= np.maximum(size, 1)
        p0[left] *= np.exp(steps[0])
        z[left] += steps[1]
        gain = _dot(w, special.digamma(y + shape) - special.digamma(shape))
        gain /= _dot(w, np.log1p(mean / shape) + excess)
        theta[left] = np.clip(theta[left] * np.clip(gain**2.5, 1 / 3, 3), 1e-3, 1e3)
        lost = (singular | (np.abs(z[left]) > LARGEST_Z)) & (stiffness == 0)
        failed[left[lost]], z[left[lost]] = True, 0
        p0[left[lost]] = _dot(w[lost], y[lost]) / w[lost].sum(axis=1)
        if not (moving := lost | (np.maximum(size, np.abs(gain - 1)) > _SETTLED)).all():
            left, y, t, w = (x[moving] for x in (left, y, t, w))
    return p0, z, failed


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)
