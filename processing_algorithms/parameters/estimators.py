"""Running any estimator, and the outputs that all of them have."""

from __future__ import annotations

from typing import TypeVar

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.estimators.interface import Fit, Map
from ...depm_qgis.estimators.zones import total_columns
from ...depm_qgis.workflow.products import FORMAT_VERSION
from .. import styles
from ..framework.form import Form
from ..framework.inputs import Inputs
from ..framework.outputs import Outputs

F = TypeVar("F", bound=Fit)


def declare_numbers(form: Form, mean: str) -> None:
    form.number_outputs(
        MEAN=mean,
        TOTAL=tr("Total eggs"),
        CV=tr("CV of the total"),
        LOW=tr("Lower 95% limit of the total"),
        HIGH=tr("Upper 95% limit of the total"),
        AREA_KM2=tr("Survey area (km²)"),
    )


def numbers(mapped: Map) -> dict[str, float]:
    total = mapped.total
    spread = {"CV": total.cv, "LOW": total.low, "HIGH": total.high}
    return {
        "MEAN": mapped.mean.value,
        "TOTAL": total.value,
        **spread,
        "AREA_KM2": mapped.grid.area_km2,
    }


def declare_summary(form: Form) -> None:
    help = tr("A row for each group, or one without any: its mean and total, with their errors.")
    form.layer_output("SUMMARY", tr("Totals"), help, "table")


def summary(mapped: Map) -> Table:
    """The one row of a survey without groups."""
    total, row = mapped.total, total_columns(mapped.grid.area_km2, mapped.mean)
    row |= {"total": total.value, "se": total.se, "low": total.low, "high": total.high}
    return Table.from_rows([{"format_version": FORMAT_VERSION, "group": "", **row}])


def write_map(fit: F, given: Inputs, out: Outputs) -> Map[F]:
    """Grid a fit, and write whichever of the rasters and `PREDICTIONS` the algorithm has."""
    measure = fit.survey.measure
    log, units = given.log, "" if fit.is_probability else measure.units
    targets = given.stations("TARGETS", fit.survey.frame) if given.has("TARGETS") else None
    mapped = fit.grid(given.optional_number("CELL_KM"), part(log.progress, 0.4, 0.85))
    log.say(*mapped.notes)
    if targets is not None:
        found, notes = fit.at(targets, part(log.progress, 0.85, 0.9))
        log.say(*notes)
        field = "estimate" if "estimate" in fit.columns(mapped.cells) else "probability"
        out.layer("PREDICTIONS", found, styles.graduated_points(field, units))
    style = styles.probability() if fit.is_probability else styles.density(units)
    is_production = measure.is_daily and not fit.is_probability
    title = fit.estimator.titles().of_map(measure) if is_production else None
    out.raster("OUTPUT", mapped.estimate, style, title)
    out.raster("ERROR", mapped.error, styles.error(units))
    if mapped.flags is not None:
        out.raster("EXTRAPOLATION", mapped.flags, styles.flags(flag_labels()))
    return mapped
