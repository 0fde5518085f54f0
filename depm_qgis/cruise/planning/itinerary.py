"""Stations as they will be sailed, by one ship or several: what a plan and a replan both are."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ...base.arrays import Floats, Integers, Mask
from ...base.notes import Note, info, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ...base.units import KM_PER_NMI
from ...survey.layers import Features
from .layout import Layout
from .ship import Ship, Timetable
from .track import Track, run_ends
from .waters import Waters

FORMAT_VERSION = 1
"""That of the planned stations, which a replan reads back. Release 0.1 wrote none."""

_SOUNDING_KM = 0.1


@dataclass(frozen=True, eq=False)
class Voyage:
    """One leg of one ship, each numbered from 1."""

    waters: Waters
    ship: Ship
    track: Track
    ship_number: int = 1
    leg: int = 1

    @cached_property
    def timetable(self) -> Timetable:
        return self.ship.timetable(self.track, self.waters.frame)

    @property
    def ship_days(self) -> float:
        return float(self.timetable.ship_days[-1])

    @property
    def distance_nmi(self) -> float:
        return float(self.track.sailed_km[-1] / KM_PER_NMI)

    @cached_property
    def arrivals(self) -> list[dt.datetime | None]:
        """At each point of the track, to the minute by the ship's clock; None without a date."""
        minutes, departure = np.round(1440 * self.timetable.arrival_days), self.ship.departure
        return [departure and departure + dt.timedelta(minutes=x) for x in minutes.tolist()]

    @cached_property
    def is_pilotage(self) -> Mask:
        """Whether each step of the track joins a port to safe water."""
        inshore = np.vstack([fairway[:-1] for fairway in self.waters.fairways])
        is_inshore = (self.track.xy[:, None] == inshore).all(axis=2).any(axis=1)
        return is_inshore[:-1] | is_inshore[1:]

    def days_making(self, made: Mask) -> float:
        """The ship days if only these stations of the layout are made, with waits in proportion."""
        track, waiting_days = self.track, self.timetable.waiting_days
        days = float(self.ship.work_days(track.shortened_km(made), int(made[track.order].sum())))
        if waiting_days:
            planned = float(self.ship.work_days(track.sailed_km[-1], len(track.order)))
            days *= 1 + waiting_days / planned
        return self.ship.with_allowances(days)


