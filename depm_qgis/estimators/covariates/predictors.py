"""A model's variables, position and covariates, at the stations and at any other point.

predictors = Predictors.of(stations, covariates)
fit = fit_gam(predictors.terms(space_k=60), predictors.data, counts[predictors.usable], …)
cells = predictors.at(grid.xy)
surface = map_fit(fit, grid, cells.data, Restraint.of(fit))
notes = predictors.notes + cells.notes + cells.extrapolation(surface.estimate.values).notes
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, blocks, part, silent
from ...base.table import Table
from ...base.text import listing, percent, tr
from ...stats.gam.terms import Factor, Smooth
from ...survey.grid import Grid, Surface
from ...survey.shore import Shore
from ...survey.stations import Stations
from .interpolation import Interpolator, Pattern
from .kinds import Coding, coding_of
from .sources import Covariate

GAP = 0.15
"""A stretch without samples that is more than this share of a covariate's range is a gap."""

WORRYING_SHARE = 0.05
"""More of the total than this from extrapolated cells is a warning."""

_POINTS_AT_ONCE = 100_000


class Flag(IntEnum):
    """Why a prediction is an extrapolation. Where several hold, the highest is given."""

    SAMPLED = 0
    IN_GAP = 1
    BEYOND = 2
    FAR = 3


def flag_labels() -> dict[int, str]:
    return {
        Flag.SAMPLED.value: tr("Within sampled conditions"),
        Flag.IN_GAP.value: tr("Covariate in an unsampled gap"),
        Flag.BEYOND.value: tr("Covariate beyond the sampled range"),
        Flag.FAR.value: tr("Far from any station"),
    }


@dataclass(frozen=True)
class Extrapolation:
    """The flagged cells' shares of the area and of the total."""

    area_share: float
    total_share: float
    notes: Notes


@dataclass(frozen=True, eq=False)
class Located:
    """The variables at some points, and each point's `Flag`."""

    data: dict[str, Floats]
    flags: Integers
    covariates: tuple[Covariate, ...]
    clamped: bool
    notes: Notes

    def surfaces(self, grid: Grid) -> dict[Covariate, Surface]:
        """Each covariate at the grid's cells, in its own units. Depth is positive down."""
        return {
            c: Surface(grid, self.data[c.label] ** (2 if c.is_depth else 1))
            for c in self.covariates
            if c.kind == "number"
        }

    def extrapolation(self, predicted: Floats) -> Extrapolation:
        flagged, total = self.flags > Flag.SAMPLED, predicted.sum()
        share = float(predicted[flagged].sum() / total) if total > 0 else 0.0
        if not flagged.any():
            return Extrapolation(0.0, share, ())
        counts = np.bincount(self.flags, minlength=len(Flag))
        text = tr(
            "Extrapolated cells cover {area} of the area and hold {share} of the total: {beyond} "
            "have a covariate beyond its sampled range, {gap} have one in an unsampled gap, and "
            "{far} are far from any station.",
            area=percent(float(flagged.mean())),
            share=percent(share),
            beyond=counts[Flag.BEYOND],
            gap=counts[Flag.IN_GAP],
            far=counts[Flag.FAR],
        )
        notes = [warning("extrapolated", text, only_if=share > WORRYING_SHARE)]
        if self.clamped and counts[Flag.BEYOND]:
            notes.append(
                info(
                    "covariates_clamped",
                    tr("Covariates beyond the sampled range were held at its ends."),
                )
            )
        return Extrapolation(float(flagged.mean()), share, tuple(notes))


