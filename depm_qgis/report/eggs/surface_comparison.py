"""The report on candidate GAMs of egg production."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from matplotlib.figure import Figure

from ...base.text import percent, tr
from ...eggs.surface.comparison import ProductionComparison
from ..document.parts import Listing, Plot, Report, Section
from ..estimators.gam import comparison_report
from ..maps.survey_maps import Panel, surface_maps
from .surface import covariate_sections, surface_facts, surface_methods, term_sections

_MAPS_AT_ONCE = 4


def surface_comparison_report(comparison: ProductionComparison) -> Report:
    ranking, chosen = comparison_report(comparison), comparison.surfaces[comparison.chosen]
    held_out = tr(
        "A tow's cohorts were held out together, and all models were scored on the cohorts as "
        "aged for position alone. The totals do not include the uncertainty of the choice."
    )
    return replace(
        ranking,
        title=tr("Comparison of GAMs of egg production"),
        results=[*ranking.results, surface_facts(chosen)],
        sections=[
            *ranking.sections,
            Section(tr("Egg production by each model"), [_totals(comparison), *_maps(comparison)]),
            *covariate_sections(comparison.covariates, chosen.tows.survey),
            *_terms(comparison),
        ],
        methods=[*surface_methods(chosen), *ranking.methods, held_out],
    )


def model_title(comparison: ProductionComparison, model: str) -> str:
    title = tr("position") + model.removeprefix("position")
    return tr("{model} (chosen)", model=title) if model == comparison.chosen else title


def p0_maps(comparison: ProductionComparison, models: Iterable[str]) -> Figure:
    """Those of these models side by side, in the colours that all models share."""
    panels: list[Panel] = [
        (comparison.surfaces[model].estimate, model_title(comparison, model), "density")
        for model in models
    ]
    survey = comparison.surfaces[comparison.chosen].tows.survey
    return surface_maps(panels, survey, among=comparison.mapped_p0)


def _terms(comparison: ProductionComparison) -> list[Section]:
    """Of the chosen model, and of the fullest, which shows P0 against every covariate."""
    *_, fullest = comparison.surfaces
    return [
        replace(section, title=f"{section.title}: {model_title(comparison, model)}")
        for model in dict.fromkeys([comparison.chosen, fullest])
        for section in term_sections(comparison.surfaces[model])
    ]


def _totals(comparison: ProductionComparison) -> Listing:
    table = comparison.table
    shown = table.plus(
        name=[model_title(comparison, model) for model in table["model"]],
        spread=[percent(cv) for cv in table["cv"]],
        beyond=[percent(share) for share in table["extrapolated_share"]],
    )
    headings = {
        "name": tr("Model"),
        "z": tr("Mortality Z (per day)"),
        "z_se": tr("SE of Z"),
        "total": tr("Daily egg production (eggs/day)"),
        "spread": tr("CV"),
        "beyond": tr("Share of the total from extrapolated cells"),
    }
    caption = tr("Candidate models, best first.")
    if comparison.options.restrain:
        caption += " " + tr(
            "Every map is scaled to the eggs that were caught, so like totals do not show that "
            "the models are equally good."
        )
    return Listing(shown, headings, caption)


def _maps(comparison: ProductionComparison) -> list[Plot]:
    models = list(comparison.surfaces)
    caption = tr("P0 (eggs/m²/day) by each model, on one colour scale. Dots are stations.")
    return [
        Plot(p0_maps(comparison, models[i : i + _MAPS_AT_ONCE]), caption)
        for i in range(0, len(models), _MAPS_AT_ONCE)
    ]
