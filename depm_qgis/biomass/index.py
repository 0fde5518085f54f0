"""A biomass series as an index for stock assessment (Claramunt et al. 2007, Eqs 25–26)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.estimate import Estimate, critical_value
from ..base.notes import Note, Notes, serious, warning
from ..base.table import Table
from ..base.text import number, tr
from ..io.fish.assessment import Fields, read_biomasses


@dataclass(frozen=True, eq=False)
class Index:
    """`sigma` is each year's SD on the log scale. `objective` is Σ residual² / (2σ²)."""

    years: list[int]
    survey_t: Floats
    assessed_t: Floats
    sigma: Floats
    q: Estimate
    notes: Notes = ()

    @property
    def residuals(self) -> Floats:
        return np.log(self.survey_t / (self.q.value * self.assessed_t))

    @property
    def objective(self) -> float:
        return float(np.sum((self.residuals / self.sigma) ** 2) / 2)

    @property
    def log_likelihood(self) -> float:
        """Of the log biomasses, with the constants that the objective leaves out."""
        return -self.objective - float(np.log(self.sigma * math.sqrt(2 * math.pi)).sum())

    @property
    def limits_t(self) -> Floats:
        """The 95% interval of each survey, as two rows."""
        return self.survey_t * np.exp(critical_value() * np.outer([-1, 1], self.sigma))

    def table(self) -> Table:
        return Table(
            {
                "year": self.years,
                "biomass_t": self.survey_t,
                "assessed_t": self.assessed_t,
                "expected_t": self.q.value * self.assessed_t,
                "sigma": self.sigma,
                "residual": self.residuals,
                "z_score": self.residuals / self.sigma,
            }
        )


def assessment_index(
    series: Table,
    assessment: Table | None = None,
    fields: Fields | None = None,
    *,
    fixed_q: float | None = None,
    fixed_cv: float | None = None,
) -> Index:
    """B_survey = q · B_assessed, with log-normal errors, over the years that have both.

    One `fixed_cv` is σ itself, as in Eq. 26. Yearly CVs, which give σ² = ln(1 + CV²) and weight
    q, are our own addition.
    """
    if any(value is not None and not value > 0 for value in (fixed_q, fixed_cv)):
        raise InputError(tr("A fixed catchability or CV must be above zero."))
    years, survey_t, assessed_t, cvs, notes = read_biomasses(
        series, assessment, fields or {}, with_cvs=fixed_cv is None
    )
    sigma = np.sqrt(np.log1p(cvs**2)) if fixed_cv is None else np.full(len(years), fixed_cv)
    q = Estimate(fixed_q) if fixed_q else _catchability(np.log(survey_t / assessed_t), sigma)
    index = Index(years, survey_t, assessed_t, sigma, q)
    return replace(index, notes=(*notes, *_warnings(index, bool(fixed_q))))


def _catchability(log_ratios: Floats, sigma: Floats) -> Estimate:
    """The weighted mean of the log ratios, with the error that the CVs imply."""
    mean, precision = np.average(log_ratios, weights=sigma**-2, returned=True)
    log_q = Estimate.normal(float(mean), float(precision) ** -0.5)
    q = math.exp(log_q.value)
    return Estimate(q, q * log_q.se, math.exp(log_q.low), math.exp(log_q.high))


def _warnings(index: Index, is_fixed: bool) -> Iterator[Note]:
    if (df := len(index.years) - (not is_fixed)) == 0:
        yield warning(
            "one_year_index", tr("With one year, q fits exactly, and the likelihood says nothing.")
        )
    elif special.chdtrc(df, 2 * index.objective) < 0.05:
        text = tr(
            "The surveys scatter about the assessment {ratio} times as widely as their CVs "
            "allow. The CVs are too small, or q changes; the interval of q is too narrow.",
            ratio=number(math.sqrt(2 * index.objective / df), 2),
        )
        yield warning("index_overdispersed", text)
    if not 0.02 < index.q.value < 50:
        yield serious(
            "catchability_far_from_one",
            tr("The catchability is far from 1. Check that both series are in tonnes."),
        )
