"""For given hyperparameters, the normal law that stands for the field and the coefficients."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from ...base.arrays import Floats, Integers
from .band import Cholesky
from .likelihood import Likelihood, Terms
from .model import OF_TOWS, Hyper, Model

_MOST_STEPS = 100
_SETTLED = 1e-7
"""The Newton decrement below which one last step ends the search."""

_NUDGE = 1e-3
"""Of central differences. With a long range, rounding would swamp a smaller one."""

NODES, WEIGHTS = special.roots_hermitenorm(16)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
"""Gauss–Hermite quadrature of a standard normal."""


@dataclass(frozen=True, eq=False)
class Hessian:
    """Q + AᵀWA, factorised. The dense coefficients stay out of the band by a Schur complement."""

    field: Cholesky
    cross: Floats
    schur: Floats

    @classmethod
    def of(cls, model: Model, precision: Floats, penalty: Floats, weights: Floats) -> Hessian:
        field = model.pattern.factor(precision, model.gather @ weights)
        weighted = weights[:, None] * model.design
        cross = field.forward(model.gather @ weighted)
        schur = np.diag(penalty) + model.design.T @ weighted - cross.T @ cross
        return cls(field, cross, np.linalg.cholesky(schur))

    @property
    def log_determinant(self) -> float:
        return self.field.log_determinant + 2 * float(np.log(self.schur.diagonal()).sum())

    def solve(self, right: Floats) -> Floats:
        size = len(self.cross)
        half = self.field.forward(right[:size])
        coefficients = linalg.cho_solve((self.schur, True), right[size:] - self.cross.T @ half)
        return np.append(self.field.backward(half - self.cross @ coefficients), coefficients)

    @cached_property
    def loadings(self) -> Floats:
        """Times independent normals, the coefficients and the part of the field tied to them."""
        root = np.linalg.inv(self.schur).T
        return np.vstack([-self.field.backward(self.cross @ root), root])

    @cached_property
    def field_covariance(self) -> Floats:
        """In the pattern, given the coefficients."""
        return self.field.selected_inverse()

    @cached_property
    def _field_variance(self) -> Floats:
        return self.field_covariance[self.field.pattern.rows == self.field.pattern.columns]

    def variance(self, nodes: Integers, design: Floats) -> Floats:
        """Of η."""
        tied = self.loadings[nodes] + design @ self.loadings[len(self.cross) :]
        return self._field_variance[nodes] + np.einsum("ij,ij->i", tied, tied)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        draws = self.loadings @ rng.standard_normal((len(self.schur), count))
        draws[: len(self.cross)] += self.field.draw(rng, count)
        return draws


@dataclass(frozen=True, eq=False)
class Laplace:
    """Vectors hold the field and then the coefficients. `newton` is the search's last Hessian."""

    model: Model
    hyper: Hyper
    mode: Floats
    hessian: Hessian
    newton: Hessian
    cost: float
    """The negative log posterior of the hyperparameters."""

    @classmethod
    def at(
        cls, model: Model, hyper: Hyper, start: Floats | None, pulse: Callable[[], None]
    ) -> Laplace:
        """By Newton's method with step halving. Raises `LinAlgError` if it finds no mode."""
        likelihood, penalty = model.likelihood(hyper), model.penalty(hyper)
        precision, size = np.tile(model.precision(hyper).values, model.fields), model.pattern.size

        def state(x: Floats) -> tuple[float, Floats, Terms]:
            terms = likelihood.terms(predictor(x, model.nodes, model.design))
            pull = np.append(model.pattern.times(precision, x[:size]), penalty * x[size:])
            return float(terms.loss.sum() + x @ pull / 2), pull + _spread(model, terms.slope), terms

        x = np.zeros(size + len(penalty)) if start is None else start
        cost, slope, terms = state(x)
        for _ in range(_MOST_STEPS):
            pulse()
            try:
                newton = Hessian.of(model, precision, penalty, terms.curvature)
            except np.linalg.LinAlgError:
                newton = Hessian.of(model, precision, penalty, terms.weight)
            step = -newton.solve(slope)
            decrement = -slope @ step
            while not (tried := state(x + step))[0] <= cost + _SETTLED and -slope @ step > _SETTLED:
                step /= 2
            x, (cost, slope, terms) = x + step, tried
            if decrement < 1e-4:
                hessian = Hessian.of(model, precision, penalty, terms.weight)
                cost += hessian.log_determinant / 2 + likelihood.constant + model.constant(hyper)
                return cls(model, hyper, x, hessian, newton, float(cost))
        raise np.linalg.LinAlgError("no mode")

    @cached_property
    def likelihood(self) -> Likelihood:
        return self.model.likelihood(self.hyper)

    @cached_property
    def eta(self) -> Floats:
        """At the tows, at the mode."""
        return predictor(self.mode, self.model.nodes, self.model.design)

    @cached_property
    def eta_variance(self) -> Floats:
        return self.hessian.variance(self.model.nodes, self.model.design)

    @cached_property
    def mean(self) -> Floats:
        """The mode, moved by the posterior's skewness: −½H⁻¹Aᵀ(v · dW/dη)."""
        return self.mode + self.hessian.solve(_spread(self.model, self._skew))

    @cached_property
    def _skew(self) -> Floats:
        up, down = (self.likelihood.terms(self.eta + x).weight for x in (_NUDGE, -_NUDGE))
        return -self.eta_variance * (up - down) / (4 * _NUDGE)

    def gradient(self) -> Floats:
        """Of `cost`, for the price of no further mode or factor of the Hessian.

        It is that of a function in which the mode, its covariance and the adjoint vector, which
        tells how ½ ln|H| follows the mode, are held fixed.
        """
        model, pattern, size = self.model, self.model.pattern, self.model.pattern.size
        x, tied = self.mode, self.hessian.loadings
        adjoint = self.newton.solve(_spread(model, self._skew))
        i, j = pattern.rows, pattern.columns
        moments = self.hessian.field_covariance + np.einsum("ij,ij->i", tied[i], tied[j])
        moments += x[i] * (x[j] + adjoint[j]) + adjoint[i] * x[j]
        moments = (moments * pattern.multiplicity).reshape(model.fields, -1).sum(axis=0)
        squares = (tied[size:] ** 2).sum(axis=1) + (x * (x + 2 * adjoint))[size:]
        moved = predictor(adjoint, model.nodes, model.design)

        def of_priors(hyper: Hyper) -> float:
            quadratic = model.precision(hyper).values @ moments + model.penalty(hyper) @ squares
            return float(quadratic) / 2 + model.constant(hyper)

        def of_tows(hyper: Hyper) -> float:
            likelihood = model.likelihood(hyper)
            terms = likelihood.terms(self.eta)
            loss = terms.loss.sum() + moved @ terms.slope + self.eta_variance @ terms.weight / 2
            return float(loss) + likelihood.constant

        def slope(function: Callable[[Hyper], float], name: str) -> float:
            up, down = ({**self.hyper, name: self.hyper[name] + x} for x in (_NUDGE, -_NUDGE))
            return (function(up) - function(down)) / (2 * _NUDGE)

        return np.array(
            [slope(of_priors, x) + (slope(of_tows, x) if x in OF_TOWS else 0) for x in model.priors]
        )

    def left_out(self) -> tuple[Floats, Floats]:
        """The mean and SD of η at each tow as the other tows give it (Vehtari et al. 2016)."""
        terms, variance = self.likelihood.terms(self.eta), self.eta_variance
        alone = variance / np.maximum(1 - variance * terms.weight, 1e-6)
        shift = predictor(self.mean - self.mode, self.model.nodes, self.model.design)
        return self.eta + alone * (terms.slope + shift / variance - self._skew), np.sqrt(alone)


def predictor(x: Floats, nodes: Integers, design: Floats) -> Floats:
    """η, for a vector of the field and the coefficients, or for columns of them."""
    return x[nodes] + design @ x[len(x) - design.shape[1] :]


def _spread(model: Model, at_tows: Floats) -> Floats:
    """Aᵀ times a value for each tow."""
    return np.append(model.gather @ at_tows, at_tows @ model.design)
