"""Stations that are misplaced or repeated, or that the ship could not have reached in time."""

from __future__ import annotations

import datetime as dt
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.progress import Progress, tracked
from ...base.table import Table
from ...base.text import number, tr
from ...base.units import KM_PER_NMI
from ...io.values.moments import Moments
from ...stats.locations import distinct_locations
from ..globe import distance_km, far_from_rest, near_land, on_sphere
from .problem import Problem, each

# Logs round positions and times; without this slack, two tows at one station would be a sprint.
_SLACK_NMI = 1.0


def place_problems(
    table: Table, lonlat: Floats, land: Sequence[shapely.Geometry]
) -> Iterator[Problem]:
    message = tr("The station is on land, or nearer to it than this coast can show.")
    yield from each(near_land(lonlat, land), "on_land", message)
    message = tr("Check the position for a lost sign, swapped coordinates or a typing error.")
    yield from each(far_from_rest(lonlat), "far_from_rest", message)
    placed = np.flatnonzero(~np.isnan(lonlat[:, 0]))
    locations = distinct_locations(on_sphere(lonlat[placed]))[1].tolist() if len(placed) else []
    for index, first in _repeats(zip(placed.tolist(), locations, strict=True)):
        message = tr("It has the same position as {other}.", other=_name(table, first))
        yield Problem(index, "repeated_position", message)


def name_problems(table: Table, station: str, within: Sequence[str]) -> Iterator[Problem]:
    """Each vessel, stratum or transect may number its stations afresh."""
    keys = zip(*map(table.labels, (station, *within)), strict=True)
    for index, first in _repeats((i, key) for i, key in enumerate(keys) if key[0]):
        message = tr("It has the same name as {other}.", other=_name(table, first))
        yield Problem(index, "repeated_name", message, station)


def time_problems(moments: Moments) -> Iterator[Problem]:
    field = moments.fields[-1]
    yield from each(
        moments.unreadable, "unreadable_value", tr("The date or time cannot be read."), field
    )
    kinds = {type(value) for value in moments.values}
    fullest = next((kind for kind in (dt.datetime, dt.time, dt.date) if kind in kinds), None)
    lacking = np.array([type(value) is not fullest for value in moments.values])
    message = tr("The date or time is missing.")
    yield from each(lacking & ~moments.unreadable, "missing_value", message, field)


def speed_problems(
    table: Table,
    lonlat: Floats,
    moments: Moments,
    vessel: str | None,
    max_knots: float,
    progress: Progress,
) -> Iterator[Problem]:
    """Each tow against the same vessel's tow before it, by the great circle."""
    hours = np.array([_hours(value) for value in moments.values])
    vessels = np.unique(table.labels(vessel) if vessel else [""] * len(table), return_inverse=True)[
        1
    ]
    order = np.lexsort((*lonlat.T, hours, vessels))
    order = order[np.isfinite(hours + lonlat[:, 0])[order]]
    before, after = order[:-1], order[1:]
    miles = distance_km(on_sphere(lonlat[before]), on_sphere(lonlat[after])) / KM_PER_NMI
    taken_h = hours[after] - hours[before]
    too_fast = (vessels[before] == vessels[after]) & (miles - _SLACK_NMI > max_knots * taken_h)
    for leg in tracked(np.flatnonzero(too_fast).tolist(), progress):
        message = tr(
            "It is {miles} nautical miles and {minutes} minutes after {other}, which needs more "
            "than {knots} knots. Check the times and positions of both.",
            miles=number(miles[leg], 3),
            minutes=round(60 * taken_h[leg]),
            other=_name(table, before[leg]),
            knots=number(max_knots),
        )
        yield Problem(int(after[leg]), "impossible_speed", message, moments.fields[-1])


def _hours(moment: object) -> float:
    """On one clock, whatever the zone of this computer."""
    if not isinstance(moment, dt.datetime):
        return np.nan
    return moment.replace(tzinfo=moment.tzinfo or dt.timezone.utc).timestamp() / 3600


def _repeats(keyed: Iterable[tuple[int, Hashable]]) -> Iterator[tuple[int, int]]:
    """Each index whose key has come before, with the first that had it."""
    firsts: dict[Hashable, int] = {}
    for index, key in keyed:
        if firsts.setdefault(key, index) != index:
            yield index, firsts[key]


def _name(table: Table, index: int) -> str:
    return table.name_rows(np.array([index]))