@dataclass(frozen=True, eq=False)
class Predictors:
    """`data` holds the `usable` stations: those with every covariate. The others are named.

    A factor's data are the numbers of its levels. `codings` has those, and the days', by label.
    One group of a series has the `pattern` of all groups, whose stations set the sampled ranges.
    """

    stations: Stations
    usable: Mask
    data: dict[str, Floats]
    position: tuple[str, str]
    covariates: tuple[Covariate, ...]
    shore: Shore | None
    interpolator: Interpolator
    notes: Notes
    codings: Mapping[str, Coding] = field(default_factory=dict)
    pattern: Pattern | None = None
    constants: Mapping[str, float] = field(default_factory=dict)
    """Further variables that every point has, such as the number of its group."""

    @classmethod
    def of(
        cls, stations: Stations, covariates: Sequence[Covariate] = (), shore: Shore | None = None
    ) -> Predictors:
        """With a `shore`, position is km along and out from it, and not km east and north."""
        labels = [covariate.label for covariate in covariates]
        if repeated := {label for label in labels if labels.count(label) > 1}:
            raise InputError(
                tr("Two covariates are called {names}. Rename one.", names=listing(repeated))
            )
        kept = Stations(stations.table, stations.frame, stations.xy)
        usable, values = np.ones(len(stations), dtype=bool), {}
        codings = {c.label: coding_of(c, stations.table) for c in covariates if c.kind != "number"}
        for covariate in covariates:
            if coding := codings.get(covariate.label):
                values[covariate] = coding.read(stations.table)
                filled: Notes = ()
            else:
                values[covariate], filled = _at_stations(covariate, stations)
            missing = np.isnan(values[covariate])
            reason = tr("no number for “{name}”, which the model needs", name=covariate.name)
            reason = tr("no value in “{field}”", field=covariate.name) if coding else reason
            kept = kept.noting(*filled).without(missing[usable], reason, covariate.field)
            usable &= ~missing
        data = {c.label: v[usable] for c, v in values.items() if np.ptp(v[usable]) > 0}
        varying = tuple(covariate for covariate in covariates if covariate.label in data)
        codings = {name: x.among(data[name]) for name, x in codings.items() if name in data}
        notes = tuple(_source(c, codings) if c in varying else _constant(c) for c in covariates)
        position = ("east_km", "north_km") if shore is None else ("along_km", "offshore_km")
        while set(position) & set(labels):
            position = (f"{position[0]}_", f"{position[1]}_")
        data.update(zip(position, _position(kept.xy, shore).T, strict=True))
        between = Interpolator.between(kept.xy)
        return cls(
            kept, usable, data, position, varying, shore, between, kept.notes + notes, codings
        )

    def terms(self, space_k: int, covariate_k: int = 10) -> list[Smooth]:
        """A smooth of position, then one of each covariate that is not among the `factors`."""
        curved = (c for c in self.covariates if not c.is_factor)
        smooths = (Smooth(c.label, covariate_k, constraint=c.constraint) for c in curved)
        return [Smooth(self.position, space_k), *smooths]

    @property
    def factors(self) -> list[Factor]:
        return [Factor(c.label) for c in self.covariates if c.is_factor]

    @property
    def held(self) -> dict[str, float]:
        """The level of gear and the day that maps are of."""
        return {c.label: self.codings[c.label].reference for c in self.covariates if c.is_held}

    def at(
        self,
        xy: Floats,
        table: Table | None = None,
        *,
        clamp: bool = True,
        progress: Progress = silent,
    ) -> Located:
        """Covariates come from the points' own `table`, else rasters, else the stations."""
        data = dict(zip(self.position, _position(xy, self.shore).T, strict=True))
        data |= {name: np.full(len(xy), value) for name, value in self.constants.items()}
        flags, notes = np.where(self.interpolator.is_far(xy), Flag.FAR, Flag.SAMPLED), []
        for i, covariate in enumerate(self.covariates):
            step = part(progress, i / len(self.covariates), (i + 1) / len(self.covariates))
            values, said = self._values(covariate, xy, table, step)
            if not covariate.is_factor:
                sampled = (self.pattern or self).data[covariate.label]
                flags = np.maximum(flags, _flags(values, sampled))
                values = values.clip(sampled.min(), sampled.max()) if clamp else values
            data[covariate.label] = values
            notes += said
        return Located(data, flags, self.covariates, clamp, tuple(notes))

    def _values(
        self, covariate: Covariate, xy: Floats, table: Table | None, progress: Progress
    ) -> tuple[Floats, list[Note]]:
        values, holes = np.full(len(xy), np.nan), 0
        notes: list[Note] = []
        coding = self.codings.get(covariate.label)
        if table is not None and (covariate.field in table or covariate.kind == "day"):
            values, coded = (coding.read(table), ()) if coding else _from_field(covariate, table)
            notes += coded
            if np.isnan(values).any() and covariate.field in table:
                notes.append(_unread_targets(covariate, table, np.isnan(values)))
        unknown = np.flatnonzero(np.isnan(values))
        for block in blocks(len(unknown), _POINTS_AT_ONCE, progress):
            rows = unknown[block]
            if covariate.raster:
                values[rows] = _from_raster(covariate, self.stations, xy[rows])
                rows = rows[np.isnan(values[rows])]
                holes += len(rows)
            values[rows] = self._between_stations(covariate, xy[rows])
        if covariate.raster and holes:
            text = tr(
                "Raster “{raster}” has no data at {count} of {total} points to predict at, so "
                "{count:that one was|those were} interpolated from the stations.",
                raster=covariate.raster.name,
                count=holes,
                total=len(xy),
            )
            notes.append(warning("raster_gaps", text))
        return values, notes

    def _between_stations(self, covariate: Covariate, xy: Floats) -> Floats | float:
        label, own = covariate.label, self.interpolator
        if covariate.is_held:
            return self.held[label]
        if self.pattern is None:
            return (own.nearest if covariate.is_factor else own)(self.data[label], xy)
        if covariate.is_factor:
            of_all = self.pattern.nearest(label, xy)
            return np.where(own.is_far(xy), of_all, own.nearest(self.data[label], xy))
        departures = self.data[label] - self.pattern(label, self.stations.xy)
        sampled = self.pattern.data[label]
        return (self.pattern(label, xy) + own(departures, xy)).clip(sampled.min(), sampled.max())


