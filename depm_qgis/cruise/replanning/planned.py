"""A plan read back from its stations: their transects, and the ship that was to sail them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import listing, natural_order, tr
from ...base.units import HOURS_PER_DAY
from ...io.stations.roles import choose
from ...io.values import vocabulary
from ...survey.boundary.transects import NO_TRANSECT, axis_of, members
from ...survey.stations import Stations
from ..planning.itinerary import FORMAT_VERSION
from ..planning.layout import Layout
from ..planning.past_lines import transects_of
from ..planning.ship import Ship, Towing

MAX_PLANNED = 10_000
_SHIP_FIELDS = {
    "speed_knots": "speed_kn",
    "station_minutes": "stn_min",
    "working_hours": "work_hours",
    "weather_share": "weather",
}


@dataclass(frozen=True, eq=False)
class Planned:
    """The stations are in the order of the layout, which has their `labels`."""

    stations: Stations
    layout: Layout
    labels: Table

    @classmethod
    def of(cls, stations: Stations, land: shapely.Geometry) -> Planned:
        """Any layer of stations on transects will do. The land shows which end is inshore."""
        table, xy = stations.table, stations.xy
        # Some formats and databases turn the fields' names into capitals.
        table = Table({name.lower(): table[name] for name in table.fields}, table.row_numbers)
        stations = replace(stations, table=table)
        check_limit(len(xy), MAX_PLANNED, tr("stations"), tr("Filter the layer to one survey."))
        if "stn_min" in table and "version" in table:
            Table({"format_version": table["version"]}).refuse_newer(FORMAT_VERSION)
        lines = _from_inshore(xy, _transects(stations), land)
        rows = np.concatenate(lines)
        transect = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        out_km = np.concatenate([np.hypot(*(xy[line] - xy[line[0]]).T) for line in lines])
        steps, same = np.diff(out_km), np.diff(transect) == 0
        parted = ~same | (steps > 2.5 * np.quantile(steps[same], 0.9))
        labels = _labels(table, transect[np.argsort(rows)]).take(rows)
        dense, unmoved = labels["stratum"] == "dense", np.zeros(len(rows), dtype=bool)
        layout = Layout(
            xy[rows], transect, np.append(0, np.cumsum(parted)), out_km, dense, unmoved, xy[:0]
        )
        return cls(stations.take(rows), layout, labels)

    @cached_property
    def station_km(self) -> float:
        """The usual distance between stations."""
        same = np.diff(self.layout.transect) == 0
        return float(np.median(np.diff(self.layout.offshore_km)[same]))

    @cached_property
    def transect_km(self) -> float:
        """The usual distance from a station to the next transect."""
        lines = [self.layout.xy[rows] for rows in members(self.layout.transect)]
        gaps = [cKDTree(lines[i]).query(lines[i - 1])[0] for i in range(1, len(lines))]
        return float(np.median(np.concatenate(gaps))) if gaps else self.station_km

    def setting(self, field: str) -> float | None:
        """The usual value of a field that the planner wrote, if the layer has it."""
        table = self.stations.table
        values = table.numbers(field) if field in table else np.empty(0)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else None

    def ship(self, left: Mask) -> Ship | None:
        """As planned, with the fishing that falls to the stations `left`. None if not known."""
        table = self.stations.table
        found: dict[str, Any] = {name: self.setting(x) for name, x in _SHIP_FIELDS.items()}
        if None in found.values():
            return self._implied_ship()
        if "fishing" in table:
            found["fishing_days"] = float(np.nansum(table.numbers("fishing")[left]))
        if "towing" in table and (towing := table.labels("towing")[0]) in get_args(Towing):
            found["towing"] = towing
        return Ship(**found)

    def leg_notes(self, done: Mask, left: Mask) -> Notes:
        """A replan is one leg, so it drops any call at port that the plan still holds."""
        table = self.stations.table
        legs = table.read_numbers("cruise_leg")[0] if "cruise_leg" in table else np.ones(len(table))
        if len(np.unique(legs[left & (legs >= legs[done].max(initial=0))])) < 2:
            return ()
        text = tr(
            "The stations left belong to several legs, and were replanned as one. No days are kept "
            "for a call at port between them. To replan one leg, filter the plan to it and to "
            "those before it, and give that leg's days and port."
        )
        return (warning("several_legs", text),)

    def _implied_ship(self) -> Ship | None:
        """Release 0.1 wrote only miles and days. These give a ship as fast, over 24 hours."""
        table = self.stations.table
        if not all(field in table for field in ("station", "sailed_nmi", "ship_days")):
            return None
        columns = np.column_stack(
            [table.read_numbers(x)[0] for x in ("sailed_nmi", "station", "ship_days")]
        )
        columns = columns[np.isfinite(columns).all(axis=1)]
        (per_mile, per_station), *_ = np.linalg.lstsq(columns[:, :2], columns[:, 2], rcond=None)
        if not per_mile > 0:
            return None
        minutes = max(60 * HOURS_PER_DAY * per_station, 0)
        return Ship(round(1 / (HOURS_PER_DAY * per_mile), 2), round(minutes, 1))


def _transects(stations: Stations) -> list[Integers]:
    """The rows of each, in their order along the coast."""
    table, xy = stations.table, stations.xy
    field = choose(table, None, vocabulary.TRANSECT)
    lines: list[Integers]
    if field and (labels := table.labels(field)).all():
        lines = [np.flatnonzero(labels == x) for x in sorted(set(labels), key=natural_order)]
    else:
        found = transects_of(stations)
        lines = [*members(found), *np.flatnonzero(found == NO_TRANSECT)[:, None]]
        onward = axis_of(xy[max(lines, key=len)])[::-1] * (1, -1)
        lines.sort(key=lambda rows: xy[rows].mean(axis=0) @ onward)
    if sum(len(rows) for rows in lines if np.ptp(xy[rows], axis=0).any()) < 0.5 * len(xy):
        raise InputError(
            tr(
                "The planned stations do not lie on transects. Give the stations that “Plan "
                "transects” made, or add a field called “transect”."
            )
        )
    return lines


def _from_inshore(xy: Floats, lines: list[Integers], land: shapely.Geometry) -> list[Integers]:
    """All lead the same way: away from the land or, without any, towards the west."""
    ordered, heading = [], axis_of(xy[max(lines, key=len)])
    heading = -heading if heading @ (1, 0.01) > 0 else heading
    for rows in lines:
        if len(rows) > 1:
            axis = axis_of(xy[rows])
            heading = axis if axis @ heading >= 0 else -axis
        ordered.append(rows[np.argsort(xy[rows] @ heading, kind="stable")])
    if land.is_empty:
        return ordered
    shapely.prepare(land)
    ends = shapely.points(xy[[rows[i] for rows in ordered for i in (0, -1)]])
    first_km, last_km = shapely.distance(land, ends).reshape(-1, 2).mean(axis=0)
    return ordered if first_km <= last_km else [rows[::-1] for rows in ordered]


def _labels(table: Table, transect: Integers) -> Table:
    """Where the layer names no stations or transects, they are numbered."""
    station, line = (choose(table, None, x) for x in (vocabulary.STATION, vocabulary.TRANSECT))
    names = Counter(table.labels(station) if station else ())
    if unfit := [f"“{name}”" for name, count in names.items() if count > 1 or not name]:
        raise InputError(
            tr(
                "Each planned station needs a name of its own, and these are repeated or empty: "
                "{names}. Filter the layer to one plan.",
                names=listing(unfit),
            )
        )
    columns = {
        "station": table[station] if station else np.arange(1, len(table) + 1),
        "transect": table[line] if line else transect + 1,
        "stratum": table["stratum"] if "stratum" in table else ["standard"] * len(table),
    }
    return Table(columns)
