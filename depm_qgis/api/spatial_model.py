"""The spatial model: of density, and of daily production."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, cast

import geopandas as gpd
import shapely

from ..base.table import Table
from ..eggs.ageing.cohorts import Cuts
from ..eggs.surface import spatial_model as of_production
from ..estimators.covariates.sources import Covariate
from ..estimators.spatial_model import fit as inner
from ..estimators.spatial_model.areas import area_totals
from ..estimators.spatial_model.joint import Family, ModelOptions
from ..io.values.clock import TimeFormat
from ..report.eggs.model_production import production_map
from ..survey.layers import Features
from ..workflow.production import production_numbers, read_curve_options
from .arguments import File, checked, options_of
from .convert import in_degrees, to_frame, to_table
from .display import warn
from .estimators import Estimator
from .fit import Fit
from .inputs import Arguments, tows_of
from .outputs import Outputs, first_figure


class ModelFit(Fit):
    """The `Fit` of a `SpatialModel`, which also gives probabilities and the totals of polygons.

    >>> survey = depm.Survey(depm.example()[0].head(120), count="eggs", effort="effort_m2")
    >>> fit = depm.SpatialModel().fit(survey, cell_km=5)
    >>> bool(fit.probability(threshold=100)["probability"].between(0, 1).all())
    True
    >>> round(float(fit.totals_in(survey.boundary)["total"][0]) / fit.total.value, 1)
    1.0
    """

    def probability(self, threshold: float | None = None) -> gpd.GeoDataFrame:
        """The centre of each cell, with the `probability` that a tow of median effort has eggs.

        Args:
            threshold: In eggs per m², for the probability of a mean density above it instead.
        """
        chance = self._model.probability(
            self._map, checked(self.probability, locals())["threshold"]
        )
        grid, table = chance.grid, Table({"probability": chance.values})
        return to_frame(
            Features(grid.frame, "point", shapely.points(grid.xy), table), self.survey._crs
        )

    def totals_in(self, areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The polygons, with the total of each one's part inside the boundary and its interval.

        Args:
            areas: Polygons in any CRS.
        """
        checked(self.totals_in, locals())
        totals, notes = area_totals(self._model, to_table(areas), in_degrees(areas, "areas"))
        warn(notes, self._arguments, self.notes)
        return to_frame(totals, areas.crs, areas.index)

    @property
    def _model(self) -> inner.ModelFit:
        return cast(inner.ModelFit, self._fit)


class SpatialModel(Estimator[ModelFit]):
    """Counts over a field that land interrupts, as the plugin's "Spatial model map and total".

    What is left out takes that algorithm's default. Its `fit` gives a `ModelFit`.

    Args:
        covariates, depth, covariate_rasters, covariate_rasters_variable, covariate_rasters_date,
            catchability, day_of_year, reference_day: As for `Gam`.
        family: "negative_binomial" or "tweedie". Left out, the first for counts.
        barrier: Whether correlation goes round land, and not across it.
        allow_anisotropy: Whether the range may differ along and across the coast.
        mesh_km: The side of the field's cells.
        seed: Of the draws that give the intervals.

    >>> survey = depm.Survey(depm.example()[0].head(120), count="eggs", effort="effort_m2")
    >>> total = depm.SpatialModel(covariates=["temperature"]).fit(survey, cell_km=5).total
    >>> total.low < total.value < total.high
    True
    """

    _fit_type = ModelFit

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
        family: Family | None = None,
        barrier: bool | None = None,
        allow_anisotropy: bool | None = None,
        mesh_km: float | None = None,
        seed: int | None = None,
    ) -> None:
        self._given = checked(SpatialModel.__init__, locals())

    def _build(self, covariates: Sequence[Covariate]) -> inner.ModelEstimator:
        return inner.ModelEstimator(options_of(ModelOptions, self._given), covariates)


def model_production(
    stations: gpd.GeoDataFrame,
    model: SpatialModel | None = None,
    *,
    stages: Sequence[str] | str,
    temperature: str,
    time: str,
    effort: str | None = None,
    species: str | None = None,
    incubation_model: File | None = None,
    count: str | None = None,
    utc_offset: float | None = None,
    time_format: TimeFormat = "auto",
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    min_age: float = Cuts.youngest_h,
    hatching_share: float = Cuts.hatching_share,
    method: Literal["within_tows", "multinomial_glm", "lo_glm"] = "within_tows",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    cell_km: float | None = None,
    stratum: str | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    transect: str | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
) -> Outputs:
    """Map P0, as the plugin's "Map of production from staged eggs (spatial model)".

    Its layer is `production`. Its rasters are `production` and `production_error`.

    Args:
        stations, effort, stratum, boundary, transect, land, clip_to_coast: As for `Survey`.
        model: A `SpatialModel`, for covariates or other settings.
        stages, temperature, time, species, incubation_model, count, utc_offset, time_format,
            peak_hour, peak_sd, min_age, hatching_share, method, fixed_z, prior_z, z_sd: As for
            `egg_production`.
        cell_km: The side of the rasters' cells. Left out, it suits the survey.

    >>> found = depm.model_production(
    ...     depm.example()[0].head(120),
    ...     stages="stage_1..stage_11", temperature="temperature", time="time", effort="effort_m2",
    ...     species="anchoveta_north", fixed_z=0.5, z_sd=0.1, cell_km=5,
    ... )
    >>> found.numbers["CV"] > float(found.layers["production"]["model_cv"][0])
    True
    """
    given, model = checked(model_production, locals()), model or SpatialModel()
    options, tows = read_curve_options(Arguments(given)), tows_of(stations, given)[0]
    covariates, notes = model._covariates(tows.stations, count or "")
    found = of_production.model_production(
        tows, model._build(covariates), options, given["cell_km"]
    )
    return Outputs(
        "model_production",
        production_numbers(found.whole),
        {"production": found.table},
        stations.crs,
        warn([*notes, *found.notes], given | model._given),
        lambda: first_figure(production_map(found)),
        {"production": found.estimate, "production_error": found.error},
    )
