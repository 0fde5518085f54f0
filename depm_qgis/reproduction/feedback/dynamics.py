"""What a fitted model does when it is run forward: its equilibrium, and simulated paths."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.estimate import Estimate, critical_value
from ...base.limits import MAX_ROWS, check_limit
from ...base.progress import Progress, silent, tracked
from ...base.table import Table
from ...base.text import tr
from ...io.reproduction.series import OWN, Series
from .models import Model, Term

_SEARCH = math.log(1e3)  # How far beyond the observed abundances an equilibrium is sought.
_RUNAWAY = math.log(1e6)  # How far beyond them a path may go.
_STABILITY_DRAWS = 500
_NUDGE = 1e-7


@dataclass(frozen=True)
class Equilibrium:
    abundance: Estimate
    modulus: float
    """|λ| of the leading root: a disturbance is multiplied by this each year."""
    period_years: float
    """2π / arg λ, or NaN if the return is without cycles."""
    stable_share: float
    """Of the coefficients that the fit's errors allow, the share that is stable."""

    @property
    def is_stable(self) -> bool:
        return self.modulus < 1


def find_equilibrium(model: Model, series: Series, seed: int) -> Equilibrium | None:
    """The steady abundance K at which growth falls through zero, for a model of own lags.

    With e(d) = ∂R/∂ln X(t − d) at K, small disturbances follow the roots of
    λᵖ − (1 + e(1)) λᵖ⁻¹ − e(2) λᵖ⁻² − … = 0 (Royama 1992). For Ricker's form K = −a/Σb and
    e = bK. The error of ln K is that of R at K, over |Σe|.
    """
    _, coefficients = _draw_fits(model, _STABILITY_DRAWS, np.random.default_rng(seed))
    log_k = _steady_states(model, coefficients, np.log(series.abundance))
    if np.isnan(log_k[0]):
        return None
    found = ~np.isnan(log_k)
    elasticities = _elasticities(model, coefficients[found], log_k[found])
    order = elasticities.shape[1]
    transitions = np.tile(np.eye(order, k=-1), (len(elasticities), 1, 1))
    transitions[:, 0] = elasticities + np.eye(order)[0]
    roots = np.linalg.eigvals(transitions)
    leading = max(roots[0], key=abs)
    angle = abs(float(np.angle(leading)))
    log_se = model.fit.at(_design_at(model, log_k[:1])[0]).se / abs(float(elasticities[0].sum()))
    k, factor = math.exp(log_k[0]), math.exp(min(critical_value(model.fit.df) * log_se, 100))
    return Equilibrium(
        Estimate(k, k * log_se, k / factor, k * factor),
        float(abs(leading)),
        2 * math.pi / angle if angle else math.nan,
        float(np.sum(np.abs(roots[1:]).max(axis=1) < 1)) / _STABILITY_DRAWS,
    )


