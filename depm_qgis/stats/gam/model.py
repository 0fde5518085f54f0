"""Fitting a generalised additive model, and predicting from it.

fit = fit_gam([Smooth(("x", "y"), k=60), Smooth("sst"), Linear("age")], data, counts,
              family="negative_binomial", offset=np.log(effort))
fit.predict({"x": x, "y": y, "sst": sst, "age": 0})
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...base.arrays import Floats
from ...base.errors import EngineError, FitError, InputError
from ...base.estimate import Estimate, Prediction
from ...base.limits import check_limit
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, blocks, silent
from ...base.text import number, tr
from ..families import FAMILIES, Family, QuasiPoisson, Tweedie
from .penalised import Problem
from .smoothness import Chosen, Criterion, choose_smoothness
from .terms import Data, Design, Factor, Field, Linear, Smooth, Term, as_columns, row_count, take

MAX_BASIS = 1000
MAX_DESIGN_VALUES = 30_000_000
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Gam:
    """A fitted model. Predictions leave the offset out: with ln effort, they are at effort 1."""

    layout: Design
    data: dict[str, Floats]
    problem: Problem
    criterion: Criterion
    chosen: Chosen

    @property
    def family(self) -> Family:
        """With its estimated shape."""
        return self.chosen.smoothness.family

    @property
    def coefficients(self) -> Floats:
        return self.chosen.solution.coefficients

    @property
    def fitted(self) -> Floats:
        """The expected response of each observation, offset included."""
        return self.family.mean(self.chosen.solution.eta)

    @cached_property
    def _inverse(self) -> Floats:
        """(XᵀWX + S)⁻¹, with Fisher's weights."""
        solution = self.chosen.solution
        factor = self.problem.factor(self.family.information(solution.eta), solution.penalty)
        return linalg.cho_solve((factor, True), np.eye(len(factor)))

    @cached_property
    def covariance(self) -> Floats:
        """The coefficients' posterior covariance, φ (XᵀWX + S)⁻¹."""
        return self.scale * self._inverse

    @cached_property
    def influence(self) -> Floats:
        """F = (XᵀWX + S)⁻¹ XᵀWX, whose diagonal is each coefficient's degrees of freedom."""
        return np.eye(len(self._inverse)) - self._inverse * self.chosen.solution.penalty

    @cached_property
    def leverage(self) -> Floats:
        """How far each observation's fitted value follows it, from 0 to 1. They sum to `edf`."""
        x, weights = self.problem.x, self.family.information(self.chosen.solution.eta)
        return self.problem.weights * weights * np.einsum("ij,ij->i", x @ self._inverse, x)

    @property
    def edf(self) -> float:
        """Effective degrees of freedom, with the intercept."""
        return float(np.trace(self.influence))

    @property
    def residual_df(self) -> float:
        return max(len(self.problem.y) - self.edf, 1.0)

    @cached_property
    def scale(self) -> float:
        """φ: Pearson's estimate, with Fletcher's (2012) correction for sparse counts."""
        if not self.family.has_scale or isinstance(self.family, Tweedie):
            return math.exp(self.chosen.smoothness.log_scale)
        pearson = float(np.sum(self.pearson_residuals**2)) / self.residual_df
        if isinstance(self.family, QuasiPoisson):
            return pearson / max(float(np.mean(self.problem.y / self.fitted)), 0.1)
        return pearson

    @property
    def pearson_residuals(self) -> Floats:
        spread = np.sqrt(self.family.variance(self.fitted) / self.problem.weights)
        return (self.problem.y - self.fitted) / spread

    @cached_property
    def deviance_residuals(self) -> Floats:
        deviances = self.family.deviance(self.problem.y, self.chosen.solution.eta)
        return np.sign(self.problem.y - self.fitted) * np.sqrt(self.problem.weights * deviances)

    @property
    def deviance(self) -> float:
        return float(np.sum(self.deviance_residuals**2))

    @cached_property
    def deviance_explained(self) -> float:
        """As a fraction of the deviance that the intercept and offset leave."""
        problem = replace(self.problem, x=self.problem.x[:, :1], penalties=np.empty((0, 1)))
        eta = problem.solve(self.family, np.zeros(1)).eta
        null = float(problem.weights @ self.family.deviance(problem.y, eta))
        return max(1 - self.deviance / null, 0.0) if null > problem.least_deviance else 0.0

    @property
    def gcv(self) -> float:
        return len(self.problem.y) * self.deviance / self.residual_df**2

    @property
    def aic(self) -> float:
        """−2 ln L + 2 (edf + shape and scale parameters). A quasi-likelihood has none: NaN."""
        family, problem = self.family, self.problem
        if isinstance(family, QuasiPoisson) or not self.scale > 0:
            return math.nan
        loss = problem.weights @ family.loss(problem.y, self.chosen.solution.eta) / self.scale
        loss += family.normaliser(problem.y, problem.weights, math.log(self.scale)).value
        return float(2 * (loss + self.edf + family.has_scale + (family.shape_bounds is not None)))

    @property
    def notes(self) -> Notes:
        return tuple(self._notes())

    def _notes(self) -> Iterator[Note]:
        for basis in self.layout.bases:
            term = basis.term.label
            if basis.size == 0:
                text = tr("The term {term} is left out, since its values do not vary.", term=term)
                yield warning("term_constant", text)
            if isinstance(basis.term, Factor) and self.problem.redundant[basis.columns].any():
                text = tr(
                    "Levels of “{term}” cannot be told apart from the groups or from earlier "
                    "terms, so their effect is left to those, and is not corrected for.",
                    term=term,
                )
                yield warning("factor_confounded", text)
            elif self.problem.redundant[basis.columns].any():
                text = tr(
                    "The straight-line part of {term} repeats earlier terms, so it is left to "
                    "them.",
                    term=term,
                )
                yield warning("term_redundant", text)
        if not self.chosen.converged:
            text = tr(
                "The search for the GAM's smoothness did not settle, so its results are in doubt."
            )
            advice = tr("Try fewer covariates or another family.")
            yield warning("gam_not_converged", text).advising(FAMILY=advice)

    def design(self, data: Data) -> Floats:
        """The matrix whose product with `coefficients` is the linear predictor."""
        return self.layout.matrix(data)

    def design_blocks(self, data: Data, progress: Progress) -> Iterator[tuple[slice, Floats]]:
        """`design`, a few thousand rows at a time."""
        for rows in blocks(row_count(data), _ROWS_AT_ONCE, progress):
            yield rows, self.design(take(data, rows))

    def link_of(self, design: Floats) -> Prediction:
        """The linear predictor at rows of the design matrix."""
        used = design.any(axis=0)  # The rows of one group leave out the other groups' columns.
        some = design if used.all() else design[:, used]
        variance = np.einsum("ij,ij->i", some @ self.covariance[np.ix_(used, used)], some)
        return Prediction(design @ self.coefficients, np.sqrt(np.maximum(variance, 0)))

    def predict_link(self, data: Data, progress: Progress = silent) -> Prediction:
        estimate, se = np.empty((2, row_count(data)))
        for rows, design in self.design_blocks(data, progress):
            link = self.link_of(design)
            estimate[rows], se[rows] = link.estimate, link.se
        return Prediction(estimate, se)

    def predict(self, data: Data, progress: Progress = silent) -> Prediction:
        """The expected response, with its standard error by the delta method."""
        link = self.predict_link(data, progress)
        slope = self.family.mean_slope(link.estimate)
        return Prediction(self.family.mean(link.estimate), slope * link.se)

    def slope(self, variable: str) -> Estimate:
        """The coefficient of `Linear(variable)`."""
        basis = self.layout.basis(Linear(variable))
        if self.problem.redundant[basis.columns].all():
            raise FitError(
                tr(
                    "“{name}” does not vary apart from the other terms, so it has no slope.",
                    name=variable,
                )
            )
        i, df = basis.first, self.residual_df if self.family.has_scale else math.inf
        return Estimate.normal(self.coefficients[i], math.sqrt(self.covariance[i, i]), df)

    def refit(
        self,
        data: Data,
        y: ArrayLike,
        *,
        offset: ArrayLike = 0.0,
        weights: ArrayLike = 1.0,
        keep_smoothness: bool = False,
        progress: Progress = silent,
    ) -> Gam:
        """The same bases on other data, as for a bootstrap or a cross-validation.

        The search for smoothness starts from this fit's, or is skipped, which is much faster.
        """
        columns, *observed = observations(data, y, offset, weights, self.family)
        problem = pose(self.layout, columns, *observed, family=self.family)
        chosen = self._solve(columns, problem, keep_smoothness, progress)
        return replace(self, data=columns, problem=problem, chosen=chosen)

    def _solve(
        self, data: Data, problem: Problem, keep_smoothness: bool, progress: Progress
    ) -> Chosen:
        """What another engine replaces."""
        at = self.chosen.smoothness
        if not keep_smoothness:
            return choose_smoothness(problem, self.criterion, progress, at)
        penalty = problem.penalty(at.log_smoothing)
        return Chosen(at, problem.solve(at.family, penalty, self.coefficients))


