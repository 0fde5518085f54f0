from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.peak import StageAge, first_stage_age, spawning_peak
from ...depm_qgis.io.values.clock import read_clock
from ...depm_qgis.report.eggs.ageing import peak_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form


class SpawningPeak(Algorithm):
    def displayName(self) -> str:
        return tr("Spawning peak")

    def explanation(self) -> str:
        return tr(
            "Estimates the hour at which the fish spawn, from the times at which the youngest "
            "eggs were caught.\n\n"
            "A normal curve is fitted to those times, across midnight, and the mean age of the "
            "first stage is taken off. That age comes from the species or incubation model if "
            "one is given, and is otherwise half an hour. Such eggs are rare, so pool several "
            "surveys if you can.\n\n"
            "Give the peak and its SD to the algorithms that age eggs."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr("Eggs of the youngest stage in each tow. An empty value is skipped and named.")
        form.field("COUNT", tr("First-stage eggs"), help, role="first_stage")
        egg_form.declare_time(form)
        survey_form.declare_effort(form)
        egg_form.declare_species(form)
        with form.advanced():
            egg_form.declare_temperature(form, optional=True)
            help = tr("Given, it replaces the age from the species or incubation model.")
            form.number(
                "STAGE_AGE", tr("Mean age of the first stage (hours)"), help, low=0, high=24
            )
            egg_form.declare_time_format(form)
        help = tr("The tows, the mean density and the share of the eggs in each hour of the day.")
        form.layer_output("OUTPUT", tr("First-stage eggs by hour"), help, "table")
        form.report()
        form.number_outputs(
            PEAK_HOUR=tr("Spawning peak (decimal hour)"),
            PEAK_SD=tr("SD of the spawning time (hours)"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        count, effort = given.text("COUNT"), given.optional_text("EFFORT")
        stations = given.stations().counted(count, effort=effort)
        table, offset = stations.table, given.optional_number("UTC_OFFSET")
        clock = read_clock(table, given.text("TIME"), offset, given.choice("TIME_FORMAT"))
        log.say(*stations.notes, *clock.notes)
        density = table.numbers(count) / stations.effort_m2(effort)
        age = StageAge()
        if given.has("STAGE_AGE"):
            age = StageAge(given.number("STAGE_AGE"))
        elif given.has("SPECIES") or given.has("INCUBATION_MODEL"):
            species, field = egg_form.read_model(given), given.optional_text("TEMPERATURE")
            age = first_stage_age(species, table, field, density)
        peak = spawning_peak(table, clock.hours, density, age)
        log.say(*peak.notes)
        out.layer("OUTPUT", peak.by_hour)
        out.report(lambda: peak_report(peak))
        return {"PEAK_HOUR": peak.hour.value, "PEAK_SD": peak.sd_h}
