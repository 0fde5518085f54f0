from __future__ import annotations

from ...depm_qgis.base.limits import MAX_STAGES
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.incubation.models import IncubationOptions, fit_incubation
from ...depm_qgis.eggs.incubation.species import Peak
from ...depm_qgis.eggs.incubation.species_file import species_json
from ...depm_qgis.io.eggs.experiment import Experiment, ExperimentFields
from ...depm_qgis.report.eggs.incubation import incubation_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form


class FitIncubation(Algorithm):
    def displayName(self) -> str:
        return tr("Fit incubation models")

    def explanation(self) -> str:
        return tr(
            "Fits the models that age eggs to an incubation experiment, for any species and any "
            "number of stages, and saves them to a file.\n\n"
            "Give a row for each egg, or for each sample and stage with its count, or a table of "
            "mean ages with their SD. Ages are hours since fertilisation. Hatched eggs are the "
            "stage after the last.\n\n"
            "It fits Lo's curves, for each stage and combined, a GAM, and the multinomial model. "
            "If the experiment missed some stages or the hatching, the multinomial model is "
            "fitted to incubation simulated from Lo's curve."
        )

    def declare(self, form: Form) -> None:
        help = tr("A table of stage, temperature and age.")
        form.layer("EXPERIMENT", tr("Incubation experiment"), help, "table")
        help = tr("1, 2, 3 or I, II, III. Hatched eggs may also be “hatched” or “larva”.")
        form.field("STAGE", tr("Stage"), help, of="EXPERIMENT")
        help = tr("That of the incubator, in °C or kelvin.")
        form.field("TEMPERATURE", tr("Temperature (°C)"), help, of="EXPERIMENT")
        form.field("AGE", tr("Age (hours)"), tr("Since fertilisation."), of="EXPERIMENT")
        help = tr("The eggs of that stage and age. Left out, each row is one egg.")
        form.field("COUNT", tr("Egg count"), help, of="EXPERIMENT", optional=True)
        help = tr("Give this if the rows are mean ages of each stage at each temperature.")
        form.field("AGE_SD", tr("SD of the age (hours)"), help, of="EXPERIMENT", optional=True)
        help = tr(
            "Without hatching. Left out, the highest stage in the table, except that 12 is taken "
            "as 11 stages and hatched."
        )
        label = tr("Number of egg stages")
        form.number("STAGE_COUNT", label, help, low=2, high=MAX_STAGES, whole=True)
        egg_form.declare_peak(form, tr("Saved with the models. Left out, give it when ageing."))
        form.text("NAME", tr("Name"), tr("What reports call this model."), optional=True)
        with form.advanced():
            self._declare_choices(form)
        help = tr("Give this file to the algorithms that age eggs.")
        form.file_output("OUTPUT", tr("Incubation model"), help, "JSON (*.json)")
        help = tr("Every model's coefficients, with their standard errors.")
        form.layer_output("COEFFICIENTS", tr("Coefficients"), help, "table", by_default=False)
        form.report()

    def _declare_choices(self, form: Form) -> None:
        forms = {"combined": tr("Combined"), "per_stage": tr("Per stage")}
        form.choice("LO_FORM", tr("Lo's curve"), tr("The one that Lo's ageing will use."), forms)
        sources = {
            "auto": tr("Observed eggs if complete, else simulated"),
            "observed": tr("Observed eggs"),
            "simulated": tr("Simulated incubation"),
            "none": tr("Do not fit it"),
        }
        help = tr("Bayesian ageing and the direct fit need this model.")
        form.choice("MULTINOMIAL", tr("Fit the multinomial model to"), help, sources)
        form.seed()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        fields = ExperimentFields(
            stage=given.text("STAGE"),
            temperature=given.text("TEMPERATURE"),
            age=given.text("AGE"),
            count=given.optional_text("COUNT"),
            sd=given.optional_text("AGE_SD"),
        )
        has_peak = given.has("PEAK_HOUR") or given.has("PEAK_SD")
        options = IncubationOptions(
            name=given.optional_text("NAME") or given.source("EXPERIMENT").sourceName(),
            lo_form=given.choice("LO_FORM"),
            multinomial=given.choice("MULTINOMIAL"),
            peak=Peak(given.number("PEAK_HOUR"), given.number("PEAK_SD")) if has_peak else None,
            seed=given.integer("SEED"),
        )
        table, stages = given.table("EXPERIMENT"), given.optional_integer("STAGE_COUNT")
        incubation = fit_incubation(Experiment.read(table, fields, stages), options)
        log.say(*incubation.notes)
        text = species_json(incubation.species)
        out.file("OUTPUT", lambda path: path.write_text(text, encoding="utf-8"))
        out.layer("COEFFICIENTS", incubation.coefficients)
        out.report(lambda: incubation_report(incubation))
        return {}
