"""Which covariates improve the map of egg production."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import geopandas as gpd

from ..eggs.ageing.cohorts import Cuts
from ..eggs.production.methods import Method
from ..eggs.surface.comparison import compare_surfaces
from ..estimators.covariates.sources import Covariate, pair_rasters
from ..io.values.clock import TimeFormat
from ..report.eggs.surface_comparison import p0_maps
from ..workflow.production import production_numbers, read_surface_options
from .arguments import File, checked, listed
from .display import warn
from .inputs import Arguments, tows_of
from .outputs import Outputs


def compare_production_gams(
    stations: gpd.GeoDataFrame,
    *,
    stages: Sequence[str] | str,
    temperature: str,
    time: str,
    effort: str | None = None,
    species: str | None = None,
    depth: str | None = None,
    covariates: Sequence[str] | str = (),
    covariate_rasters: Sequence[File] | File = (),
    covariate_rasters_variable: Sequence[str] | str = (),
    covariate_rasters_date: str | None = None,
    smooth_temperature: bool = True,
    z_covariate: str | None = None,
    family: Literal["negative_binomial", "quasipoisson", "tweedie"] = "negative_binomial",
    criterion: Literal["reml", "gcv"] = "reml",
    space_k: int | None = None,
    covariate_k: int | None = None,
    clamp: bool = True,
    restrain: bool = True,
    folds: int = 5,
    cell_km: float | None = None,
    incubation_model: File | None = None,
    count: str | None = None,
    utc_offset: float | None = None,
    time_format: TimeFormat = "auto",
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    min_age: float = Cuts.youngest_h,
    hatching_share: float = Cuts.hatching_share,
    method: Method = "multinomial_glm",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    larvae: str | None = None,
    larvae_hours: float | None = None,
    larvae_retention: float = 1,
    stratum: str | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    transect: str | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
) -> Outputs:
    """Map P0 with and without each covariate, as the plugin's "Compare GAMs of egg production".

    Its numbers are the chosen model's. Its layers are `models`, best first, and `station_folds`.
    Its rasters are each model's P0 in eggs per m² and day, by the model's name, and each
    `covariate_<name>`. It plots the maps of P0 side by side.

    Args:
        stations, effort, stratum, boundary, transect, land, clip_to_coast: As for `Survey`.
        stages, temperature, time, species, incubation_model, count, utc_offset, time_format,
            peak_hour, peak_sd, min_age, hatching_share, fixed_z, prior_z, z_sd, larvae,
            larvae_hours, larvae_retention: As for `egg_production`.
        depth, covariates, covariate_rasters, covariate_rasters_variable, covariate_rasters_date,
            criterion, space_k, covariate_k, clamp, restrain: As for `Gam`.
        smooth_temperature: Whether temperature is a covariate, besides ageing the eggs.
        z_covariate: A column that mortality may change with. Both ways are tried.
        family: "negative_binomial", "quasipoisson" or "tweedie".
        folds: The number of parts of the survey, each of which is held out in turn.
        cell_km: The side of the rasters' cells. Left out, it suits the survey.
        method: Only its way of ageing is used, since the GAM is the fit.

    >>> found = depm.compare_production_gams(
    ...     depm.example()[0].head(120),
    ...     stages="stage_1..stage_11", temperature="temperature", time="time", effort="effort_m2",
    ...     species="anchoveta_north", space_k=12, folds=3, cell_km=5,
    ... )
    >>> list(found.rasters)
    ['position', 'position + temperature', 'covariate_temperature']
    >>> models = found.layers["models"]
    >>> cells, transform, crs = found.rasters[models["model"][models["chosen"] == 1].item()]
    """
    given = checked(compare_production_gams, locals())
    options, (tows, rasters) = read_surface_options(Arguments(given)), tows_of(stations, given)
    own = temperature if given["smooth_temperature"] else None, z_covariate
    fields = {name: Covariate(name) for name in (*own, *listed(given["covariates"])) if name}
    if depth:
        fields[depth] = Covariate(depth, is_depth=True)
    candidates, paired = pair_rasters(tows.stations, [*fields.values()], rasters)
    grid = tows.survey.grid(given["cell_km"])
    found = compare_surfaces(tows, grid, candidates, options, given["folds"])
    return Outputs(
        "compare_production_gams",
        production_numbers(found.surfaces[found.chosen].whole),
        {
            "models": found.table,
            "station_folds": found.stations.features(fold=found.folds + 1),
        },
        stations.crs,
        warn([*tows.notes, *paired, *found.notes], given),
        lambda: p0_maps(found, found.surfaces),
        {
            **{model: surface.estimate for model, surface in found.surfaces.items()},
            **{f"covariate_{x.name}": surface for x, surface in found.covariates.items()},
        },
    )
