"""A survey's staged egg counts, with the time and temperature that age them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.limits import LONGEST_INCUBATION_H
from ...base.notes import Notes, info, serious, warning
from ...base.table import Table
from ...base.text import number, percent, tr
from ...base.units import HOURS_PER_DAY
from ...io.values.clock import TimeFormat, read_clock
from ...io.values.quantities import EGGS
from ...io.values.stage_names import check_stage_order
from ...io.values.temperature import read_celsius
from ...survey.stations import Stations
from ...survey.survey import Survey
from ..incubation.species import Species


@dataclass(frozen=True)
class TowFields:
    """Where the stations keep what ageing needs. `count` is all eggs, if only some were staged."""

    stages: tuple[str, ...]
    temperature: str
    time: str
    effort: str | None = None
    count: str | None = None
    utc_offset_h: float | None = None
    time_format: TimeFormat = "auto"

    def usable(self, stations: Stations) -> Stations:
        """The stations whose egg density is known.

        Those without time or temperature stay, since they still show where the eggs are.
        """
        check_stage_order(self.stages)
        counts = (*self.stages, *filter(None, [self.count]))
        stations = stations.reading(*counts, quantity=EGGS)
        unknown = np.isnan(self.stage_counts(stations.table)).any(axis=1)
        if self.count is not None:
            unknown &= np.isnan(stations.counts(self.count))
        reason = tr("a stage count is empty; write 0 where there were no eggs")
        # Stages that are raised to a total take its unit.
        in_unit = self.stages if self.count is None else [self.count]
        return stations.without(unknown, reason).with_effort(in_unit, self.effort)

    def stage_counts(self, table: Table) -> Floats:
        counts = np.array([table.numbers(field) for field in self.stages])
        return counts.reshape(len(self.stages), len(table)).T


@dataclass(frozen=True, eq=False)
class StagedEggs:
    """A row for each station. `eggs` has a column for each stage, and is raised to `count`."""

    stations: Stations
    species: Species
    fields: TowFields
    eggs: Floats
    count: Floats
    effort_m2: Floats
    temperature_c: Floats
    hour: Floats
    notes: Notes

    @staticmethod
    def of(stations: Stations, fields: TowFields, species: Species) -> StagedEggs:
        _check_stage_count(fields, species)
        species, usable = species.with_peak(), fields.usable(stations)
        table = usable.table
        eggs, count, raised = _raised(table, fields)
        temperature, converted = read_celsius(table, fields.temperature)
        clock = read_clock(table, fields.time, fields.utc_offset_h, fields.time_format)
        notes = (
            *usable.notes,
            *raised,
            *converted,
            *clock.notes,
            *_check_temperatures(table, fields.temperature, temperature, count, species),
            *_not_aged(table, np.isnan(temperature), fields.temperature),
            *_not_aged(table, np.isnan(clock.hours), fields.time),
            *_model_notes(species),
        )
        effort = usable.effort_m2(fields.effort)
        tows = StagedEggs(
            usable, species, fields, eggs, count, effort, temperature, clock.hours, notes
        )
        if not tows.aged.any():
            raise InputError(
                tr(
                    "No station has staged eggs, a temperature in “{temperature}” and a time in "
                    "“{time}”, so no egg can be aged. Check those fields.",
                    temperature=fields.temperature,
                    time=fields.time,
                )
            )
        return tows

    @property
    def aged(self) -> Mask:
        """The tows whose eggs can be aged."""
        return np.isfinite(self.eggs.sum(axis=1) + self.temperature_c + self.hour)

    @property
    def density(self) -> Floats:
        """Eggs of all stages per m²."""
        return self.count / self.effort_m2

    @property
    def since_peak_h(self) -> Floats:
        """The hours from the last spawning peak to each tow."""
        return (self.hour - self.species.known_peak.hour) % HOURS_PER_DAY


@dataclass(frozen=True, eq=False)
class StagedTows(StagedEggs):
    """Staged eggs together with the sea that they stand for."""

    survey: Survey

    @classmethod
    def read(
        cls,
        stations: Stations,
        fields: TowFields,
        species: Species,
        draw: Callable[[Stations, Floats, Floats], Survey] = Survey.of,
    ) -> StagedTows:
        """`draw` makes the survey of the usable stations, their eggs and their effort."""
        eggs = StagedEggs.of(stations, fields, species)
        survey = draw(eggs.stations, eggs.count, eggs.effort_m2)
        return cls(**vars(eggs) | {"notes": survey.notes + eggs.notes}, survey=survey)


def _check_stage_count(fields: TowFields, species: Species) -> None:
    if len(fields.stages) != species.stages:
        raise InputError(
            tr(
                "The incubation model “{name}” has {stages} egg stages, but {fields} stage fields "
                "(STAGES) were given. Give one for each stage, even if it holds only zeros, or "
                "fit a model to your own stages.",
                name=species.name,
                stages=species.stages,
                fields=len(fields.stages),
            )
        )


def _raised(table: Table, fields: TowFields) -> tuple[Floats, Floats, Notes]:
    """Stage counts scaled to the whole sample, NaN where none was staged, and that whole."""
    eggs = fields.stage_counts(table)
    staged = eggs.sum(axis=1)
    if fields.count is None:
        return eggs, staged, ()
    count = table.numbers(fields.count)
    count = np.where(np.isnan(count), staged, count)
    # Stage counts that were raised and then rounded may pass the total by a little.
    too_few = np.nansum(eggs, axis=1) > 1.02 * count + np.minimum(count, 1)
    table.refuse(too_few, fields.count, tr("is less than the sum of the stages"))
    unstaged = (count > 0) & ~(staged > 0)
    factor = np.divide(count, staged, out=np.zeros(len(table)), where=staged > 0)
    eggs = np.nan_to_num(eggs) * np.where(unstaged, np.nan, factor)[:, None]
    notes = []
    if (scaled := (factor > 0) & ~np.isclose(factor, 1)).any():
        text = tr(
            "At {count} {count:station|stations} the stage counts were scaled to the total in "
            "“{field}”.",
            count=int(scaled.sum()),
            field=fields.count,
        )
        notes.append(info("stages_scaled", text))
    if unstaged.any():
        text = tr(
            "{count} {count:station has|stations have} eggs but no stages: {rows}. "
            "{count:It counts|They count} for the spawning area, but {count:is|are} not aged.",
            count=int(unstaged.sum()),
            rows=table.name_rows(unstaged),
        )
        notes.append(serious("unstaged_eggs", text))
    return eggs, count, tuple(notes)


def _check_temperatures(
    table: Table, field: str, temperature: Floats, count: Floats, species: Species
) -> Notes:
    low, high = species.temperature_range_c
    impossible = np.zeros(len(table), dtype=bool)
    if species.multinomial is not None:
        impossible = species.multinomial.pace(temperature) <= 0
    hatching = species.hatching_age_h(np.where(impossible, np.nan, temperature))
    if (impossible := impossible | (hatching <= 0) | (hatching > LONGEST_INCUBATION_H)).any():
        raise InputError(
            tr(
                "Eggs do not develop in the incubation model “{name}” ({low} to {high} °C) at the "
                "temperature in field “{field}” at {rows}. Correct or empty it, or choose another "
                "model.",
                name=species.name,
                low=number(low),
                high=number(high),
                field=field,
                rows=table.name_rows(impossible, field),
            )
        )
    if not (outside := (temperature < low) | (temperature > high)).any():
        return ()
    text = tr(
        "{count} {count:station|stations}, with {share} of the eggs, {count:lies|lie} outside the "
        "incubation range of {low} to {high} °C, so {count:its|their} ages are extrapolated: "
        "{rows}.",
        count=int(outside.sum()),
        share=percent(float(count[outside].sum() / (count.sum() or 1))),
        low=number(low),
        high=number(high),
        rows=table.name_rows(outside, field),
    )
    return (warning("outside_incubation_range", text),)


def _not_aged(table: Table, missing: Mask, field: str) -> Notes:
    if not missing.any():
        return ()
    text = tr(
        "{count} {count:station has|stations have} no value in “{field}”: {rows}. "
        "{count:It counts|They count} for the spawning area, but {count:is|are} not aged.",
        count=int(missing.sum()),
        field=field,
        rows=table.name_rows(missing),
    )
    return (serious("not_aged", text),)


def _model_notes(species: Species) -> Notes:
    if species.multinomial is None or not species.multinomial.simulated:
        return ()
    text = tr(
        "The multinomial model of “{name}” was fitted to simulated incubation, so the stages that "
        "its experiment did not see, and hatching, are extrapolated.",
        name=species.name,
    )
    return (info("simulated_incubation", text),)
