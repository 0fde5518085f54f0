"""Reports on kriged maps and totals, and on the cross-validation behind them."""

from __future__ import annotations

import math

from matplotlib.figure import Figure

from ...base.arrays import Floats
from ...base.text import listing, number, percent, tr
from ...estimators.interface import Map
from ...estimators.kriging.fit import KrigingFit, flooring, weighting_table
from ...estimators.kriging.model import KrigingModel
from ...estimators.kriging.presence import PresenceFit
from ...stats.geostat.model import model_labels
from ...stats.geostat.neighbourhood import Neighbourhood
from ...stats.geostat.validation import Validation
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT, RIVOIRARD
from ..maps.survey_maps import surface_map
from .chapter import Chapter, chapter, map_blocks
from .variograms import CRESSIE, estimator_labels, variogram_facts, variogram_plot

JOURNEL = (
    "Journel, A. G. (1983). Nonparametric estimation of spatial distributions. Mathematical "
    "Geology 15: 445–468."
)


def kriging_report(mapped: Map[KrigingFit]) -> Report:
    survey, own = mapped.fit.survey, kriging_chapter(mapped.fit, mapped, None)
    results: Facts = {
        survey.measure.total: mapped.total,
        survey.measure.with_units(tr("Kriged mean")): mapped.mean,
        tr("Survey area (km²)"): survey.area_km2,
        tr("Stations used"): len(survey.stations),
    }
    sections = [own.maps[0], _totals_section(mapped), *own.checks]
    return Report(tr("Kriging"), [results], sections, own.methods, own.references)


@chapter.register(KrigingFit)
def kriging_chapter(fit: KrigingFit, mapped: Map, among: Floats | None) -> Chapter:
    caption = tr(
        "The kriging error follows the layout of the stations, and not their values: true errors "
        "are larger than this in rich water, and smaller in empty water."
    )
    cells, eggs = flooring(mapped)
    facts = {
        tr("Cell size (km)"): mapped.grid.cell_km,
        tr("Cells floored at zero"): cells,
        tr("Eggs that flooring would add"): eggs,
    }
    maps = [Section(tr("Kriged map"), [*map_blocks(mapped, caption, among), facts])]
    maps += [_totals_section(mapped)] if mapped.strata else []
    summary = tr("Densities were also mapped by ordinary kriging, whose error is found likewise.")
    references = (CLARAMUNT, CRESSIE, RIVOIRARD)
    return Chapter(maps, model_sections(fit.model), summary, _methods(mapped), references)


def _totals_section(mapped: Map[KrigingFit]) -> Section:
    table, measure = weighting_table(mapped), mapped.fit.survey.measure
    words = {"kriging": tr("Kriging"), "tiles": tr("Tiles"), "mean": tr("Equal")}
    shown = table.plus(
        zone=[tr("Whole survey") if name == "total" else name for name in table["stratum"]],
        weights=[words[name] for name in table["estimator"]],
        cv_text=[percent(cv) for cv in table.numbers("cv")],
        stationary_text=[percent(cv) for cv in table.numbers("stationary_cv")],
    )
    strata = {"zone": tr("Stratum"), "area_km2": tr("Area (km²)")} if mapped.strata else {}
    headings = {
        **strata,
        "weights": tr("Weights"),
        "mean": measure.with_units(tr("Mean")),
        "total": measure.total,
        "low": tr("95% from"),
        "high": tr("95% to"),
        "cv_text": tr("CV"),
        "stationary_text": tr("Textbook CV"),
    }
    caption = tr(
        "Equal weights give the plain mean of the stations, which suits only an even survey. The "
        "textbook CV takes the eggs to vary equally everywhere."
    )
    return Section(tr("Totals by three weightings"), [Listing(shown, headings, caption)])


