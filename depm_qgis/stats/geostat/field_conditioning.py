"""Making simulated fields agree with what was observed in some of their cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, special

from ...base.arrays import Floats, Integers, Mask
from ...base.progress import Progress, silent, tracked
from .field import Shape, convolved, smallest_torus, torus_covariance
from .model import Variogram

_LEAST_NUGGET = 1e-6
"""The share of the sill that keeps the equations of a smooth model solvable."""

_CHAINS, _SWEEPS = 32, 80


@dataclass(frozen=True, eq=False)
class Conditioning:
    """For distinct `cells`, given as flat indices into a grid of that `shape`."""

    shape: Shape
    cells: Integers
    cholesky: Floats
    torus: Shape
    spectrum: Floats

    @classmethod
    def on(
        cls, variogram: Variogram, shape: Shape, cell_km: float, cells: Integers
    ) -> Conditioning:
        torus = smallest_torus(variogram, shape, cell_km)
        by_lag = torus_covariance(variogram, torus, cell_km)
        by_lag[0, 0] += _LEAST_NUGGET * variogram.sill
        south, east = (cell_km * index for index in np.unravel_index(cells, shape))
        among = variogram.covariance(east[:, None] - east, south - south[:, None])
        np.fill_diagonal(among, by_lag[0, 0])
        return cls(shape, cells, linalg.cholesky(among, lower=True), torus, fft.rfft2(by_lag).real)

    def applied(self, field: Floats, values: Floats) -> Floats:
        """The field plus the simple kriging of its misfit (Journel and Huijbregts 1978).

        In its dual form that kriging is a convolution, so no weights are kept for each cell.
        """
        misfit = values - field.ravel()[self.cells]
        sources = np.zeros(self.shape)
        sources.flat[self.cells] = linalg.cho_solve(
            (self.cholesky, True), misfit, check_finite=False
        )
        return field + convolved(sources, self.spectrum, self.torus)

    def values_beside(
        self, threshold: float, above: Mask, rng: np.random.Generator, progress: Progress = silent
    ) -> Floats:
        """Rows of values for the cells, each known only to be above or below a threshold.

        Each row ends a chain of Gibbs's sampler for the truncated normal (Geweke 1991).
        """
        precision = linalg.cho_solve((self.cholesky, True), np.eye(len(above)))
        sd = 1 / np.sqrt(np.diag(precision))
        side = np.where(above, 1.0, -1.0)
        values = np.repeat(threshold + 0.8 * side[:, None], _CHAINS, axis=1)
        for _ in tracked(range(_SWEEPS), progress):
            log_uniform = -rng.standard_exponential(values.shape)
            for i in range(len(values)):
                mean = values[i] - sd[i] ** 2 * (precision[i] @ values)
                log_allowed = special.log_ndtr(side[i] * (mean - threshold) / sd[i])
                values[i] = mean - side[i] * sd[i] * special.ndtri_exp(log_uniform[i] + log_allowed)
        return values.T
