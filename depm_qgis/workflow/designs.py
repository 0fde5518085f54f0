"""The comparison of survey designs, from a user's parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ..base.errors import InputError
from ..base.progress import Progress, part, silent, steps
from ..base.text import tr
from ..cruise.planning.design import KM_PER_UNIT, Design
from ..cruise.planning.plan import Plan
from ..cruise.simulation.adaptive import OffshoreRule
from ..cruise.simulation.advice import Advice
from ..cruise.simulation.designs import check_request, simulate_designs, suitable_cell_km
from ..cruise.simulation.egg_fields import EggFields
from ..cruise.simulation.past_series import merged_notes
from ..cruise.simulation.past_survey import PastSurvey
from ..cruise.simulation.sampling import Sampling
from ..cruise.simulation.split import Goal, Quantity
from ..cruise.simulation.surveys import Scenario
from ..survey.grid import Grid
from .design_spawning import SpawningSource, has_species, read_fishing
from .egg_field import FieldSource, read_area, read_surveys
from .parameters import Parameters
from .plan import plan_numbers, read_ship, say_ignored_without


@dataclass(frozen=True, eq=False)
class DesignComparison:
    """The advice, the plan of the design that it chose, and the eggs in which that did worst."""

    advice: Advice
    plan: Plan
    fields: EggFields
    past: PastSurvey | None

    def numbers(self) -> dict[str, float]:
        advice, chosen, outcome = self.advice, self.advice.chosen, self.advice.chosen.outcome
        return {
            **plan_numbers(self.plan),
            "TRANSECT_SPACING": outcome.design.transect_spacing,
            "STATION_SPACING": outcome.design.station_spacing,
            "CV": outcome.rmse.value,
            "PRODUCTION_CV": outcome.production_cv.value,
            "BIOMASS_CV": chosen.biomass_cv.value,
            "HAULS": chosen.hauls or math.nan,
            "DAYS_FISHING": chosen.fishing_days,
            "TARGET_MET": int(advice.is_met),
            "TRUE_MEAN": advice.simulation.true_mean.value,
        }


def compare_designs(
    given: Parameters, spacings: Sequence[Sequence[float]], progress: Progress = silent
) -> DesignComparison:
    """`spacings` are those of the transects, and those of the stations."""
    designs = [Design(a, b, given.plain("SPACING_UNIT")) for a, b in product(*spacings)]
    goal, sampling = _read_goal(given), _read_sampling(given)
    cell_km, replicates, seed = map(given.plain, ("CELL_KM", "REPLICATES", "SEED"))
    area, stations = read_area(given, given.plain("TRANSECT_BEARING"), is_series=True)
    ship = read_ship(given, area.frame)
    goal.fixed_hauls(ship)  # Refuses too few now, and not after long work.
    given.log.say(*area.notes)
    check_request(area, designs, replicates, cell_km)
    sources = FieldSource.read_series(given, read_surveys(given, stations), part(progress, 0, 0.04))
    surveys = {name: x.past.stations for name, x in sources.items() if x.past}
    spawning = SpawningSource.read(given, surveys, part(progress, 0.04, 0.05))
    if cell_km is None:
        cell_km = min(suitable_cell_km(area, designs, x.model.variogram) for x in sources.values())
    grid, scenarios = Grid.over(area.frame, area.boundary, cell_km), {}
    for name, step in steps(list(sources), part(progress, 0.05, 0.1)):
        staged = spawning.on(given, grid, surveys.get(name)) if spawning else None
        scenarios[name] = Scenario(sources[name].fields(given, grid, step), staged, name)
    given.log.say(*merged_notes({name: x.fields.notes for name, x in scenarios.items()}))
    eggs, step = list(scenarios.values()), part(progress, 0.1, 0.97)
    simulation = simulate_designs(
        area, eggs, designs, ship, sampling, replicates=replicates, seed=seed, progress=step
    )
    advice = Advice(simulation, goal)
    plan, worst = advice.plan(progress), advice.chosen.outcome.group
    given.log.say(advice.verdict, *advice.notes, *simulation.notes, *plan.notes)
    return DesignComparison(advice, plan, scenarios[worst].fields, sources[worst].past)


def _read_goal(given: Parameters) -> Goal:
    """Unless told, the target is for the furthest quantity that can be simulated."""
    is_staged, fishing = has_species(given), read_fishing(given)
    has_adults = fishing is not None or given.has("ADULT_CV")
    furthest: Quantity = ("biomass" if has_adults else "production") if is_staged else "eggs"
    quantity: Quantity = given.plain("TARGET_OF") or furthest
    if not is_staged and (fishing or quantity != "eggs"):
        raise InputError(
            tr(
                "Egg production and biomass rest on staged eggs. Choose a species (SPECIES) or "
                "give a model (INCUBATION_MODEL)."
            )
        )
    if quantity == "biomass" and not has_adults:
        raise InputError(tr("For biomass, give the past adults (ADULTS) or their CV (ADULT_CV)."))
    target_cv, max_days, adult_cv = map(given.plain, ("TARGET_CV", "MAX_DAYS", "ADULT_CV"))
    return Goal(target_cv, max_days, given.plain("ESTIMATOR"), adult_cv, quantity, fishing)


def _read_sampling(given: Parameters) -> Sampling:
    empty, core = given.plain("EMPTY_STATIONS"), given.plain("CORE_LENGTH")
    core_km = None if core is None else core * KM_PER_UNIT[given.plain("SPACING_UNIT")]
    if core is not None and not empty:
        say_ignored_without(given, "CORE_LENGTH", "EMPTY_STATIONS")
    return Sampling(given.plain("NET_AREA_M2"), OffshoreRule(empty, core_km) if empty else None)
