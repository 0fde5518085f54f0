"""The report of the whole survey, made of the sections of its steps."""

from __future__ import annotations

import math

import numpy as np

from ..base.estimate import Estimate
from ..base.text import percent, tr
from ..estimators.kriging.fit import KrigingFit
from ..estimators.spatial_model.fit import ModelEstimator
from ..estimators.spatial_model.joint import FEWEST_POSITIVE
from ..estimators.tiles import TileEstimator
from ..workflow.analysis import Analysis, Spawning
from ..workflow.products import totals_table
from .biomass import adults, total
from .document.parts import Block, Listing, Plot, Report, Section
from .eggs import production, surface, wording
from .estimators import chapter
from .estimators.tiles import survey_facts
from .maps.survey_maps import stations_and_tiles
from .survey import coverage, design

_CROWDED = 0.7
"""Stations crowd on the eggs if the mean over the water is below this share of theirs."""


def survey_report(analysis: Analysis) -> Report:
    """Results first; then all maps, and then what lets a reader judge each of them."""
    among, spawning = analysis.mapped_densities, analysis.spawning
    chapters = [chapter(mapped.fit, mapped, among) for mapped in analysis.maps.values()]
    edge = coverage.coverage_section(analysis.survey.coverage)
    maps = [_stations(analysis), edge, *(section for x in chapters for section in x.maps)]
    checks = [*_design(analysis), *(section for x in chapters for section in x.checks)]
    methods = [*(method for x in chapters for method in x.methods), coverage.coverage_method()]
    references = [reference for x in chapters for reference in x.references]
    if spawning is not None:
        checks.append(production.production_section(spawning.production))
        methods += production.production_methods(spawning.production)
        if spawning.surface is not None:
            maps.append(surface.surface_section(spawning.surface))
            methods += surface.surface_methods(spawning.surface)
        if spawning.adults is not None and spawning.biomass is not None:
            checks.append(
                Section(tr("Adult parameters"), adults.parameter_blocks(spawning.biomass.adults))
            )
            checks += total.biomass_sections(spawning.biomass)
            methods += [*adults.adult_methods(spawning.adults), *total.biomass_methods()]
            references += total.REFERENCES
    extent = survey_facts(analysis.survey, analysis.spawning_area)
    reach = {tr("Edge of the eggs"): coverage.verdict(analysis.survey.coverage)}
    results = [
        *_spawning_results(spawning),
        _totals(analysis),
        *_to_quote(analysis),
        {**extent, **reach},
    ]
    return Report(
        tr("Egg survey analysis"),
        results,
        [*maps, *checks],
        [" ".join(x.summary for x in chapters), *_spawning_methods(spawning)],
        references,
        analysis.notes,
        full_methods=methods,
    )


def _spawning_methods(spawning: Spawning | None) -> list[str]:
    if spawning is None:
        return []
    chain = [
        production_summary(spawning.production.whole.method),
        *wording.mortality_methods(spawning.production.options.mortality),
    ]
    if spawning.surface is not None:
        chain.append(tr("The map of P0 comes from a GAM of position, covariates and age."))
    if spawning.biomass is not None:
        chain.append(biomass_summary())
    return [" ".join(chain)]


def production_summary(method: str) -> str:
    return tr(
        "Eggs were aged from their stage and from the temperature and time of the tow. P0 and Z "
        "describe how their density falls with age, and the daily production is P0 × the spawning "
        "area (Claramunt et al. 2007). Method: {method}.",
        method=wording.method_labels()[method],
    )


def biomass_summary() -> str:
    return tr(
        "Spawning biomass is the daily production divided by R F S / W, the eggs that a gram "
        "of the stock spawns in a day (Santander et al. 1984). Hauls are the sampling units of "
        "the adults, and the CV comes from the delta method."
    )


def _spawning_results(spawning: Spawning | None) -> list[Block]:
    if spawning is None:
        return []
    whole = spawning.production.whole
    facts: dict[str, Estimate | float] = {}
    if spawning.biomass is not None:
        facts[tr("Spawning biomass (t)")] = spawning.biomass.total.tonnes
        facts[tr("Daily specific fecundity (eggs/g/day)")] = spawning.biomass.total.dsf
    facts[tr("Daily egg production (eggs/day)")] = whole.total
    if spawning.surface is not None:
        facts[tr("Daily egg production by GAM (eggs/day)")] = spawning.surface.whole.total
    facts[tr("P0 in the spawning area (eggs/m²/day)")] = whole.p0
    facts[tr("Mortality Z (per day)")] = whole.z
    return [facts]


def _totals(analysis: Analysis) -> Listing:
    table, measure = totals_table(analysis), analysis.survey.measure
    shown = table.plus(
        method=[mapped.fit.estimator.titles().alone for mapped in analysis.maps.values()],
        cv_text=[percent(cv) if math.isfinite(cv) else None for cv in table.numbers("cv")],
    )
    headings = {
        "method": tr("Method"),
        "total": measure.total,
        "low": tr("95% from"),
        "high": tr("95% to"),
        "cv_text": tr("CV"),
        "mean": measure.with_units(tr("Mean")),
    }
    what = tr("The eggs in the water, of all ages.")
    what = tr("The eggs spawned in a day.") if measure.is_daily else what
    caption = tr(
        "The methods share their stations, so they should agree more closely than their "
        "intervals suggest. The tiles assume the least."
    )
    return Listing(shown, headings, f"{what} {caption}")


def _to_quote(analysis: Analysis) -> list[str]:
    """The reasons are those that `benchmarks/spatial_model.py` measures."""
    model, survey = analysis.maps.get(ModelEstimator.name), analysis.survey
    if len(analysis.maps) < 2 or TileEstimator.name not in analysis.maps or not survey.eggs.any():
        return []
    if model is None or any(note.code == "tweedie_chosen" for note in model.notes):
        text = tr("Quote the total by tiles, which assumes the least.")
    elif np.count_nonzero(survey.eggs) < FEWEST_POSITIVE:
        text = tr("Quote the total by tiles, since too few tows have eggs to support a model.")
    elif survey.tiles.mean(survey.density) < _CROWDED * survey.density.mean():
        text = tr(
            "Quote the total by tiles, since the stations crowd where the eggs are, and that "
            "pulls a model's total up."
        )
    elif any(note.code == "far_from_tiles" for note in model.notes):
        text = tr(
            "Quote the total by tiles, which assumes the least, since the spatial model is too far "
            "from it to be trusted unchecked."
        )
    else:
        text = tr(
            "Quote the total by the spatial model, since it is as accurate as the tiles on even "
            "eggs, and steadier where a few tows hold most of them."
        )
    return [text]


def _stations(analysis: Analysis) -> Section:
    survey, among = analysis.survey, analysis.mapped_densities
    figure = stations_and_tiles(survey, survey.density, analysis.spawning_area, among)
    caption = tr(
        "The thin line is the boundary that every total refers to, and the blue line is the "
        "spawning area. The estimators' maps share one scale of colours."
    )
    return Section(tr("Stations and tiles"), [Plot(figure, caption), design.histogram(survey)])


def _design(analysis: Analysis) -> list[Section]:
    outline = analysis.survey.coverage.outline
    return [
        design.spacing_section(outline, mapped.fit.model.variogram, mapped.notes)
        for mapped in analysis.maps.values()
        if isinstance(mapped.fit, KrigingFit) and outline is not None
    ]
