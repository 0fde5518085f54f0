"""Whether two sets of stations sample the same water."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError, cKDTree

from ..base.arrays import Floats, Integers
from ..stats.locations import SAME_LOCATION_KM, distinct_locations, linked_groups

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


def revisited_sites(xy: Floats) -> Integers:
    """A number for each tow, the same for tows that came back to one station, however often.

    Such tows make tight clumps, far smaller than the spacing of an even survey of their water.
    """
    locations, location = distinct_locations(xy)
    reach_km = 0.15 * np.sqrt(shapely.multipoints(locations).convex_hull.area / len(locations))
    site = linked_groups(
        len(locations), cKDTree(locations).query_pairs(reach_km, output_type="ndarray")
    )
    first = np.unique(site, return_index=True)[1]
    drawn_out = np.unique(site[np.hypot(*(locations - locations[first[site]]).T) > 2 * reach_km])
    # Close sampling along a transect links up into a line, which is no station.
    site = np.where(np.isin(site, drawn_out), len(locations) + np.arange(len(locations)), site)
    return np.unique(site, return_inverse=True)[1][location]
