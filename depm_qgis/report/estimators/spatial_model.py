"""The report on the spatial model."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from ...base.arrays import Floats
from ...base.table import Table
from ...base.text import number, percent, tr
from ...estimators.comparison import FOLDS
from ...estimators.interface import Map
from ...estimators.spatial_model.fit import ModelFit
from ...estimators.spatial_model.interval import HIGH_POWERS, LOW_POWER
from ...estimators.spatial_model.joint import Joint
from ...survey.grid import Surface
from ...survey.measure import Measure
from ..document.figures import BLUE, GREY, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..maps.survey_maps import surface_map
from .chapter import Chapter, chapter, map_blocks
from .gam import family_labels
from .gam_figures import effects_figure

REFERENCES = (
    "Bakka, H., J. Vanhatalo, J. B. Illian, D. Simpson and H. Rue (2019). Non-stationary Gaussian "
    "models with physical barriers. Spatial Statistics 29: 268-288.",
    "Fuglstad, G.-A., D. Simpson, F. Lindgren and H. Rue (2019). Constructing priors that penalize "
    "the complexity of Gaussian random fields. Journal of the American Statistical Association "
    "114: 445-452.",
    "Lindgren, F., H. Rue and J. Lindström (2011). An explicit link between Gaussian fields and "
    "Gaussian Markov random fields: the stochastic partial differential equation approach. Journal "
    "of the Royal Statistical Society B 73: 423-498.",
)


def model_report(
    mapped: Map[ModelFit], chance: Surface, above: float | None, comparison: Table
) -> Report:
    """`chance` is that of a density `above` some value, or else of eggs."""
    fit, own = mapped.fit, model_chapter(mapped.fit, mapped, None)
    measure = fit.survey.measure
    facts: Facts = {
        measure.total_by(fit.estimator.titles().after_by): mapped.total,
        measure.total_by(tr("tiles")): fit.tile_total,
        **{tr("Stratum “{name}”", name=x.zone.name): x.estimate for x in mapped.strata},
        measure.with_units(tr("Mean")): mapped.mean,
        tr("Survey area (km²)"): fit.survey.area_km2,
        tr("Stations used"): len(fit.survey.stations),
    }
    figure = surface_map(chance, chance_title(measure, above), fit.survey, "probability")
    if above:
        caption = tr("How sure the model is that the mean density there is so high.")
    else:
        caption = tr("The chance that a tow of median effort would catch any eggs.")
    sections = [*own.maps, Section(tr("Probability"), [Plot(figure, caption)]), *own.checks]
    sections += [_comparison(comparison, measure.units)] if len(comparison) else []
    return Report(tr("Spatial model of the eggs"), [facts], sections, own.methods, REFERENCES)


def chance_title(measure: Measure, above: float | None) -> str:
    if not above:
        return tr("Probability of eggs")
    units = measure.units
    return tr("Probability of more than {density} {units}", density=number(above), units=units)


@chapter.register(ModelFit)
def model_chapter(fit: ModelFit, mapped: Map, among: Floats | None) -> Chapter:
    caption = tr(
        "The expected value in each cell, and its standard error. Single tows scatter around it "
        "more widely. Dots are stations."
    )
    maps = [Section(tr("Map by the spatial model"), map_blocks(mapped, caption, among))]
    summary = tr(
        "The spatial model takes the counts to scatter around a random field that land interrupts "
        "(Lindgren et al. 2011; Bakka et al. 2019)."
    )
    if fit.joint is None:
        return Chapter(maps, (), summary, [summary], REFERENCES)
    return Chapter(maps, model_checks(fit.joint), summary, model_methods(fit.joint), REFERENCES)


def model_checks(joint: Joint) -> list[Section]:
    blocks: list[Block] = [_parameters(joint)]
    if effects := list(joint.effects.fitted(joint.posterior.laplace, joint.predictors.data)):
        caption = tr(
            "Each covariate's effect with its 95% band, once the field and the others are allowed "
            "for. Near the mean density a rise of 0.7 is about a doubling. Ticks mark the sampled "
            "values."
        )
        blocks.append(Plot(effects_figure(effects, tr("Effect")), caption))
    caption = tr(
        "Each tow against what the other tows predict for it. If the model fits, the residuals "
        "follow the line on the left, and scatter evenly around zero on the right."
    )
    empty = {
        tr("Tows without eggs"): int(np.sum(joint.model.y == 0)),
        tr("Those that the model expects"): round(joint.residuals.empty.sum()),
    }
    return [
        Section(tr("Parameters of the spatial model"), blocks),
        Section(tr("Residuals of the spatial model"), [Plot(_residuals(joint), caption), empty]),
    ]


def model_methods(joint: Joint) -> list[str]:
    model = tr(
        "The mean of a tow is its effort times a soft power of a level, a P-spline of each "
        "covariate and a Matérn field (Lindgren et al. 2011). The power is estimated; this link is "
        "the plugin's own. The field's range and SD have the priors of Fuglstad et al. (2019), and "
        "the fit is by Laplace's approximation."
    )
    barrier = tr("Correlation goes round land, and not across it (Bakka et al. 2019).")
    total = tr(
        "Each cell has its posterior mean, and the total is the cells' mean times the area. Its "
        "limits are the 2.5% and 97.5% points of posterior draws, whose ratios to the median are "
        "raised to the powers {low} and {high}. That is an empirical calibration, made on "
        "simulated surveys.",
        low=number(LOW_POWER),
        high="–".join(map(number, sorted(HIGH_POWERS[1]))),
    )
    return [" ".join([model, *[barrier] * joint.layout.has_barrier]), total]


def _parameters(joint: Joint) -> Facts:
    hyper, likelihood = joint.posterior.laplace.hyper, joint.posterior.laplace.likelihood
    axes, range_km = joint.layout.mesh.axes, math.exp(hyper["range"])
    ranges = {tr("Range (km)"): number(range_km, 3)}
    if "stretch" in hyper:
        root, bearing = math.exp(hyper["stretch"] / 2), round(axes.bearing)
        sizes = {bearing % 180: range_km * root, (bearing + 90) % 180: range_km / root}
        ranges = {
            tr("Range towards {bearing}° (km)", bearing=x): number(y, 3) for x, y in sizes.items()
        }
    if joint.model.is_count:
        scatter = {tr("θ, in variance = μ + μ²/θ"): number(math.exp(hyper["theta"]), 3)}
    else:
        scatter = {tr("Tweedie power"): number(likelihood.family.shape, 3)}
    return {
        tr("Family"): family_labels()[likelihood.family.name],
        **scatter,
        **ranges,
        tr("SD of the field"): number(math.exp(hyper["sd"]), 3),
        tr("Power of the link"): number(likelihood.link.power, 2),
        tr("Cells of the model (km)"): number(axes.cell_km, 3),
    }


def _residuals(joint: Joint) -> Figure:
    figure, (normal, against) = new_figure(1, 2, height=3.2, sharey=True)
    residuals, dots = joint.residuals, {"s": 9, "color": BLUE, "alpha": 0.5, "linewidth": 0}
    count = len(residuals.quantile)
    normal.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    normal.scatter(
        special.ndtri((np.arange(count) + 0.5) / count), np.sort(residuals.quantile), **dots
    )
    normal.set(xlabel=tr("Normal score"), ylabel=tr("Quantile residual"))
    against.axhline(0, color=GREY, linewidth=0.8)
    ranks = np.argsort(np.argsort(residuals.density * joint.levels[joint.group]))
    against.scatter(100 * (ranks + 0.5) / count, residuals.quantile, **dots)
    against.set_xlabel(tr("Percentile of the predicted density"))
    return figure


def _comparison(table: Table, units: str) -> Section:
    shown = table.plus(
        **{x: [number(y, 3) for y in table[x]] for x in ("rmse", "mae", "correlation")},
        ratio=[percent(x, 0) for x in table["ratio"]],
    )
    headings = {
        "method": tr("Method"),
        "rmse": f"RMSE ({units})",
        "mae": tr("Mean absolute error"),
        "correlation": tr("Correlation"),
        "ratio": tr("Predicted / observed"),
    }
    caption = tr(
        "Whole transects or blocks were held out in {folds} folds, and each method was fitted anew "
        "without them. Tows count by the area of their tiles. A few rich tows can decide these "
        "scores, so small differences mean little.",
        folds=FOLDS,
    )
    return Section(tr("Cross-validation"), [Listing(shown, headings, caption)])
