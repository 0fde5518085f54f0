from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.kriging.variography import VariogramOptions, study_variogram
from ...depm_qgis.report.estimators.variograms import estimator_labels, variogram_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form
from . import kriging_form


class FitVariogram(Algorithm):
    def displayName(self) -> str:
        return tr("Variogram")

    def explanation(self) -> str:
        return tr(
            "Shows how unlike two stations become as they lie further apart, and fits a model to "
            "that.\n\n"
            "The nugget is the difference between tows made side by side, and the range is about "
            "the size of a patch. The report shows all directions together, four bearings, and a "
            "variogram map in which patches stretched along the coast stand out.\n\n"
            "You need not run this before kriging, which fits its own variogram."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        help = tr("The robust ones are less swayed by huge values, but put the sill far too low.")
        form.choice("ESTIMATOR", tr("Variogram estimator"), help, estimator_labels())
        help = tr("Automatic takes the one that comes closest to the semivariances.")
        kriging_form.declare_model(form, help, of_engines=False)
        help = tr("Fit one model to all directions, with a long range and a short one across it.")
        form.switch("ANISOTROPIC", tr("Let the range depend on direction"), help)
        with form.advanced():
            kriging_form.declare_fixed(form)
            kriging_form.declare_lags(form)
            _declare_engine(form)
        help = tr(
            "Each lag's direction (empty for all directions), distance_km, pairs, semivariance "
            "and fitted value."
        )
        form.layer_output("OUTPUT", tr("Variogram lags"), help, "table")
        form.report()
        kriging_form.declare_variogram_outputs(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        value = given.text("VALUE")
        options = VariogramOptions(
            estimator=given.choice("ESTIMATOR"),
            model=given.choice("MODEL"),
            fixed=kriging_form.read_fixed(given),
            anisotropic=given.switch("ANISOTROPIC"),
            max_lag_km=given.optional_number("MAX_LAG_KM"),
            lags=given.integer("LAGS"),
            binning=given.choice("BINNING"),
            engine=given.choice("ENGINE"),
        )
        stations, values = given.stations().valued(value)
        log.say(*stations.notes)
        study = study_variogram(stations, values, options, log.progress)
        log.say(*study.notes)
        out.layer("OUTPUT", study.table())
        out.report(lambda: variogram_report(study, value))
        return kriging_form.variogram_results(study.variogram)


def _declare_engine(form: Form) -> None:
    binnings = {
        "even": tr("Equal widths"),
        "uniform": tr("Equal numbers of pairs (scikit-gstat)"),
        "sturges": tr("Sturges's rule (scikit-gstat)"),
        "scott": tr("Scott's rule (scikit-gstat)"),
        "fd": tr("Freedman and Diaconis's rule (scikit-gstat)"),
        "doane": tr("Doane's rule (scikit-gstat)"),
    }
    help = tr("The four rules choose the number of lags themselves.")
    form.choice("BINNING", tr("How lags are drawn"), help, binnings)
    help = tr("scikit-gstat must be installed. It has further estimators and ways to draw lags.")
    engines = {"built_in": tr("Built-in"), "scikit-gstat": "scikit-gstat"}
    form.choice("ENGINE", tr("Engine"), help, engines)
