"""Logistic regression with normal random effects by group, by the Laplace approximation.

With y ~ Binomial(n, p), logit p = Xβ + Z C vᵢ and vᵢ ~ N(0, I), each group's vᵢ minimises
gᵢ = −ln Binomial + ½|vᵢ|², and −ln L = Σᵢ [gᵢ + ½ ln det Hᵢ], where Hᵢ = I + CᵀZᵀWZC and
W = diag(np(1 − p)) (Pinheiro & Bates 1995; Bates et al. 2015).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import FitError
from ...base.progress import Progress, silent
from ...base.text import tr

_START_SD = 0.5
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class MixedFit:
    fixed: Floats
    """β."""
    fixed_covariance: Floats
    spread: Floats
    """Σ = CCᵀ, the covariance of the random effects."""
    by_group: Floats
    """Each group's coefficients: β, with its random effects added to the first ones."""
    group_covariance: Floats
    """Their error, from the group's own data and from that of β and C (Kass & Steffey 1989)."""
    log_likelihood: float
    parameter_count: int

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood


def fit_mixed_logistic(
    design: Floats,
    successes: Floats,
    trials: Floats,
    groups: Integers,
    free: Mask,
    progress: Progress = silent,
) -> MixedFit:
    """Maximise the Laplace likelihood. The design's columns should be of order 1.

    `groups` counts from 0. `free` is a lower-triangular q × q mask of the entries of C to
    estimate, and Z is the first q columns of the design; all False gives a plain logistic fit.
    The signs of C are left free, so that a variance of 0 is an ordinary point and not a bound.
    """
    likelihood = _Likelihood(design, successes, trials, groups, free, progress)
    count = design.shape[1]
    start = np.concatenate([np.zeros(count), _START_SD * np.eye(len(free))[free]])
    best = optimize.minimize(likelihood, start, jac=True, method="BFGS", options={"gtol": 1e-6}).x
    hessian, sensitivity = likelihood.derivatives(best)
    value, gradient = likelihood(best)
    covariance = np.linalg.pinv(hessian, 1e-10, hermitian=True)
    if abs(gradient @ covariance @ gradient) > 1e-3 or np.diag(covariance)[:count].min() <= 0:
        raise FitError(
            tr(
                "The maturity model did not settle. Use fewer groups, or let them differ in "
                "the intercept only."
            )
        )
    fixed, factor = likelihood.unpack(best)
    errors = sensitivity @ covariance @ sensitivity.transpose(0, 2, 1)
    errors[:, : len(free), : len(free)] += _conditional(likelihood.information, factor, free)
    progress(1.0)
    return MixedFit(
        fixed,
        covariance[:count, :count],
        factor @ factor.T,
        likelihood.coefficients(best),
        errors,
        likelihood.constant - value,
        len(best),
    )


def _conditional(information: Floats, factor: Floats, free: Mask) -> Floats:
    """The covariance of each group's random effects, given its data: (Σ⁻¹ + ZᵀWZ)⁻¹.

    From a few groups Σ often comes out near zero, which would make every group look well known.
    So it is taken one standard error higher, by √(2/(m − 1)) (Σ + V), where V is the covariance
    of an average group's estimate on its own.
    """
    spread, varying = factor @ factor.T, np.outer(np.diag(free), np.diag(free))
    alone = np.linalg.pinv(information.mean(axis=0) * varying)
    spread = spread + np.sqrt(2 / max(len(information) - 1, 1)) * (spread + alone)
    return spread @ np.linalg.inv(np.eye(len(free)) + information @ spread)


