"""The hauls of an adult survey: which they are, and what was measured in each."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import MAX_STATIONS, check_limit
from ...base.notes import Notes, info, serious, warning
from ...base.table import Table
from ...base.text import listing, natural_order, number, tr
from ..stations.positions import PositionOptions, read_positions
from ..tables.position_fields import find_angle_fields
from ..values import quantities
from ..values.names import key
from .fields import AdultRecords
from .groups import TOTAL

MAX_GROUPS = 500
SAME_HAUL_DEGREES = 0.1
DAY_CLASSES = ("migratory", "hydrated", "day1", "day2")

Group = tuple["int | None", str]
"""A year, if there are years, and a stratum or `TOTAL`."""


@dataclass(frozen=True, eq=False)
class Hauls:
    """Hauls in order of year, stratum and name. Years and strata may reuse names."""

    years: NDArray[Any]
    strata: NDArray[Any]
    names: NDArray[Any]
    lonlat: Floats

    def __len__(self) -> int:
        return len(self.names)

    def within(self, year: int | None, stratum: str) -> Mask:
        return (self.years == np.array(year)) & ((self.strata == stratum) | (stratum == TOTAL))

    def groups(self) -> list[Group]:
        """Each year's strata, followed by that year as a whole."""
        groups: list[Group] = []
        for year in dict.fromkeys(self.years):
            strata = dict.fromkeys([*self.strata[self.within(year, TOTAL)], TOTAL])
            groups += [(year, stratum) for stratum in strata]
        return groups

    def listing(self, chosen: Mask) -> str:
        places = zip(self.years[chosen], self.strata[chosen], self.names[chosen], strict=True)
        return listing(
            " / ".join(str(part) for part in place if part not in (None, TOTAL)) for place in places
        )


@dataclass(frozen=True, eq=False)
class HaulSamples:
    """A table with a row for each haul.

    `means` holds W, R, F and S, each with its sample sizes. `females` holds the numbers of mature
    females, and of each of `DAY_CLASSES`; `recorded` names the classes that have a field.
    """

    means: Sequence[tuple[Floats, Floats]]
    females: Sequence[Floats]
    recorded: Set[str]


def find_hauls(records: AdultRecords, lonlat: Floats) -> tuple[Hauls, Integers, Notes]:
    """The distinct hauls, and the one that each row belongs to."""
    keys = list(zip(records.years, records.strata, records.hauls, strict=True))
    distinct = sorted(set(keys), key=lambda k: (k[0], *map(natural_order, k[1:]), k))
    advice = tr("Check the fields of haul, stratum and year, or filter the layer.")
    check_limit(len(distinct), MAX_STATIONS, tr("hauls"), advice)
    check_limit(len({haul[:2] for haul in distinct}), MAX_GROUPS, tr("strata"), advice)
    position = {haul: i for i, haul in enumerate(distinct)}
    of_row = np.array([position[haul] for haul in keys])
    placed = np.flatnonzero(np.isfinite(lonlat).all(axis=1))
    places = np.full((len(distinct), 2), np.nan)
    places[of_row[placed]] = lonlat[placed]
    years, strata, names = (np.array(part, dtype=object) for part in zip(*distinct, strict=True))
    hauls = Hauls(years, strata, names, places)
    apart = (np.abs(lonlat - places[of_row]) > SAME_HAUL_DEGREES).any(axis=1)
    if not apart.any():
        return hauls, of_row, ()
    text = tr(
        "The fish of these hauls lie at different places: {hauls}. If two vessels used the same "
        "haul number, give each haul a name of its own.",
        hauls=hauls.listing(np.bincount(of_row[apart], minlength=len(hauls)) > 0),
    )
    return hauls, of_row, (serious("haul_positions_differ", text),)


