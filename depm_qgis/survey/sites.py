"""Which tows were made at one station, although the ship never returns to quite the same spot."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ..base.arrays import Floats, Integers
from ..stats.locations import centres, distinct_locations, linked_groups

_WIDEST_KM = 10.0
"""Tows that spread further were not aimed at one station."""
_TIGHT = 0.4
"""The widest clump that is one station, as a share of the distance to the next."""
_FEWEST_SITES = 8


def sites(xy: Floats) -> tuple[Floats, Integers]:
    """The stations' positions, and the station of each tow.

    Positions are linked into clumps at ever longer reaches. At a reach where most clumps are far
    narrower than the gaps between them, each such clump is one station.
    """
    locations, location = distinct_locations(xy)
    if len(locations) <= _FEWEST_SITES:
        return locations, location
    triangles = Delaunay(locations, qhull_options="QJ").simplices
    edges = triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    lengths = np.hypot(*(locations[edges[:, 0]] - locations[edges[:, 1]]).T)
    merged = np.zeros(len(edges), dtype=bool)
    reaches = _WIDEST_KM * 0.8 ** np.arange(25)
    for reach_km in reaches[reaches >= lengths.min()]:
        linked = lengths <= reach_km
        clump = linked_groups(len(locations), edges[linked])
        if clump.max() + 1 >= _FEWEST_SITES:
            tight = _are_tight(locations, clump)[clump]
            merged |= linked & tight[edges[:, 0]] & (tight.mean() > 0.7)
    site = linked_groups(len(locations), edges[merged])
    return centres(locations, site), site[location]


def _are_tight(xy: Floats, clump: Integers) -> np.ndarray:
    """For each clump, whether it is narrow beside the spacing of the clumps."""
    middles, sizes = centres(xy, clump), np.bincount(clump)
    offsets = (xy - middles[clump]) @ np.array([1, 1j])
    widths = np.zeros(len(middles))
    np.maximum.at(widths, clump, 2 * np.abs(offsets))
    even = np.sqrt(shapely.multipoints(middles).convex_hull.area / len(middles))
    spacing = np.minimum(cKDTree(middles).query(middles, 2)[0][:, 1], 2 * even)
    # Clumps that are straight rows are short transects, unless they are very short.
    along = np.hypot(np.bincount(clump, (offsets**2).real), np.bincount(clump, (offsets**2).imag))
    straight = along > 0.95 * np.bincount(clump, np.abs(offsets) ** 2)
    are_rows = np.mean(straight & (sizes > 2)) > 0.5
    return widths <= np.minimum((0.1 if are_rows else _TIGHT) * spacing, _WIDEST_KM)
