"""Total weight and batch fecundity as functions of the gonad-free weight W*."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base.arrays import Floats
from ..base.errors import FitError
from ..base.estimate import Estimate
from ..base.text import tr
from ..stats.families import Gamma
from ..stats.glm import fit_glm
from ..stats.linear import fit_line, least_squares, p_value

Form = Literal["linear", "geometric", "origin", "log_link"]
FEWEST_FISH = 3


@dataclass(frozen=True, eq=False)
class Regression:
    """y = a + b W*, exp(a + b ln W* + s²/2) if geometric, or exp(a + b ln W*) with a log link.

    `covariance` is that of a and b, and `variance` is s², the least-squares residual variance.
    With a log link it is Pearson's dispersion, and r² is the share of deviance explained.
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
        testable = self.form == "linear" and np.ptp(self.observed) > 0
        return p_value(self.intercept, self.df) if testable else math.nan

    def predict(self, weight_g: Floats) -> Floats:
        a, b = self.coefficients
        if self.form == "geometric":
            return np.exp(a + b * np.log(weight_g) + self.variance / 2)
        return np.exp(a + b * np.log(weight_g)) if self.form == "log_link" else a + b * weight_g

    def gradient(self, weight_g: Floats) -> Floats:
        """The derivatives of each prediction by a and by b, as two rows."""
        ones = np.ones(len(weight_g))
        if self.form in ("geometric", "log_link"):
            return self.predict(weight_g) * np.array([ones, np.log(weight_g)])
        return np.array([ones, weight_g])


def can_regress(weight_g: Floats, fewest: int = FEWEST_FISH) -> bool:
    return len(weight_g) >= fewest and bool(np.ptp(weight_g) > 0)


def regress(weight_g: Floats, observed: Floats, form: Form = "linear") -> Regression:
    """Least squares, or on logs the geometric-mean slope b = sign(r) sd(ln y) / sd(ln W*).

    Santander et al. (1984, Eq. 5) fit the latter. We give its slope the least-squares variance.
    """
    x, y = (np.log(weight_g), np.log(observed)) if form == "geometric" else (weight_g, observed)
    if (line := fit_line(x, y)) is None:
        raise FitError(
            tr(
                "A regression on gonad-free weight needs at least {fewest} females of different "
                "weights, and there {count:is|are} {count}.",
                fewest=FEWEST_FISH,
                count=len(weight_g),
            )
        )
    if form == "log_link":
        return _gamma_regression(weight_g, observed)
    fit, r = line.fit, float(np.corrcoef(x, y)[0, 1]) if np.ptp(y) > 0 else math.nan
    coefficients, covariance = fit.coefficients, fit.covariance
    if form == "origin":
        fit = least_squares(x[:, None], y) or fit
        coefficients, covariance = np.append(0, fit.coefficients), np.pad(fit.covariance, (1, 0))
    elif form == "geometric":
        b = np.sign(line.slope.value) * y.std() / x.std()
        coefficients = np.array([y.mean() - b * x.mean(), b])
        covariance[0, 0] += (b - line.slope.value) ** 2 * x.var() / fit.df  # Its wider residuals.
    return Regression(form, weight_g, observed, coefficients, covariance, fit.sigma**2, r)


def _gamma_regression(weight_g: Floats, observed: Floats) -> Regression:
    """A gamma GLM of ln E(y) = a + b ln W*, whose predictions are means and always positive."""
    x = np.log(weight_g)
    fit = fit_glm(np.column_stack([np.ones(len(x)), x]), observed, Gamma())
    r = math.nan
    if np.ptp(observed) > 0:
        left = fit.deviance / fit_glm(np.ones((len(x), 1)), observed, Gamma()).deviance
        r = math.copysign(math.sqrt(max(1 - left, 0)), fit.coefficients[1])
    return Regression(
        "log_link", weight_g, observed, fit.coefficients, fit.covariance, fit.dispersion, r
    )
