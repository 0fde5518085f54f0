"""The precision of a total by tiles from any part of a plan, judged by geometry alone."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Mask
from ...base.progress import silent
from ...stats.geostat.model import Variogram
from ...stats.geostat.patches import correlation_sums
from ...stats.geostat.region import Region
from .planned import Planned

USUAL_STATION_CV = 2.0
"""The spread of densities over their mean, for when there are no counts to give it."""

_NUGGET, _RANGE_IN_SPACINGS = 0.3, 5.0
"""The shape of the variogram, with a sill of 1. It is never fitted, so no catch can move a tow."""

_LEAST_WITH_EGGS, _NEIGHBOURS = 10, 8


@dataclass(frozen=True, eq=False)
class Precision:
    """`xy` has the planned stations and then the tows, which count in every choice."""

    shape: Variogram
    region: Region
    xy: Floats
    to_region: Floats
    within_region: float
    area_km2: float
    reach_km: Floats

    @classmethod
    def of(cls, planned: Planned, tows: Floats, boundary: shapely.Geometry) -> Precision:
        spacing_km = max(planned.transect_km, planned.station_km)
        shape = Variogram("exponential", _NUGGET, 1 - _NUGGET, _RANGE_IN_SPACINGS * spacing_km)
        xy = np.vstack([planned.layout.xy, tows])
        region = Region.of(boundary, len(planned.layout))
        corner_km = math.hypot(planned.transect_km, planned.station_km) / 2
        reach_km = 1.05 * np.maximum(cKDTree(planned.layout.xy).query(region.xy)[0], corner_km)
        covariances = region.covariance_with(shape, xy, silent), region.covariance_within(shape)
        return cls(shape, region, xy, *covariances, boundary.area, reach_km)

    def variance(self, kept: Mask) -> float:
        """The estimation variance (Matheron 1971) with these planned stations, for a sill of 1."""
        if not (used := self._with_tows(kept)).any():
            return math.inf
        xy = self.xy[used]
        nearest = cKDTree(xy).query(self.region.xy)[1]
        weights = np.bincount(nearest, self.region.node_shares, len(xy))
        sums = self.shape.partial_sill * correlation_sums(self.shape, xy, xy, weights, silent)
        to_points = self.shape.nugget * weights + sums
        return float(weights @ (to_points - 2 * self.to_region[used]) + self.within_region)

    def unsampled_km2(self, kept: Mask) -> float:
        """The water that lies further from every station than the whole plan would leave any."""
        km = cKDTree(self.xy[self._with_tows(kept)]).query(self.region.xy)[0]
        return self.area_km2 * float(self.region.node_shares @ (km > self.reach_km))

    def station_cv(self, xy: Floats, density: Floats, area: Floats) -> float | None:
        """The root of the sill over the mean, from each tow's differences with its neighbours.

        A tow counts by the square of its `area`, as it does in the variance of the total.
        """
        if np.count_nonzero(density * area) < _LEAST_WITH_EGGS:
            return None
        near = cKDTree(xy).query(xy, _NEIGHBOURS + 1)[1]
        found = np.sum((density[near] - density[:, None]) ** 2, axis=1) / 2
        expected = self.shape.semivariance(*(xy[near] - xy[:, None]).T).sum(axis=0)
        sill = np.average(found / np.maximum(expected, _NUGGET), weights=area**2)
        return math.sqrt(sill) / float(np.average(density, weights=area))

    def _with_tows(self, kept: Mask) -> Mask:
        return np.pad(kept, (0, len(self.xy) - len(kept)), constant_values=True)