@dataclass(frozen=True, eq=False)
class Itinerary:
    """`labels` has the `station`, `transect` and `stratum` of each row of the layout."""

    waters: Waters
    layout: Layout
    labels: Table
    voyages: Sequence[Voyage]

    @cached_property
    def order(self) -> Integers:
        """The layout's rows, as they are sailed."""
        return np.concatenate([voyage.track.order for voyage in self.voyages])

    @property
    def distance_nmi(self) -> float:
        return sum(voyage.distance_nmi for voyage in self.voyages)

    @property
    def ship_days(self) -> float:
        """Of all ships and legs."""
        return sum(voyage.ship_days for voyage in self.voyages)

    def stations(self) -> Features:
        """In sailing order, with all that a replan needs to know of the ship."""
        waters, xy = self.waters, self.layout.xy[self.order]
        lon, lat = waters.frame.to_lonlat(xy).round(6).T
        parts = [_station_columns(voyage) for voyage in self.voyages]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        table = self.labels.take(self.order).plus(
            longitude=lon,
            latitude=lat,
            sailed_nmi=columns.pop("sailed_nmi"),
            ship_days=columns.pop("ship_days"),
            on_land=waters.ashore(xy).astype(int),
            depth_m=waters.depths.at(xy).round(1) if waters.depths else np.full(len(xy), np.nan),
            **columns,
        )
        return Features(waters.frame, "point", shapely.points(xy), table)

    def legs(self) -> Features:
        """The track in sailing order: a line for each piece of transect, transit and passage."""
        found = [leg for voyage in self.voyages for leg in self._legs_of(voyage)]
        fields = (
            "leg",
            "kind",
            "from_stn",
            "to_stn",
            "length_nmi",
            "over_land",
            "ship",
            "cruise_leg",
        )
        table = Table.from_rows(({"leg": i, **row} for i, (_, row) in enumerate(found, 1)), fields)
        return Features(self.waters.frame, "line", [line for line, _ in found], table)

    def _legs_of(self, voyage: Voyage) -> Iterator[tuple[shapely.Geometry, dict[str, Any]]]:
        track, names = voyage.track, self.labels.cells("station")
        stops, run = np.flatnonzero(track.at_station), self.layout.run[track.order]
        on_run = np.where(np.diff(run) == 0, run[1:], -1)
        cuts = {0, *stops[run_ends(on_run)[:, 0]], *stops[-1:], len(track.xy) - 1}
        steps = shapely.linestrings(np.stack([track.xy[:-1], track.xy[1:]], axis=1))
        over_land = shapely.intersects(self.waters.coast, steps) & ~voyage.is_pilotage
        for a, b in pairwise(sorted(cuts)):
            line, rows = shapely.LineString(track.xy[a : b + 1]), track.station[[a, b]]
            if not line.length:  # The ship starts on its first station.
                continue
            if rows.min() < 0:
                kind = "passage"
            else:
                kind = "transit" if on_run[np.searchsorted(stops, a)] < 0 else "transect"
            first, last = (names[row] if row >= 0 else None for row in rows)
            row = {"kind": kind, "from_stn": first, "to_stn": last}
            row |= {"length_nmi": line.length / KM_PER_NMI, "over_land": int(over_land[a:b].any())}
            yield line, row | {"ship": voyage.ship_number, "cruise_leg": voyage.leg}

    def safety_notes(self) -> Iterator[Note]:
        """Where the stations or the track break the ship's limits, or may."""
        waters, names = self.waters, self.labels["station"][self.order]
        yield from waters.port_notes()
        if (ashore := waters.ashore(self.layout.xy[self.order])).any():
            text = tr(
                "The coast puts {count} of {total} stations on land: {stations}. The boundary was "
                "used as it is; edit it, or give a land layer (LAND), which is cut out of it.",
                count=int(ashore.sum()),
                total=len(ashore),
                stations=listing(names[ashore]),
            )
            yield warning("stations_on_land", text)
        start, end, after = self._steps()
        if (blocked := waters.router.blocked(start, end)).any():
            text = tr(
                "The track crosses land or shallows, or passes too near, after these stations, "
                "where no safe way was found: {stations}. The ship days may be too low.",
                stations=listing(dict.fromkeys(after[blocked])),
            )
            yield warning("track_over_land", text)
        if waters.depths:
            yield from self._depth_notes(start[~blocked], end[~blocked], after[~blocked])
        if turns := sum(int((~x.track.at_station[1:-1]).sum()) for x in self.voyages):
            text = tr(
                "Turning points ({count}) take the track round land, shallows, or holes in the "
                "boundary. It knows of no other hazard: check it on a nautical chart.",
                count=turns,
            )
            yield info("turning_points", text)

    def _steps(self) -> tuple[Floats, Floats, Any]:
        """The ends of each step outside pilotage, and the last station before it."""
        parts = []
        for voyage in self.voyages:
            track, at_sea = voyage.track, ~voyage.is_pilotage
            names = np.array([tr("the start"), *self.labels["station"][track.order]], dtype=object)
            after = names[np.cumsum(track.at_station)[:-1]]
            parts.append((track.xy[:-1][at_sea], track.xy[1:][at_sea], after[at_sea]))
        start, end, after = map(np.concatenate, zip(*parts, strict=True))
        return start, end, after

    def _depth_notes(self, start: Floats, end: Floats, after: Any) -> Iterator[Note]:
        """From soundings of the raster itself, which may show what the router's lattice missed."""
        if (depths := self.waters.depths) is None:
            return
        lines = shapely.segmentize(shapely.linestrings(np.stack([start, end], 1)), _SOUNDING_KM)
        xy, step = shapely.get_coordinates(lines, return_index=True)
        metres = depths.at(xy)
        if (shallow := metres < depths.least_m).any():
            text = tr(
                "The track passes over a shoal of {depth} m after these stations: {stations}. "
                "Draw the shoal as a hole in the boundary, and the track will go round it.",
                depth=number(float(np.nanmin(metres)), 3),
                stations=listing(dict.fromkeys(after[step[shallow]])),
            )
            yield warning("track_too_shallow", text)
        if (unknown := np.isnan(metres)).any():
            text = tr(
                "The bathymetry has no value for part of the track after these stations, so the "
                "depth there was not checked: {stations}.",
                stations=listing(dict.fromkeys(after[step[unknown]])),
            )
            yield warning("depth_unknown", text)


def _station_columns(voyage: Voyage) -> dict[str, Any]:
    track, ship, depths = voyage.track, voyage.ship, voyage.waters.depths
    offset = ship.departure.utcoffset() if ship.departure else None
    stops = np.flatnonzero(track.at_station)
    arrivals = [(x := voyage.arrivals[i]) and x.replace(tzinfo=None) for i in stops]
    constants = {
        "ship": voyage.ship_number,
        "cruise_leg": voyage.leg,
        "speed_kn": float(ship.speed_knots),
        "stn_min": float(ship.station_minutes),
        "work_hours": float(ship.working_hours),
        "weather": float(ship.weather_share),
        "fishing": ship.fishing_days / max(len(stops), 1),
        "towing": ship.towing,
        "coast_km": float(voyage.waters.offshore_km),
        "version": FORMAT_VERSION,
        "least_m": float(depths.least_m) if depths else np.nan,
        "zone_h": np.nan if offset is None else offset / dt.timedelta(hours=1),
    }
    return {
        "sailed_nmi": (track.sailed_km[stops] / KM_PER_NMI).round(2),
        "ship_days": voyage.timetable.ship_days[stops].round(3),
        "arrival": np.array(arrivals, dtype=object),
        **{name: np.full(len(stops), value) for name, value in constants.items()},
    }
