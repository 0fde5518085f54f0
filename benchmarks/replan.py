"""How soon a replan answers, and how its totals compare with sailing on until time runs out.

Each simulated cruise has its own random start and field, and loses a fifth or two of its days.
"""

from __future__ import annotations

import time
import warnings
from itertools import islice

import geopandas as gpd
import numpy as np
import shapely

import depm_qgis as depm
from depm_qgis.base.table import Table
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.layout import random_starts
from depm_qgis.cruise.planning.plan import Plan, plan_transects
from depm_qgis.cruise.planning.waters import Waters
from depm_qgis.cruise.replanning.done import Done
from depm_qgis.cruise.replanning.planned import Planned
from depm_qgis.cruise.replanning.replan import Replan, replan_survey
from depm_qgis.cruise.simulation.egg_fields import EggFields, cells_at
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.grid import Grid
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.tiles import Tiles

STARTS, FIELDS_EACH = 20, 50
PATCHY = EggModel(
    5, Variogram("exponential", 0.4, 0.8, 70), 0.6, Variogram("exponential", 0.05, 0.95, 90)
)
SKEWED = EggModel(2.536, Variogram("exponential", 1.581, 1.640, 84.24), 0.526)
CASES = {
    "patchy": (PATCHY, False),
    "patchy, rich inshore and south": (PATCHY, True),
    "very skewed": (SKEWED, False),
}
SEAS = {
    "off Peru": ([(-81.4, -6), (-76.3, -13.6), (-78.1, -14.6), (-83.2, -7)], 10, 6),
    "Chiloé": ([(-76, -44), (-72.3, -44), (-72.3, -41.2), (-76, -41.2)], 5, 3.6),
    "Aysén": ([(-75.6, -46.4), (-72.6, -46.4), (-72.6, -43.7), (-75.6, -43.7)], 4, 2.35),
    "off Europe": ([(-10, 43.8), (-1.6, 43.8), (-6, 49), (-3, 61), (-18, 61), (-13, 50)], 30, 12),
}


def time_replans() -> None:
    print("One replan through the library, in CPU time (target: 10 s for 1,000 stations)")
    for name, (corners, transects, stations) in SEAS.items():
        sea = gpd.GeoDataFrame(geometry=[shapely.Polygon(corners)], crs=4326)
        plan = depm.plan_transects(sea, transect_spacing=transects, station_spacing=stations)
        planned = plan.layers["stations"]
        done = planned[: len(planned) // 10].assign(eggs=lambda x: x["station"] % 7)
        days, start = 0.6 * plan.numbers["SHIP_DAYS"], time.process_time()
        depm.replan_survey(planned, done, value="eggs", position=done[-1:], days_left=days)
        print(f"{name:10} {len(planned):5} stations {time.process_time() - start:5.1f} s")


def replanned(plan: Plan, share_lost: float) -> Replan:
    """Two fifths of the way through, with that share of the whole cruise's days gone."""
    area, stations = plan.area, plan.stations()
    xy, made = plan.layout.xy[plan.order], np.arange(2 * len(plan.order) // 5)
    planned = Planned.of(Stations(stations.table, area.frame, xy), area.land)
    done = Done.of(Stations(Table({"station": made + 1}), area.frame, xy[made]), planned)
    waters = Waters(area.frame, area.boundary, area.land, start_port=xy[made[-1]])
    days = (1 - share_lost) * plan.ship_days - stations.table["ship_days"][made[-1]]
    return replan_survey(planned, done, waters, plan.ship, days)


def compare(share_lost: float) -> None:
    area, rng = PlanningArea.rectangle(540, 110), np.random.default_rng(1)
    grid, design = Grid.over(area.frame, area.boundary, 1.0), Design(10, 4)
    plans = (plan_transects(area, design, start=x) for x in random_starts(STARTS, rng))
    replans = [replanned(plan, share_lost) for plan in plans]
    print(f"\n{share_lost:.0%} of the days lost; chosen:", *sorted({x.chosen for x in replans}))
    east, north = ((grid.xy - grid.xy.min(axis=0)) / np.ptp(grid.xy, axis=0)).T
    for name, (model, has_trend) in CASES.items():
        trend = np.exp(2.5 * east - 1.5 * north) if has_trend else 1.0
        fields, errors, cvs = EggFields.of(model, grid).stream(rng), {}, []
        for replan in replans:
            density = np.array(
                [x[grid.inside.ravel()] * trend for x in islice(fields, FIELDS_EACH)]
            )
            cell = np.cumsum(grid.inside.ravel()) - 1
            ways = {"replan": replan.choice, **replan.choices, **replan.yardsticks}
            for way, choice in ways.items():
                xy = np.vstack([replan.done.xy, replan.planned.layout.xy[choice.kept]])
                tiles = Tiles.of(xy, area.boundary, check=False).area_km2 / area.boundary.area
                means = density[:, cell[cells_at(grid, xy)]] @ tiles
                errors.setdefault(way, []).extend(means / density.mean(axis=1) - 1)
            tows = density[:, cell[cells_at(grid, replan.done.xy)]]
            scales = (replan.precision.station_cv(replan.done.xy, z, np.ones(len(z))) for z in tows)
            cvs += [x * replan.choice.variance**0.5 for x in scales if x]
        print(f"{name}: the replan states a median CV of {np.median(cvs):.1%}")
        for way, error in errors.items():
            bias, se = np.mean(error), np.std(error) / len(error) ** 0.5
            rmse = np.mean(np.square(error)) ** 0.5
            print(f"  {way:8} bias {bias:+6.1%} ± {se:.1%}   RMSE {rmse:5.1%}")


def main() -> None:
    warnings.simplefilter("ignore", depm.DepmWarning)
    time_replans()
    print(f"\n{STARTS * FIELDS_EACH} surveys each (target: bias within 3%, RMSE below sail_on's)")
    for share_lost in (0.2, 0.4):
        compare(share_lost)


if __name__ == "__main__":
    main()
