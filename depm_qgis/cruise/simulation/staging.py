"""Sharing a tow's eggs among the stages, and ageing them again, for many surveys at once."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import LONGEST_INCUBATION_H
from ...base.text import number, tr
from ...base.units import HOURS_PER_DAY
from ...eggs.ageing.cohorts import Cuts
from ...eggs.ageing.kernel import StageKernel
from ...eggs.incubation.species import Species

_STEP_C = 0.5
_SINCE_PEAK_H = np.arange(HOURS_PER_DAY) + 0.5


@dataclass(frozen=True, eq=False)
class Development:
    """What one egg spawned each night leaves in the water, at each of some places.

    `alive` and `egg_hours` are by `level` of temperature, hour since the peak, cohort and stage.
    """

    species: Species
    z: float
    level: Integers
    nominal_age_h: Floats
    alive: Floats
    egg_hours: Floats
    used: Mask

    @classmethod
    def of(cls, species: Species, z: float, temperature_c: Floats) -> Development:
        steps, level = np.unique(np.rint(temperature_c / _STEP_C), return_inverse=True)
        levels_c, cuts = _STEP_C * steps, Cuts()
        hatching = _hatching_age_h(species, levels_c)
        days = np.arange(-1, math.ceil(hatching.max() / HOURS_PER_DAY) + 1)
        age = _SINCE_PEAK_H[:, None] + HOURS_PER_DAY * days
        kernel = StageKernel.of(species, np.tile(age, (len(steps), 1)), levels_c.repeat(len(age)))
        alive, hours = (x.reshape(len(steps), *age.shape, -1) for x in kernel.survivors(z))
        used = (age >= cuts.youngest_h) & (age < cuts.hatching_share * hatching[:, None, None])
        return cls(species, z, level, age, alive, hours, used)

    @property
    def days_in_the_water(self) -> Floats:
        """At each place: the eggs present, on average over the day, for each egg spawned a day."""
        return self.alive.sum(axis=(2, 3)).mean(axis=1)[self.level]

    def tows(self, places: Integers, hour: Floats) -> Tows:
        """Tows at these hours of the local clock."""
        since = np.floor(hour - self.species.known_peak.hour).astype(int) % len(_SINCE_PEAK_H)
        kind = self.level[places], since
        present = self.alive.sum(axis=(2, 3))
        of_usual = (present / present.mean(axis=1, keepdims=True))[kind]
        ageing = self.alive[kind], self.egg_hours[kind], self.nominal_age_h[since], self.used[kind]
        return Tows(*ageing, of_usual)


@dataclass(frozen=True, eq=False)
class Tows:
    """Arrays are by tow, cohort and stage. `of_usual` is the eggs then present over the day's mean.

    Counts are by tow, survey, and stage or cohort.
    """

    alive: Floats
    egg_hours: Floats
    nominal_age_h: Floats
    used: Mask
    of_usual: Floats

    @property
    def shares(self) -> Floats:
        """Each cohort's expected share of its tow."""
        return self.alive.sum(axis=2) / self.alive.sum(axis=(1, 2))[:, None]

    def staged(self, eggs: Integers, cohort_cv: float, rng: np.random.Generator) -> Integers:
        """The stages of so many eggs, where each night's spawning varies by a gamma factor.

        The total is given, and an egg is likelier to come from a large night. So one cohort, drawn
        by its share, gets the size-biased factor, which keeps every cohort's mean exact.
        """
        shape, cohorts = (*eggs.shape, self.used.shape[1]), np.arange(self.used.shape[1])
        nights = rng.standard_gamma(max(cohort_cv, 0.01) ** -2, shape)
        drawn = (rng.random((*eggs.shape, 1)) > self.shares.cumsum(axis=1)[:, None]).sum(axis=2)
        nights += (drawn[..., None] == cohorts) * rng.standard_exponential((*eggs.shape, 1))
        present = (nights @ self.alive)[eggs > 0]
        stages = np.zeros((*eggs.shape, self.alive.shape[2]), dtype=np.int64)
        stages[eggs > 0] = rng.multinomial(eggs[eggs > 0], present / present.sum(axis=1)[:, None])
        return stages

    def aged(self, stages: Floats | Integers) -> tuple[Floats, Floats]:
        """Each cohort's eggs and their mean age in hours, by the multinomial rule."""
        scale = stages / np.maximum(self.alive.sum(axis=1), 1e-280)[:, None]
        eggs, hours = (scale @ x.swapaxes(1, 2) for x in (self.alive, self.egg_hours))
        age = np.where(eggs > 1e-3, hours / np.maximum(eggs, 1e-3), self.nominal_age_h[:, None])
        return eggs, age


def _hatching_age_h(species: Species, temperature_c: Floats) -> Floats:
    if species.multinomial is None:
        raise InputError(
            tr(
                "The incubation model “{name}” has no multinomial model, which simulating stages "
                "needs. Fit it again with one (MULTINOMIAL).",
                name=species.name,
            )
        )
    develops = species.multinomial.pace(temperature_c) > 0
    hatching = species.hatching_age_h(np.where(develops, temperature_c, np.nan))
    if (impossible := ~((hatching > 0) & (hatching <= LONGEST_INCUBATION_H))).any():
        raise InputError(
            tr(
                "Eggs do not develop at {temperature} °C in the incubation model “{name}”. Check "
                "the temperature and the species.",
                temperature=number(float(temperature_c[impossible][0])),
                name=species.name,
            )
        )
    return hatching
