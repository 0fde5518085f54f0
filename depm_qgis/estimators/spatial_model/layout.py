"""The mesh that suits a survey: its cell size, its direction, and the land that cuts it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, info, warning
from ...base.text import number, tr
from ...stats.locations import TIE_BREAK_KM
from ...stats.spde.mesh import Axes, Mesh
from ...survey.boundary.transects import axis_of, members
from ...survey.survey import Survey

_CELL = 0.42
"""The usual cell over the side of a typical tile. Near 0.6, totals depend on where cells fall."""

_USUAL_CELLS = (1000, 20_000)
_ALLOWED_CELLS = (25, 80_000)
_SHORTEST_RANGE = 1.5
"""In sides of the mean tile: about a transect spacing. The prior's chance of less is 5%."""

_MOST_ASHORE = 0.2


@dataclass(frozen=True, eq=False)
class Layout:
    """The mesh's first axis lies along the coast: across the transects, or along the survey."""

    mesh: Mesh
    spacing_km: float
    has_barrier: bool
    notes: Notes

    @classmethod
    def of(cls, surveys: Sequence[Survey], mesh_km: float | None, barrier: bool) -> Layout:
        """For surveys of one boundary."""
        first, xy = surveys[0], np.vstack([survey.stations.xy for survey in surveys])
        side_km = math.sqrt(min(_tile_areas(survey).mean() for survey in surveys))
        water = _water(first.boundary, xy, side_km)
        usual_km = _usual_cell_km(surveys, water.area)
        cell_km = usual_km if mesh_km is None else mesh_km
        _check_cell(cell_km, water.area)
        land, notes = _barrier(first.land, xy) if barrier else (shapely.Polygon(), ())
        notes += _coarseness(cell_km, max(usual_km, _CELL * side_km))
        middle = xy[np.argmin(np.linalg.norm(xy - xy.mean(axis=0) - TIE_BREAK_KM, axis=1))]
        axes = Axes((middle[0], middle[1]), _coast_bearing(first), cell_km)
        mesh = Mesh.over(water, land, axes)
        return cls(mesh, _SHORTEST_RANGE * side_km, not land.is_empty, notes)


def _tile_areas(survey: Survey) -> Floats:
    areas = np.bincount(survey.tiles.location, survey.tiles.area_km2)
    return areas[areas > 0]


def _usual_cell_km(surveys: Sequence[Survey], area_km2: float) -> float:
    tiles = max(map(_tile_areas, surveys), key=len)
    affordable = 2000 + 2 * len(tiles)
    cells = min(area_km2 / (_CELL**2 * float(np.median(tiles))), affordable)
    return math.sqrt(area_km2 / np.clip(cells, *_USUAL_CELLS))


def _check_cell(cell_km: float, area_km2: float) -> None:
    fewest, most = _ALLOWED_CELLS
    finest, coarsest = math.sqrt(area_km2 / most), math.sqrt(area_km2 / fewest)
    if not finest <= cell_km <= coarsest:
        raise InputError(
            tr(
                "For this survey the model's cells (MESH_KM) must be between {low} and {high} km.",
                low=number(1.05 * finest, 2),
                high=number(0.95 * coarsest, 2),
            )
        )


def _coarseness(cell_km: float, fine_km: float) -> Notes:
    text = tr(
        "The model's cells (MESH_KM) are coarse beside the spacing of the stations, so the total "
        "can depend much on where they fall. Cells of {size} km would suit this survey.",
        size=number(fine_km, 2),
    )
    return (warning("coarse_mesh", text),) if cell_km > 1.25 * fine_km else ()


def _water(boundary: shapely.Geometry, xy: Floats, side_km: float) -> shapely.Geometry:
    """The boundary, and the surroundings of any station outside it."""
    shapely.prepare(boundary)
    outside = xy[~shapely.intersects_xy(boundary, *xy.T)]
    discs = shapely.buffer(shapely.points(outside), side_km, quad_segs=2)
    return shapely.union_all([boundary, *discs]) if len(discs) else boundary


def _coast_bearing(survey: Survey) -> float:
    xy = survey.stations.xy
    centred = [xy[rows] - xy[rows].mean(axis=0) for rows in members(survey.transects)]
    has_transects = sum(len(x) for x in centred if len(x) > 1) >= len(xy) / 2
    axis = axis_of(np.vstack(centred) if has_transects else xy)
    # Rounded, so that a bearing of 0 is not 180 when the rows come in another order.
    return round(math.degrees(math.atan2(*axis)) + 90 * has_transects, 2) % 180


def _barrier(land: shapely.Geometry, xy: Floats) -> tuple[shapely.Geometry, Notes]:
    shapely.prepare(land)
    count = int(shapely.contains_xy(land, *xy.T).sum())
    if count > _MOST_ASHORE * len(xy):
        text = tr(
            "{count} of {total} stations lie on land, so the coast does not fit this survey, and "
            "the spatial model does not use it as a barrier.",
            count=count,
            total=len(xy),
        )
        return shapely.Polygon(), (warning("barrier_unused", text),)
    text = tr(
        "In the spatial model, {count} {count:station|stations} on land {count:counts|count} as "
        "in the nearest water.",
        count=count,
    )
    return land, (info("moved_to_water", text),) * (count > 0)
