from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.reproduction.series import Series, read_series
from ...depm_qgis.report.reproduction.feedback import feedback_report, form_names
from ...depm_qgis.reproduction.feedback.analysis import analyse_feedback
from ...depm_qgis.reproduction.feedback.models import FORMS
from ...depm_qgis.reproduction.feedback.ranking import Candidates
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results

_USUAL = Candidates()


class PopulationFeedback(Algorithm):
    def displayName(self) -> str:
        return tr("Population feedback")

    def explanation(self) -> str:
        return tr(
            "Finds how a stock’s yearly growth depends on its past abundance, on another species "
            "and on the sea, and simulates the years ahead.\n\n"
            "Give a row for each year. Tables from the biomass algorithm can be used as they "
            "are: run it with a year, and join the years with “Merge vector layers”. Ricker, "
            "Gompertz and GAM models with different lags are ranked by AICc.\n\n"
            "With fewer than about 30 years the choice of lags is unsure. Trust the leave-one-out "
            "skill rather than R². This is not a stock assessment: it knows nothing of catches."
        )

    def declare(self, form: Form) -> None:
        help = tr("One row for each year. If some have the stratum “total”, only those are used.")
        form.layer("SERIES", tr("Yearly series"), help, "table")
        help = tr("A missing year leaves out every growth rate that needs it.")
        form.field("YEAR", tr("Year"), help, of="SERIES", default="year")
        help = tr("Biomass, or an index such as catch per effort. It must be above zero.")
        form.field("ABUNDANCE", tr("Abundance"), help, of="SERIES", default="biomass_t")
        help = tr("Another table with the same year field, or the same table again.")
        form.layer("OTHER_SERIES", tr("Series of a second species"), help, "table", optional=True)
        help = tr("Left out, the field of the same name as the first species’.")
        label = tr("Abundance of the second species")
        form.field("OTHER_ABUNDANCE", label, help, of="OTHER_SERIES", optional=True)
        help = tr("Such as sea temperature. Each is tried in turn as one further term.")
        form.field("COVARIATES", tr("Covariates"), help, of="SERIES", optional=True, several=True)
        help = tr("Ricker uses abundances, Gompertz their logarithms, and GAM a smooth curve.")
        form.choice("FORM", tr("Form of the models"), help, {"all": tr("All"), **form_names()})
        help = tr("Each further lag costs one year of the series.")
        label = tr("Longest lag (years)")
        form.number("MAX_LAG", label, help, _USUAL.max_lag, low=1, high=10, whole=True)
        help = tr("The paths start from the last year that has an abundance.")
        form.number("YEARS_AHEAD", tr("Years to simulate"), help, 10, low=1, high=1000, whole=True)
        with form.advanced():
            _declare_advanced(form)
        _declare_outputs(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        form = given.choice("FORM")
        candidates = Candidates(
            FORMS if form == "all" else (form,),
            given.integer("MAX_LAG"),
            given.integer("MAX_TERMS"),
            given.integer("MAX_COVARIATE_LAG"),
            given.integer("SPLINE_DF"),
        )
        feedback = analyse_feedback(
            _read_series(given),
            candidates,
            years_ahead=given.integer("YEARS_AHEAD"),
            replicates=given.integer("REPLICATES"),
            seed=given.integer("SEED"),
            progress=log.progress,
        )
        log.say(*feedback.notes)
        out.layer("OUTPUT", feedback.ranking.table())
        out.layer("COEFFICIENTS", feedback.coefficients())
        out.layer("FITTED", feedback.fitted())
        out.layer("CORRELATIONS", feedback.correlation.table())
        out.layer("FORECAST", feedback.paths.summary())
        out.layer("PATHS", feedback.paths.table())
        out.report(lambda: feedback_report(feedback))
        equilibrium = feedback.equilibrium
        return {
            "R2": feedback.best.fit.r2,
            "SKILL": feedback.best.fit.skill,
            "EQUILIBRIUM": equilibrium.abundance.value if equilibrium else None,
            "PERIOD_YEARS": equilibrium.period_years if equilibrium else None,
        }


def _declare_advanced(form: Form) -> None:
    label, help = tr("Most abundance terms"), tr("In one model, counting both species.")
    form.number("MAX_TERMS", label, help, _USUAL.max_terms, low=1, high=6, whole=True)
    label, help = tr("Longest lag of a covariate (years)"), tr("0 tries the same year only.")
    lag = _USUAL.max_covariate_lag
    form.number("MAX_COVARIATE_LAG", label, help, lag, low=0, high=10, whole=True)
    label = tr("Degrees of freedom of a smooth curve")
    help = tr("More lets a GAM bend more, and needs about three more years for each.")
    form.number("SPLINE_DF", label, help, _USUAL.spline_df, low=2, high=8, whole=True)
    help = tr("More paths give a steadier band.")
    form.number("REPLICATES", tr("Paths to simulate"), help, 1000, low=100, whole=True)
    form.seed()


def _declare_outputs(form: Form) -> None:
    help = tr("A row for each model, the best first.")
    form.layer_output("OUTPUT", tr("Ranked models"), help, "table")
    help = tr("The median and 95% band of the simulated paths in each coming year.")
    form.layer_output("FORECAST", tr("Forecast"), help, "table")
    for name, label, help in (
        ("COEFFICIENTS", tr("Coefficients"), tr("Those of the best model, with their errors.")),
        ("FITTED", tr("Fitted values"), tr("The best model’s fit and residual in each year.")),
        ("CORRELATIONS", tr("Partial rate correlation"), tr("A row for each lag.")),
        ("PATHS", tr("Simulated paths"), tr("A row for each path and year.")),
    ):
        form.layer_output(name, label, help, "table", by_default=False)
    form.report()
    form.number_outputs(
        R2="R²",
        SKILL=tr("Leave-one-out skill"),
        EQUILIBRIUM=tr("Equilibrium abundance"),
        PERIOD_YEARS=tr("Period of the cycles (years)"),
    )


def _read_series(given: Inputs) -> Series:
    abundance, apart = given.text("ABUNDANCE"), given.has("OTHER_SERIES")
    return read_series(
        given.table("SERIES"),
        given.text("YEAR"),
        abundance,
        covariates=given.fields("COVARIATES"),
        other=given.optional_text("OTHER_ABUNDANCE") or (abundance if apart else None),
        other_table=given.table("OTHER_SERIES") if apart else None,
    )
