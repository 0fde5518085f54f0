"""The parameters that say where to simulate eggs, and what their field is like."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ..framework.form import Form
from . import survey as survey_form


def declare_sources(form: Form) -> None:
    """The area and the past survey."""
    help = tr(
        "The area to survey. Left out, it is a rectangle of the given length and width, or else "
        "is drawn round the past survey."
    )
    form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon", optional=True)
    help = tr(
        "One point for each tow, with the empty ones. The field is fitted to it. Left out, type "
        "the field's five numbers under the advanced parameters."
    )
    form.layer("STATIONS", tr("Past survey"), help, "point", optional=True)
    survey_form.declare_value(form, optional=True)


def declare_pattern(form: Form) -> None:
    help = tr(
        "Real spawning areas are patchy. Claramunt et al. (2007) simulated independent zeros."
    )
    kinds = {"independent": tr("Independent in each cell"), "patchy": tr("In patches")}
    form.choice("ZEROS", tr("Water without eggs"), help, kinds)
    help = tr(
        "Every field then has the past survey's densities at its stations. Choose it if the fish "
        "spawn in much the same places each year."
    )
    form.switch("CONDITIONAL", tr("Put the eggs where the past survey found them"), help)


def declare_numbers(form: Form) -> None:
    """The rectangle and the typed field, for the advanced parameters."""
    help = tr("In place of a boundary: a rectangle this long, along the coast.")
    form.number("LENGTH_KM", tr("Length of a rectangle (km)"), help, low=0)
    help = tr("In place of a boundary: a rectangle this wide, from the coast to offshore.")
    form.number("WIDTH_KM", tr("Width of a rectangle (km)"), help, low=0)
    help = tr("β: the mean of the natural logarithm of density, where there are eggs.")
    form.number("LOG_MEAN", tr("Mean of log density"), help)
    help = tr("σ²: the part of the variance of log density that neighbours share.")
    form.number("PARTIAL_SILL", tr("Partial sill of log density"), help, low=0)
    help = tr("τ²: the part of the variance of log density that is each cell's own.")
    form.number("NUGGET", tr("Nugget of log density"), help, low=0)
    help = tr(
        "The practical range. For the exponential model it is 3 times the φ of geoR and gstat."
    )
    form.number("RANGE_KM", tr("Practical range (km)"), help, low=0)
    help = tr("The share of the area that has eggs, from 0 to 1.")
    form.number("POSITIVE_FRACTION", tr("Fraction with eggs"), help, low=0, high=1)
    help = tr("For patchy zeros. Left out, it is fitted to the past survey, or equals the range.")
    form.number("PATCH_RANGE_KM", tr("Range of the patches (km)"), help, low=0)
    declare_form(form, with_gstools=True)
    help = tr("GSTools must be installed. It has more models, and is far slower.")
    form.choice("ENGINE", tr("Engine"), help, {"built_in": tr("Built-in"), "gstools": "GSTools"})


def declare_form(form: Form, *, with_gstools: bool = False) -> None:
    """The shape of the covariance, and the transform."""
    models = {
        "exponential": tr("Exponential"),
        "spherical": tr("Spherical"),
        "gaussian": tr("Gaussian"),
        "matern": tr("Matérn"),
    }
    if with_gstools:
        models |= {
            "cubic": tr("Cubic (GSTools)"),
            "circular": tr("Circular (GSTools)"),
            "stable": tr("Stable (GSTools)"),
            "rational": tr("Rational (GSTools)"),
        }
    form.choice("MODEL", tr("Variogram model"), tr("How likeness fades with distance."), models)
    help = tr(
        "The direction in which patches of eggs are longest, in degrees clockwise from north."
    )
    form.number("BEARING", tr("Bearing of the long range (°)"), help, 0, low=0, high=360)
    help = tr("Short range / long range. At 1, patches of eggs are round.")
    form.number("ANISOTROPY", tr("Short range / long range"), help, 1, low=0, high=1)
    help = tr("0 takes logarithms, and 1 leaves densities as they are. Left out, it is estimated.")
    form.number("BOX_COX", tr("Box-Cox λ of the fit"), help, low=0, high=1)
