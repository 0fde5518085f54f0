"""The staged eggs and the adults of a simulation: fitted to past surveys, typed, or both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..adults.analysis import analyse_adults
from ..adults.options import AdultOptions
from ..adults.parameters import read_parameters
from ..base.arrays import Floats
from ..base.errors import FitError, InputError
from ..base.notes import info, warning
from ..base.progress import Progress, tracked
from ..base.text import listing, number, percent, tr
from ..cruise.simulation.fishing import Fishing
from ..cruise.simulation.past_series import merged_notes
from ..cruise.simulation.past_stages import fit_spawning
from ..cruise.simulation.production import Spawning
from ..cruise.simulation.staging import Development
from ..eggs.ageing.timing import timing_notes
from ..eggs.ageing.tows import StagedEggs, TowFields
from ..eggs.incubation.species import Species
from ..eggs.incubation.species_file import chosen_species
from ..io.stations.stages import listed_stage_fields
from ..io.values.temperature import read_celsius
from ..survey.grid import Grid
from ..survey.stations import Stations
from .parameters import Parameters, required

_TYPED = ("TRUE_Z", "COHORT_CV", "TOW_AREA_M2")


def has_species(given: Parameters) -> bool:
    return given.has("SPECIES") or given.has("INCUBATION_MODEL")


@dataclass(frozen=True, eq=False)
class SpawningSource:
    """What holds in every survey of a series."""

    species: Species
    z: float
    cohort_cv: float
    tow_m2: float

    @classmethod
    def read(
        cls, given: Parameters, surveys: Mapping[str, Stations], progress: Progress
    ) -> SpawningSource | None:
        """None without a species, when only the eggs in the water are simulated."""
        if not has_species(given):
            if unused := [x for x in (*_TYPED, "WATER_TEMPERATURE", "Z_SD") if given.has(x)]:
                text = tr(
                    "Without a species (SPECIES) no stages are simulated, so these have no "
                    "effect: {parameters}.",
                    parameters=listing(map(given.label, unused)),
                )
                given.log.say(warning("parameter_ignored", text))
            return None
        species = chosen_species(given.plain("SPECIES"), given.plain("INCUBATION_MODEL"))
        species = species.with_peak(given.plain("PEAK_HOUR"), given.plain("PEAK_SD"))
        if not (surveys and given.has("TEMPERATURE")):
            given.require("WATER_TEMPERATURE")
        values = [given.plain(name) for name in _TYPED]
        values[2] = given.plain("NET_AREA_M2") if values[2] is None else values[2]
        if None in values:
            fitted = _fitted(given, surveys, species, progress)
            values = [own if x is None else x for x, own in zip(values, fitted, strict=True)]
        z, cohort_cv, tow_m2 = values
        text = tr(
            "Stages are simulated with a mortality of {z} per day, a CV of {cv} between nights, "
            "and tows of {area} m².",
            z=number(z, 3),
            cv=percent(cohort_cv, 0),
            area=number(tow_m2, 3),
        )
        given.log.say(info("simulated_spawning", text))
        return cls(species, z, cohort_cv, tow_m2)

    def on(self, given: Parameters, grid: Grid, past: Stations | None) -> Spawning:
        temperature_c = _temperature_c(given, grid, past)
        low, high = self.species.temperature_range_c
        outside = ((temperature_c < low) | (temperature_c > high))[grid.inside.ravel()]
        if outside.mean() > 0.25:
            text = tr(
                "Much of the water lies outside the incubation range of {low} to {high} °C, so "
                "the simulated stages are extrapolated. Check the species and the temperature.",
                low=number(low),
                high=number(high),
            )
            given.log.say(warning("water_outside_incubation_range", text))
        development = Development.of(self.species, self.z, temperature_c)
        return Spawning(development, self.cohort_cv, self.tow_m2, given.plain("Z_SD"))


def _fitted(
    given: Parameters, surveys: Mapping[str, Stations], species: Species, progress: Progress
) -> list[float]:
    """Z, the CV between nights and the area of a tow: medians over the surveys that have them."""
    if not (surveys and given.plain("STAGES")):
        raise InputError(
            tr(
                "To simulate stages, give the past survey's stages, time and temperature, or "
                "these advanced parameters: {parameters}.",
                parameters=listing(given.label(name) for name in _TYPED if not given.has(name)),
            )
        )
    stages = given.plain("STAGES")
    if isinstance(stages, str):
        stages = listed_stage_fields(next(iter(surveys.values())).table.fields, stages)
    temperature, time = required(given, "TEMPERATURE", "TIME")
    fields = TowFields(
        tuple(stages),
        temperature,
        time,
        utc_offset_h=given.plain("UTC_OFFSET"),
        time_format=given.plain("TIME_FORMAT"),
    )
    fits, notes, failures = {}, {}, {}
    for name in tracked(list(surveys), progress):
        try:
            tows = StagedEggs.of(surveys[name], fields, species)
            # Counts need no effort here, since the density gives it.
            apt = (note for note in tows.notes if note.code != "count_for_density")
            notes[name] = (*apt, *timing_notes(tows))
            fits[name] = fit_spawning(tows, tows.stations.density(given.plain("VALUE")))
        except (FitError, InputError) as error:
            failures[name] = error
    given.log.say(*merged_notes(notes))
    if not fits:
        text = tr(
            "The past stages cannot be used. {cause} You may type these instead: {parameters}.",
            cause=next(iter(failures.values())),
            parameters=listing(map(given.label, _TYPED)),
        )
        raise InputError(text)
    text = tr("Its stages were not used.")
    unused = {x: [warning("stages_unused", f"{text} {error}")] for x, error in failures.items()}
    given.log.say(*merged_notes({**{name: [] for name in fits}, **unused}))
    medians = np.median(list(fits.values()), axis=0).tolist()
    if not medians[0] and not given.has("TRUE_Z"):
        text = tr("The past stages show no mortality, so none is simulated. Type one (TRUE_Z).")
        given.log.say(warning("no_past_mortality", text))
    return medians


def _temperature_c(given: Parameters, grid: Grid, past: Stations | None) -> Floats:
    """For each cell of the grid's box: as typed, or that of the nearest past station."""
    if past is None or given.has("WATER_TEMPERATURE"):
        return np.full(grid.inside.size, given.plain("WATER_TEMPERATURE"))
    past = past.having(given.plain("TEMPERATURE"))
    celsius, notes = read_celsius(past.table, given.plain("TEMPERATURE"))
    given.log.say(*notes)
    known = np.isfinite(celsius)
    if given.has("LENGTH_KM"):  # A rectangle has no place on the map.
        return np.full(grid.inside.size, np.median(celsius[known]))
    xy = grid.frame.to_km(past.frame.to_lonlat(past.xy[known]))
    south, east = (np.indices(grid.inside.shape).reshape(2, -1) + 0.5) * grid.cell_km
    cells = np.column_stack([grid.west_km + east, grid.north_km - south])
    return celsius[known][cKDTree(xy).query(cells)[1]]


