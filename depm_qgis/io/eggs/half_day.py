"""The eggs in the sea in each half-day age category (Santander et al. 1984, Tables 7–8)."""

from __future__ import annotations

import dataclasses
import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, Notes, info
from ...base.table import Table
from ...base.text import listing, number, tr
from ...base.units import HOURS_PER_DAY, KM_PER_NMI, M2_PER_KM2
from ..values import names
from ..values.quantities import AMOUNT

AreaUnit = Literal["auto", "km2", "nmi2"]
FORMAT_VERSION = 1
CALVET_M2 = 0.05
STAGED = ("S", "A1", "A2", "B1", "B2", "C1", "C2")
"""Tonight's eggs, then each day's in its first and its second half."""

DISINTEGRATED = {"Dis1": ("A1", "B1", "C1"), "Dis2": ("S", "A2", "B2", "C2")}
"""Eggs that could not be staged, and the categories that their half-day's tows hold."""

FIRST_AGE_H, INTERVAL_H = 4.0, 12.0
START_DAYS = {
    name: (FIRST_AGE_H + INTERVAL_H * i) / HOURS_PER_DAY for i, name in enumerate(STAGED, -1)
}
_SPELLINGS = {
    "CATEGORY": "age_category category categoria categoria_de_edad categoria_edad",
    "TOTAL_EGGS": "total_eggs huevos_totales total_huevos total_de_huevos",
    "COUNT": "eggs_counted count eggs huevos_contados huevos n_huevos",
    "TOWS": "n_stations stations tows n_tows estaciones n_estaciones",
    "AREA": "area_km2 area_nmi2 area_mn2 area",
    "START_AGE": "interval_start_age_d start_age_d edad_inicial_d",
    "REGION": "region stratum estrato",
}
_POWER = re.compile(r"[ _(]*1e(\d{1,2})\)?$", re.IGNORECASE)


@dataclass(frozen=True)
class CategoryTotals:
    """The eggs in the sea in each category. An area that is unknown is NaN.

    `start_days` holds the ages at which categories start, where the source gives its own.
    """

    eggs: Mapping[str, float]
    area_km2: float = math.nan
    spawning_area_km2: float = math.nan
    start_days: Mapping[str, float] = dataclasses.field(default_factory=dict)
    notes: Notes = ()


def read_totals(
    table: Table,
    chosen: Mapping[str, str | None] | None = None,
    area_unit: AreaUnit = "auto",
    net_m2: float = CALVET_M2,
) -> CategoryTotals:
    """From rows of totals, or of counts by region: (eggs / tows) × (area / net).

    `chosen` names the fields that are not to be recognised, by the names of their parameters.
    """
    if not len(table):
        raise InputError(tr("The table of eggs has no rows. Check the layer and its filter."))
    table.refuse_newer(FORMAT_VERSION)
    fields = _fields(table, {role: field for role, field in (chosen or {}).items() if field})
    categories = _categories(table, fields)
    pairs = (f"{role} = “{field}”" for role, field in fields.items())
    notes = [info("fields_used", tr("Fields used: {fields}.", fields=listing(pairs)))]
    if "TOTAL_EGGS" in fields:
        eggs = _amounts(table, fields["TOTAL_EGGS"], notes)
        areas = table.numbers("area_km2") if "area_km2" in table else np.full(len(table), np.nan)
    else:
        if not net_m2 > 0:
            raise InputError(tr("The area that a tow samples must be above zero."))
        counts, tows, areas = (
            _amounts(table, fields[role], notes) for role in ("COUNT", "TOWS", "AREA")
        )
        table.refuse(tows == 0, fields["TOWS"], tr("is not above zero"))
        areas *= _km2_per_unit(fields["AREA"], area_unit)
        eggs = counts / tows * areas * M2_PER_KM2 / net_m2
        notes.append(
            info("net_area", tr("Each tow is taken to sample {area} m².", area=number(net_m2)))
        )
    totals = {name: float(eggs[categories == name].sum()) for name in dict.fromkeys(categories)}
    regions = table.labels(fields["REGION"]) if "REGION" in fields else np.full(len(table), "")
    surveyed = dict(zip(regions, areas.tolist(), strict=True))
    spawning = sum(surveyed[region] for region in set(regions[eggs > 0]))
    starts = _start_days(table, fields["START_AGE"], categories) if "START_AGE" in fields else {}
    return CategoryTotals(totals, sum(surveyed.values()), spawning, starts, tuple(notes))


