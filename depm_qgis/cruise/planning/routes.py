"""A plan for plotters and chart systems: routes of a size that they accept, as GPX and RTZ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats, Mask
from .itinerary import Itinerary, Voyage
from .sheets import positions, waypoint_names

USUAL_ROUTE_POINTS = 100
MOST_ROUTE_POINTS = 2000
"""More could pass RTZ's limit of 400 kB."""

_HEADER = '<?xml version="1.0" encoding="UTF-8"?>'


@dataclass(frozen=True, eq=False)
class Route:
    """A part of one voyage. It begins at the point where the part before it ended."""

    voyage: Voyage
    names: Sequence[str]
    lonlat: Floats
    at_station: Mask


def routes_of(plan: Itinerary, most_points: int = USUAL_ROUTE_POINTS) -> list[Route]:
    """Each voyage in as few routes as it takes, all of about one size."""
    routes = []
    for voyage, names in zip(plan.voyages, waypoint_names(plan), strict=True):
        lonlat, steps = positions(plan, voyage.track.xy), len(names) - 1
        parts = max(math.ceil(steps / (most_points - 1)), 1)
        for first, last in pairwise(np.arange(parts + 1) * steps // parts):
            rows = slice(first, last + 1)
            routes.append(Route(voyage, names[rows], lonlat[rows], voyage.track.at_station[rows]))
    return routes


def gpx(routes: Sequence[Route]) -> bytes:
    """GPX 1.1: the stations as waypoints, and the routes through them and the other points."""
    stations: dict[str, None] = {}
    lines = []
    for number, route in enumerate(routes, 1):
        points = [
            f'lat="{lat:.7f}" lon="{lon:.7f}"><name>{escape(name)}</name>'
            for name, (lon, lat) in zip(route.names, route.lonlat, strict=True)
        ]
        stations |= dict.fromkeys(points[i] for i in np.flatnonzero(route.at_station))
        title = escape(f"{number:02d} {route.names[0]}-{route.names[-1]}")
        lines += ["  <rte>", f"    <name>{title}</name>", f"    <number>{number}</number>"]
        lines += [*(f"    <rtept {point}</rtept>" for point in points), "  </rte>"]
    return _document(
        '<gpx version="1.1" creator="DEPM for QGIS" xmlns="http://www.topografix.com/GPX/1/1">',
        *(f"  <wpt {point}</wpt>" for point in stations),
        *lines,
        "</gpx>",
    )


def rtz_files(routes: Sequence[Route], stem: str) -> dict[str, bytes]:
    """By file name. RTZ holds one route a file, and the two must have the same name."""
    names = [stem, *(part_stem(stem, number) for number in range(2, len(routes) + 1))]
    return {f"{name}.rtz": _rtz(route, name) for name, route in zip(names, routes, strict=True)}


def part_stem(stem: str, number: int) -> str:
    return f"{stem}_part{number}"


def _rtz(route: Route, name: str) -> bytes:
    """RTZ 1.0 (IEC 61174:2015, annex S). It needs two waypoints, and a leg belongs to its end."""
    lines, points = [], list(zip(route.names, route.lonlat, strict=True))
    for number, (label, (lon, lat)) in enumerate(points * (2 if len(points) == 1 else 1), 1):
        lines += [
            f'    <waypoint id="{number}" name="{escape(label)}">',
            f'      <position lat="{lat:.7f}" lon="{lon:.7f}"/>',
            *['      <leg geometryType="Loxodrome"/>'] * (number > 1),
            "    </waypoint>",
        ]
    return _document(
        '<route version="1.0" xmlns="http://www.cirm.org/RTZ/1/0">',
        f'  <routeInfo routeName="{escape(name)}" routeAuthor="DEPM for QGIS"/>',
        "  <waypoints>",
        *lines,
        "  </waypoints>",
        "</route>",
    )


def _document(*lines: str) -> bytes:
    return "\n".join([_HEADER, *lines, ""]).encode()
