"""The public estimators. Each keeps its arguments, and builds the estimator that does the work."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, Generic, Literal, TypeVar

import geopandas as gpd

from ..base.errors import InputError
from ..base.notes import Notes
from ..base.text import tr
from ..estimators import interface
from ..estimators.covariates.kinds import covariates_of
from ..estimators.covariates.sources import Covariate, pair_rasters
from ..estimators.gam.fit import GamEstimator
from ..estimators.gam.model import GamOptions
from ..estimators.kriging.fit import KrigingEstimator
from ..estimators.tiles import TileEstimator
from ..stats.geostat.choice import KrigingOptions
from ..stats.geostat.fitting import FixedParameters
from ..survey.stations import Stations, positions_of
from ..workflow.request import Request
from ..workflow.series.joint import JointFit, Surveys
from ..workflow.series.request import SeriesRequest
from .arguments import File, Given, checked, listed, options_of
from .convert import in_degrees, to_table
from .display import as_call, warn
from .fit import Fit
from .groups import GroupFits
from .inputs import area_of
from .rasters import rasters_of
from .survey import Survey, egg_field
from .variogram import AnyModel, Variogram

F = TypeVar("F", bound=Fit)


class Estimator(ABC, Generic[F]):
    """A subclass keeps its checked arguments in `_given`, and gives `_build`."""

    _given: Given
    _fit_type: ClassVar[Any] = Fit

    @abstractmethod
    def _build(self, covariates: Sequence[Covariate]) -> interface.Estimator: ...

    def fit(self, survey: Survey, *, cell_km: float | None = None) -> F:
        """Fit to a survey, and warn of whatever bears on its map and total.

        Args:
            survey: A `Survey`.
            cell_km: The side of the cells of the map and the total. Left out, it suits the survey.
        """
        arguments = {**checked(self.fit, locals()), **self._given}
        covariates, notes = self._covariates(survey._survey.stations, survey._field)
        mapped = self._build(covariates).fit(survey._survey).grid(arguments["cell_km"])
        return self._fit_type(repr(self), survey, mapped, notes, arguments)

    def fit_groups(
        self,
        stations: gpd.GeoDataFrame,
        *,
        group: Sequence[str] | str,
        count: str | None = None,
        effort: str | None = None,
        value: str | None = None,
        boundary: gpd.GeoDataFrame | None = None,
        land: gpd.GeoDataFrame | None = None,
        clip_to_coast: bool = True,
        transect: str | None = None,
        cell_km: float | None = None,
    ) -> GroupFits:
        """Fit to several surveys of the same water, on one boundary.

        A `Gam` or a `SpatialModel` fits them in one model. Tiles and kriging fit each alone.

        Args:
            stations, count, effort, value, land, clip_to_coast, transect: As for `Survey`.
            group: The column that tells the surveys apart, or several.
            boundary: Left out, it is the water that half or more of the groups sampled.
            cell_km: As for `fit`.
        """
        given = {**checked(self.fit_groups, locals()), **self._given, "stratum": None}
        field, table, area = egg_field(given), to_table(stations), area_of(given)
        lonlat, said = positions_of(table, in_degrees(stations, "stations"), "stations")
        pooled = partial(Request, area=area, count=field, effort=effort, cell_km=given["cell_km"])
        request = SeriesRequest.of(table, lonlat, pooled, group=listed(given["group"]), notes=said)
        surveys = Surveys.of(request)
        covariates, paired = self._covariates(surveys.stations, field)
        joint = JointFit.of(surveys, self._build(covariates))
        fits = {
            name: self._fit_type(
                repr(self), Survey._of(surveys.by_name[name], field, stations), x, None, given
            )
            for name, x in joint.maps.items()
        }
        return GroupFits(repr(self), joint, fits, warn([*paired, *joint.series.notes], given))

    def _covariates(self, stations: Stations, count: str) -> tuple[Sequence[Covariate], Notes]:
        given = self._given
        fields = covariates_of(
            stations.table if "catchability" in given else None,
            listed(given.get("covariates")),
            depth=given.get("depth"),
            gear=listed(given.get("catchability")),
            day_of_year=bool(given.get("day_of_year")),
            reference_day=given.get("reference_day"),
        )
        if count in (covariate.field for covariate in fields):
            text = tr("“{field}” is the count, and cannot be a covariate too.", field=count)
            raise InputError(text)
        rasters, read = rasters_of(given)
        covariates, paired = pair_rasters(stations, fields, rasters)
        return covariates, (*read, *paired)

    def __repr__(self) -> str:
        return as_call(type(self).__name__, self._given)


class Tiles(Estimator[Fit]):
    """Each station's density over the water that is nearest to it. It takes no arguments.

    The total needs no model. Its CV comes from a fitted variogram.

    >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
    >>> depm.Tiles().fit(survey)
    Fit of Tiles()
      total     ... (CV ...%; 95%: ... to ...)
    ...
    """

    def __init__(self) -> None:
        self._given = {}

    def _build(self, covariates: Sequence[Covariate]) -> TileEstimator:
        return TileEstimator()


class Kriging(Estimator[Fit]):
    """Kriging of the density, as the plugin's "Kriged map and total". What is left out is chosen.

    Args:
        variogram: A `Variogram` to use as it is, in place of the next seven arguments.
        model: Left out, the one that best predicts each station from the others.
        nugget, partial_sill, range_km, bearing, anisotropy, smoothness: Any to hold fixed.
        max_points, radius_km, sectors: The stations that a cell draws on; 0 points means all.
        choose_search: Whether to choose those three by cross-validation.
        covariates: Columns on which density depends along a straight line (external drift).
        covariate_rasters, covariate_rasters_variable, covariate_rasters_date: As for `Gam`.
        estimator: Of the semivariances: "classical", "robust" or "relative".
        max_lag_km, lags: The variogram's longest distance, and its classes of distance.
        engine: "built_in" or "gstools".

    >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
    >>> fit = depm.Kriging(model="spherical", range_km=40).fit(survey)
    >>> fit.variogram
    Variogram(model='spherical', nugget=..., partial_sill=..., range_km=40.0)
    >>> depm.Kriging(fit.variogram, max_points=16).fit(survey).total.cv < 0.5
    True
    """

    def __init__(
        self,
        variogram: Variogram | None = None,
        *,
        model: Literal["auto", AnyModel] | None = None,
        nugget: float | None = None,
        partial_sill: float | None = None,
        range_km: float | None = None,
        bearing: float | None = None,
        anisotropy: float | None = None,
        smoothness: float | None = None,
        max_points: int | None = None,
        radius_km: float | None = None,
        sectors: int | None = None,
        choose_search: bool | None = None,
        covariates: Sequence[str] | str = (),
        covariate_rasters: Sequence[File] | File = (),
        covariate_rasters_variable: Sequence[str] | str = (),
        covariate_rasters_date: str | None = None,
        estimator: Literal["classical", "robust", "relative"] | None = None,
        max_lag_km: float | None = None,
        lags: int | None = None,
        engine: Literal["built_in", "gstools"] | None = None,
    ) -> None:
        self._given = given = checked(Kriging.__init__, locals())
        parameters = vars(variogram._model) if variogram else {}
        if any(given[name] is not None for name in parameters):
            raise InputError(tr("Give either a variogram or its parameters, and not both."))
        fixed = options_of(FixedParameters, given | parameters)
        self._options = options_of(
            KrigingOptions, given | parameters, fixed=fixed, compare_neighbourhoods=choose_search
        )

    def _build(self, covariates: Sequence[Covariate]) -> KrigingEstimator:
        return KrigingEstimator(self._options, covariates)


class Gam(Estimator[Fit]):
    """A generalised additive model of the counts, as the plugin's "GAM map and total".

    What is left out takes that algorithm's default.

    Args:
        covariates: Columns such as temperature. Numbers get a smooth curve, beside that of
            position; text is a factor, and dates are the day of the year.
        depth: A column of bottom depth, smoothed by the square root of its size.
        covariate_rasters: Paths of rasters, in any CRS. Each maps the column of its name or the one
            that it matches at the stations, or else is a covariate of its own.
        covariate_rasters_variable: Those to read, where a file such as NetCDF holds several.
        covariate_rasters_date: The one to read, such as "2025-08-31", where a file holds several.
        catchability: Columns such as the ship. Maps are of the commonest level of each.
        day_of_year, reference_day: Whether to smooth the day of the stations' dates, and the one to
            map if not their median.
        family: "negative_binomial", "quasipoisson", "tweedie" or "presence".
        criterion: What chooses the smoothness: "reml" or "gcv".
        space_k, covariate_k: The basis sizes for position and for each covariate.
        clamp: Whether to hold covariates within the sampled range.
        restrain: Whether to keep the map near the data.
        common_surface: Whether groups share a surface of position, beside their own.
        engine: "built_in" or "pygam".

    >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
    >>> fit = depm.Gam(covariates=["temperature"], space_k=30).fit(survey, cell_km=5)
    >>> list(fit.grid())
    ['estimate', 'se', 'flag', 'geometry']
    """

    def __init__(
        self,
        covariates: Sequence[str] | str = (),
        *,
        depth: str | None = None,
        covariate_rasters: Sequence[File] | File = (),
        covariate_rasters_variable: Sequence[str] | str = (),
        covariate_rasters_date: str | None = None,
        catchability: Sequence[str] | str = (),
        day_of_year: bool | None = None,
        reference_day: int | None = None,
        family: Literal["negative_binomial", "quasipoisson", "tweedie", "presence"] | None = None,
        criterion: Literal["reml", "gcv"] | None = None,
        space_k: int | None = None,
        covariate_k: int | None = None,
        clamp: bool | None = None,
        restrain: bool | None = None,
        common_surface: bool | None = None,
        engine: Literal["built_in", "pygam"] | None = None,
    ) -> None:
        self._given = checked(Gam.__init__, locals())

    def _build(self, covariates: Sequence[Covariate]) -> GamEstimator:
        return GamEstimator(options_of(GamOptions, self._given), covariates)
