"""Counts, efforts, temperatures and depths that are missing, or cannot be right."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.table import Table
from ...base.text import number, tr
from ...io.stations.roles import Roles
from ...io.values.kinds import kind_of
from ...io.values.quantities import EGGS
from ...io.values.thousands import Thousands
from .problem import Problem, each

SEA_TEMPERATURES_C = (-2.0, 35.0)
DEEPEST_SEA_M = 11_000.0
MOST_EGGS = 1_000_000
_EFFORT_RATIO = 20.0


def value_problems(table: Table, roles: Roles) -> Iterator[Problem]:
    counts = [name for name in dict.fromkeys((roles.count, *roles.stages)) if name]
    checks = [
        *((field, _counts) for field in counts),
        (roles.effort, _efforts),
        (roles.temperature, _temperatures),
        (roles.depth, _depths),
    ]
    for field, check in checks:
        if field:
            values, unreadable = table.read_numbers(field)
            yield from each(unreadable, "unreadable_value", tr("This is not a number."), field)
            missing = np.isnan(values) & ~unreadable
            yield from each(missing, "missing_value", tr("There is no value."), field)
            message = tr("This seems to hold a thousands mark, as 1.840 for 1840.")
            marked = Thousands.find(table, field, values).rows
            yield from each(marked, "unreadable_value", message, field)
            if not np.isnan(values).all():
                yield from check(values, field)
    if roles.count and roles.stages and roles.count not in roles.stages:
        staged = np.nansum([table.read_numbers(name)[0] for name in roles.stages], axis=0)
        # Each raised stage may have been rounded up. Fewer is usual: some eggs cannot be staged.
        too_many = staged > 1.01 * table.read_numbers(roles.count)[0] + 0.5
        message = tr("The stages add up to more than this count.")
        yield from each(too_many & (staged > 0), "impossible_count", message, roles.count)


def _counts(eggs: Floats, field: str) -> Iterator[Problem]:
    yield from each(eggs < 0, "impossible_count", tr("A count cannot be negative."), field)
    message = tr("No tow holds more than {most} eggs.", most=number(MOST_EGGS))
    yield from each(eggs > MOST_EGGS, "impossible_count", message, field)
    yield from _codes(EGGS.rejects(eggs) & (eggs > 0) & (eggs <= MOST_EGGS), field)


def _codes(rows: Mask, field: str) -> Iterator[Problem]:
    return each(rows, "missing_value", tr("This is a code for a missing value."), field)


def _efforts(effort_m2: Floats, field: str) -> Iterator[Problem]:
    yield from each(effort_m2 <= 0, "impossible_effort", tr("Effort must be above zero."), field)
    if (positive := effort_m2 > 0).any():
        usual = float(np.median(effort_m2[positive]))
        odd = (effort_m2 > usual * _EFFORT_RATIO) | (effort_m2 < usual / _EFFORT_RATIO)
        message = tr("The usual effort is {usual} m². Check the unit.", usual=number(usual, 3))
        yield from each(odd & positive, "unusual_effort", message, field)


def _temperatures(celsius: Floats, field: str) -> Iterator[Problem]:
    low, high = SEA_TEMPERATURES_C
    message = tr("The sea is between {low} and {high} °C.", low=number(low), high=number(high))
    yield from each((celsius < low) | (celsius > high), "impossible_temperature", message, field)
    if (possible := (celsius >= low) & (celsius <= high)).any():
        usual = float(np.median(celsius[possible]))
        deviations = np.abs(celsius - usual)
        sd = 1.4826 * float(np.median(deviations[possible]))
        message = tr("The usual temperature is {usual} °C.", usual=number(usual, 3))
        odd = possible & (deviations > max(5 * sd, 6.0))
        yield from each(odd, "unusual_temperature", message, field)


def _depths(metres: Floats, field: str) -> Iterator[Problem]:
    """Depths may all be negative, as bathymetric grids have them."""
    down = metres * (-1 if np.nanmedian(metres) < 0 else 1)
    message = tr("This depth is zero, or has the opposite sign to the others.")
    yield from each(down <= 0, "impossible_depth", message, field)
    message = tr("No sea is deeper than {most} m.", most=number(DEEPEST_SEA_M))
    yield from each(down > DEEPEST_SEA_M, "impossible_depth", message, field)
    coded = kind_of(field, metres, is_depth=True).rejects(metres)
    yield from _codes(coded & (down > 0) & (down <= DEEPEST_SEA_M), field)
