"""A plan for the bridge: a sheet in degrees and decimal minutes, and GPX for the plotter."""

from __future__ import annotations

from html import escape

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.table import Table
from ...base.units import KM_PER_NMI
from .plan import Plan


def degrees_minutes(degrees: float, hemispheres: str) -> str:
    """`18°30.500'S` for -18.508333 and `NS`; `070°15.000'W` for -70.25 and `EW`."""
    # Rounded before it is split, so that 59.9995' carries into the degrees.
    thousandths = int(abs(degrees) * 60_000 + 0.500001)
    whole, rest = divmod(thousandths, 60_000)
    side = hemispheres[bool(degrees < 0 and thousandths)]
    return f"{whole:0{2 if hemispheres == 'NS' else 3}d}°{rest / 1000:06.3f}'{side}"


def waypoint_sheet(plan: Plan) -> Table:
    """Every station and turning point in sailing order, with the course and run to the next."""
    lon, lat = _positions(plan).T
    chart, stations = plan.area.chart, plan.at_station
    courses = np.round(chart.courses(chart.from_km(plan.track.xy)), 1) % 360
    transects = plan.layout.transect[plan.track.station] + 1
    return Table(
        {
            "waypoint": _names(plan),
            "kind": np.where(stations, "station", "turn"),
            "transect": [
                t if s else None for t, s in zip(transects.tolist(), stations, strict=True)
            ],
            "latitude": [degrees_minutes(x, "NS") for x in lat],
            "longitude": [degrees_minutes(x, "EW") for x in lon],
            "course": np.append(courses, np.nan),
            "next_nmi": np.append(np.diff(plan.track.sailed_km) / KM_PER_NMI, np.nan).round(2),
            "ship_days": plan.days.round(3),
        }
    )


def transect_sheet(plan: Plan) -> Table:
    """Each piece of transect in sailing order, with the positions of its ends."""
    stops = np.flatnonzero(plan.at_station)
    rows, positions = plan.track.station[stops], _positions(plan)[stops]
    first = np.flatnonzero(np.diff(plan.layout.run[rows], prepend=-1))
    last = np.append(first[1:], len(rows)) - 1

    def spelled(stations: Integers) -> list[str]:
        places = positions[stations]
        return [f"{degrees_minutes(y, 'NS')} {degrees_minutes(x, 'EW')}" for x, y in places]

    return Table(
        {
            "transect": plan.layout.transect[rows[first]] + 1,
            "stations": [f"{a + 1}–{b + 1}" for a, b in zip(first, last, strict=True)],
            "start": spelled(first),
            "end": spelled(last),
            "ship_days": plan.days[stops[last]].round(1),
        }
    )


def gpx(plan: Plan) -> bytes:
    """GPX 1.1: the stations as waypoints, and one route through them and the turning points."""
    points = [
        f'lat="{lat:.7f}" lon="{lon:.7f}"><name>{name}</name>'
        for name, (lon, lat) in zip(_names(plan), _positions(plan), strict=True)
    ]
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<gpx version="1.1" creator="DEPM for QGIS" xmlns="http://www.topografix.com/GPX/1/1">',
        *(f"  <wpt {points[i]}</wpt>" for i in np.flatnonzero(plan.at_station)),
        "  <rte>",
        f"    <name>{escape(plan.design.label.replace('×', 'x'))}</name>",
        *(f"    <rtept {point}</rtept>" for point in points),
        "  </rte>",
        "</gpx>",
    ]
    return "\n".join(lines).encode()


def _positions(plan: Plan) -> Floats:
    """Longitudes from −180° up to but not including 180°, as GPX demands."""
    lon, lat = plan.area.frame.to_lonlat(plan.track.xy).round(7).T
    return np.column_stack([(lon + 180) % 360 - 180, lat])


def _names(plan: Plan) -> list[str]:
    """`S012` for station 12 and `W003` for the third turning point: short, for any plotter."""
    digits = max(3, len(str(len(plan.layout))))
    stations, turns = np.cumsum(plan.at_station), np.cumsum(~plan.at_station)
    return [
        f"S{station:0{digits}d}" if at_station else f"W{turn:03d}"
        for at_station, station, turn in zip(plan.at_station, stations, turns, strict=True)
    ]
