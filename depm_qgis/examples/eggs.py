"""Simulated tows through a sea whose egg production and mortality are known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.units import HOURS_PER_DAY
from ..eggs.incubation.species import Species

_NIGHTS = np.arange(-1, 6)
"""Tonight's spawning and that of the nights before, back to beyond any hatching age."""


@dataclass(frozen=True)
class Spawning:
    """Eggs are laid around the species' peak each night, die at `z_per_day`, and hatch.

    Each night's eggs at a station vary about their mean by a gamma factor of shape `evenness`,
    since one night's schools do not spawn where the last night's did.
    """

    species: Species
    z_per_day: float
    evenness: float

    def tow(
        self, rng: np.random.Generator, laid: Floats, temperature_c: Floats, hour: Floats
    ) -> Integers:
        """Counts by stage, where `laid` eggs a day are spawned in each tow's own area."""
        peak = self.species.known_peak
        nightly = laid[:, None] * rng.gamma(
            self.evenness, 1 / self.evenness, (len(laid), len(_NIGHTS))
        )
        mean_age_h = (hour[:, None] - peak.hour) % HOURS_PER_DAY + HOURS_PER_DAY * _NIGHTS
        deviates = np.linspace(-4, 4, 33)
        shares = np.exp(-(deviates**2) / 2) / np.exp(-(deviates**2) / 2).sum()
        alive = self._alive(
            mean_age_h[..., None] + peak.sd_h * deviates, temperature_c[:, None, None]
        )
        return rng.poisson(np.einsum("tn,d,tnds->ts", nightly, shares, alive))

    def days_in_the_water(self, temperature_c: Floats) -> Floats:
        """Eggs present for each egg laid a day, as a mean over the hours of the day."""
        step_h, temperatures = 0.25, np.linspace(temperature_c.min(), temperature_c.max(), 50)
        age_h = np.arange(step_h / 2, HOURS_PER_DAY * _NIGHTS.max(), step_h)
        days = self._alive(age_h, temperatures[:, None]).sum(axis=(1, 2)) * step_h / HOURS_PER_DAY
        return np.interp(temperature_c, temperatures, days)

    def _alive(self, age_h: Floats, temperature_c: Floats) -> Floats:
        """The chance that an egg of this age is laid, alive and in each stage."""
        surviving = (age_h > 0) * np.exp(-self.z_per_day * age_h / HOURS_PER_DAY)
        stages = self.species.stage_probabilities(np.maximum(age_h, 0), temperature_c)
        return surviving[..., None] * stages
