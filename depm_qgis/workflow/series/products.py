"""A series as the layers, rasters and numbers that the front ends write."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import number, percent, tr
from ...base.units import KM_PER_NMI
from ...eggs.production.summary import Production, to_table, whole_survey
from ...io.fish.groups import TOTAL
from ...survey.grid import Stack
from ...survey.identity import ships_in
from ...survey.layers import Features
from ...survey.series import Group
from ..products import DENSITY, FORMAT_VERSION
from .analysis import Series
from .group import GroupResult

SHOWN_FROM, SHOWN_UNTIL = "shown_from", "shown_until"
"""The fields that place a group's shapes on the timeline."""


def rasters(series: Series) -> dict[str, Stack]:
    """By the stem of each file, with a band for each group that has any result."""
    found, grid = {}, series.water.grid
    nothing = np.full(len(grid.xy), np.nan, dtype=np.float32)
    for name in (kind.name for kind in series.estimators if kind.titles().density):
        maps = {result.group.name: result.maps.get(name) for result in series.results}
        found[name] = {group: x.cells if x else nothing for group, x in maps.items()}
        found[f"{name}_error"] = {group: x.errors if x else nothing for group, x in maps.items()}
    return {name: Stack(grid, bands) for name, bands in found.items()}


def layers(series: Series) -> dict[str, Features | Table]:
    """The GeoPackage's layers and tables, by name."""
    water, results = series.water, series.results
    area = Table(
        {"area_km2": [water.boundary.area], "area_nmi2": [water.boundary.area / KM_PER_NMI**2]}
    )
    shapes = {
        "stations": [x.stations for x in results],
        "spawning_area": [_area(series, x.spawning_area) for x in results],
        "unsampled": [_area(series, water.grid.shape_of(x.unsampled)) for x in results],
        "tiles": [_fields(x.tiles, DENSITY, "area_km2", "spawning") for x in results],
    }
    tables = {
        "totals": totals_table(series),
        "strata": _strata(results),
        "production": _stacked(results, [to_table(x.production) for x in results]),
        "biomass": biomass_table(series),
        "adult_parameters": _stacked(results, [_adults(x) for x in results]),
        "notes": notes_table(series),
    }
    return {
        "groups": groups_layer(series),
        "boundary": Features(water.frame, "polygon", [water.boundary], area),
        **{name: _in_time(series, parts) for name, parts in shapes.items()},
        **{name: table for name, table in tables.items() if len(table)},
    }


def totals_table(series: Series) -> Table:
    """A row for each group and estimator."""
    return Table.from_rows(
        {
            "format_version": FORMAT_VERSION,
            "group": result.group.name,
            "year": result.group.year,
            "estimator": name,
            "area_km2": series.water.boundary.area,
            "mean": mapped.mean.value,
            "total": mapped.total.value,
            **_spread(mapped.total),
            "unsampled_area": result.unsampled.mean(),
            "unsampled_total": mapped.share_in(result.unsampled),
        }
        for result in series.results
        for name, mapped in result.maps.items()
    )


def groups_layer(series: Series) -> Features:
    """A row for each group, failed ones too, at the centre of gravity of its eggs."""
    found = {
        x.group.name: (x, span)
        for x, span in zip(series.results, series.timeline.spans, strict=True)
    }
    rows, centres = [], []
    for group in series.request.groups:
        result, span = found.get(group.name, (None, (None, None)))
        spread = result.distribution if result else None
        centres.append(shapely.Point(spread.centre) if spread else None)
        rows.append(
            _identity(series, group)
            | (_findings(series, result) if result else {})
            | {
                "failure": series.failures.get(group.name, ""),
                SHOWN_FROM: span[0],
                SHOWN_UNTIL: span[1],
            }
        )
    fullest = max(rows, key=len)  # It sets the order of the fields.
    return Features(series.water.frame, "point", centres, Table.from_rows(rows, fullest))


def biomass_table(series: Series) -> Table:
    """What `assessment_index` reads: each group's strata and their total, with P0 and Z."""
    rows = []
    for result in series.results:
        for row in result.biomass.table().rows() if result.biomass else ():
            eggs = [x for x in result.production if row["stratum"] in (x.stratum, TOTAL)]
            rows.append({"group": result.group.name, **row, **_curve(whole_survey(eggs))})
    return Table.from_rows(rows, ("format_version", "group", "year", "stratum", "biomass_t", "cv"))


def notes_table(series: Series) -> Table:
    return Table.from_rows(
        {
            "group": x.group.name,
            "severity": note.severity.name.lower(),
            "code": note.code,
            "text": str(note.message),
        }
        for x in series.results
        for note in x.notes
    )


