from __future__ import annotations

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.progress import part, tracked
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.distribution import distributions
from ...depm_qgis.report.survey.distribution import distribution_report
from ...depm_qgis.survey.survey import Survey
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class DistributionIndices(Algorithm):
    def displayName(self) -> str:
        return tr("Centre of gravity and spread")

    def explanation(self) -> str:
        return tr(
            "Tells where the eggs lay and how widely they were spread, in each year or period.\n\n"
            "It gives the centre of gravity, the inertia (the mean squared distance of the eggs "
            "from that centre), and the area that they occupy. Each station counts for the area "
            "of its tile, so close sampling does not pull the centre.\n\n"
            "Each period gets its own boundary unless you give one. Compare periods only where "
            "the surveys covered the same water."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        help = tr("The year, month or cruise of each station. Left out, all are one survey.")
        form.field("YEAR", tr("Year or period"), help, optional=True)
        survey_form.declare_boundary(form)
        help = tr("A point for each period, with all of its indices.")
        form.layer_output("OUTPUT", tr("Centres of gravity"), help, "point")
        help = tr("One standard deviation of the eggs' positions around each centre.")
        form.layer_output("ELLIPSES", tr("Ellipses of inertia"), help, "polygon")
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        result = distributions(_surveys(given), part(log.progress, 0.5, 0.9))
        log.say(*result.notes)
        out.layer("OUTPUT", result.centres(), styles.categories("period"))
        out.layer("ELLIPSES", result.ellipses(), styles.categories("period"))
        out.report(lambda: distribution_report(result))
        return {}


def _surveys(given: Inputs) -> dict[str, Survey]:
    stations = given.stations().counted(given.text("VALUE"))
    if not given.has("YEAR"):
        return {"all": survey_form.read_survey(given, stations)}
    surveys, periods = {}, list(stations.groups(given.text("YEAR")).items())
    for period, rows in tracked(periods, part(given.log.progress, 0, 0.5)):
        try:
            surveys[period] = survey_form.read_survey(given, stations.take(rows))
        except InputError as error:
            text = tr("In period “{name}”: {problem}", name=period, problem=error)
            raise InputError(text) from None
    return surveys
