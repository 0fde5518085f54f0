"""The report on daily egg production by the spatial model."""

from __future__ import annotations

from ...base.text import percent, tr
from ...eggs.surface.spatial_model import ModelProduction
from ...survey.measure import Measure
from ..document.parts import Block, Facts, Plot, Report, Section
from ..document.references import CLARAMUNT
from ..estimators.spatial_model import REFERENCES, model_checks, model_methods
from ..maps.survey_maps import surface_maps
from . import wording
from .production import production_listing


def model_production_report(found: ModelProduction) -> Report:
    whole, fit = found.whole, found.mapped.fit
    facts: Facts = {
        fit.survey.measure.total_by(fit.estimator.titles().after_by): whole.total,
        fit.survey.measure.total_by(tr("tiles")): fit.tile_total,
        tr("P0 in the spawning area (eggs/m²/day)"): whole.p0,
        tr("Mortality Z (per day)"): whole.z,
        **({tr("CV if Z were known"): percent(whole.model_cv)} if fit.joint else {}),
        tr("Spawning area (km²)"): whole.spawning_area_km2,
        tr("Survey area (km²)"): whole.area_km2,
    }
    method = tr(
        "Given Z, the cohorts of a tow together have the mean P0 × effort × Σ exp(−Z · age). P0 "
        "was mapped with that sum as part of the effort, and the error of Z was then added to "
        "that of the map and of the total. Z comes from: {method}.",
        method=wording.method_labels()[found.curve.whole.method],
    )
    checks, methods = (model_checks(fit.joint), model_methods(fit.joint)) if fit.joint else ([], [])
    return Report(
        tr("Map of daily egg production"),
        [facts],
        [production_map(found), *checks],
        [method, *wording.mortality_methods(found.curve.options.mortality), *methods],
        (CLARAMUNT, *REFERENCES),
    )


def production_map(found: ModelProduction) -> Section:
    figure = surface_maps(
        [
            (found.estimate, tr("P0 (eggs/m²/day)"), "density"),
            (found.error, Measure.PRODUCTION.with_units(tr("Standard error")), "error"),
        ],
        found.mapped.fit.survey,
    )
    caption = tr("Eggs spawned each day in each cell, and the standard error. Dots are stations.")
    blocks: list[Block] = [Plot(figure, caption)]
    if len(found.strata) > 1:
        blocks.append(production_listing(found.strata))
    return Section(tr("Map of daily egg production"), blocks)
