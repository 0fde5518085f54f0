"""A covariate between the stations, where no raster gives it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, QhullError, cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...stats.locations import distinct_locations

_SHEAR = np.array([[1, 1e-3], [0, 1]])
"""A regular survey's rectangles split along either diagonal. Sheared, rounding does not decide."""

_NEIGHBOURS = 5


@dataclass(frozen=True, eq=False)
class Interpolator:
    """Linear in the stations' triangles, and by inverse distance outside them or across bays.

    Both are weighted means, so neither goes beyond the values that were sampled.
    """

    location: Integers
    tree: cKDTree
    mesh: Delaunay | None
    longest_sides_km: Floats

    @classmethod
    def between(cls, xy: Floats) -> Interpolator:
        locations, location = distinct_locations(xy)
        try:
            mesh = Delaunay(locations @ _SHEAR)
        except (QhullError, ValueError):  # Too few, or on one line.
            return cls(location, cKDTree(locations), None, np.empty(0))
        corners = locations[mesh.simplices]
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
        return cls(location, cKDTree(locations), mesh, sides.max(axis=1))

    @property
    def spacing_km(self) -> float:
        """The usual width of the water between stations; on transects, a little over theirs."""
        if self.mesh is None:
            return float(np.hypot(*np.ptp(self.tree.data, axis=0)) / self.tree.n)
        return float(np.quantile(self.longest_sides_km, 0.75))

    def is_far(self, xy: Floats) -> Mask:
        """Whether a point is more than one spacing from every station."""
        return np.isinf(self.tree.query(xy, distance_upper_bound=self.spacing_km)[0])

    def __call__(self, values: Floats, xy: Floats) -> Floats:
        """At `xy`, from a value for each station. Tows at one place are averaged."""
        at_locations = np.bincount(self.location, values) / np.bincount(self.location)
        result, inside = np.empty(len(xy)), np.zeros(len(xy), dtype=bool)
        if self.mesh is not None:
            sheared = xy @ _SHEAR
            triangle = self.mesh.find_simplex(sheared)
            inside = (triangle >= 0) & (self.longest_sides_km[triangle] < 3 * self.spacing_km)
            affine = self.mesh.transform[triangle[inside]]
            shares = np.einsum("ijk,ik->ij", affine[:, :2], sheared[inside] - affine[:, 2])
            corners = at_locations[self.mesh.simplices[triangle[inside]]]
            steps = corners[:, :2] - corners[:, 2:]
            result[inside] = corners[:, 2] + np.sum(shares * steps, axis=1)
        result[~inside] = self._by_distance(at_locations, xy[~inside])
        return np.clip(result, values.min(), values.max())

    def _by_distance(self, at_locations: Floats, xy: Floats) -> Floats:
        """Franke and Little's weights, (1/d − 1/R)², which fade out at the next neighbour, R."""
        distance, nearest = self.tree.query(xy, _NEIGHBOURS + 1)
        closeness = 1 / np.maximum(distance, 1e-9)
        weights = (closeness[:, :-1] - closeness[:, -1:]) ** 2 + 1e-12 * closeness[:, :-1] ** 2
        values = np.append(at_locations, 0)[nearest[:, :-1]]  # Absent neighbours weigh nothing.
        return np.average(values, axis=1, weights=weights)
