"""From staged eggs to daily cohorts (Lo 1985; Claramunt et al. 2007, Eq. 9)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.progress import Progress, silent
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ...io.eggs.cohort_table import FORMAT_VERSION
from ...survey.layers import Features
from ..incubation.age_smooth import smooth_ages_h
from .kernel import StageKernel
from .tows import StagedEggs

AgeingRule = Literal["multinomial", "lo", "gam"]
_TRACE = 1e-9
_MOST_COUNTS = 5_000_000


@dataclass(frozen=True)
class Cuts:
    """Cohorts count from `youngest_h` until `hatching_share` of the hatching age."""

    youngest_h: float = 4.0
    hatching_share: float = 0.95

    def __post_init__(self) -> None:
        if not (self.youngest_h >= 0 and 0 < self.hatching_share <= 1):
            raise InputError(
                tr(
                    "The youngest age must be zero or more, and the oldest a share of the "
                    "hatching age above 0 and at most 1."
                )
            )


@dataclass(frozen=True, eq=False)
class Cohorts:
    """A row for each daily cohort of each tow. `used` marks those that pass the age cuts."""

    tow: Integers
    nominal_age_h: Floats
    age_h: Floats
    eggs: Floats
    effort_m2: Floats
    used: Mask

    def __len__(self) -> int:
        return len(self.tow)

    def take(self, rows: Mask | Integers) -> Cohorts:
        return replace(self, **{name: column[rows] for name, column in vars(self).items()})

    def plus(self, *others: Cohorts | None) -> Cohorts:
        parts = [vars(part).values() for part in (self, *others) if part is not None]
        return Cohorts(*map(np.concatenate, zip(*parts, strict=True)))


class Ageing:
    """Ages a survey's tows by any rule. What does not depend on Z is worked out only once.

    Cuts go by a cohort's nominal age, so that the counts do not decide which rows stay.
    """

    def __init__(self, tows: StagedEggs, cuts: Cuts, progress: Progress = silent) -> None:
        self.tows, self._progress = tows, progress
        self.rows = np.flatnonzero(tows.aged)
        self._eggs, self._temperature = tows.eggs[self.rows], tows.temperature_c[self.rows]
        hatching = tows.species.hatching_age_h(self._temperature)
        days = np.arange(-1, math.ceil(hatching.max() / HOURS_PER_DAY) + 1)
        size, advice = self._eggs.size * len(days), tr("Analyse the survey in parts.")
        check_limit(size, _MOST_COUNTS, tr("counts by station, cohort and stage"), advice)
        self._nominal = tows.since_peak_h[self.rows, None] + HOURS_PER_DAY * days
        # Rounded, so that a tow exactly at a cut falls on one side however its time was written.
        age = np.round(self._nominal, 6)
        self._used = (age >= cuts.youngest_h) & (age < cuts.hatching_share * hatching[:, None])
        self._by_mean_age: dict[str, Cohorts] = {}

    @cached_property
    def kernel(self) -> StageKernel:
        return StageKernel.of(self.tows.species, self._nominal, self._temperature, self._progress)

    def cohorts(self, rule: AgeingRule, z: float = 0.0) -> Cohorts:
        """Only the multinomial rule depends on Z, per day, and it takes a negative one as 0."""
        if rule == "multinomial":
            return self._by_posterior(max(z, 0.0))
        if rule not in self._by_mean_age:
            species, temperature = self.tows.species, self._temperature
            ages = (
                species.lo_ages_h(temperature)
                if rule == "lo"
                else smooth_ages_h(species, temperature)
            )
            self._by_mean_age[rule] = self._by_nearest_cohort(ages)
        return self._by_mean_age[rule]

    def _by_posterior(self, z: float) -> Cohorts:
        """P(cohort | stage) ∝ the stage's survivors from that cohort."""
        survivors, hours = self.kernel.survivors(z)
        scale = self._eggs / np.maximum(survivors.sum(axis=1), 1e-280)
        return self._gather(*(np.einsum("tcs,ts->tc", x, scale) for x in (survivors, hours)))

    def _by_nearest_cohort(self, mean_age_h: Floats) -> Cohorts:
        """A stage joins the nearest cohort, and takes its age as far as 2 SD of its own allow."""
        gaps = self._nominal[:, :, None] - mean_age_h[:, None, :]
        joins = np.arange(gaps.shape[1])[:, None] == np.abs(gaps).argmin(axis=1)[:, None, :]
        reach = 2 * self.tows.species.age_sd_h(self._temperature)[:, None, :]
        ages = np.maximum(mean_age_h[:, None, :] + np.clip(gaps, -reach, reach), 0)
        eggs = joins * self._eggs[:, None, :]
        return self._gather(eggs.sum(axis=2), (eggs * ages).sum(axis=2))

    def _gather(self, eggs: Floats, egg_hours: Floats) -> Cohorts:
        # The posterior gives every cohort a trace of each egg, which must not set its age.
        age = np.divide(egg_hours, eggs, out=self._nominal.copy(), where=eggs > 1e-3)
        tow = np.repeat(self.rows, eggs.shape[1])
        effort = self.tows.effort_m2[tow]
        return Cohorts(
            tow, self._nominal.ravel(), age.ravel(), eggs.ravel(), effort, self._used.ravel()
        )


def cohort_features(tows: StagedEggs, cohorts: Cohorts) -> Features:
    """A point for each cohort that is used or holds eggs, with its station's fields.

    Every station has a row, and its rows add up to its eggs. One that was not aged has no age.
    """
    shown = cohorts.take(cohorts.used | (cohorts.eggs > _TRACE))
    rest = np.setdiff1d(np.arange(len(tows.count)), shown.tow)
    unknown = np.full(len(rest), np.nan)
    unaged = Cohorts(rest, unknown, unknown, tows.count[rest], tows.effort_m2[rest], rest < 0)
    rows = shown.plus(unaged)
    rows = rows.take(np.lexsort([rows.nominal_age_h, rows.tow]))
    stations = tows.stations
    table = stations.table.take(rows.tow).plus(
        format_version=np.full(len(rows), FORMAT_VERSION),
        tow=rows.tow + 1,
        nominal_age_h=rows.nominal_age_h,
        age_h=rows.age_h,
        cohort_eggs=rows.eggs,
        cohort_effort_m2=rows.effort_m2,
        cohort_density=rows.eggs / rows.effort_m2,
        used=rows.used.astype(int),
    )
    return Features(stations.frame, "point", shapely.points(stations.xy[rows.tow]), table)
