"""Daily egg production by the spatial model.

Given Z, a tow's cohorts together have the mean P0 × effort × Σ exp(−Z · age). So P0 is mapped as
a density is, with that sum in the effort, and the error of Z is added afterwards.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Notes, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ...estimators.interface import Map
from ...estimators.spatial_model.fit import ModelEstimator, ModelFit
from ...estimators.spatial_model.joint import are_counts
from ...survey.grid import Surface
from ...survey.measure import Measure
from ...survey.survey import Survey
from ..ageing.cohorts import Ageing, AgeingRule
from ..ageing.tows import StagedTows
from ..production.from_stages import EggProduction, ProductionOptions, egg_production
from ..production.methods import AGEING_OF
from ..production.summary import NOTHING, Production, to_table, whole_survey

METHOD = "spatial_model"
_NUDGE_Z = 0.05


@dataclass(frozen=True, eq=False)
class ModelProduction:
    """`curve` gave Z. `mapped` takes it as known, while `error` and `strata` hold its error too.

    `estimate` is its map, without the traces that the field leaves in a stratum with no eggs.
    """

    curve: EggProduction
    mapped: Map[ModelFit]
    estimate: Surface
    error: Surface
    strata: tuple[Production, ...]
    notes: Notes

    @property
    def whole(self) -> Production:
        return whole_survey(self.strata)

    @property
    def table(self) -> Table:
        """The production table, which biomass reads."""
        return to_table(self.strata)


def model_production(
    tows: StagedTows,
    estimator: ModelEstimator,
    options: ProductionOptions,
    cell_km: float | None = None,
    progress: Progress = silent,
) -> ModelProduction:
    """One field over all strata, each with its own Z."""
    curve = egg_production(tows, replace(options, compare=False), part(progress, 0, 0.1))
    rows = [fit.production for fit in curve.fits]
    ageing, rule = Ageing(tows, options.cuts), AGEING_OF[options.method]
    z = np.nan_to_num([row.z.value for row in rows])
    survey, notes = _of_newborn_eggs(tows, ageing, rule, z)
    higher, _ = _of_newborn_eggs(tows, ageing, rule, z + _NUDGE_Z)
    if estimator.options.family == "auto" and tows.count.any() and are_counts(tows.count):
        counted = replace(estimator.options, family="negative_binomial")
        estimator = replace(estimator, options=counted)
    fit = estimator.fit(survey, part(progress, 0.1, 0.6))
    mapped = fit.grid(cell_km, part(progress, 0.6, 1))
    totals = {total.zone.name: total.estimate for total in mapped.strata} or {"": mapped.total}
    p0, error, strata = mapped.estimate.values.copy(), mapped.cells.se.copy(), []
    for row, stratum, cells in zip(rows, survey.strata, survey.split(mapped.grid.xy), strict=True):
        before, after = (
            stratum.member * survey.tiles.area_km2 @ x.density for x in (survey, higher)
        )
        if not before:
            p0[cells] = error[cells] = 0
            strata.append(replace(row, method=METHOD, total=NOTHING))
            continue
        log_sd = np.nan_to_num(abs(math.log(after / before)) / _NUDGE_Z * row.z.se)
        error[cells] = np.hypot(error[cells], log_sd * p0[cells])
        total = totals.get(stratum.name, NOTHING)
        widened = total.widened(float(log_sd))
        strata.append(replace(row, method=METHOD, total=widened, model_cv=total.cv))
    notes = (*curve.notes, *notes, *mapped.notes)
    surfaces = Surface(mapped.grid, p0), Surface(mapped.grid, error)
    return ModelProduction(curve, mapped, *surfaces, tuple(strata), notes)


def _of_newborn_eggs(
    tows: StagedTows, ageing: Ageing, rule: AgeingRule, z: Floats
) -> tuple[Survey, Notes]:
    """The survey whose densities are P0, for a Z in each stratum."""
    eggs, exposure = np.zeros((2, len(tows.count)))
    for stratum, own_z in zip(tows.survey.strata, z, strict=True):
        cohorts = ageing.cohorts(rule, own_z)
        cohorts = cohorts.take(cohorts.used & stratum.member[cohorts.tow])
        alive = cohorts.effort_m2 * np.exp(-own_z * cohorts.age_h / HOURS_PER_DAY)
        eggs += np.bincount(cohorts.tow, cohorts.eggs, len(eggs))
        exposure += np.bincount(cohorts.tow, alive, len(eggs))
    # The posterior leaves traces of eggs in cohorts where they all but surely do not belong.
    eggs[eggs < 1e-3], unaged, notes = 0, exposure == 0, []
    if unaged.any():
        area = tows.survey.tiles.area_km2[~unaged]
        spawned = area @ (eggs[~unaged] / exposure[~unaged])
        days = area @ tows.density[~unaged] / spawned if spawned else 1
        eggs[unaged], exposure[unaged] = tows.count[unaged], days * tows.effort_m2[unaged]
        text = tr(
            "{count} {count:tow has|tows have} no cohort of a usable age. The map takes their eggs "
            "to stand for production as those of the other tows do: {rows}.",
            count=int(unaged.sum()),
            rows=tows.stations.table.name_rows(unaged),
        )
        notes.append(warning("unaged_in_map", text, only_if=bool(eggs[unaged].any())))
    daily = replace(tows.survey.stations, measure=Measure.PRODUCTION)
    return replace(tows.survey, stations=daily, eggs=eggs, effort_m2=exposure), tuple(notes)
