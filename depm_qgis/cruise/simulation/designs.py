"""Surveying the same simulated fields with every design."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import product, starmap

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.limits import MAX_REPLICATES, check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent, steps
from ...base.text import number, percent, tr
from ...base.threads import in_threads, usual_threads
from ...stats.geostat.field_gstools import GstoolsFields
from ...stats.geostat.model import Variogram
from ..planning.area import PlanningArea
from ..planning.design import Design
from ..planning.layout import Start, check_design, random_starts
from ..planning.plan import Plan, plan_transects
from ..planning.ship import Ship
from .egg_fields import EggFields
from .estimators import Covariances
from .outcomes import Outcome, Replicates
from .sampling import Sampling, SimulatedCruise, tile_shares
from .surveys import Experiment, Scenario

STARTS = 16
FEWEST_IN_A_GROUP = 200
MAX_DESIGNS = 200
MAX_STATIONS_IN_ONE = 20_000
MAX_STATIONS_IN_ALL = 200_000
_USUAL_MOST_CELLS = 300_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each scenario has so many `replicates`, and `surveyed` holds them by its group."""

    area: PlanningArea
    scenarios: Sequence[Scenario]
    designs: Sequence[Design]
    ship: Ship
    sampling: Sampling
    replicates: int
    seed: int
    starts: tuple[Start, ...]
    surveyed: dict[str, Replicates]

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        """For each scenario, design and estimator."""
        groups = self.surveyed.items()
        return tuple(x for group, done in groups for x in done.outcomes(self.designs, group))

    @property
    def true_mean(self) -> Estimate:
        means = [done.true_mean for done in self.surveyed.values()]
        total, se = sum(x.value for x in means), math.hypot(*(x.se for x in means))
        return Estimate.normal(total, se).times(1 / len(means))

    @property
    def is_staged(self) -> bool:
        return self.scenarios[0].spawning is not None

    @property
    def notes(self) -> Notes:
        return tuple(_notes(self))

    def days_by_start(self, design: Design) -> Floats:
        """In the costliest scenario."""
        index = self.designs.index(design)
        return np.fmax.reduce([done.days_by_start(index) for done in self.surveyed.values()])


def simulate_designs(
    area: PlanningArea,
    eggs: EggFields | Sequence[Scenario],
    designs: Sequence[Design],
    ship: Ship | None = None,
    sampling: Sampling | None = None,
    *,
    replicates: int = 1000,
    seed: int = 1,
    threads: int | None = None,
    progress: Progress = silent,
) -> Simulation:
    """Each design has the same few random starts, whose weights are worked out once.

    Scenarios share the replicates. The number of `threads` does not change the result.
    """
    ship, sampling = ship or Ship(), sampling or Sampling()
    scenarios = [Scenario(eggs)] if isinstance(eggs, EggFields) else eggs
    first = scenarios[0].fields
    check_request(area, designs, replicates, first.grid.cell_km)
    replicates = max(math.ceil(replicates / len(scenarios)), min(replicates, FEWEST_IN_A_GROUP))
    starts = random_starts(min(STARTS, replicates), np.random.default_rng([seed, 2]))
    threads = 1 if isinstance(first.level.fields, GstoolsFields) else threads or usual_threads()

    @cache
    def planned(start: Start, design: Design) -> Plan:
        return plan_transects(area, design, ship, start=start, progress=part(progress, 0, 0))

    tiles = cache(tile_shares)

    def cruise(model: Covariances, plan: Plan, check: Progress) -> SimulatedCruise:
        return SimulatedCruise.of(plan, tiles(plan), model, sampling.rule)

    surveyed, preparing = {}, 700 / (700 + replicates)
    for index, (scenario, step) in enumerate(steps(scenarios, progress)):
        # Planned in this thread, since prepared geometries cannot be shared.
        plans = starmap(planned, product(starts, designs))
        variogram = scenario.fields.model.density_variogram(sampling.net_m2)
        ready = partial(cruise, Covariances.on(variogram, scenario.fields.grid))
        count = len(starts) * len(designs)
        cruises = list(in_threads(ready, plans, count, threads, part(step, 0, preparing)))
        rows = [cruises[i : i + len(designs)] for i in range(0, count, len(designs))]
        experiment = Experiment(scenario, rows, sampling, seed, index)
        jobs = experiment.jobs(replicates)
        surveys = in_threads(experiment.run, jobs, len(jobs), threads, part(step, preparing, 1))
        surveyed[scenario.group] = Replicates.of(surveys, len(designs), len(starts))
    return Simulation(area, scenarios, designs, ship, sampling, replicates, seed, starts, surveyed)


