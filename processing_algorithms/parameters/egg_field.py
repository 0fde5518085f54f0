"""The parameters that say where to simulate eggs, and what their field is like."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import shapely

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.progress import Progress
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.cruise.planning.area import PlanningArea
from ...depm_qgis.cruise.simulation.egg_fields import EggFields
from ...depm_qgis.cruise.simulation.egg_model import EggModel
from ...depm_qgis.cruise.simulation.past_survey import PastSurvey
from ...depm_qgis.stats.geostat.model import Variogram, require_built_in
from ...depm_qgis.survey.grid import Grid
from ...depm_qgis.survey.stations import Stations
from ...depm_qgis.survey.survey import Survey
from ..framework.form import Form
from ..framework.inputs import Inputs
from . import plan as plan_form
from . import survey as survey_form

_ON_THE_LOG_SCALE = ("LOG_MEAN", "PARTIAL_SILL", "NUGGET")
_TYPED = (*_ON_THE_LOG_SCALE, "RANGE_KM", "POSITIVE_FRACTION")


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


def read_form(given: Inputs) -> Variogram:
    """A variogram of the chosen model, bearing and anisotropy, whose other numbers mean nothing."""
    bearing, anisotropy = given.number("BEARING"), given.number("ANISOTROPY")
    if bearing % 180 and anisotropy == 1:
        text = tr(
            "{parameter} has no effect while the anisotropy is 1.", parameter=given.label("BEARING")
        )
        given.log.say(warning("parameter_ignored", text))
    return Variogram(given.choice("MODEL"), 0, 1, 1, bearing, anisotropy)


def read_area(given: Inputs, bearing: float | None = None) -> tuple[PlanningArea, Stations | None]:
    """The sea, with transects on this bearing, and the usable stations of any past survey."""
    is_rectangle = given.has("LENGTH_KM") or given.has("WIDTH_KM")
    if is_rectangle and given.has("BOUNDARY"):
        raise InputError(tr("Give either a boundary or the length and width of a rectangle."))
    if given.switch("CONDITIONAL") and (is_rectangle or not given.has("STATIONS")):
        raise InputError(
            tr("To put the eggs where a past survey found them, give that survey and no rectangle.")
        )
    if is_rectangle:
        area = PlanningArea.rectangle(given.number("LENGTH_KM"), given.number("WIDTH_KM"), bearing)
        return area, _stations(given, None)
    if given.has("BOUNDARY"):
        area = plan_form.read_planning_area(given, *given.area("BOUNDARY"), bearing)
        return area, _stations(given, area if given.switch("CONDITIONAL") else None)
    if (stations := _stations(given, None)) is None:
        raise InputError(
            tr("Give a boundary, a past survey, or the length and width of a rectangle.")
        )
    land = given.land(stations.frame, shapely.multipoints(stations.xy))
    survey = Survey.of(stations, land=land)
    given.log.say(*survey.notes)
    return PlanningArea.of(survey.frame, survey.boundary, land, bearing), stations


def _stations(given: Inputs, area: PlanningArea | None) -> Stations | None:
    if not given.has("STATIONS"):
        return None
    return given.stations(frame=area.frame if area else None).counted(given.text("VALUE"))


@dataclass(frozen=True)
class FieldSource:
    """A model of the eggs, and the survey that it was fitted to if there is one."""

    model: EggModel
    past: PastSurvey | None

    @classmethod
    def read(cls, given: Inputs, stations: Stations | None, progress: Progress) -> FieldSource:
        form, patchy = read_form(given), given.choice("ZEROS") == "patchy"
        if given.choice("ENGINE") == "built_in":
            require_built_in(form.model)
        typed = [name for name in _TYPED if given.has(name)]
        box_cox = _read_box_cox(given)
        if given.has("PATCH_RANGE_KM") and not patchy:
            text = tr(
                "{parameter} has no effect unless the zeros are in patches.",
                parameter=given.label("PATCH_RANGE_KM"),
            )
            given.log.say(warning("parameter_ignored", text))
        if stations is None:
            _require_numbers(given)
            return cls(_with_typed(given, EggModel(0, form), patchy), None)
        past = PastSurvey.of(stations, given.text("VALUE"), form, box_cox, progress)
        given.log.say(*past.notes, *past.zero_notes(patchy))
        if typed:
            text = tr(
                "These typed numbers replace those fitted to the past survey: {parameters}.",
                parameters=listing(map(given.label, typed)),
            )
            given.log.say(info("typed_numbers", text))
        return cls(_with_typed(given, past.model(patchy), patchy), past)

    def fields(self, given: Inputs, grid: Grid, progress: Progress) -> EggFields:
        past = self.past.sample if self.past and given.switch("CONDITIONAL") else None
        engine, seed = given.choice("ENGINE"), given.integer("SEED")
        fields = EggFields.of(self.model, grid, past, engine=engine, seed=seed, progress=progress)
        given.log.say(*fields.notes)
        return fields


def _require_numbers(given: Inputs) -> None:
    if missing := [given.label(name) for name in _TYPED if not given.has(name)]:
        raise InputError(
            tr(
                "Give a past survey, or these advanced parameters: {parameters}.",
                parameters=listing(missing),
            )
        )


def _read_box_cox(given: Inputs) -> float | None:
    box_cox = given.optional_number("BOX_COX")
    if not any(map(given.has, _ON_THE_LOG_SCALE)):
        return box_cox
    if box_cox:
        raise InputError(tr("Typed numbers are those of log density. Leave the Box-Cox λ empty."))
    return 0.0


def _with_typed(given: Inputs, model: EggModel, patchy: bool) -> EggModel:
    def typed(**names: str) -> dict[str, Any]:
        return {field: given.number(name) for field, name in names.items() if given.has(name)}

    variogram = replace(
        model.variogram, **typed(partial_sill="PARTIAL_SILL", nugget="NUGGET", range_km="RANGE_KM")
    )
    patches = model.patches or replace(variogram, nugget=0.0, partial_sill=1.0)
    return replace(
        model,
        variogram=variogram,
        patches=replace(patches, **typed(range_km="PATCH_RANGE_KM")) if patchy else None,
        **typed(mean="LOG_MEAN", positive_fraction="POSITIVE_FRACTION"),
    )
