"""GSTools as an engine: its further covariance models, and its kriging."""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from ...base.engines import import_engine
from ...base.estimate import Prediction
from ...base.limits import check_limit
from ...base.progress import Progress, blocks
from ...base.text import tr

if TYPE_CHECKING:
    from .model import Variogram

MODELS = ("cubic", "circular", "stable", "rational")
"""The models that only this engine has, each with the shape that GSTools gives it by default."""

MAX_POINTS = 2000
"""GSTools inverts its matrix in one slow step, which cannot be cancelled."""

_REACHING_THE_SILL = ("spherical", "cubic", "circular")


def covariance_model(variogram: Variogram) -> Any:
    """The same model as a `gstools.CovModel`, whose angle runs anticlockwise from the east."""
    shape = _shape(variogram.model, variogram.smoothness)
    return type(shape)(
        dim=2,
        var=variogram.partial_sill,
        nugget=variogram.nugget,
        len_scale=shape.len_scale * variogram.range_km,
        anis=variogram.anisotropy,
        angles=math.radians(90 - variogram.bearing),
        **{name: getattr(shape, name) for name in shape.opt_arg},
    )


def correlation(model: str, ranges: Floats) -> Floats:
    """ρ of one of `MODELS`, at distances measured in practical ranges."""
    return _shape(model).correlation(ranges)


def krige(
    variogram: Variogram,
    known: tuple[Floats, Floats, Floats],
    wanted: tuple[Floats, Floats],
    progress: Progress,
) -> Prediction:
    """Kriging from all points, given as positions, values and drift, to positions with drift."""
    (xy, values, drift), (targets, target_drift) = known, wanted
    check_limit(len(xy), MAX_POINTS, tr("stations"), tr("Choose the built-in engine."))
    has_drift = drift.shape[1] > 0
    # With a sill of 1, as the pseudo-inverse of GSTools would drop the unbiasedness row otherwise.
    kriging = _gstools().krige.Krige(
        covariance_model(variogram.scaled(1 / variogram.sill)),
        xy.T,
        values,
        ext_drift=drift.T if has_drift else None,
        exact=True,
    )
    estimate, variance = np.empty((2, len(targets)))
    for rows in blocks(len(targets), 1 + 200_000_000 // max(len(xy), 200) ** 2, progress):
        there = target_drift[rows].T if has_drift else None
        estimate[rows], variance[rows] = kriging(targets[rows].T, ext_drift=there, store=False)
    return Prediction(estimate, np.sqrt(variogram.sill * np.maximum(variance, 0)))


def _gstools() -> Any:
    return import_engine("gstools", "gstools")


@cache
def _shape(model: str, smoothness: float = math.nan) -> Any:
    """The model with a practical range of 1."""
    options = {"nu": smoothness} if model == "matern" else {}
    shape = getattr(_gstools(), model.capitalize())(dim=2, **options)
    if model not in _REACHING_THE_SILL:
        reach = optimize.brentq(lambda h: shape.correlation(h) - math.exp(-3), 0.01, 99, xtol=1e-14)
        shape.len_scale = 1 / reach
    return shape
