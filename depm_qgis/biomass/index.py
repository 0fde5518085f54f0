"""A biomass series as an index for stock assessment (Claramunt et al. 2007, Eqs 25–26)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.estimate import Estimate, critical_value
from ..base.notes import Note, Notes, info, warning
from ..base.table import Table
from ..base.text import listing, number, tr
from ..io.fish.groups import TOTAL, read_years
from ..io.fish.results import check_version
from ..io.values import names

_SPELLINGS = {
    "YEAR": "year año anio",
    "BIOMASS": "biomass_t depm_biomass depm biomasa_mph mph biomass biomasa biomasa_desovante",
    "CV": "cv biomass_cv cv_biomasa",
    "ASSESSED": "assessed assessed_biomass assessment assessment_biomass model_biomass "
    "biomasa_modelo biomasa_evaluacion evaluacion ssb",
}
Fields = Mapping[str, "str | None"]
"""The fields that a user named, by the keys `YEAR`, `BIOMASS`, `CV` and `ASSESSED`."""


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
    fields, series = fields or {}, _whole_surveys(series)
    survey, of_survey = _by_year(series, fields, "BIOMASS")
    assessed, of_model = _by_year(
        series if assessment is None else assessment, fields, "ASSESSED", assessment is not None
    )
    years = sorted(survey.keys() & assessed.keys())
    if not years:
        raise InputError(tr("No year has both a survey biomass and an assessed one above zero."))
    notes = [of_survey, of_model]
    surveyed = read_years(series, _field(series, fields, "YEAR"))
    if lost := sorted(year for year in surveyed if year is not None and year not in years):
        text = tr(
            "These years lack a survey biomass or an assessed one above zero, and were left out: "
            "{years}.",
            years=listing(lost),
        )
        notes.append(warning(text))
    if fixed_cv is None:
        cvs, of_cv = _by_year(series, fields, "CV")
        sigma = _sigma(cvs, years)
        notes.append(of_cv)
    else:
        sigma = np.full(len(years), fixed_cv)
    survey_t, assessed_t = (np.array([by[year] for year in years]) for by in (survey, assessed))
    q = Estimate(fixed_q) if fixed_q else _catchability(np.log(survey_t / assessed_t), sigma)
    index = Index(years, survey_t, assessed_t, sigma, q)
    return replace(index, notes=(*notes, *_warnings(index, bool(fixed_q))))


def _whole_surveys(series: Table) -> Table:
    check_version(series)
    if "stratum" in series and (totals := series.labels("stratum") == TOTAL).any():
        return series.take(totals)
    return series


def _field(table: Table, fields: Fields, role: str, alone: bool = False) -> str:
    """In a table of its own, the assessed biomass may simply be called biomass."""
    spellings = [*_SPELLINGS[role].split(), *(_SPELLINGS["BIOMASS"].split() if alone else ())]
    chosen = fields.get(role)
    if chosen and (chosen in table or role != "YEAR"):
        return chosen
    if (found := names.find_field(table.fields, spellings)) is None:
        advice = tr("Or give one CV for all years (FIXED_CV).") if role == "CV" else ""
        raise InputError(
            tr(
                "No field is recognised as {parameter}. Choose it from: {fields}. {advice}",
                parameter=role,
                fields=listing(table.fields, most=30),
                advice=advice,
            ).strip()
        )
    return found


def _by_year(
    table: Table, fields: Fields, role: str, alone: bool = False
) -> tuple[dict[int, float], Note]:
    """The values above zero."""
    year_field, field = _field(table, fields, "YEAR"), _field(table, fields, role, alone)
    years, values = read_years(table, year_field), table.numbers(field)
    if role == "CV" and "pct" in names.words(field):
        values = values / 100
    table.refuse(values < 0, field, tr("is negative"))
    counts = Counter(years)
    unclear = np.array([year is None or counts[year] > 1 for year in years], dtype=bool)
    if (unclear := unclear & (values > 0)).any():
        raise InputError(
            tr(
                "Each row needs a year of its own, which is not so at {rows}. Give “Spawning "
                "biomass” the year (YEAR), and keep one row for each year.",
                rows=table.name_rows(unclear, year_field),
            )
        )
    text = tr("{parameter} is read from field “{field}”.", parameter=role, field=field)
    return {
        y: v for y, v in zip(years, values.tolist(), strict=True) if y is not None and v > 0
    }, info(text)


def _sigma(cvs: Mapping[int, float], years: list[int]) -> Floats:
    if wrong := [year for year in years if not 0 < cvs.get(year, 0) <= 3]:
        raise InputError(
            tr(
                "These years need a CV, as a fraction such as 0.3: {years}. Or give one CV for "
                "all years (FIXED_CV).",
                years=listing(wrong),
            )
        )
    return np.sqrt(np.log1p([cvs[year] ** 2 for year in years]))


def _catchability(log_ratios: Floats, sigma: Floats) -> Estimate:
    """The weighted mean of the log ratios, with the error that the CVs imply."""
    mean, precision = np.average(log_ratios, weights=sigma**-2, returned=True)
    log_q = Estimate.normal(float(mean), float(precision) ** -0.5)
    q = math.exp(log_q.value)
    return Estimate(q, q * log_q.se, math.exp(log_q.low), math.exp(log_q.high))


def _warnings(index: Index, is_fixed: bool) -> Notes:
    texts = []
    if (df := len(index.years) - (not is_fixed)) == 0:
        texts.append(tr("With one year, q fits exactly, and the likelihood says nothing."))
    elif special.chdtrc(df, 2 * index.objective) < 0.05:
        text = tr(
            "The surveys scatter about the assessment {ratio} times as widely as their CVs "
            "allow. The CVs are too small, or q changes; the interval of q is too narrow.",
            ratio=number(math.sqrt(2 * index.objective / df), 2),
        )
        texts.append(text)
    if not 0.02 < index.q.value < 50:
        texts.append(tr("The catchability is far from 1. Check that both series are in tonnes."))
    return tuple(map(warning, texts))
