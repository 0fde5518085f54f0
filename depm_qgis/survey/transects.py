"""Which stations lie on one transect: from a field, or from their positions alone."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Floats, Integers
from .places import distinct_places, linked_groups

NO_TRANSECT = -1
_CONE = np.radians(22)
"""How far the step to the next station may turn from the transect's bearing."""


def sites(xy: Floats) -> tuple[Floats, Integers]:
    """Distinct places, counting repeat tows as one even where the ship drifted between them."""
    places = distinct_places(xy)[0]
    if len(places) < 8:
        return distinct_places(xy)
    spacing = np.median(cKDTree(places).query(places, [3])[0])
    return distinct_places(xy, 0.1 * float(spacing))


def axis_of(xy: Floats) -> Floats:
    """The unit vector along which points spread most."""
    centred = xy - xy.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 1]


def is_straight(xy: Floats, tolerance: float) -> bool:
    """Whether the points' width is within `tolerance` of their length."""
    ax, ay = axis_of(xy)
    return bool(np.ptp(xy @ (-ay, ax)) <= tolerance * np.ptp(xy @ (ax, ay)))


def members(transects: Integers) -> list[Integers]:
    """The rows of each transect."""
    return [np.flatnonzero(transects == t) for t in np.unique(transects[transects != NO_TRANSECT])]


def find_transects(xy: Floats) -> Integers | None:
    """A transect number for each distinct site, or None if the sites do not lie in rows.

    One bearing for the whole survey is tried first, and then a bearing for each neighbourhood,
    as where transects fan out from a bending coast.
    """
    if len(xy) < 4:
        return None
    neighbours = cKDTree(xy).query(xy, min(len(xy), 25))[1]
    steps = xy[neighbours[:, 1:]] - xy[:, None]
    angles = np.arctan2(steps[..., 1], steps[..., 0])

    def rows_along(axes: Floats | float) -> Integers | None:
        found = _chains(neighbours[:, 1:], steps, angles - np.reshape(axes, (-1, 1)))
        return found if _look_like_transects(xy, found) else None

    axis = _commonest_axis(angles[:, 0])
    along, across = rows_along(axis), rows_along(axis + np.pi / 2)
    if (
        along is not None
        and across is not None
        and _spacing(xy, across) < 1.1 * _spacing(xy, along)
    ):
        # A square grid has rows both ways. Transects cross a survey's length, or else run east.
        east = abs(np.cos(axis)) > 0.72
        return along if (along.max(), east) > (across.max(), not east) else across
    local = rows_along(np.angle(np.exp(2j * angles[:, 0])[neighbours[:, :5]].sum(axis=1)) / 2)
    return min((rows for rows in (along, local) if rows is not None), key=np.max, default=across)


def _spacing(xy: Floats, transects: Integers) -> float:
    """The median distance between the stations of a transect."""
    rows = [xy[member] for member in members(transects)]
    return float(np.median(np.concatenate([np.diff(np.sort(row @ axis_of(row))) for row in rows])))


def _commonest_axis(angles: Floats) -> float:
    """The mode of directions that have no sign."""
    trials = np.radians(np.arange(180.0))
    histogram = np.bincount(np.round(np.degrees(angles)).astype(int) % 180, minlength=180)
    support = np.exp(20 * np.cos(2 * (trials[:, None] - trials))) @ histogram
    return float(trials[np.argmax(support)])


def _chains(neighbours: Integers, steps: Floats, turns: Floats) -> Integers:
    """Link the sites that each choose the other as the next one along the axis."""
    count = len(neighbours)
    length = np.hypot(steps[..., 0], steps[..., 1])
    spacing = np.maximum(length[:, :1], np.median(length[:, 0]))
    # A long step must keep closer to the line, or it could reach the next transect.
    in_line = (length * np.abs(np.sin(turns)) < 0.6 * spacing) & (length < 4.5 * spacing)
    chosen = set()
    for sign in (1, -1):
        ahead = in_line & (sign * np.cos(turns) > np.cos(_CONE))
        rows = np.flatnonzero(ahead.any(axis=1))
        chosen |= set(zip(rows, neighbours[rows, ahead[rows].argmax(axis=1)], strict=True))
    mutual = [pair for pair in chosen if pair[::-1] in chosen]
    return linked_groups(count, np.array(mutual, dtype=int))


def _look_like_transects(xy: Floats, transects: Integers) -> bool:
    rows = [xy[member] for member in members(transects)]
    sizes = np.array([len(row) for row in rows])
    least = 3 if len(xy) > 8 else 2
    in_rows = sum(len(row) for row in rows if len(row) >= least and is_straight(row, 0.2))
    return len(rows) > 1 and in_rows >= 0.9 * len(xy) and np.mean(sizes == 1) <= 0.15


def split_labelled(xy: Floats, labels: Integers) -> Integers:
    """Transects from labels, parting those that share a label but are plainly not one line."""
    transects = np.empty(len(xy), dtype=int)
    taken = 0
    for rows in members(labels):
        first, second = minimum_spanning_tree(cdist(xy[rows], xy[rows])).nonzero()
        steps = xy[rows[first]] - xy[rows[second]]
        kept = np.ones(len(steps), dtype=bool)
        if len(steps) > 1:
            angles = np.arctan2(steps[:, 1], steps[:, 0])
            length = np.hypot(*steps.T) / np.median(np.hypot(*steps.T))
            sideways = np.abs(np.sin(angles - _commonest_axis(angles))) > 0.7
            kept = (length < 8) & ~(sideways & (length > 1.5))
        pieces = linked_groups(len(rows), np.column_stack([first, second])[kept])
        transects[rows] = taken + pieces
        taken += pieces.max() + 1
    return transects
