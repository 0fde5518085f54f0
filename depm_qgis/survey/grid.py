"""Square cells over the survey's boundary."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.limits import MAX_CELLS, check_limit
from ..base.notes import Notes, warning
from ..base.text import number, percent, tr
from .frame import Frame
from .polygons import union

NO_DATA = -9999.0
"""What a written raster holds outside the boundary."""

USUAL_CELLS = 20_000
"""About this many cells fall inside the boundary when no cell size is given."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A north-up raster. Cells count as `inside` when their centre is in the boundary.

    A total is the mean of the inside cells times `area_km2`, the boundary's exact area.
    """

    frame: Frame
    west_km: float
    north_km: float
    cell_km: float
    inside: Mask
    area_km2: float

    @classmethod
    def over(cls, frame: Frame, boundary: shapely.Geometry, cell_km: float | None = None) -> Grid:
        """The grid over a polygon in km, with cell edges on multiples of the cell size."""
        west, south, east, north = boundary.bounds
        finest = _round_up(_finest_cell_km(east - west, north - south))
        if cell_km is None:
            cell_km = max(_round_up(math.sqrt(boundary.area / USUAL_CELLS)), finest)
        if not cell_km > 0:
            raise InputError(tr("The cell size must be above zero."))
        left, top = math.floor(west / cell_km), math.ceil(north / cell_km)
        columns, rows = math.ceil(east / cell_km) - left, top - math.floor(south / cell_km)
        advice = tr("Use cells of {size} km or more.", size=number(finest))
        check_limit(columns * rows, MAX_CELLS, tr("cells"), advice)
        x, y = (left + 0.5 + np.arange(columns)) * cell_km, (top - 0.5 - np.arange(rows)) * cell_km
        shapely.prepare(boundary)
        inside = shapely.intersects_xy(boundary, x[None, :], y[:, None])
        if not inside.any():
            raise InputError(
                tr(
                    "No cell of {size} km has its centre inside the boundary. Try {finer} km.",
                    size=number(cell_km),
                    finer=number(max(_round_up(math.sqrt(boundary.area / USUAL_CELLS)), finest)),
                )
            )
        return cls(frame, left * cell_km, top * cell_km, cell_km, inside, boundary.area)

    @cached_property
    def xy(self) -> Floats:
        """The centres of the inside cells, row by row from the north-west."""
        row, column = np.nonzero(self.inside)
        x, y = (column + 0.5) * self.cell_km, (row + 0.5) * self.cell_km
        return np.column_stack([self.west_km + x, self.north_km - y])

    @property
    def extent_km(self) -> tuple[float, float, float, float]:
        """West, east, south and north, as matplotlib's `imshow` takes them."""
        height, width = (count * self.cell_km for count in self.inside.shape)
        return self.west_km, self.west_km + width, self.north_km - height, self.north_km

    @property
    def geotransform(self) -> tuple[float, ...]:
        """GDAL's six numbers, in the metres of `frame.proj`."""
        in_km = (self.west_km, self.cell_km, 0, self.north_km, 0, -self.cell_km)
        return tuple(1000.0 * value for value in in_km)

    def shape_of(self, cells: Mask) -> shapely.Geometry:
        """Some of the inside cells as one shape, which is joined from each row's runs."""
        image = np.pad(Surface(self, cells * 1.0).image() == 1, ((0, 0), (1, 1)))
        rows, columns = (x.reshape(-1, 2) for x in np.nonzero(np.diff(image)))
        west, east = self.west_km + self.cell_km * columns.T
        north = self.north_km - self.cell_km * rows[:, 0]
        return union(shapely.box(west, north - self.cell_km, east, north))

    @property
    def notes(self) -> Notes:
        covered = len(self.xy) * self.cell_km**2 / self.area_km2
        if len(self.xy) >= 100 and abs(covered - 1) < 0.05:
            return ()
        text = tr(
            "Cells of {size} km are coarse for this boundary: {count} "
            "{count:cell covers|cells cover} {share} of its area. Totals use the exact area, but "
            "smaller cells would give a better mean.",
            size=number(self.cell_km),
            count=len(self.xy),
            share=percent(covered, 0),
        )
        return (warning("coarse_cells", text),)


@dataclass(frozen=True, eq=False)
class Surface:
    """One value for each inside cell of a grid: a raster to draw or write."""

    grid: Grid
    values: Floats

    def image(self) -> Floats:
        """The raster's rows from north to south, NaN outside the boundary."""
        image = np.full(self.grid.inside.shape, np.nan)
        image[self.grid.inside] = self.values
        return image


@dataclass(frozen=True, eq=False)
class Stack:
    """Several surfaces on one grid, by name: the bands of a raster."""

    grid: Grid
    bands: Mapping[str, Floats]

    def image(self) -> Floats:
        """Bands, rows and columns, in single precision."""
        image = np.full((len(self.bands), *self.grid.inside.shape), np.nan, dtype=np.float32)
        image[:, self.grid.inside] = list(self.bands.values())
        return image


def _finest_cell_km(width: float, height: float) -> float:
    """The root of (width/c + 2)(height/c + 2) = MAX_CELLS; snapping may add two cells a side."""
    half_perimeter, cells = width + height, MAX_CELLS - 4
    return (half_perimeter + math.sqrt(half_perimeter**2 + cells * width * height)) / cells


def _round_up(size: float) -> float:
    power = math.floor(math.log10(size))
    sizes = (float(f"{step}e{power}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return next(round_size for round_size in sizes if round_size >= size)
