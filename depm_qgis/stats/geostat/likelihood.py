"""A Box-Cox Gaussian field fitted by maximum likelihood (Diggle and Ribeiro 2007, chapter 5)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, special
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist, squareform

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.limits import check_limit
from ...base.progress import Progress, silent
from ...base.text import tr
from .model import Variogram

LEAST_POINTS = 20
MOST_POINTS = 3000
_LEAST_NUGGET = 1e-8
_USUAL_TRIALS = 200


@dataclass(frozen=True)
class Fitted:
    """(z^λ − 1)/λ, or ln z at λ = 0, has this `mean` and `variogram`.

    The likelihood is that of z itself, so that it can be compared between values of λ.
    """

    box_cox: float
    mean: float
    variogram: Variogram
    log_likelihood: float
    parameters: int
    points: int

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.points) * self.parameters - 2 * self.log_likelihood

    @property
    def expected(self) -> float:
        """The mean of z."""
        return back_transformed_mean(self.mean, self.variogram.sill, self.box_cox)


@dataclass(frozen=True)
class LikelihoodFit:
    """The model, its rival without spatial structure, and the ranges that were open to it."""

    spatial: Fitted
    independent: Fitted
    range_limits_km: tuple[float, float]


def back_transform(y: Floats, box_cox: float) -> Floats:
    """The inverse of Box and Cox's transform, and 0 below the values that it can give."""
    return np.exp(y) if box_cox == 0 else np.maximum(1 + box_cox * y, 0) ** (1 / box_cox)


def back_transformed_mean(mean: float, variance: float, box_cox: float) -> float:
    """E[z] for a normal y: exp(β + σ²/2) at λ = 0, and by quadrature otherwise."""
    if box_cox == 0:
        return math.exp(mean + variance / 2)
    u = np.linspace(-10, 15, 5001)
    z = back_transform(mean + math.sqrt(variance) * u, box_cox)
    return float(np.average(z, weights=np.exp(-(u**2) / 2)))


def fit_likelihood(
    xy: Floats,
    values: Floats,
    form: Variogram,
    box_cox: float | None = None,
    progress: Progress = silent,
) -> LikelihoodFit:
    """Positive values at distinct places. `form` gives the model, bearing and anisotropy.

    The mean and the sill have closed forms, which leaves the range, the nugget's share and λ to
    search. λ stays from 0 to 1, since below 0 the mean of z is infinite.
    """
    _check(values, box_cox)
    stretched = replace(form, range_km=1.0).in_ranges(xy)
    distances_km = pdist(stretched)
    nearest_km = float(np.median(cKDTree(stretched).query(stretched, [2])[0]))
    limits_km = (nearest_km / 2, 2 * float(distances_km.max()))
    is_free, trials = box_cox is None, itertools.count()

    def independent(power: float) -> Fitted:
        shape = replace(form, nugget=1.0, partial_sill=0.0, range_km=limits_km[0])
        return _profiled(values, power, shape, None, 2 + is_free)

    def spatial(shares: Floats) -> Fitted:
        progress(min(next(trials) / _USUAL_TRIALS, 0.99))
        range_km = limits_km[0] * (limits_km[1] / limits_km[0]) ** float(shares[0])
        nugget = float(shares[1])
        shape = replace(form, nugget=nugget, partial_sill=1 - nugget, range_km=range_km)
        matrix = squareform(shape.partial_sill * shape.correlation(distances_km / range_km))
        np.fill_diagonal(matrix, 1 + _LEAST_NUGGET)
        factor = linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        power = float(shares[2]) if box_cox is None else box_cox
        return _profiled(values, power, shape, factor, 4 + is_free)

    if box_cox is None:
        rival = _likeliest(lambda x: independent(float(x[0])), np.array([[0.05], [0.5], [0.95]]))
    else:
        rival = independent(box_cox)
    starts = itertools.product(
        np.linspace(0.1, 0.9, 7), (0.1, 0.4, 0.8), *[[rival.box_cox]] * is_free
    )
    return LikelihoodFit(_likeliest(spatial, np.array(list(starts))), rival, limits_km)


def _check(values: Floats, box_cox: float | None) -> None:
    if box_cox is not None and not 0 <= box_cox <= 1:
        raise InputError(tr("The Box-Cox λ must be from 0 (the logarithm) to 1 (no change)."))
    if len(values) < LEAST_POINTS:
        raise FitError(
            tr(
                "The fit needs eggs at {least} different positions or more, and there "
                "{count:is|are} {count}. Use a larger survey, or type the field's parameters "
                "instead of giving a survey.",
                least=LEAST_POINTS,
                count=len(values),
            )
        )
    check_limit(len(values), MOST_POINTS, tr("stations with eggs"), tr("Fit one year or stratum."))
    if np.ptp(values) <= 1e-9 * values.max():
        raise FitError(tr("All stations with eggs have the same value. Check the field chosen."))


def _profiled(
    values: Floats, box_cox: float, shape: Variogram, cholesky: Floats | None, parameters: int
) -> Fitted:
    """ℓ = −n/2 (ln 2πσ² + 1) − ½ ln|R| + (λ − 1) Σ ln z, at the best mean and σ² for R."""
    count, half_log_determinant = len(values), 0.0
    columns = np.column_stack([np.ones(count), special.boxcox(values, box_cox)])
    if cholesky is not None:
        columns = linalg.solve_triangular(cholesky, columns, lower=True, check_finite=False)
        half_log_determinant = float(np.log(np.diag(cholesky)).sum())
    ones, y = columns.T
    mean = float(ones @ y / (ones @ ones))
    sill = float(np.mean((y - mean * ones) ** 2))
    jacobian = (box_cox - 1) * float(np.log(values).sum())
    normal = -count / 2 * (math.log(2 * math.pi * sill) + 1) - half_log_determinant
    return Fitted(box_cox, mean, shape.scaled(sill), normal + jacobian, parameters, count)


def _likeliest(model: Callable[[Floats], Fitted], starts: Floats) -> Fitted:
    """Search numbers from 0 to 1, as squared sines so that a limit is a smooth optimum.

    Nelder and Mead's method only compares, so the last digits of a threaded BLAS cannot move it.
    """
    angles = np.arcsin(np.sqrt(max(starts, key=lambda start: model(start).log_likelihood)))
    simplex = np.vstack([angles, angles + 0.12 * np.eye(len(angles))])
    found = optimize.minimize(
        lambda x: -model(np.sin(x) ** 2).log_likelihood,
        angles,
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 2e-4, "fatol": 1e-5},
    )
    return model(np.round(np.sin(found.x) ** 2, 6))