def check_request(
    area: PlanningArea, designs: Sequence[Design], replicates: int, cell_km: float | None
) -> None:
    """Refuse, before any work, what does not fit the area, the cells or the memory."""
    if replicates < 2:
        raise InputError(tr("Use at least 2 replicates; a decision needs several hundred."))
    check_limit(replicates, MAX_REPLICATES, tr("replicates"), tr("A few thousand are plenty."))
    check_limit(len(designs), MAX_DESIGNS, tr("designs"), tr("List fewer spacings."))
    finest = min(designs, key=_closest_km)
    if cell_km is not None and _closest_km(finest) < cell_km:
        raise InputError(
            tr(
                "The design {design} is finer than the cells of {size} km. Use cells of {finer} "
                "km or less, or wider spacings.",
                design=finest.label,
                size=number(cell_km),
                finer=number(_round_down(_closest_km(finest))),
            )
        )
    for design in designs:
        check_design(area, design, most_stations=MAX_STATIONS_IN_ONE)
    stations = sum(area.boundary.area / (d.transect_km * d.station_km) for d in designs)
    advice = tr("List fewer or wider spacings.")
    check_limit(round(stations), MAX_STATIONS_IN_ALL, tr("stations in all designs"), advice)


def suitable_cell_km(area: PlanningArea, designs: Sequence[Design], variogram: Variogram) -> float:
    """Small enough to show the patches, and for a survey to leave nearly all cells unsampled."""
    west, south, east, north = area.boundary.bounds
    affordable = math.sqrt((east - west) * (north - south) / _USUAL_MOST_CELLS)
    wanted = min(
        variogram.range_km * variogram.anisotropy / 4,
        *(math.sqrt(d.transect_km * d.station_km) / 5 for d in designs),
    )
    return _round_down(min(max(wanted, affordable), *map(_closest_km, designs)))


def _closest_km(design: Design) -> float:
    return min(design.transect_km, design.station_km)


def _round_down(size: float) -> float:
    power = math.floor(math.log10(size))
    sizes = (float(f"{step}e{power}") for step in (8, 6, 5, 4, 3, 2.5, 2, 1.5, 1, 0.8))
    return next(round_size for round_size in sizes if round_size <= size)


def _notes(simulation: Simulation) -> Iterator[Note]:
    outcomes, fields = simulation.outcomes, simulation.scenarios[0].fields
    replicates = simulation.replicates * len(simulation.scenarios)
    if (used := sum(map(len, simulation.surveyed.values()))) < replicates:
        text = tr(
            "{count} of {total} fields had no eggs at all, and {count:was|were} left out of the "
            "comparison.",
            count=replicates - used,
            total=replicates,
        )
        yield warning("fields_without_eggs", text)
    cvs = [o.production_cv if simulation.is_staged else o.rmse for o in outcomes]
    noise = float(np.median([cv.cv for cv in cvs if cv.value] or 0))
    if noise > 0.1 or used < 100:
        text = tr(
            "With {count} fields, each CV is itself uncertain by about {share} of its value. Use "
            "more replicates before deciding.",
            count=used,
            share=percent(noise, 0),
        )
        yield warning("few_replicates", text)
    densest = max(outcomes, key=lambda outcome: outcome.stations.value)
    if (sampled := densest.stations.value / fields.grid.inside.sum()) > 0.1:
        text = tr(
            "The design {design} samples {share} of all cells, which makes its CV look better than "
            "it would be at sea. Use smaller cells.",
            design=densest.design.label,
            share=percent(sampled, 0),
        )
        yield warning("cells_oversampled", text)
    if simulation.sampling.rule and not (len(fields.known_cells) and fields.patches):
        text = tr(
            "In these fields eggs are as likely far offshore as inshore, so the offshore rule "
            "misses many. To judge it fairly, choose patchy zeros and put the eggs where a past "
            "survey found them."
        )
        yield warning("offshore_rule_unfair", text)
    if simulation.is_staged and not len(fields.known_cells):
        text = tr(
            "In these fields eggs are as likely offshore as inshore, and in cold water as in warm. "
            "If real ones are not, production errs more than is shown. To see by how much, put "
            "the eggs where a past survey found them (CONDITIONAL)."
        )
        yield warning("production_without_trend", text)
    published = tr(
        "These CVs cannot be compared with the 1.26 and 0.95 that Claramunt et al. (2007) printed "
        "for their simulated surveys. Those are what a block of adjacent cells gives; the designs "
        "that they describe give errors of about 0.2 and 0.4."
    )
    yield info("published_cvs", published)
