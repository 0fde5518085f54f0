"""A cruise ready to sail: numbered stations, the track, and the ship's time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import listing, number, tr
from ...base.units import HOURS_PER_DAY, KM_PER_NMI
from ...survey.layers import Features
from ...survey.polygons import polygons_in
from .area import PlanningArea
from .design import Design
from .layout import DenseStrata, Layout, Start, lay_out
from .track import TURN, Track, sail


@dataclass(frozen=True)
class Ship:
    speed_knots: float = 10.0
    station_minutes: float = 20.0
    working_hours: float = HOURS_PER_DAY

    def __post_init__(self) -> None:
        if not (self.speed_knots > 0 and self.station_minutes >= 0):
            raise InputError(
                tr("The ship's speed must be above zero, and its time on station zero or more.")
            )
        if not 0 < self.working_hours <= HOURS_PER_DAY:
            raise InputError(tr("The working hours of a day must be above 0 and at most 24."))

    def days(self, sailed_km: Floats | float, stations: Integers | int) -> Floats:
        """(distance / speed + stations × time on station) / working hours of a day."""
        steaming_h = np.divide(sailed_km, KM_PER_NMI * self.speed_knots)
        return (steaming_h + stations * self.station_minutes / 60) / self.working_hours


@dataclass(frozen=True, eq=False)
class Plan:
    area: PlanningArea
    design: Design
    ship: Ship
    layout: Layout
    track: Track

    @property
    def transect_count(self) -> int:
        return int(self.layout.transect[-1]) + 1

    @property
    def distance_nmi(self) -> float:
        return float(self.track.sailed_km[-1] / KM_PER_NMI)

    @property
    def ship_days(self) -> float:
        return float(self.days[-1])

    @property
    def at_station(self) -> Mask:
        """Which points of the track are stations."""
        return self.track.station != TURN

    @cached_property
    def days(self) -> Floats:
        """The ship days spent on leaving each point of the track."""
        return self.ship.days(self.track.sailed_km, np.cumsum(self.at_station))

    def stations(self) -> Features:
        """In sailing order, numbered from 1."""
        frame, rows = self.area.frame, self.track.station[self.at_station]
        xy = self.layout.xy[rows]
        lon, lat = frame.to_lonlat(xy).round(6).T
        table = {
            "station": np.arange(1, len(rows) + 1),
            "transect": self.layout.transect[rows] + 1,
            "stratum": np.where(self.layout.dense[rows], "dense", "standard"),
            "longitude": lon,
            "latitude": lat,
            "sailed_nmi": (self.track.sailed_km[self.at_station] / KM_PER_NMI).round(2),
            "ship_days": self.days[self.at_station].round(3),
            "on_land": self.area.router.ashore(xy).astype(int),
        }
        return Features(frame, "point", shapely.points(xy), Table(table))

    def legs(self) -> Features:
        """The track in sailing order: a line for each piece of transect and for each transit."""
        stops = np.flatnonzero(self.at_station)
        rows = self.track.station[stops]
        run = np.where(np.diff(self.layout.run[rows]) == 0, self.layout.run[rows[1:]], -1)
        cuts = [*np.flatnonzero(np.diff(run, prepend=-2)), len(run)]
        lines = [
            shapely.LineString(self.track.xy[stops[a] : stops[b] + 1]) for a, b in pairwise(cuts)
        ]
        table = Table.from_rows(
            (
                {
                    "leg": leg + 1,
                    "kind": "transect" if run[a] >= 0 else "transit",
                    "from_stn": int(a) + 1,
                    "to_stn": int(b) + 1,
                    "length_nmi": line.length / KM_PER_NMI,
                    "over_land": int(self.area.router.land.intersects(line)),
                }
                for leg, (line, (a, b)) in enumerate(zip(lines, pairwise(cuts), strict=True))
            ),
            ("leg", "kind", "from_stn", "to_stn", "length_nmi", "over_land"),
        )
        return Features(self.area.frame, "line", lines, table)

    @cached_property
    def notes(self) -> Notes:
        return (*self.area.notes, *_land_notes(self), *_cover_notes(self))


def plan_transects(
    area: PlanningArea,
    design: Design,
    ship: Ship | None = None,
    *,
    start: Start | None = None,
    denser: DenseStrata | None = None,
    reverse: bool = False,
    progress: Progress = silent,
) -> Plan:
    """The cruise begins at the north or west end, or at the other if `reverse` is set."""
    if denser and not denser.area.intersection(area.boundary).area > 0:
        raise InputError(tr("The denser strata lie outside the boundary. Check both layers."))
    layout = lay_out(area, design, start, denser)
    track = sail(layout, area.router, progress)
    return Plan(area, design, ship or Ship(), layout, track.reversed() if reverse else track)


def _land_notes(plan: Plan) -> Iterator[Note]:
    router, xy = plan.area.router, plan.track.xy
    if (ashore := router.ashore(xy[plan.at_station])).any():
        text = tr(
            "The coast puts {count} of {total} stations on land: {stations}. The boundary was "
            "used as it is; edit it, or give a land layer (LAND), which is cut out of it.",
            count=int(ashore.sum()),
            total=len(ashore),
            stations=listing(np.flatnonzero(ashore) + 1),
        )
        yield warning("stations_on_land", text)
    if (blocked := router.blocked(xy[:-1], xy[1:])).any():
        text = tr(
            "The track crosses land after these stations, where no way by sea was found: "
            "{stations}. The distance and the ship days may be too low.",
            stations=listing(np.cumsum(plan.at_station)[:-1][blocked]),
        )
        yield warning("track_over_land", text)
    if turns := int((~plan.at_station).sum()):
        text = tr(
            "Turning points ({count}) take the track round land, or round holes in the boundary. "
            "It knows nothing of depths or hazards: check it on a nautical chart.",
            count=turns,
        )
        yield info("turning_points", text)


def _cover_notes(plan: Plan) -> Iterator[Note]:
    parts = polygons_in(plan.area.boundary)
    sampled = shapely.STRtree(shapely.points(plan.layout.xy)).query(parts, "intersects")[0]
    missed = shapely.area(np.delete(parts, sampled))
    if missed.sum() > 1e-3 * plan.area.boundary.area:
        text = tr(
            "No station falls in {count} of the boundary's {total} parts ({area} km²). Use closer "
            "spacings, or plan those parts on their own.",
            count=len(missed),
            total=len(parts),
            area=number(missed.sum()),
        )
        yield warning("parts_unsampled", text)
    if plan.transect_count == 1:
        text = tr("Only one transect fits. Use a closer spacing of transects.")
        yield warning("one_transect", text)
    if plan.layout.dense.any():
        text = tr(
            "{count} {count:station lies|stations lie} in the denser strata. Analyse this survey "
            "with tile weights or kriging, since a plain mean would overweight {count:it|them}.",
            count=int(plan.layout.dense.sum()),
        )
        yield info("dense_strata", text)
