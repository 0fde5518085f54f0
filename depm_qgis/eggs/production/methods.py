"""The published estimators of P0 and Z (Claramunt et al. 2007, Eq. 13), and two of ours."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, Protocol

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.notes import serious
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ...stats.families import LogGaussian, NegativeBinomial, QuasiPoisson
from ..ageing.cohorts import Ageing, AgeingRule, Cohorts
from .decay import Counts, Decay, Exposure, Mortality, fit_decay
from .within_tows import fit_within_tows

Method = Literal["multinomial_glm", "lo_glm", "gam_glm", "lo_nls", "direct", "within_tows"]
Curve = Literal["glm", "nls", "within_tows"]
AGEING_OF: dict[Method, AgeingRule] = {
    "multinomial_glm": "multinomial",
    "lo_glm": "lo",
    "gam_glm": "gam",
    "lo_nls": "lo",
    "direct": "multinomial",
    "within_tows": "multinomial",
}
_CURVE_OF: dict[Method, Curve] = {"lo_nls": "nls", "within_tows": "within_tows"}
_SETTLED_Z = 1e-6 * HOURS_PER_DAY
_MOST_PASSES = 50


class NoEggsOfAge(FitError):
    """All the eggs are too young or too old to be used."""

    def __init__(self) -> None:
        text = tr(
            "Every egg that was caught is too young or too old to use, so egg production is "
            "given as 0. Check the times."
        )
        self.note = serious("no_eggs_of_age", text).advising(MIN_AGE=tr("Check the age cuts too."))
        super().__init__(self.note.text)


class CurveFitter(Protocol):
    def fit(self, weight: Floats, mortality: Mortality, start: Decay | None = None) -> Decay:
        """The curve through the tows that have a weight above zero."""

    def cohorts(self, z: float) -> Cohorts:
        """The cohorts of all tows, aged with this Z."""


@dataclass(frozen=True)
class CohortFit:
    """A curve through daily cohorts, which are aged again until Z settles if `ages_with_z`."""

    aged: Callable[[float], Cohorts]
    curve: Curve = "glm"
    ages_with_z: bool = False

    def cohorts(self, z: float) -> Cohorts:
        return self.aged(z)

    def fit(self, weight: Floats, mortality: Mortality, start: Decay | None = None) -> Decay:
        z = start.z if start else mortality.z or 0.0
        for _ in range(_MOST_PASSES):
            start = self._once(self.aged(z), weight, mortality, start)
            if not self.ages_with_z or abs(max(start.z, 0) - max(z, 0)) < _SETTLED_Z:
                return start
            z = start.z
        raise FitError(tr("Ages and mortality did not settle. Give a fixed Z (FIXED_Z)."))

    def _once(
        self, cohorts: Cohorts, weight: Floats, mortality: Mortality, start: Decay | None
    ) -> Decay:
        cohorts = cohorts.take(cohorts.used & (weight[cohorts.tow] > 0))
        check_eggs(cohorts.eggs)
        share = weight[cohorts.tow] / weight[cohorts.tow].mean()
        counts = Counts(cohorts.eggs, share, cohorts.tow)
        if self.curve == "glm":
            return fit_decay(counts, _exposure(cohorts), NegativeBinomial(), mortality, start)
        if self.curve == "within_tows":
            return fit_within_tows(counts, _exposure(cohorts), mortality)
        density = cohorts.eggs / cohorts.effort_m2
        counts = Counts(density, share / _class_se(cohorts.age_h, density), cohorts.tow)
        per_m2 = _exposure(replace(cohorts, effort_m2=np.ones(len(cohorts))))
        return fit_decay(counts, per_m2, LogGaussian(), mortality, start)


@dataclass(frozen=True)
class DirectFit:
    """mean(eggs in a stage) = effort · P0 · Σ over cohorts of the stage's survivors.

    No egg is given an age and no cohort is cut. `left_out` are stages, numbered from 1.
    """

    ageing: Ageing
    larvae: Cohorts | None = None
    left_out: Sequence[int] = ()

    def cohorts(self, z: float) -> Cohorts:
        return self.ageing.cohorts("multinomial", z).plus(self.larvae)

    def fit(self, weight: Floats, mortality: Mortality, start: Decay | None = None) -> Decay:
        tows, rows = self.ageing.tows, self.ageing.rows
        stages = ~np.isin(np.arange(1, tows.species.stages + 1), self.left_out)
        if not stages.any():
            raise InputError(tr("Every stage is left out of the direct fit. Keep some."))
        cells = (weight[rows] > 0)[:, None] & stages
        tow, eggs = np.broadcast_to(rows[:, None], cells.shape)[cells], tows.eggs[rows][cells]
        check_eggs(eggs)
        effort, larvae = tows.effort_m2[tow], self.larvae
        if larvae is not None:
            larvae = larvae.take(weight[larvae.tow] > 0)
            tow, eggs = np.append(tow, larvae.tow), np.append(eggs, larvae.eggs)

        @lru_cache(maxsize=2)
        def exposure(z: float) -> tuple[Floats, Floats]:
            alive, hours = (x.sum(axis=1)[cells] for x in self.ageing.kernel.survivors(z))
            exposed, age = effort * alive, hours / np.maximum(alive, 1e-280) / HOURS_PER_DAY
            if larvae is None:
                return exposed, age
            more_exposed, more_age = _exposure(larvae)(z)
            return np.append(exposed, more_exposed), np.append(age, more_age)

        counts = Counts(eggs, weight[tow] / weight[tow].mean(), tow)
        decay = fit_decay(counts, exposure, QuasiPoisson(), mortality, start)
        by_tow = counts.by_tow(decay.influence)
        return replace(decay, covariance=by_tow.T @ by_tow + decay.outside)


def curve_fitter(
    method: Method, ageing: Ageing, larvae: Cohorts | None = None, left_out: Sequence[int] = ()
) -> CurveFitter:
    if method == "direct":
        return DirectFit(ageing, larvae, left_out)
    rule = AGEING_OF[method]
    return CohortFit(
        lambda z: ageing.cohorts(rule, z).plus(larvae),
        curve=_CURVE_OF.get(method, "glm"),
        ages_with_z=rule == "multinomial",
    )


def check_eggs(eggs: Floats) -> None:
    # The posterior leaves traces of eggs in cohorts where they all but surely do not belong.
    if eggs.sum() < 0.01:
        raise NoEggsOfAge


def _exposure(cohorts: Cohorts) -> Exposure:
    age_days = cohorts.age_h / HOURS_PER_DAY
    return lambda z: (cohorts.effort_m2 * np.exp(-z * age_days), age_days)


def _class_se(age_h: Floats, density: Floats) -> Floats:
    """The SE of the mean in each row's half day of age. A class without one takes the largest."""
    member = np.unique(np.round(age_h, 6) // 12, return_inverse=True)[1]
    size = np.bincount(member)
    squares = np.bincount(member, (density - (np.bincount(member, density) / size)[member]) ** 2)
    se = np.sqrt(squares / np.maximum(size - 1, 1) / size)
    return np.where(se > 1e-9 * density.max(), se, se.max() or 1.0)[member]
