"""Lo's curves by unweighted non-linear least squares, on hours rather than their logs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.text import tr
from .development import LoCurve, MeanAges

_SPREAD_FORMS = ("a", "ab", "acd", "abcd")
"""Constant, or changing with temperature, with stage, or with both."""


@dataclass(frozen=True)
class CurveFit:
    """`se` has the standard error of each coefficient that was fitted; the others are 0."""

    curve: LoCurve
    se: dict[str, float]
    residual_se_h: float
    aic: float


def fit_curve(stage: Integers, temperature_c: Floats, hours: Floats, terms: str) -> CurveFit:
    """hours = a · exp(−(b T + c s)) · s^d, with those of a, b, c and d that are in `terms`."""
    columns = {"a": np.ones(len(hours)), "b": -temperature_c, "c": -stage, "d": np.log(stage)}
    x = np.column_stack([columns[term] for term in terms])
    if np.linalg.matrix_rank(x) < len(terms) or not hours.any():
        raise FitError(tr("The experiment has too few stages or temperatures for Lo's curve."))

    def mean(beta: Floats) -> Floats:
        return np.exp(np.minimum(x @ beta, 50))

    start = np.linalg.lstsq(x, np.log(np.maximum(hours, 0.01 * hours.max())), rcond=None)[0]
    found = optimize.least_squares(
        lambda beta: mean(beta) - hours,
        start,
        lambda beta: mean(beta)[:, None] * x,
        ftol=1e-13,
        xtol=1e-13,
        gtol=1e-13,
    )
    squares, df = 2 * found.cost, len(hours) - len(terms)
    residual_se = math.sqrt(squares / df) if df else math.nan
    se = residual_se * np.sqrt(np.linalg.pinv(found.jac.T @ found.jac).diagonal())
    values = {**dict.fromkeys("bcd", 0.0), **dict(zip(terms, found.x.tolist(), strict=True))}
    values["a"] = math.exp(min(values["a"], 50))
    se[0] *= values["a"]
    aic = len(hours) * math.log(max(squares, 1e-12) / len(hours)) + 2 * len(terms)
    return CurveFit(LoCurve(**values), dict(zip(terms, se.tolist(), strict=True)), residual_se, aic)


def fit_combined(ages: MeanAges) -> CurveFit:
    """Two stages cannot tell c from d, so they are given d alone."""
    terms = "abcd" if len(set(ages.stage)) > 2 else "abd"
    return fit_curve(ages.stage, ages.temperature_c, ages.mean_h, terms)


def fit_per_stage(ages: MeanAges) -> dict[int, CurveFit]:
    """hours = a · exp(−b T) for each stage that was seen at two temperatures or more."""
    fits = {}
    for stage in np.unique(ages.stage).tolist():
        rows = ages.stage == stage
        if len(set(ages.temperature_c[rows & (ages.mean_h > 0)])) > 1:
            fits[stage] = fit_curve(
                ages.stage[rows], ages.temperature_c[rows], ages.mean_h[rows], "ab"
            )
    return fits


def fit_spread(ages: MeanAges) -> CurveFit | None:
    """The SD of age within a stage, in the form with the lowest AIC. None without any SD."""
    rows, fits = np.isfinite(ages.sd_h), []
    for terms in _SPREAD_FORMS:
        if rows.sum() >= 3 * len(terms) - 2:
            try:
                fits.append(
                    fit_curve(ages.stage[rows], ages.temperature_c[rows], ages.sd_h[rows], terms)
                )
            except FitError:
                continue
    return min(fits, key=lambda fit: fit.aic, default=None)
