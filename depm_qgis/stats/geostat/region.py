"""The estimation variance of a region's mean, for any weights."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import fft, ndimage

from ...base.arrays import Floats
from ...base.progress import Progress, part, silent
from .model import Variogram
from .patches import correlation_sums

_LEAST_NODES, _NODES_PER_POINT, _MOST_NODES = 10_000, 16, 200_000
_MOST_IN_BOX = 1_000_000
_EDGE_SPLITS = 4


@dataclass(frozen=True, eq=False)
class Region:
    """A polygon as a square lattice of nodes, with the `share` of its area around each."""

    x: Floats
    y: Floats
    step_km: float
    share: Floats

    @classmethod
    def of(cls, polygon: shapely.Geometry, points: int = 0) -> Region:
        """Fine enough for a sample of so many `points`, whatever the cells of any map."""
        west, south, east, north = polygon.bounds
        nodes = np.clip(_NODES_PER_POINT * points, _LEAST_NODES, _MOST_NODES)
        step = math.sqrt(max(polygon.area / nodes, (east - west) * (north - south) / _MOST_IN_BOX))
        x, y = _centred(west, east, step), _centred(south, north, step)
        shapely.prepare(polygon)
        cover = shapely.intersects_xy(polygon, x[:, None], y).astype(float)
        outline = shapely.get_coordinates(shapely.segmentize(polygon.boundary, step))
        edge = np.zeros(cover.shape, dtype=bool)
        edge[tuple(np.rint((outline - (x[0], y[0])) / step).astype(int).T)] = True
        i, j = np.nonzero(ndimage.binary_dilation(edge))
        offsets = ((np.arange(_EDGE_SPLITS) + 0.5) / _EDGE_SPLITS - 0.5) * step
        fine_x, fine_y = x[i, None, None] + offsets[:, None], y[j, None, None] + offsets
        cover[i, j] = shapely.intersects_xy(polygon, fine_x, fine_y).mean(axis=(1, 2))
        cover = cover if cover.any() else edge.astype(float)
        return cls(x, y, step, cover / cover.sum())

    @cached_property
    def xy(self) -> Floats:
        """The nodes that have a share."""
        i, j = np.nonzero(self.share)
        return np.column_stack([self.x[i], self.y[j]])

    @property
    def node_shares(self) -> Floats:
        return self.share[self.share > 0]

    def covariance_with(self, variogram: Variogram, xy: Floats, progress: Progress) -> Floats:
        """C̄(x, V) for each point."""
        sums = correlation_sums(variogram, xy, self.xy, self.node_shares, progress)
        return variogram.partial_sill * sums

    def covariance_within(self, variogram: Variogram) -> float:
        """C̄(V, V), from the region's overlap with itself at each lag: Matheron's covariogram."""
        size = [fft.next_fast_len(2 * count - 1, real=True) for count in self.share.shape]
        overlap = fft.irfft2(np.abs(fft.rfft2(self.share, size)) ** 2, size)
        dx, dy = (fft.fftfreq(count) * count * self.step_km for count in size)
        return float(np.vdot(overlap, variogram.structured_covariance(dx[:, None], dy)))


def estimation_variance(
    variogram: Variogram, xy: Floats, weights: Floats, region: Region, progress: Progress = silent
) -> Floats:
    """2 Σ wᵢ γ̄(xᵢ, V) − γ̄(V, V) − Σ Σ wᵢ wⱼ γ(xᵢ, xⱼ) (Matheron 1971; Rivoirard et al. 2000).

    The points are distinct. `weights` sum to 1, and may have a row for each of several estimators.
    """
    to_region = region.covariance_with(variogram, xy, part(progress, 0, 0.9))
    sums = correlation_sums(variogram, xy, xy, weights.T, part(progress, 0.9, 1)).T
    to_points = variogram.nugget * weights + variogram.partial_sill * sums
    variance = np.sum(weights * (to_points - 2 * to_region), axis=-1)
    return np.maximum(variance + region.covariance_within(variogram), 0)


def _centred(low: float, high: float, step: float) -> Floats:
    """Nodes whose cells cover an interval, with some to spare at both ends."""
    reach = math.ceil((high - low) / (2 * step)) + 1
    return (low + high) / 2 + step * (np.arange(-reach, reach) + 0.5)
