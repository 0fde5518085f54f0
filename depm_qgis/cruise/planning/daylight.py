"""Sunrise and sunset, by the Astronomical Almanac's short formulas (Michalsky 1988)."""

from __future__ import annotations

import datetime as dt
import math

from ...base.errors import InputError
from ...base.text import tr

_EPOCH = dt.datetime(2000, 1, 1, 12, tzinfo=dt.timezone.utc)
_HORIZON = math.sin(math.radians(-0.833))  # Refraction, and the sun's radius.
_MINUTE = 1 / 1440

EQUINOX = 78.5
"""The midnight that begins 20 March 2000 at Greenwich, as an almanac day."""


def almanac_day(moment: dt.datetime) -> float:
    """Days since noon UTC on 1 January 2000."""
    return (moment - _EPOCH) / dt.timedelta(days=1)


def wait_days(day: float, lon: float, lat: float, length_days: float, *, night: bool) -> float:
    """From an almanac day until a tow of this length fits wholly in daylight, or in darkness."""
    start = day
    while True:
        since_noon, daylight = _sun(start, lon, lat)
        window = 1 - daylight if night else daylight
        if window < length_days + 10 * _MINUTE:
            raise InputError(
                tr(
                    "At this latitude and date, no station fits in the hours allowed for towing. "
                    "Allow stations at any time, or shorten the time on station."
                )
            )
        since_opening = (since_noon + 0.5 * night + window / 2) % 1
        if window == 1 or since_opening + length_days <= window:
            return start - day
        start += 1 - since_opening + _MINUTE


def _sun(day: float, lon: float, lat: float) -> tuple[float, float]:
    """The time since a local noon, and the length of daylight, in days."""
    mean = math.radians(280.460 + 0.9856474 * day)
    anomaly = math.radians(357.528 + 0.9856003 * day)
    longitude = mean + math.radians(1.915 * math.sin(anomaly) + 0.020 * math.sin(2 * anomaly))
    tilt, phi = math.radians(23.439 - 4e-7 * day), math.radians(lat)
    ascension = math.atan2(math.cos(tilt) * math.sin(longitude), math.cos(longitude))
    declination = math.asin(math.sin(tilt) * math.sin(longitude))
    setting = (_HORIZON - math.sin(phi) * math.sin(declination)) / (
        math.cos(phi) * math.cos(declination)
    )
    since_noon = day + lon / 360 + (mean - ascension) / math.tau
    return since_noon, math.acos(min(max(setting, -1), 1)) / math.pi
