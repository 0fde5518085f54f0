"""The three steps to spawning biomass: the eggs, the adults, and their ratio."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import geopandas as gpd
import pandas as pd

from ..adults.analysis import analyse_adults
from ..adults.options import AdultOptions
from ..adults.regression import Form
from ..adults.spawning import Criterion
from ..adults.trends import find_trends, trend_table
from ..base.errors import InputError
from ..base.table import Table
from ..base.text import tr
from ..eggs.ageing.cohorts import Cuts, cohort_features
from ..eggs.production import from_stages
from ..eggs.production.fit_errors import Variance
from ..eggs.production.methods import Method
from ..io.fish.fields import SPELLINGS
from ..io.fish.follicles import Scale
from ..io.fish.results import NAMES
from ..io.values.clock import TimeFormat
from ..report.biomass.adults import adult_sections
from ..report.biomass.total import biomass_sections
from ..report.eggs.production import production_section
from ..survey.layers import Features
from ..workflow.biomass import read_biomass
from ..workflow.production import production_numbers, read_production_options
from .arguments import File, checked, listed, options_of
from .convert import WGS84, to_table
from .display import warn
from .inputs import Arguments, adults_of, tows_of
from .outputs import Outputs, first_figure


def egg_production(
    stations: gpd.GeoDataFrame,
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
    method: Method = "multinomial_glm",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    stratum: str | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    transect: str | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
    larvae: str | None = None,
    larvae_hours: float | None = None,
    larvae_retention: float = 1,
    left_out_stages: Sequence[str] | str = (),
    area_weights: bool = True,
    variance: Variance = "spatial",
    replicates: int = 0,
    seed: int = 1,
) -> Outputs:
    """P0, Z and the daily total, as the plugin's "P0 and Z from staged eggs (usual method)".

    Its layers are `production`, `cohorts` and `spawning_area`, and it plots the mortality curve.

    Args:
        stations, effort, stratum, boundary, transect, land, clip_to_coast: As for `Survey`.
        stages: The columns of each stage's eggs, from the youngest, or "FIRST..LAST".
        temperature, time: The columns of the water's temperature and of the tow's local time.
        species: "anchoveta_north", "anchoveta_centre_south" or "sardine".
        incubation_model: The path of your own model, in place of a species.
        count: The column of all the eggs in each sample, where only some were staged.
        utc_offset: The hours that local time is ahead, only if the times are UTC.
        time_format: What a time means if it is a plain number.
        peak_hour, peak_sd: The spawning peak and its SD in hours, in place of the species'.
        min_age, hatching_share: Cohorts count from these hours to this share of the hatching age.
        method: How eggs are aged and the curve is fitted. The table compares all the methods.
        fixed_z, prior_z, z_sd: A Z per day to hold or to update, and its SD.
        larvae, larvae_hours, larvae_retention: A column of yolk-sac larvae, the length of that
            stage, and the share of them that the net keeps.
        left_out_stages: Those that the "direct" method ignores.
        area_weights: Whether to weight stations by their area.
        variance: "spatial", "stations", "model" or "area_ratio".
        replicates, seed: Of a bootstrap, which then gives the errors. 0 is none.

    >>> eggs = depm.egg_production(
    ...     depm.example()[0],
    ...     stages="stage_1..stage_11",
    ...     temperature="temperature",
    ...     time="time",
    ...     effort="effort_m2",
    ...     species="anchoveta_north",
    ...     fixed_z=0.5,
    ... )
    >>> eggs.numbers["Z"]
    0.5
    """
    given = checked(egg_production, locals())
    given["left_out_stages"] = listed(given["left_out_stages"])
    options, tows = read_production_options(Arguments(given)), tows_of(stations, given)[0]
    found, survey = from_stages.egg_production(tows, options), tows.survey
    layers: dict[str, Features | Table] = {
        "production": found.table,
        "cohorts": cohort_features(tows, found.cohorts),
        "spawning_area": survey.area_features(survey.tiles.merged(found.spawning)),
    }
    notes = warn([*tows.notes, *found.notes], given)
    return Outputs(
        "egg_production",
        production_numbers(found.whole),
        layers,
        stations.crs,
        notes,
        lambda: first_figure(production_section(found)),
    )


def adult_parameters(
    adults: pd.DataFrame,
    *,
    haul: str | None = None,
    weight: str | None = None,
    fecundity: str | None = None,
    stratum: str | None = None,
    year: str | None = None,
    spawning_criterion: Literal["auto", Criterion] = "auto",
    regression: Form = "linear",
    formalin_percent: float = 0,
    sex_codes: str | None = None,
    ovary_codes: str | None = None,
    follicle_codes: str | None = None,
    sampling_codes: str | None = None,
    min_fish: int | None = None,
    sex: str | None = None,
    gonad_free_weight: str | None = None,
    gonad_weight: str | None = None,
    oocytes_per_g: Sequence[str] | str = (),
    ovary: str | None = None,
    follicles: str | None = None,
    sampling: str | None = None,
    follicle_scale: Scale = "auto",
    mature: str | None = None,
    hydrated: str | None = None,
    day1: str | None = None,
    day2: str | None = None,
    migratory: str | None = None,
    sex_ratio: str | None = None,
    sample_weight: str | None = None,
    spawning_fraction: str | None = None,
    examined: str | None = None,
    fish_sampled: str | None = None,
    fecundity_sample: pd.DataFrame | None = None,
    subsample_g: float | None = None,
    regression_error: bool = False,
    independent_days: bool = False,
) -> Outputs:
    """Female weight, sex ratio, fecundity and spawning fraction, as "Adult parameters" gives them.

    Its layers are `adult_parameters`, `hauls` and `trends`, and it plots the hauls' means. For
    several years its numbers are NaN, and the table has each year's.

    Args:
        adults: A row for each fish or for each haul, with or without positions.
        haul, weight, fecundity, stratum, year, sex, gonad_free_weight, gonad_weight, oocytes_per_g,
            ovary, follicles, sampling, mature, hydrated, day1, day2, migratory, sex_ratio,
            sample_weight, spawning_fraction, examined, fish_sampled: Columns. Name only those that
            lack a usual English or Spanish name; the notes say which were recognised.
        spawning_criterion: "auto", "criterion_1" to "criterion_4", or "day_1".
        regression: Of fecundity on weight: "linear", "geometric", "origin" or "log_link".
        formalin_percent: What to take off the weights of preserved fish.
        sex_codes, ovary_codes, follicle_codes, sampling_codes: What a laboratory's codes mean,
            such as "1 = male; 2 = female".
        follicle_scale: What the follicles' numbers are: "auto", "stage", "day" or "hours".
        min_fish: Hauls with fewer fish are left out.
        fecundity_sample: The hydrated females, if they are in a table of their own.
        subsample_g: The sex ratio uses only the first so many grams of each haul.
        regression_error: Whether to add the error of the fecundity regression.
        independent_days: Whether day 1 and day 2 count as separate samples.

    >>> depm.adult_parameters(depm.example()[1], spawning_criterion="day_1")
    Outputs of adult_parameters
      WEIGHT_G ...
    """
    given = checked(adult_parameters, locals())
    options = options_of(
        AdultOptions,
        given,
        criterion=None if spawning_criterion == "auto" else spawning_criterion,
        formalin=given["formalin_percent"] / 100,
        codes=AdultOptions.of(given.get).codes,
    )
    table, lonlat = adults_of(adults)
    sample = None if fecundity_sample is None else to_table(fecundity_sample)
    fields = {role: listed(given.get(role)) for role in SPELLINGS}
    found = analyse_adults(table, fields, options, lonlat=lonlat, fecundity_sample=sample)
    whole, *other_years = found.totals
    numbers = {name.upper(): whole[name].value for name in NAMES}
    numbers |= {"DSF": whole.dsf.value, "CV": whole.dsf.cv}
    layers = {
        "adult_parameters": found.table(),
        "hauls": found.haul_layer(),
        "trends": trend_table(find_trends(found)),
    }
    return Outputs(
        "adult_parameters",
        dict.fromkeys(numbers, math.nan) if other_years else numbers,
        layers,
        WGS84 if lonlat is None else adults.crs,
        warn(found.notes, given),
        lambda: first_figure(*adult_sections(found)),
    )


def spawning_biomass(
    production: pd.DataFrame | Outputs | None = None,
    parameters: pd.DataFrame | Outputs | None = None,
    *,
    year: int | None = None,
    total_production: float | None = None,
    total_production_cv: float | None = None,
    weight_g: float | None = None,
    weight_g_cv: float | None = None,
    sex_ratio: float | None = None,
    sex_ratio_cv: float | None = None,
    fecundity: float | None = None,
    fecundity_cv: float | None = None,
    spawning_fraction: float | None = None,
    spawning_fraction_cv: float | None = None,
    pool_adults: bool = False,
    covariances: bool = True,
) -> Outputs:
    """Tonnes of spawners, by stratum and in all, as the plugin's "Spawning biomass".

    Its layer is `biomass`, and it plots each parameter's share of the variance.

    Args:
        production: What `egg_production` returned, or its table.
        parameters: What `adult_parameters` returned, or its table.
        year: Labels the result, and picks among adults of several years.
        total_production, total_production_cv: Eggs per day, in place of `production`.
        weight_g, weight_g_cv, sex_ratio, sex_ratio_cv, fecundity, fecundity_cv, spawning_fraction,
            spawning_fraction_cv: Each replaces that of `parameters`. A CV is a fraction.
        pool_adults: Whether every stratum gets the parameters of all hauls.
        covariances: Whether to use the covariances of the adults' parameters.

    >>> found = depm.spawning_biomass(
    ...     total_production=1e13, weight_g=20, sex_ratio=0.5, fecundity=1e4, spawning_fraction=0.2
    ... )
    >>> round(found.numbers["BIOMASS_T"])
    200000
    """
    given = checked(spawning_biomass, locals())
    given["production"] = _frame(production, "production")
    given["parameters"] = _frame(parameters, "adult_parameters")
    found = read_biomass(Arguments(given))
    return Outputs(
        "spawning_biomass",
        {"BIOMASS_T": found.total.tonnes.value, "CV": found.total.tonnes.cv},
        {"biomass": found.table()},
        None,
        warn(found.notes, given),
        lambda: first_figure(*biomass_sections(found)),
    )


def _frame(source: pd.DataFrame | Outputs | None, layer: str) -> pd.DataFrame | None:
    if not isinstance(source, Outputs):
        return source
    if layer not in source.layers:
        raise InputError(tr("These results have no layer “{layer}”.", layer=layer))
    return source.layers[layer]
