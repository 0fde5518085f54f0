"""The order in which stations are sailed, and the way between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers, Mask
from ...base.limits import check_limit
from ...base.progress import Progress, silent
from ...base.text import tr
from ...survey.frame import Frame
from .chart import Chart
from .layout import Layout
from .router import Router

TURN = -1
"""In place of a station's index: a port, or a point where the ship only alters course."""

NO_PORT: Floats = np.empty((0, 2))

_MOST_RUNS = 1500
_WORTH_DISORDER = 0.02
"""A steady advance along the coast is given up only to save this share of the distance."""

_BARRED_KM = 1e7
_MANY_BLOCKED = 12
_SHORT_LEG_KM = 20.0
"""Its rhumb line is within 15 m of it, up to 60° of latitude."""


@dataclass(frozen=True, eq=False)
class Track:
    """The points that the ship passes, and the index in the layout of the station at each."""

    xy: Floats
    station: Integers

    @cached_property
    def sailed_km(self) -> Floats:
        """The distance from the start to each point."""
        return np.append(0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T)))

    @property
    def at_station(self) -> Mask:
        return self.station != TURN

    @property
    def order(self) -> Integers:
        """The layout's rows, as they are sailed."""
        return self.station[self.at_station]

    def reversed(self) -> Track:
        return Track(self.xy[::-1], self.station[::-1])

    def turning(self, legs: Integers, turns: list[Floats]) -> Track:
        """With these turning points on these legs."""
        at = np.repeat(legs + 1, [len(points) for points in turns]).astype(int)
        xy = np.insert(self.xy, at, np.vstack([NO_PORT, *turns]), axis=0)
        return Track(xy, np.insert(self.station, at, TURN))

    def shortened_km(self, made: Mask) -> float:
        """Without the stations that were not made: straight across where they drop out."""
        is_fixed = self.at_station.copy()
        is_fixed[[0, -1]] = True
        points = np.flatnonzero(is_fixed)
        kept = np.flatnonzero(made[self.station[points]] | ~self.at_station[points])
        as_planned = np.diff(self.sailed_km[points[kept]])
        straight = np.hypot(*np.diff(self.xy[points[kept]], axis=0).T)
        return float(np.where(np.diff(kept) == 1, as_planned, straight).sum())


def sail(
    layout: Layout,
    router: Router,
    rows: Integers | None = None,
    start: Floats = NO_PORT,
    end: Floats = NO_PORT,
    *,
    openers: Mask | None = None,
    progress: Progress = silent,
) -> Track:
    """Through the stations at `rows`, or all, each run whole, and round whatever is in the way.

    `start` and `end` are fairways, each from its port to safe water. Given `openers`, the first
    station is one of those.
    """
    rows = np.arange(len(layout)) if rows is None else rows
    order = rows
    if len(rows):
        ends = run_ends(layout.run[rows])
        check_limit(len(ends), _MOST_RUNS, tr("pieces of transect"), tr("Use wider spacings."))
        at = rows[ends.ravel()]
        opens = None if openers is None else openers[at]
        tour = ends.ravel()[_tour(layout.xy[at], start[-1:], end[-1:], opens, router, progress)]
        if not len(start) and not len(end) and tour[0] > tour[-1]:
            tour = tour[::-1]
        runs = (
            rows[a : b + 1] if a <= b else rows[b : a + 1][::-1] for a, b in tour.reshape(-1, 2)
        )
        order = np.concatenate(list(runs))
    xy = np.vstack([start, layout.xy[order], end[::-1]])
    track = Track(xy, np.pad(order, (len(start), len(end)), constant_values=TURN))
    legs = np.arange(max(len(start) - 1, 0), len(xy) - max(len(end), 1))
    legs, turns = legs[router.blocked(xy[legs], xy[legs + 1])], []
    for leg in legs:
        progress(0.0)
        turns.append(router.turns(xy[leg], xy[leg + 1]))
    return track.turning(legs, turns)


