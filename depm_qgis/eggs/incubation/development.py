"""How eggs develop with age and temperature (Claramunt et al. 2007, Eqs. 6-10).

Stages are numbered from 1. Methods that take temperatures add a last axis with one entry a stage.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ...base.arrays import Floats, Integers
from ...io.eggs.experiment import Experiment


@dataclass(frozen=True)
class LoCurve:
    """hours = a · exp(−(b T + c s)) · s^d for stage s (Lo 1985). Also serves for the SD of age."""

    a: float
    b: float
    c: float
    d: float

    def hours(self, stage: ArrayLike, temperature_c: ArrayLike) -> Floats:
        stage = np.asarray(stage, dtype=float)
        rate = self.b * np.asarray(temperature_c) + self.c * stage
        return self.a * np.exp(-rate) * stage**self.d


@dataclass(frozen=True)
class StageCurve:
    """The mean age of one stage: hours = a · exp(−b T)."""

    stage: int
    a: float
    b: float

    def hours(self, temperature_c: ArrayLike) -> Floats:
        return self.a * np.exp(-self.b * np.asarray(temperature_c))


@dataclass(frozen=True)
class Multinomial:
    """The continuation-ratio model: P(stage ≥ s | stage ≥ s − 1) = logistic(threshold_s + u).

    u = age·a + temperature·T + interaction·a·T is how far an egg of a hours has come.
    `thresholds` run from stage 2 to hatching. `simulated` marks a fit to simulated incubation.
    """

    age: float
    temperature: float
    interaction: float
    thresholds: tuple[float, ...]
    simulated: bool = False

    def pace(self, temperature_c: ArrayLike) -> Floats:
        """du/da. Where it is not above zero, the model has eggs grow younger."""
        return self.age + self.interaction * np.asarray(temperature_c, dtype=float)

    def probabilities(self, age_h: ArrayLike, temperature_c: ArrayLike) -> Floats:
        """p(stage | age, T). What the stages lack of 1 has hatched."""
        age_h, temperature_c = np.asarray(age_h), np.asarray(temperature_c)
        u = self.pace(temperature_c) * age_h + self.temperature * temperature_c
        by_stage, reached = np.empty((len(self.thresholds), *u.shape)), np.ones_like(u)
        for stage, threshold in enumerate(self.thresholds):
            odds = np.exp(np.clip(u + threshold, -300, 300))
            by_stage[stage] = reached / (1 + odds)
            reached = by_stage[stage] * odds
        return np.moveaxis(by_stage, 0, -1)

    def hatching_age_h(self, temperature_c: ArrayLike) -> Floats:
        """The age at which half of the eggs have hatched."""
        thresholds = np.array(self.thresholds)
        u = optimize.brentq(
            lambda u: special.log_expit(thresholds + u).sum() + np.log(2),
            -thresholds.min() - 1,
            -thresholds.min() + 20,
        )
        return (u - self.temperature * np.asarray(temperature_c)) / self.pace(temperature_c)


@dataclass(frozen=True, eq=False)
class MeanAges:
    """An experiment's mean age of each stage at each temperature. An unknown SD is NaN."""

    stage: Integers
    temperature_c: Floats
    mean_h: Floats
    sd_h: Floats

    @classmethod
    def of(cls, experiment: Experiment) -> MeanAges:
        """Of the egg stages: a hatched egg stays hatched, so it has no mean age."""
        rows = experiment.stage <= experiment.stages
        stage, temperature = experiment.stage[rows], experiment.temperature_c[rows]
        age, eggs = experiment.age_h[rows], experiment.eggs[rows]
        if experiment.sd_h is not None:
            order = np.lexsort([age, stage, temperature])
            return cls(stage[order], temperature[order], age[order], experiment.sd_h[rows][order])
        keys, group = np.unique(np.column_stack([temperature, stage]), axis=0, return_inverse=True)
        group = group.ravel()
        count = np.bincount(group, eggs)
        mean = np.bincount(group, eggs * age) / count
        squares = np.bincount(group, eggs * (age - mean[group]) ** 2)
        sd = np.sqrt(np.divide(squares, count - 1, np.full(len(count), np.nan), where=count > 1))
        return cls(keys[:, 1].astype(int), keys[:, 0], mean, sd)

    def __len__(self) -> int:
        return len(self.stage)

    def nearest_sd_h(self, stage: int, temperature_c: Floats) -> Floats | None:
        """The stage's SD at the nearest temperature that has one; of two, the colder."""
        rows = np.flatnonzero((self.stage == stage) & np.isfinite(self.sd_h))
        if not len(rows):
            return None
        rows = rows[np.argsort(self.temperature_c[rows])]
        gaps = np.abs(temperature_c[..., None] - self.temperature_c[rows])
        return self.sd_h[rows][gaps.argmin(axis=-1)]
