"""Fitting the season curve with yearly parameters that are normal about common means.

The two steps of Lindstrom & Bates (1990) alternate: each year's penalised least squares, and the
likelihood of the model made linear there, which is Laplace's approximation with a Gauss–Newton
Hessian.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, silent, tracked
from .curve import PEAK_DAY, Shape, index_at, width_for, with_jacobian

_ROUNDS = 25
_POOLED_STARTS = 25
_YEARLY_STARTS = 9
_HALF_HEIGHT_DAYS = (0.25, 2000.0)  # Wider than any season; only keeps the arithmetic finite.


@dataclass(frozen=True, eq=False)
class DailyMeans:
    """All that the likelihood needs of the fish: a row for each year, a column for each day."""

    years: Integers
    days: Floats
    counts: Floats
    means: Floats
    within_ss: float

    @classmethod
    def of(cls, years: Integers, days: Floats, values: Floats) -> DailyMeans:
        years, row = np.unique(years, return_inverse=True)
        days, column = np.unique(days, return_inverse=True)
        counts, sums = np.zeros((2, len(years), len(days)))
        np.add.at(counts, (row, column), 1)
        np.add.at(sums, (row, column), values)
        means = sums / np.maximum(counts, 1)
        return cls(years, days, counts, means, float(np.sum((values - means[row, column]) ** 2)))

    def pooled(self) -> DailyMeans:
        """As if all years were one."""
        counts = self.counts.sum(axis=0, keepdims=True)
        means = (self.counts * self.means).sum(axis=0) / counts
        between_ss = float(np.sum(self.counts * (self.means - means) ** 2))
        return DailyMeans(self.years[:1], self.days, counts, means, self.within_ss + between_ss)

    def misfit(self, fitted: Floats | float) -> Floats:
        """Σ n (mean − fitted)² of each year."""
        return np.sum(self.counts * (self.means - fitted) ** 2, axis=-1)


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
    aic: float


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
    unit = _sizes(data, pooled)
    common, yearly = pooled, np.tile(pooled, (len(data.years), 1))
    model = _Linearised(data, shape, common, yearly)
    ratios = 0.3 * unit / model.profile(np.zeros(4)).sigma
    deviance = math.inf
    for done in tracked(range(_ROUNDS), progress):
        starts = yearly[None]
        if done < 2:
            peaks = common[PEAK_DAY] + unit[PEAK_DAY] * np.linspace(-1, 1, _YEARLY_STARTS)
            starts = np.concatenate([starts, _with_peaks(np.tile(common, (len(yearly), 1)), peaks)])
        yearly = _best_curves(data, shape, starts, common, ratios**-2.0)
        model = _Linearised(data, shape, common, yearly)
        ratios = model.best_ratios(unit)
        profile = model.profile(ratios)
        # The linear step may overshoot where the data say little.
        common = common + np.clip(profile.shift, -_sizes(data, common) / 2, unit)
        if done >= 2 and abs(deviance - profile.deviance) < 1e-2:
            break
        deviance = profile.deviance
    yearly = _best_curves(data, shape, yearly[None], common, ratios**-2.0)
    aic = profile.deviance + 2 * (9 if len(yearly) > 1 else 5)
    common_se, yearly_se = np.sqrt(profile.common_variance), np.sqrt(profile.yearly_variance)
    return CurveFit(
        shape, common, common_se, ratios * profile.sigma, yearly, yearly_se, profile.sigma, aic
    )


def _sizes(data: DailyMeans, curve: Floats) -> Floats:
    """What a large change in each parameter is. That of the peak day has no natural zero."""
    return np.where(np.arange(4) == PEAK_DAY, np.ptp(data.days) / 5, curve)


def _with_peaks(curves: Floats, peak_days: Floats) -> Floats:
    starts = np.tile(curves, (len(peak_days), 1, 1))
    starts[..., PEAK_DAY] = peak_days[:, None]
    return starts


def _best_curves(
    data: DailyMeans, shape: Shape, starts: Floats, centre: Floats, penalty: Floats
) -> Floats:
    """For each year, the least of Σ n (mean − curve)² + Σ penalty (parameter − centre)².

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
            damping = np.where(gain > 0, damping / 4, damping * 8)
            if (np.abs(gain) <= 1e-7 * losses).all():
                break
    return curves[losses.argmin(axis=0), np.arange(len(data.years))]


def _normal_equations(
    data: DailyMeans, jacobian: Floats, residuals: Floats
) -> tuple[Floats, Floats]:
    weighted = np.swapaxes(jacobian * data.counts[..., None], -1, -2)
    return weighted @ jacobian, (weighted @ residuals[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class _Profile:
    """The linear model at given ratios τ/σ, with the common means and σ at their best."""

    deviance: float
    sigma: float
    shift: Floats
    common_variance: Floats
    yearly_variance: Floats


class _Linearised:
    """The linear mixed model that agrees with the curves near each year's parameters."""

    def __init__(self, data: DailyMeans, shape: Shape, common: Floats, yearly: Floats) -> None:
        values, jacobian = with_jacobian(yearly, data.days, shape)
        working = data.means - values + np.einsum("ydi,yi->yd", jacobian, yearly - common)
        self._information, self._score = _normal_equations(data, jacobian, working)
        self._ss = data.within_ss + float(np.sum(data.counts * working**2))
        self._least_ss = 1e-12 * float(np.sum(data.counts * data.means**2))
        self._fish = float(data.counts.sum())

    def profile(self, ratios: Floats) -> _Profile:
        outer = np.outer(ratios, ratios)
        curvature = np.eye(4) + self._information * outer
        conditional = np.linalg.inv(curvature) * outer
        passed = np.eye(4) - conditional @ self._information  # d(yearly) / d(common)
        precision = (self._information @ passed).sum(axis=0)
        scale = np.outer(*[np.sqrt(np.abs(np.diag(precision))) + 1e-100] * 2)
        covariance = np.linalg.pinv(precision / scale, hermitian=True) / scale
        score = np.einsum("yi,yij->j", self._score, passed)
        explained = np.einsum("yi,yij,yj->", self._score, conditional, self._score)
        rss = max(self._ss - explained - score @ covariance @ score, self._least_ss)
        variance = rss / self._fish
        deviance = self._fish * (math.log(2 * math.pi * variance) + 1)
        yearly = conditional + passed @ covariance @ passed.transpose(0, 2, 1)
        return _Profile(
            deviance + float(np.linalg.slogdet(curvature)[1].sum()),
            math.sqrt(variance),
            covariance @ score,
            variance * np.abs(np.diag(covariance)),
            variance * np.abs(np.einsum("yii->yi", yearly)),
        )

    def best_ratios(self, unit: Floats) -> Floats:
        """The ratios τ/σ of greatest likelihood. `unit` is a typical size of each parameter."""
        fixed = self.profile(np.zeros(4))
        scale = unit / fixed.sigma
        best = optimize.minimize(
            lambda logs: self.profile(scale * np.exp(logs)).deviance - fixed.deviance,
            np.full(4, -1.5),
            method="L-BFGS-B",
            bounds=[(-8, 6)] * 4,
            options={"eps": 1e-5, "ftol": 1e-8},
        )
        return scale * np.exp(best.x)
