"""Three ways to fit a plan into the days left. None of them knows what was caught."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.progress import Progress, silent
from ..planning.itinerary import Voyage
from ..planning.layout import Layout
from ..planning.router import Router
from ..planning.ship import Ship
from ..planning.track import on_rhumb_lines, run_ends, sail
from ..planning.waters import Waters

CHOICES = ("skip", "thin", "shorten")

_PHASES = (0.25, 0.5, 0.75, 0.99)
"""Where the first transect that is kept falls, as a share of the gap between those kept."""

_LEAST_SHARE = 0.4
"""Of a transect's stations or length. To save more than that, transects are skipped as well."""

_LIGHT_SHARE = 0.75
_GOLDEN = (5**0.5 - 1) / 2
_OPEN_SEA = Router()

Trim = Callable[[Mask, int], Mask]
"""Gives about so many of some stations."""


@dataclass(frozen=True, eq=False)
class Search:
    """Masks are over the layout. `variance` is that of the total if those stations are made.

    Trials take every leg to be straight, and allow for the detours of the whole remaining track.
    Only what comes out best is routed round the land.
    """

    waters: Waters
    layout: Layout
    ship: Ship
    left: Mask
    days_left: float
    variance: Callable[[Mask], float]
    progress: Progress = silent
    _routed: dict[bytes, Voyage] = field(default_factory=dict)
    _straight: dict[bytes, float] = field(default_factory=dict)

    def voyage(self, kept: Mask) -> Voyage:
        if (key := kept.tobytes()) not in self._routed:
            waters, rows, router = self.waters, np.flatnonzero(kept), self.waters.router
            track = sail(self.layout, router, rows, *waters.fairways, progress=self.progress)
            self._routed[key] = Voyage(
                waters, self.ship, on_rhumb_lines(track, router, waters.frame)
            )
        return self._routed[key]

    @cached_property
    def whole(self) -> Voyage:
        """Through all that is left."""
        return self.voyage(self.left)

    @cached_property
    def sailing_on(self) -> Mask:
        """The stations that the ship would make by keeping to the track until time ran out."""
        return self._first_of(self.whole)

    def skip(self) -> Mask:
        """Evenly spaced transects, with their stations thinned a little if that buys more."""
        pool, phase, whole_ones = self._spacing
        most = min(self._most(self._thinned, _LIGHT_SHARE), len(pool) - 1)
        counts = np.unique(np.linspace(whole_ones, most, 4).astype(int))
        spaced = [
            self._spaced(pool, n, x) for n in counts[counts > whole_ones] for x in _PHASES[:3]
        ]
        trials = [self._trimmed(self._thinned, kept) for kept in spaced]
        trials = [self._filled(self._spaced(pool, whole_ones, phase)), *trials]
        best = min(filter(self._seems_to_fit, trials), key=self.variance, default=self.sailing_on)
        return min(self._fitted(best), self.sailing_on, key=self.variance)

    def thin(self) -> Mask:
        """As many transects as can be, with fewer stations on each."""
        return self._all_transects(self._thinned)

    def shorten(self) -> Mask:
        """As many transects as can be, each without its offshore end."""
        return self._all_transects(self._shortened)

    def _all_transects(self, trim: Trim) -> Mask:
        pool, phase, _ = self._spacing
        return self._fitted(
            self._filled(
                self._trimmed(trim, self._spaced(pool, self._most(trim, _LEAST_SHARE), phase))
            )
        )

    @cached_property
    def _spacing(self) -> tuple[Integers, float, int]:
        """The transects to choose from, the phase, and the number of whole ones that do best."""
        trials = []
        for pool in self._pools():
            for phase in _PHASES:
                spaced = partial(self._spaced, pool, phase=phase)
                count = _largest(len(pool), spaced, self._seems_to_fit)
                trials.append((self.variance(spaced(count)), -len(pool), pool, phase, count))
        return min(trials, key=lambda trial: trial[:2])[2:]

    def _pools(self) -> Iterator[Integers]:
        """All transects left, those not begun, those on either side of the work done, and of
        each of these the nearer half, since the far ones may not be worth the way."""
        transect = self.layout.transect
        left, begun = np.unique(transect[self.left & ~self._under_way]), transect[~self.left]
        pools = [left, np.setdiff1d(left, begun)]
        pools += [left[left > begun.max(initial=-1)], left[left < begun.min(initial=0)]]
        km = np.bincount(transect, self._km_away) / np.bincount(transect)
        pools += [pool[km[pool] <= np.median(km[pool])] for pool in pools if len(pool)]
        distinct = {pool.tobytes(): pool for pool in pools if len(pool)}
        yield from distinct.values() or [left]

    @cached_property
    def _km_away(self) -> Floats:
        return np.hypot(*(self.layout.xy - self.waters.fairways[0][-1]).T)

    @cached_property
    def _under_way(self) -> Mask:
        """The rest of the transect that the ship is on, if it has begun it."""
        transect = self.layout.transect
        on_it = transect == transect[np.argmin(self._km_away)]
        return on_it & self.left & (on_it & ~self.left).any()

    def _spaced(self, pool: Integers, count: int, phase: float) -> Mask:
        chosen = pool[_systematic(len(pool), count, phase)]
        return self._under_way | (self.left & np.isin(self.layout.transect, chosen))

    def _most(self, trim: Trim, share: float) -> int:
        """The number of transects that fit when trimmed to this share of their stations."""
        pool, phase, _ = self._spacing

        def barest(count: int) -> Mask:
            kept = self._spaced(pool, count, phase)
            return trim(kept, round(share * kept.sum()))

        return _largest(len(pool), barest, self._seems_to_fit)

    def _trimmed(self, trim: Trim, kept: Mask) -> Mask:
        return trim(kept, _largest(int(kept.sum()), partial(trim, kept), self._seems_to_fit))

    def _thinned(self, kept: Mask, count: int) -> Mask:
        """Evenly along each transect, with the gaps staggered from one to the next."""
        rows, thinned = np.flatnonzero(kept), np.zeros(len(kept), dtype=bool)
        for i, (first, last) in enumerate(run_ends(self.layout.transect[rows])):
            share = (last + 1) * count // len(rows) - first * count // len(rows)
            thinned[rows[first + _systematic(last + 1 - first, share, (0.5 + i * _GOLDEN) % 1)]] = (
                True
            )
        return thinned

    def _shortened(self, kept: Mask, count: int) -> Mask:
        """Those that lie least far out, as a share of their transect."""
        transect = self.layout.transect
        first, last = run_ends(transect)[transect].T
        out = (np.arange(len(kept)) - first + 0.5) / (last - first + 1)
        rows = np.flatnonzero(kept)
        return np.isin(np.arange(len(kept)), rows[np.argsort(out[rows], kind="stable")[:count]])

    def _filled(self, kept: Mask) -> Mask:
        """With any piece of an untouched transect that the spare time allows, the nearest first."""
        layout = self.layout
        spare = self.left & ~np.isin(layout.transect, layout.transect[kept])
        runs = layout.run[spare][np.argsort(self._km_away[spare], kind="stable")]
        for run in list(dict.fromkeys(runs.tolist()))[:40]:
            if self._seems_to_fit(more := kept | (spare & (layout.run == run))):
                kept = more
        return kept

    def _fitted(self, kept: Mask) -> Mask:
        """Thinned or, failing that, cut short until it fits by the real way round the land."""
        if self.voyage(kept).ship_days <= self.days_left:
            return kept
        thinned = self._really_largest(int(kept.sum()), partial(self._thinned, kept))
        return thinned if thinned.sum() > 0.7 * kept.sum() else self._first_of(self.voyage(kept))

    def _first_of(self, voyage: Voyage) -> Mask:
        def first(count: int) -> Mask:
            return np.isin(np.arange(len(self.layout)), voyage.track.order[:count])

        return self._really_largest(len(voyage.track.order), first)

    def _really_largest(self, too_many: int, stations: Callable[[int], Mask]) -> Mask:
        """Each guess is routed, and its detours correct the next guess."""
        fitting, tried = 0, stations(too_many)
        while (
            count := _largest(too_many - 1, stations, partial(self._seems_to_fit, like=tried))
        ) > fitting:
            if self.voyage(tried := stations(count)).ship_days <= self.days_left:
                fitting = count
            else:
                too_many = count
        return stations(fitting)

    def _seems_to_fit(self, kept: Mask, like: Mask | None = None) -> bool:
        """With the detours of the stations that it is `like`, or of all that are left."""
        like = self.left if like is None else like
        detours = self.voyage(like).ship_days / (self._straight_days(like) or 1)
        return detours * self._straight_days(kept) <= self.days_left

    def _straight_days(self, kept: Mask) -> float:
        if (key := kept.tobytes()) not in self._straight:
            rows, ports = np.flatnonzero(kept), self.waters.fairways
            track = sail(self.layout, _OPEN_SEA, rows, *ports, progress=self.progress)
            self._straight[key] = Voyage(self.waters, self.ship, track).ship_days
        return self._straight[key]


def _systematic(among: int, count: int, phase: float) -> Integers:
    """So many indices, evenly spread."""
    return ((np.arange(count) + phase) * among / max(count, 1)).astype(int)


def _largest(most: int, stations: Callable[[int], Mask], fits: Callable[[Mask], bool]) -> int:
    """By halving: the largest count, up to `most`, whose stations fit. It is 0 if none do."""
    low, high = 0, most
    if fits(stations(most)):
        return most
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(stations(middle)) else (low, middle)
    return low
