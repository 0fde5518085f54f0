"""Whether the simulator's CVs of production and biomass are those of full analyses.

Surveys come from the example's own generator of eggs and fish, and each is analysed in full. The
simulator is not told the truth: as a planner would, it fits its eggs and its adults to one of
those surveys. That is repeated for several, since each gives another fit.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import depm_qgis as depm
from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.base.arrays import Floats
from depm_qgis.base.table import Table
from depm_qgis.base.units import M2_PER_KM2
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.ship import Ship
from depm_qgis.cruise.simulation.sampling import PACE_SPREAD
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.eggs.production.stratum_fit import FitOptions
from depm_qgis.examples import anchoveta
from depm_qgis.examples.adults import simulate_adults
from depm_qgis.examples.eggs import Spawning
from depm_qgis.survey.grid import Grid
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey

from ._surveys import CELL_KM, EFFORT_M2, SHAPE, SPECIES, STAGES, STEPS, Trial, simulated

SURVEYS, PAST_SURVEYS, HAULS = 300, 5, 40
LATTICE = Design(STEPS[0] * CELL_KM, STEPS[1] * CELL_KM, "km")


@dataclass(frozen=True)
class Case:
    survey: Callable[[int, Design, Ship], Trial]
    design: Design
    ship: Ship


def pace(seed: int) -> float:
    return 1 + np.random.default_rng([seed, 1]).uniform(-PACE_SPREAD, PACE_SPREAD)


def of_a_new_field(kind: str, seed: int, design: Design, ship: Ship) -> Trial:
    """Sailed in zigzag."""
    transects, stations = np.floor_divide(SHAPE, STEPS)
    line, place = np.indices((transects, stations))
    order = stations * line + np.where(line % 2, stations - 1 - place, place)
    km = design.station_km * (order - line) + design.transect_km * line
    return simulated(kind, seed, hours=24 * pace(seed) * ship.work_days(km, order).ravel())


@cache
def example_sea() -> tuple[anchoveta.Sea, PlanningArea, Spawning, float, float]:
    """With the water that the example surveyed, and the eggs and their production there."""
    sea, stations = anchoveta._sea(np.random.default_rng(anchoveta.SEED)), depm.example()[0]
    located = Stations.locate(
        Table({"eggs": stations["eggs"].to_numpy()}),
        shapely.get_coordinates(stations.geometry),
        sea.grid.frame,
    )
    area = PlanningArea.of(located.frame, Survey.of(located, land=sea.land).boundary, bearing=270)
    spawning = Spawning(preset(SPECIES), anchoveta.Z_PER_DAY, evenness=3.0)
    cells, area_m2 = Grid.over(area.frame, area.boundary, 1.0).xy, area.boundary.area * M2_PER_KM2
    p0, days = sea.at(sea.p0, cells), spawning.days_in_the_water(sea.at(sea.temperature_c, cells))
    return sea, area, spawning, (p0 * days).mean() * area_m2, p0.mean() * area_m2


def of_the_example(seed: int, design: Design, ship: Ship) -> Trial:
    (sea, area, spawning, *truths), rng = example_sea(), np.random.default_rng(seed)
    plan = plan_transects(area, design, ship, start=tuple(rng.random(2)))
    xy, (voyage,) = plan.layout.xy[plan.order], plan.voyages
    days = pace(seed) * voyage.timetable.arrival_days[voyage.track.at_station]
    hour, temperature = 24 * ((rng.random() + days) % 1), sea.at(sea.temperature_c, xy)
    counts = spawning.tow(rng, EFFORT_M2 * sea.at(sea.p0, xy), temperature, hour)
    eggs, effort = counts.sum(axis=1), np.full(len(xy), EFFORT_M2)
    columns = {"density": eggs / effort, "effort_m2": effort, "temperature": temperature}
    table = Table({**columns, "hour": hour, **dict(zip(STAGES, counts.T, strict=True))})
    survey = Survey.of(Stations(table, area.frame, xy), eggs, effort, boundary=area.boundary)
    return Trial(survey, *truths, sea.p0)


SLOW = Ship(station_minutes=40)
CASES = {
    "example": Case(of_the_example, Design(10, 4), Ship()),
    "patchy": Case(partial(of_a_new_field, "patchy"), LATTICE, SLOW),
    "smooth": Case(partial(of_a_new_field, "smooth"), LATTICE, SLOW),
    # The usual ship takes 24 hours for two of these transects.
    "in_step": Case(partial(of_a_new_field, "smooth"), LATTICE, Ship()),
    "compact": Case(partial(of_a_new_field, "compact"), LATTICE, SLOW),
}


def fish(seed: int) -> tuple[Table, float]:
    """A sample of adults, and its daily specific fecundity over the true one."""
    table, truth = simulate_adults(np.random.default_rng(seed), np.zeros((HAULS, 2)))
    return table, analyse_adults(table).totals[0].dsf.value / truth.dsf.value


def analysed(trial: Trial) -> Floats:
    """The egg total and the production, over their truths."""
    options = ProductionOptions(fit=FitOptions(variance="model"), compare=False)
    production = egg_production(trial.tows, options).whole.total.value
    return np.array([trial.survey.tile_total / trial.true_eggs, production / trial.true_production])


def foreseen(case: Case, past: Survey, adults: Table, *, tied: bool) -> list[float]:
    """The three CVs that the simulator gives for the past survey's own design."""
    outline = shapely.transform(past.boundary.segmentize(10), past.frame.to_lonlat)
    points = shapely.points(past.frame.to_lonlat(past.stations.xy))
    numbers = depm.simulate_designs(
        gpd.GeoDataFrame(geometry=[outline], crs=4326),
        stations=gpd.GeoDataFrame(list(past.stations.table.rows()), geometry=points, crs=4326),
        value="density",
        zeros="patchy",
        conditional=tied,
        transect_spacings=case.design.transect_spacing,
        station_spacings=case.design.station_spacing,
        spacing_unit=case.design.unit,
        transect_bearing=270,
        station_minutes=case.ship.station_minutes,
        estimator="tiles",
        species=SPECIES,
        stages=STAGES,
        temperature="temperature",
        time="hour",
        adults=pd.DataFrame(adults.rows()),
        target_of="production",  # Which keeps the past number of hauls.
        cell_km=CELL_KM,
        replicates=256,
    ).numbers
    return [numbers[name] for name in ("CV", "PRODUCTION_CV", "BIOMASS_CV")]