def find_positions(table: Table) -> tuple[Floats, Notes]:
    """From the table's own fields, or NaN. No parameter rests on them, so nothing is refused."""
    nowhere = np.full((len(table), 2), np.nan)
    if not find_angle_fields(table, "latitude"):
        return nowhere, ()
    try:
        positions = read_positions(table, PositionOptions())
    except InputError as error:
        return nowhere, (
            warning(
                "hauls_without_positions",
                tr("The hauls are given no positions. {cause}", cause=error),
            ),
        )
    text = tr("Positions are read from: {fields}.", fields=listing(positions.fields))
    return positions.lonlat, (info("haul_position_fields", text), *positions.notes)


def read_haul_samples(records: AdultRecords) -> tuple[HaulSamples, Notes]:
    """Without sample sizes, hauls weigh alike."""
    records = replace(records, notes=()).screened(
        dict.fromkeys((*DAY_CLASSES, "mature"), quantities.AMOUNT)
    )
    counts, ones = _read_counts(records), np.ones(len(records.table))
    counted = not {"mature", "other", "examined"}.isdisjoint(records.roles)
    examined = counts[0] if counted else ones
    females = _sizes(records, "mature", examined)
    weight = records.numbers("weight"), females
    batch, batches = records.numbers("fecundity"), _sizes(records, "n_fecundity", females)
    fraction = read_fractions(records, "spawning_fraction"), examined
    sizes = _sizes(records, "sample_weight", _sizes(records, "fish_sampled", ones))
    records.refuse("fecundity", (batch < 1) & (batches > 0), tr("is less than one egg"))
    recorded = {role for role in DAY_CLASSES if role in records}
    require_hydrated(records, recorded)
    if "day1" in recorded and not counted:
        records.require("mature", tr("the number of mature females in each haul"))
    means = weight, (read_fractions(records, "sex_ratio"), sizes), (batch, batches), fraction
    text = tr("No field gives the mature females of each haul, so hauls weigh alike.")
    notes = (*records.notes, *([] if counted else [info("hauls_weigh_alike", text)]))
    return HaulSamples(means, counts, recorded), (
        *notes,
        *_possible_sums(records["weight"], *weight),
    )


def _possible_sums(field: str, weight_g: Floats, females: Floats) -> Notes:
    """Tables of hauls also hold summed weights, for the sex ratio."""
    if re.search("mean|medio|average|^w$|^weightg$", key(field)):
        return ()
    known = np.isfinite(weight_g) & (females > 0)
    grams = np.average(weight_g[known], weights=females[known]) if known.any() else np.nan
    text = tr(
        "“{field}” is read as the mean weight of one female, which comes to {grams} g. If it is a "
        "sum for the haul, add a field with the mean, called mean_female_weight.",
        field=field,
        grams=number(float(grams)),
    )
    return (serious("weight_may_be_sum", text).advising(WEIGHT=tr("Or choose one (WEIGHT).")),)


def _sizes(records: AdultRecords, role: str, otherwise: Floats) -> Floats:
    return records.numbers(role) if role in records else otherwise


def read_fractions(records: AdultRecords, role: str) -> Floats:
    values = records.numbers(role)
    fault = tr("is not a fraction from 0 to 1 (for percentages, put % in the field's name)")
    records.refuse(role, values > 1, fault)
    return values


def require_hydrated(records: AdultRecords, recorded: Set[str]) -> None:
    """Refuse follicles without hydrated females, since every criterion counts both."""
    if "day1" in recorded and "hydrated" not in recorded:
        records.require(
            "hydrated", tr("the hydrated females, whom the spawning fraction allows for")
        )


def _read_counts(records: AdultRecords) -> list[Floats]:
    counts = {role: records.numbers(role) for role in (*DAY_CLASSES, "other", "mature")}
    for role, values in counts.items():
        records.refuse(role, values % 1 > 0, tr("is not a count of females"))
    classes = [counts[role] for role in (*DAY_CLASSES, "other") if role in records]
    role = "examined" if "examined" in records else "mature"
    mature = _sizes(records, role, sum(classes, np.zeros(len(records.table))))
    fault = tr("is less than the females counted in its classes")
    records.refuse(role, np.nansum(classes, axis=0) > mature, fault)
    return [mature, *(counts[role] for role in DAY_CLASSES)]
