from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.cohorts import cohort_features
from ...depm_qgis.eggs.ageing.tows import StagedEggs
from ...depm_qgis.eggs.production.aged_eggs import age_eggs
from ...depm_qgis.report.eggs.ageing import ageing_report
from ...depm_qgis.workflow.production import read_cuts
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from . import production_form


class AgeEggs(Algorithm):
    def displayName(self) -> str:
        return tr("Age eggs into daily cohorts")

    def explanation(self) -> str:
        return tr(
            "Groups each tow's staged eggs by the night on which they were spawned, and gives "
            "each group its age.\n\n"
            "The Bayesian way shares each stage among the nights by probability. Lo's way gives "
            "all of a stage to the nearest night. Every station gets a row for every cohort that "
            "it could have caught, even with no eggs.\n\n"
            "“P0 and Z from staged eggs (usual method)” "
            "does this by itself. Use this step to look at the "
            "cohorts, or to take them to another program."
        )

    def declare(self, form: Form) -> None:
        egg_form.declare_staged(form)
        rules = {"multinomial": tr("Bayesian"), "lo": tr("Lo's curve"), "gam": "GAM"}
        help = tr("The incubation model to age with. The GAM is only for repeating older work.")
        form.choice("AGEING", tr("Ageing"), help, rules)
        with form.advanced():
            help = tr(
                "Per day. Bayesian ageing allows for older eggs being fewer. Left out, it is "
                "estimated."
            )
            form.number("FIXED_Z", tr("Fixed mortality Z"), help, low=0)
        production_form.declare_cohorts(form, "OUTPUT")
        form.report()
        form.number_outputs(COHORT_COUNT=tr("Cohorts within the age cuts"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        species, fields = egg_form.read_model_with_peak(given), egg_form.read_fields(given)
        tows = StagedEggs.of(given.stations(), fields, species)
        rule, z = given.choice("AGEING"), given.optional_number("FIXED_Z")
        aged = age_eggs(tows, rule, read_cuts(given), z, part(log.progress, 0, 0.8))
        log.say(*aged.notes)
        out.layer("OUTPUT", cohort_features(tows, aged.cohorts), production_form.cohort_style())
        out.report(lambda: ageing_report(aged))
        return {"COHORT_COUNT": int(aged.cohorts.used.sum())}
