"""Fitting the season curve with yearly parameters that are normal about common means.

The two steps of Lindstrom & Bates (1990) alternate: each year's penalised least squares, and the
likelihood of the model made linear there, which is Laplace's approximation with a Gauss–Newton
Hessian. We add to the source's model a normal effect that the fish of one day share; without it, a
few large hauls would pass for thousands of independent fish.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from ...base.progress import Progress, silent, tracked
from .curve import PEAK_DAY, Shape, index_at, width_for, with_jacobian
from .daily import DailyMeans

_ROUNDS = 12
_POOLED_STARTS = 25
_YEARLY_STARTS = 9
_HALF_HEIGHT_DAYS = (0.25, 2000.0)  # Wider than any season; only keeps the arithmetic finite.


@dataclass(frozen=True, eq=False)
class CurveFit:
    shape: Shape
    common: Floats
    common_se: Floats
    sd: Floats
    """The spread of each parameter between years."""
    yearly: Floats
    yearly_se: Floats
    sigma: float
    likeness: float
    """As in `DailyMeans`."""
    aic: float

    @property
    def day_sd(self) -> float:
        """ω."""
        return self.sigma * math.sqrt(self.likeness)


def fit_pooled(data: DailyMeans, shape: Shape) -> Floats:
    """One curve for all years. The peak is a kink, so it is sought from many starts."""
    pooled = data.pooled()
    width = width_for(float(np.ptp(data.days)) / 5, shape)
    typical = np.array([[width, width, 0.0, np.quantile(pooled.means, 0.9) or pooled.means.max()]])
    starts = _with_peaks(typical, np.quantile(data.days, np.linspace(0, 1, _POOLED_STARTS)))
    return _best_curves(pooled, shape, starts, typical[0], np.zeros(4))[0]


def fit_yearly(
    data: DailyMeans, shape: Shape, pooled: Floats, progress: Progress = silent
) -> CurveFit:
    """The hierarchical fit, from the pooled curve."""
    sizes = large_changes(data, pooled)
    common, yearly = pooled, np.tile(pooled, (len(data.years), 1))
    profile = _Linearised(data, shape, common, yearly).best(sizes)
    # The first yearly fits are loose, since the pooled curve may hide how much years differ.
    penalty = (0.3 * sizes / profile.sigma) ** -2.0
    for done in tracked(range(_ROUNDS), progress):
        starts = yearly[None]
        if done < 2:
            peaks = common[PEAK_DAY] + sizes[PEAK_DAY] * np.linspace(-1, 1, _YEARLY_STARTS)
            starts = np.concatenate([starts, _with_peaks(np.tile(common, (len(yearly), 1)), peaks)])
        data = replace(data, likeness=profile.likeness)
        yearly = _best_curves(data, shape, starts, common, penalty)
        previous, profile = profile, _Linearised(data, shape, common, yearly).best(sizes)
        penalty = profile.ratios**-2.0
        # The linear step may overshoot where the data say little, or swing about a kink.
        step = np.clip(profile.shift, -large_changes(data, common) / 2, sizes)
        common = common + step / max(done - 3, 1)
        if done >= 2 and abs(previous.deviance - profile.deviance) < 1e-2:
            break
    yearly = _best_curves(data, shape, yearly[None], common, penalty)
    parameters = 5 + 4 * (len(yearly) > 1) + _has_day_effect(data)
    return CurveFit(
        shape,
        common,
        np.sqrt(profile.common_variance),
        profile.ratios * profile.sigma,
        yearly,
        np.sqrt(profile.yearly_variance),
        profile.sigma,
        profile.likeness,
        profile.deviance + 2 * parameters,
    )


def large_changes(data: DailyMeans, curve: Floats) -> Floats:
    """What a large change in each parameter is. That of the peak day has no natural zero."""
    return np.where(np.arange(4) == PEAK_DAY, np.ptp(data.days) / 5, curve)


def _with_peaks(curves: Floats, peak_days: Floats) -> Floats:
    starts = np.tile(curves, (len(peak_days), 1, 1))
    starts[..., PEAK_DAY] = peak_days[:, None]
    return starts


def _best_curves(
    data: DailyMeans, shape: Shape, starts: Floats, centre: Floats, penalty: Floats
) -> Floats:
    """For each year, the least of Σ weight (mean − curve)² + Σ penalty (parameter − centre)².

    Levenberg–Marquardt runs on all starts (the first axis) and years at once. A second pass holds
    the peak day, since a peak that has come to rest on a kink stalls the other parameters.
    """
    narrow, wide = (width_for(days, shape) for days in _HALF_HEIGHT_DAYS)
    low = np.array([narrow, narrow, data.days[0], 1e-6 * data.means.max()])
    high = np.array([wide, wide, data.days[-1], 100 * data.means.max()])
    ridge = 1e-12 * (data.means.max() / (high - low)) ** 2  # For a side without samples.

    def loss(curves: Floats) -> Floats:
        return data.misfit(index_at(curves, data.days, shape)) + (curves - centre) ** 2 @ penalty

    curves = np.clip(starts, low, high)
    losses = loss(curves)
    for moving in (np.ones(4), np.arange(4) != PEAK_DAY):
        damping = np.full(losses.shape, 1e-2)
        for _ in range(40):
            values, jacobian = with_jacobian(curves, data.days, shape)
            information, score = _normal_equations(data, jacobian * moving, data.means - values)
            score = score - moving * penalty * (curves - centre)
            diagonal = np.einsum("...ii->...i", information)
            diagonal += penalty + damping[..., None] * diagonal + ridge
            step = np.linalg.solve(information, score[..., None])[..., 0]
            trial = np.clip(curves + step, low, high)
            gain = losses - loss(trial)
            curves = np.where((gain > 0)[..., None], trial, curves)
            losses = losses - np.maximum(gain, 0)
            damping = np.where(gain > 0, np.maximum(damping / 4, 1e-8), damping * 8)
            if (np.abs(gain) <= 1e-7 * losses).all():
                break
    return curves[losses.argmin(axis=0), np.arange(len(data.years))]


def _normal_equations(
    data: DailyMeans, jacobian: Floats, residuals: Floats
) -> tuple[Floats, Floats]:
    weighted = np.swapaxes(jacobian * data.weights[..., None], -1, -2)
    return weighted @ jacobian, (weighted @ residuals[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class _Profile:
    """The linear model at given ratios τ/σ and ω²/σ², with the common means and σ at their best."""

    ratios: Floats
    likeness: float
    deviance: float
    sigma: float
    shift: Floats
    common_variance: Floats
    yearly_variance: Floats


class _Linearised:
    """The linear mixed model that agrees with the curves near each year's parameters."""

    def __init__(self, data: DailyMeans, shape: Shape, common: Floats, yearly: Floats) -> None:
        values, self._jacobian = with_jacobian(yearly, data.days, shape)
        departures = np.einsum("ydi,yi->yd", self._jacobian, yearly - common)
        self._data, self._working = data, data.means - values + departures
        self._least_ss = 1e-12 * float(np.sum(data.counts * data.means**2))

    def profile(self, ratios: Floats, likeness: float) -> _Profile:
        data = replace(self._data, likeness=likeness)
        information, scores = _normal_equations(data, self._jacobian, self._working)
        outer = np.outer(ratios, ratios)
        curvature = np.eye(4) + information * outer
        conditional = np.linalg.inv(curvature) * outer
        passed = np.eye(4) - conditional @ information  # d(yearly) / d(common)
        precision = (information @ passed).sum(axis=0)
        scale = np.outer(*[np.sqrt(np.abs(np.diag(precision))) + 1e-100] * 2)
        covariance = np.linalg.inv(precision / scale + 1e-10 * np.eye(4)) / scale
        score = np.einsum("yi,yij->j", scores, passed)
        explained = (
            np.einsum("yi,yij,yj->", scores, conditional, scores) + score @ covariance @ score
        )
        rss = data.within_ss + np.sum(data.weights * self._working**2) - explained
        fish = float(data.counts.sum())
        variance = max(float(rss), self._least_ss) / fish
        log_det = np.linalg.slogdet(curvature)[1].sum() + np.log1p(data.counts * likeness).sum()
        yearly = conditional + passed @ covariance @ passed.transpose(0, 2, 1)
        return _Profile(
            ratios,
            likeness,
            fish * (math.log(2 * math.pi * variance) + 1) + float(log_det),
            math.sqrt(variance),
            covariance @ score,
            variance * np.abs(np.diag(covariance)),
            variance * np.abs(np.einsum("yii->yi", yearly)),
        )

    def best(self, sizes: Floats) -> _Profile:
        """The profile of greatest likelihood. `sizes` is a large change in each parameter."""
        plain = self.profile(np.zeros(4), 0.0)

        def at(logs: Floats) -> _Profile:
            likeness = math.exp(2 * logs[4]) if _has_day_effect(self._data) else 0.0
            return self.profile(sizes / plain.sigma * np.exp(logs[:4]), likeness)

        found = optimize.minimize(
            lambda logs: at(logs).deviance - plain.deviance,
            np.full(5, -1.5),
            method="L-BFGS-B",
            bounds=[(-8, 6)] * 5,
            options={"eps": 1e-5, "ftol": 1e-8},
        )
        return at(found.x)


def _has_day_effect(data: DailyMeans) -> bool:
    """With one fish a day, a day's effect cannot be told from the fish's own noise."""
    return bool(data.counts.max() > 1)
