"""Which stations lie on one transect: from a field, or from their positions alone."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...stats.locations import SAME_LOCATION_KM, linked_groups
from .rows import parallel_rows

NO_TRANSECT = -1
_CONE = np.radians(22)
"""How far the step to the next station may turn from the transect's bearing."""

_OFF_LINE = 0.6
"""How far aside it may go, in station spacings."""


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
    """A transect number for each distinct site, or None if the sites do not lie in rows."""
    if len(xy) < 4:
        return None
    followed = _followed(xy)
    # Heavy drift breaks the trail from site to site, or leads it from one transect to the next.
    if followed is not None and _unevenness(_long_rows(xy, followed)) < 0.15:
        return followed
    rows = parallel_rows(xy)
    if rows is None or (followed is not None and followed.max() <= rows.max()):
        return followed
    long = _long_rows(xy, rows)
    is_even = sum(map(len, long)) >= 0.9 * len(xy) and _unevenness(long) < 0.6
    return split_labelled(xy, rows) if is_even else followed


def seem_in_rows(xy: Floats) -> bool:
    """Whether the directions to the nearest sites agree more than those of a random scatter."""
    steps = xy[cKDTree(xy).query(xy, min(len(xy), 4))[1][:, 1:]] - xy[:, None]
    agreement = abs(np.exp(2j * np.arctan2(*steps.T)).mean())
    return bool(agreement > 0.25 and len(xy) * agreement**2 > 5)


def _followed(xy: Floats) -> Integers | None:
    """Transects traced from each site to the next.

    One bearing for the whole survey is tried first, and then a bearing for each neighbourhood,
    as where transects fan out from a bending coast.
    """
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
        # A square grid has rows both ways. Transects are the straighter ones, or else cross the
        # survey's length, or else run east.
        if abs(straighter := _share_in_line(xy, along) - _share_in_line(xy, across)) > 0.2:
            return along if straighter > 0 else across
        east = abs(np.cos(axis)) > 0.72
        return along if (along.max(), east) > (across.max(), not east) else across
    local = rows_along(np.angle(np.exp(2j * angles[:, 0])[neighbours[:, :5]].sum(axis=1)) / 2)
    if along is not None and (local is None or local.max() > 0.75 * along.max()):
        return along
    return across if local is None else local


def _steps(rows: list[Floats]) -> Floats:
    """The distances between successive stations of these transects."""
    return np.concatenate([np.diff(np.sort(row @ axis_of(row))) for row in rows])


def _spacing(xy: Floats, transects: Integers) -> float:
    return float(np.median(_steps([xy[member] for member in members(transects)])))


def _share_in_line(xy: Floats, transects: Integers) -> float:
    rows = [xy[member] for member in members(transects)]
    return sum(len(row) for row in rows if len(row) > 1 and is_straight(row, 0.03)) / len(xy)


def _long_rows(xy: Floats, transects: Integers) -> list[Floats]:
    return [xy[member] for member in members(transects) if len(member) > 2]


def _unevenness(rows: list[Floats]) -> float:
    """The median change in log distance from one step to the next: 1.1 for random positions."""
    changes = [np.diff(np.log(_steps([row]) + SAME_LOCATION_KM)) for row in rows]
    return float(np.median(np.abs(np.concatenate(changes)))) if changes else 0.0


def _commonest_axis(angles: Floats) -> float:
    """The mode of directions that have no sign."""
    trials = np.radians(np.arange(180.0))
    histogram = np.bincount(np.round(np.degrees(angles)).astype(int) % 180, minlength=180)
    support = np.exp(20 * np.cos(2 * (trials[:, None] - trials))) @ histogram
    return float(trials[np.argmax(support)])


def _chains(neighbours: Integers, steps: Floats, turns: Floats) -> Integers:
    """Link the sites that each choose the other as the next one along the axis."""
    length = np.hypot(steps[..., 0], steps[..., 1])
    usual = np.median(length[:, 0])
    spacing = np.clip(length[:, 0], usual, 3 * usual)
    within_reach = length < 4.5 * np.maximum(spacing[:, None], spacing[neighbours])
    # A long step must keep closer to the line, or it could reach the next transect.
    off_line = length * np.abs(np.sin(turns)) / spacing[:, None]
    chosen = set()
    for sign in (1, -1):
        ahead = within_reach & (off_line < _OFF_LINE) & (sign * np.cos(turns) > np.cos(_CONE))
        rows = np.flatnonzero(ahead.any(axis=1))
        chosen |= set(zip(rows, neighbours[rows, ahead[rows].argmax(axis=1)], strict=True))
    mutual = [pair for pair in chosen if pair[::-1] in chosen]
    chains = linked_groups(len(neighbours), np.array(mutual, dtype=int))
    near = np.column_stack([np.nonzero(within_reach)[0], neighbours[within_reach]])
    for _ in range(3):
        chains = _mended(chains, near, off_line[within_reach])
    return chains


def _mended(chains: Integers, near: Integers, off_line: Floats) -> Integers:
    """Drift breaks chains. Join each to the longer one that it is best in line with, on average.

    `near` are pairs of sites, and `off_line` is how far aside each pair is, in spacings.
    """
    sizes = np.bincount(chains)
    own, other = chains[near].T
    longer = (own != other) & (sizes[other] >= sizes[own])
    codes, pair = np.unique((own * len(sizes) + other)[longer], return_inverse=True)
    aside = np.bincount(pair, off_line[longer]) / np.bincount(pair)
    best_first = np.argsort(aside)[: np.count_nonzero(aside < _OFF_LINE)]
    links = np.column_stack(np.divmod(codes[best_first], len(sizes)))
    return linked_groups(len(sizes), links[np.unique(links[:, 0], return_index=True)[1]])[chains]


def _look_like_transects(xy: Floats, transects: Integers) -> bool:
    """Nearly all sites are in straight rows at fairly even steps, or most at very even ones."""
    rows = [xy[member] for member in members(transects)]
    straight = [row for row in rows if len(row) > 1 and is_straight(row, 0.2)]
    if len(rows) < 2 or sum(map(len, straight)) < 0.75 * len(xy):
        return False
    long = [row for row in straight if len(row) > 2]
    if sum(map(len, long)) >= 0.9 * len(xy):
        return _unevenness(long) < 0.45
    steps = _steps(straight)
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) > 0.8)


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
            length = np.hypot(*steps.T)
            sideways = np.abs(np.sin(angles - _commonest_axis(angles))) > 0.7
            # Stations are often much further apart beyond the shelf.
            kept = length < 8 * np.quantile(length, 0.8, method="lower")
            kept &= ~(sideways & (length > 1.5 * np.median(length)))
        pieces = linked_groups(len(rows), np.column_stack([first, second])[kept])
        transects[rows] = taken + pieces
        taken += pieces.max() + 1
    return transects