class _Likelihood:
    """−ln L and its gradient. All groups move together, and start from their last modes."""

    def __init__(
        self,
        design: Floats,
        successes: Floats,
        trials: Floats,
        groups: Integers,
        free: Mask,
        progress: Progress,
    ) -> None:
        order = np.argsort(groups, kind="stable")
        self._x = np.ascontiguousarray(design[order].T)  # Rows run along the last axis.
        self._z = self._x[: len(free)]
        self._zz = self._z[:, None] * self._z
        self._y, self._n = successes[order], trials[order]
        self._sizes = np.bincount(groups)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._free, self._progress, self._calls = free, progress, 0
        self._modes = np.zeros((len(self._sizes), len(free)))
        self.information: Floats = np.empty(0)
        """Each group's ZᵀWZ at the last call."""
        choose = -np.log1p(trials) - special.betaln(successes + 1, trials - successes + 1)
        self.constant = float(choose.sum())

    def unpack(self, parameters: Floats) -> tuple[Floats, Floats]:
        factor = np.zeros(self._free.shape)
        factor[self._free] = parameters[len(self._x) :]
        return parameters[: len(self._x)], factor

    def coefficients(self, parameters: Floats) -> Floats:
        """Each group's coefficients at the last call."""
        fixed, factor = self.unpack(parameters)
        return fixed + np.pad(self._modes @ factor.T, ((0, 0), (0, len(fixed) - len(factor))))

    def derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The Hessian, and the Jacobian of `coefficients`, by central differences."""
        gradients, coefficients = [], []
        for step in _STEP * np.eye(len(parameters)):
            above = self(parameters + step)[1], self.coefficients(parameters + step)
            below = self(parameters - step)[1], self.coefficients(parameters - step)
            gradients.append((above[0] - below[0]) / (2 * _STEP))
            coefficients.append((above[1] - below[1]) / (2 * _STEP))
        hessian = np.array(gradients)
        return (hessian + hessian.T) / 2, np.stack(coefficients, axis=-1)

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        self._calls += 1
        self._progress(self._calls / (self._calls + 30))
        fixed, factor = self.unpack(parameters)
        penalised, p = self._find_modes(fixed @ self._x, factor)
        residual, weight = self._y - self._n * p, self._n * p * (1 - p)
        information = self.information = self._by_group(self._zz * weight)
        inverse = np.linalg.inv(np.eye(len(factor)) + factor.T @ information @ factor)
        value = penalised.sum() - np.linalg.slogdet(inverse)[1].sum() / 2

        # ln det H moves with each row's weight, both directly and as the modes shift.
        leverage = (self._by_row(factor @ inverse @ factor.T) * self._zz).sum(axis=(0, 1))
        direct = leverage * weight * (0.5 - p)
        shift = _times(inverse, self._by_group(self._z * direct) @ factor)
        by_logit = direct - weight * self._effects(shift, factor) - residual
        by_factor = (
            self._by_group(self._z * by_logit).T @ self._modes
            + self._by_group(self._z * residual).T @ shift
            + (information @ factor @ inverse).sum(axis=0)
        )
        return float(value), np.concatenate([self._x @ by_logit, by_factor[self._free]])

    def _find_modes(self, offset: Floats, factor: Floats) -> tuple[Floats, Floats]:
        """Newton's method with step halving. Gives each group's g, and each row's p."""

        def evaluate(modes: Floats) -> tuple[Floats, Floats]:
            logit = offset + self._effects(modes, factor)
            loss = self._n * np.logaddexp(0, logit) - self._y * logit
            return self._by_group(loss) + (modes**2).sum(axis=1) / 2, special.expit(logit)

        penalised, p = evaluate(self._modes)
        for _ in range(100):
            score = self._by_group(self._z * (self._y - self._n * p)) @ factor - self._modes
            information = self._by_group(self._zz * (self._n * p * (1 - p)))
            curvature = np.eye(len(factor)) + factor.T @ information @ factor
            step = _times(np.linalg.inv(curvature), score)
            if (step * score).sum() < 1e-18:
                break
            for _ in range(40):
                trial, p = evaluate(self._modes + step)
                worse = trial > penalised + 1e-10 * (1 + penalised)
                if not worse.any():
                    break
                step[worse] /= 2
            self._modes, penalised = self._modes + step, trial
        return penalised, p

    def _effects(self, modes: Floats, factor: Floats) -> Floats:
        """Z C v for each row."""
        return (self._by_row(modes @ factor.T) * self._z).sum(axis=0)

    def _by_group(self, values: Floats) -> Floats:
        return np.moveaxis(np.add.reduceat(values, self._starts, axis=-1), -1, 0)

    def _by_row(self, values: Floats) -> Floats:
        return np.repeat(np.moveaxis(values, 0, -1), self._sizes, axis=-1)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("gij,gj->gi", matrices, vectors)
