"""The plan of a cruise, from a user's parameters."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.progress import Progress, silent
from ..cruise.planning.area import PlanningArea
from ..cruise.planning.design import Design
from ..cruise.planning.layout import DenseStrata, random_starts
from ..cruise.planning.plan import Plan, Ship, plan_transects
from ..survey.frame import Frame
from .parameters import Parameters, required


def read_plan(given: Parameters, progress: Progress = silent) -> Plan:
    transects, stations = required(given, "TRANSECT_SPACING", "STATION_SPACING")
    design = Design(transects, stations, given.plain("SPACING_UNIT"))
    frame, boundary = given.area("BOUNDARY")
    denser = None
    if given.has("DENSE_STRATA"):
        factors = given.plain("DENSE_TRANSECTS"), given.plain("DENSE_STATIONS")
        denser = DenseStrata(given.area("DENSE_STRATA", frame)[1], *factors)
    rng = np.random.default_rng(given.plain("SEED"))
    plan = plan_transects(
        read_planning_area(given, frame, boundary, given.plain("BEARING")),
        design,
        read_ship(given),
        start=random_starts(1, rng)[0] if given.plain("RANDOM_START") else None,
        denser=denser,
        reverse=given.plain("REVERSE"),
        progress=progress,
    )
    given.log.say(*plan.notes)
    return plan


def read_planning_area(
    given: Parameters, frame: Frame, boundary: shapely.Geometry, bearing: float | None
) -> PlanningArea:
    land = given.land(frame, boundary)
    return PlanningArea.of(frame, boundary, land, bearing, cut_land=given.has("LAND"))


def read_ship(given: Parameters) -> Ship:
    return Ship(*map(given.plain, ("SPEED_KNOTS", "STATION_MINUTES", "WORKING_HOURS")))


def plan_numbers(plan: Plan) -> dict[str, float]:
    return {
        "STATION_COUNT": len(plan.layout),
        "DISTANCE_NMI": plan.distance_nmi,
        "SHIP_DAYS": plan.ship_days,
    }
