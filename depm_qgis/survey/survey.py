"""One survey: its tows, what they caught, and the water that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers, Mask
from ..base.notes import Note, Notes
from ..base.table import Table
from ..base.units import KM_PER_NMI, M2_PER_KM2
from ..stats.locations import TIE_BREAK_KM
from .boundary.drawing import find_boundary
from .checks.land import land_in_boundary
from .checks.tows import missing_zeros, repeated_tows, stray_positions
from .coverage import Coverage
from .frame import Frame
from .grid import Grid
from .groups import Groups, find_groups, revisit_notes
from .layers import Features
from .measure import Measure
from .polygons import Unite, dissolve, land_around, merged_area, surroundings
from .stations import Stations
from .strata import Stratum, check_stratum_count, refuse_overlap
from .tiles import Tiles, spawning_stations


@dataclass(frozen=True, eq=False)
class Survey:
    """Arrays have a row for each station, and shapes are in the stations' frame.

    `transects` is −1 off any transect. `stratum` names a field. `groups` are the surveys that
    the stations seem to be, if they are several.
    """

    stations: Stations
    eggs: Floats
    effort_m2: Floats
    boundary: shapely.Geometry
    transects: Integers
    land: shapely.Geometry
    stratum: str | None = None
    groups: Groups | None = None
    notes: Notes = ()

    @classmethod
    def of(
        cls,
        stations: Stations,
        eggs: ArrayLike | None = None,
        effort_m2: ArrayLike = 1.0,
        *,
        boundary: shapely.Geometry | None = None,
        land: shapely.Geometry | None = None,
        clip_to_coast: bool = True,
        transect: str | None = None,
        stratum: str | None = None,
    ) -> Survey:
        """Check the tows, and draw a boundary unless one is given. Without `eggs`, only that."""
        if stratum is not None and eggs is not None:
            check_stratum_count(len(members := stations.groups(stratum)))
            refuse_overlap(stations.xy, members, stratum)
        land = shapely.Polygon() if land is None else land
        sea, transects, drawn = find_boundary(
            stations,
            boundary,
            land,
            clip_to_coast=clip_to_coast,
            transect=transect,
            stratum=stratum,
        )
        caught, effort = (
            np.broadcast_to(np.asarray(x, dtype=float), len(stations))
            for x in (np.nan if eggs is None else eggs, effort_m2)
        )
        groups = find_groups(stations.table, stations.xy)
        survey = cls(stations, caught, effort, sea, transects, land, stratum, groups)
        ashore = () if boundary is None else land_in_boundary(survey)
        return replace(survey, notes=(*stations.notes, *survey._checks(), *drawn, *ashore))

    def _checks(self) -> Iterator[Note]:
        stations = self.stations
        repeats = [*repeated_tows(stations, self.eggs)]
        are_copies = any(note.code == "duplicate_rows" for note in repeats)
        if self.groups is not None:
            yield self.groups.note
        else:
            yield from () if are_copies else revisit_notes(stations.table, stations.xy)
            yield from (*repeats, *stray_positions(stations))
        yield from missing_zeros(self.density)

    @property
    def frame(self) -> Frame:
        return self.stations.frame

    @property
    def measure(self) -> Measure:
        return self.stations.measure

    @property
    def area_km2(self) -> float:
        return float(self.boundary.area)

    @property
    def density(self) -> Floats:
        """Eggs per m²."""
        return self.eggs / self.effort_m2

    @cached_property
    def shared(self) -> dict[type, Any]:
        """Costly results that several estimators need, by their class."""
        return {}

    @cached_property
    def tiles(self) -> Tiles:
        return Tiles.of(self.stations.xy, self.boundary)

    @property
    def tile_total(self) -> float:
        """Σ tile area × density."""
        return self.tiles.mean(self.density) * self.area_km2 * M2_PER_KM2

    @cached_property
    def spawning(self) -> Mask:
        """The stations of the spawning area."""
        return spawning_stations(self.tiles, self.stations.xy, self.transects, self.eggs > 0)

    @cached_property
    def spawning_area(self) -> shapely.Geometry:
        return self.tiles.merged(self.spawning)

    def noting(self, *notes: Note) -> Survey:
        """With more notes, and with all that has been worked out so far."""
        noted = replace(self)
        vars(noted).update(vars(self), notes=(*self.notes, *notes))
        return noted

    @cached_property
    def coverage(self) -> Coverage:
        """Whether the stations reached the edge of the eggs."""
        return Coverage.of(self)

    @cached_property
    def strata(self) -> tuple[Stratum, ...]:
        """Each has the tiles of its stations. One without eggs has no spawning area."""
        everyone, tiles = {"": np.ones(len(self.stations), dtype=bool)}, self.tiles.area_km2
        members = everyone if self.stratum is None else self.stations.groups(self.stratum)
        xy = self.stations.xy
        return tuple(
            Stratum(name, rows, tiles, xy, self._spawning_among) for name, rows in members.items()
        )

    def _spawning_among(self, members: Mask) -> Mask:
        inside = members & self.spawning & (self.tiles.area_km2 > 0)
        return inside & self.eggs[inside].any()

    def split(self, xy: Floats) -> list[Integers]:
        """The rows of the points in each stratum, which is that of their nearest station."""
        if self.stratum is None:
            return [np.arange(len(xy))]
        nearest = cKDTree(self.stations.xy).query(xy + TIE_BREAK_KM)[1]
        return [np.flatnonzero(stratum.member[nearest]) for stratum in self.strata]

    def grid(self, cell_km: float | None = None) -> Grid:
        return Grid.over(self.frame, self.boundary, cell_km)

    def take(self, rows: Mask) -> Survey:
        """Some of the stations, standing for the same boundary."""
        if rows.all():
            return self
        arrays = {name: getattr(self, name)[rows] for name in ("eggs", "effort_m2", "transects")}
        return replace(self, stations=self.stations.take(rows), groups=None, **arrays)

    def area_features(self, shape: shapely.Geometry) -> Features:
        """A shape in km, such as the boundary, as one feature with its area."""
        shapes = [] if shape.is_empty else [shape]
        areas = shapely.area(np.array(shapes, dtype=object))
        table = Table({"area_km2": areas, "area_nmi2": areas / KM_PER_NMI**2})
        return Features(self.frame, "polygon", shapes, table)

    def tile_features(self, **columns: Floats) -> Features:
        """A tile for each station that has one, with the station's fields."""
        tiles = self.tiles
        table = self.stations.table.plus(**columns, area_km2=tiles.area_km2, spawning=self.spawning)
        kept = tiles.area_km2 > 0
        return Features(
            self.frame, "polygon", tiles.polygons[tiles.location[kept]], table.take(kept)
        )


