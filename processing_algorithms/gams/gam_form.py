"""The parameters that describe a survey's GAM, shared by its map and by its comparison."""

from __future__ import annotations

from dataclasses import replace

import shapely

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.sources import Covariate
from ...depm_qgis.estimators.gam.fit import GamEstimator
from ...depm_qgis.estimators.gam.model import GamOptions
from ...depm_qgis.report.estimators.gam import family_labels
from ...depm_qgis.stats.gam.terms import Constraint
from ...depm_qgis.survey.stations import Stations
from ..framework.form import Form
from ..framework.inputs import Inputs
from ..parameters import covariates, groups
from ..parameters import survey as survey_form

_CONSTRAINTS: dict[str, Constraint] = {
    "INCREASING": "increasing",
    "DECREASING": "decreasing",
    "CONCAVE": "concave",
}


def declare_gam(form: Form) -> None:
    survey_form.declare_stations(form)
    survey_form.declare_count(form)
    survey_form.declare_effort(form)
    covariates.declare_with_factors(form)
    groups.declare_group(form)
    help = tr(
        "How counts scatter around the map. The negative binomial suits most egg counts, and "
        "Tweedie suits densities. Presence maps the chance that a tow has eggs."
    )
    form.choice("FAMILY", tr("Family"), help, family_labels())
    survey_form.declare_boundary(form)
    with form.advanced():
        _declare_smoothing(form)
        _declare_engine(form)


def read_gam(
    given: Inputs, stations: Stations, land: shapely.Geometry, **more_options: bool
) -> GamEstimator:
    along_shore = given.switch("ALONG_SHORE") or given.has("SHORE")
    options = GamOptions(
        family=given.choice("FAMILY"),
        criterion=given.choice("CRITERION"),
        space_k=given.optional_integer("SPACE_K"),
        covariate_k=given.optional_integer("COVARIATE_K"),
        shore=survey_form.read_shore_beside(given, stations, land) if along_shore else None,
        engine=given.choice("ENGINE"),
        common_surface=given.switch("COMMON_SURFACE"),
        **more_options,
    )
    chosen = covariates.read_covariates(given, stations, given.optional_text("DEPTH"))
    return GamEstimator(options, _constrained(given, chosen))


def declare_criterion(form: Form) -> None:
    help = tr("REML is the steadier. GCV often gives a rougher map, and suits older reports.")
    form.choice("CRITERION", tr("Choose smoothness by"), help, {"reml": "REML", "gcv": "GCV"})


def declare_covariate_k(form: Form) -> None:
    help = tr("The most detail that a covariate's curve may have. Left out, up to 10.")
    form.number("COVARIATE_K", tr("Basis size for each covariate"), help, low=3, whole=True)


def declare_folds(form: Form) -> None:
    help = tr("The number of parts of the survey, each of which is held out in turn.")
    form.number("FOLDS", tr("Folds"), help, 5, low=2, high=50, whole=True)


def _declare_smoothing(form: Form) -> None:
    covariates.declare_depth(form)
    declare_criterion(form)
    help = tr(
        "The most detail that the smooth of position may have. Left out, a third of the stations "
        "up to 100, and more beyond 1,000 stations. The report says if it was too small."
    )
    form.number("SPACE_K", tr("Basis size for position"), help, low=4, whole=True)
    declare_covariate_k(form)
    help = tr(
        "Smooth by distance along and out from the coast, which suits eggs that follow a bending "
        "shore. Giving a reference line does so too."
    )
    form.switch("ALONG_SHORE", tr("Use shore coordinates"), help)
    survey_form.declare_shore(form)
    help = tr(
        "Groups also share a surface of position, which fills the water that one of them missed "
        "with the pattern of the others. It fades by itself where they have little in common."
    )
    form.switch("COMMON_SURFACE", tr("Groups share a surface"), help, default=True)


def _declare_engine(form: Form) -> None:
    help = tr(
        "pygam must be installed. It fits P-splines, which can be held monotone or concave, and "
        "only the quasi-Poisson and presence families."
    )
    form.choice("ENGINE", tr("Engine"), help, {"built_in": tr("Built-in"), "pygam": "pyGAM"})
    labels = (
        tr("Covariates whose effect only rises"),
        tr("Covariates whose effect only falls"),
        tr("Covariates whose effect is concave"),
    )
    help = tr("Some of the covariate fields. This needs the pygam engine.")
    for name, label in zip(_CONSTRAINTS, labels, strict=True):
        form.field(name, label, help, optional=True, several=True)


def _constrained(given: Inputs, chosen: tuple[Covariate, ...]) -> tuple[Covariate, ...]:
    fields, held = {covariate.field for covariate in chosen}, {}
    for name, constraint in _CONSTRAINTS.items():
        for field in given.fields(name):
            if field not in fields or field in held:
                raise InputError(
                    tr(
                        "“{field}” in {parameter} must be a covariate, with one shape only.",
                        field=field,
                        parameter=given.label(name),
                    )
                )
            held[field] = constraint
    return tuple(replace(c, constraint=held.get(c.field or "")) for c in chosen)