def read_fishing(given: Parameters) -> Fishing | None:
    """None where the adults are not the ship's to catch."""
    rate = given.plain("HAULS_PER_DAY")
    if given.has("ADULTS"):
        if given.has("ADULT_CV") or given.has("ADULT_HAULS"):
            raise InputError(
                tr("Give either the past adults (ADULTS) or their CV (ADULT_CV), and not both.")
            )
        table = given.table("ADULTS")
        if "hauls" in table and "spawning_fraction_cv" in table:
            fishing = Fishing.like(read_parameters(table), rate)
        else:
            adults = analyse_adults(table, options=AdultOptions(regression_error=True))
            given.log.say(*(note for note in adults.notes if note.is_warning))
            fishing = Fishing.like(adults.totals, rate)
    elif given.has("ADULT_HAULS"):
        cv, hauls = required(given, "ADULT_CV", "ADULT_HAULS")
        fishing = Fishing(cv * hauls**0.5, hauls, rate)
    else:
        return None
    text = tr(
        "The adults have a CV of {cv} from {hauls} hauls. The ship is taken to make {rate} usable "
        "{rate:haul|hauls} in a day of fishing; the split of days depends on that (HAULS_PER_DAY).",
        cv=percent(fishing.haul_cv / fishing.past_hauls**0.5),
        hauls=fishing.past_hauls,
        rate=number(rate),
    )
    given.log.say(info("simulated_fishing", text))
    return fishing
