"""What a past survey's stages say of mortality, and of how one night differs from the next."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.text import tr
from ...eggs.ageing.tows import StagedEggs
from ...eggs.production.aged_eggs import age_eggs
from .staging import Development, Tows

LARGEST_COHORT_CV = 3.0
FEWEST_TOWS = 20
_TRIED_CVS = np.array([0, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, LARGEST_COHORT_CV])
_SIMULATED_TOWS = 10_000


def fit_spawning(past: StagedEggs, density: Floats) -> tuple[float, float, float]:
    """Z per day, the CV between the nights at a station, and the m² whose eggs a tow has staged.

    That CV is the one at which the survey's own tows, staged again by simulation, have cohorts as
    uneven as they had. It thus allows for the noise of counting and of ageing.
    """
    count = past.count * (density > 0)
    past = replace(
        past, count=count, effort_m2=np.divide(count, density, out=1 + count, where=count > 0)
    )
    rows = np.flatnonzero(past.aged & (count >= 2))
    if len(rows) < FEWEST_TOWS:
        raise FitError(
            tr("Under {count} tows hold two or more eggs that can be aged.", count=FEWEST_TOWS)
        )
    z, rng = age_eggs(past).z, np.random.default_rng(0)
    development = Development.of(past.species, z, past.temperature_c[rows])
    tows = development.tows(np.arange(len(rows)), past.hour[rows])
    eggs = np.tile(np.rint(past.count[rows, None]).astype(int), 1 + _SIMULATED_TOWS // len(rows))
    simulated = [_unevenness(tows, tows.staged(eggs, cv, rng)) for cv in _TRIED_CVS.tolist()]
    observed = _unevenness(tows, past.eggs[rows, None])
    cv = float(np.interp(observed, np.maximum.accumulate(simulated), _TRIED_CVS))
    return z, cv, float(np.median(past.effort_m2[rows]))


def _unevenness(tows: Tows, stages: Floats | Integers) -> float:
    """The mean squared gap between the cohorts' shares and those expected, most of rich tows."""
    eggs = tows.aged(stages)[0]
    total = stages.sum(axis=2, keepdims=True)
    return float(np.mean((eggs / total - tows.shares[:, None]) ** 2 * total / (total + 10)))
