"""The order in which stations are sailed, and the way between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...base.limits import check_limit
from ...base.progress import Progress, silent
from ...base.text import tr
from .layout import Layout
from .router import Router

TURN = -1
"""In place of a station's index: a point where the ship only alters course."""

_MOST_RUNS = 1500
_WORTH_DISORDER = 0.02
"""A steady advance along the coast is given up only to save this share of the distance."""


@dataclass(frozen=True, eq=False)
class Track:
    """The points that the ship passes, and the index in the layout of the station at each."""

    xy: Floats
    station: Integers

    @cached_property
    def sailed_km(self) -> Floats:
        """The distance from the start to each point."""
        return np.append(0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T)))

    def reversed(self) -> Track:
        return Track(self.xy[::-1], self.station[::-1])


def sail(layout: Layout, router: Router, progress: Progress = silent) -> Track:
    """Each run is sailed whole, and land is rounded wherever there is a way by sea."""
    first = np.flatnonzero(np.diff(layout.run, prepend=-1))
    last = np.append(first[1:], len(layout)) - 1
    check_limit(len(first), _MOST_RUNS, tr("pieces of transect"), tr("Use wider spacings."))
    ends = np.column_stack([first, last]).ravel()
    tour = ends[_tour(layout.xy[ends], router, progress)]
    if layout.transect[tour[0]] > layout.transect[tour[-1]]:
        tour = tour[::-1]
    order = np.concatenate(
        [np.arange(a, b + 1) if a <= b else np.arange(a, b - 1, -1) for a, b in tour.reshape(-1, 2)]
    )
    xy = layout.xy[order]
    for leg in np.flatnonzero(router.blocked(xy[:-1], xy[1:]))[::-1]:
        turns = router.turns(xy[leg], xy[leg + 1], progress)
        xy = np.insert(xy, leg + 1, turns, axis=0)
        order = np.insert(order, leg + 1, np.full(len(turns), TURN))
    return Track(xy, order)


def _tour(ends: Floats, router: Router, progress: Progress) -> Integers:
    """The order of the runs' ends, of which 2i and 2i + 1 belong to run i.

    Transits are first taken to be straight. Those that a tour uses are then measured round the
    land, and the tour is sought again, until it uses none that has not been measured.
    """
    km = cdist(ends, ends)
    measured = np.zeros(km.shape, dtype=bool)
    pairs = np.arange(len(ends)).reshape(-1, 2)
    zigzags = [
        np.where((np.arange(len(pairs)) % 2 == side)[:, None], pairs[:, ::-1], pairs).ravel()
        for side in (0, 1)
    ]
    for _ in range(8):
        steady = min(zigzags, key=lambda tour: _length(tour, km))
        tours = [_untangled(tour, km, progress) for tour in (steady, _nearest_first(km))]
        tour = min(tours, key=lambda tour: _length(tour, km))
        if _length(tour, km) > (1 - _WORTH_DISORDER) * _length(steady, km):
            tour = steady
        transits = tour[1:-1].reshape(-1, 2)
        new = transits[~measured[tuple(transits.T)]]
        measured[tuple(new.T)] = measured[tuple(new.T[::-1])] = True
        blocked = new[router.blocked(ends[new[:, 0]], ends[new[:, 1]])]
        for a, b in blocked:
            progress(0.0)
            way = np.vstack([ends[a], router.turns(ends[a], ends[b], progress), ends[b]])
            km[a, b] = km[b, a] = np.hypot(*np.diff(way, axis=0).T).sum()
        if not len(blocked):
            break
    return tour


def _length(tour: Integers, km: Floats) -> float:
    return float(km[tour[:-1], tour[1:]].sum())


def _nearest_first(km: Floats) -> Integers:
    tour, left = [0, 1], np.arange(len(km)) > 1
    while left.any():
        end = int(np.argmin(np.where(left, km[tour[-1]], np.inf)))
        tour += [end, end ^ 1]
        left[tour[-2:]] = False
    return np.array(tour)


def _untangled(tour: Integers, km: Floats, progress: Progress) -> Integers:
    """Reverse parts of the tour for as long as that shortens it: 2-opt (Croes 1958)."""
    free = np.pad(km, (0, 1))  # A port that is no distance from anywhere leaves both ends free.
    path = np.concatenate([[len(km)], tour, [len(km)]])
    while True:
        progress(0.0)
        leave, reach = path[::2], path[1::2]
        now = free[leave, reach]
        saving = now[:, None] + now - free[np.ix_(leave, leave)] - free[np.ix_(reach, reach)]
        i, j = np.unravel_index(np.argmax(np.triu(saving, 1)), saving.shape)
        if i == j or saving[i, j] < 1e-6:
            return path[1:-1]
        path[2 * i + 1 : 2 * j + 1] = path[2 * j : 2 * i : -1].copy()
