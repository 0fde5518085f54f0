"""The three estimators of a survey's mean, made ready once for each layout."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse, special
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...stats.geostat.field import Shape, convolved, smallest_torus, torus_covariance
from ...stats.geostat.interval import skewed_interval
from ...stats.geostat.model import Variogram
from ...survey.grid import Grid

ESTIMATORS = ("mean", "tiles", "kriging")

_NEIGHBOURS, _SEARCHED = 12, 26
_ALIKE = 0.02
"""Neighbourhoods that differ by less than this share of the stations' spacing are the same."""


@dataclass(frozen=True, eq=False)
class Covariances:
    """The densities' variogram, with its spectrum over the sill for sums over all cells."""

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
        return cls(variogram, grid, torus, fft.rfft2(by_lag / variogram.sill).real.astype("f"))

    def error_of(self, cells: Integers, weights: Floats) -> tuple[float, Floats]:
        """The estimation variance of Σ w z, and the covariance of its error with each station."""
        inside, variogram = self.grid.inside, self.variogram
        misweight = inside * np.float32(-1 / np.count_nonzero(inside))
        np.add.at(misweight.ravel(), cells, weights.astype("f"))
        spread = convolved(misweight, self.spectrum, self.torus)
        at_stations = spread[np.unravel_index(cells, inside.shape)].astype(float)
        with_error = variogram.sill * at_stations + variogram.nugget * weights
        over_area = variogram.sill * float(spread[inside].mean(dtype=float))
        return float(with_error @ weights) - over_area, with_error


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

    def means(self, values: Floats, made: Mask | None = None) -> Floats:
        """A row for each of `ESTIMATORS`, from a row of `values` for each survey.

        Where a station was not `made`, its value is 0. The plain mean of the stations made then
        stands for their own share of the area.
        """
        plain = values @ np.ones(len(self.tiles))
        plain *= 1 / len(self.tiles) if made is None else made @ self.tiles / made.sum(axis=-1)
        return np.array([plain, values @ self.tiles, values @ self.kriging])

    def limits(self, values: Floats, made: Mask | None = None) -> Floats:
        """The lower and the upper limits of the `means`, as an analysis of each survey gives them.

        The plain mean has Student's interval. The others have those of a kriged survey, which are
        scaled by its own leave-one-out errors: (Q(z − m))ᵢ / √Qᵢᵢ (Dubrule 1983). A survey that
        caught nothing has NaN.
        """
        centred = values.T - values @ self.row_sums / self.row_sums.sum()
        errors = self.residual_scale * (self.root.T @ (self.root @ centred)).T
        made = np.ones(len(self.tiles), dtype=bool) if made is None else made
        with np.errstate(all="ignore"):
            limits = [
                _plain_limits(values, made) * (made @ self.tiles),
                skewed_interval(values, self.tiles, self.tiles_se, errors, self.tiles)[1:],
                skewed_interval(values, self.kriging, self.kriging_se, errors, self.kriging)[1:],
            ]
        return np.array(limits).swapaxes(0, 1)


def _plain_limits(values: Floats, made: Mask) -> Floats:
    count = made.sum(axis=-1)
    mean = values.sum(axis=-1) / count
    variance = np.maximum((values**2).sum(axis=-1) - count * mean**2, 0) / (count - 1)
    reach = special.stdtrit(count - 1, 0.975) * np.sqrt(variance / count)
    return np.array([mean - reach, mean + reach])


def _precision_root(xy: Floats, variogram: Variogram) -> sparse.csr_matrix:
    """Row i is station i's standardised error when kriged from near stations before it.

    This is Vecchia's (1988) approximation, whose cost grows only as the number of stations.
    In a regular layout few neighbourhoods differ, and each of those is solved once.
    """
    count, points = len(xy), variogram.in_ranges(xy)
    own = np.arange(count)[:, None]
    distance, near = cKDTree(points).query(points, min(_SEARCHED, count))
    # Of stations that are equally near, the same is taken wherever the pattern repeats.
    step = _ALIKE * np.median(distance[:, 1])
    order = np.where(near < own, (distance / step).round().astype(int) * count - near, 2**62)
    near = np.take_along_axis(near, np.argsort(order)[:, :_NEIGHBOURS], axis=1)
    members = np.hstack([own, near])
    used = np.hstack([np.ones((count, 1), dtype=bool), near < own])
    offsets = np.rint((points[members] - points[:, None]) / step * used[..., None]).astype(int)
    keys = offsets.reshape(count, -1).view(f"V{offsets[0].nbytes}").ravel()
    _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    x, y = points[members[first]].transpose(2, 0, 1)
    gaps = np.sqrt((x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2)
    both = used[first, :, None] & used[first, None]
    matrices = variogram.partial_sill * variogram.correlation(gaps) * both
    np.einsum("ijj->ij", matrices)[:] = variogram.sill
    rows = np.linalg.solve(matrices, np.eye(members.shape[1])[None, :, :1])[..., 0]
    rows = (rows / np.sqrt(rows[:, :1]))[kind]
    return sparse.csr_matrix((rows[used], members[used], np.append(0, np.cumsum(used.sum(axis=1)))))
