"""The tables of a comparison of designs. A column `x_se` is the Monte Carlo error of `x`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.limits import MAX_ROWS
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import tr
from ..planning.design import Design
from .advice import Advice
from .estimators import ESTIMATORS
from .split import Option

MOST_REPLICATE_ROWS = MAX_ROWS // 2


def designs_table(advice: Advice) -> Table:
    """A row for each design and estimator."""
    return Table.from_rows(_row(option, option is advice.chosen) for option in advice.options)


def series_table(advice: Advice) -> Table:
    """A row for each design, estimator and past survey."""
    return Table.from_rows(
        _row(one, option is advice.chosen)
        for option in advice.options
        for one in advice.by_group(option)
    )


def replicates_table(advice: Advice) -> tuple[Table, Notes]:
    """A row for each survey of a field with eggs, as far as `MOST_REPLICATE_ROWS` allow."""
    options = [x for x in advice.options if x.outcome.estimator == advice.goal.estimator]
    most = MOST_REPLICATE_ROWS // len(options) // len(advice.simulation.scenarios)
    parts = []
    for option in options:
        for one in advice.by_group(option):
            labels = {"group": one.outcome.group, **_spacings(one.outcome.design)}
            columns = labels | {"chosen": int(option is advice.chosen)} | replicates_of(advice, one)
            arrays = (x[:most] for x in np.broadcast_arrays(*map(np.asarray, columns.values())))
            parts.append(dict(zip(columns, arrays, strict=True)))
    table = Table({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    text = tr("The table of replicates holds only the first {count} of each design.", count=most)
    return table, (warning("replicates_cut", text),) * (advice.simulation.replicates > most)


def replicates_of(advice: Advice, option: Option) -> dict[str, Any]:
    """Each survey's cost and estimates, and their ratios to the truth. NaN is not simulated."""
    simulation, outcome = advice.simulation, option.outcome
    done, design = simulation.surveyed[outcome.group], simulation.designs.index(outcome.design)
    unknown = np.full(len(done), np.nan)
    found = {name: results[design] for name, results in done.results.items()}
    means = dict(zip(ESTIMATORS, found["means"], strict=True))
    production, truth = (found.get(name, unknown) for name in ("production", "true_production"))
    return {
        "replicate": done.number,
        "stations": found["stations"].astype(int),
        "ship_days": found["ship_days"] + option.ship_days.value - outcome.ship_days.value,
        "true_mean": done.truth,
        **means,
        **{f"{name}_ratio": mean / done.truth for name, mean in means.items()},
        "true_production": truth,
        "production": production,
        "z": found.get("z", unknown),
        "production_ratio": production / truth,
        "biomass_ratio": production / truth / _adults(advice, option, len(done)),
    }


def _adults(advice: Advice, option: Option, count: int) -> Floats:
    """The daily specific fecundity that each survey finds, over the true one."""
    goal, simulation = advice.goal, advice.simulation
    group = list(simulation.surveyed).index(option.outcome.group)
    rng = np.random.default_rng([simulation.seed, 6, group])
    if goal.fishing and option.hauls:
        return goal.fishing.sample(option.hauls, count, rng)
    if goal.adult_cv is None:
        return np.full(count, np.nan)
    variance = np.log1p(goal.adult_cv**2)
    return rng.lognormal(variance / 2, np.sqrt(variance), count)


def _spacings(design: Design) -> dict[str, Any]:
    return {
        "transect_spacing": float(design.transect_spacing),
        "station_spacing": float(design.station_spacing),
        "spacing_unit": design.unit,
    }


def _row(option: Option, is_chosen: bool) -> dict[str, Any]:
    outcome = option.outcome
    figures = {
        "stations": outcome.stations,
        "ship_days": option.ship_days,
        "bias": outcome.bias,
        "rmse": outcome.rmse,
        "coverage": outcome.coverage,
        "absolute_rmse": outcome.absolute_rmse,
        "biomass_cv": option.biomass_cv,
        "production_bias": outcome.production_bias,
        "production_cv": outcome.production_cv,
    }
    row = _spacings(outcome.design) | {"estimator": outcome.estimator, "chosen": int(is_chosen)}
    for name, figure in figures.items():
        row |= {name: figure.value, f"{name}_se": figure.se}
    hauls = np.nan if option.hauls is None else option.hauls
    return row | {
        "fishing_days": option.fishing_days,
        "hauls": hauls,
        "group": outcome.group,
    }