def _fields(table: Table, chosen: dict[str, str]) -> dict[str, str]:
    bare = {_POWER.sub("", field): field for field in table.fields}
    found = {role: names.find_field(bare, usual.split()) for role, usual in _SPELLINGS.items()}
    fields = {role: bare[name] for role, name in found.items() if name} | chosen
    counted = "TOWS" in fields or "COUNT" in chosen
    by_totals = "TOTAL_EGGS" in chosen or ("TOTAL_EGGS" in fields and not counted)
    if not by_totals and "TOTAL_EGGS" in fields and "COUNT" not in fields:
        fields["COUNT"] = fields["TOTAL_EGGS"]
    needed = ["CATEGORY", *(["TOTAL_EGGS"] if by_totals else ["COUNT", "TOWS", "AREA"])]
    if lacking := [role for role in needed if role not in fields]:
        raise InputError(
            tr(
                "The table of eggs needs the age category, with either the eggs in the sea "
                "(TOTAL_EGGS) or each region's count, tows and area. Choose the fields for "
                "{parameters} from: {fields}.",
                parameters=listing(lacking),
                fields=listing(table.fields, most=30),
            )
        )
    return {role: fields[role] for role in [*needed, "REGION", "START_AGE"] if role in fields}


def _categories(table: Table, fields: Mapping[str, str]) -> NDArray[Any]:
    known = {name.casefold(): name for name in (*STAGED, *DISINTEGRATED)}
    known |= {"des1": "Dis1", "des2": "Dis2"}
    field = fields["CATEGORY"]
    categories = np.array([known.get(names.key(cell), "") for cell in table.labels(field)])
    fault = tr("is not one of the categories S, A1, A2, B1, B2, C1, C2, Dis1 and Dis2")
    table.refuse(categories == "", field, fault)
    regions = table.labels(fields["REGION"]) if "REGION" in fields else [""] * len(table)
    rows = list(zip(categories.tolist(), regions, strict=True))
    counts = Counter(rows)
    if (repeated := np.array([counts[row] > 1 for row in rows])).any():
        raise InputError(
            tr(
                "A category comes more than once for one region at {rows}. Choose the field of "
                "the regions (REGION), or keep one row of each.",
                rows=table.name_rows(repeated, field),
            )
        )
    return categories.astype(object)


def _start_days(table: Table, field: str, categories: NDArray[Any]) -> dict[str, float]:
    days, usual = (
        table.numbers(field),
        np.array([START_DAYS.get(name, np.nan) for name in categories]),
    )
    fault = tr("is not the age in days at which that half-day category starts")
    table.refuse(np.abs(days - usual) >= 0.25, field, fault)
    known = np.isfinite(days + usual)
    return dict(zip(categories[known], days[known].tolist(), strict=True))


def _amounts(table: Table, field: str, notes: list[Note]) -> Floats:
    """A field called `eggs_1e12` is in units of 10¹². The model needs every row."""
    values, said = AMOUNT.read(table, field)
    notes += said
    if np.isnan(values).any():
        raise InputError(
            tr(
                "Field “{field}” is empty, negative or a missing-value code at {rows}. Every row "
                "needs its number: write 0 only where there were no eggs.",
                field=field,
                rows=table.name_rows(np.isnan(values), field),
            )
        )
    power = _POWER.search(field)
    return values * (10.0 ** int(power[1]) if power else 1.0)


def _km2_per_unit(field: str, unit: AreaUnit) -> float:
    if not (named := re.search("(km|nmi|nm|mn)2", names.key(field) if unit == "auto" else unit)):
        raise InputError(
            tr("The name of field “{field}” gives no unit. Choose one (AREA_UNIT).", field=field)
        )
    return 1.0 if named[1] == "km" else KM_PER_NMI**2
