from __future__ import annotations

from ...depm_qgis.adults.comparison import compare_fecundity
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.biomass.fecundity import comparison_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import adults as adult_form


class CompareFecundity(Algorithm):
    def displayName(self) -> str:
        return tr("Compare batch fecundity")

    def explanation(self) -> str:
        return tr(
            "Tests whether batch fecundity follows the same line on weight in every year or "
            "stratum, and so whether they may share a regression.\n\n"
            "Give a row for each female, with her group, batch fecundity and gonad-free weight. "
            "Fish without a counted batch are passed over, so the table of “Adult parameters” "
            "will do. Fields with usual names are found by themselves.\n\n"
            "With the haul and the ovary's weight, it also splits the variance of oocytes per "
            "gram between groups, hauls and females. A large share for hauls means that more "
            "hauls are worth more than more females."
        )

    def declare(self, form: Form) -> None:
        form.layer("ADULTS", tr("Adults"), tr("A row for each fish."), "table")
        help = tr("The years or strata to compare. Left out, the year, or else the stratum.")
        form.field("GROUP", tr("Group"), help, of="ADULTS", optional=True)
        adult_form.declare_fields(form, "FECUNDITY", "GONAD_FREE_WEIGHT", "HAUL")
        with form.advanced():
            adult_form.declare_fields(form, "WEIGHT", "GONAD_WEIGHT", "OOCYTES_PER_G", "FOLLICLES")
            adult_form.declare_follicle_scale(form)
            adult_form.declare_fields(form, "SEX", "OVARY")
            adult_form.declare_codes(form)
        help = tr("The line of each group, with the test of a zero intercept.")
        form.layer_output("OUTPUT", tr("Fecundity lines"), help, "table")
        help = tr("Tukey's comparison of every pair of slopes.")
        form.layer_output("PAIRS", tr("Pairs of slopes"), help, "table", by_default=False)
        form.report()
        form.number_outputs(
            SLOPES_P=tr("p of equal slopes"),
            LEVELS_P=tr("p of equal levels, given one slope"),
            GROUP_SHARE=tr("Share of the variance between groups"),
            HAUL_SHARE=tr("Share of the variance between hauls"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options = adult_form.read_options(given)
        result = compare_fecundity(
            given.table("ADULTS"),
            given.optional_text("GROUP"),
            adult_form.read_fields(given),
            options.follicle_scale,
            log.progress,
            options.codes,
        )
        log.say(*result.notes)
        out.layer("OUTPUT", result.table())
        out.layer("PAIRS", result.pairs)
        out.report(lambda: comparison_report(result))
        shares = {} if result.components is None else result.components.shares
        return {
            "SLOPES_P": result.slopes.p,
            "LEVELS_P": result.levels.p,
            "GROUP_SHARE": shares.get("group"),
            "HAUL_SHARE": shares.get("haul"),
        }
