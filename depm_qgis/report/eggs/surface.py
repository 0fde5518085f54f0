"""The report on the production surface."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...base.text import percent, tr
from ...eggs.surface.mapping import ProductionSurface
from ...estimators.covariates.predictors import flag_labels
from ...estimators.covariates.sources import Covariate
from ...stats.gam.model import Gam
from ...stats.gam.summary import Effect, partial_effects, summarise_terms
from ...stats.gam.terms import Smooth
from ...survey.grid import Surface
from ...survey.survey import Survey
from ..document.parts import Block, Facts, Plot, Report, Section
from ..estimators.gam import REFERENCES, terms_section
from ..maps.survey_maps import Panel, surface_map, surface_maps
from . import wording
from .production import production_listing


def surface_report(surface: ProductionSurface) -> Report:
    return Report(
        tr("Map of daily egg production"),
        [surface_facts(surface)],
        [
            surface_section(surface),
            *covariate_sections(surface.covariates, surface.tows.survey),
            *term_sections(surface),
        ],
        surface_methods(surface),
        REFERENCES,
    )


def surface_facts(surface: ProductionSurface) -> Facts:
    whole = surface.whole
    return {
        tr("Daily egg production by GAM (eggs/day)"): whole.total,
        tr("Daily egg production by tiles (eggs/day)"): surface.tile_total,
        tr("Mortality Z by GAM (per day)"): whole.z,
        tr("Survey area (km²)"): whole.area_km2,
    }


def surface_section(surface: ProductionSurface) -> Section:
    """The maps of P0 and its error; and of Z and of extrapolation, where they show anything."""
    survey, extrapolation = surface.tows.survey, surface.extrapolation
    figure = surface_maps(
        [
            (surface.estimate, tr("P0 (eggs/m²/day)"), "density"),
            (surface.error, tr("Standard error"), "error"),
        ],
        survey,
    )
    caption = tr("Eggs spawned each day in each cell, and the standard error. Dots are stations.")
    blocks: list[Block] = [Plot(figure, caption)]
    if surface.options.z_covariate is not None and surface.whole.total.value > 0:
        figure = surface_map(surface.mortality, tr("Mortality Z (per day)"), survey, "continuous")
        caption = tr("Egg mortality as it varies with “{name}”.", name=surface.options.z_covariate)
        blocks.append(Plot(figure, caption))
    if extrapolation.area_share > 0:
        figure = surface_map(surface.flags, tr("Extrapolation"), survey, "flags", flag_labels())
        caption = tr(
            "Where the GAM goes beyond what was sampled: {area} of the area, with {share} of the "
            "total.",
            area=percent(extrapolation.area_share),
            share=percent(extrapolation.total_share),
        )
        blocks.append(Plot(figure, caption))
    if len(surface.strata) > 1:
        blocks.append(production_listing([stratum.production for stratum in surface.strata]))
    return Section(tr("Map of daily egg production"), blocks)


def covariate_sections(covariates: Mapping[Covariate, Surface], survey: Survey) -> list[Section]:
    if not covariates:
        return []
    panels: list[Panel] = [(x, c.name, "continuous") for c, x in covariates.items()]
    caption = tr("The covariates as the GAM saw them, in their own units. Dots are stations.")
    return [Section(tr("Covariates"), [Plot(surface_maps(panels, survey), caption)])]


def surface_methods(surface: ProductionSurface) -> list[str]:
    options = surface.options
    model = tr(
        "Daily cohorts were fitted by a GAM of position, the covariates and age, with the area "
        "sampled as an offset (Claramunt et al. 2007). All stations count, with and without eggs. "
        "P0 is the prediction at age 0. By this plugin's own method, it is scaled so that the "
        "surface holds as many eggs as the tows caught. The total is its sum over the survey area."
    )
    errors = tr(
        "By this plugin's own method, the error of the total comes from the differences between "
        "neighbouring tows."
    )
    return [
        wording.ageing_method(options.ageing),
        model,
        *wording.mortality_methods(options.mortality),
        wording.bootstrap_method(options.bootstrap.replicates) if options.bootstrap else errors,
    ]


def term_sections(surface: ProductionSurface) -> list[Section]:
    sections = []
    for stratum in surface.strata:
        if stratum.fitted is not None:
            gam, name = stratum.fitted.gam, stratum.production.stratum
            section = terms_section(gam, summarise_terms(gam), _covariate_effects(gam))
            title = tr("GAM terms in stratum “{name}”", name=name) if name else section.title
            sections.append(replace(section, title=title))
    return sections


def _covariate_effects(gam: Gam) -> list[Effect]:
    """Those on P0. The terms in age are mortality, which has its own map."""
    terms = [b.term for b in gam.layout.bases if b.size and len(b.term.names) == 1]
    pairs = zip(terms, partial_effects(gam), strict=True)
    return [effect for term, effect in pairs if isinstance(term, Smooth) and term.by is None]
