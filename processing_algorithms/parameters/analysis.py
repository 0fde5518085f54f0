"""The parameters of the whole analysis, of one survey or of a series."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.survey.stations import Stations
from ...depm_qgis.workflow.request import Request
from ..eggs import production_form
from ..framework.form import Form
from ..framework.inputs import Inputs
from . import adults as adult_form
from . import covariates
from . import eggs as egg_form
from . import survey as survey_form


def declare_analysis(form: Form) -> None:
    """All that follows the stations."""
    help = tr(
        "Eggs of all stages in each tow. With stages it may be left out; if it is given, they "
        "are scaled to it."
    )
    form.field("COUNT", tr("Egg count"), help, optional=True, role="count")
    survey_form.declare_effort(form)
    egg_form.declare_temperature(form, optional=True)
    covariates.declare_depth(form, "depth")
    egg_form.declare_stages(form, optional=True)
    egg_form.declare_time(form, optional=True)
    egg_form.declare_species(form)
    help = tr(
        "A row for each fish or for each haul. Its fields are recognised by their usual "
        "English or Spanish names. For other names or methods, use “Adult parameters”."
    )
    form.layer("ADULTS", tr("Adults"), help, "table", optional=True)
    survey_form.declare_boundary(form)
    with form.advanced():
        _declare_rare(form)


def _declare_rare(form: Form) -> None:
    survey_form.declare_stratum(form)
    survey_form.declare_left_out(form)
    survey_form.declare_cell(form)
    covariates.declare_rasters(form)
    egg_form.declare_time_format(form)
    egg_form.declare_peak(form)
    help = tr("How eggs are aged and the mortality curve is fitted. The report compares all.")
    form.choice("METHOD", tr("Method of egg production"), help, method_labels())
    production_form.declare_mortality(form)
    adult_form.declare_codes(form)
    adult_form.declare_follicle_scale(form)
    adult_form.declare_selection(form)
    help = tr(
        "Where the stations or the adults are of several years, only this year's are used. It "
        "also labels the result for a series."
    )
    form.number("YEAR", tr("Year"), help, whole=True)
    help = tr("Add the maps and tables to the open project, in a group of their own.")
    form.switch("LOAD_RESULTS", tr("Load the results"), help, default=True)
    help = tr(
        "For the report, the map and the layers. Left out, it is the layer's name with the cruise "
        "and the year."
    )
    form.text("SURVEY_NAME", tr("Name of the survey"), help, optional=True)


def read_request(given: Inputs, stations: Stations) -> Request:
    """Read the stations first, since the results take their CRS."""
    return Request.of(
        given.plain,
        stations=stations,
        area=survey_form.read_area(given),
        adults=adult_form.read_adults(given) if given.has("ADULTS") else None,
        covariate_rasters=covariates.read_rasters(given),
    )
