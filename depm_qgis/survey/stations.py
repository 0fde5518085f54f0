"""A survey's stations, checked once at the door."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import InputError
from ..base.limits import MAX_STATIONS, check_limit
from ..base.notes import Note, Notes, serious, warning
from ..base.table import Column, Table
from ..base.text import natural_order, number, tr
from ..io.stations.unit_area import divided_twice, named_area_m2, unit_area_m2
from ..io.values.kinds import kind_of
from ..io.values.quantities import EFFORT, EGGS, Quantity
from .frame import Frame
from .layers import Features
from .measure import Measure, are_raw_counts

MAX_REACH_KM = 4000.0
"""Beyond this distance from its centre, the frame distorts distances by more than 5%."""


@dataclass(frozen=True, eq=False)
class Stations:
    """Rows with a position. Each method that leaves rows out names them in `notes`."""

    table: Table
    frame: Frame
    xy: Floats
    notes: Notes = ()
    unit_m2: float = 1.0
    """The area that counts without an effort stand for."""
    measure: Measure = Measure.DENSITY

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
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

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
        return self.take(~rows).noting(serious("stations_skipped", text))

    def reading(self, *fields: str, quantity: Quantity | None = None) -> Stations:
        """With `fields` emptied of codes and impossible values. Text like `>200` is refused.

        Without a `quantity`, each field's name and values show what it can hold.
        """
        stations = self
        for field in fields:
            values = self.table.numbers(field)
            values, notes = (quantity or kind_of(field, values)).screen(values, self.table, field)
            if notes:
                table = stations.table.replacing(field, values)
                stations = replace(stations, table=table).noting(*notes)
        return stations

    def having(self, *fields: str, quantity: Quantity | None = None) -> Stations:
        """The stations with a possible value in each of `fields`."""
        stations = self.reading(*fields, quantity=quantity)
        for field in fields:
            missing = np.isnan(stations.table.numbers(field))
            stations = stations.without(missing, tr("no value in “{field}”", field=field))
        return stations

    def counted(self, *counts: str, effort: str | None = None) -> Stations:
        """The stations with every count or density, and with the area that these stand for."""
        return self.having(*counts, quantity=EGGS).with_effort(counts, effort)

    def with_effort(self, counts: Sequence[str], effort: str | None) -> Stations:
        """The stations with an effort. Without its field, it is the area that `counts` name."""
        stations = self
        if not self.measure.is_daily:
            measure = Measure.named(*counts)
            if effort is None and not measure.is_daily and are_raw_counts(self.table, counts):
                measure = Measure.COUNT
            stations = replace(self, measure=measure).noting(*measure.notes(counts))
        if effort is None:
            area, notes = unit_area_m2(counts)
            return replace(stations, unit_m2=area).noting(*notes)
        stations = stations.having(effort, quantity=EFFORT)
        return stations.noting(*divided_twice(counts, effort, stations.effort_m2(effort)))

    def valued(self, field: str) -> tuple[Stations, Floats]:
        """The stations with a value, and those values: eggs per m², or an anomaly or the like.

        A few negative numbers are codes for "missing". Many different ones are meant.
        """
        values = self.table.numbers(field)
        if len(np.unique(values[values < 0])) > 3:
            return (stations := self.having(field)), stations.table.numbers(field)
        return (stations := self.counted(field)), stations.density(field)

    def counts(self, field: str) -> Floats:
        """The eggs of each `counted` station, in the area that `effort_m2` gives."""
        return self.table.numbers(field)

    def effort_m2(self, effort: str | None) -> Floats:
        """The sea surface that each count stands for: `unit_m2` where no field gives it."""
        return np.full(len(self), self.unit_m2) if effort is None else self.table.numbers(effort)

    def density(self, field: str) -> Floats:
        """Eggs per m² at each `counted` station, whatever area the field's name shows."""
        return self.counts(field) / (named_area_m2(field) or 1.0)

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
    notes = (warning("multipoints", text),) if several.any() else ()
    return centres_of(points), notes


def centres_of(shapes: Column) -> Floats:
    """The centre of each shape, NaN where there is none."""
    centres = shapely.centroid(np.array(shapes, dtype=object))
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
