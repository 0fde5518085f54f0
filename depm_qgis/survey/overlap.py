"""Whether two sets of stations sample the same water."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from ..base.arrays import Floats
from ..stats.locations import SAME_LOCATION_KM, distinct_locations

_WIDE_OVERLAP = 0.4
"""Of the smaller set's stations. Neighbouring strata with a ragged edge stay far below it."""


@dataclass(frozen=True, eq=False)
class Footprint:
    """The water between some stations: their triangles, less those that span bays and holes."""

    xy: Floats
    triangles: shapely.STRtree

    @classmethod
    def of(cls, xy: Floats) -> Footprint:
        locations = distinct_locations(xy)[0]
        try:
            corners = locations[Delaunay(locations).simplices]
        except (QhullError, ValueError):  # Too few, or on one line.
            return cls(locations, shapely.STRtree(shapely.points(locations)))
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        kept = shapely.polygons(corners[longest <= 1.5 * np.median(longest)])
        return cls(locations, shapely.STRtree([*kept, *shapely.points(locations)]))

    def overlaps(self, other: Footprint) -> bool:
        """Each must hold the other's stations, since a ring or a bay holds a neighbour's too."""
        least = max(_WIDE_OVERLAP * min(len(self.xy), len(other.xy)), 2)
        return self._count_held(other.xy) >= least and other._count_held(self.xy) >= least

    def _count_held(self, xy: Floats) -> int:
        pairs = self.triangles.query(shapely.points(xy), "dwithin", SAME_LOCATION_KM)
        return len(np.unique(pairs[0]))
