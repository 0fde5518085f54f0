"""The report of the whole survey, made of the sections of its steps."""

from __future__ import annotations

import math

from ..base.estimate import Estimate
from ..base.text import percent, tr
from ..workflow.analysis import Analysis, Spawning
from ..workflow.products import numbers, totals_table
from . import gams, kriging
from .biomass import adults, total
from .document import Block, Listing, Plot, Report, Section
from .eggs import production, surface, wording
from .maps import stations_and_tiles
from .survey import CLARAMUNT, survey_facts, tiles_method


def survey_report(analysis: Analysis) -> Report:
    """Results first; then all maps, and then what lets a reader judge each of them."""
    kriged, smoothed, spawning = analysis.kriged, analysis.smoothed, analysis.spawning
    among = analysis.mapped_densities
    maps, checks = [_stations(analysis)], []
    methods, references = [tiles_method()], [CLARAMUNT]
    if kriged is not None:
        maps += [
            kriging.map_section(kriged, among),
            *[kriging.totals_section(kriged)] * bool(kriged.strata),
        ]
        checks += kriging.model_sections(kriged.model)
        methods += kriging.kriging_methods(kriged)
        references += kriging.REFERENCES
    if smoothed is not None:
        gam_map, *gam_checks = gams.gam_sections(smoothed, among)
        maps, checks = [*maps, gam_map], [*checks, *gam_checks]
        methods += gams.gam_methods(smoothed)
        references += gams.REFERENCES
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
    results = [*_spawning_results(spawning), _three_totals(analysis), _extent(analysis)]
    return Report(
        tr("Egg survey analysis"),
        results,
        [*maps, *checks],
        _short_methods(analysis),
        references,
        analysis.notes,
        full_methods=methods,
    )


def _short_methods(analysis: Analysis) -> list[str]:
    """A paragraph for the maps, and one for production and biomass."""
    maps = [tiles_method()]
    if analysis.kriged is not None:
        text = tr(
            "Densities were also mapped by ordinary kriging. The errors of the totals by tiles and "
            "by kriging start from the estimation variance (Rivoirard et al. 2000). Its scaling to "
            "the stations' errors, and the 95% intervals, are this plugin's own method."
        )
        maps.append(text)
    if analysis.smoothed is not None:
        text = tr(
            "The GAM relates the counts to position and to any covariates by thin-plate splines "
            "(Wood 2003), with the area sampled as an offset."
        )
        maps.append(text)
    if (spawning := analysis.spawning) is None:
        return [" ".join(maps)]
    text = tr(
        "Eggs were aged from their stage and from the temperature and time of the tow. P0 and Z "
        "describe how their density falls with age, and the daily production is P0 × the spawning "
        "area (Claramunt et al. 2007). Method: {method}.",
        method=wording.method_labels()[spawning.production.whole.method],
    )
    chain = [text, *wording.mortality_methods(spawning.production.options.mortality)]
    if spawning.surface is not None:
        chain.append(tr("The map of P0 comes from a GAM of position, covariates and age."))
    if spawning.biomass is not None:
        text = tr(
            "Spawning biomass is the daily production divided by R F S / W, the eggs that a gram "
            "of the stock spawns in a day (Santander et al. 1984). Hauls are the sampling units of "
            "the adults, and the CV comes from the delta method."
        )
        chain.append(text)
    return [" ".join(maps), " ".join(chain)]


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


def _three_totals(analysis: Analysis) -> Listing:
    table = totals_table(analysis)
    words = {"tiles": tr("Tiles"), "kriging": tr("Kriging"), "gam": tr("GAM")}
    shown = table.plus(
        method=[words[name] for name in table["estimator"]],
        cv_text=[percent(cv) if math.isfinite(cv) else None for cv in table.numbers("cv")],
    )
    headings = {
        "method": tr("Method"),
        "total": tr("Total eggs"),
        "low": tr("95% from"),
        "high": tr("95% to"),
        "cv_text": tr("CV"),
        "mean": tr("Mean (eggs/m²)"),
    }
    caption = tr(
        "The eggs in the water, of all ages. The methods share their stations, so they should "
        "agree more closely than their intervals suggest. The tiles assume the least."
    )
    return Listing(shown, headings, caption)


def _extent(analysis: Analysis) -> Block:
    spawning_km2 = numbers(analysis)["SPAWNING_AREA_KM2"]
    return {**survey_facts(analysis.tiled), tr("Spawning area (km²)"): spawning_km2}


def _stations(analysis: Analysis) -> Section:
    tiled = analysis.tiled
    figure = stations_and_tiles(
        tiled.survey, tiled.density, analysis.spawning_area, analysis.mapped_densities
    )
    caption = tr(
        "The thin line is the boundary that every total refers to, and the blue line is the "
        "spawning area. Tiles, kriging and GAM share one scale of colours."
    )
    return Section(tr("Stations and tiles"), [Plot(figure, caption)])