def _position(xy: Floats, shore: Shore | None) -> Floats:
    return xy if shore is None else shore.coordinates(xy)


def _from_field(covariate: Covariate, table: Table) -> tuple[Floats, Notes]:
    values, notes = covariate.read(table)
    return np.sqrt(np.abs(values)) if covariate.is_depth else values, notes


def _from_raster(covariate: Covariate, stations: Stations, xy: Floats) -> Floats:
    if covariate.raster is None:
        return np.full(len(xy), np.nan)
    values = covariate.raster(stations.frame.to_lonlat(xy))
    if not covariate.is_depth:
        return values
    # Stations are at sea, so their sign is the water's, and the other sign is land.
    down = np.sign(np.nansum(covariate.raster(stations.frame.to_lonlat(stations.xy))))
    return np.sqrt(np.maximum(down * values, 0))


def _at_stations(covariate: Covariate, stations: Stations) -> tuple[Floats, Notes]:
    """The field's values, with the raster's where it has none."""
    if covariate.field is None:
        return _from_raster(covariate, stations, stations.xy), ()
    values, coded = _from_field(covariate, stations.table)
    missing = np.isnan(values)
    if covariate.raster is None or not missing.any():
        return values, coded
    values[missing] = _from_raster(covariate, stations, stations.xy[missing])
    if not (filled := missing & np.isfinite(values)).any():
        return values, coded
    text = tr(
        "Field “{field}” has no number at {rows}, so raster “{raster}” was read there.",
        field=covariate.field,
        rows=stations.table.name_rows(filled, covariate.field),
        raster=covariate.raster.name,
    )
    return values, (*coded, warning("raster_fills_field", text))


def _flags(values: Floats, sampled: Floats) -> Integers:
    known = np.unique(sampled)
    slack = 1e-6 * np.abs(known).max()  # Rasters hold single precision.
    flags = np.where((values < known[0] - slack) | (values > known[-1] + slack), Flag.BEYOND, 0)
    for i in np.flatnonzero(np.diff(known) > GAP * np.ptp(known)):
        flags[(known[i] + slack < values) & (values < known[i + 1] - slack)] = Flag.IN_GAP
    return flags


def _source(covariate: Covariate, codings: Mapping[str, Coding]) -> Note:
    if coding := codings.get(covariate.label):
        return coding.note
    name, raster = covariate.name, covariate.raster
    if raster is None:
        return info(
            "covariate_interpolated",
            tr("Between stations, “{name}” is interpolated from them.", name=name),
        )
    text = tr(
        "Between stations, “{name}” comes from raster “{raster}”.", name=name, raster=raster.name
    )
    return info("covariate_from_raster", text)


def _constant(covariate: Covariate) -> Note:
    text = tr("“{name}” is the same at every station, so it is left out.", name=covariate.name)
    return warning("constant_covariate", text)


def _unread_targets(covariate: Covariate, table: Table, rows: Mask) -> Note:
    text = tr(
        "The target points have no usable value in “{field}” at {rows}, so it was found as for the "
        "map.",
        field=covariate.name,
        rows=table.name_rows(rows, covariate.name),
    )
    return warning("target_lacks_covariate", text)