@dataclass(frozen=True, eq=False)
class SurveyArea:
    """What a user says of a survey's water, in degrees, before there is a frame to draw it in.

    `land` gives at least the land that reaches a box. `boundary` is a layer's table, its shapes
    and its name.
    """

    land: Callable[[shapely.Geometry], Sequence[shapely.Geometry]]
    boundary: tuple[Table, Sequence[shapely.Geometry | None], str] | None = None
    clip_to_coast: bool = True
    transect: str | None = None
    stratum: str | None = None
    unite: Unite = dissolve

    def survey(
        self, stations: Stations, eggs: Floats | None = None, effort_m2: ArrayLike = 1.0
    ) -> Survey:
        frame, boundary = stations.frame, None
        if self.boundary is not None:
            _, boundary, repairs = merged_area(*self.boundary, frame)
            stations = stations.noting(*repairs)
        extent = shapely.multipoints(stations.xy) if boundary is None else boundary
        survey = Survey.of(
            stations,
            eggs,
            effort_m2,
            boundary=boundary,
            land=self.land_near(frame, extent),
            clip_to_coast=self.clip_to_coast,
            transect=self.transect,
            stratum=self.stratum,
        )
        if eggs is None or (eggs < 0).any():
            return survey
        return survey.noting(*(note for note in survey.coverage.notes if note.is_warning))

    def land_near(self, frame: Frame, shape: shapely.Geometry) -> shapely.Geometry:
        """In km, as the shape is."""
        return land_around(frame, shape, self.land(surroundings(frame, shape)), self.unite)

    def counted(self, stations: Stations, count: str, effort: str | None = None) -> Survey:
        """The survey of the stations that have this count or density, and this effort."""
        stations = stations.counted(count, effort=effort)
        return self.survey(stations, stations.counts(count), stations.effort_m2(effort))
