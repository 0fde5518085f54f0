"""A plan on paper: waypoints in degrees and decimal minutes, and a blank sheet for the tows."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.table import Column, Table
from ...base.text import tr
from ...base.units import KM_PER_NMI
from .chart import Chart
from .itinerary import Itinerary, Voyage
from .track import run_ends


def degrees_minutes(degrees: float, hemispheres: str) -> str:
    """`18°30.500'S` for -18.508333 and `NS`; `070°15.000'W` for -70.25 and `EW`."""
    # Rounded before it is split, so that 59.9995' carries into the degrees.
    thousandths = int(abs(degrees) * 60_000 + 0.500001)
    whole, rest = divmod(thousandths, 60_000)
    side = hemispheres[bool(degrees < 0 and thousandths)]
    return f"{whole:0{2 if hemispheres == 'NS' else 3}d}°{rest / 1000:06.3f}'{side}"


def waypoint_names(plan: Itinerary) -> list[list[str]]:
    """For each voyage: `S012` for station 12, and `W003` for the third other point.

    They are short, for any plotter.
    """
    stations = plan.labels.labels("station")
    digits, names, others = max(3, *map(len, stations)), [], 0
    for track in (voyage.track for voyage in plan.voyages):
        counts = others + np.cumsum(~track.at_station)
        names.append(
            [
                f"W{count:03d}" if row < 0 else _station_name(stations[row], digits)
                for row, count in zip(track.station, counts, strict=True)
            ]
        )
        others = counts[-1]
    return names


def positions(plan: Itinerary, xy: Floats) -> Floats:
    """Longitudes from −180° up to but not including 180°, as GPX and RTZ demand."""
    lon, lat = plan.waters.frame.to_lonlat(xy).round(7).T
    return np.column_stack([(lon + 180) % 360 - 180, lat])


def waypoint_sheet(plan: Itinerary) -> Table:
    """Every point of the track in sailing order, with the course and the run to the next."""
    named = zip(plan.voyages, waypoint_names(plan), strict=True)
    return Table.from_rows(row for pair in named for row in _waypoints(plan, *pair).rows())


def bridge_sheet(plan: Itinerary) -> Table:
    """The waypoints in the user's language, without the columns that say nothing."""
    sheet = waypoint_sheet(plan)
    kinds = {"station": tr("Station"), "turn": tr("Turning point"), "port": tr("Start or end")}
    columns: dict[str, Column] = {
        **_sharing(plan, sheet),
        tr("Waypoint"): sheet["waypoint"],
        tr("Kind"): [kinds[kind] for kind in sheet["kind"]],
        tr("Transect"): sheet["transect"],
        tr("Latitude"): sheet["latitude"],
        tr("Longitude"): list(map(_in_our_letters, sheet["longitude"])),
        tr("True course to the next (°)"): sheet["course"],
        tr("Miles to the next"): sheet["next_nmi"],
        tr("Ship days"): sheet["ship_days"],
    }
    if any(sheet["arrival"]):
        columns[tr("Arrival")] = list(map(clock_text, sheet["arrival"]))
    return Table(columns)


def station_sheet(plan: Itinerary) -> Table:
    """The planned stations with empty columns for their tows, under headings that import knows."""
    planned, (lon, lat) = (
        plan.labels.take(plan.order),
        positions(plan, plan.layout.xy[plan.order]).T,
    )
    blank = (
        tr("Date"),
        tr("Time"),
        tr("Bottom depth (m)"),
        tr("Temperature (°C)"),
        tr("Tow depth (m)"),
        tr("Volume filtered (m³)"),
        tr("Area sampled (m²)"),
        tr("Eggs"),
        tr("Remarks"),
    )
    columns: dict[str, Column] = {
        tr("Station"): planned["station"],
        tr("Transect"): planned["transect"],
        **_sharing(plan, plan.stations().table),
        tr("Latitude"): [degrees_minutes(y, "NS") for y in lat],
        tr("Longitude"): [_in_our_letters(degrees_minutes(x, "EW")) for x in lon],
    }
    return Table(columns | {heading: [""] * len(planned) for heading in blank})


def transect_sheet(plan: Itinerary) -> Table:
    """Each piece of transect in sailing order, with the positions of its ends."""
    stations = plan.stations().table
    names, (first, last) = stations.labels("station"), run_ends(plan.layout.run[plan.order]).T
    places = np.array(
        [
            f"{degrees_minutes(y, 'NS')} {_in_our_letters(degrees_minutes(x, 'EW'))}"
            for x, y in positions(plan, plan.layout.xy[plan.order])
        ]
    )
    return Table(
        {
            "ship": stations["ship"][first],
            "transect": stations["transect"][first],
            "stations": [_span([*names[a : b + 1]]) for a, b in zip(first, last, strict=True)],
            "start": places[first],
            "end": places[last],
            "arrival": list(map(clock_text, stations["arrival"][first])),
            "ship_days": stations["ship_days"][last].round(1),
        }
    )


def clock_text(moment: dt.datetime | None) -> str | None:
    return None if moment is None else f"{moment:%Y-%m-%d %H:%M}"


def _waypoints(plan: Itinerary, voyage: Voyage, names: list[str]) -> Table:
    track, chart = voyage.track, Chart(plan.waters.frame)
    (lon, lat), transects = positions(plan, track.xy).T, plan.labels.cells("transect")
    kinds = np.where(track.at_station, "station", "turn")
    kinds[[0, -1]] = np.where(track.at_station[[0, -1]], "station", "port")
    return Table(
        {
            "waypoint": names,
            "kind": kinds,
            "transect": [transects[row] if row >= 0 else None for row in track.station],
            "latitude": [degrees_minutes(x, "NS") for x in lat],
            "longitude": [degrees_minutes(x, "EW") for x in lon],
            "course": np.append(chart.courses(chart.from_km(track.xy)).round(1) % 360, np.nan),
            "next_nmi": np.append(np.diff(track.sailed_km) / KM_PER_NMI, np.nan).round(2),
            "ship_days": voyage.timetable.ship_days.round(3),
            "arrival": voyage.arrivals,
            "ship": [voyage.ship_number] * len(names),
            "cruise_leg": [voyage.leg] * len(names),
        }
    )


def _span(names: Sequence[str]) -> str:
    """`12–15`, or each name where a replan has dropped some between them."""
    is_whole = all(map(str.isdecimal, names)) and set(np.diff(list(map(int, names)))) in ({1}, {-1})
    return f"{names[0]}–{names[-1]}" if is_whole else ", ".join(names)


def _station_name(label: str, digits: int) -> str:
    return f"S{label:0>{digits}}" if label.isdigit() else label


def _sharing(plan: Itinerary, table: Table) -> dict[str, np.ndarray]:
    """The columns of ship and leg, where there are several."""
    titled = {tr("Ship"): table["ship"], tr("Leg"): table["cruise_leg"]}
    return {title: column for title, column in titled.items() if len(set(column)) > 1}


def _in_our_letters(longitude: str) -> str:
    east, west = tr("E,W,N,S").split(",")[:2]
    return longitude[:-1] + (west if longitude[-1] == "W" else east)
