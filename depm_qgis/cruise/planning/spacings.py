"""Spacings as the planner types them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.notes import Notes, warning
from ...base.text import number, tr
from ...base.units import KM_PER_NMI

KM_PER_UNIT = {"nmi": KM_PER_NMI, "km": 1.0}


@dataclass(frozen=True)
class Design:
    """The distances between transects and between their stations, in `nmi` or `km`."""

    transect_spacing: float
    station_spacing: float
    unit: str = "nmi"

    def __post_init__(self) -> None:
        if not all(0 < x < math.inf for x in (self.transect_spacing, self.station_spacing)):
            raise InputError(tr("The spacings of transects and stations must be above zero."))

    @property
    def transect_km(self) -> float:
        return self.transect_spacing * KM_PER_UNIT[self.unit]

    @property
    def station_km(self) -> float:
        return self.station_spacing * KM_PER_UNIT[self.unit]

    @property
    def label(self) -> str:
        """`10 × 4 nmi`."""
        transects, stations = number(self.transect_spacing), number(self.station_spacing)
        return f"{transects} × {stations} {unit_name(self.unit)}"

    def length(self, km: float) -> str:
        """A distance for a message, in the planner's unit."""
        return f"{number(km / KM_PER_UNIT[self.unit], 3)} {unit_name(self.unit)}"


def unit_name(unit: str) -> str:
    return tr("nmi") if unit == "nmi" else "km"


def read_spacings(text: str, name: str) -> tuple[list[float], Notes]:
    """`5,8,10`, `2.5, 5`, `2,5; 5` or `2,5 5`, in rising order. Messages call the list `name`.

    A comma parts numbers, unless semicolons or bare spaces do: then it is the decimal mark.
    """
    text = text.strip()
    commas_part = ";" not in text and not re.search(r"\d\s+\d", text)
    items = [item for item in re.split(r"[,\s]+" if commas_part else r"[;\s]+", text) if item]
    readable = all(re.fullmatch(r"\d+([.,]\d+)?|\.\d+", item, re.ASCII) for item in items)
    values = [float(item.replace(",", ".")) for item in items] if readable else []
    # Each of these betrays decimal commas among the parting ones, as in `2,5, 5` or `2,5,5`.
    mixed = bool(re.search(r"\d,\d", text) and re.search(r",\s", text))
    doubtful = commas_part and "." not in text and (mixed or len(set(values)) < len(values))
    if not values or min(values) <= 0 or doubtful:
        raise InputError(
            tr(
                "Cannot read “{text}” in {parameter}. Type different numbers above zero, such as "
                "5,8,10. With decimal commas, part them by semicolons: 2,5; 5; 7,5",
                text=text,
                parameter=name,
            )
        )
    notes = []
    if (
        commas_part
        and re.search(r"\d,5(,|$)", text)
        and "." not in text
        and (len(values) == 2 or values != sorted(values))
    ):
        note = tr(
            "“{text}” in {parameter} was read as {count} spacings. If a comma is a decimal mark, "
            "put a semicolon after each number.",
            text=text,
            parameter=name,
            count=len(values),
        )
        notes.append(warning(note))
    return sorted(set(values)), tuple(notes)
