"""The whole analysis of a population's series (Pedraza 2006)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import number, percent, tr
from ...io.reproduction.series import Series, lagged
from ...stats.linear import Line, fit_line
from .correlation import RateCorrelation, rate_correlation
from .dynamics import Equilibrium, Paths, can_run, extrapolates, find_equilibrium, simulate_paths
from .models import Model
from .ranking import Candidates, Ranking, rank_models

_SURVEY_ERROR_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Feedback:
    series: Series
    correlation: RateCorrelation
    ranking: Ranking
    own_model: Model
    """The best of the models with own lags only, to which the equilibrium belongs."""
    equilibrium: Equilibrium | None
    paths: Paths
    environment: Mapping[str, Line]
    """Observed minus fitted abundance of the best model without covariates, on each of them."""
    notes: Notes = ()

    @property
    def best(self) -> Model:
        return self.ranking.models[0]

    def rank_of(self, model: Model) -> int:
        return self.ranking.models.index(model) + 1

    def coefficients(self) -> Table:
        """Of the best model."""
        named = zip(self.best.coefficient_terms(), self.best.fit.estimates(), strict=True)
        return Table.from_rows(
            {
                "term": term.name + (f"_knot{knot}" if knot else "") if term else "intercept",
                "estimate": x.value,
                "se": x.se,
                "low": x.low,
                "high": x.high,
            }
            for (term, knot), x in named
        )

    def fitted(self) -> Table:
        """The best model in each fitted year."""
        used, residuals = self.ranking.used, self.best.fit.residuals
        columns = {
            "year": self.series.years[used],
            "abundance": self.series.abundance[used],
            "fitted": _fitted_abundance(self.best, self.series, self.ranking),
            "growth": self.series.growth[used],
            "fitted_growth": self.series.growth[used] - residuals,
            "residual": residuals,
        }
        return Table(columns)


def analyse_feedback(
    series: Series,
    candidates: Candidates = Candidates(),  # noqa: B008 - frozen
    *,
    years_ahead: int = 10,
    replicates: int = 1000,
    seed: int = 1,
    progress: Progress = silent,
) -> Feedback:
    ranking = rank_models(series, candidates, part(progress, 0, 0.7))
    own = next(model for model in ranking.models if model.has_only_own_lags)
    runnable = next(model for model in ranking.models if can_run(model, series, years_ahead))
    feedback = Feedback(
        series,
        rate_correlation(series, candidates.max_lag),
        ranking,
        own,
        find_equilibrium(own, series, seed),
        simulate_paths(runnable, series, years_ahead, replicates, seed, part(progress, 0.7, 1)),
        _environment(series, ranking),
    )
    notes = (*_survey_error(series), *_equilibrium_notes(feedback), *_path_notes(feedback))
    return replace(feedback, notes=(*series.notes, *ranking.notes, *notes))


def _fitted_abundance(model: Model, series: Series, ranking: Ranking) -> Floats:
    """One year ahead: the last abundance times the fitted growth."""
    growth = series.growth[ranking.used] - model.fit.residuals
    return lagged(series.abundance, 1)[ranking.used] * np.exp(growth)


def _environment(series: Series, ranking: Ranking) -> dict[str, Line]:
    model = next(x for x in ranking.models if not any(term.covariate for term in x.terms))
    gaps = series.abundance[ranking.used] - _fitted_abundance(model, series, ranking)
    lines = {name: fit_line(z[ranking.used], gaps) for name, z in series.covariates.items()}
    return {name: line for name, line in lines.items() if line}


def _survey_error(series: Series) -> Iterator[Note]:
    """An error in X(t − 1) enters R(t) with the opposite sign (Freckleton et al. 2006)."""
    if series.cv is None or np.isnan(series.cv).all():
        return
    share = 2 * np.nanmean(np.log1p(series.cv**2)) / np.nanvar(series.growth, ddof=1)
    if share > _SURVEY_ERROR_SHARE:
        yield warning(
            "survey_error_as_feedback",
            tr(
                "By their CVs, survey errors alone make about {share} of the variance of the "
                "growth rate. Such errors look like feedback at lag 1 even where there is none.",
                share=percent(min(share, 1), 0),
            ),
        )


def _equilibrium_notes(feedback: Feedback) -> Iterator[Note]:
    if feedback.own_model is not feedback.best:
        yield info(
            "equilibrium_model",
            tr(
                "The equilibrium is that of model {rank}, the best with own lags only.",
                rank=feedback.rank_of(feedback.own_model),
            ),
        )
    if feedback.equilibrium is None:
        yield warning(
            "no_equilibrium",
            tr(
                "There is no equilibrium: in the best model of own lags, growth does not fall "
                "through zero as abundance rises."
            ),
        )
        return
    low, high = np.nanquantile(feedback.series.abundance, [0, 1]).tolist()
    if not low <= feedback.equilibrium.abundance.value <= high:
        yield warning(
            "equilibrium_extrapolated",
            tr(
                "The equilibrium lies outside the observed abundances, {low} to {high}: it is an "
                "extrapolation.",
                low=number(low),
                high=number(high),
            ),
        )


def _path_notes(feedback: Feedback) -> Iterator[Note]:
    paths = feedback.paths
    if paths.model is not feedback.best:
        yield warning(
            "paths_model",
            tr(
                "The paths follow model {rank}, since the better ones need values that the table "
                "lacks. To use those, add rows for the coming years with the second species or "
                "the covariates, or simulate fewer years (YEARS_AHEAD).",
                rank=feedback.rank_of(paths.model),
            ),
        )
    if extrapolates(paths.model, feedback.series, feedback.ranking.used):
        yield warning(
            "paths_extrapolated",
            tr("The paths start from values beyond those that were fitted: they extrapolate."),
        )
    if paths.runaways:
        text = tr(
            "Of {total} paths, {count} ran away, and {count:was|were} held at a million times or "
            "a millionth of the observed abundances.",
            total=len(paths.simulated),
            count=paths.runaways,
        )
        yield warning("runaway_paths", text, only_if=paths.runaways > 0.025 * len(paths.simulated))
