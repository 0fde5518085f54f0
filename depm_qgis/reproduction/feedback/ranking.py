"""Fitting every candidate model to the same years, and ranking them by AICc."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...base.arrays import Mask
from ...base.errors import FitError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent, tracked
from ...base.table import Table
from ...base.text import number, tr
from ...io.reproduction.series import Series
from ...stats.linear import least_squares
from .models import FORMS, Form, Model, Term, basis_for, design_of

MAX_MODELS = 10_000
TIE_AICC = 1.0
_LEAST_YEARS = 5  # With fewer, not even a model of one term has an AICc.
_SHORT_YEARS = 30
_YEARS_PER_COEFFICIENT = 3


@dataclass(frozen=True)
class Candidates:
    """Every set of up to `max_terms` abundances, in each form, alone and with each covariate."""

    forms: tuple[Form, ...] = FORMS
    max_lag: int = 3
    max_terms: int = 2
    max_covariate_lag: int = 0
    spline_df: int = 2


@dataclass(frozen=True, eq=False)
class Ranking:
    models: tuple[Model, ...]
    """The best first."""
    used: Mask
    """The years of the series that were fitted."""
    notes: Notes

    def table(self) -> Table:
        fits = [model.fit for model in self.models]
        aicc = np.array([fit.criteria.aicc for fit in fits])
        likelihood = np.exp((aicc[0] - aicc) / 2)
        columns = {
            "rank": np.arange(1, len(fits) + 1),
            "form": [model.form or "none" for model in self.models],
            "terms": [" + ".join(term.name for term in model.terms) for model in self.models],
            "years": [len(fit.residuals) for fit in fits],
            "coefficients": [len(fit.coefficients) for fit in fits],
            "aicc": aicc,
            "delta_aicc": aicc - aicc[0],
            "weight": likelihood / likelihood.sum(),
            "aic": [fit.criteria.aic for fit in fits],
            "bic": [fit.criteria.bic for fit in fits],
            "r2": [fit.r2 for fit in fits],
            "skill": [fit.skill for fit in fits],
            "sigma": [fit.sigma for fit in fits],
        }
        return Table(columns)


def rank_models(series: Series, candidates: Candidates, progress: Progress = silent) -> Ranking:
    abundances, covariates = _terms(series, candidates)
    sizes = range(candidates.max_terms + 1)
    count = sum(math.comb(len(abundances), size) for size in sizes) * (1 + len(covariates))
    advice = tr("Use fewer lags, terms or covariates.")
    check_limit(count * len(candidates.forms), MAX_MODELS, tr("models"), advice)
    values = {term: term.values(series) for term in (*abundances, *covariates)}
    used = ~np.isnan([series.growth, *values.values()]).any(axis=0)
    growth = series.growth[used]
    _check_enough(series, growth.tolist(), candidates.max_lag)
    bases = {
        (term, form): basis_for(term, form, x[used], candidates.spline_df)
        for term, x in values.items()
        for form in candidates.forms
    }
    models, wanted = [], list(_term_sets(abundances, covariates, candidates))
    for form, terms in tracked(wanted, progress):
        chosen = tuple(basis for term in terms if (basis := bases[term, form]))
        if len(chosen) < len(terms):
            continue
        fit = least_squares(
            design_of(chosen, [values[x][used] for x in terms], len(growth)), growth
        )
        if fit and not math.isnan(fit.criteria.aicc):
            has_form = any(term.source != "covariate" for term in terms)
            models.append(Model(form if has_form else None, terms, chosen, fit))
    if len(models) == 1:
        raise FitError(
            tr(
                "No model of this form can be fitted to {count} growth rates. Choose the Ricker "
                "or Gompertz form (FORM), or add years.",
                count=len(growth),
            )
        )
    models.sort(key=lambda model: model.fit.criteria.aicc)
    return Ranking(tuple(models), used, tuple(_notes(series, models, len(wanted))))


def _terms(series: Series, candidates: Candidates) -> tuple[list[Term], list[Term]]:
    lags = range(candidates.max_lag + 1)
    own = [Term("abundance", lag) for lag in lags[1:]]
    other = [Term("other", lag) for lag in lags if series.other is not None]
    covariate_lags = range(candidates.max_covariate_lag + 1)
    covariates = [Term("covariate", lag, x) for x in series.covariates for lag in covariate_lags]
    return own + other, covariates


def _term_sets(
    abundances: list[Term], covariates: list[Term], candidates: Candidates
) -> Iterator[tuple[Form, tuple[Term, ...]]]:
    for size in range(candidates.max_terms + 1):
        for terms in combinations(abundances, size):
            for form in candidates.forms if terms else candidates.forms[:1]:
                yield form, terms
                yield from ((form, (*terms, covariate)) for covariate in covariates)


def _check_enough(series: Series, growth: list[float], max_lag: int) -> None:
    if len(growth) < _LEAST_YEARS:
        raise FitError(
            tr(
                "The series is too short to choose lags. Of its {years} {years:year|years}, "
                "{count} {count:has|have} a growth rate with all its terms up to lag {lag}, and "
                "at least {least} must. Add years, lower the longest lag (MAX_LAG), or leave out "
                "a field that has gaps.",
                years=int(np.sum(~np.isnan(series.abundance))),
                count=len(growth),
                lag=max_lag,
                least=_LEAST_YEARS,
            )
        )
    if max(growth) - min(growth) < 1e-9:
        raise FitError(tr("The growth rate is the same in every year, so nothing can explain it."))


def _notes(series: Series, models: list[Model], wanted: int) -> Iterator[Note]:
    best = models[0].fit
    count = len(best.residuals)
    yield info(
        "models_fitted",
        tr(
            "All {models} models are fitted to the same {count} of the {total} growth rates: "
            "those for which every term is known.",
            models=len(models),
            count=count,
            total=int(np.sum(~np.isnan(series.growth))),
        ),
    )
    if len(models) < wanted:
        yield info(
            "models_skipped",
            tr(
                "Left out {count:is|are} {count} {count:model that has|models that have} too many "
                "coefficients for an AICc, or terms that are constant or repeat each other.",
                count=wanted - len(models),
            ),
        )
    if count < _SHORT_YEARS:
        yield warning(
            "short_series",
            tr(
                "With {count} growth rates the series is too short to choose lags reliably: in "
                "simulated series of 13 years, AICc finds the true lags less than half the time. "
                "Judge a model by its leave-one-out skill, not its R².",
                count=count,
            ),
        )
    if count < _YEARS_PER_COEFFICIENT * len(best.coefficients):
        yield warning(
            "many_coefficients",
            tr(
                "The best model has fewer than {least} years for each of its {count} "
                "coefficients, so it may be fitting noise.",
                least=_YEARS_PER_COEFFICIENT,
                count=len(best.coefficients),
            ),
        )
    if ties := sum(x.fit.criteria.aicc - best.criteria.aicc <= TIE_AICC for x in models[1:]):
        yield warning(
            "tied_models",
            tr(
                "Other models ({count}) lie within {gap} of the best AICc. The data cannot tell "
                "them from the best.",
                count=ties,
                gap=number(TIE_AICC),
            ),
        )
    if not best.skill > 0:
        yield warning(
            "no_skill", tr("The best model predicts a left-out year no better than the mean does.")
        )
