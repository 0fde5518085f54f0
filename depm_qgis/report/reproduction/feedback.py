"""The report on population feedback."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Floats
from ...base.text import number, percent, tr
from ...reproduction.feedback.analysis import Feedback
from ...reproduction.feedback.models import Model, Term
from ..document.figures import BLUE, GREY, VERMILION, new_figure, number_tick
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from . import parts

_MODELS_SHOWN = 15
_PATHS_SHOWN = 12
_REFERENCES = (
    "Pedraza, M. J. (2006). Dinámica poblacional de sardina común y anchoveta en Chile "
    "centro-sur: estructura de retroalimentación, interacción biológica y estocasticidad "
    "ambiental. MSc thesis, Universidad de Concepción.",
    "Berryman, A. & Turchin, P. (2001). Identifying the density-dependent structure underlying "
    "ecological time series. Oikos 92: 265–270.",
)


def form_names() -> dict[str, str]:
    return {"ricker": "Ricker", "gompertz": "Gompertz", "gam": "GAM"}


def feedback_report(feedback: Feedback) -> Report:
    fit = feedback.best.fit
    results: Facts = {
        tr("Best model"): _describe(feedback.best),
        "R²": number(fit.r2, 2),
        tr("Leave-one-out skill"): number(fit.skill, 2),
        tr("Growth rates fitted"): len(fit.residuals),
        **_equilibrium(feedback),
    }
    return Report(
        tr("Population feedback"),
        [results, _series_plot(feedback)],
        [lags_section(feedback), models_section(feedback), paths_section(feedback)],
        _methods(),
        _REFERENCES,
        feedback.notes,
    )


def lags_section(feedback: Feedback) -> Section:
    correlation = feedback.correlation
    figure, (bars, points) = new_figure(1, 2, height=3.0)
    lags = np.arange(1, len(correlation.values) + 1)
    bars.bar(lags, 2 * correlation.band, 1, -correlation.band, color="0.9")
    bars.bar(lags, correlation.values, 0.45, color=BLUE)
    bars.set(xlabel=tr("Lag (years)"), ylabel=tr("Partial rate correlation"), ylim=(-1, 1))
    bars.set_xticks(lags)
    points.plot(feedback.series.abundance[:-1], feedback.series.growth[1:], "o", markersize=4)
    points.set(xlabel=tr("Abundance the year before"), ylabel=tr("Growth rate"))
    points.locator_params(axis="x", nbins=4)
    points.xaxis.set_major_formatter(number_tick)
    for axes in (bars, points):
        axes.axhline(0, color="black", linewidth=0.6)
    caption = tr(
        "Left: the correlation at each lag, and in grey what chance alone may give. Right: growth "
        "against the abundance from which it started."
    )
    verdict = tr("No lag lies outside the band.")
    if correlation.order:
        verdict = tr("The last lag outside the band is {lag}.", lag=correlation.order)
    return Section(tr("Lags"), [verdict, Plot(figure, caption)])


def models_section(feedback: Feedback) -> Section:
    models = feedback.ranking.models[:_MODELS_SHOWN]
    ranked = feedback.ranking.table().take(np.arange(len(models)))
    ranked = ranked.plus(
        model=[_describe(model) for model in models],
        **{x: np.round(ranked.numbers(x), 2) for x in ("delta_aicc", "weight", "r2", "skill")},
    )
    headings = {
        "rank": tr("Rank"),
        "model": tr("Model"),
        "aicc": "AICc",
        "delta_aicc": "ΔAICc",
        "weight": tr("Akaike weight"),
        "r2": "R²",
        "skill": tr("Skill"),
    }
    caption = tr(
        "The best {shown} of {total} models", shown=len(models), total=len(feedback.ranking.models)
    )
    residual_caption = tr(
        "Observed minus fitted abundance against each covariate, for the best model without one"
    )
    blocks: list[Block] = [
        Listing(ranked, headings, caption),
        _coefficients(feedback),
        _fit_plot(feedback),
        *parts.trend_listing(feedback.environment, residual_caption),
    ]
    return Section(tr("Models"), blocks)


def paths_section(feedback: Feedback) -> Section:
    headings = {
        "year": tr("Year"),
        "median": tr("Median"),
        "low": "2.5%",
        "high": "97.5%",
        "no_noise": tr("Without noise"),
    }
    listing = Listing(feedback.paths.summary(), headings, _describe(feedback.paths.model))
    return Section(tr("Simulated paths"), [listing])


def _term_name(term: Term) -> str:
    names = {"abundance": tr("own abundance"), "other": tr("second species")}
    return tr("{name} at lag {lag}", name=names.get(term.source, term.covariate), lag=term.lag)


def _describe(model: Model) -> str:
    terms = " + ".join(map(_term_name, model.terms))
    if model.form:
        return f"{form_names()[model.form]}: {terms}"
    return terms or tr("Constant growth, without feedback")


def _equilibrium(feedback: Feedback) -> Facts:
    if (equilibrium := feedback.equilibrium) is None:
        return {}
    period = equilibrium.period_years
    return {
        tr("Equilibrium abundance"): equilibrium.abundance,
        tr("Stable"): equilibrium.is_stable,
        tr("Chance that it is stable, given the errors"): percent(equilibrium.stable_share, 0),
        tr("Yearly multiplier of a disturbance, |λ|"): number(equilibrium.modulus, 3),
        **({} if math.isnan(period) else {tr("Period of the cycles (years)"): number(period, 3)}),
    }


def _coefficients(feedback: Feedback) -> Listing:
    def name(term: Term | None, knot: int) -> str:
        if term is None:
            return tr("Intercept")
        return (
            tr("{term}, knot {knot}", term=_term_name(term), knot=knot)
            if knot
            else _term_name(term)
        )

    names = [name(*x) for x in feedback.best.coefficient_terms()]
    table = feedback.coefficients().plus(name=names)
    headings = {
        "name": tr("Term"),
        "estimate": tr("Estimate"),
        "se": tr("SE"),
        "low": "2.5%",
        "high": "97.5%",
    }
    return Listing(table, headings, tr("Coefficients of the best model"))


def _series_plot(feedback: Feedback) -> Plot:
    figure, (axes,) = new_figure()
    series, paths, summary = feedback.series, feedback.paths, feedback.paths.summary()
    years = np.append(series.years[series.last], paths.years)

    def onward(values: Floats) -> Floats:
        return np.append(series.abundance[series.last], values)

    low, high = onward(summary["low"]), onward(summary["high"])
    axes.fill_between(years, low, high, color=BLUE, alpha=0.15, linewidth=0)
    for path in paths.simulated[:_PATHS_SHOWN]:
        axes.plot(years, onward(path), color=BLUE, linewidth=0.4, alpha=0.5)
    axes.plot(years, onward(summary["median"]), color=BLUE, linewidth=2)
    axes.plot(series.years, series.abundance, "o-", color="black", markersize=3, linewidth=1)
    if feedback.equilibrium:
        axes.axhline(feedback.equilibrium.abundance.value, color=VERMILION, linewidth=1)
    # A band that runs away must not flatten the series.
    largest = np.nanmax(series.abundance)
    axes.set(ylabel=tr("Abundance"), ylim=(0, 1.05 * np.clip(high.max(), largest, 4 * largest)))
    axes.yaxis.set_major_formatter(number_tick)
    parts.label_years(axes.xaxis)
    caption = tr(
        "The series (black), and simulated paths (blue) with their median and 95% band. A red "
        "line marks the equilibrium, if there is one."
    )
    return Plot(figure, caption)


def _fit_plot(feedback: Feedback) -> Plot:
    figure, (growth, residuals) = new_figure(1, 2, height=3.0)
    table = feedback.fitted()
    growth.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    growth.plot(table["fitted_growth"], table["growth"], "o", markersize=4)
    growth.set(xlabel=tr("Fitted growth rate"), ylabel=tr("Observed growth rate"))
    residuals.axhline(0, color=GREY, linewidth=0.8)
    residuals.plot(table["year"], table["residual"], "o", markersize=4)
    residuals.set_ylabel(tr("Residual"))
    parts.label_years(residuals.xaxis, most=5)
    return Plot(figure, tr("The fit of the best model. Residuals should show no pattern."))


def _methods() -> list[str]:
    return [
        tr(
            "The growth rate R = ln X(t) − ln X(t − 1) is regressed on lagged abundances (Pedraza "
            "2006), as they are (Ricker) or through smooths (GAM). This plugin takes natural cubic "
            "splines for the smooths, and adds logarithms (Gompertz), covariates as straight "
            "lines, and the measure of skill. All models are fitted to the same years and ranked "
            "by AICc, in which gaps of up to 1 are ties. Skill is the R² of predicting each year "
            "from a fit to the others."
        ),
        tr(
            "The partial rate correlation at a lag is that of R with ln X at that lag, given the "
            "shorter lags (Berryman & Turchin 2001). In a short or noisy series, lag 1 tends to "
            "be negative even without feedback."
        ),
        tr(
            "The equilibrium is the abundance at which growth is zero, and it is stable if "
            "|λ| < 1. Each simulated path has its own coefficients, drawn by their errors, and "
            "its own yearly noise. Intervals and skill take the model as given, and leave out the "
            "doubt in choosing it. Paths assume that fishing goes on as in the fitted years."
        ),
    ]
