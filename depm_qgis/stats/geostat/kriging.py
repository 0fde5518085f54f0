"""Ordinary kriging, and kriging with an external drift (Chilès and Delfiner 2012, chapter 3)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.errors import EngineError, FitError
from ...base.estimate import Prediction
from ...base.progress import Progress, part, silent
from ...base.text import tr
from . import gstools_engine
from .all_points import AllPoints
from .model import SAME_POINT_KM, Variogram
from .near_points import NearPoints
from .neighbourhood import Neighbourhood
from .sample import Sample, as_columns

LEAST_NUGGET = 1e-8
"""The share of the sill that keeps the equations of a smooth model solvable."""

_ROUGH_MODELS = ("exponential", "spherical", "circular")


@dataclass(frozen=True, eq=False)
class Kriging:
    """A predictor. Where the sample has a drift, each call needs the covariates at its targets."""

    sample: Sample
    variogram: Variogram
    neighbourhood: Neighbourhood = Neighbourhood()  # noqa: RUF009 (it is frozen)
    engine: str = "built_in"

    def __post_init__(self) -> None:
        if self.engine == "gstools" and self.neighbourhood != Neighbourhood():
            raise EngineError(
                tr(
                    "The GSTools engine kriges from all stations only. Leave out the nearest "
                    "stations (MAX_POINTS), the search radius and the sectors, or choose the "
                    "built-in engine."
                )
            )
        basis = self.sample.basis(self.sample.drift)
        if np.linalg.matrix_rank(basis, 1e-6) < basis.shape[1]:
            raise FitError(
                tr(
                    "A covariate is the same at all stations, or repeats the others, so its "
                    "effect cannot be estimated. Leave it out."
                )
            )

    @property
    def is_stabilised(self) -> bool:
        """Whether the nugget had to be raised to `LEAST_NUGGET`."""
        smooth = self.variogram.model not in _ROUGH_MODELS
        return smooth and self.variogram.nugget < LEAST_NUGGET * self.variogram.sill

    def predict(
        self, targets: Floats, drift: ArrayLike | None = None, progress: Progress = silent
    ) -> Prediction:
        return self.predict_with_weights(targets, drift, progress)[0]

    def predict_with_weights(
        self, targets: Floats, drift: ArrayLike | None = None, progress: Progress = silent
    ) -> tuple[Prediction, Floats]:
        """`predict` and `mean_weights`, for the price of one."""
        sample, drift = self.sample, as_columns(drift, len(targets))
        if self.engine == "gstools" and self.variogram.sill > 0:
            prediction = gstools_engine.krige(
                self._shape.scaled(self.variogram.sill),
                (sample.xy, sample.values, sample.basis(sample.drift)[:, 1:]),
                (targets, sample.basis(drift)[:, 1:]),
                part(progress, 0, 0.9),
            )
            weights = self.mean_weights(targets, drift, part(progress, 0.9, 1))
        else:
            *kriged, summed = self._system(targets).sweep(targets, sample.basis(drift), progress)
            prediction, weights = self._in_units(*kriged), summed / max(len(targets), 1)
        return self._exact_at_the_points(prediction, targets, drift), weights

    def mean_weights(
        self, targets: Floats, drift: ArrayLike | None = None, progress: Progress = silent
    ) -> Floats:
        """Each place's weight in the mean of the region whose cells are `targets`. They sum to 1.

        A place has no area, so its nugget plays no part even if a cell's centre falls on it.
        """
        basis = self.sample.basis(as_columns(drift, len(targets)))
        return self._system(targets).summed_weights(targets, basis, progress) / max(len(targets), 1)

    def leave_one_out(self, progress: Progress = silent) -> Prediction:
        """Each place, kriged from the others."""
        return self._in_units(*self._system(self.sample.xy).leave_one_out(progress))

    @cached_property
    def _shape(self) -> Variogram:
        """The model with a sill of 1. The weights depend on nothing else."""
        sill = self.variogram.sill
        share = self.variogram.nugget / sill if sill else 1.0
        share = LEAST_NUGGET if self.is_stabilised else share
        return replace(self.variogram, nugget=share, partial_sill=1 - share)

    @cached_property
    def _all_points(self) -> AllPoints:
        return AllPoints(self.sample, self._shape)

    def _system(self, targets: Floats) -> AllPoints | NearPoints:
        if self.neighbourhood.takes_all(self.sample.xy, targets):
            return self._all_points
        return NearPoints(self.sample, self._shape, self.neighbourhood)

    def _in_units(self, estimate: Floats, variance: Floats) -> Prediction:
        if self.sample.is_constant:
            estimate[:] = self.sample.values[0]
        return Prediction(estimate, np.sqrt(self.variogram.sill * np.maximum(variance, 0)))

    def _exact_at_the_points(
        self, prediction: Prediction, targets: Floats, drift: Floats
    ) -> Prediction:
        """A target on a sampled place, with its covariates, takes its value without error."""
        gap, place = cKDTree(self.sample.xy).query(targets, distance_upper_bound=SAME_POINT_KM)
        rows = np.flatnonzero(np.isfinite(gap))
        rows = rows[np.isclose(drift[rows], self.sample.drift[place[rows]], 1e-9, 0).all(axis=1)]
        prediction.estimate[rows], prediction.se[rows] = self.sample.values[place[rows]], 0
        return prediction
