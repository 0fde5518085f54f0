"""Covariates: where each comes from, and how a raster is matched to a station field."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import number, tr
from ...io.values.kinds import ZERO_C_IN_KELVIN as _KELVIN
from ...io.values.kinds import read_any
from ...stats.gam.terms import Constraint
from ...survey.stations import Stations

Kind = Literal["number", "habitat", "gear", "day"]
"""A smooth; a factor that describes the water; one that describes the tow; the day of the year."""


@dataclass(frozen=True)
class Raster:
    """`sample` gives values at rows of longitude and latitude, and NaN where there is none."""

    name: str
    sample: Callable[[Floats], Floats]
    sign: float = 1.0
    shift: float = 0.0

    def __call__(self, lonlat: Floats) -> Floats:
        return self.sign * self.sample(lonlat) + self.shift


@dataclass(frozen=True)
class Covariate:
    """A station field, a raster, or both: the field at stations and the raster between them.

    With `is_depth` the square root of the value's size is smoothed, which spreads out the shelf
    and takes depths and elevations alike. Only the GAM and the spatial model take other `kind`s.
    """

    field: str | None = None
    raster: Raster | None = None
    is_depth: bool = False
    constraint: Constraint | None = None
    kind: Kind = "number"
    reference_day: float | None = None
    """The day of the year that is mapped, if not the median of the tows'."""

    @property
    def name(self) -> str:
        return self.field or (self.raster.name if self.raster else "day_of_year")

    @property
    def is_factor(self) -> bool:
        return self.kind in ("habitat", "gear")

    @property
    def is_held(self) -> bool:
        """Whether it has one value all over a map."""
        return self.kind in ("gear", "day")

    @property
    def label(self) -> str:
        """The name of the variable that is smoothed."""
        return f"√{self.name}" if self.is_depth else self.name

    def read(self, table: Table) -> tuple[Floats, Notes]:
        """The field's values, NaN where it holds none, a code or an impossible one."""
        return read_any(table, self.name, is_depth=self.is_depth)


def pair_rasters(
    stations: Stations, fields: Sequence[Covariate], rasters: Sequence[Raster]
) -> tuple[tuple[Covariate, ...], Notes]:
    """Give each raster to the field of its name, else to the one it agrees with at the stations.

    A raster that matches no field is a covariate of its own. Kelvin and elevation are brought to
    the field's °C and depth.
    """
    lonlat = stations.frame.to_lonlat(stations.xy)
    sampled = [_at_stations(raster, lonlat) for raster in rasters]
    matches = [
        (_Match.of(raster, sampled[r], field, stations), r, f)
        for r, raster in enumerate(rasters)
        for f, field in enumerate(fields)
        if field.kind == "number"
    ]
    covariates, alone, notes = list(fields), dict(enumerate(rasters)), []
    for match, r, f in sorted(matches, key=lambda m: (not m[0].same_name, m[0].mismatch)):
        if (match.same_name or match.mismatch < 1) and r in alone and not covariates[f].raster:
            covariates[f] = replace(covariates[f], raster=match.raster)
            notes += [*_conversion(match.raster), *match.notes()]
            del alone[r]
    for r, raster in alone.items():
        if np.nanmin(sampled[r]) > _KELVIN - 3 and np.nanmax(sampled[r]) < _KELVIN + 40:
            raster = replace(raster, shift=-_KELVIN)
        text = tr(
            "Raster “{raster}” matches no covariate field, so it is a covariate of its own, read "
            "at the stations too.",
            raster=raster.name,
        )
        notes += [*_conversion(raster), info("raster_alone", text)]
        covariates.append(Covariate(raster=raster))
    return tuple(covariates), tuple(notes)


@dataclass(frozen=True)
class _Match:
    """A raster, in the units that bring it nearest to a field, and how near that is."""

    raster: Raster
    field: str
    rms: float = np.inf
    field_mean: float = 0.0
    field_sd: float = 0.0

    @classmethod
    def of(
        cls, raster: Raster, sampled: Floats, covariate: Covariate, stations: Stations
    ) -> _Match:
        field, values = covariate.name, covariate.read(stations.table)[0]
        both = np.isfinite(values + sampled)
        if not both.any():
            return cls(raster, field)
        values, sampled = values[both], sampled[both]
        units = ((1, 0), (1, -_KELVIN), (1, _KELVIN), (-1, 0))
        rms = [np.sqrt(np.mean((a * sampled + b - values) ** 2)) for a, b in units]
        sign, shift = units[int(np.argmin(rms))]
        converted = replace(raster, sign=sign, shift=shift)
        return cls(converted, field, min(rms), float(values.mean()), float(values.std()))

    @property
    def same_name(self) -> bool:
        return self.raster.name.casefold() == self.field.casefold()

    @property
    def mismatch(self) -> float:
        """Below 1 where the two could be measurements of one thing."""
        return self.rms / max(0.7 * self.field_sd, 0.25 * abs(self.field_mean), 1e-12)

    def notes(self) -> list[Note]:
        if self.rms <= max(0.7 * self.field_sd, 1e-6 * abs(self.field_mean)):
            return []
        text = tr(
            "Raster “{raster}” differs from field “{field}” by about {difference} at the "
            "stations, and the field's standard deviation is {spread}. The model learns from the "
            "field and maps with the raster, so the map may be wrong. Check the raster's units "
            "and date, or give it without the field.",
            raster=self.raster.name,
            field=self.field,
            difference=number(self.rms, 3),
            spread=number(self.field_sd, 3),
        )
        return [serious("raster_differs", text)]


def _at_stations(raster: Raster, lonlat: Floats) -> Floats:
    values = raster.sample(lonlat)
    if np.isnan(values).all():
        raise InputError(
            tr(
                "Raster “{raster}” has no value at any station. Check its extent and its CRS.",
                raster=raster.name,
            )
        )
    return values


def _conversion(raster: Raster) -> list[Note]:
    if raster.shift < 0:
        return [
            info(
                "raster_from_kelvin",
                tr("Raster “{raster}” was converted from kelvin to °C.", raster=raster.name),
            )
        ]
    if raster.shift > 0:
        return [
            info(
                "raster_to_kelvin",
                tr("Raster “{raster}” was converted from °C to kelvin.", raster=raster.name),
            )
        ]
    if raster.sign < 0:
        text = tr(
            "The sign of raster “{raster}” was reversed to match its field, as between elevation "
            "and depth.",
            raster=raster.name,
        )
        return [info("raster_sign_reversed", text)]
    return []
