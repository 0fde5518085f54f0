from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.half_day.from_tows import half_day_totals
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form


class HalfDayTotals(Algorithm):
    def displayName(self) -> str:
        return tr("Eggs in half-day categories")

    def explanation(self) -> str:
        return tr(
            "Totals the eggs in the sea by half days of age, for “Production from half-day "
            "totals (Peru 1981)”.\n\n"
            "Each stage goes to the night of spawning that is nearest to its mean age. The tows "
            "of each half of the day are raised to the area of their stratum, so every stratum "
            "with eggs needs tows in both halves. The Peruvian survey of 1981 put the spawning "
            "peak at 22:00."
        )

    def declare(self, form: Form) -> None:
        egg_form.declare_staged(form, cuts=False)
        help = tr("The count of eggs too damaged to stage. They are shared out in the next step.")
        form.field("DISINTEGRATED", tr("Disintegrated eggs"), help, optional=True)
        survey_form.declare_stratum(form)
        survey_form.declare_boundary(form)
        help = tr("A row for each stratum and age category.")
        form.layer_output("OUTPUT", tr("Eggs by age category"), help, "table")

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        totals = half_day_totals(egg_form.read_tows(given), given.optional_text("DISINTEGRATED"))
        log.say(*totals.notes)
        out.layer("OUTPUT", totals.table)
        return {}
