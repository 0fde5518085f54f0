"""The hauls of an adult survey: which they are, and what was measured in each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import InputError
from ..base.notes import Notes, info, warning
from ..base.table import Table
from ..base.text import listing, natural_order, tr
from ..io.fish.fields import Sheet
from ..io.fish.groups import TOTAL
from ..io.stations.positions import PositionOptions, read_positions
from ..io.tables.position_fields import find_angle_fields
from ..io.values import quantities
from .pooling import HaulMeans
from .spawning import Criterion, DayCounts

SAME_HAUL_DEGREES = 0.1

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
class Samples:
    """Each haul's means. `counts` holds the females by day for each criterion that can be had."""

    weight_g: HaulMeans
    sex_ratio: HaulMeans
    fecundity: HaulMeans
    counts: Mapping[Criterion, DayCounts]
    given_fraction: HaulMeans


def find_hauls(sheet: Sheet, lonlat: Floats) -> tuple[Hauls, Integers, Notes]:
    """The distinct hauls, and the one that each row belongs to."""
    keys = list(zip(sheet.years, sheet.strata, sheet.hauls, strict=True))
    distinct = sorted(set(keys), key=lambda k: (k[0], *map(natural_order, k[1:]), k))
    position = {key: i for i, key in enumerate(distinct)}
    of_row = np.array([position[key] for key in keys])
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
    return hauls, of_row, (warning(text),)


def find_positions(table: Table) -> tuple[Floats, Notes]:
    """From the table's own fields, or NaN. No parameter rests on them, so nothing is refused."""
    nowhere = np.full((len(table), 2), np.nan)
    if not find_angle_fields(table, "latitude"):
        return nowhere, ()
    try:
        positions = read_positions(table, PositionOptions())
    except InputError as error:
        return nowhere, (warning(tr("The hauls are given no positions. {cause}", cause=error)),)
    text = tr("Positions are read from: {fields}.", fields=listing(positions.fields))
    return positions.lonlat, (info(text), *positions.notes)


def read_samples(sheet: Sheet) -> tuple[Samples, Notes]:
    """From a table with a row for each haul. Without sample sizes, hauls weigh alike."""
    sheet = replace(sheet, notes=()).screened(
        dict.fromkeys((*_CLASSES, "mature"), quantities.AMOUNT)
    )
    counts = _read_counts(sheet)
    counted = not {"mature", "other", "examined"}.isdisjoint(sheet.roles)
    examined = counts.mature if counted else np.ones(len(sheet.table))
    females = _sizes(sheet, "mature", examined)
    weight = HaulMeans.of(sheet.numbers("weight"), females)
    fecundity = HaulMeans.of(sheet.numbers("fecundity"), _sizes(sheet, "n_fecundity", females))
    fraction = HaulMeans.of(read_fractions(sheet, "spawning_fraction"), examined)
    sizes = _sizes(sheet, "sample_weight", _sizes(sheet, "fish_sampled", np.ones(len(females))))
    sheet.refuse("fecundity", fecundity.values < 1, tr("is less than one egg"))
    usable = usable_criteria(sheet, *(role in sheet for role in _CLASSES))
    if usable and not counted:
        sheet.require("mature", tr("the number of mature females in each haul"))
    sex_ratio = HaulMeans.of(read_fractions(sheet, "sex_ratio"), sizes)
    samples = Samples(weight, sex_ratio, fecundity, dict.fromkeys(usable, counts), fraction)
    text = tr("No field gives the mature females of each haul, so hauls weigh alike.")
    return samples, sheet.notes if counted else (*sheet.notes, info(text))


def _sizes(sheet: Sheet, role: str, otherwise: Floats) -> Floats:
    return sheet.numbers(role) if role in sheet else otherwise


def read_fractions(sheet: Sheet, role: str) -> Floats:
    values = sheet.numbers(role)
    fault = tr("is not a fraction from 0 to 1 (for percentages, put % in the field's name)")
    sheet.refuse(role, values > 1, fault)
    return values


_CLASSES = ("migratory", "hydrated", "day1", "day2")


def usable_criteria(
    sheet: Sheet, migratory: bool, hydrated: bool, day_1: bool, day_2: bool
) -> list[Criterion]:
    """The criteria that can be had when these classes of female were recorded."""
    if not day_1:
        return []
    if not hydrated:
        sheet.require("hydrated", tr("the hydrated females, whom the spawning fraction allows for"))
    wanting: dict[Criterion, bool] = {
        "criterion_1": day_2 and migratory,
        "criterion_2": day_2 and migratory,
        "criterion_3": day_2,
        "criterion_4": day_2,
        "day_1": True,
    }
    return [criterion for criterion, met in wanting.items() if met]


def _read_counts(sheet: Sheet) -> DayCounts:
    counts = {role: sheet.numbers(role) for role in (*_CLASSES, "other", "mature")}
    for role, values in counts.items():
        sheet.refuse(role, values % 1 > 0, tr("is not a count of females"))
    classes = [counts[role] for role in (*_CLASSES, "other") if role in sheet]
    role = "examined" if "examined" in sheet else "mature"
    mature = _sizes(sheet, role, sum(classes, np.zeros(len(sheet.table))))
    fault = tr("is less than the females counted in its classes")
    sheet.refuse(role, np.nansum(classes, axis=0) > mature, fault)
    return DayCounts(mature, *(counts[role] for role in _CLASSES))
