from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.production.stage_duration import stage_production
from ...depm_qgis.report.eggs.stage_duration import stage_report
from ...depm_qgis.workflow.annual import read_stage_duration
from ...depm_qgis.workflow.production import production_numbers
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form
from . import production_form


class StageProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Production from the youngest eggs (mackerel)")

    def explanation(self) -> str:
        return tr(
            "Estimates daily egg production from the youngest eggs alone, as the mackerel egg "
            "surveys do. It suits species whose eggs take many days to hatch, or that spawn at "
            "all hours.\n\n"
            "A station's production is its density of first-stage eggs divided by the days that "
            "the stage lasts, where hours = exp(A − B × ln temperature). The total is the sum "
            "over the stations' tiles. For a season of several periods, give the stations that "
            "this writes to “Annual egg production”."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr("Eggs of the youngest stage in each tow. An empty value is skipped and named.")
        form.field("COUNT", tr("First-stage eggs"), help, role="first_stage")
        egg_form.declare_temperature(form)
        help = tr("Used where the first is empty, such as that at 5 m for that at 20 m.")
        form.field("SECOND_TEMPERATURE", tr("Second temperature"), help, optional=True)
        _declare_duration(form)
        survey_form.declare_effort(form)
        help = tr("Per day. It corrects for the eggs that die during the stage.")
        form.number("FIXED_Z", tr("Fixed mortality Z"), help, 0, low=0)
        survey_form.declare_stratum(form)
        survey_form.declare_boundary(form)
        help = tr("The stations, with their stage duration and production in eggs per m² and day.")
        form.layer_output("OUTPUT", tr("Production by station"), help, "point")
        production_form.declare_table(form, "SUMMARY")
        form.report()
        production_form.declare_numbers(form)
        form.number_outputs(STATION_MEAN=tr("Plain mean of the stations (eggs/m²/day)"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        duration = read_stage_duration(given)
        result = stage_production(survey_form.read_survey(given), duration)
        log.say(*result.notes)
        out.layer("OUTPUT", result.features(), styles.stations("production", tr("eggs/m²/day")))
        out.layer("SUMMARY", result.table)
        out.report(lambda: stage_report(result))
        return {**production_numbers(result.whole), "STATION_MEAN": result.station_mean}


def _declare_duration(form: Form) -> None:
    presets = {
        "mackerel_mendiola": tr("Mackerel, by Mendiola (6.90, 1.31)"),
        "mackerel_lockwood": tr("Mackerel, by Lockwood (7.76, 1.61)"),
        "horse_mackerel": tr("Horse mackerel, by Pipe and Walker (7.713, 1.608)"),
    }
    help = tr("A published A and B for stage 1. For another species, type them instead.")
    form.choice("STAGE_DURATION", tr("Stage duration"), help, presets, optional=True)
    form.number(
        "DURATION_A", tr("Stage duration: A"), tr("A in hours = exp(A − B × ln temperature).")
    )
    form.number(
        "DURATION_B", tr("Stage duration: B"), tr("B in hours = exp(A − B × ln temperature).")
    )
