"""The parameters and outputs that the algorithms of variograms and kriging share."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.kriging.model import KrigingModel
from ...depm_qgis.report.estimators.variograms import estimator_labels
from ...depm_qgis.stats.geostat.choice import ALL_POINTS_UP_TO, USUAL_NEIGHBOURS, KrigingOptions
from ...depm_qgis.stats.geostat.empirical import ESTIMATORS, USUAL_LAGS
from ...depm_qgis.stats.geostat.fitting import FixedParameters
from ...depm_qgis.stats.geostat.model import MODELS, USUAL_SMOOTHNESS, Variogram, model_labels
from .. import styles
from ..framework.algorithm import Form, Inputs, Outputs, Results
from ..parameters import covariates


def declare_model(form: Form, help: str, *, of_engines: bool = True) -> None:
    models = {k: label for k, label in model_labels().items() if of_engines or k in MODELS}
    form.choice("MODEL", tr("Variogram model"), help, {"auto": tr("Automatic"), **models})


def declare_fixed(form: Form) -> None:
    """The parameters of the variogram, each of which is estimated if it is left out."""
    help = tr("The variance between tows made side by side. Left out, it is estimated.")
    form.number("NUGGET", tr("Nugget"), help, low=0)
    help = tr("The variance that distance adds to the nugget. Left out, it is estimated.")
    form.number("PARTIAL_SILL", tr("Partial sill"), help, low=0)
    help = tr(
        "The distance beyond which stations are no longer alike: 3 times gstat's range in the "
        "exponential model, and √3 times in the Gaussian. Left out, it is estimated."
    )
    form.number("RANGE_KM", tr("Practical range (km)"), help, low=0)
    help = tr("The direction of the longest range, in degrees clockwise from north.")
    form.number("BEARING", tr("Bearing of the long range (°)"), help, low=-360, high=360)
    help = tr("1 means the same range in every direction. With a bearing alone, it is estimated.")
    form.number("ANISOTROPY", tr("Short range / long range"), help, low=0, high=1)
    help = tr("0.5 gives the exponential model, and large values come near the Gaussian.")
    form.number("SMOOTHNESS", tr("Matérn smoothness"), help, USUAL_SMOOTHNESS, low=0.1, high=10)


def declare_lags(form: Form) -> None:
    help = tr("Left out, about eight transect spacings, and at most half the survey's length.")
    form.number("MAX_LAG_KM", tr("Longest distance of the variogram (km)"), help, low=0)
    help = tr("How many classes of distance the pairs of stations are sorted into.")
    form.number("LAGS", tr("Number of lags"), help, USUAL_LAGS, low=3, high=200, whole=True)


def declare_kriging(form: Form) -> None:
    """The model, and under the advanced parameters all that may be fixed in place of a choice."""
    declare_model(
        form, tr("Automatic takes the one that best predicts each station from the rest.")
    )
    with form.advanced():
        declare_fixed(form)
        _declare_search(form)
        help = tr(
            "Fields such as temperature or depth, on which the value depends along a straight "
            "line (external drift). A station without a number in one is named and left out."
        )
        covariates.declare_covariates(form, help)
        help = tr("Left out, both are tried. The robust one is less swayed by a few huge values.")
        estimators = {name: estimator_labels()[name] for name in ESTIMATORS}
        form.choice("ESTIMATOR", tr("Variogram estimator"), help, estimators, optional=True)
        declare_lags(form)
        help = tr("GSTools must be installed. It has further models, but always uses all stations.")
        engines = {"built_in": tr("Built-in"), "gstools": "GSTools"}
        form.choice("ENGINE", tr("Engine"), help, engines)


def _declare_search(form: Form) -> None:
    help = tr(
        "How many stations each cell draws on; 0 means all. Left out, all in a survey of up to "
        "{limit} stations, and the nearest {count} in a larger one.",
        limit=ALL_POINTS_UP_TO,
        count=USUAL_NEIGHBOURS,
    )
    form.number("MAX_POINTS", tr("Nearest stations to use"), help, low=0, whole=True)
    help = tr("Stations further away are not used. A cell with none takes the nearest one's value.")
    form.number("RADIUS_KM", tr("Search radius (km)"), help, low=0)
    help = tr(
        "Shares the nearest stations among so many directions, usually 4 or 8, so that one "
        "transect does not supply them all."
    )
    form.number("SECTORS", tr("Search sectors"), help, low=1, high=16, whole=True)


def declare_targets(form: Form) -> None:
    help = tr("Points at which to estimate, such as hauls. They may lie outside the boundary.")
    form.layer("TARGETS", tr("Target points"), help, "point", optional=True)


def declare_residuals(form: Form, *, by_default: bool) -> None:
    help = tr("Each station's estimate from the others, its se, its residual and its z_score.")
    label = tr("Cross-validation residuals")
    form.layer_output("RESIDUALS", label, help, "point", by_default=by_default)


def declare_variogram_outputs(form: Form) -> None:
    form.text_outputs(MODEL=tr("Variogram model"))
    form.number_outputs(
        NUGGET=tr("Nugget"),
        PARTIAL_SILL=tr("Partial sill"),
        RANGE_KM=tr("Practical range (km)"),
        BEARING=tr("Bearing of the long range (°)"),
        ANISOTROPY=tr("Short range / long range"),
    )


def read_fixed(given: Inputs) -> FixedParameters:
    names = ("NUGGET", "PARTIAL_SILL", "RANGE_KM", "BEARING", "ANISOTROPY")
    fixed = {name.lower(): given.optional_number(name) for name in names}
    return FixedParameters(**fixed, smoothness=given.number("SMOOTHNESS"))


def read_options(given: Inputs, *, compare_neighbourhoods: bool = False) -> KrigingOptions:
    return KrigingOptions(
        model=given.choice("MODEL"),
        estimator=given.choice("ESTIMATOR"),
        fixed=read_fixed(given),
        max_points=given.optional_integer("MAX_POINTS"),
        radius_km=given.optional_number("RADIUS_KM"),
        sectors=given.optional_integer("SECTORS"),
        compare_neighbourhoods=compare_neighbourhoods,
        max_lag_km=given.optional_number("MAX_LAG_KM"),
        lags=given.integer("LAGS"),
        engine=given.choice("ENGINE"),
    )


def write_residuals(out: Outputs, model: KrigingModel) -> None:
    out.layer("RESIDUALS", model.residuals(), styles.residuals("residual"))


def variogram_results(variogram: Variogram) -> Results:
    return {
        "MODEL": variogram.model,
        "NUGGET": float(variogram.nugget),
        "PARTIAL_SILL": float(variogram.partial_sill),
        "RANGE_KM": float(variogram.range_km),
        "BEARING": float(variogram.bearing),
        "ANISOTROPY": float(variogram.anisotropy),
    }
