"""Covariates from station fields and from rasters, for every algorithm that takes them."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import Qgis, QgsProcessingParameterMultipleLayers

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.kinds import covariates_of
from ...depm_qgis.estimators.covariates.sources import Covariate, Raster, pair_rasters
from ...depm_qgis.survey.stations import Stations
from ..framework.form import Form, Role
from ..framework.inputs import Inputs
from ..layers.sampling import open_raster


def declare_covariates(form: Form, help: str | None = None) -> None:
    """`COVARIATES`, with this `help` if they are not smoothed, and `COVARIATE_RASTERS`."""
    help = help or tr(
        "Fields such as temperature or depth. Each gets a smooth curve of its own. A station "
        "without a number in one of them is named and left out."
    )
    form.field("COVARIATES", tr("Covariates"), help, optional=True, several=True)
    declare_rasters(form)


def declare_depth(form: Form, role: Role | None = None) -> None:
    help = tr(
        "A further covariate, smoothed by the square root of its size, which gives the shelf "
        "more detail. It may be negative."
    )
    form.field("DEPTH", tr("Bottom depth (m)"), help, optional=True, role=role)


def declare_with_factors(form: Form) -> None:
    """As `declare_covariates`, for a model that also takes factors and the day of the year."""
    help = tr(
        "Fields such as temperature or depth. Numbers get a smooth curve, text is a factor, and "
        "dates are the day of the year. A station without a value is named and left out."
    )
    declare_covariates(form, help)
    with form.advanced():
        help = tr(
            "Factors that describe the tow and not the water, such as the ship, the net, or day "
            "and night. Maps and totals are as if every tow had been of the commonest level."
        )
        form.field("CATCHABILITY", tr("Ships or gears"), help, optional=True, several=True)
        help = tr("From the stations' dates. Maps and totals are then those of one day.")
        form.switch("DAY_OF_YEAR", tr("Smooth the day of the year"), help)
        help = tr("1 January is day 1. Left out, the median day of all tows.")
        form.number(
            "REFERENCE_DAY", tr("Day of the year to map"), help, low=1, high=366, whole=True
        )


def declare_rasters(form: Form) -> None:
    help = tr(
        "Maps of the covariates, in any CRS. A raster goes with the covariate field that has its "
        "layer's name, or else with the one whose values it matches at the stations, allowing for "
        "kelvin and for depth given as elevation. Any other raster is a covariate of its own. A "
        "field without a raster is interpolated between the stations."
    )
    rasters = QgsProcessingParameterMultipleLayers(
        "COVARIATE_RASTERS",
        tr("Covariate rasters"),
        Qgis.ProcessingSourceType.Raster,
        optional=True,
    )
    form.add(rasters, help)


def declare_clamp(form: Form) -> None:
    help = tr(
        "Where a covariate is beyond the values at the stations, predict as at the nearest of "
        "them. Without this, its curve runs on, and can give any total."
    )
    form.switch("CLAMP", tr("Hold covariates within the sampled range"), help, default=True)


def declare_restrain(form: Form) -> None:
    help = tr(
        "Hold down poorly supported peaks, and scale the map so that its weighted mean at the "
        "samples is theirs. Both are reported. Without this, the map is the raw fit, as R's mgcv "
        "gives it, and its total runs low on patchy eggs."
    )
    form.switch("RESTRAIN", tr("Keep the map near the data"), help, default=True)


def read_covariates(
    given: Inputs, stations: Stations, depth: str | None = None, more: Sequence[str] = ()
) -> tuple[Covariate, ...]:
    """The fields, each with its raster, then the other rasters. How they paired is said.

    `depth` names a further field, or one of these, to smooth by the square root of its size. `more`
    are fields that the algorithm itself adds.
    """
    fields = covariates_of(
        stations.table if given.declares("CATCHABILITY") else None,
        [*more, *given.fields("COVARIATES")],
        depth=depth,
        gear=given.fields("CATCHABILITY"),
        day_of_year=given.plain("DAY_OF_YEAR"),
        reference_day=given.plain("REFERENCE_DAY"),
    )
    if (count := given.optional_text("COUNT")) and count in (x.field for x in fields):
        raise InputError(tr("“{field}” is the count, and cannot be a covariate too.", field=count))
    covariates, notes = pair_rasters(stations, fields, read_rasters(given))
    given.log.say(*notes)
    return covariates


def read_rasters(given: Inputs) -> list[Raster]:
    return [open_raster(layer, given.log) for layer in given.layers_of("COVARIATE_RASTERS")]
