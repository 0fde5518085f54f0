"""The ship's time. Every count of ship days, planned, simulated or replanned, is made here."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.text import tr
from ...base.units import HOURS_PER_DAY, KM_PER_NMI
from ...survey.frame import Frame
from .daylight import EQUINOX, almanac_day, wait_days
from .track import Track

Towing = Literal["any", "day", "night"]
MOST_WEATHER_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Timetable:
    """For each point of a track: the days since departure at which work there can begin, and the
    ship days spent on leaving it. `waiting_days` are those spent waiting for daylight or dark."""

    arrival_days: Floats
    ship_days: Floats
    waiting_days: float = 0.0


@dataclass(frozen=True)
class Ship:
    """`weather_share` of all ship days are lost. `departure` has the zone of the ship's clock."""

    speed_knots: float = 10.0
    station_minutes: float = 20.0
    working_hours: float = HOURS_PER_DAY
    weather_share: float = 0.0
    fishing_days: float = 0.0
    towing: Towing = "any"
    departure: dt.datetime | None = None

    def __post_init__(self) -> None:
        if not (self.speed_knots > 0 and self.station_minutes >= 0):
            raise InputError(
                tr("The ship's speed must be above zero, and its time on station zero or more.")
            )
        if not 0 < self.working_hours <= HOURS_PER_DAY:
            raise InputError(tr("The working hours of a day must be above 0 and at most 24."))
        if not (0 <= self.weather_share <= MOST_WEATHER_SHARE and self.fishing_days >= 0):
            raise InputError(
                tr("The share lost to weather must be from 0 to 0.9, and fishing days 0 or more.")
            )

    def work_days(self, sailed_km: Floats | float, stations: Integers | int) -> Floats:
        """(distance / speed + stations × time on station) / working hours of a day."""
        steaming_h = np.divide(sailed_km, KM_PER_NMI * self.speed_knots)
        return (steaming_h + stations * self.station_minutes / 60) / self.working_hours

    def with_allowances(self, plankton_days: float) -> float:
        """The ship days that hold these days of fair weather, and the fishing."""
        return (plankton_days + self.fishing_days) / (1 - self.weather_share)

    def timetable(self, track: Track, frame: Frame) -> Timetable:
        """Fishing and weather are spread evenly, since nobody knows when they will fall."""
        stops = track.at_station
        reached, left = (self.work_days(track.sailed_km, np.cumsum(stops) - x) for x in (stops, 0))
        if self.towing != "any":
            return self._by_the_sun(reached, left, stops, frame.to_lonlat(track.xy))
        if not left[-1]:
            return Timetable(reached, left + self.with_allowances(0))
        stretch = self.with_allowances(left[-1]) / left[-1]
        days, part = np.divmod(stretch * reached, 1)
        return Timetable(days + part * self.working_hours / HOURS_PER_DAY, stretch * left)

    def _by_the_sun(self, reached: Floats, left: Floats, stops: Mask, lonlat: Floats) -> Timetable:
        """The ship steams at any hour, but keeps within its working hours on average.

        Fishing and weather take whole days, so that they do not move a station into the dark.
        """
        night, tow = self.towing == "night", self.station_minutes / 60 / HOURS_PER_DAY
        if self.departure is None:
            start = EQUINOX + (0.75 if night else 0.25) - lonlat[0, 0] / 360
        else:
            start = almanac_day(self.departure)
        steaming = (reached - np.append(0, left[:-1])) * self.working_hours / HOURS_PER_DAY
        fished = self.fishing_days * reached / (left[-1] or 1)
        now, times = 0.0, []
        for run, pace, fishing, is_station, (lon, lat) in zip(
            *(x.tolist() for x in (steaming, reached, fished, stops, lonlat)), strict=True
        ):
            now = max(now + run, pace)
            lost = math.floor((now * self.weather_share + fishing) / (1 - self.weather_share))
            if is_station:
                now += wait_days(start + now + lost, lon, lat, tow, night=night)
            times.append((now + lost, now + lost + tow * is_station))
            now += tow * is_station
        arrival_days, ship_days = np.array(times).T
        now = max(now, left[-1])
        ship_days[-1] = self.with_allowances(now)
        if not stops[-1]:  # By the time it is in port, the last part of a day is lost too.
            arrival_days[-1] = ship_days[-1]
        return Timetable(arrival_days, ship_days, now - left[-1])
