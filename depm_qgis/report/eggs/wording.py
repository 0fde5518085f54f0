"""The names and descriptions of the ways to egg production."""

from __future__ import annotations

from ...base.text import number, tr
from ...eggs.ageing.cohorts import AgeingRule
from ...eggs.production.decay import Mortality
from ...eggs.production.stratum_fit import FitOptions


def method_labels() -> dict[str, str]:
    """For staged eggs, in the order of the `METHOD` parameter."""
    return {
        "multinomial_glm": tr("Bayesian ages, GLM (recommended)"),
        "lo_glm": tr("Lo ages, GLM (recommended)"),
        "gam_glm": tr("GAM ages, GLM"),
        "lo_nls": tr("Lo ages, least squares (legacy)"),
        "direct": tr("Direct fit to the stages"),
        "within_tows": tr("Bayesian ages, within tows"),
    }


def curve_labels() -> dict[str, str]:
    """For cohorts that are already aged."""
    return {
        "glm": tr("Negative binomial GLM (recommended)"),
        "nls": tr("Least squares (legacy)"),
        "within_tows": tr("Within tows"),
    }


def ageing_method(rule: AgeingRule) -> str:
    if rule == "multinomial":
        return tr(
            "Each stage's eggs were shared among daily cohorts by their posterior probability, "
            "given the multinomial incubation model, the spawning peak, the tow's time and "
            "temperature, and mortality (Claramunt et al. 2007)."
        )
    return tr(
        "Each stage's eggs went to the daily cohort nearest to the stage's mean age at the tow's "
        "temperature, and took that cohort's age as far as two standard deviations of the stage's "
        "age allow. This is our reading of a rule that Claramunt et al. (2007) only outline."
    )


def fit_method(method: str) -> str:
    if method == "direct":
        return tr(
            "By this plugin's own method, the count of each stage was modelled directly from P0, "
            "Z, the spawning peak and the multinomial incubation model, by Poisson "
            "quasi-likelihood, without cohorts."
        )
    if method == "within_tows":
        return tr(
            "By this plugin's own method, Z was estimated by comparing the cohorts of each tow "
            "with one another. P0 is the mean over the spawning area of each tow's eggs, corrected "
            "for that mortality."
        )
    if method.endswith("nls"):
        return tr(
            "Density = P0 exp(−Z age) was fitted to the cohorts of the spawning area by least "
            "squares, weighted by 1/SE of the density in each half day of age."
        )
    return tr(
        "Density = P0 exp(−Z age) was fitted to the cohorts of the spawning area by a negative "
        "binomial GLM, with the area sampled as an offset."
    )


def mortality_methods(mortality: Mortality) -> list[str]:
    if mortality.z is None:
        return []
    z, sd = number(mortality.z), number(mortality.sd)
    if mortality.is_prior:
        return [tr("Z had a normal prior of {z} ± {sd} per day.", z=z, sd=sd)]
    return [tr("Z was held at {z} per day, with a standard deviation of {sd}.", z=z, sd=sd)]


def bootstrap_method(replicates: int) -> str:
    return tr(
        "Errors come from {replicates} bootstrap samples of the tows, each analysed anew.",
        replicates=replicates,
    )


def error_method(options: FitOptions) -> str:
    if options.bootstrap is not None:
        return bootstrap_method(options.bootstrap.replicates)
    return {
        "spatial": tr(
            "By this plugin's own method, errors come from the differences between neighbouring "
            "tows, and include any bias that a comparison of cohorts within tows reveals. Where "
            "the tows do not allow that, they are taken as a random sample."
        ),
        "stations": tr("Errors take whole tows, with all their cohorts, as a random sample."),
        "model": tr("Errors are the fitted model's own."),
        "area_ratio": tr(
            "The variance is that of Eq. 15 in Claramunt et al. (2007), which multiplies the "
            "model's by the spawning area's share of the survey area, and not by its square."
        ),
    }[options.variance]
