"""Choosing smoothness by REML or GCV, with exact derivatives for the outer Newton iteration."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...base.arrays import Floats
from ...base.progress import Progress, part
from ..families import Family
from ..glm import Solution
from ..newton import Quadratic, minimise
from .penalised import Problem
from .sensitivity import Sensitivity

Criterion = Literal["reml", "gcv"]


@dataclass(frozen=True, eq=False)
class Smoothness:
    """What the outer iteration sets: each ln λ, the family with its shape, and ln φ."""

    log_smoothing: Floats
    family: Family
    log_scale: float = 0.0


@dataclass(frozen=True, eq=False)
class Chosen:
    smoothness: Smoothness
    solution: Solution
    converged: bool = True


@dataclass(frozen=True, eq=False)
class _Score:
    """A criterion at one smoothness. Its parameters are each ln λ, then the shape and ln φ."""

    problem: Problem
    smoothness: Smoothness
    fit: Solution

    @property
    def free(self) -> tuple[bool, bool]:
        """Whether the shape and the scale are among the parameters."""
        return False, False

    @property
    def parameters(self) -> Floats:
        at = self.smoothness
        return np.append(at.log_smoothing, np.compress(self.free, [at.family.shape, at.log_scale]))

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return Sensitivity(self.problem, self.fit, self.smoothness.log_smoothing, self.free[0])

    def moved(self, parameters: Floats) -> tuple[Smoothness, Solution]:
        at, count = self.smoothness, len(self.smoothness.log_smoothing)
        family = replace(at.family, shape=float(parameters[count])) if self.free[0] else at.family
        there = Smoothness(
            parameters[:count], family, float(parameters[-1]) if self.free[1] else at.log_scale
        )
        beta, slopes = self.fit.coefficients, self.sensitivity.beta1
        foreseen = beta + (parameters - self.parameters)[: len(slopes)] @ slopes
        penalty = self.problem.penalty(there.log_smoothing)
        return there, self.problem.solve(family, penalty, beta, foreseen)


class Reml(_Score):
    """The negative Laplace-approximate restricted log-likelihood (Wood 2011):

    (loss + ½ βᵀSβ)/φ + normaliser + ½ ln|XᵀWX + S| − ½ ln|S|₊ − ½ M ln 2πφ,

    where M coefficients have no penalty.
    """

    @property
    def free(self) -> tuple[bool, bool]:
        return self.fit.family.shape_bounds is not None, self.fit.family.has_scale

    @cached_property
    def _normaliser(self) -> Quadratic:
        problem = self.problem
        return self.fit.family.normaliser(problem.y, problem.weights, self.smoothness.log_scale)

    @property
    def _ranks(self) -> Floats:
        return self.problem.penalties.sum(axis=1)

    @property
    def _unpenalised(self) -> float:
        return float(np.sum(~self.problem.redundant) - self._ranks.sum())

    @cached_property
    def value(self) -> float:
        at = self.smoothness
        return float(
            self.fit.objective * math.exp(-at.log_scale)
            + self._normaliser.value
            + np.log(self.fit.factor.diagonal()).sum()
            - self._ranks @ at.log_smoothing / 2
            - self._unpenalised * (at.log_scale + math.log(2 * math.pi)) / 2
        )

    def quadratic(self) -> Quadratic:
        by, precision = self.sensitivity, math.exp(-self.smoothness.log_scale)
        smooths, inner = len(self._ranks), len(by.beta1)
        leverage = np.einsum("ij,ij->i", by.whitened, by.whitened)
        log_det2 = by.weight2 @ leverage + np.diag(_traces(by.whitened_penalty1))
        log_det2 -= _product_traces(by.whitened_hessian1, by.whitened_hessian1)

        gradient, hessian = np.zeros(smooths + 2), np.zeros((smooths + 2, smooths + 2))
        gradient[:inner] = precision * by.objective1 + _traces(by.whitened_hessian1) / 2
        gradient[:smooths] -= self._ranks / 2
        gradient[-1] = -precision * self.fit.objective - self._unpenalised / 2
        gradient[-2:] += self._normaliser.gradient
        hessian[:inner, :inner] = precision * by.objective2 + log_det2 / 2
        hessian[-1, :inner] = hessian[:inner, -1] = -precision * by.objective1
        hessian[-1, -1] = precision * self.fit.objective
        hessian[-2:, -2:] += self._normaliser.hessian
        free = np.array([*[True] * smooths, *self.free])
        return Quadratic(self.value, gradient[free], hessian[np.ix_(free, free)])


class Gcv(_Score):
    """GCV = nD/(n − τ)², as (n/2) ln GCV so that it is in log-likelihood units.

    D is the deviance and τ = p − tr(A⁻¹S) the effective degrees of freedom. Where the scale is
    known, its counterpart UBRE stands in, as D/2 + τ (Craven and Wahba 1979).
    """

    @cached_property
    def _deviance(self) -> float:
        deviances = self.fit.family.deviance(self.problem.y, self.fit.eta)
        return float(self.problem.weights @ deviances) + self.problem.least_deviance

    @cached_property
    def _edf(self) -> float:
        return float(np.sum(1 - self.fit.penalty * np.sum(self.fit.inverse_factor**2, axis=0)))

    @cached_property
    def value(self) -> float:
        n = len(self.problem.y)
        if not self.fit.family.has_scale:
            return self._deviance / 2 + self._edf
        return n / 2 * math.log(n * self._deviance / max(n - self._edf, 1e-9) ** 2)

    def quadratic(self) -> Quadratic:
        (d1, d2), (t1, t2) = self._deviance_derivatives(), self._edf_derivatives()
        if not self.fit.family.has_scale:
            return Quadratic(self.value, d1 / 2 + t1, d2 / 2 + t2)
        n, d = len(self.problem.y), self._deviance
        left = max(n - self._edf, 1e-9)
        hessian = (d2 / d - np.outer(d1, d1) / d**2) / 2 + t2 / left + np.outer(t1, t1) / left**2
        return Quadratic(self.value, n * (d1 / d / 2 + t1 / left), n * hessian)

    def _deviance_derivatives(self) -> tuple[Floats, Floats]:
        by, problem = self.sensitivity, self.problem
        slope, curvature = (
            2 * problem.weights * self.fit.family.loss(problem.y, self.fit.eta, order)
            for order in (1, 2)
        )
        return by.eta1 @ slope, (by.eta1 * curvature) @ by.eta1.T + by.eta2 @ slope

    def _edf_derivatives(self) -> tuple[Floats, Floats]:
        by, root = self.sensitivity, self.fit.inverse_factor
        hessian1, penalty1 = by.whitened_hessian1, by.whitened_penalty1
        penalty = (root * self.fit.penalty) @ root.T
        shrunk = hessian1 @ penalty
        half = _product_traces(hessian1, penalty1) - _product_traces(hessian1, shrunk)
        own = np.sum(penalty1 * penalty, axis=(1, 2)) - _traces(penalty1)
        from_weights = by.weight2 @ np.einsum("ij,ij->i", by.whitened @ penalty, by.whitened)
        return _traces(shrunk) - _traces(penalty1), from_weights + np.diag(own) + half + half.T


def choose_smoothness(
    problem: Problem, criterion: Criterion, progress: Progress, start: Smoothness | None = None
) -> Chosen:
    """GCV cannot judge a family's shape, so under it the shape is first found by REML."""
    if criterion == "gcv" and problem.family.shape_bounds is not None:
        start = choose_smoothness(problem, "reml", part(progress, 0, 0.5), start).smoothness
        progress = part(progress, 0.5, 1)
    sizes = [np.log(problem.information[row > 0] + 1e-300) for row in problem.penalties]
    at = start or Smoothness(np.array([np.median(size) for size in sizes]), problem.family)
    fit = problem.solve(at.family, problem.penalty(at.log_smoothing))
    least_scale = problem.least_deviance / len(problem.y)
    if start is None and at.family.has_scale:
        deviance = np.mean(problem.weights * at.family.deviance(problem.y, fit.eta))
        at = replace(at, log_scale=math.log(deviance + least_scale))
    score = Reml(problem, at, fit) if criterion == "reml" else Gcv(problem, at, fit)
    others = [at.family.shape_bounds or (0, 0), (math.log(least_scale), math.inf)]
    bounds = [(size.min() - 12, size.max() + 15) for size in sizes]
    bounds += [bound for bound, free in zip(others, score.free, strict=True) if free]
    best, converged = minimise(
        score,
        lambda here, to: type(here)(problem, *here.moved(to)),
        np.reshape(bounds, (-1, 2)),
        progress,
    )
    return Chosen(best.smoothness, best.fit, converged)


def _traces(matrices: Floats) -> Floats:
    return np.trace(matrices, axis1=1, axis2=2)


def _product_traces(symmetric: Floats, others: Floats) -> Floats:
    """tr(symmetric_j others_k) for each pair."""
    return np.tensordot(symmetric, others, axes=([1, 2], [1, 2]))
