"""Total weight and batch fecundity as functions of the gonad-free weight W*."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from ..base.arrays import Floats
from ..base.errors import FitError
from ..base.estimate import Estimate
from ..base.text import tr

Form = Literal["linear", "geometric", "origin"]
FEWEST_FISH = 3


@dataclass(frozen=True, eq=False)
class Regression:
    """y = a + b W*, or exp(a + b ln W* + s²/2) in the geometric form.

    `covariance` is that of a and b, and `variance` is s², the least-squares residual variance.
    """

    form: Form
    weight_g: Floats
    observed: Floats
    coefficients: Floats
    covariance: Floats
    variance: float
    r: float

    @property
    def df(self) -> int:
        return len(self.weight_g) - (1 if self.form == "origin" else 2)

    @property
    def range_g(self) -> tuple[float, float]:
        return float(self.weight_g.min()), float(self.weight_g.max())

    @property
    def intercept(self) -> Estimate:
        return Estimate.normal(self.coefficients[0], math.sqrt(self.covariance[0, 0]), self.df)

    @property
    def slope(self) -> Estimate:
        return Estimate.normal(self.coefficients[1], math.sqrt(self.covariance[1, 1]), self.df)

    @property
    def intercept_p(self) -> float:
        """The p-value of a = 0, under which fecundity per gram does not change with size."""
        return p_value(self.intercept, self.df) if self.form == "linear" else math.nan

    def predict(self, weight_g: Floats) -> Floats:
        a, b = self.coefficients
        if self.form == "geometric":
            return np.exp(a + b * np.log(weight_g) + self.variance / 2)
        return a + b * weight_g

    def gradient(self, weight_g: Floats) -> Floats:
        """The derivatives of each prediction by a and by b, as two rows."""
        ones = np.ones(len(weight_g))
        if self.form == "geometric":
            return self.predict(weight_g) * np.array([ones, np.log(weight_g)])
        return np.array([ones, weight_g])


def p_value(estimate: Estimate, df: float) -> float:
    """The two-sided t test that the true value is 0."""
    if not estimate.se > 0:
        return math.nan
    return float(2 * special.stdtr(df, -abs(estimate.value / estimate.se)))


def can_regress(weight_g: Floats, fewest: int = FEWEST_FISH) -> bool:
    return len(weight_g) >= fewest and bool(np.ptp(weight_g) > 0)


def regress(weight_g: Floats, observed: Floats, form: Form = "linear") -> Regression:
    """Least squares, or on logs the geometric-mean slope b = sign(r) sd(ln y) / sd(ln W*).

    The latter is Eq. 5 of Santander et al. (1984); its slope has the least-squares variance.
    """
    if not can_regress(weight_g):
        raise FitError(
            tr(
                "A regression on gonad-free weight needs at least {fewest} females of different "
                "weights, and there {count:is|are} {count}.",
                fewest=FEWEST_FISH,
                count=len(weight_g),
            )
        )
    x, y = (np.log(weight_g), np.log(observed)) if form == "geometric" else (weight_g, observed)
    n, centre = len(x), x.mean()
    (sxx, sxy), (_, syy) = np.cov(x, y) * (n - 1)
    r = float(sxy / math.sqrt(sxx * syy)) if np.ptp(y) > 0 else math.nan
    if form == "origin":
        a, b = 0.0, x @ y / (x @ x)
        variance = np.sum((y - b * x) ** 2) / (n - 1)
        covariance = np.diag([0, variance / (x @ x)])
    else:
        variance = max(syy - sxy**2 / sxx, 0) / (n - 2)
        b = np.sign(sxy) * math.sqrt(syy / sxx) if form == "geometric" else sxy / sxx
        a = y.mean() - b * centre
        covariance = variance / sxx * np.outer([-centre, 1], [-centre, 1])
        covariance[0, 0] += np.sum((y - a - b * x) ** 2) / (n - 2) / n
    return Regression(form, weight_g, observed, np.array([a, b]), covariance, float(variance), r)
