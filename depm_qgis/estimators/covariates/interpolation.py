"""A covariate between the stations, where no raster gives it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import Delaunay, QhullError, cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...stats.locations import TIE_BREAK_KM, centres, distinct_locations

_SHEAR = np.array([[1, 1e-3], [0, 1]])
"""A regular survey's rectangles split along either diagonal. Sheared, rounding does not decide."""

_NEIGHBOURS = 5
_BACKFITS = 20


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

    def nearest(self, values: Floats, xy: Floats) -> Floats:
        """At `xy`, the value of the nearest station; of tows at one place, the first's."""
        first = np.unique(self.location, return_index=True)[1]
        return values[first[self.tree.query(xy + TIE_BREAK_KM)[1]]]

    def __call__(self, values: Floats, xy: Floats) -> Floats:
        """At `xy`, from a value or a row for each station. Tows at one place are averaged."""
        rows = values.reshape(len(values), -1)
        at_locations = np.vstack([centres(rows, self.location), np.zeros(rows.shape[1])])
        result, inside = np.empty((len(xy), rows.shape[1])), np.zeros(len(xy), dtype=bool)
        if self.mesh is not None:
            sheared = xy @ _SHEAR
            triangle = self.mesh.find_simplex(sheared)
            inside = (triangle >= 0) & (self.longest_sides_km[triangle] < 3 * self.spacing_km)
            affine = self.mesh.transform[triangle[inside]]
            shares = np.einsum("ijk,ik->ij", affine[:, :2], sheared[inside] - affine[:, 2])
            corners = at_locations[self.mesh.simplices[triangle[inside]]]
            steps = corners[:, :2] - corners[:, 2:]
            result[inside] = corners[:, 2] + np.einsum("ij,ijk->ik", shares, steps)
        result[~inside] = self._by_distance(at_locations, xy[~inside])
        return result.clip(rows.min(axis=0), rows.max(axis=0)).reshape(len(xy), *values.shape[1:])

    def _by_distance(self, at_locations: Floats, xy: Floats) -> Floats:
        """Franke and Little's weights, (1/d − 1/R)², which fade out at the next neighbour, R.

        Absent neighbours weigh nothing, and take the last row.
        """
        distance, nearest = self.tree.query(xy, _NEIGHBOURS + 1)
        closeness = 1 / np.maximum(distance, 1e-9)
        weights = (closeness[:, :-1] - closeness[:, -1:]) ** 2 + 1e-12 * closeness[:, :-1] ** 2
        sums = np.einsum("ij,ijk->ik", weights, at_locations[nearest[:, :-1]])
        return sums / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Pattern:
    """What a covariate's maps have in common over the groups of a series.

    Its values at all stations are split into a level for each `group` and a mean for each square
    of `side_km`. The squares' means are interpolated.
    """

    xy: Floats
    group: Integers
    data: Mapping[str, Floats]
    side_km: float

    @cached_property
    def _square(self) -> Integers:
        return np.unique(self.xy // self.side_km, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def _between(self) -> Interpolator:
        return Interpolator.between(centres(self.xy, self._square))

    @cached_property
    def _means(self) -> Mapping[str, Floats]:
        found, counts = {}, np.bincount(self._square)
        for name, values in self.data.items():
            means = np.zeros(len(counts))
            for _ in range(_BACKFITS):
                levels = np.bincount(self.group, values - means[self._square]) / np.bincount(
                    self.group
                )
                means = np.bincount(self._square, values - levels[self.group]) / counts
            found[name] = means
        return found

    def __call__(self, name: str, xy: Floats) -> Floats:
        return self._between(self._means[name], xy)

    def nearest(self, name: str, xy: Floats) -> Floats:
        """For a factor, its level at the nearest station of any group."""
        return self.data[name][cKDTree(self.xy).query(xy + TIE_BREAK_KM)[1]]
