"""Models of the growth rate: R(t) = a + Σ f(term) + ε (Pedraza 2006, equations 1 and 2).

An abundance enters as b·X (Ricker), b·ln X (Gompertz) or a natural cubic spline of X (GAM). A
covariate always enters as c·z.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.interpolate import CubicSpline

from ...base.arrays import Floats
from ...io.reproduction.series import OTHER, OWN, Series, lagged
from ...stats.linear import LinearFit

Form = Literal["ricker", "gompertz", "gam"]
FORMS: tuple[Form, ...] = ("ricker", "gompertz", "gam")
Basis = Callable[[Floats], Floats]
"""From a term's values to its columns of the design."""


@dataclass(frozen=True)
class Term:
    source: Literal["abundance", "other", "covariate"]
    lag: int
    covariate: str = ""

    @property
    def name(self) -> str:
        return f"{self.covariate or self.source}_lag{self.lag}"

    def unlagged(self, series: Series) -> Floats:
        if self.source == OTHER and series.other is not None:
            return series.other
        return series.abundance if self.source == OWN else series.covariates[self.covariate]

    def values(self, series: Series) -> Floats:
        return lagged(self.unlagged(series), self.lag)


@dataclass(frozen=True, eq=False)
class Model:
    form: Form | None
    """None without an abundance term."""
    terms: tuple[Term, ...]
    bases: tuple[Basis, ...]
    fit: LinearFit

    @property
    def has_only_own_lags(self) -> bool:
        return all(term.source == OWN for term in self.terms)

    def design(self, values: Sequence[Floats], count: int) -> Floats:
        """For `count` cases, from an array of values for each term."""
        return design_of(self.bases, values, count)

    def coefficient_terms(self) -> list[tuple[Term | None, int]]:
        """Each coefficient's term (None for a), and its number within a spline, or else 0."""
        widths = [basis(np.ones(1)).shape[1] for basis in self.bases]
        numbered = zip(self.terms, widths, strict=True)
        return [(None, 0), *((x, (i + 1) * (n > 1)) for x, n in numbered for i in range(n))]


def design_of(bases: Sequence[Basis], values: Sequence[Floats], count: int) -> Floats:
    return np.hstack([np.ones((count, 1)), *(f(x) for f, x in zip(bases, values, strict=True))])


def basis_for(term: Term, form: Form, values: Floats, spline_df: int) -> Basis | None:
    """None if the values are too few or too alike to place a spline's knots."""
    if term.source == "covariate" or form == "ricker":
        return lambda x: x[:, None]
    if form == "gompertz":
        return lambda x: np.log(x)[:, None]
    knots = np.quantile(values, np.linspace(0, 1, spline_df + 1))
    return _natural_spline(knots) if (np.diff(knots) > 1e-9 * knots[-1]).all() else None


def _natural_spline(knots: Floats) -> Basis:
    """A coefficient is the curve's height at a knot over that at the first. Ends are straight."""
    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")

    def basis(x: Floats) -> Floats:
        inside = np.clip(x, knots[0], knots[-1])
        return spline(inside) + (x - inside)[:, None] * spline(inside, 1)

    return basis