def on_rhumb_lines(track: Track, router: Router, frame: Frame) -> Track:
    """With a turn halfway along each long leg whose rhumb line strays into danger.

    The router's legs are straight in the frame, and the bridge steers one course along each.
    """
    chart, shares = Chart(frame), np.linspace(0, 1, 9)[:, None]
    while router.hazards:
        legs = np.flatnonzero(np.diff(track.sailed_km) > _SHORT_LEG_KM)
        legs = legs[~router.blocked(track.xy[legs], track.xy[legs + 1])]
        start, end = (chart.from_km(track.xy[x])[:, None] for x in (legs, legs + 1))
        steered = chart.to_km((start + shares * (end - start)).reshape(-1, 2)).reshape(-1, 9, 2)
        pieces = steered[:, :-1].reshape(-1, 2), steered[:, 1:].reshape(-1, 2)
        if not len(legs := legs[router.blocked(*pieces).reshape(-1, 8).any(axis=1)]):
            break
        track = track.turning(legs, [*(track.xy[legs] + track.xy[legs + 1])[:, None] / 2])
    return track


def run_ends(run: Integers) -> Integers:
    """The first and last index of each stretch of equal numbers, as rows."""
    first = np.flatnonzero(np.diff(run, prepend=-2))
    return np.column_stack([first, np.append(first[1:], len(run))[: len(first)] - 1])


def _tour(
    ends: Floats, start: Floats, end: Floats, opens: Mask | None, router: Router, progress: Progress
) -> Integers:
    """The order of the runs' ends, of which 2i and 2i + 1 belong to run i.

    Transits are first taken to be straight. If land blocks few of those that the tour uses, they
    are measured round it and the tour is sought again. If it blocks many, all pairs are measured.
    """
    count = len(ends)
    places = np.vstack([ends, *(port if len(port) else ends[:1] for port in (start, end))])
    is_free = np.array([False] * count + [not len(start), not len(end)])
    free = is_free[:, None] | is_free  # A port that is no distance from anywhere is left out.
    barred = np.zeros(free.shape)
    barred[count, :count] = 0 if opens is None else _BARRED_KM * ~opens
    km, measured = cdist(places, places) * ~free + barred, free.copy()
    pairs = np.arange(count).reshape(-1, 2)
    zigzags = [
        np.where((np.arange(len(pairs)) % 2 == side)[:, None], pairs[:, ::-1], pairs).ravel()
        for side in (0, 1)
    ]
    zigzags += [tour[::-1] for tour in zigzags if len(start) or len(end)]

    def length(tour: Integers) -> float:
        return float(km[np.append(count, tour), np.append(tour, count + 1)].sum())

    for _ in range(8):
        steady = min(zigzags, key=length)
        tour = min((_untangled(x, km, progress) for x in (steady, _nearest_first(km))), key=length)
        if length(tour) > (1 - _WORTH_DISORDER) * length(steady):
            tour = steady
        transits = np.concatenate([[count], tour, [count + 1]]).reshape(-1, 2)
        new = transits[~measured[tuple(transits.T)]]
        measured[tuple(new.T)] = measured[tuple(new.T[::-1])] = True
        blocked = new[router.blocked(places[new[:, 0]], places[new[:, 1]])]
        if len(blocked) > _MANY_BLOCKED:
            km, measured[:] = router.distances(places, progress) * ~free + barred, True
            continue
        for a, b in blocked:
            progress(0.0)
            way = np.vstack([places[a], router.turns(places[a], places[b]), places[b]])
            km[a, b] = km[b, a] = np.hypot(*np.diff(way, axis=0).T).sum()
        if not len(blocked):
            break
    return tour


def _nearest_first(km: Floats) -> Integers:
    tour, left = [len(km) - 2], np.arange(len(km)) < len(km) - 2
    while left.any():
        end = int(np.argmin(np.where(left, km[tour[-1]], np.inf)))
        tour += [end, end ^ 1]
        left[tour[-2:]] = False
    return np.array(tour[1:])


def _untangled(tour: Integers, km: Floats, progress: Progress) -> Integers:
    """Reverse parts of the tour for as long as that shortens it: 2-opt (Croes 1958)."""
    path = np.concatenate([[len(km) - 2], tour, [len(km) - 1]])
    is_later = ~np.tri(len(path) // 2, dtype=bool)
    while True:
        progress(0.0)
        leave, reach = path[::2], path[1::2]
        now = km[leave, reach]
        saving = now[:, None] + now - km[leave].take(leave, 1) - km[reach].take(reach, 1)
        i, j = divmod(int((saving * is_later).argmax()), len(now))
        if i == j or saving[i, j] < 1e-6:
            return path[1:-1]
        path[2 * i + 1 : 2 * j + 1] = path[2 * j : 2 * i : -1].copy()
