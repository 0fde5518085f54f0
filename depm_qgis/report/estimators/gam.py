"""Reports on a survey's GAM, and on a comparison of candidate GAMs."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.text import number, percent, tr
from ...estimators.gam.checks import Checks, terms_table
from ...estimators.gam.comparison import Comparison
from ...estimators.gam.fit import GamFit
from ...estimators.gam.model import GamOptions
from ...estimators.gam.restraint import Restraint
from ...estimators.interface import Map
from ...stats.families import NegativeBinomial, Tweedie
from ...stats.gam.model import Gam
from ...stats.gam.summary import Effect, TermSummary
from ...stats.gam.terms import Field
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT
from .chapter import Chapter, chapter, map_blocks
from .gam_figures import comparison_figure, effects_figure, residuals_figure

REFERENCES = (
    CLARAMUNT,
    "Wood, S. N. (2003). Thin plate regression splines. Journal of the Royal Statistical Society "
    "B 65: 95-114.",
    "Wood, S. N. (2011). Fast stable restricted maximum likelihood and marginal likelihood "
    "estimation of semiparametric generalized linear models. Journal of the Royal Statistical "
    "Society B 73: 3-36.",
)
DUCHON = (
    "Duchon, J. (1977). Splines minimizing rotation-invariant semi-norms in Sobolev spaces. In "
    "Constructive Theory of Functions of Several Variables, 85-100. Springer, Berlin."
)


def family_labels() -> dict[str, str]:
    return {
        "negative_binomial": tr("Negative binomial"),
        "quasipoisson": tr("Quasi-Poisson"),
        "tweedie": tr("Tweedie"),
        "presence": tr("Presence or absence"),
    }


def gam_report(mapped: Map[GamFit]) -> Report:
    own, presence = gam_chapter(mapped.fit, mapped, None), mapped.fit.is_probability
    is_daily = mapped.fit.survey.measure.is_daily
    title = tr("GAM of daily egg production") if is_daily else tr("GAM of egg density")
    title = tr("GAM of spawning habitat") if presence else title
    return Report(title, [_facts(mapped)], [*own.maps, *own.checks], own.methods, REFERENCES)


def _facts(mapped: Map[GamFit]) -> Facts:
    if mapped.fit.is_probability:
        labels = (
            tr("Area with eggs, by GAM (km²)"),
            tr("Area with eggs, by tiles (km²)"),
            tr("Mean probability of eggs in a tow"),
        )
    else:
        measure = mapped.fit.survey.measure
        by = measure.total_by
        labels = (by(tr("GAM")), by(tr("tiles")), measure.with_units(tr("Mean")))
    values: tuple[float | Estimate, ...] = (mapped.total, mapped.fit.tile_total, mapped.mean)
    return {
        **dict(zip(labels, values, strict=True)),
        tr("Share of the total from extrapolated cells"): percent(mapped.extrapolation.total_share),
        tr("Survey area (km²)"): mapped.fit.survey.area_km2,
        tr("Stations used"): len(mapped.fit.survey.stations),
    }


@chapter.register(GamFit)
def gam_chapter(fit: GamFit, mapped: Map, among: Floats | None) -> Chapter:
    caption = tr(
        "The expected value in each cell, and its standard error. Single tows scatter around it "
        "more widely. Dots are stations."
    )
    maps, checks = [Section(tr("GAM map"), map_blocks(mapped, caption, among))], []
    if fit.gam is not None and fit.checks is not None:
        terms = terms_section(fit.gam, fit.checks.terms, fit.checks.effects)
        checks = [terms, _residuals(fit.gam, fit.checks)]
    summary = tr(
        "The GAM relates the counts to position and to any covariates by thin-plate splines "
        "(Wood 2003), with the area sampled as an offset."
    )
    return Chapter(maps, checks, summary, _methods(fit), REFERENCES + (DUCHON,) * _has_groups(fit))


def _has_groups(fit: GamFit) -> bool:
    return fit.gam is not None and any(isinstance(x.term, Field) for x in fit.gam.layout.bases)


def terms_section(fit: Gam, terms: tuple[TermSummary, ...], effects: Sequence[Effect]) -> Section:
    """For any fit with a log or logit link."""
    blocks: list[Block] = [fit_facts(fit)]
    if terms:
        blocks.append(_terms_listing(fit, terms))
    if effects:
        presence = fit.family.name == "presence"
        label = tr("Effect on log odds") if presence else tr("Effect on log density")
        caption = tr(
            "Each covariate's effect with its 95% band, once position and the others are allowed "
            "for. A rise of 0.7 is a doubling. Ticks mark the sampled values."
        )
        blocks.append(Plot(effects_figure(effects, label), caption))
    return Section(tr("GAM terms"), blocks)


def fit_facts(fit: Gam) -> Facts:
    facts: dict[str, str | float] = {
        tr("Family"): family_labels().get(fit.family.name, fit.family.name),
        tr("Deviance explained"): percent(fit.deviance_explained),
        tr("Effective degrees of freedom"): fit.edf,
    }
    if isinstance(fit.family, NegativeBinomial):
        facts[tr("θ, in variance = μ + μ²/θ")] = fit.family.theta
    if isinstance(fit.family, Tweedie):
        facts[tr("Tweedie power")] = fit.family.shape
    if fit.family.has_scale:
        facts[tr("Dispersion")] = fit.scale
    return {**facts, "GCV": fit.gcv, "AIC": fit.aic}


def _methods(fit: GamFit) -> list[str]:
    if fit.gam is None:
        return [tr("No GAM was fitted, since all its stations were alike.")]
    terms = [basis.term.label for basis in fit.gam.layout.bases]
    formula = tr("The linear predictor was {formula}.", formula=" + ".join(["1", *terms]))
    if fit.restraint == Restraint():
        total = tr(
            "The total is the mean of the cells times the survey area. Its standard error comes "
            "from the coefficients' posterior covariance."
        )
    else:
        total = tr(
            "By this plugin's own method, the map is capped near its values at the stations, and "
            "scaled by the tile-weighted ratio between the observed and the fitted eggs. The total "
            "is the mean of its cells times the survey area. Its error joins that of the "
            "tile-weighted residuals to the posterior error of the map between the stations."
        )
    if not _has_groups(fit):
        return [_model_method(fit.options), formula, total]
    groups = tr(
        "Each group has a level and a surface of its own, and all these surfaces have one "
        "smoothing parameter. Surfaces of position are first-order splines (Duchon 1977), which "
        "level off where there are no stations. Each group's map is scaled to its own stations, "
        "whose tiles are cut to the water that it sampled."
    )
    return [_model_method(fit.options), f"{formula} {groups}", total]


def comparison_report(comparison: Comparison) -> Report:
    table = comparison.table
    names = [tr("position") + name.removeprefix("position") for name in table["model"]]
    shown = table.plus(
        name=names,
        explained=[percent(share) for share in table["deviance_explained"]],
        is_chosen=table["chosen"] == 1,
    )
    headings = {
        "name": tr("Model"),
        "edf": tr("edf"),
        "explained": tr("Deviance explained"),
        "gcv": "GCV",
        "aic": "AIC",
        "held_out_deviance": tr("Held-out deviance"),
        "held_out_excess_se": tr("SE of the difference"),
        "is_chosen": tr("Chosen"),
    }
    caption = tr(
        "How well each model predicts stations that it has not seen. A bar that reaches the line "
        "is as good as the best; the simplest such model is orange."
    )
    results = {
        tr("Chosen model"): names[int(table["chosen"].argmax())],
        tr("Stations used"): len(comparison.folds),
    }
    blocks: list[Block] = [
        Listing(shown, headings, tr("Candidate models, best first.")),
        Plot(comparison_figure(table, names), caption),
    ]
    return Report(
        tr("Comparison of GAMs"),
        [results],
        [Section(tr("Candidate models"), blocks)],
        [_model_method(comparison.options), *_validation_methods(comparison)],
        REFERENCES,
    )


def _terms_listing(fit: Gam, terms: tuple[TermSummary, ...]) -> Listing:
    table = terms_table(terms).plus(
        p=["< 0.0001" if s.p_value < 1e-4 else number(s.p_value, 2) for s in terms],
        enough=[not s.is_cramped for s in terms],
    )
    headings = {
        "term": tr("Term"),
        "edf": tr("edf"),
        "max_edf": tr("Most edf"),
        "statistic": "F" if fit.family.has_scale else "χ²",
        "p": tr("p-value"),
        "k_index": tr("k-index"),
        "enough": tr("Basis large enough"),
    }
    caption = tr(
        "An edf of 1 is a straight line. The p-values are approximate. A k-index well below 1 "
        "with an edf near its most means that the basis was too small."
    )
    return Listing(table, headings, caption)


def _residuals(fit: Gam, checks: Checks) -> Section:
    caption = tr(
        "Deviance residuals should scatter evenly around zero; tows without eggs form a curved "
        "band, which is no fault. Their variogram should be flat. If it rises from short "
        "distances, the GAM has missed patches."
    )
    figure = residuals_figure(checks, fit.problem.y, fit.fitted)
    return Section(tr("GAM residuals"), [Plot(figure, caption)])


def _model_method(options: GamOptions) -> str:
    if options.is_presence:
        model = tr(
            "The presence of eggs was modelled as binomial with a logit link, with odds in "
            "proportion to effort. The map is for a tow of median effort."
        )
    else:
        model = tr(
            "Counts were modelled with a log link and the log of effort as offset, as Claramunt et "
            "al. (2007) model daily cohorts. Family: {family}.",
            family=family_labels()[options.family],
        )
    if options.engine == "pygam":
        splines = tr("Smooths were P-splines, fitted by pyGAM.")
    else:
        splines = tr("Smooths were thin-plate regression splines (Wood 2003).")
    if options.criterion == "reml":
        criterion = tr("Their smoothness was chosen by REML (Wood 2011).")
    else:
        criterion = tr("Their smoothness was chosen by GCV, or by UBRE if the scale is known.")
    return f"{model} {splines} {criterion}"


def _validation_methods(comparison: Comparison) -> list[str]:
    folds = len(set(comparison.folds))
    if comparison.by_transect:
        held = tr("Whole transects were held out, in {folds} folds.", folds=folds)
    else:
        held = tr("Square blocks of stations were held out, in {folds} folds.", folds=folds)
    score = tr(
        "All models were fitted to the same stations, and ranked by the mean Poisson deviance of "
        "the held-out counts, or the binomial deviance for presence. The chosen model is the "
        "one with the fewest covariates that is within one standard error of the best."
    )
    return [held, score]
