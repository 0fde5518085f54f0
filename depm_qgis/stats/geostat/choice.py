"""Choosing the estimator, model and neighbourhood by leave-one-out cross-validation."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.errors import FitError, InputError
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import tr
from . import gstools_engine
from .empirical import ESTIMATORS, SECTORS, Lags, PairSums, even_edges
from .fitting import LEAST_LAGS, FixedParameters, fit_variogram
from .kriging import Kriging
from .model import MODELS, Variogram, require_built_in
from .neighbourhood import Neighbourhood
from .sample import Sample
from .validation import Validation

ALL_POINTS_UP_TO = 1500
USUAL_NEIGHBOURS = 24
LEAST_FOR_ANISOTROPY = 50
MOST_CONDITIONAL_BIAS = 0.25
LEAST_CORRELATION = 0.9
"""As a share of the best candidate's correlation."""


@dataclass(frozen=True)
class KrigingOptions:
    """What is None or "auto" is chosen. `max_points` 0 means all.

    The neighbourhood is chosen by the size of the sample, or by cross-validation with
    `compare_neighbourhoods`.
    """

    model: str = "auto"
    estimator: str | None = None
    fixed: FixedParameters = field(default_factory=FixedParameters)
    max_points: int | None = None
    radius_km: float | None = None
    sectors: int | None = None
    compare_neighbourhoods: bool = False
    max_lag_km: float | None = None
    lags: int | None = None
    engine: str = "built_in"

    def __post_init__(self) -> None:
        if self.engine != "gstools":
            require_built_in(self.model)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A variogram as it was fitted, to the lags of `estimator` if it was not given."""

    estimator: str | None
    variogram: Variogram
    neighbourhood: Neighbourhood
    validation: Validation


@dataclass(frozen=True, eq=False)
class Choice:
    """The `candidates` from best to worst, and the best as a predictor.

    `rescaled_by` multiplied its sill so that its standardised residuals have a variance of 1; it
    is None where the sill is the user's. Each candidate's `flaw` says why it ranks below its MSE.
    """

    kriging: Kriging
    validation: Validation
    rescaled_by: float | None
    candidates: tuple[Candidate, ...]
    flaws: tuple[str, ...]
    pair_sums: PairSums

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def lags(self, directions: int = 1) -> Lags:
        return self.pair_sums.lags(self.best.estimator or "classical", directions)

    def table(self) -> Table:
        ranked = enumerate(zip(self.candidates, self.flaws, strict=True), 1)
        return Table.from_rows({"rank": i, **_row(c), "flaw": flaw} for i, (c, flaw) in ranked)


def choose_kriging(
    sample: Sample, options: KrigingOptions | None = None, progress: Progress = silent
) -> Choice:
    """The least MSE among candidates with little conditional bias and a good correlation.

    The rule is that of Claramunt et al. (2007). Anisotropy that was not asked for is tried with
    the best isotropic estimator, and must clearly beat it.
    """
    options = options or KrigingOptions()
    _check_size(sample)
    edges = even_edges(sample, options.max_lag_km, options.lags)
    sums = PairSums.of(sample, edges, part(progress, 0, 0.1))
    estimators = ESTIMATORS if options.estimator is None else (options.estimator,)
    fits = _fits(sample, sums, options, estimators, options.fixed.asks_anisotropy)
    candidates = _validated(sample, fits, options, part(progress, 0.1, 0.7))
    candidates, flaws = _ranked(candidates)
    if (estimator := candidates[0].estimator) and _may_be_anisotropic(sample, options.fixed):
        fits = _fits(sample, sums, options, (estimator,), anisotropic=True)
        rivals = _validated(sample, fits, options, part(progress, 0.7, 1))
        unproven = [c for c in rivals if not c.validation.clearly_beats(candidates[0].validation)]
        candidates, flaws = _ranked((*candidates, *rivals), unproven)
    best = candidates[0]
    factor = None if options.fixed.sets_scale else best.validation.variance_ratio or 1.0
    variogram = best.variogram.scaled(factor or 1)
    validation = replace(best.validation, se=best.validation.se * math.sqrt(factor or 1))
    kriging = Kriging(sample, variogram, best.neighbourhood, options.engine)
    return Choice(kriging, validation, factor, candidates, flaws, sums)


def _check_size(sample: Sample) -> None:
    if len(sample) < (least := 2 + 2 * sample.drift.shape[1]):
        raise InputError(
            tr(
                "Kriging needs stations at {least} different positions or more, and there "
                "{count:is|are} only {count}. Check the layer and its filter.",
                least=least,
                count=len(sample),
            )
        )


def _may_be_anisotropic(sample: Sample, fixed: FixedParameters) -> bool:
    left_open = fixed.range_km is None and fixed.anisotropy is None and fixed.bearing is None
    return left_open and len(sample) >= LEAST_FOR_ANISOTROPY


def _fits(
    sample: Sample,
    sums: PairSums,
    options: KrigingOptions,
    estimators: tuple[str, ...],
    anisotropic: bool,
) -> list[tuple[str | None, Variogram]]:
    fixed = options.fixed
    models: tuple[str, ...] = (options.model,)
    if options.model == "auto":
        models = MODELS + (gstools_engine.MODELS if options.engine == "gstools" else ())
    if fixed.is_complete:
        return [(None, fixed.apply(Variogram(model, 0, 1, 1))) for model in models]
    lags = [sums.lags(estimator, SECTORS if anisotropic else 1) for estimator in estimators]
    if sample.is_constant or len(lags[0]) < LEAST_LAGS or not lags[0].semivariance.any():
        return [(None, _without_structure(sample, models[0], fixed))]
    return [(x.estimator, fit_variogram(x, model, fixed)) for x in lags for model in models]


def _without_structure(sample: Sample, model: str, fixed: FixedParameters) -> Variogram:
    """A pure nugget, for a sample that shows no variogram."""
    if sample.is_constant:
        return fixed.apply(Variogram(model, 0, 0, sample.spacing_km))
    if fixed != FixedParameters(smoothness=fixed.smoothness):
        raise FitError(
            tr(
                "There are too few pairs of stations to estimate the rest of the variogram. Give "
                "the nugget, the partial sill and the range, or none of them, or lengthen the "
                "variogram (MAX_LAG_KM)."
            )
        )
    return Variogram(model, float(np.var(sample.values, ddof=1)), 0, sample.spacing_km)


def usual_neighbourhood(count: int) -> Neighbourhood:
    """For a sample of this size."""
    return Neighbourhood(USUAL_NEIGHBOURS if count > ALL_POINTS_UP_TO else 0)


def _neighbourhoods(count: int, options: KrigingOptions, range_km: float) -> list[Neighbourhood]:
    """Those to try, each with whatever the user gave."""
    given = {k: v for k in vars(Neighbourhood()) if (v := getattr(options, k)) is not None}
    first = Neighbourhood() if options.engine == "gstools" else usual_neighbourhood(count)
    if (options.sectors or 1) > 1:
        first = Neighbourhood(USUAL_NEIGHBOURS)
    tried = [replace(first, **given)]
    if options.compare_neighbourhoods:
        others = [Neighbourhood(points) for points in (8, 16, 32) if points < count]
        others += [Neighbourhood(16, sectors=4), Neighbourhood(32, sectors=8)]
        for other in (*others, Neighbourhood(32, range_km)):
            with suppress(InputError):  # More sectors than points.
                tried.append(replace(other, **given))
    return list(dict.fromkeys(tried))


def _validated(
    sample: Sample,
    fits: list[tuple[str | None, Variogram]],
    options: KrigingOptions,
    progress: Progress,
) -> tuple[Candidate, ...]:
    trials = [
        (estimator, variogram, neighbourhood)
        for estimator, variogram in fits
        for neighbourhood in _neighbourhoods(len(sample), options, variogram.range_km)
    ]
    candidates = []
    for done, (estimator, variogram, neighbourhood) in enumerate(trials):
        step = part(progress, done / len(trials), (done + 1) / len(trials))
        validation = Validation.of(Kriging(sample, variogram, neighbourhood, options.engine), step)
        candidates.append(Candidate(estimator, variogram, neighbourhood, validation))
    return tuple(candidates)


def _ranked(
    candidates: tuple[Candidate, ...], unproven: list[Candidate] | None = None
) -> tuple[tuple[Candidate, ...], tuple[str, ...]]:
    """Those without a flaw first, and unproven ones last; then by MSE; then as they came."""
    proven = [c for c in candidates if c not in (unproven or ())]
    correlation = max(np.nan_to_num(c.validation.correlation) for c in proven)
    least_mse = min(c.validation.mse for c in candidates) or 1.0

    def flaw(candidate: Candidate) -> str:
        if candidate not in proven:
            return "anisotropy_unproven"
        if abs(candidate.validation.conditional_bias) > MOST_CONDITIONAL_BIAS:
            return "conditional_bias"
        weak = candidate.validation.correlation < LEAST_CORRELATION * correlation
        return "low_correlation" if weak else ""

    def rank(c: Candidate) -> tuple[bool, bool, float]:
        return c not in proven, bool(flaw(c)), round(c.validation.mse / least_mse, 6)

    ordered = tuple(sorted(candidates, key=rank))
    return ordered, tuple(map(flaw, ordered))


def _row(candidate: Candidate) -> dict[str, object]:
    variogram, search, validation = (
        candidate.variogram,
        candidate.neighbourhood,
        candidate.validation,
    )
    return {
        "estimator": candidate.estimator,
        "model": variogram.model,
        "nugget": float(variogram.nugget),
        "partial_sill": float(variogram.partial_sill),
        "range_km": float(variogram.range_km),
        "bearing": float(variogram.bearing),
        "anisotropy": float(variogram.anisotropy),
        "max_points": search.max_points,
        "radius_km": search.radius_km if math.isfinite(search.radius_km) else None,
        "sectors": search.sectors,
        "loo_mse": validation.mse,
        "bias": float(validation.residual.mean()),
        "conditional_bias": validation.conditional_bias,
        "correlation": validation.correlation,
        "variance_ratio": validation.variance_ratio,
    }
