"""Daily production by half-degree rectangles, as the ICES mackerel egg surveys raise it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import shapely

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.notes import Note, info, warning
from ...base.progress import Progress, tracked
from ...base.text import number, percent, tr
from ...base.units import M2_PER_KM2
from ...survey.boundary.drawing import own_outline
from ...survey.checks.tows import missing_zeros, repeated_tows, stray_positions
from ...survey.frame import Frame
from ...survey.groups import find_groups
from ...survey.polygons import gathered, merged_area, polygons_in
from ...survey.survey import SurveyArea
from ...survey.tiles import Tiles
from .periods import Period, Raised

SIDE_DEGREES = 0.5
_EDGES = ((-1, 0), (1, 0), (0, -1), (0, 1))
_AROUND = tuple(step for step in product((-1, 0, 1), repeat=2) if any(step))
_FEWEST_REPLICATES = 5
"""The degrees of freedom below which the scatter within rectangles is barely known."""
_UNCOVERED_SHARE = 0.1

Cell = tuple[int, int]
"""A rectangle's south-west corner, in half degrees east and north."""


@dataclass(frozen=True, eq=False)
class Rectangles:
    """One period's, with the sea of each in km. Those without `tows` were filled in."""

    cells: Sequence[Cell]
    shapes: Any
    tows: Integers
    production: Floats
    raised_km2: Floats
    """A sampled rectangle's own sea, and its share of each that it helped to fill."""
    tile_total: float
    """What tiles make of the same tows, or NaN."""

    @property
    def area_km2(self) -> Floats:
        return shapely.area(self.shapes)

    @property
    def eggs(self) -> Floats:
        """Per day."""
        return self.production * self.area_km2 * M2_PER_KM2

    @property
    def centres(self) -> Floats:
        return (np.array(self.cells) + 0.5) * SIDE_DEGREES

    def total(self, log_variance: float) -> Estimate:
        """Its variance is Σ (mean × A)² CV² / n, with CV² = exp(s²) − 1."""
        parts = self.production * self.raised_km2 * M2_PER_KM2
        squares = float(parts**2 @ (1 / np.maximum(self.tows, 1)))
        se = math.sqrt(squares * math.expm1(log_variance)) if squares else 0.0
        return Estimate.lognormal(float(self.eggs.sum()), se)


def raise_by_rectangles(
    periods: Sequence[Period], area: SurveyArea, progress: Progress
) -> list[Raised]:
    sampled = [_tows_by_cell(period) for period in periods]
    filled = [fill_in(tows) for tows in sampled]
    cells = sorted(set().union(*sampled, *filled))
    frame = periods[0].stations.frame
    _, boundary, said = merged_area(*area.boundary, frame) if area.boundary else (frame, None, ())
    sea, land = _sea(cells, frame, area, boundary, progress)
    scatter = np.array([_scatter(tows) for tows in sampled])
    raised = []
    for period, tows, donors, own in zip(periods, sampled, filled, scatter, strict=True):
        found = _rectangles(tows, donors, sea, _tile_total(period, area, boundary, land))
        if not (area_km2 := float(found.area_km2.sum())):
            text = tr("No rectangle holds any sea. Check the land, the boundary and their CRS.")
            raise InputError(period.about(text))
        squares, df = own if own[1] else scatter.sum(axis=0)
        total = found.total(squares / df if df else math.nan)
        notes = [*_checks(period), *_cover_notes(found, boundary, land)]
        notes += _scatter_notes(int(df), is_own=own[1] > 0) if total.value else ()
        raised.append(Raised(period, total, area_km2, land, found, (*said, *period.named(notes))))
    return raised


def _tows_by_cell(period: Period) -> dict[Cell, Floats]:
    """A tow on an edge goes to the east or the north, whatever the rounding of its projection."""
    lonlat = period.stations.frame.to_lonlat(period.stations.xy, wrap=False).round(7)
    rows = defaultdict(list)
    for row, (east, north) in enumerate(np.floor(lonlat / SIDE_DEGREES).astype(int).tolist()):
        rows[east, north].append(row)
    return {cell: period.values[rows[cell]] for cell in sorted(rows)}


def fill_in(sampled: Collection[Cell]) -> dict[Cell, list[Cell]]:
    """Each unsampled cell with two sampled ones at its edges, and the sampled ones around it."""

    def near(cell: Cell, steps: Sequence[tuple[int, ...]]) -> list[Cell]:
        return [(cell[0] + east, cell[1] + north) for east, north in steps]

    empty = {other for cell in sampled for other in near(cell, _EDGES) if other not in sampled}
    return {
        cell: [other for other in near(cell, _AROUND) if other in sampled]
        for cell in sorted(empty)
        if sum(other in sampled for other in near(cell, _EDGES)) >= 2
    }


