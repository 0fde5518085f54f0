from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.survey.coverage import coverage_report
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class SurveyCoverage(Algorithm):
    def displayName(self) -> str:
        return tr("Survey coverage")

    def explanation(self) -> str:
        return tr(
            "Tells whether a survey reached the edge of the eggs. If it did not, its totals are "
            "too low for the whole stock.\n\n"
            "It finds the stations with eggs that face unsampled sea: at the end of a transect, "
            "on an outermost transect, or on the rim of a survey without transects. An end at the "
            "coast is closed. Their share of the total shows how much is at stake.\n\n"
            "It suggests two further stations at each open end, and a transect beside each open "
            "side. At sea, add these and run it again until the edge is empty."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        survey_form.declare_boundary(form)
        help = tr(
            "Each station's fields, its kind of edge, its eggs_m2 and its share of the total."
        )
        form.layer_output("OUTPUT", tr("Edge stations with eggs"), help, "point")
        help = tr("With the row of the station that each continues, and that station's share.")
        form.layer_output("EXTENSION", tr("Suggested stations"), help, "point")
        form.report()
        form.number_outputs(
            OPEN_ENDS=tr("Transects that end in eggs"),
            EDGE_SHARE=tr("Share of the total at the open edge"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        coverage = survey_form.read_survey(given).coverage
        log.say(*coverage.notes)
        units = coverage.survey.measure.units
        out.layer("OUTPUT", coverage.edge_features(), styles.stations("eggs_m2", units))
        out.layer("EXTENSION", coverage.extension_features(), styles.planned_stations("station"))
        out.report(lambda: coverage_report(coverage))
        return {"OPEN_ENDS": coverage.open_ends, "EDGE_SHARE": coverage.share}
