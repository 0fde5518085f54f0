"""Choosing the estimator, model and neighbourhood by leave-one-out cross-validation."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.progress import Progress, part, silent, steps
from ...base.table import Table
from ...base.text import tr
from . import gstools_engine
from .empirical import ESTIMATORS, SECTORS, Lags, PairSums, even_edges
from .fitting import LEAST_LAGS, FixedParameters, fit_variogram, rising_lags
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

MOST_RESCALING = 5.0
NEARLY_EXACT = 0.9
"""With more skill than this, errors below the model's own only show that the field is smooth."""

MOST_BELOW_ZERO = 0.02
"""What flooring its map at zero would add, as a share of the total."""
MOST_IMBALANCE = (0.05, 0.1)
"""How far a map's mean may lie from the tile-weighted one, where that is sure and where not."""

FLAWS = (
    *("", "low_correlation", "conditional_bias", "range_unresolved", "sill_rescaled"),
    *("below_zero", "unbalanced", "anisotropy_unproven"),
)
"""Why a candidate may rank below its error, from the least grave."""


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
    flaw: str = ""
    imbalance: float = 0.0


Check = Callable[[Candidate], Candidate]


@dataclass(frozen=True, eq=False)
class Choice:
    """The `candidates` from best to worst, and the best as a predictor.

    `rescaled_by` multiplied its sill so that its standardised residuals have a variance of 1; it
    is None where the sill is the user's.
    """

    kriging: Kriging
    validation: Validation
    rescaled_by: float | None
    candidates: tuple[Candidate, ...]
    pair_sums: PairSums

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def lags(self, directions: int = 1) -> Lags:
        return self.pair_sums.lags(self.best.estimator or "classical", directions)

    def table(self) -> Table:
        ranked = enumerate(self.candidates, 1)
        return Table.from_rows({"rank": i, **_row(c), "flaw": c.flaw} for i, c in ranked)


def choose_kriging(
    sample: Sample,
    options: KrigingOptions | None = None,
    cells: Floats | None = None,
    progress: Progress = silent,
) -> Choice:
    """The least error over the surveyed water, among the candidates with the least grave flaw.

    Leave-one-out error with little conditional bias and a good correlation is the rule of
    Claramunt et al. (2007). The weights and the other flaws are ours. `cells` lie evenly over that
    water, for a trial map. Anisotropy that was not asked for is tried with the best isotropic
    estimator, and must clearly beat it.
    """
    options = options or KrigingOptions()
    _check_size(sample)
    edges = even_edges(sample, options.max_lag_km, options.lags)
    sums = PairSums.of(sample, edges, part(progress, 0, 0.1))
    estimators = ESTIMATORS if options.estimator is None else (options.estimator,)
    fits = _fits(sample, sums, options, estimators, options.fixed.asks_anisotropy)
    candidates = _validated(sample, fits, options, part(progress, 0.1, 0.7))
    checked = _map_check(sample, cells, lambda _: progress(0.7))
    best = _ranked(candidates, checked)[0]
    if best.estimator and _may_be_anisotropic(sample, options.fixed):
        fits = _fits(sample, sums, options, (best.estimator,), anisotropic=True)
        for rival in _validated(sample, fits, options, part(progress, 0.7, 1)):
            is_proven = rival.validation.clearly_beats(best.validation)
            candidates.append(rival if is_proven else replace(rival, flaw="anisotropy_unproven"))
    if best.flaw == "unbalanced" and options.fixed == FixedParameters():
        # A straight line without a nugget weighs stations much as their tiles do.
        linear = replace(options, fixed=FixedParameters(0, range_km=sample.resolved_km[1]))
        fits = _fits(sample, sums, linear, estimators[-1:], anisotropic=False)[:1]
        candidates += _validated(sample, fits, options, lambda _: progress(1))
    best, *others = _ranked(candidates, checked)
    factor = None if options.fixed.sets_scale else best.validation.variance_ratio or 1.0
    variogram = best.variogram.scaled(factor or 1)
    validation = replace(best.validation, se=best.validation.se * math.sqrt(factor or 1))
    kriging = Kriging(sample, variogram, best.neighbourhood, options.engine)
    return Choice(kriging, validation, factor, (best, *others), sums)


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
    lags = [x for x in map(sums.lags, estimators) if len(x) >= LEAST_LAGS and x.semivariance.any()]
    if anisotropic:
        lags = [rising_lags(sums.lags(x.estimator, SECTORS), x, fixed) for x in lags]
    if sample.is_constant or not lags:
        return [(None, _without_structure(sample, models[0], fixed))]
    ranges = sample.resolved_km
    return [(x.estimator, fit_variogram(x, m, fixed, ranges)) for x in lags for m in models]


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
) -> list[Candidate]:
    trials = [
        (estimator, variogram, neighbourhood)
        for estimator, variogram in fits
        for neighbourhood in _neighbourhoods(len(sample), options, variogram.range_km)
    ]
    candidates = []
    for (estimator, variogram, neighbourhood), step in steps(trials, progress):
        validation = Validation.of(Kriging(sample, variogram, neighbourhood, options.engine), step)
        candidates.append(Candidate(estimator, variogram, neighbourhood, validation))
    correlation = max(np.nan_to_num(c.validation.correlation) for c in candidates)
    return [replace(c, flaw=_flaw(c, sample, correlation, options.fixed)) for c in candidates]


