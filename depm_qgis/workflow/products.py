"""An analysis as the layers, rasters and numbers that both front ends write."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from ..base.estimate import Estimate
from ..base.notes import Notes, warning
from ..base.table import Table
from ..base.text import listing, number, percent, tr
from ..eggs.ageing.cohorts import cohort_features
from ..eggs.surface.mapping import ProductionSurface
from ..estimators import ESTIMATORS
from ..estimators.interface import Estimator, Map
from ..estimators.kriging.fit import KrigingEstimator, weighting_table
from ..estimators.zones import total_columns
from ..survey.grid import Surface
from ..survey.layers import Features
from ..survey.measure import Measure
from .analysis import Analysis

FORMAT_VERSION = 1
"""Of the folder. The table `totals` carries it."""

GEOPACKAGE, REPORT, PROJECT, MAP = "survey.gpkg", "report.html", "survey.qgz", "map.pdf"
DENSITY = "eggs_m2"
TEMPERATURE, DEPTH = "covariate_temperature", "covariate_depth"


def raster_titles(measure: Measure = Measure.DENSITY) -> dict[str, str]:
    """Every raster that a folder may hold, by the stem of its file."""
    return {
        "production": tr("Egg production (P0)"),
        "production_error": tr("Error of P0"),
        "production_extrapolation": tr("Extrapolation of P0"),
        **dict(title for kind in ESTIMATORS for title in _raster_titles(kind, measure)),
        TEMPERATURE: tr("Temperature"),
        DEPTH: tr("Bottom depth (m)"),
    }


def _raster_titles(kind: type[Estimator], measure: Measure) -> Iterator[tuple[str, str]]:
    if (titles := kind.titles()).density:
        yield kind.name, titles.of_map(measure)
        yield f"{kind.name}_error", titles.error
        yield f"{kind.name}_extrapolation", tr("{method} extrapolation", method=titles.alone)


def rasters(analysis: Analysis) -> dict[str, Surface]:
    maps: dict[str, Map | ProductionSurface] = {**analysis.rasters}
    if analysis.spawning and analysis.spawning.surface:
        maps = {"production": analysis.spawning.surface, **maps}
    found = {
        name + suffix: surface
        for name, x in maps.items()
        for suffix, surface in (("", x.estimate), ("_error", x.error), ("_extrapolation", x.flags))
        if surface is not None
    }
    # A covariate without a field is a raster that the user has already.
    return found | {
        DEPTH if covariate.is_depth else TEMPERATURE: surface
        for x in maps.values()
        for covariate, surface in x.covariates.items()
        if covariate.field
    }


def layers(analysis: Analysis) -> dict[str, Features | Table]:
    """The GeoPackage's layers and tables, by name."""
    survey, spawning = analysis.survey, analysis.spawning
    found: dict[str, Features | Table] = {
        "stations": survey.stations.features(**{DENSITY: survey.density}),
        "boundary": survey.area_features(survey.boundary),
        "spawning_area": survey.area_features(analysis.spawning_area),
        "tiles": survey.tile_features(**{DENSITY: survey.density}),
        "totals": totals_table(analysis),
    }
    if (kriged := analysis.maps.get(KrigingEstimator.name)) and kriged.strata:
        found["strata"] = weighting_table(kriged)
    if spawning is None:
        return found
    found["cohorts"] = cohort_features(spawning.tows, spawning.production.cohorts)
    found["production"] = spawning.production.table
    if spawning.surface is not None:
        found["gam_production"] = spawning.surface.table
    if spawning.adults is not None and spawning.biomass is not None:
        found["hauls"] = spawning.adults.haul_layer()
        found["adult_parameters"] = spawning.adults.table()
        found["biomass"] = spawning.biomass.table()
    return found


def totals_table(analysis: Analysis) -> Table:
    area_km2 = analysis.survey.area_km2
    return Table.from_rows(
        {"format_version": FORMAT_VERSION, "estimator": name, **total_columns(area_km2, x.mean)}
        for name, x in analysis.maps.items()
    )


def numbers(analysis: Analysis) -> dict[str, float]:
    """By the names of the algorithm's outputs. What could not be estimated is NaN."""
    found = {
        "AREA_KM2": analysis.survey.area_km2,
        "SPAWNING_AREA_KM2": analysis.spawning_area.area,
    }
    for name in (kind.name for kind in ESTIMATORS):
        total = analysis.maps[name].total if name in analysis.maps else Estimate(math.nan)
        found |= {f"TOTAL_{name.upper()}": total.value, f"TOTAL_{name.upper()}_CV": total.cv}
    if (spawning := analysis.spawning) is not None:
        whole = spawning.production.whole
        found |= {
            "P0": whole.p0.value,
            "Z": whole.z.value,
            "TOTAL_PRODUCTION": whole.total.value,
            "TOTAL_PRODUCTION_CV": whole.total.cv,
        }
        if spawning.biomass is not None:
            tonnes = spawning.biomass.total.tonnes
            found |= {"BIOMASS_T": tonnes.value, "BIOMASS_CV": tonnes.cv}
    return found


def number_labels(measure: Measure = Measure.DENSITY) -> dict[str, str]:
    totals = {}
    for kind in ESTIMATORS:
        name, method = f"TOTAL_{kind.name.upper()}", kind.titles().after_by
        totals[name] = measure.total_by(method)
        totals[f"{name}_CV"] = tr("CV of the total by {method}", method=method)
    return {
        "AREA_KM2": tr("Survey area (km²)"),
        "SPAWNING_AREA_KM2": tr("Spawning area (km²)"),
        **totals,
        "P0": tr("P0 in the spawning area (eggs/m²/day)"),
        "Z": tr("Mortality Z (per day)"),
        "TOTAL_PRODUCTION": tr("Daily egg production (eggs/day)"),
        "TOTAL_PRODUCTION_CV": tr("CV of the daily egg production"),
        "BIOMASS_T": tr("Spawning biomass (t)"),
        "BIOMASS_CV": tr("CV of the biomass"),
    }


def leftovers(analysis: Analysis, folder: Path, also: tuple[str, ...] = ()) -> Notes:
    """A warning of the files of an earlier run that this one does not replace."""
    unwritten = [f"{name}.tif" for name in raster_titles() if name not in rasters(analysis)]
    return left_over([name for name in (*unwritten, *also) if (folder / name).exists()])


def left_over(stale: list[str]) -> Notes:
    text = tr(
        "These files in the folder are from an earlier run, and are not part of these results: "
        "{files}.",
        files=listing(stale),
    )
    return (warning("files_left_over", text),) if stale else ()


def summary(analysis: Analysis) -> list[str]:
    """The main numbers as lines for a log."""
    return list(_lines(analysis).values())


def headline(analysis: Analysis) -> str:
    """The line of the furthest result that the inputs allowed."""
    lines = _lines(analysis)
    return lines.get("BIOMASS_T") or lines.get("TOTAL_PRODUCTION") or lines["TOTAL_TILES"]


def _lines(analysis: Analysis) -> dict[str, str]:
    labels, found, lines = number_labels(analysis.survey.measure), numbers(analysis), {}
    for name, value in found.items():
        if not name.endswith("_CV"):
            cv = found.get(name.removesuffix("_T") + "_CV", math.nan)
            spread = tr("CV {cv}", cv=percent(cv))
            lines[name] = f"{labels[name]}: {number(value)}" + f" ({spread})" * math.isfinite(cv)
    return lines