def fit_gam(
    terms: Sequence[Term],
    data: Data,
    y: ArrayLike,
    *,
    family: str = "gaussian",
    offset: ArrayLike = 0.0,
    weights: ArrayLike = 1.0,
    criterion: Criterion = "reml",
    progress: Progress = silent,
) -> Gam:
    """Fit link(E y) = intercept + Σ terms + offset, with thin-plate regression splines.

    `family` is a key of `FAMILIES`. Rows of weight zero are dropped, also from the residuals.
    """
    if any(isinstance(term, Smooth) and term.constraint for term in terms):
        raise EngineError(
            tr("The built-in engine has no monotone or concave responses. Choose the pygam engine.")
        )
    distribution = FAMILIES[family]()
    columns, *observed = observations(data, y, offset, weights, distribution)
    check_size(terms, columns, len(observed[0]))
    layout = Design.of(terms, columns)
    problem = pose(layout, columns, *observed, family=distribution)
    return Gam(layout, columns, problem, criterion, choose_smoothness(problem, criterion, progress))


def check_size(terms: Sequence[Term], data: Data, rows: int) -> None:
    size, advice = basis_size(terms, data, rows), tr("Use smaller bases or fewer terms.")
    check_limit(size, largest_basis(rows), tr("basis functions"), advice)


