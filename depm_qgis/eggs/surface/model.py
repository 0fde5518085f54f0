"""The GAM of one stratum's daily cohorts (Claramunt et al. 2007, Eq. 24).

eggs ~ offset(ln effort) + s(position) + Σ s(covariate) + age [+ s(covariate) × age]
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.progress import Progress, silent
from ...base.units import HOURS_PER_DAY
from ...estimators.gam.model import GamOptions
from ...stats.gam.model import Gam, fit_gam
from ...stats.gam.terms import Linear, Smooth, Term, take
from ..ageing.cohorts import Cohorts
from ..production.decay import LARGEST_Z, Counts, unsupported_z
from ..production.methods import check_eggs

AGE = "age (days)"
_UNEXPLAINED = 0.01
_SETTLED_Z = 0.01
"""Per day. Ageing hardly depends on Z, and each pass costs a refit."""


@dataclass(frozen=True, eq=False)
class CohortModel:
    """`data` has the variables of every tow of the survey, and `rows` marks those to fit."""

    aged: Callable[[float], Cohorts]
    data: dict[str, Floats]
    rows: Mask
    terms: Sequence[Term]
    options: GamOptions
    fixed_z: float | None

    def fit(self, progress: Progress = silent) -> CohortGam:
        z = self.fixed_z or 0.0
        cohorts = self._cohorts(z, self.rows)
        data, eggs, offset = self._observations(cohorts)
        terms = [*self.terms, *([Linear(AGE)] if self.fixed_z is None else [])]
        if self.fixed_z is None and np.ptp(cohorts.age_h[eggs > 0]) < 1:
            raise unsupported_z()
        family, criterion = self.options.family, self.options.criterion
        gam = fit_gam(
            terms, data, eggs, family=family, offset=offset, criterion=criterion, progress=progress
        )
        return self._settled(CohortGam(self, cohorts, gam), z, 1.0 * self.rows)

    def refit(self, fitted: CohortGam, weight: Floats) -> CohortGam:
        """With the same smoothness, and each tow counted `weight` times."""
        return self._settled(self._again(fitted, fitted.z, weight), fitted.z, weight)

    def aged_with(self, fitted: CohortGam, z: float) -> CohortGam:
        """With the same smoothness, on the cohorts that this Z gives."""
        return self._again(fitted, z, 1.0 * self.rows)

    def _settled(self, fitted: CohortGam, aged_with: float, weight: Floats) -> CohortGam:
        for _ in range(10):
            if abs(fitted.z) > LARGEST_Z:
                break
            if abs(max(fitted.z, 0) - max(aged_with, 0)) < _SETTLED_Z:
                return fitted
            aged_with, fitted = fitted.z, self._again(fitted, fitted.z, weight)
        raise unsupported_z()

    def _again(self, fitted: CohortGam, z: float, weight: Floats) -> CohortGam:
        cohorts = self._cohorts(z, self.rows & (weight > 0))
        data, eggs, offset = self._observations(cohorts)
        gam = fitted.gam.refit(
            data, eggs, offset=offset, weights=weight[cohorts.tow], keep_smoothness=True
        )
        return replace(fitted, cohorts=cohorts, gam=gam)

    def _cohorts(self, z: float, rows: Mask) -> Cohorts:
        cohorts = self.aged(z)
        cohorts = cohorts.take(cohorts.used & rows[cohorts.tow])
        check_eggs(cohorts.eggs)
        # A Tweedie likelihood would take the posterior's traces of eggs for real catches.
        return replace(cohorts, eggs=np.where(cohorts.eggs > 1e-3, cohorts.eggs, 0))

    def _observations(self, cohorts: Cohorts) -> tuple[dict[str, Floats], Floats, Floats]:
        age = cohorts.age_h / HOURS_PER_DAY
        offset = np.log(cohorts.effort_m2) - (self.fixed_z or 0) * age
        return {**take(self.data, cohorts.tow), AGE: age}, cohorts.eggs, offset


@dataclass(frozen=True, eq=False)
class CohortGam:
    """P0 is the prediction at age 0, and Z is minus the slope of its log by age."""

    model: CohortModel
    cohorts: Cohorts
    gam: Gam

    def designs(self, data: dict[str, Floats]) -> tuple[Floats, Floats]:
        """The matrices that give log P0, and Z less any fixed Z, from the coefficients."""
        newborn, day_old = (self.gam.design({**data, AGE: age}) for age in (0, 1))
        return newborn, newborn - day_old

    def mortality(self, by_age: Floats) -> Floats:
        """Z at the rows of the second of `designs`."""
        return by_age @ self.gam.coefficients + (self.model.fixed_z or 0)

    @property
    def z(self) -> float:
        """The mean Z over the tows, to age eggs with."""
        fixed = self.model.fixed_z
        return -self.gam.slope(AGE).value if fixed is None else fixed

    def redundant(self) -> list[Term]:
        """The covariates' smooths whose values at the tows all but follow from position."""
        bases = [basis for basis in self.gam.layout.bases if basis.term in self.model.terms]
        if not bases or len(bases[0].term.names) < 2:
            return []
        position = self.gam.problem.x[:, : bases[0].columns.stop]
        terms: list[Term] = []
        for term in (basis.term for basis in bases[1:]):
            if isinstance(term, Smooth) and term.by is None:
                values = self.gam.data[term.names[0]]
                left = values - position @ np.linalg.lstsq(position, values, rcond=None)[0]
                if left.var() < _UNEXPLAINED * values.var():
                    terms.append(term)
        return terms

    def influence(self, gradients: Floats) -> Floats:
        """How far each tow moves the quantities with these columns of gradients."""
        gam, mean = self.gam, self.gam.fitted
        scores = (self.cohorts.eggs - mean) * mean / (gam.scale * gam.family.variance(mean))
        rows = scores[:, None] * (gam.problem.x @ (gam.covariance @ gradients))
        counts = Counts(self.cohorts.eggs, np.ones(len(mean)), self.cohorts.tow)
        return counts.by_tow(rows, len(self.model.rows))
