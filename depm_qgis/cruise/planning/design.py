"""The spacings of a survey design."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...base.errors import InputError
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