def main(*names: str) -> None:
    warnings.simplefilter("ignore", depm.DepmWarning)
    print(
        f"The CV in {SURVEYS} full analyses, with {HAULS} hauls. Then for free and for tied fields:"
    )
    print(f"the median of {PAST_SURVEYS} fits, their range, and the ratio (target: 0.8 to 1.2)")
    samples, adults = zip(*map(fish, range(SURVEYS)), strict=True)
    for name in names or CASES:
        case = CASES[name]
        trial = partial(case.survey, design=case.design, ship=case.ship)
        eggs, production = np.transpose([analysed(trial(seed)) for seed in range(SURVEYS)])
        squares = (np.array([eggs, production, production / adults]) - 1) ** 2
        past = [(trial(seed).survey, samples[seed]) for seed in range(PAST_SURVEYS)]
        ours = np.array([[foreseen(case, *x, tied=tied) for x in past] for tied in (False, True)])
        for i, what in enumerate(("eggs", "production", "biomass")):
            cv = np.sqrt(squares[i].mean())
            line = f"{name:8} {what:10} {cv:5.1%} ± {squares[i].std() / SURVEYS**0.5 / cv / 2:.1%}"
            for low, median, high in np.quantile(ours[..., i], (0, 0.5, 1), axis=1).T:
                line += f"   {median:5.1%} ({low:5.1%} to {high:5.1%}) {median / cv:.2f}"
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
