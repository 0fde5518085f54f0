"""The comparison of survey designs, from a user's parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ..base.notes import warning
from ..base.progress import Progress, part, silent
from ..base.text import tr
from ..cruise.planning.design import KM_PER_UNIT, Design
from ..cruise.planning.plan import Plan
from ..cruise.simulation.adaptive import OffshoreRule
from ..cruise.simulation.advice import Advice, Goal
from ..cruise.simulation.designs import check_request, simulate_designs, suitable_cell_km
from ..cruise.simulation.egg_fields import EggFields
from ..cruise.simulation.past_survey import PastSurvey
from ..cruise.simulation.sampling import Sampling
from ..survey.grid import Grid
from .egg_field import FieldSource, read_area
from .parameters import Parameters
from .plan import plan_numbers, read_ship


@dataclass(frozen=True, eq=False)
class DesignComparison:
    """The advice, the plan of the design that it chose, and the eggs that were simulated."""

    advice: Advice
    plan: Plan
    fields: EggFields
    past: PastSurvey | None

    def numbers(self) -> dict[str, float]:
        advice, chosen = self.advice, self.advice.chosen
        return {
            **plan_numbers(self.plan),
            "TRANSECT_SPACING": chosen.design.transect_spacing,
            "STATION_SPACING": chosen.design.station_spacing,
            "CV": chosen.rmse.value,
            "BIOMASS_CV": advice.goal.biomass_cv(chosen).value,
            "TARGET_MET": int(advice.is_met),
            "TRUE_MEAN": advice.simulation.true_mean.value,
        }


def compare_designs(
    given: Parameters, spacings: Sequence[Sequence[float]], progress: Progress = silent
) -> DesignComparison:
    """`spacings` are those of the transects, and those of the stations."""
    designs = [Design(a, b, given.plain("SPACING_UNIT")) for a, b in product(*spacings)]
    goal = Goal(*map(given.plain, ("TARGET_CV", "MAX_DAYS", "ESTIMATOR", "ADULT_CV")))
    sampling = _read_sampling(given)
    cell_km, replicates, seed = map(given.plain, ("CELL_KM", "REPLICATES", "SEED"))
    area, stations = read_area(given, given.plain("TRANSECT_BEARING"))
    ship = read_ship(given, area.frame)
    given.log.say(*area.notes)
    check_request(area, designs, replicates, cell_km)
    source = FieldSource.read(given, stations, part(progress, 0, 0.05))
    if cell_km is None:
        cell_km = suitable_cell_km(area, designs, source.model.variogram)
    grid = Grid.over(area.frame, area.boundary, cell_km)
    fields = source.fields(given, grid, part(progress, 0.05, 0.1))
    step = part(progress, 0.1, 0.97)
    simulation = simulate_designs(
        area, fields, designs, ship, sampling, replicates=replicates, seed=seed, progress=step
    )
    advice = Advice(simulation, goal)
    plan = advice.plan(progress)
    given.log.say(advice.verdict, *advice.notes, *simulation.notes, *plan.notes)
    return DesignComparison(advice, plan, fields, source.past)


def _read_sampling(given: Parameters) -> Sampling:
    empty, core = given.plain("EMPTY_STATIONS"), given.plain("CORE_LENGTH")
    core_km = None if core is None else core * KM_PER_UNIT[given.plain("SPACING_UNIT")]
    if core is not None and not empty:
        text = tr(
            "{length} has no effect without {rule}.",
            length=given.label("CORE_LENGTH"),
            rule=given.label("EMPTY_STATIONS"),
        )
        given.log.say(warning("parameter_ignored", text))
    return Sampling(given.plain("NET_AREA_M2"), OffshoreRule(empty, core_km) if empty else None)