def _flaw(candidate: Candidate, sample: Sample, correlation: float, fixed: FixedParameters) -> str:
    """The gravest that cross-validation shows. `correlation` is the best candidate's."""
    validation = candidate.validation
    rescaling = float(validation.area @ validation.standardised**2)
    least = 0 if validation.skill > NEARLY_EXACT else 1 / MOST_RESCALING
    if not (fixed.sets_scale or least < rescaling < MOST_RESCALING):
        return "sill_rescaled"
    if fixed.range_km is None and candidate.variogram.range_km < 1.01 * sample.resolved_km[0]:
        return "range_unresolved"
    if abs(validation.conditional_bias) > MOST_CONDITIONAL_BIAS:
        return "conditional_bias"
    return "low_correlation" if validation.correlation < LEAST_CORRELATION * correlation else ""


def _map_check(sample: Sample, cells: Floats | None, progress: Progress) -> Check:
    """What finds the flaws of a candidate's map. Only plain densities can be judged so."""
    mean = float(sample.area @ sample.values)
    if cells is None or sample.drift.size or sample.values.min() < 0 or mean == 0:
        return lambda candidate: candidate
    eggs = sample.area * sample.values
    allowed = np.clip(np.linalg.norm(eggs) / (2 * mean), *MOST_IMBALANCE)

    @cache
    def checked(candidate: Candidate) -> Candidate:
        kriging = Kriging(sample, candidate.variogram, candidate.neighbourhood)
        trial = kriging.predict(cells, None, progress).estimate
        if (imbalance := abs(trial.mean() / mean - 1)) > allowed:
            return replace(candidate, flaw="unbalanced", imbalance=round(float(imbalance), 6))
        if -trial.clip(None, 0).mean() > MOST_BELOW_ZERO * mean:
            return replace(candidate, flaw="below_zero")
        return candidate

    return checked


def _ranked(candidates: list[Candidate], checked: Check) -> list[Candidate]:
    """By flaw, then by error, then as they came. Maps are costly, so only leaders get a trial."""
    least = min(c.validation.area_mse for c in candidates) or 1.0

    def rank(c: Candidate) -> tuple[float, ...]:
        return FLAWS.index(c.flaw), c.imbalance, round(c.validation.area_mse / least, 6)

    leader, *others = sorted(candidates, key=rank)
    while others and leader in candidates and rank(checked(leader)) > rank(leader):
        leader, *others = sorted([checked(leader), *others], key=rank)
    return [leader, *others]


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
        "area_mse": validation.area_mse,
        "bias": float(validation.residual.mean()),
        "conditional_bias": validation.conditional_bias,
        "correlation": validation.correlation,
        "variance_ratio": validation.variance_ratio,
    }
