"""What the counts so far say: the running total, and the transects that ended in eggs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Mask
from ...base.notes import Notes, info, warning
from ...base.table import Table
from ...base.text import listing, number, percent, tr
from ...base.units import M2_PER_KM2
from ...survey.boundary.outline import Edge
from ...survey.layers import Features
from ...survey.stations import Stations
from ...survey.survey import Survey
from ...survey.tiles import Tiles
from ..planning.waters import Waters
from .planned import Planned

_EXTENSION_FIELDS = ("transect", "step", "from_row", "longitude", "latitude")


@dataclass(frozen=True, eq=False)
class Catch:
    """`area_km2` is each counted tow's tile, among all the stations made and planned."""

    waters: Waters
    tows: Stations
    density: Floats
    area_km2: Floats

    @classmethod
    def of(cls, waters: Waters, tows: Stations, value: str, unmade: Floats) -> Catch:
        """A tow that has no count yet keeps its water out of the total, as `unmade` stations do."""
        counted = tows.counted(value)
        uncounted = tows.xy[~np.isin(tows.table.row_numbers, counted.table.row_numbers)]
        others = np.vstack([uncounted, unmade])
        others = others[cKDTree(counted.xy).query(others)[0] > 0.01]
        tiles = Tiles.of(np.vstack([counted.xy, others]), waters.boundary, check=False)
        return cls(waters, counted, counted.density(value), tiles.area_km2[: len(counted)])

    @property
    def total(self) -> float:
        return float(self.area_km2 @ self.density) * M2_PER_KM2

    @property
    def notes(self) -> Notes:
        text = tr(
            "The running total is {total} eggs, in the {area} km² that the counted tows stand for: "
            "{share} of the survey's area.",
            total=number(self.total, 3),
            area=number(float(self.area_km2.sum())),
            share=percent(self.area_km2.sum() / self.waters.boundary.area, 0),
        )
        return (*self.tows.notes, info("running_total", text))

    def extension(self, planned: Planned, followed: Floats) -> Features:
        """Stations beyond each open end, unless one that is made or to be made lies next."""
        waters = self.waters
        survey = Survey.of(self.tows, self.density, boundary=waters.boundary, land=waters.land)
        edge = (coverage := survey.coverage).edge
        ends = ~edge.is_side & ~_lies_ahead(edge, followed)
        edge = Edge(edge.xy[ends], edge.step_km[ends], edge.is_side[ends])
        found = replace(
            coverage, edge=edge, edge_site=coverage.edge_site[ends]
        ).extension_features()
        xy = shapely.get_coordinates(found.geometries)
        safe = ~waters.barred(xy)
        xy, table = xy[safe], found.table.take(safe)
        tow = [self.tows.table.row_numbers.tolist().index(row) for row in table["from_row"]]
        nearest = cKDTree(planned.layout.xy).query(self.tows.xy[tow])[1]
        lon, lat = waters.frame.to_lonlat(xy).round(6).T
        columns = planned.labels["transect"][nearest], table["step"], table["from_row"], lon, lat
        table = Table(dict(zip(_EXTENSION_FIELDS, columns, strict=True)))
        return Features(waters.frame, "point", shapely.points(xy), table)


def no_extension(waters: Waters) -> Features:
    return Features(waters.frame, "point", [], Table.from_rows([], _EXTENSION_FIELDS))


def open_transects(extension: Features) -> list[str]:
    return list(dict.fromkeys(extension.table.labels("transect")))


def extension_notes(extension: Features) -> Notes:
    if not (names := open_transects(extension)):
        return ()
    text = tr(
        "{count} {count:transect ends|transects end} in eggs towards open sea, and should be "
        "extended, or the total will be too low: {transects}. The days for that are not counted.",
        count=len(names),
        transects=listing(names, 30),
    )
    return (warning("open_ends", text),)


def _lies_ahead(edge: Edge, xy: Floats) -> Mask:
    """Whether any of these points is in line with each step, and up to three steps on."""
    steps = (edge.step_km @ (1, 1j))[:, None]
    ahead = ((xy @ (1, 1j)) - (edge.xy @ (1, 1j))[:, None]) / steps
    return ((np.abs(ahead.imag) < 0.4) & (ahead.real > 0.4) & (ahead.real < 3.5)).any(axis=1)
