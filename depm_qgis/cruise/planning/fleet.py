"""Sailing a layout from and to port, and sharing it among ships and legs."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, product

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.progress import Progress, silent
from ...base.text import tr
from .itinerary import Voyage
from .layout import Layout
from .ship import Ship
from .track import Track, on_rhumb_lines, run_ends, sail
from .waters import Waters


@dataclass(frozen=True)
class Fleet:
    """Like ships that leave together, each for so many legs with `port_days` between them."""

    ships: int = 1
    legs: int = 1
    port_days: float = 1.0

    def voyages(
        self,
        waters: Waters,
        layout: Layout,
        ship: Ship,
        *,
        reverse: bool = False,
        progress: Progress = silent,
    ) -> list[Voyage]:
        """Each takes a block of whole transects and an equal part of the fishing."""
        everything, count = np.arange(len(layout)), self.ships * self.legs
        whole = _from_port(waters, layout, everything, *waters.fairways, reverse, progress)
        if count == 1:
            return [Voyage(waters, ship, whole)]
        if self.legs > 1 and waters.start_port is None:
            raise InputError(tr("A cruise in several legs needs a port of departure (START_PORT)."))
        order, each = whole.order, replace(ship, fishing_days=ship.fishing_days / count)
        edges = np.append(run_ends(layout.transect[order])[:, 0], len(order))
        if len(edges) <= count:
            raise InputError(
                tr("There are fewer transects than ships and legs. Use a closer spacing.")
            )

        @cache
        def voyage(part: int, first: int, beyond: int) -> Voyage:
            (number, leg), (start, end) = divmod(part, self.legs), waters.fairways
            if leg > 0:
                start = _nearer_port(waters, layout.xy[order[edges[first] - 1]])
            if leg < self.legs - 1:
                end = _nearer_port(waters, layout.xy[order[edges[beyond] - 1]])
            rows = np.sort(order[edges[first] : edges[beyond]])
            track = _from_port(waters, layout, rows, start, end, reverse, progress)
            return Voyage(waters, each, track, number + 1, leg + 1)

        def shared(cuts: Integers) -> list[Voyage]:
            return [voyage(part, *ends) for part, ends in enumerate(pairwise(cuts.tolist()))]

        def longest_first(cuts: Integers) -> list[float]:
            return sorted((x.ship_days for x in shared(cuts)), reverse=True)

        cuts, better = None, _even_cuts(edges, count)
        while better is not cuts:
            cuts, better = better, min([better, *_shifted(better)], key=longest_first)
        return self._in_turn(shared(better))

    def _in_turn(self, voyages: list[Voyage]) -> list[Voyage]:
        """Each later leg leaves when its ship has had its days in port."""
        for i, voyage in enumerate(voyages):
            before = voyages[i - 1]
            if voyage.leg > 1 and (left := before.ship.departure):
                minutes = math.ceil(1440 * (before.ship_days + self.port_days))
                ship = replace(voyage.ship, departure=left + dt.timedelta(minutes=minutes))
                voyages[i] = replace(voyage, ship=ship)
        return voyages


def _from_port(
    waters: Waters,
    layout: Layout,
    rows: Integers,
    start: Floats,
    end: Floats,
    reverse: bool,
    progress: Progress,
) -> Track:
    """From the outermost transect that suits the ports, or in `reverse` from the other."""
    if not (len(start) or len(end)):
        track = sail(layout, waters.router, rows, progress=progress)
        return on_rhumb_lines(track.reversed() if reverse else track, waters.router, waters.frame)
    outermost = [rows[layout.transect[rows] == layout.transect[i]] for i in rows[[0, -1]]]
    out_km, home_km = (
        [_nearest_km(layout.xy[x], port) for x in outermost] for port in (start, end)
    )
    # Where both ways are as long, as on a round trip, work begins near the port.
    backwards = 1.1 * out_km[1] + home_km[0] < 1.1 * out_km[0] + home_km[1]
    first = outermost[backwards != reverse][[0, -1]]
    if len(start):
        first = first[[np.argmin(np.hypot(*(layout.xy[first] - start[0]).T))]]
    openers: Mask = np.isin(np.arange(len(layout)), first)
    track = sail(layout, waters.router, rows, start, end, openers=openers, progress=progress)
    return on_rhumb_lines(track, waters.router, waters.frame)


def _nearest_km(xy: Floats, fairway: Floats) -> float:
    return float(np.hypot(*(xy - fairway[0]).T).min()) if len(fairway) else 0.0


def _nearer_port(waters: Waters, xy: Floats) -> Floats:
    return min(filter(len, waters.fairways), key=lambda fairway: math.dist(fairway[0], xy))


def _even_cuts(edges: Integers, count: int) -> Integers:
    """The transects at which to cut for equal numbers of stations, with one at least in each."""
    steps = np.arange(count + 1)
    spare = np.searchsorted(edges, edges[-1] * steps / count) - steps
    return np.maximum.accumulate(spare.clip(0, len(edges) - 1 - count)) + steps


def _shifted(cuts: Integers) -> list[Integers]:
    """With one inner cut, or several in a row, moved by a transect."""
    place, inner = np.arange(len(cuts)), range(1, len(cuts) - 1)
    moves = (step * ((a <= place) & (place <= b)) for a, b, step in product(inner, inner, (-1, 1)))
    return [cuts + move for move in moves if move.any() and (np.diff(cuts + move) > 0).all()]
