"""Egg production from the youngest stage alone, as the ICES mackerel egg surveys find it.

production = 24 × density / duration, with duration (h) = exp(A − B ln T).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.limits import LONGEST_INCUBATION_H
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import number, tr
from ...base.units import HOURS_PER_DAY, M2_PER_KM2
from ...io.values.temperature import read_celsius
from ...survey.layers import Features
from ...survey.strata import Stratum
from ...survey.survey import Survey
from .adjustment import RatioAdjustment
from .decay import Mortality
from .stratum_fit import no_production, sample_warnings
from .summary import NOTHING, Production, to_table, whole_survey
from .uncertainty import local_contrasts, local_errors

METHOD = "stage_duration"
PRESETS = {
    "mackerel_mendiola": (6.90, 1.31),
    "mackerel_lockwood": (7.76, 1.61),
    "horse_mackerel": (7.713, 1.608),
}
"""The published A and B of stage 1."""
_SHORTEST_H = 0.5


@dataclass(frozen=True)
class StageDuration:
    """The stage's temperature is that of the first of the `temperatures` fields that has one."""

    a: float
    b: float
    temperatures: tuple[str, ...]
    z: float = 0.0

    def __post_init__(self) -> None:
        Mortality(self.z)  # It refuses an impossible Z.


@dataclass(frozen=True, eq=False)
class StageProduction:
    """`production` is each station's, in eggs per m² and day, and NaN without a temperature."""

    survey: Survey
    temperature_c: Floats
    duration_h: Floats
    density: Floats
    production: Floats
    rows: tuple[Production, ...]
    notes: Notes

    @property
    def station_mean(self) -> float:
        return float(np.nanmean(self.production))

    @property
    def whole(self) -> Production:
        return whole_survey(self.rows)

    @property
    def table(self) -> Table:
        """The production table, which biomass reads."""
        return to_table(self.rows)

    def features(self) -> Features:
        return self.survey.stations.features(
            density=self.density,
            duration_h=self.duration_h,
            production=self.production,
            area_km2=self.survey.tiles.area_km2,
        )


def stage_production(survey: Survey, duration: StageDuration) -> StageProduction:
    """Sum each station's production over its tile. The survey's eggs are the first stage's."""
    table, density = survey.stations.table, survey.density
    temperature, notes = _temperature(table, duration.temperatures)
    hours = _hours(table, temperature, duration)
    days = hours / HOURS_PER_DAY
    # exprel(−Zd) = (1 − exp(−Zd)) / (Zd) is the share of the stage's eggs still alive.
    production = density / days / special.exprel(-duration.z * days)
    rows = []
    for stratum in survey.strata:
        total, said = _total(stratum, survey.stations.xy, density, production)
        areas = stratum.spawning_area_km2, stratum.area_km2
        rows.append(Production(stratum.name, METHOD, total, Estimate(duration.z, 0.0), *areas))
        notes += stratum.named(said)
    text = tr(
        "The stage lasts from {shortest} to {longest} h, with a mortality of {z} per day.",
        shortest=number(float(np.nanmin(hours)), 3),
        longest=number(float(np.nanmax(hours)), 3),
        z=number(duration.z),
    )
    notes += (info("stage_duration", text),)
    return StageProduction(survey, temperature, hours, density, production, tuple(rows), notes)


def _temperature(table: Table, fields: tuple[str, ...]) -> tuple[Floats, Notes]:
    temperature = np.full(len(table), math.nan)
    notes: list[Note] = []
    for field in fields:
        values, converted = read_celsius(table, field)
        filled = np.isnan(temperature) & np.isfinite(values)
        table.refuse(filled & (values <= 0), field, tr("is not above 0 °C"))
        temperature[filled] = values[filled]
        notes += converted
        if field != fields[0] and filled.any():
            text = tr(
                "{count} {count:station takes its|stations take their} temperature from “{field}”.",
                count=int(filled.sum()),
                field=field,
            )
            notes.append(info("second_temperature", text))
    if (missing := np.isnan(temperature)).all():
        raise InputError(tr("No station has a temperature in “{field}”.", field=fields[0]))
    if missing.any():
        text = tr(
            "{count} {count:station has|stations have} no temperature, and so no production of "
            "{count:its|their} own: {rows}.",
            count=int(missing.sum()),
            rows=table.name_rows(missing),
        )
        notes.append(serious("no_temperature", text))
    return temperature, tuple(notes)


def _hours(table: Table, temperature: Floats, duration: StageDuration) -> Floats:
    log_hours = duration.a - duration.b * np.log(temperature)
    wrong = (log_hours < math.log(_SHORTEST_H)) | (log_hours > math.log(LONGEST_INCUBATION_H))
    if wrong.any():
        raise InputError(
            tr(
                "The stage would last under half an hour or over 40 days at {rows}. Check the "
                "temperatures and A and B in hours = exp(A − B ln T); for mackerel they are 6.90 "
                "and 1.31.",
                rows=table.name_rows(wrong),
            )
        )
    return np.exp(log_hours)


def _total(
    stratum: Stratum, xy: Floats, density: Floats, production: Floats
) -> tuple[Estimate, Notes]:
    if not stratum.spawning.any():
        return NOTHING, (no_production(),)
    rows = stratum.member & (stratum.tile_km2 > 0)
    tiles, density, known = stratum.tile_km2[rows], density[rows], np.isfinite(production[rows])
    adjustment = RatioAdjustment.of(tiles, density, known)
    parts = tiles * np.nan_to_num(production[rows])
    mean = adjustment.factor * float(parts.sum() / (tiles @ known))
    shares = np.outer(parts / parts.sum() + adjustment.of_all_tows, [1, 0])
    positive = int(np.count_nonzero(parts))
    se = local_errors(local_contrasts(xy[rows], tiles, shares), positive, np.zeros(2))
    notes = (*adjustment.notes, *sample_warnings(positive, parts))
    return se.total(mean * stratum.area_km2 * M2_PER_KM2), notes
