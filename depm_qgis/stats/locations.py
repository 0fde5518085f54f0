"""Tows that were made at one place."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers

SAME_LOCATION_KM = 0.01
"""Tows closer than this are at one position: no ship knows its net's place better."""

TIE_BREAK_KM = np.array([1.0e-4, 0.618e-4])
"""Searches start this far from their point. On a regular survey many neighbours are equally near,
and without it the rounding of coordinates would choose among them."""


def linked_groups(count: int, pairs: Integers) -> Integers:
    """A group number for each of `count` items, the same for those that `pairs` link."""
    links = sparse.coo_matrix((np.ones(len(pairs)), pairs.reshape(-1, 2).T), shape=(count, count))
    return connected_components(links, directed=False)[1]


def centres(xy: Floats, group: Integers) -> Floats:
    sums = np.column_stack([np.bincount(group, axis) for axis in xy.T])
    return sums / np.bincount(group)[:, None]


def distinct_locations(xy: Floats) -> tuple[Floats, Integers]:
    """The distinct positions, in an order that does not depend on the rows', and each row's."""
    exact, of_row = np.unique(xy, axis=0, return_inverse=True)
    pairs = cKDTree(exact).query_pairs(SAME_LOCATION_KM, output_type="ndarray")
    group = linked_groups(len(exact), pairs)
    return centres(exact, group), group[of_row.ravel()]
