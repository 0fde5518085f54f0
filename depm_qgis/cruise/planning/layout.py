"""Stations on parallel transects in any polygon."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import MAX_STATIONS, check_limit
from ...base.text import tr
from .area import PlanningArea
from .design import Design

MAX_TRANSECTS = 1000

Start = tuple[float, float]
"""Where the first transect and the first station fall, as fractions of their spacings."""


@dataclass(frozen=True, eq=False)
class DenseStrata:
    """Inside `area`, so many times the transects, and so many times the stations on each."""

    area: shapely.Geometry
    transects: int = 2
    stations: int = 1


@dataclass(frozen=True, eq=False)
class Layout:
    """Stations by transect, from the north or west, and on each from inshore.

    A `run` is a piece of a transect that no gap interrupts. `offshore_km` is counted from where
    the transect first enters the boundary. Transects and runs are numbered from 0.
    """

    xy: Floats
    transect: Integers
    run: Integers
    offshore_km: Floats
    dense: Mask

    def __len__(self) -> int:
        return len(self.xy)


def random_starts(count: int, rng: np.random.Generator) -> tuple[Start, ...]:
    """Each is uniform, and together they spread evenly over both spacings: a Latin hypercube."""
    across, along = ((rng.permutation(count) + rng.random(count)) / count for _ in range(2))
    return tuple(zip(across.tolist(), along.tolist(), strict=True))


def lay_out(
    area: PlanningArea,
    design: Design,
    start: Start | None = None,
    denser: DenseStrata | None = None,
) -> Layout:
    """From a random start, every place is as likely to be sampled as any other.

    Without one, the transects are centred in the boundary and the stations on each stretch.
    """
    check_design(area, design, denser)
    more_lines, more_stations = (denser.transects, denser.stations) if denser else (1, 1)
    phases = start or (None, None)
    chart_across, distances = area.ruler
    offsets, usual_lines = _offsets(0, area.span_km, design.transect_km, phases[0], more_lines)
    across = np.interp(offsets, distances, chart_across)
    along, rulers = area.along_ruler(across)
    rows = [np.empty((0, 6))]
    for line, (place, ruler) in enumerate(zip(across, rulers, strict=True)):
        stretches = np.interp(area.stretches(place), along, ruler)
        for low, high in stretches:
            km, usual = _offsets(low, high, design.station_km, phases[1], more_stations)
            columns = (np.interp(km, ruler, along), place, line, len(rows), km - stretches[0, 0])
            rows.append(np.column_stack(np.broadcast_arrays(*columns, usual & usual_lines[line])))
    table = np.vstack(rows)
    xy = area.chart.to_km(table[:, :2])
    dense = shapely.contains_xy(denser.area, *xy.T) if denser else np.zeros(len(xy), dtype=bool)
    kept = dense | (table[:, 5] > 0)
    if not kept.any():
        raise too_wide(design)
    line, stretch, offshore_km = table[kept, 2:5].T
    parted = (np.diff(stretch) > 0) | (np.diff(offshore_km) > 1.5 * design.station_km)
    transect = np.unique(line, return_inverse=True)[1]
    return Layout(xy[kept], transect, np.append(0, np.cumsum(parted)), offshore_km, dense[kept])


def check_design(
    area: PlanningArea,
    design: Design,
    denser: DenseStrata | None = None,
    most_stations: int = MAX_STATIONS,
) -> None:
    """Refuse spacings that are wider than the area, or that would give too many stations."""
    if design.transect_km > 1.001 * area.span_km:
        raise InputError(
            tr(
                "Transects {spacing} apart do not fit: the area measures {span} across them. Use "
                "{fitting} or less, and check the unit and the bearing.",
                spacing=design.length(design.transect_km),
                span=design.length(area.span_km),
                fitting=design.length(area.span_km / 2),
            )
        )
    if design.station_km > 1.001 * area.longest_transect_km:
        raise InputError(
            tr(
                "Stations {spacing} apart do not fit: the longest transect is {length}. Use "
                "{fitting} or less, and check the unit and the bearing.",
                spacing=design.length(design.station_km),
                length=design.length(area.longest_transect_km),
                fitting=design.length(area.longest_transect_km / 2),
            )
        )
    advice = tr(
        "Use transects {spacing} apart or more.",
        spacing=design.length(
            1.01 * area.span_km / MAX_TRANSECTS * (denser.transects if denser else 1)
        ),
    )
    lines = area.span_km / design.transect_km * (denser.transects if denser else 1)
    check_limit(np.round(lines), MAX_TRANSECTS, tr("transects"), advice)
    area_km2 = area.boundary.area
    if denser:
        extra = denser.transects * denser.stations - 1
        area_km2 += extra * denser.area.intersection(area.boundary).area
    stations = area_km2 / design.transect_km / design.station_km
    wider = 1.01 * math.sqrt(stations / most_stations)
    advice = tr(
        "Use wider spacings, such as {transects} and {stations}.",
        transects=design.length(wider * design.transect_km),
        stations=design.length(wider * design.station_km),
    )
    check_limit(np.round(stations), most_stations, tr("stations"), advice)


def too_wide(design: Design) -> InputError:
    return InputError(
        tr(
            "The design {design} leaves too few stations inside the boundary. Halve its spacings, "
            "or leave it out.",
            design=design.label,
        )
    )


def _offsets(
    low: float, high: float, spacing: float, phase: float | None, parts: int
) -> tuple[Floats, Mask]:
    """Places between two ends, `parts` to a spacing, and which of them are the usual ones."""
    if phase is None:
        count = math.floor((high - low) / spacing + 0.5)
        origin = (low + high - (count - 1) * spacing) / 2
        # Extra marks keep off the very ends, where a station would be on the shore.
        low, high = low + spacing / parts / 8, high - spacing / parts / 8
    else:
        origin = phase * spacing
    step = spacing / parts
    index = np.arange(math.ceil((low - origin) / step), math.floor((high - origin) / step) + 1)
    return origin + step * index, index % parts == 0
