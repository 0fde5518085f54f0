"""Planning a cruise, and comparing designs for one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely

from ..base.errors import InputError
from ..base.notes import Note, warning
from ..base.text import tr
from ..cruise.planning import plan as planning
from ..cruise.planning.area import PlanningArea
from ..cruise.planning.design import KM_PER_UNIT, Design
from ..cruise.planning.layout import DenseStrata, random_starts
from ..cruise.planning.plan import Plan, Ship
from ..cruise.planning.waypoints import waypoint_sheet
from ..cruise.simulation import designs as simulation
from ..cruise.simulation.adaptive import OffshoreRule
from ..cruise.simulation.advice import Advice, Goal
from ..cruise.simulation.egg_fields import EggFields
from ..cruise.simulation.sampling import Sampling
from ..report.cruise.designs import precision_section
from ..report.cruise.plan import track_section
from ..survey.frame import Frame
from ..survey.grid import Grid
from ..survey.polygons import land_around, merged_area
from ..survey.stations import Stations
from ..survey.survey import Survey
from .arguments import Given, checked, listed, options_of, require
from .convert import WGS84, in_degrees, to_table
from .display import warn
from .egg_model import egg_model
from .inputs import land_of, stations_of
from .outputs import Outputs, first_figure
from .variogram import AnyModel

Unit = Literal["nmi", "km"]


def plan_transects(
    boundary: gpd.GeoDataFrame,
    *,
    transect_spacing: float,
    station_spacing: float,
    spacing_unit: Unit = "nmi",
    bearing: float | None = None,
    speed_knots: float = Ship.speed_knots,
    station_minutes: float = Ship.station_minutes,
    working_hours: float = Ship.working_hours,
    dense_strata: gpd.GeoDataFrame | None = None,
    dense_transects: int = 2,
    dense_stations: int = 1,
    land: gpd.GeoDataFrame | None = None,
    reverse: bool = False,
    random_start: bool = False,
    seed: int = 1,
) -> Outputs:
    """Parallel transects in any polygon, with their ship days, as the plugin's "Plan transects".

    Its layers are `stations`, `track` and `waypoints`, and it plots the track.

    Args:
        boundary: The polygons to survey.
        transect_spacing, station_spacing, spacing_unit: In "nmi" or "km".
        bearing: Of the transects, clockwise from north. Left out, they are square to the coast.
        speed_knots, station_minutes, working_hours: The ship's speed, its time on each station,
            and the hours that it works in a day.
        dense_strata, dense_transects, dense_stations: Polygons to sample more closely, and how
            many times as many transects and stations they get.
        land: Polygons to cut out of the boundary, and to sail round.
        reverse: Whether to begin at the south or east end.
        random_start, seed: Whether to shift the pattern at random, and the seed for that.

    >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
    >>> plan = depm.plan_transects(survey.boundary, transect_spacing=20, station_spacing=5)
    >>> len(plan.layers["stations"]) == plan.numbers["STATION_COUNT"]
    True
    """
    given, notes = checked(plan_transects, locals()), list[Note]()
    design = Design(given["transect_spacing"], given["station_spacing"], given["spacing_unit"])
    area, denser = _bounded_area(given, given["bearing"], notes), None
    if dense_strata is not None:
        shape = _polygons(given, "dense_strata", notes, area.frame)[1]
        denser = DenseStrata(shape, given["dense_transects"], given["dense_stations"])
    start = random_starts(1, np.random.default_rng(given["seed"]))[0] if random_start else None
    plan = planning.plan_transects(
        area, design, options_of(Ship, given), start=start, denser=denser, reverse=reverse
    )
    return Outputs(
        "plan_transects",
        *_numbers_and_layers(plan),
        boundary.crs,
        warn([*notes, *plan.notes], given),
        lambda: first_figure(track_section(plan, "")),
    )


def simulate_designs(
    boundary: gpd.GeoDataFrame | None = None,
    *,
    transect_spacings: Sequence[float] | float,
    station_spacings: Sequence[float] | float,
    spacing_unit: Unit = "nmi",
    stations: gpd.GeoDataFrame | None = None,
    value: str | None = None,
    target_cv: float | None = None,
    max_days: float | None = None,
    adult_cv: float | None = None,
    estimator: Literal["mean", "tiles", "kriging"] = "mean",
    zeros: Literal["independent", "patchy"] = "independent",
    conditional: bool = False,
    speed_knots: float = Ship.speed_knots,
    station_minutes: float = Ship.station_minutes,
    working_hours: float = Ship.working_hours,
    transect_bearing: float | None = None,
    land: gpd.GeoDataFrame | None = None,
    empty_stations: int | None = None,
    core_length: float | None = None,
    net_area_m2: float | None = None,
    length_km: float | None = None,
    width_km: float | None = None,
    log_mean: float | None = None,
    partial_sill: float | None = None,
    nugget: float | None = None,
    range_km: float | None = None,
    positive_fraction: float | None = None,
    patch_range_km: float | None = None,
    model: AnyModel = "exponential",
    bearing: float = 0,
    anisotropy: float = 1,
    box_cox: float | None = None,
    engine: Literal["built_in", "gstools"] = "built_in",
    cell_km: float | None = None,
    replicates: int = 1000,
    seed: int = 1,
) -> Outputs:
    """Survey simulated egg fields with each pair of spacings, as "Compare survey designs" does.

    Its layers are `designs` and those of the chosen plan, and it plots CV against ship days.

    Args:
        boundary: The polygons to survey. Left out, a rectangle, or else the past survey's water.
        length_km, width_km: That rectangle, along the coast and out from it.
        transect_spacings, station_spacings, spacing_unit: Those to try, in "nmi" or "km".
        stations, value: A past survey and its column of eggs per m², to which the field is fitted.
        log_mean, partial_sill, nugget, range_km, positive_fraction: The field of log density, and
            the share of the area with eggs, in place of a past survey's.
        model, bearing, anisotropy, box_cox: The form of the field's variogram, and its transform.
        zeros, patch_range_km: Water without eggs is "independent", or "patchy" with this range.
        conditional: Whether every field has the past survey's densities at its stations.
        target_cv, max_days, estimator: What the chosen design must meet, and by which estimator.
        adult_cv: The joint CV of the adult parameters, which gives that of biomass.
        speed_knots, station_minutes, working_hours, land: As for `plan_transects`.
        transect_bearing: Clockwise from north. Left out, transects are square to the coast.
        empty_stations, core_length: A transect ends after so many empty stations in a row, beyond
            this length in the unit of the spacings.
        net_area_m2: The area that a tow samples, which adds the noise of counting eggs.
        engine: "built_in" or "gstools".
        cell_km, replicates, seed: The fields' cells, their number, and their seed.

    >>> field = dict(log_mean=3, partial_sill=1, nugget=0.3, range_km=30, positive_fraction=0.6)
    >>> found = depm.simulate_designs(
    ...     length_km=120, width_km=60, **field,
    ...     transect_spacings=[10, 20], station_spacings=5, replicates=20,
    ... )
    >>> sorted(set(found.layers["designs"]["transect_spacing"]))
    [10.0, 20.0]
    """
    given, notes = checked(simulate_designs, locals()), list[Note]()
    require(given, "transect_spacings", "station_spacings")
    lists = (sorted(set(listed(given[f"{x}_spacings"]))) for x in ("transect", "station"))
    designs = [Design(a, b, given["spacing_unit"]) for a, b in product(*lists)]
    goal, ship = options_of(Goal, given), options_of(Ship, given)
    sampling = _sampling(given, notes)
    area, past_stations = _area_and_stations(given, notes)
    runs = {name: given[name] for name in ("replicates", "seed")}
    simulation.check_request(area, designs, runs["replicates"], cell_km)
    eggs, past = egg_model(given, past_stations, notes)
    if cell_km is None:
        cell_km = simulation.suitable_cell_km(area, designs, eggs.variogram)
    grid = Grid.over(area.frame, area.boundary, cell_km)
    known = past.sample if past and conditional else None
    fields = EggFields.of(eggs, grid, known, engine=given["engine"], seed=runs["seed"])
    found = simulation.simulate_designs(area, fields, designs, ship, sampling, **runs)
    advice = Advice(found, goal)
    plan, chosen = advice.plan(), advice.chosen
    notes += (*area.notes, *fields.notes, advice.verdict, *advice.notes, *found.notes, *plan.notes)
    numbers, layers = _numbers_and_layers(plan)
    numbers |= {
        "TRANSECT_SPACING": chosen.design.transect_spacing,
        "STATION_SPACING": chosen.design.station_spacing,
        "CV": chosen.rmse.value,
        "BIOMASS_CV": goal.biomass_cv(chosen).value,
        "TARGET_MET": advice.is_met,
        "TRUE_MEAN": found.true_mean.value,
    }
    return Outputs(
        "simulate_designs",
        numbers,
        {"designs": advice.table(), **layers},
        next((x.crs for x in (boundary, stations) if x is not None), WGS84),
        warn(notes, given),
        lambda: first_figure(precision_section(advice)),
    )


def _numbers_and_layers(plan: Plan) -> tuple[dict[str, float], dict[str, Any]]:
    numbers = {
        "STATION_COUNT": len(plan.layout),
        "DISTANCE_NMI": plan.distance_nmi,
        "SHIP_DAYS": plan.ship_days,
    }
    layers = {"stations": plan.stations(), "track": plan.legs(), "waypoints": waypoint_sheet(plan)}
    return numbers, layers


def _polygons(
    given: Given, name: str, notes: list[Note], frame: Frame | None = None
) -> tuple[Frame, shapely.Geometry]:
    shapes = in_degrees(given[name], name)
    frame, shape, repairs = merged_area(to_table(given[name]), shapes, name, frame)
    notes += repairs
    return frame, shape


def _bounded_area(given: Given, bearing: float | None, notes: list[Note]) -> PlanningArea:
    frame, boundary = _polygons(given, "boundary", notes)
    land = land_around(frame, boundary, land_of(given))
    return PlanningArea.of(frame, boundary, land, bearing, cut_land=given["land"] is not None)


def _area_and_stations(given: Given, notes: list[Note]) -> tuple[PlanningArea, Stations | None]:
    """The sea, and the usable stations of any past survey."""
    is_rectangle = (given["length_km"], given["width_km"]) != (None, None)
    bearing, is_bounded = given["transect_bearing"], given["boundary"] is not None
    if is_rectangle and is_bounded:
        raise InputError(tr("Give either a boundary or the length and width of a rectangle."))
    if given["conditional"] and (is_rectangle or given["stations"] is None):
        raise InputError(
            tr("To put the eggs where a past survey found them, give that survey and no rectangle.")
        )
    if is_rectangle:
        require(given, "length_km", "width_km")
        return PlanningArea.rectangle(given["length_km"], given["width_km"], bearing), _past(given)
    if is_bounded:
        area = _bounded_area(given, bearing, notes)
        return area, _past(given, area.frame if given["conditional"] else None)
    if (stations := _past(given)) is None:
        raise InputError(
            tr("Give a boundary, a past survey, or the length and width of a rectangle.")
        )
    land = land_around(stations.frame, shapely.multipoints(stations.xy), land_of(given))
    survey = Survey.of(stations, land=land)
    notes += survey.notes
    return PlanningArea.of(survey.frame, survey.boundary, land, bearing), stations


def _past(given: Given, frame: Frame | None = None) -> Stations | None:
    if given["stations"] is None:
        return None
    require(given, "value")
    return stations_of(given["stations"], frame=frame).counted(given["value"])


def _sampling(given: Given, notes: list[Note]) -> Sampling:
    empty, core = given["empty_stations"], given["core_length"]
    if core is not None:
        core *= KM_PER_UNIT[given["spacing_unit"]]
    if core is not None and not empty:
        text = tr(
            "{length} has no effect without {rule}.", length="core_length", rule="empty_stations"
        )
        notes.append(warning("parameter_ignored", text))
    return Sampling(given["net_area_m2"], OffshoreRule(empty, core) if empty else None)