def largest_basis(rows: int) -> int:
    return min(MAX_BASIS, MAX_DESIGN_VALUES // rows)


def basis_size(terms: Sequence[Term], data: Data, rows: int) -> int:
    """The most columns that these terms can have."""

    def size(term: Term) -> int:
        if isinstance(term, Factor):
            return len(np.unique(data[term.variable]))
        if isinstance(term, Field) and term.group is not None:
            return (min(term.k, rows) - 1) * len(np.unique(data[term.group]))
        return 1 if isinstance(term, Linear) else min(term.k, rows)

    return sum(map(size, terms))


def observations(
    data: Data, y: ArrayLike, offset: ArrayLike, weights: ArrayLike, family: Family
) -> tuple[dict[str, Floats], Floats, Floats, Floats]:
    """Data, response, offset and weights of the rows that count, once they are found usable."""
    y, offset, weights = np.broadcast_arrays(*(np.asarray(v, float) for v in (y, offset, weights)))
    columns = as_columns(data, len(y))
    if not all(np.isfinite(v).all() for v in (y, offset, weights, *columns.values())):
        raise InputError(tr("A GAM cannot take missing or infinite values."))
    low, high = family.support
    if (weights < 0).any() or (y < low).any() or (y > high).any():
        raise InputError(
            tr("A weight is negative, or a value is one that {name} cannot take.", name=family.name)
        )
    used = weights > 0
    if not used.any():
        raise FitError(tr("There are no observations to fit a GAM to."))
    for edge in family.support:
        if (y[used] == edge).all():
            raise FitError(tr("Every value is {value}, so no GAM fits.", value=number(edge)))
    return {k: v[used] for k, v in columns.items()}, y[used], offset[used], weights[used]


def pose(layout: Design, data: Data, *observed: Floats, family: Family) -> Problem:
    """The problem for a response, offset and weights."""
    y, offset, weights = observed
    if len(y) <= (unpenalised := layout.size - int(layout.penalties.sum())):
        raise FitError(
            tr(
                "This GAM needs at least {needed} observations, and has {count}.",
                needed=unpenalised + 1,
                count=len(y),
            )
        )
    return Problem(layout.matrix(data, len(y)), y, offset, weights, family, layout.penalties)
