"""How many eggs of each stage a night's spawning leaves at the time of a tow."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.progress import Progress, blocks, silent
from ...base.units import HOURS_PER_DAY
from ..incubation.species import Species

STEP_H = 0.1
_REACH_SD = 6.0
_TERMS = 10


@dataclass(frozen=True, eq=False)
class StageKernel:
    """f(Z) = ∫ Normal(a; A, SD) exp(−Z a) p(stage | a, T) da over a > 0 (Claramunt 2007, Eq. 9).

    There is one integral for each tow, cohort and stage. They are kept as their moments about the
    cohort's nominal age A, so that a new Z costs a short power series instead of a new integral.
    """

    nominal_age_h: Floats
    sd_h: float
    moments: Floats

    @classmethod
    def of(
        cls,
        species: Species,
        nominal_age_h: Floats,
        temperature_c: Floats,
        progress: Progress = silent,
    ) -> StageKernel:
        """`nominal_age_h` has a row for each tow and a column for each cohort."""
        sd = species.known_peak.sd_h
        steps = math.ceil(_REACH_SD * sd / STEP_H)
        offset = STEP_H * np.arange(-steps, steps + 1)
        spawned = np.exp(-0.5 * (offset / sd) ** 2)
        powers = (offset / sd)[:, None] ** np.arange(_TERMS + 1) * (spawned / spawned.sum())[
            :, None
        ]
        moments = np.empty((*nominal_age_h.shape, species.stages, _TERMS + 1))
        block = 30_000 // (nominal_age_h.shape[1] * len(offset))
        for tows in blocks(len(nominal_age_h), block, progress):
            age = nominal_age_h[tows, :, None] + offset
            laid = np.clip(age / STEP_H + 0.5, 0, 1)
            stages = species.stage_probabilities(age, temperature_c[tows, None, None])
            moments[tows] = np.moveaxis((np.moveaxis(stages, -1, 0) * laid) @ powers, 0, 2)
        return cls(nominal_age_h, sd, moments)

    def survivors(self, z: float) -> tuple[Floats, Floats]:
        """f(Z) for Z per day, and the same integral of the age in hours."""
        rate = z / HOURS_PER_DAY
        order = np.arange(_TERMS)
        # The series is good to 3e-4 as far as Z × SD = 1, far beyond any real mortality.
        series = (-np.clip(rate * self.sd_h, -1, 1)) ** order / special.factorial(order)
        both = np.column_stack([np.append(series, 0), np.append(0, series)])
        sums = (self.moments.reshape(-1, _TERMS + 1) @ both).reshape(*self.moments.shape[:-1], 2)
        age = self.nominal_age_h[..., None]
        alive = np.exp(-rate * age)
        eggs = np.maximum(sums[..., 0], 0) * alive
        return eggs, eggs * age + self.sd_h * sums[..., 1] * alive
