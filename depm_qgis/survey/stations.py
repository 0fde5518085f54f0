"""A survey's stations, checked once at the door."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import InputError
from ..base.limits import MAX_STATIONS, check_limit
from ..base.notes import Note, Notes, warning
from ..base.table import Column, Table
from ..base.text import natural_order, number, tr
from .frame import Frame
from .layers import Features

MAX_REACH_KM = 4000.0
"""Beyond this distance from its centre, the frame distorts distances by more than 5%."""


@dataclass(frozen=True, eq=False)
class Stations:
    """Rows with a position. Each method that leaves rows out names them in `notes`."""

    table: Table
    frame: Frame
    xy: Floats
    notes: Notes = ()

    @classmethod
    def locate(cls, table: Table, lonlat: ArrayLike, frame: Frame | None = None) -> Stations:
        """From rows and their longitude and latitude, which are NaN for a row without them."""
        check_limit(len(table), MAX_STATIONS, tr("stations"), tr("Filter the layer to one survey."))
        lonlat = np.asarray(lonlat, dtype=float).reshape(-1, 2)
        placed = np.isfinite(lonlat).all(axis=1)
        if not placed.any():
            raise InputError(tr("No station has a position. Check the layer and its filter."))
        if (impossible := placed & (np.abs(lonlat) > (360, 90)).any(axis=1)).any():
            raise InputError(
                tr(
                    "The position is not a longitude and latitude at {rows}. Check the "
                    "coordinates and their CRS.",
                    rows=table.name_rows(impossible),
                )
            )
        frame = frame or Frame.around(*lonlat[placed].T)
        xy = frame.to_km(np.where(placed[:, None], lonlat, np.nan))
        stations = cls(table, frame, xy).without(~placed, tr("no position"))
        if (far := np.hypot(*stations.xy.T) > MAX_REACH_KM).any():
            raise InputError(
                tr(
                    "Stations lie more than {reach} km from the survey's centre: {rows}. Check "
                    "their signs, or analyse each sea on its own.",
                    reach=number(MAX_REACH_KM),
                    rows=stations.table.name_rows(far),
                )
            )
        return stations

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, rows: Mask | Integers) -> Stations:
        """A part of the survey, such as a stratum, in the same frame."""
        return replace(self, table=self.table.take(rows), xy=self.xy[rows])

    def noting(self, *notes: Note) -> Stations:
        return replace(self, notes=(*self.notes, *notes))

    def without(self, rows: Mask, reason: str, field: str | None = None) -> Stations:
        """Leave `rows` out and say why, showing their values of `field` if one is given."""
        if not rows.any():
            return self
        text = tr(
            "Skipped {count} of {total} stations ({reason}): {rows}.",
            count=int(rows.sum()),
            total=len(self),
            reason=reason,
            rows=self.table.name_rows(rows, field),
        )
        if rows.all():
            raise InputError(tr("No usable station is left. {skipped}", skipped=text))
        return self.take(~rows).noting(warning(text))

    def having(self, *fields: str) -> Stations:
        """The stations with a number in each of `fields`. Text such as `>200` is refused."""
        stations = self
        for field in fields:
            missing = np.isnan(stations.table.numbers(field))
            stations = stations.without(missing, tr("no value in “{field}”", field=field))
        return stations

    def counted(self, *counts: str, effort: str | None = None) -> Stations:
        """The stations with every count and a positive effort. Negative counts are refused."""
        stations = self.having(*counts)
        for field in counts:
            stations.table.refuse(stations.table.numbers(field) < 0, field, tr("is negative"))
        if effort is None:
            return stations
        stations = stations.having(effort)
        reason = tr("the effort in “{field}” is not above zero", field=effort)
        return stations.without(stations.effort_m2(effort) <= 0, reason)

    def effort_m2(self, effort: str | None) -> Floats:
        """The sea surface that each tow sampled: 1 where no field gives it."""
        return np.ones(len(self)) if effort is None else self.table.numbers(effort)

    def groups(self, field: str) -> dict[str, Mask]:
        """The stations of each stratum, year or the like. Every station must have one."""
        labels = self.table.labels(field)
        if (unlabelled := labels == "").any():
            raise InputError(
                tr(
                    "Field “{field}” is empty at {rows}. Fill it in, or filter those rows out.",
                    field=field,
                    rows=self.table.name_rows(unlabelled),
                )
            )
        return {name: labels == name for name in sorted(set(labels), key=natural_order)}

    def features(self, **columns: Column) -> Features:
        """The stations as points, with their own fields and these."""
        return Features(self.frame, "point", shapely.points(self.xy), self.table.plus(**columns))


def positions_of(table: Table, shapes: Column, layer: str) -> tuple[Floats, Notes]:
    """The longitude and latitude of each row's point or multipoint, NaN where it has none."""
    points = np.array(shapes, dtype=object)
    if (shapely.get_dimensions(points) > 0).any():
        raise InputError(tr("{parameter} must be a layer of points.", parameter=layer))
    several = shapely.get_num_geometries(points) > 1
    text = tr("Several points make up {rows}; their centre is used.", rows=table.name_rows(several))
    notes = (warning(text),) if several.any() else ()
    return centres_of(points), notes


def centres_of(shapes: Column) -> Floats:
    """The centre of each shape, NaN where there is none."""
    centres = shapely.centroid(np.array(shapes, dtype=object))
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
