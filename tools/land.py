"""Writes the built-in coast from GSHHG: `dev.py run python -m tools.land [binned_GSHHS_h.nc]`.

GMT's file holds the shoreline as segments in bins of 2°, each with land on its left.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from osgeo import gdal

from depm_qgis.survey.boundary.world import LAND_FILE, STEP_DEGREES
from depm_qgis.survey.polygons import polygons_in

DEBIAN_FILE = "/usr/share/gmt-gshhg/binned_GSHHS_h.nc"
_BIN_DEGREES, _BIN_UNITS, _COLUMNS = 2, 65535, 180
_SHORE, _LAKE = 1, 2
"""GSHHG's levels."""

_BLOCK_DEGREES = 20
_OUTLINE_DEGREES, _OUTLINE_SMALLEST = 0.03, 3e-4


class Shorelines:
    """The shores of the oceans and of the largest lake, the Caspian Sea."""

    def __init__(self, path: str) -> None:
        gdal.UseExceptions()
        group = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER).GetRootGroup()

        def read(name: str) -> Any:
            return group.OpenMDArray(name).ReadAsArray()

        axes = [read(f"Relative_{x}_from_SW_corner_of_bin") for x in ("longitude", "latitude")]
        self._xy = np.column_stack(axes).view(np.uint16).astype(float)
        packed, owner = (
            read("Embedded_npts_levels_exit_entry_for_a_segment"),
            read("Id_of_GSHHS_ID"),
        )
        self._start, self._count = read("Id_of_first_point_in_a_segment"), packed >> 9
        level = packed >> 6 & 7
        lakes = owner[level == _LAKE]
        caspian = lakes[np.argmax(read("The_km_squared_area_of_polygons")[lakes])]
        parent = read("Id_of_parent_polygons")[owner]
        self._kept = (level == _SHORE) | (owner == caspian) | (parent == caspian)
        self._first, self._segments = (
            read("Id_of_first_segment_in_a_bin"),
            read("N_segments_in_a_bin"),
        )
        corner = read("Id_of_node_polygons").reshape(-1, _COLUMNS + 1)[:-1, :-1].ravel()
        self._inland = (read("Embedded_node_levels_in_a_bin") & 7 > 0) & (corner != caspian)

    def land(self) -> Iterator[Any]:
        """Each bin's polygons, in whole steps."""
        for index, (first, count) in enumerate(zip(self._first, self._segments, strict=True)):
            kept = first + np.flatnonzero(self._kept[first : first + count])
            lines = [self._xy[self._start[i] :][: self._count[i]] for i in kept]
            rings = [x for x in lines if len(x) > 3 and (x[0] == x[-1]).all()]
            crossing = [x for x in lines if (x[0] != x[-1]).any()]
            pieces = _left_of(crossing, inland=self._inland[index])
            yield _merged(_placed([*pieces, *map(shapely.Polygon, rings)], index))


def _left_of(lines: list[Any], *, inland: bool) -> list[Any]:
    """The parts of a bin that lie to the left of the lines that cross it."""
    box = shapely.box(0, 0, _BIN_UNITS, _BIN_UNITS)
    shore = {edge for line in lines for edge in pairwise(map(tuple, line))}
    noded = shapely.union_all([box.exterior, *map(shapely.LineString, lines)])
    land = []
    for face in shapely.get_parts(shapely.polygonize([noded])):
        edges = pairwise(shapely.geometry.polygon.orient(face).exterior.coords)
        votes = sum(((a, b) in shore) - ((b, a) in shore) for a, b in edges)
        if votes > 0 or (inland and not lines):
            land.append(face)
    return land


def _placed(polygons: list[Any], index: int) -> Any:
    row, column = divmod(index, _COLUMNS)
    corner = (column * _BIN_DEGREES + 180) % 360 - 180, 90 - (row + 1) * _BIN_DEGREES
    steps = shapely.transform(
        np.array(polygons, dtype=object),
        lambda xy: (corner + xy * _BIN_DEGREES / _BIN_UNITS) / STEP_DEGREES,
    )
    return _snapped(steps)


def _snapped(polygons: Any) -> Any:
    return polygons_in(shapely.set_precision(polygons_in(shapely.make_valid(polygons)), 1))


def _merged(polygons: Any) -> Any:
    """With those that touch united."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    touching = np.isin(np.arange(len(polygons)), first[first != second])
    united = polygons_in(shapely.union_all(polygons[touching], grid_size=1))
    return np.concatenate([united, polygons[~touching]])


def _joined(polygons: Any) -> Any:
    """With those that meet at the edges of their bins united."""
    at_edge = (shapely.bounds(polygons) % round(_BIN_DEGREES / STEP_DEGREES) == 0).any(axis=1)
    united = _snapped(shapely.union_all(polygons[at_edge]))
    return np.concatenate([united, polygons[~at_edge]])


def _blocks(land: Any) -> list[Any]:
    """Neighbouring islands together, and each continent alone."""
    bounds = shapely.bounds(land) * STEP_DEGREES
    is_wide = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _BLOCK_DEGREES
    keys = np.column_stack([bounds[:, :2] // _BLOCK_DEGREES, is_wide * (1 + np.arange(len(land)))])
    block = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return [land[block == i] for i in range(block.max() + 1)]


def _arrays(name: object, polygons: Any) -> dict[str, Any]:
    _, coordinates, (rings, parts) = shapely.to_ragged_array(polygons)
    steps = np.diff(coordinates, axis=0, prepend=0).astype(np.int32)
    return {f"{name}_steps": steps.T.copy(), f"{name}_rings": rings, f"{name}_polygons": parts}


def main(path: str = DEBIAN_FILE) -> None:
    land = _joined(np.concatenate(list(Shorelines(path).land())))
    large = land[shapely.area(land) * STEP_DEGREES**2 > _OUTLINE_SMALLEST]
    outline = shapely.simplify(large, _OUTLINE_DEGREES / STEP_DEGREES)
    arrays = _arrays("outline", _snapped(outline))
    blocks = _blocks(land)
    for index, block in enumerate(blocks):
        arrays |= _arrays(index, block)
    bounds = np.array([shapely.total_bounds(block) for block in blocks]) * STEP_DEGREES
    np.savez_compressed(LAND_FILE, bounds=bounds, **arrays)


if __name__ == "__main__":
    main(*sys.argv[1:])