def _sea(
    cells: Sequence[Cell],
    frame: Frame,
    area: SurveyArea,
    boundary: shapely.Geometry | None,
    progress: Progress,
) -> tuple[dict[Cell, shapely.Geometry], shapely.Geometry]:
    """Each rectangle's water within any boundary, and the land around them all."""
    corners = np.array(cells) * SIDE_DEGREES
    boxes = frame.project(shapely.box(*corners.T, *(corners + SIDE_DEGREES).T))
    extent = shapely.box(*shapely.total_bounds(boxes))
    land = area.land_near(frame, extent)
    shapely.prepare(land)
    sea = {}
    for cell, box in tracked(list(zip(cells, boxes, strict=True)), progress):
        if area.clip_to_coast and land.intersects(box):
            near = shapely.make_valid(shapely.clip_by_rect(land, *box.buffer(1).bounds))
            box = box.difference(gathered(polygons_in(near)))
        within = box if boundary is None else box.intersection(boundary)
        sea[cell] = shapely.MultiPolygon(list(polygons_in(within)))
    return sea, land


def _rectangles(
    tows: dict[Cell, Floats],
    donors: dict[Cell, list[Cell]],
    sea: dict[Cell, shapely.Geometry],
    tile_total: float,
) -> Rectangles:
    means = {cell: float(values.mean()) for cell, values in tows.items()}
    raised_km2 = {cell: sea[cell].area for cell in tows}
    for cell, around in donors.items():
        if not sea[cell].is_empty:
            means[cell] = float(np.mean([means[other] for other in around]))
        for other in around:
            raised_km2[other] += sea[cell].area / len(around)
    return Rectangles(
        list(means),
        np.array([sea[cell] for cell in means], dtype=object),
        np.array([len(tows.get(cell, ())) for cell in means]),
        np.array(list(means.values())),
        np.array([raised_km2.get(cell, 0.0) for cell in means]),
        tile_total,
    )


def _tile_total(
    period: Period, area: SurveyArea, boundary: shapely.Geometry | None, land: shapely.Geometry
) -> float:
    """Within the stations' own outline, since rectangles too count no eggs beyond them."""
    if (outline := own_outline(period.stations, area.transect, None)) is None:
        return math.nan
    water = outline.polygon if boundary is None else outline.polygon.intersection(boundary)
    water = gathered(polygons_in(water.difference(land) if area.clip_to_coast else water))
    if not water.area:
        return math.nan
    tiles = Tiles.of(period.stations.xy, water, check=False)
    return float(tiles.area_km2 @ period.values) * M2_PER_KM2


def _scatter(tows: dict[Cell, Floats]) -> tuple[float, int]:
    """The squares of log production about each rectangle's mean, and their degrees of freedom."""
    logs = [np.log(values[values > 0]) for values in tows.values() if (values > 0).sum() > 1]
    return sum(len(x) * float(x.var()) for x in logs), sum(len(x) - 1 for x in logs)


def _checks(period: Period) -> Iterator[Note]:
    stations = period.stations
    if groups := find_groups(stations.table, stations.xy):
        yield groups.note
    yield from (x for x in repeated_tows(stations, period.values) if x.code == "duplicate_rows")
    yield from stray_positions(stations)
    yield from missing_zeros(period.values)


def _cover_notes(
    found: Rectangles, boundary: shapely.Geometry | None, land: shapely.Geometry
) -> Iterator[Note]:
    if dry := int((found.area_km2 == 0).sum()):
        text = tr(
            "{count} sampled {count:rectangle lies|rectangles lie} on land or outside the "
            "boundary, and only {count:helps|help} to fill others.",
            count=dry,
        )
        yield warning("rectangles_without_sea", text)
    if boundary is not None:
        sea_km2 = boundary.difference(land).area
        if (left_km2 := sea_km2 - found.area_km2.sum()) > _UNCOVERED_SHARE * sea_km2:
            text = tr(
                "{share} of the boundary's sea is in no sampled or filled rectangle, and counts "
                "as having no eggs.",
                share=percent(left_km2 / sea_km2, 0),
            )
            yield warning("boundary_uncovered", text)


def _scatter_notes(df: int, *, is_own: bool) -> Iterator[Note]:
    if not df:
        text = tr("No rectangle has two tows with eggs, so the rectangles give no CV.")
        advice = tr("Tiles and kriging (RAISING) need no such tows.")
        yield warning("no_replicates", text).advising(RAISING=advice)
    elif not is_own:
        text = tr("No rectangle has two tows with eggs, so the CV uses the other periods' scatter.")
        yield info("pooled_scatter", text)
    if 0 < df < _FEWEST_REPLICATES:
        text = tr(
            "The CV rests on {count} {count:repeated tow|repeated tows} with eggs, and is itself "
            "uncertain.",
            count=number(df),
        )
        yield warning("few_replicates", text)