def model_sections(model: KrigingModel) -> list[Section]:
    """The variogram and its cross-validation. Values that never vary have neither."""
    choice = model.choice
    if model.sample.is_constant:
        return []
    blocks: list[Block] = [{**variogram_facts(model.variogram), **_origin_facts(model)}]
    if len(choice.lags()):
        plot = variogram_plot(choice.lags(), choice.lags(4), choice.best.variogram)
        rescaled = "" if choice.rescaled_by is None else tr("It is shown before its rescaling.")
        blocks.append(Plot(plot.figure, f"{plot.caption} {rescaled}"))
    caption = tr(
        "Each position is estimated from the others. Points should follow the diagonal on the "
        "left, and the fitted line on the right should be level."
    )
    checks: list[Block] = [
        validation_facts(choice.validation),
        Plot(validation_figure(choice.validation), caption),
    ]
    if len(choice.candidates) > 1:
        checks.append(_ranking(model))
    return [Section(tr("Variogram"), blocks), Section(tr("Cross-validation"), checks)]


def validation_facts(validation: Validation) -> Facts:
    return {
        tr("Mean squared error"): validation.mse,
        tr("Mean error (observed − estimated)"): float(validation.residual.mean()),
        tr("Correlation of estimates with observations"): validation.correlation,
        tr("Conditional bias (slope of errors on estimates)"): validation.conditional_bias,
        tr("Variance of standardised errors"): validation.variance_ratio,
    }


def validation_figure(validation: Validation) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=3.3)
    estimate, dots = validation.estimate, {"s": 9, "color": BLUE, "alpha": 0.5, "linewidths": 0}
    left.scatter(estimate, validation.observed, **dots)
    left.axline((estimate.mean(),) * 2, slope=1, color=GREY, linewidth=0.8)
    left.set(xlabel=tr("Estimated"), ylabel=tr("Observed"))
    right.scatter(estimate, validation.residual, **dots)
    right.axhline(0, color=GREY, linewidth=0.8)
    if math.isfinite(validation.conditional_bias):
        centre = (estimate.mean(), validation.residual.mean())
        right.axline(centre, slope=validation.conditional_bias, color=VERMILION)
    right.set(xlabel=tr("Estimated"), ylabel=tr("Observed − estimated"))
    return figure


def comparison_report(model: KrigingModel) -> Report:
    results = {
        **variogram_facts(model.variogram),
        tr("Mean squared error"): model.choice.validation.mse,
    }
    title, sections = tr("Kriging models compared"), model_sections(model)[::-1]
    return Report(title, [results], sections, model_methods(model), [CLARAMUNT, CRESSIE])


def presence_report(mapped: Map[PresenceFit], threshold: float) -> Report:
    presence = mapped.fit
    results = {
        tr("Expected area with eggs (km²)"): mapped.total.value,
        tr("Survey area (km²)"): presence.survey.area_km2,
        tr("Brier score in cross-validation (0 is perfect)"): presence.brier_score,
        tr("Brier score of one probability everywhere"): presence.brier_score_without_map,
    }
    figure = surface_map(mapped.estimate, tr("Probability"), presence.survey, "probability")
    caption = tr(
        "The probability that a tow would find more than {threshold} {units}.",
        units=presence.survey.measure.units,
        threshold=number(threshold),
    )
    method = tr(
        "Stations above the threshold count as 1 and the others as 0. Kriging these gives a "
        "probability (Journel 1983), which is kept within 0 to 1. The expected area is its sum "
        "over the cells."
    )
    sections = [Section(tr("Map"), [Plot(figure, caption)]), *model_sections(presence.model)]
    methods, references = [method, *model_methods(presence.model)], [CLARAMUNT, CRESSIE, JOURNEL]
    return Report(tr("Probability of eggs"), [results], sections, methods, references)