def _draw_fits(model: Model, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """σ and coefficients from their sampling distribution, after a first row without error."""
    fit = model.fit
    sigmas = np.append(0, fit.sigma * np.sqrt(fit.df / random.chisquare(fit.df, count)))
    errors = random.standard_normal((count + 1, len(fit.coefficients))) @ fit.root.T
    return sigmas, fit.coefficients + sigmas[:, None] * errors


def _design_at(model: Model, logs: Floats, nudged: Term | None = None) -> Floats:
    """For populations that have stood at each ln X, but for a nudge to one term."""
    return model.design([np.exp(logs + _NUDGE * (x == nudged)) for x in model.terms], len(logs))


def _steady_states(model: Model, coefficients: Floats, observed: Floats) -> Floats:
    """For each row of coefficients, the ln K nearest to the observed ln X, or NaN."""
    grid = np.linspace(np.nanmin(observed) - _SEARCH, np.nanmax(observed) + _SEARCH, 1000)
    rates = coefficients @ _design_at(model, grid).T
    falls = (rates[:, :-1] > 0) & (rates[:, 1:] <= 0)
    cell = np.where(falls, np.abs(grid[:-1] - np.nanmedian(observed)), np.inf).argmin(axis=1)
    low, high = grid[cell], grid[cell + 1]
    for _ in range(30):  # Bisection, of all rows at once.
        middle = (low + high) / 2
        growing = np.sum(_design_at(model, middle) * coefficients, axis=1) > 0
        low, high = np.where(growing, middle, low), np.where(growing, high, middle)
    return np.where(falls.any(axis=1), low, np.nan)


def _elasticities(model: Model, coefficients: Floats, log_k: Floats) -> Floats:
    """A column for each lag up to the longest."""
    found = np.zeros((len(log_k), max(term.lag for term in model.terms)))
    for term in model.terms:
        change = _design_at(model, log_k, term) - _design_at(model, log_k)
        found[:, term.lag - 1] = np.sum(change * coefficients, axis=1) / _NUDGE
    return found


@dataclass(frozen=True, eq=False)
class Paths:
    model: Model
    years: Integers
    simulated: Floats
    """A row for each path."""
    without_noise: Floats
    runaways: int
    """Paths that were held at a million times, or a millionth of, the observed abundances."""

    def summary(self) -> Table:
        low, median, high = np.quantile(self.simulated, [0.025, 0.5, 0.975], axis=0)
        columns = {"median": median, "low": low, "high": high, "no_noise": self.without_noise}
        return Table({"year": self.years, **columns})

    def table(self) -> Table:
        paths, years = np.meshgrid(np.arange(len(self.simulated)) + 1, self.years, indexing="ij")
        abundance = self.simulated.ravel()
        return Table({"path": paths.ravel(), "year": years.ravel(), "abundance": abundance})


def can_run(model: Model, series: Series, years_ahead: int) -> bool:
    """Whether the series holds every value that the model needs and does not itself produce."""

    def known(term: Term) -> bool:
        needed = min(term.lag, years_ahead) if term.source == OWN else years_ahead
        start = series.last + 1 - term.lag
        values = term.unlagged(series)[start : start + needed]
        return len(values) == needed and not np.isnan(values).any()

    return all(map(known, model.terms))


def extrapolates(model: Model, series: Series, used: Mask) -> bool:
    """Whether the first coming year has a term outside its values in the `used` years."""

    def outside(term: Term) -> bool:
        fitted = term.values(series)[used]
        return not fitted.min() <= term.unlagged(series)[series.last + 1 - term.lag] <= fitted.max()

    return any(map(outside, model.terms))


def simulate_paths(
    model: Model,
    series: Series,
    years_ahead: int,
    replicates: int,
    seed: int,
    progress: Progress = silent,
) -> Paths:
    """X(t) = X(t − 1) exp R(t), from the last year on. The model must pass `can_run`.

    Each path draws its own σ and coefficients from their sampling distribution, so that the band
    holds the error of the fit as well as the yearly noise.
    """
    advice = tr("Simulate fewer paths or fewer years.")
    check_limit(replicates * years_ahead, MAX_ROWS, tr("simulated values"), advice)
    random, now = np.random.default_rng(seed), series.last
    sigmas, coefficients = _draw_fits(model, replicates, random)
    past = np.log(series.abundance[: now + 1])
    low, high = np.nanmin(past) - _RUNAWAY, np.nanmax(past) + _RUNAWAY
    logs = [np.broadcast_to(x, len(sigmas)) for x in past]

    def value(term: Term) -> Floats:
        if term.source == OWN:
            return np.exp(logs[-term.lag])
        return np.full(len(sigmas), term.unlagged(series)[len(logs) - term.lag])

    for _ in tracked(range(years_ahead), progress):
        design = model.design([value(term) for term in model.terms], len(sigmas))
        growth = np.sum(design * coefficients, axis=1) + random.normal(0, sigmas)
        logs.append(np.clip(logs[-1] + growth, low, high))
    future = np.column_stack(logs[now + 1 :])
    runaways = int(((future[1:] <= low) | (future[1:] >= high)).any(axis=1).sum())
    years = series.years[now] + np.arange(1, years_ahead + 1)
    return Paths(model, years, np.exp(future[1:]), np.exp(future[0]), runaways)
