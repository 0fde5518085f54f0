"""The hour of spawning, from the tow times of the youngest eggs (Claramunt et al. 2007)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import FitError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import number, percent, tr
from ...base.units import HOURS_PER_DAY
from ...io.values.temperature import read_celsius
from ..incubation.species import PEAK_SD_RANGE_H, Species
from ..production.uncertainty import degrees_of_freedom


@dataclass(frozen=True)
class StageAge:
    """The age of first-stage eggs. Claramunt et al. take that of anchoveta to be half an hour."""

    mean_h: float = 0.5
    sd_h: float = 0.0
    notes: Notes = ()


@dataclass(frozen=True, eq=False)
class PeakFit:
    """`hour` and `sd_h` describe spawning, and `caught_h` and `caught_sd_h` the catches.

    `by_hour` has the `tows`, mean `density` and `share` of the eggs in each `hour` of the day.
    """

    hour: Estimate
    sd_h: float
    caught_h: float
    caught_sd_h: float
    by_hour: Table
    notes: Notes


def around(hours: Floats, centre: float) -> Floats:
    """Hours after `centre`, from −12 to 12."""
    return (hours - centre + 12) % HOURS_PER_DAY - 12


def first_stage_age(species: Species, table: Table, field: str | None, density: Floats) -> StageAge:
    """By the multinomial model if there is one; Lo's curve gives only the mean.

    It is taken at their mean temperature in `field`, or else in the middle of the model's range.
    """
    low, high = species.temperature_range_c
    temperature_c = (low + high) / 2
    notes: Notes = ()
    if field is not None:
        values, notes = read_celsius(table, field)
        if (rows := np.isfinite(values) & (density > 0)).any():
            temperature_c = float(
                np.clip(np.average(values[rows], weights=density[rows]), low, high)
            )
    if species.multinomial is None:
        return StageAge(float(species.lo_ages_h(np.array([temperature_c]))[0, 0]), notes=notes)
    age = np.arange(0.05, 2 * HOURS_PER_DAY, 0.1)
    weights = species.stage_probabilities(age, temperature_c)[:, 0]
    mean = float(np.average(age, weights=weights))
    return StageAge(mean, math.sqrt(np.average((age - mean) ** 2, weights=weights)), notes)


def spawning_peak(
    table: Table, hour: Floats, density: Floats, age: StageAge | None = None
) -> PeakFit:
    """Fit a normal across midnight to the times, weighted by first-stage eggs per m².

    The time of a catch is that of spawning plus the egg's age, so their means and variances add.
    """
    age = age or StageAge()
    notes = age.notes + _untimed(table, np.isnan(hour))
    hour, density = hour[np.isfinite(hour)], density[np.isfinite(hour)]
    if len(np.unique(hour[density > 0])) < 3:
        raise FitError(
            tr(
                "A spawning peak needs first-stage eggs from tows at 3 or more times of day. "
                "Pool several surveys, or use a published peak."
            )
        )
    share, turns = density / density.sum(), np.exp(2j * np.pi * hour / HOURS_PER_DAY)
    centre = float(np.angle(share @ turns)) * HOURS_PER_DAY / (2 * np.pi)
    centre = (centre + float(share @ around(hour, centre))) % HOURS_PER_DAY
    offset = around(hour, centre)
    sd, influence = math.sqrt(share @ offset**2), share * offset
    peak = Estimate.normal(
        (centre - age.mean_h) % HOURS_PER_DAY,
        math.sqrt(influence @ influence),
        degrees_of_freedom(influence),
    )
    text = tr(
        "The peak is the mean time at which first-stage eggs were caught, less their mean age of "
        "{age} h.",
        age=number(age.mean_h, 2),
    )
    notes += (info("peak_method", text), *_warnings(share, offset, sd))
    spawning_sd = math.sqrt(max(sd**2 - age.sd_h**2, PEAK_SD_RANGE_H[0] ** 2))
    if age.sd_h:
        text = tr(
            "The times of the catches have an SD of {caught} h. Less the spread of ages in the "
            "first stage, that of spawning is {spawning} h.",
            caught=number(sd, 2),
            spawning=number(spawning_sd, 2),
        )
        notes += (warning("spawning_spread", text, only_if=spawning_sd < sd / 2),)
    return PeakFit(peak, spawning_sd, centre, sd, _by_hour(hour, density), notes)


def _by_hour(hour: Floats, density: Floats) -> Table:
    tows, eggs = (np.bincount(hour.astype(int) % 24, x, 24) for x in (None, density))
    mean = np.divide(eggs, tows, np.full(24, np.nan), where=tows > 0)
    return Table({"hour": np.arange(24), "tows": tows, "density": mean, "share": eggs / eggs.sum()})


def _untimed(table: Table, missing: Mask) -> Notes:
    text = tr(
        "Skipped {count} {count:station|stations} without a time: {rows}.",
        count=int(missing.sum()),
        rows=table.name_rows(missing),
    )
    return (serious("no_time", text),) if missing.any() else ()


def _warnings(share: Floats, offset: Floats, sd: float) -> Iterator[Note]:
    if sd > 4:
        text = tr(
            "First-stage eggs were caught at all hours (SD {sd} h), so there is no clear peak. "
            "Check the times and the stage.",
            sd=number(sd, 2),
        )
        yield warning("no_clear_peak", text)
    if share @ share > 0.2:
        text = tr(
            "The peak rests on a few tows: the largest holds {share} of the first-stage eggs.",
            share=percent(float(share.max()), 0),
        )
        yield warning("peak_from_few_tows", text)
    before, after = (int(np.sum((side * offset > 0) & (side * offset < 4))) for side in (-1, 1))
    if min(before, after) < max(before, after) / 2:
        text = tr(
            "There are {before} tows in the 4 hours before the peak of catches and {after} in "
            "the 4 hours after. Uneven towing pulls the peak towards the busier hours.",
            before=before,
            after=after,
        )
        yield warning("uneven_towing", text)
