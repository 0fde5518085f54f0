from __future__ import annotations

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.comparison import compare_estimators
from ...depm_qgis.estimators.spatial_model.areas import area_totals, stratum_totals
from ...depm_qgis.estimators.spatial_model.fit import ModelEstimator, ModelFit
from ...depm_qgis.report.estimators.spatial_model import chance_title, model_report
from ...depm_qgis.report.series.joint import joint_report
from ...depm_qgis.survey.grid import Stack
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.stations import Stations
from ...depm_qgis.workflow.series.joint import by_group
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates, groups, raster_folders
from ..parameters import estimators as estimator_form
from ..parameters import spatial_model as model_form
from ..parameters import survey as survey_form


class SpatialModel(Algorithm):
    def displayName(self) -> str:
        return tr("Spatial model map and total")

    def explanation(self) -> str:
        return tr(
            "Maps egg density with a model made for patchy counts, and gives the survey's total "
            "with its interval.\n\n"
            "Counts scatter around a random field, with a curve for each covariate. Land is a "
            "barrier, so eggs are not carried across a peninsula. One huge tow moves this total "
            "less than it moves the others.\n\n"
            "It also maps the probability of eggs, and gives totals for strata and for polygons of "
            "your own. The report checks the residuals, and sets its held-out errors beside those "
            "of tiles, kriging and the GAM."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_count(form)
        survey_form.declare_effort(form)
        covariates.declare_with_factors(form)
        groups.declare_group(form)
        survey_form.declare_boundary(form)
        model_form.declare_model(form)
        survey_form.declare_cell(form)
        with form.advanced():
            covariates.declare_depth(form)
            survey_form.declare_stratum(form)
            help = tr("Zones that each get a total, for their part inside the boundary.")
            form.layer("AREAS", tr("Polygons to total"), help, "polygon", optional=True)
            help = tr("Map the probability of more eggs per m² than this. Left out, of any eggs.")
            form.number("THRESHOLD", tr("Density threshold"), help, low=0)
            help = tr(
                "Points to predict at, for an effort of 1 m². If they have fields named as the "
                "covariates, those values are used."
            )
            form.layer("TARGETS", tr("Target points"), help, "point", optional=True)
        self._declare_outputs(form)

    def _declare_outputs(self, form: Form) -> None:
        form.raster_output("OUTPUT", tr("Model density"), tr("The expected eggs per m²."))
        form.raster_output("ERROR", tr("Model error"), tr("The standard error of each cell."))
        help = tr("That a tow of median effort has eggs, or that density is above the threshold.")
        form.raster_output("PROBABILITY", tr("Probability of eggs"), help)
        help = tr(
            "0: within sampled conditions. 1: a covariate is in an unsampled gap. 2: one is beyond "
            "its sampled range. 3: far from any station."
        )
        form.raster_output("EXTRAPOLATION", tr("Extrapolation"), help, by_default=False)
        raster_folders.declare_covariate_maps(form)
        estimator_form.declare_summary(form)
        help = tr("The total of each stratum, with its interval.")
        form.layer_output("STRATUM_TOTALS", tr("Totals of the strata"), help, "table")
        help = tr("The polygons with their totals and intervals.")
        form.layer_output("AREA_TOTALS", tr("Totals of the polygons"), help, "polygon")
        help = tr("The target points with their estimate, its se, and the extrapolation flag.")
        form.layer_output("PREDICTIONS", tr("Values at the target points"), help, "point")
        help = tr("The stations with the count that the others predict, and a quantile residual.")
        form.layer_output("RESIDUALS", tr("Model residuals"), help, "point", by_default=False)
        form.report()
        estimator_form.declare_numbers(form, tr("Mean (eggs/m²)"))
        form.number_outputs(TOTAL_TILES=tr("Total eggs, by tiles"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        if given.has("GROUP"):
            return _of_groups(given, out)
        survey, above = survey_form.read_survey(given), given.optional_number("THRESHOLD")
        fit = _read_model(given, survey.stations).fit(survey, part(log.progress, 0, 0.4))
        mapped, waiting = estimator_form.write_map(fit, given, out), part(log.progress, 0.9, 0.9)
        out.layer("SUMMARY", estimator_form.summary(mapped))
        if mapped.strata:
            out.layer("STRATUM_TOTALS", stratum_totals(mapped))
        out.layer("RESIDUALS", fit.residuals(), styles.residuals("residual"))
        if given.has("AREAS"):
            out.layer(
                "AREA_TOTALS", _area_totals(fit, given), styles.tiles("mean", survey.measure.units)
            )
        chance = fit.probability(mapped, above, waiting)
        out.raster("PROBABILITY", chance, styles.probability(), chance_title(survey.measure, above))
        folder = raster_folders.write_covariate_maps(mapped.covariates, given, out)
        if out.wants("REPORT"):
            comparison, notes = compare_estimators(fit, part(log.progress, 0.9, 1))
            log.say(*notes)
            out.report(lambda: model_report(mapped, chance, above, comparison))
        return {**estimator_form.numbers(mapped), **folder, "TOTAL_TILES": fit.tile_total}


def _of_groups(given: Inputs, out: Outputs) -> Results:
    """No one total stands for several surveys, so those outputs are empty."""
    if given.has("STRATUM"):
        text = tr("With groups (GROUP), give the strata as polygons (AREAS), and not as STRATUM.")
        raise InputError(text)
    surveys, above = groups.read_surveys(given), given.optional_number("THRESHOLD")
    joint = groups.write_maps(surveys, _read_model(given, surveys.stations), given, out)
    series, maps, waiting = joint.series, joint.maps, part(given.log.progress, 0.9, 0.9)
    residuals = by_group({name: x.fit.residuals() for name, x in maps.items()})
    out.layer("RESIDUALS", residuals, styles.residuals("residual"))
    if given.has("AREAS"):
        out.layer(
            "AREA_TOTALS", by_group({name: _area_totals(x.fit, given) for name, x in maps.items()})
        )
    if out.wants("PROBABILITY"):
        chances = {name: x.fit.probability(x, above, waiting).values for name, x in maps.items()}
        stack = Stack(series.water.grid, chances)
        style = groups.band_style(joint, stack, "probability", "")
        out.raster("PROBABILITY", stack, style, chance_title(series.measure, above))
    folder = raster_folders.write_covariate_maps(joint.covariates, given, out, series.timeline)
    out.report(lambda: joint_report(joint, tr("Spatial model of a series of surveys")))
    empty = dict.fromkeys(("MEAN", "TOTAL", "CV", "LOW", "HIGH", "TOTAL_TILES"))
    return {**empty, **folder, "AREA_KM2": surveys.water.boundary.area}


def _read_model(given: Inputs, stations: Stations) -> ModelEstimator:
    chosen = covariates.read_covariates(given, stations, given.optional_text("DEPTH"))
    return ModelEstimator(model_form.read_options(given), chosen)


def _area_totals(fit: ModelFit, given: Inputs) -> Features:
    totals, notes = area_totals(fit, *given.features("AREAS"), part(given.log.progress, 0.9, 0.9))
    given.log.say(*notes)
    return totals
