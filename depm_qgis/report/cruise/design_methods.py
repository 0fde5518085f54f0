"""How designs were compared, in words for the report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...base.text import number, percent, tr
from ...cruise.simulation.advice import Advice
from ...cruise.simulation.sampling import PACE_SPREAD
from .plan import ship_method


def design_methods(advice: Advice) -> list[str]:
    simulation, sampling = advice.simulation, advice.simulation.sampling
    methods = [
        tr(
            "Every design surveyed the same {fields} fields, each from {starts} random "
            "{starts:start|starts}. A station reads the cell that it lies in. Bias and CV (the "
            "root mean squared error) are relative to each field's own mean, so they leave out "
            "the change from year to year. Monte Carlo errors come from the scatter between "
            "fields and between starts.",
            fields=simulation.replicates,
            starts=len(simulation.starts),
        ),
        tr(
            "The plain mean's interval is the mean ± t·SD/√n. The tile-weighted and kriged means "
            "have the intervals that kriging a survey gives, scaled by each simulated survey's own "
            "leave-one-out errors. Only the shape of the variogram is not refitted: it is the "
            "exponential one nearest to that of the simulated densities."
        ),
        ship_method(replace(simulation.ship, fishing_days=advice.chosen.fishing_days)),
    ]
    if sampling.net_m2:
        methods.append(
            tr(
                "Eggs were counted, with Poisson's noise, in tows of {area} m².",
                area=number(sampling.net_m2),
            )
        )
    if sampling.rule:
        methods.append(
            tr(
                "Past the part that is always sampled, a transect ended after {count} empty "
                "{count:station|stations in a row}, and the water beyond counted as empty. The "
                "ship is taken to know where to begin each transect that it sails inshore.",
                count=sampling.rule.empty_stations,
            )
        )
    if len(simulation.scenarios) > 1:
        methods.append(
            tr(
                "That was done for each of {count} past surveys, with fields fitted to it alone. A "
                "design has the CVs of the survey in which it did worst, and the ship days of the "
                "costliest. The field that is shown is of the chosen design's worst survey.",
                count=len(simulation.scenarios),
            )
        )
    return [*methods, *_spawning_methods(advice)]


def _spawning_methods(advice: Advice) -> Iterator[str]:
    if (spawning := advice.simulation.scenarios[0].spawning) is None:
        return
    yield tr(
        "Each tow's eggs were shared among nights and stages by the model “{name}”, at the hour "
        "when the ship would arrive; a ship that works round the clock left at any hour, and was "
        "up to {pace} faster or slower than planned. They were aged by the multinomial rule, and "
        "P0 and Z were fitted by a negative binomial GLM with tile weights. The incubation model "
        "and the spawning peak are taken to be right, and nights to vary independently between "
        "stations.",
        pace=percent(PACE_SPREAD, 0),
        name=spawning.development.species.name,
    )
    if spawning.z_sd is not None:
        yield tr(
            "The fit had a prior Z, which was off the truth by an SD of {sd} per day.",
            sd=number(spawning.z_sd),
        )
    if fishing := advice.goal.fishing:
        yield tr(
            "Hauls of adults were independent of each other and of the eggs. The daily specific "
            "fecundity of each varied by a gamma factor with a CV of {cv}.",
            cv=percent(fishing.haul_cv, 0),
        )
