"""What a fitted model does when it is run forward: its equilibrium, and simulated paths."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...base.arrays import Floats, Integers
from ...base.estimate import Estimate, critical_value
from ...base.limits import MAX_ROWS, check_limit
from ...base.progress import Progress, silent, tracked
from ...base.table import Table
from ...base.text import tr
from .models import Model, Term
from .series import OWN, Series

_SEARCH = math.log(1e3)  # How far beyond the observed abundances an equilibrium is sought.
_RUNAWAY = math.log(1e6)  # How far beyond them a path may go.


@dataclass(frozen=True)
class Equilibrium:
    abundance: Estimate
    modulus: float
    """|λ| of the leading root: a disturbance is multiplied by this each year."""
    period_years: float
    """2π / arg λ, or NaN if the return is without cycles."""

    @property
    def is_stable(self) -> bool:
        return self.modulus < 1


def find_equilibrium(model: Model, series: Series) -> Equilibrium | None:
    """The steady abundance K at which growth falls through zero, for a model of own lags.

    With e(d) = ∂R/∂ln X(t − d) at K, small disturbances follow the roots of
    λᵖ − (1 + e(1)) λᵖ⁻¹ − e(2) λᵖ⁻² − … = 0 (Royama 1992). For Ricker's form K = −a/Σb and
    e = bK. The error of ln K is that of R at K, over |Σe|.
    """
    count = len(model.terms)

    def design(logs: Floats) -> Floats:
        """For rows of ln X at each of the model's lags."""
        return model.design(list(np.exp(logs).T), len(logs))

    def growth(logs: Floats) -> Floats:
        return design(logs) @ model.fit.coefficients

    observed = np.log(series.abundance[~np.isnan(series.abundance)])
    grid = np.linspace(observed.min() - _SEARCH, observed.max() + _SEARCH, 2000)
    rates = growth(np.outer(grid, np.ones(count)))
    falls = np.flatnonzero((rates[:-1] > 0) & (rates[1:] <= 0))
    if not len(falls):
        return None
    nearest = falls[np.abs(grid[falls] - np.median(observed)).argmin()]
    log_k = optimize.brentq(lambda x: growth(np.full((1, count), x))[0], *grid[nearest:][:2])
    nudges = 1e-5 * np.eye(count)
    elasticities = (growth(log_k + nudges) - growth(log_k - nudges)) / 2e-5
    polynomial = np.zeros(max(term.lag for term in model.terms) + 1)
    polynomial[:2] = 1, -1
    polynomial[[term.lag for term in model.terms]] -= elasticities
    leading = max(np.roots(polynomial), key=abs)
    angle = abs(float(np.angle(leading)))
    log_se = model.fit.at(design(np.full((1, count), log_k))[0]).se / abs(elasticities.sum())
    k, factor = math.exp(log_k), math.exp(min(critical_value(model.fit.df) * log_se, 100))
    abundance = Estimate(k, k * float(log_se), k / factor, k * factor)
    return Equilibrium(abundance, float(abs(leading)), 2 * math.pi / angle if angle else math.nan)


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
    fit, random, now = model.fit, np.random.default_rng(seed), series.last
    sigmas = fit.sigma * np.sqrt(fit.df / random.chisquare(fit.df, replicates + 1))
    sigmas[0] = 0  # The first path is that without noise.
    errors = random.standard_normal((len(sigmas), len(fit.coefficients))) @ fit.root.T
    coefficients = fit.coefficients + sigmas[:, None] * errors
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
