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
from .lines import Line, marks
from .patterns import Parallel, Pattern

MAX_TRANSECTS = 1000

_SHIFTS = np.outer(np.arange(1, 20) / 40, [1, -1]).ravel()
"""The moves to try for a barred station, in spacings, the shortest first."""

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
    the transect first enters the boundary. Transects and runs are numbered from 0. To keep in safe
    water, some stations were `moved` along their transects, and those at `left_out` are not made.
    """

    xy: Floats
    transect: Integers
    run: Integers
    offshore_km: Floats
    dense: Mask
    moved: Mask
    left_out: Floats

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
    pattern: Pattern | None = None,
) -> Layout:
    """From a random start, every place on parallel transects is as likely to be sampled.

    Without one, the transects are centred in the boundary and the stations on each stretch.
    """
    check_design(area, design, denser)
    more_lines, more_stations = (denser.transects, denser.stations) if denser else (1, 1)
    across, along = start or (None, None)
    lines = (pattern or Parallel()).lines(area, design, across, more_lines)
    rows = [np.empty((0, 8))]
    for i, line in enumerate(lines):
        for low, high in line.stretches:
            km, usual = marks(
                low, high, design.station_km, 0 if line.pinned else along, more_stations
            )
            out_km, is_usual = km - line.stretches[0, 0], usual & line.usual
            columns = (*line.points(km).T, i, len(rows), km, out_km, is_usual, line.pinned)
            rows.append(np.column_stack(np.broadcast_arrays(*columns)))
    table = np.vstack(rows)
    xy = _in_km(area, table[:, :2])
    line_of, stretch, km, out_km, usual, pinned = table[:, 2:].T
    dense = shapely.contains_xy(denser.area, *xy.T) if denser else np.zeros(len(xy), dtype=bool)
    kept = dense | (usual > 0)
    if pinned.any():  # Past lines may end on the boundary, or pass beyond it.
        kept &= shapely.dwithin(area.boundary, shapely.points(xy), design.station_km / 20)
    if not kept.any():
        raise too_wide(design)
    barred, placed = kept & area.waters.barred(xy), kept.copy()
    for row in np.flatnonzero(barred):
        near = _near(area, lines[int(line_of[row])], km[row], design.station_km / more_stations)
        placed[row] = len(near) > 0
        xy[row] = near[0] if placed[row] else xy[row]
    placed[placed] = ~area.waters.shut_in(xy[placed])
    if not placed.any():
        raise InputError(
            tr(
                "No station lies in water that the ship may enter. Check the boundary, the land, "
                "the distance from the coast and the least depth."
            )
        )
    parted = (np.diff(stretch[placed]) > 0) | (np.diff(out_km[placed]) > 1.5 * design.station_km)
    transect = np.unique(line_of[placed], return_inverse=True)[1]
    run, lost = np.append(0, np.cumsum(parted)), xy[kept & ~placed]
    return Layout(xy[placed], transect, run, out_km[placed], dense[placed], barred[placed], lost)


def _near(area: PlanningArea, line: Line, km: float, spacing_km: float) -> Floats:
    """The allowed places on the line within half a spacing, the nearest first."""
    xy = _in_km(area, line.points(km + spacing_km * _SHIFTS))
    xy = xy[shapely.contains_xy(area.boundary, *xy.T)]
    return xy[~area.waters.barred(xy)]


def _in_km(area: PlanningArea, points: Floats) -> Floats:
    chart = area.outline.chart
    return chart.to_km(points @ chart.axes.T)


def check_design(
    area: PlanningArea,
    design: Design,
    denser: DenseStrata | None = None,
    most_stations: int = MAX_STATIONS,
) -> None:
    """Refuse spacings that are wider than the area, or that would give too many stations."""
    if design.transect_km > 1.001 * area.outline.span_km:
        raise InputError(
            tr(
                "Transects {spacing} apart do not fit: the area measures {span} across them. Use "
                "{fitting} or less, and check the unit and the bearing.",
                spacing=design.length(design.transect_km),
                span=design.length(area.outline.span_km),
                fitting=design.length(area.outline.span_km / 2),
            )
        )
    if design.station_km > 1.001 * area.outline.longest_km:
        raise InputError(
            tr(
                "Stations {spacing} apart do not fit: the longest transect is {length}. Use "
                "{fitting} or less, and check the unit and the bearing.",
                spacing=design.length(design.station_km),
                length=design.length(area.outline.longest_km),
                fitting=design.length(area.outline.longest_km / 2),
            )
        )
    advice = tr(
        "Use transects {spacing} apart or more.",
        spacing=design.length(
            1.01 * area.outline.span_km / MAX_TRANSECTS * (denser.transects if denser else 1)
        ),
    )
    lines = area.outline.span_km / design.transect_km * (denser.transects if denser else 1)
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