def _methods(mapped: Map[KrigingFit]) -> list[str]:
    methods = model_methods(mapped.fit.model)
    if mapped.strata:
        text = tr(
            "Each stratum is the tiles of its stations, and was kriged from them alone. The "
            "variogram and its cross-validation are those of the whole survey."
        )
        methods.append(text)
    text = tr(
        "The mean is that of the kriged cells before any flooring, and the total is the mean × the "
        "area. Their variance is the estimation variance over the whole area (Rivoirard et al. "
        "2000), for kriging, tile and equal weights alike."
    )
    if mapped.fit.model.choice.rescaled_by is not None:
        text += " " + tr(
            "The scaling and the interval are this plugin's own method. Since eggs vary most where "
            "they are most abundant, that variance was scaled by the squared cross-validation "
            "errors of the stations that weigh most. The interval allows for the few degrees of "
            "freedom and the skewness of those errors."
        )
    return [*methods, text]


def model_methods(model: KrigingModel) -> list[str]:
    choice, sentences = model.choice, []
    if model.drift_names:
        sentences.append(
            tr(
                "Values were kriged with an external drift, linear in: {names}. The variogram "
                "describes the residuals of that regression.",
                names=listing(model.drift_names),
            )
        )
    else:
        sentences.append(tr("Values were interpolated by ordinary kriging."))
    if choice.best.estimator:
        sentences.append(tr("Variograms were fitted by weighted least squares (Cressie 1985)."))
    if len(choice.candidates) > 1:
        sentences.append(
            tr(
                "The candidate with the least mean squared error in leave-one-out cross-validation "
                "was taken, among those with little conditional bias and a good correlation "
                "(Claramunt et al. 2007). By this plugin's own rules, each error counts for its "
                "station's tile, and a candidate is set back if its sill needs much rescaling, or "
                "if its map goes well below zero or has a mean far from that of the tiles."
            )
        )
    if choice.rescaled_by is not None:
        sentences.append(tr("Its sill was scaled to give standardised errors a variance of 1."))
    return [" ".join(sentences)]


def _origin_facts(model: KrigingModel) -> Facts:
    choice = model.choice
    facts: dict[str, str | float] = {tr("Stations used"): _search(choice.kriging.neighbourhood)}
    if choice.best.estimator:
        facts[tr("Estimator")] = estimator_labels()[choice.best.estimator]
    if choice.rescaled_by is not None:
        facts[tr("Fitted sill multiplied by")] = choice.rescaled_by
    if model.drift_names:
        facts[tr("External drift")] = listing(model.drift_names)
    return facts


def _search(search: Neighbourhood) -> str:
    count, radius = search.max_points, number(search.radius_km, 3)
    parts = [tr("nearest {count}", count=count) if count else tr("all")]
    parts += [tr("within {radius} km", radius=radius)] * math.isfinite(search.radius_km)
    parts += [tr("{count} sectors", count=search.sectors)] * (search.sectors > 1)
    return ", ".join(parts)


def _ranking(model: KrigingModel) -> Listing:
    choice = model.choice
    estimators = {"classical": tr("Classical"), "robust": tr("Robust"), "relative": tr("Relative")}
    flaws = {
        "conditional_bias": tr("biased"),
        "low_correlation": tr("low correlation"),
        "range_unresolved": tr("range below the spacing"),
        "sill_rescaled": tr("sill far off"),
        "below_zero": tr("map below zero"),
        "unbalanced": tr("mean far from the tiles'"),
        "anisotropy_unproven": tr("no clear gain"),
    }
    table = choice.table().plus(
        estimated=[estimators.get(c.estimator or "") for c in choice.candidates],
        label=[model_labels()[c.variogram.model] for c in choice.candidates],
        search=[_search(c.neighbourhood) for c in choice.candidates],
        slope=[round(c.validation.conditional_bias, 2) for c in choice.candidates],
        r=[round(c.validation.correlation, 2) for c in choice.candidates],
        why=[flaws.get(c.flaw) for c in choice.candidates],
    )
    headings = {
        "rank": tr("Rank"),
        "estimated": tr("Estimator"),
        "label": tr("Model"),
        "anisotropy": tr("Short / long range"),
        "search": tr("Stations"),
        "area_mse": tr("Mean squared error, by area"),
        "slope": tr("Conditional bias"),
        "r": tr("Correlation"),
        "why": tr("Set back for"),
    }
    return Listing(table, headings, tr("The candidates, the best first."))
