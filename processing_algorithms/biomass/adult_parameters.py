from __future__ import annotations

from dataclasses import replace

from ...depm_qgis.adults.analysis import analyse_adults
from ...depm_qgis.adults.options import AdultOptions
from ...depm_qgis.adults.parameters import labels
from ...depm_qgis.adults.trends import find_trends, trend_table
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.fish.results import NAMES
from ...depm_qgis.report.biomass.adults import adults_report, criterion_labels
from ...depm_qgis.survey.layers import Features
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import adults as adult_form


class AdultParameters(Algorithm):
    def displayName(self) -> str:
        return tr("Adult parameters")

    def explanation(self) -> str:
        return tr(
            "Estimates the mean weight of females, the sex ratio, the batch fecundity and the "
            "spawning fraction, with their variances and covariances, for “Spawning biomass”.\n\n"
            "Give a row for each fish or a row for each haul. Fields with usual English or "
            "Spanish names are found by themselves, and the log says which; choose only those "
            "that it misses.\n\n"
            "Fish by fish, it needs the haul, sex, total and gonad-free weight, state of the "
            "ovary and follicles, and the batch of some hydrated females. The fish of each haul "
            "must be a random sample: mark females that were picked for their ovaries as "
            "directed, or give them as the fecundity sample.\n\n"
            "If sex, maturity or follicles are in your laboratory's own codes, say what each "
            "means. A run without them lists the codes that it needs.\n\n"
            "Haul by haul, it needs the mean weight, mean fecundity and sex ratio, and the "
            "numbers of mature, hydrated, day-1 and day-2 females."
        )

    def declare(self, form: Form) -> None:
        help = tr("A table or a layer of points, with a row for each fish or for each haul.")
        form.layer("ADULTS", tr("Adults"), help, "table")
        adult_form.declare_fields(form, "HAUL", "WEIGHT", "FECUNDITY", "STRATUM", "YEAR")
        criteria = {
            "auto": tr("Criterion 4, or day 1 alone if the days differ"),
            **criterion_labels(),
        }
        help = tr("Which females count as spawners. The report shows every criterion.")
        form.choice("SPAWNING_CRITERION", tr("Spawning fraction by"), help, criteria)
        regressions = {
            "linear": tr("Straight line"),
            "geometric": tr("Geometric-mean regression on logs"),
            "origin": tr("Straight line through the origin"),
            "log_link": tr("Log-link model (gamma GLM)"),
        }
        help = tr("How each mature female's batch is predicted from her gonad-free weight.")
        form.choice("REGRESSION", tr("Fecundity regression"), help, regressions)
        help = tr("Formalin adds about 4%. Leave 0 for fresh fish and for corrected weights.")
        form.number("FORMALIN_PERCENT", tr("Take off for formalin (%)"), help, 0, low=0, high=25)
        adult_form.declare_codes(form)
        adult_form.declare_selection(form)
        with form.advanced():
            _declare_rare(form)
        help = tr("A row for each stratum and year, and one for all hauls. Biomass reads it.")
        form.layer_output("OUTPUT", tr("Adult parameters"), help, "table")
        help = tr("The means of each haul, as points if there are positions. The map reads it.")
        form.layer_output("HAULS", tr("Haul means"), help, "point")
        help = tr("Each parameter's change per 100 km north, per 100 km east and per year.")
        form.layer_output("TRENDS", tr("Trends"), help, "table", by_default=False)
        form.report()
        form.number_outputs(
            **{name.upper(): label for name, label in labels().items()},
            DSF=tr("Daily specific fecundity (eggs/g/day)"),
            CV=tr("CV of the daily specific fecundity"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        table, lonlat = adult_form.read_adults(given)
        sample = given.table("FECUNDITY_SAMPLE") if given.has("FECUNDITY_SAMPLE") else None
        survey = analyse_adults(
            table,
            adult_form.read_fields(given),
            _read_options(given),
            lonlat=lonlat,
            fecundity_sample=sample,
            progress=log.progress,
        )
        log.say(*survey.notes)
        hauls, trends = survey.haul_layer(), find_trends(survey)
        style = styles.graduated_points("dsf", tr("eggs/g/day"))
        out.layer("OUTPUT", survey.table())
        out.layer("HAULS", hauls, style if isinstance(hauls, Features) else None)
        out.layer("TRENDS", trend_table(trends))
        out.report(lambda: adults_report(survey, trends))
        whole, *other_years = survey.totals
        numbers = {name.upper(): whole[name].value for name in NAMES}
        numbers |= {"DSF": whole.dsf.value, "CV": whole.dsf.cv}
        return dict.fromkeys(numbers) if other_years else numbers


def _declare_rare(form: Form) -> None:
    adult_form.declare_fields(form, "SEX", "GONAD_FREE_WEIGHT", "GONAD_WEIGHT", "OOCYTES_PER_G")
    adult_form.declare_fields(form, "OVARY", "FOLLICLES", "SAMPLING")
    adult_form.declare_follicle_scale(form)
    adult_form.declare_fields(form, "MATURE", "HYDRATED", "DAY1", "DAY2", "MIGRATORY")
    adult_form.declare_fields(form, "SEX_RATIO", "SAMPLE_WEIGHT", "SPAWNING_FRACTION")
    adult_form.declare_fields(form, "EXAMINED", "FISH_SAMPLED")
    help = tr(
        "Hydrated females with their batch and gonad-free weight, if they are kept in a table of "
        "their own. They replace any counts among the adults, and serve only the regression."
    )
    form.layer("FECUNDITY_SAMPLE", tr("Fecundity sample"), help, "table", optional=True)
    help = tr(
        "Use only the first so many grams of each haul, in the order of the rows; the last fish "
        "counts in part. Peru used 800. Left out, all fish count."
    )
    form.number("SUBSAMPLE_G", tr("Grams for the sex ratio"), help, low=1)
    help = tr("Add the error of the fecundity regression to that between hauls.")
    form.switch("REGRESSION_ERROR", tr("Include the regression's error"), help)
    help = tr("Repeats the variance of Santander et al. (1984), though both days share a haul.")
    form.switch("INDEPENDENT_DAYS", tr("Count day 1 and day 2 as separate samples"), help)


def _read_options(given: Inputs) -> AdultOptions:
    criterion = given.choice("SPAWNING_CRITERION")
    return replace(
        adult_form.read_options(given),
        criterion=None if criterion == "auto" else criterion,
        regression=given.choice("REGRESSION"),
        formalin=given.number("FORMALIN_PERCENT") / 100,
        subsample_g=given.optional_number("SUBSAMPLE_G"),
        regression_error=given.switch("REGRESSION_ERROR"),
        independent_days=given.switch("INDEPENDENT_DAYS"),
    )
