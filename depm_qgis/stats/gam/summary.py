"""Each term of a fit: its degrees of freedom, its test, its curve, and whether it had room."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.estimate import critical_value
from .model import Gam
from .terms import Basis, Factor, Field, Smooth, Term, points_of

_PERMUTATIONS = 399
_NEIGHBOURS = 3
_FAR = 1e6


@dataclass(frozen=True)
class TermSummary:
    """`statistic` is χ² on `test_df` degrees of freedom, or F where the scale is estimated.

    `k_index` is the variance of residuals between neighbours in the term's variables, as a share
    of their whole variance. Well below 1, with a small `k_p_value`, they hold missed pattern.
    """

    term: Term
    size: int
    edf: float
    test_df: int
    statistic: float
    p_value: float
    k_index: float
    k_p_value: float

    @property
    def is_cramped(self) -> bool:
        """Whether the term uses most of its basis, and still leaves pattern behind."""
        return self.size > 3 and self.edf > 0.7 * self.size and self.k_p_value < 0.05


@dataclass(frozen=True, eq=False)
class Effect:
    """A term of one variable on the scale of the link, with its pointwise 95% band.

    That of a factor is `at` the numbers of its `levels`.
    """

    name: str
    at: Floats
    value: Floats
    low: Floats
    high: Floats
    sampled: Floats
    levels: Sequence[str] = ()


def summarise_terms(fit: Gam) -> tuple[TermSummary, ...]:
    return tuple(
        TermSummary(
            basis.term,
            basis.size,
            float(fit.influence.diagonal()[basis.columns].sum()),
            *_wald_test(fit, basis),
            *_pattern_left(fit, basis),
        )
        for basis in fit.layout.bases
        if basis.size
    )


def partial_effects(fit: Gam) -> tuple[Effect, ...]:
    """The curve of each term of one variable, over the values that were sampled."""
    effects = []
    for basis in fit.layout.bases:
        if basis.size and len(basis.term.names) == 1:
            name, columns = basis.term.names[0], basis.columns
            at = np.linspace(fit.data[name].min(), fit.data[name].max(), 200)
            at = np.unique(fit.data[name]) if isinstance(basis.term, Factor) else at
            matrix = basis.matrix({name: at})
            value = matrix @ fit.coefficients[columns]
            variance = np.sum(matrix @ fit.covariance[columns, columns] * matrix, axis=1)
            reach = critical_value() * np.sqrt(np.maximum(variance, 0))
            effects.append(Effect(name, at, value, value - reach, value + reach, fit.data[name]))
    return tuple(effects)


def _wald_test(fit: Gam, basis: Basis) -> tuple[int, float, float]:
    """fᵀ V_f⁻ f for the term's values f, with a pseudo-inverse of rank r (Wood 2013).

    r is the term's tr(2F − F²), rounded up unless it is within 0.05 of the number below.
    """
    columns, influence = basis.columns, fit.influence
    freedom = np.sum((2 * influence.diagonal() - np.sum(influence * influence.T, axis=1))[columns])
    root = np.linalg.qr(fit.problem.x[:, columns], mode="r")
    variances, directions = np.linalg.eigh(root @ fit.covariance[columns, columns] @ root.T)
    rank = min(max(math.ceil(freedom - 0.05), 1), int(np.sum(variances > 1e-12 * variances[-1])))
    if rank == 0:
        return 0, math.nan, math.nan
    scores = directions[:, -rank:].T @ root @ fit.coefficients[columns]
    statistic = float(np.sum(scores**2 / variances[-rank:]))
    if not fit.family.has_scale:
        return rank, statistic, float(special.chdtrc(rank, statistic))
    return rank, statistic / rank, float(special.fdtrc(rank, fit.residual_df, statistic / rank))


def _pattern_left(fit: Gam, basis: Basis) -> tuple[float, float]:
    """The k-index, and the share of shufflings of the residuals that give one as low."""
    count = len(fit.problem.y)
    is_smooth = isinstance(basis.term, Smooth | Field)
    if not is_smooth or count < 10 or fit.deviance_residuals.std() < 1e-6:
        return math.nan, math.nan
    rng = np.random.default_rng(0)
    # An order that owes nothing to the rows' own, and lets ties fall at random.
    order = np.lexsort([fit.problem.y, *fit.data.values()])[rng.permutation(count)]
    points, residuals = points_of(basis.term, fit.data)[order], fit.deviance_residuals[order]
    points[:, 2:] *= _FAR  # A third variable is the group, and neighbours are of one group.
    near = cKDTree(points).query(points, _NEIGHBOURS + 1)[1]
    first, second = np.repeat(np.arange(count), _NEIGHBOURS + 1), near.ravel()
    first, second = first[first != second], second[first != second]

    def index(values: Floats) -> float:
        return float(np.mean((values[first] - values[second]) ** 2) / 2 / np.mean(values**2))

    observed = index(residuals)
    as_low = sum(index(rng.permutation(residuals)) <= observed for _ in range(_PERMUTATIONS))
    return observed, (1 + as_low) / (1 + _PERMUTATIONS)
