"""A cruise ready to sail: numbered stations, the track, and the ship's time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import listing, number, percent, tr
from ...survey.polygons import polygons_in
from .area import PlanningArea
from .design import Design
from .fleet import Fleet
from .itinerary import Itinerary
from .layout import DenseStrata, Start, lay_out
from .patterns import Parallel, Pattern
from .ship import Ship
from .track import Track
from .waters import points_in


@dataclass(frozen=True, eq=False)
class Plan(Itinerary):
    """`ship` has the fishing days of the whole cruise, and each voyage's ship its own part."""

    area: PlanningArea
    design: Design
    ship: Ship
    pattern: Pattern

    @property
    def transect_count(self) -> int:
        return int(self.layout.transect[-1]) + 1

    @property
    def track(self) -> Track:
        """That of the first voyage, which is the only one unless the work is shared."""
        return self.voyages[0].track

    def days_making(self, made: Mask) -> float:
        """The ship days if only these stations of the layout are made."""
        return sum(voyage.days_making(made) for voyage in self.voyages)

    @cached_property
    def notes(self) -> Notes:
        drawn = (*self.area.boundary_notes, *self.pattern.notes(self.area, self.design))
        return (*drawn, *_move_notes(self), *self.safety_notes(), *_cover_notes(self))


def plan_transects(
    area: PlanningArea,
    design: Design,
    ship: Ship | None = None,
    *,
    start: Start | None = None,
    denser: DenseStrata | None = None,
    pattern: Pattern | None = None,
    fleet: Fleet | None = None,
    reverse: bool = False,
    progress: Progress = silent,
) -> Plan:
    """Without ports the cruise begins at the north or west end, or at the other in `reverse`."""
    if denser and not denser.area.intersection(area.boundary).area > 0:
        raise InputError(tr("The denser strata lie outside the boundary. Check both layers."))
    ship, pattern, fleet = ship or Ship(), pattern or Parallel(), fleet or Fleet()
    layout = lay_out(area, design, start, denser, pattern)
    voyages = fleet.voyages(area.waters, layout, ship, reverse=reverse, progress=progress)
    labels = {
        "station": np.argsort(np.concatenate([voyage.track.order for voyage in voyages])) + 1,
        "transect": layout.transect + 1,
        "stratum": np.where(layout.dense, "dense", "standard"),
    }
    return Plan(area.waters, layout, Table(labels), voyages, area, design, ship, pattern)


def _move_notes(plan: Plan) -> Iterator[Note]:
    layout, waters = plan.layout, plan.waters
    limits = tr("{distance} km from the coast", distance=number(waters.offshore_km))
    if waters.depths:
        limits = tr(
            "{limit} and in {depth} m of water", limit=limits, depth=number(waters.depths.least_m)
        )
    if layout.moved.any():
        text = tr(
            "To keep {limits}, {count} {count:station was moved along its transect|stations were "
            "moved along their transects}: {stations}.",
            limits=limits,
            count=int(layout.moved.sum()),
            stations=listing(np.sort(plan.labels["station"][layout.moved])),
        )
        yield info("stations_moved", text)
    ashore = waters.ashore(layout.left_out)
    if count := int(ashore.sum()):
        text = tr(
            "{count} {count:station|stations} fell on land inside the boundary, and "
            "{count:was|were} left out. Take the land out of the boundary before you analyse the "
            "survey; if it is not land, give a truer land layer (LAND).",
            count=count,
        )
        yield warning("stations_ashore", text)
    if count := int((~ashore).sum()):
        text = tr(
            "{count} {count:station|stations} at sea {count:was|were} left out, since a ship that "
            "keeps {limits} cannot reach {count:it|them}. That water goes unsampled.",
            count=count,
            limits=limits,
        )
        yield warning("stations_left_out", text, only_if=count > 0.02 * len(layout))


def _cover_notes(plan: Plan) -> Iterator[Note]:
    boundary, design = plan.area.boundary, plan.design
    parts = polygons_in(boundary)
    sampled = shapely.STRtree(shapely.points(plan.layout.xy)).query(parts, "intersects")[0]
    missed = shapely.area(np.delete(parts, sampled))
    if missed.sum() > 1e-3 * boundary.area:
        text = tr(
            "No station falls in {count} of the boundary's {total} parts ({area} km²). Use closer "
            "spacings, or plan those parts on their own.",
            count=len(missed),
            total=len(parts),
            area=number(missed.sum()),
        )
        yield warning("parts_unsampled", text)
    reach_km, sea = max(design.transect_km, design.station_km), points_in(boundary, 4000)
    is_far = (cKDTree(plan.layout.xy).query(sea)[0] > reach_km) & ~plan.waters.ashore(sea)
    if (share := float(is_far.mean())) > 0.05:
        text = tr(
            "{share} of the boundary lies more than {distance} from any station. Look at the map.",
            share=percent(share, 0),
            distance=design.length(reach_km),
        )
        yield warning("boundary_uncovered", text)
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
