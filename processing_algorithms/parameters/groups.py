"""`GROUP`, for the algorithms that fit one model to several surveys, and their outputs."""

from __future__ import annotations

from dataclasses import replace

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.estimators.interface import Estimator
from ...depm_qgis.report.maps.classes import Kind
from ...depm_qgis.survey.grid import Stack
from ...depm_qgis.survey.measure import Measure
from ...depm_qgis.workflow.request import Request
from ...depm_qgis.workflow.series.analysis import thinned
from ...depm_qgis.workflow.series.joint import JointFit, Surveys
from ...depm_qgis.workflow.series.products import totals_table
from ...depm_qgis.workflow.series.request import SeriesRequest
from .. import styles
from ..framework.algorithm import Form, Inputs, Outputs
from ..layers.loading import Style
from ..styles.rasters import classified
from ..styles.temporal import in_time
from . import survey as survey_form


def declare_group(form: Form) -> None:
    help = tr(
        "A field such as the year, or several, to fit many surveys of the same water in one "
        "model. Each gets its own level, map and total on one boundary, and they share the "
        "covariates' curves. Rasters then have a band for each, and the totals are in the table."
    )
    form.field("GROUP", tr("One survey for each"), help, optional=True, several=True)


def read_surveys(given: Inputs) -> Surveys:
    """The groups of `GROUP`, with the eggs of `COUNT` and `EFFORT`."""
    table, lonlat = given.positions("STATIONS")
    area = survey_form.read_area(given)
    plain = {name: given.plain(name) for name in ("count", "effort", "cell_km")}
    request = SeriesRequest.of(
        table,
        lonlat,
        lambda stations: Request(stations, area, **plain),
        group=given.fields("GROUP"),
    )
    return Surveys.of(request, part(given.log.progress, 0, 0.1))


def write_maps(surveys: Surveys, estimator: Estimator, given: Inputs, out: Outputs) -> JointFit:
    """Fit the groups, and write `SUMMARY`, the rasters and `PREDICTIONS`."""
    log = given.log
    targets = given.stations("TARGETS", surveys.water.frame) if given.has("TARGETS") else None
    joint = JointFit.of(surveys, estimator, part(log.progress, 0.1, 0.85))
    series, measure = joint.series, joint.series.measure
    log.say(*series.notes)
    out.layer("SUMMARY", totals_table(series))
    if targets is not None:
        found, notes = joint.at(targets, part(log.progress, 0.85, 0.9))
        log.say(*notes)
        out.layer("PREDICTIONS", found, styles.graduated_points("estimate", measure.units))
    kind: Kind = "probability" if measure is Measure.PRESENCE else "density"
    title = estimator.titles().of_map(measure) if measure.is_daily else None
    out.raster(
        "OUTPUT", joint.estimate, band_style(joint, joint.estimate, kind, measure.units), title
    )
    out.raster("ERROR", joint.error, band_style(joint, joint.error, "error", measure.units))
    if (flags := joint.flags) is not None:
        out.raster("EXTRAPOLATION", flags, in_time(styles.flags(flag_labels()), series.timeline))
    return joint


def band_style(joint: JointFit, stack: Stack, kind: Kind, units: str) -> Style:
    """All bands on one scale, to be played in the temporal controller."""
    style = classified(kind, units, thinned(stack.bands.values()))
    return replace(in_time(style, joint.series.timeline), kind=kind)