def numbers(series: Series) -> dict[str, float]:
    counts = {"GROUP_COUNT": len(series.results), "FAILED_COUNT": len(series.failures)}
    return {"AREA_KM2": series.water.boundary.area, **counts}


def number_labels() -> dict[str, str]:
    return {
        "AREA_KM2": tr("Common area (km²)"),
        "GROUP_COUNT": tr("Groups with a result"),
        "FAILED_COUNT": tr("Groups that failed"),
    }


def headline(series: Series) -> str:
    return tr(
        "{count} of {total} groups were analysed, on a common area of {area} km².",
        count=len(series.results),
        total=len(series.request.groups),
        area=number(series.water.boundary.area),
    )


def summary(series: Series) -> list[str]:
    """A line for each group, for a log."""
    lines = [headline(series)]
    for result in series.results:
        found = {
            x.titles().alone: result.maps[x.name].total
            for x in series.estimators
            if x.name in result.maps
        }
        if result.biomass:
            found[tr("Spawning biomass (t)")] = result.biomass.total.tonnes
        lines.append(
            f"{result.group.name}: " + "; ".join(f"{k} {with_cv(x)}" for k, x in found.items())
        )
    return lines


def with_cv(estimate: Estimate) -> str:
    spread = tr("CV {cv}", cv=percent(estimate.cv, 0))
    return number(estimate.value) + f" ({spread})" * math.isfinite(estimate.cv)


def _identity(series: Series, group: Group) -> dict[str, Any]:
    ships = ships_in(series.request.table.take(group.rows))
    dates = {"first_day": group.date(0), "last_day": group.date(1)}
    return {"group": group.name, "year": group.year, **dates, "ships": ", ".join(ships)}


def _findings(series: Series, result: GroupResult) -> dict[str, Any]:
    spread = result.distribution
    centre = series.water.frame.to_lonlat(spread.centre) if spread else (math.nan, math.nan)
    mapped = result.maps.get(series.mapped.name)
    unbroken = with_cv(mapped.total).replace(" ", "\xa0") if mapped else ""
    row: dict[str, Any] = {
        "stations": len(result.stations.table),
        "unsampled_area": result.unsampled.mean(),
        "spawning_area_km2": result.spawning_area.area,
        "longitude": centre[0],
        "latitude": centre[1],
        "inertia_km2": spread.inertia_km2 if spread else math.nan,
        "caption": f"{series.measure.total}: {unbroken}" if mapped else "",
    }
    if result.production:
        whole = whole_survey(result.production)
        row |= {**_curve(whole), "production": whole.total.value, "production_cv": whole.total.cv}
    if result.biomass:
        tonnes = result.biomass.total.tonnes
        row |= {"biomass_t": tonnes.value, "biomass_cv": tonnes.cv}
    return row


def _curve(eggs: Production) -> dict[str, float]:
    return {"p0": eggs.p0.value, "p0_cv": eggs.p0.cv, "z": eggs.z.value, "z_se": eggs.z.se}


def _spread(total: Estimate) -> dict[str, float]:
    return {"se": total.se, "cv": total.cv, "low": total.low, "high": total.high}


def _strata(results: Sequence[GroupResult]) -> Table:
    return Table.from_rows(
        {"group": result.group.name, "estimator": name, "stratum": stratum, **columns}
        for result in results
        for name, mapped in result.maps.items()
        for stratum, columns in mapped.strata.items()
    )


def _adults(result: GroupResult) -> Table:
    return Table.from_rows(x.row() for x in (result.biomass.adults if result.biomass else ()))


def _stacked(results: Sequence[GroupResult], tables: Sequence[Table]) -> Table:
    return Table.from_rows(
        {"group": result.group.name, **row}
        for result, table in zip(results, tables, strict=True)
        for row in table.rows()
    )


def _fields(features: Features, *names: str) -> Features:
    table = Table({name: features.table[name] for name in names})
    return Features(features.frame, features.shape, features.geometries, table)


def _area(series: Series, shape: shapely.Geometry) -> Features:
    shapes = [] if shape.is_empty else [shape]
    return Features(
        series.water.frame, "polygon", shapes, Table({"area_km2": [x.area for x in shapes]})
    )


def _in_time(series: Series, parts: Sequence[Features]) -> Features:
    """Each group's shapes in one layer, with its name and its place on the timeline."""
    tables = []
    for result, span, part in zip(series.results, series.timeline.spans, parts, strict=True):
        own = {"group": result.group.name, SHOWN_FROM: span[0], SHOWN_UNTIL: span[1]}
        tables.append(part.table.plus(**{name: [x] * len(part.table) for name, x in own.items()}))
    table = Table.from_rows((row for x in tables for row in x.rows()), tables[0].fields)
    shapes = [shape for part in parts for shape in part.geometries]
    return Features(series.water.frame, parts[0].shape, shapes, table)
