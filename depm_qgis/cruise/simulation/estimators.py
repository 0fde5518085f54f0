"""The three estimators of a survey's mean, made ready once for each layout."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...base.estimate import Estimate
from ...stats.geostat.field import Shape, smallest_torus, torus_covariance
from ...stats.geostat.interval import weighted_mean
from ...stats.geostat.model import Variogram
from ...survey.grid import Grid

ESTIMATORS = ("mean", "tiles", "kriging")

_NEIGHBOURS, _SEARCHED = 12, 32


@dataclass(frozen=True, eq=False)
class Covariances:
    """The densities' variogram, with its spectrum on the grid for sums over all cells."""

    variogram: Variogram
    grid: Grid
    torus: Shape
    spectrum: Floats

    @classmethod
    def on(cls, variogram: Variogram, grid: Grid) -> Covariances:
        torus = smallest_torus(
            variogram, (grid.inside.shape[0], grid.inside.shape[1]), grid.cell_km
        )
        by_lag = torus_covariance(variogram, torus, grid.cell_km)
        by_lag[0, 0] = variogram.partial_sill
        return cls(variogram, grid, torus, fft.rfft2(by_lag).real)

    def error_of(self, cells: Integers, weights: Floats) -> tuple[float, Floats]:
        """The estimation variance of Σ w z, and the covariance of its error with each station."""
        inside = self.grid.inside
        misweight = (
            np.bincount(cells, weights, inside.size).reshape(inside.shape) - inside / inside.sum()
        )
        spread = fft.irfft2(fft.rfft2(misweight, self.torus) * self.spectrum, self.torus)
        spread, own = spread[: inside.shape[0], : inside.shape[1]], self.variogram.nugget * weights
        return float(np.sum(misweight * spread) + np.sum(own * weights)), spread.ravel()[
            cells
        ] + own


@dataclass(frozen=True, eq=False)
class MeanEstimators:
    """`root`ᵀ`root` is the inverse Q of the stations' covariance matrix."""

    tiles: Floats
    kriging: Floats
    tiles_se: float
    kriging_se: float
    root: sparse.csr_matrix
    row_sums: Floats
    residual_scale: Floats

    @classmethod
    def of(cls, xy: Floats, cells: Integers, tiles: Floats, model: Covariances) -> MeanEstimators:
        """Kriging is found as a correction to the tile weights.

        With r the covariance of the tile mean's error with each station, the best correction that
        sums to 0 is δ = −Q(r − μ1), and it changes the variance by δ·r.
        """
        variance, with_error = model.error_of(cells, tiles)
        root = _precision_root(xy, model.variogram)
        row_sums = root.T @ (root @ np.ones(len(xy)))
        correction = -root.T @ (root @ (with_error - row_sums @ with_error / row_sums.sum()))
        kriged_variance = max(variance + float(correction @ with_error), 1e-6 * variance)
        diagonal = np.bincount(root.indices, root.data**2) - row_sums**2 / row_sums.sum()
        errors = math.sqrt(variance), math.sqrt(kriged_variance)
        return cls(tiles, tiles + correction, *errors, root, row_sums, diagonal**-0.5)

    def means(self, values: Floats, made: Mask | None = None) -> tuple[float, float, float]:
        """In the order of `ESTIMATORS`. Where a station was not `made`, its value is 0.

        The plain mean of the stations made then stands for their own share of the area.
        """
        plain = (
            values.sum() / len(values)
            if made is None
            else values.sum() / made.sum() * (self.tiles @ made)
        )
        return float(plain), float(self.tiles @ values), float(self.kriging @ values)

    def estimates(self, values: Floats, made: Mask | None = None) -> list[Estimate]:
        """The `means` with the intervals that an analysis of this one survey would give.

        The plain mean has Student's interval. The others have those of a kriged survey, which are
        scaled by its own leave-one-out errors: (Q(z − m))ᵢ / √Qᵢᵢ (Dubrule 1983).
        """
        centred = values - self.row_sums @ values / self.row_sums.sum()
        errors = self.residual_scale * (self.root.T @ (self.root @ centred))
        return [
            _plain(values)
            if made is None
            else _plain(values[made]).times(float(self.tiles @ made)),
            weighted_mean(values, self.tiles, self.tiles_se, errors).estimate,
            weighted_mean(values, self.kriging, self.kriging_se, errors).estimate,
        ]


def _plain(values: Floats) -> Estimate:
    if len(values) < 2:
        return Estimate.normal(float(values[0]), 0)
    se = float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate.normal(float(values.mean()), se, len(values) - 1)


def _precision_root(xy: Floats, variogram: Variogram) -> sparse.csr_matrix:
    """Row i is station i's standardised error when kriged from near stations before it.

    This is Vecchia's (1988) approximation, whose cost grows only as the number of stations.
    """
    count, points = len(xy), variogram.in_ranges(xy)
    own = np.arange(count)[:, None]
    near = cKDTree(points).query(points, min(_SEARCHED, count))[1]
    near = np.take_along_axis(near, np.argsort(near >= own, kind="stable")[:, :_NEIGHBOURS], axis=1)
    members = np.hstack([own, near])
    used = np.hstack([np.ones((count, 1), dtype=bool), near < own])
    x, y = points[members].transpose(2, 0, 1)
    gaps = np.sqrt((x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2)
    matrices = (
        variogram.partial_sill * variogram.correlation(gaps) * (used[:, :, None] & used[:, None])
    )
    np.einsum("ijj->ij", matrices)[:] = variogram.sill
    rows = np.linalg.solve(matrices, np.eye(members.shape[1])[None, :, :1])[..., 0]
    rows /= np.sqrt(rows[:, :1])
    return sparse.csr_matrix((rows[used], members[used], np.append(0, np.cumsum(used.sum(axis=1)))))
