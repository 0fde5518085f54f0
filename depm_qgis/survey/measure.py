"""What a survey's values measure, and so how its maps and totals are labelled."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

from ..base.notes import Notes, info, serious
from ..base.table import Table
from ..base.text import listing, number, tr
from ..io.stations.memory import guessed
from ..io.stations.roles import Roles, recognise
from ..io.stations.unit_area import named_area_m2, names_production


class Measure(Enum):
    DENSITY = "density"
    """Eggs in the water, per m²."""
    PRODUCTION = "production"
    """Eggs spawned per m² and day."""
    PRESENCE = "presence"
    """The probability of eggs in a tow, whose total is an area. Only maps have this measure."""
    COUNT = "count"
    """Eggs in a tow, although the table has the area that it sampled."""

    @classmethod
    def named(cls, *fields: str) -> Measure:
        """As the names of these fields show it."""
        return cls.PRODUCTION if fields and all(map(names_production, fields)) else cls.DENSITY

    @property
    def is_daily(self) -> bool:
        return self is Measure.PRODUCTION

    @property
    def units(self) -> str:
        if self is Measure.PRESENCE:
            return tr("probability")
        if self is Measure.COUNT:
            return tr("eggs/tow")
        return tr("eggs/m²/day") if self.is_daily else tr("eggs/m²")

    @property
    def label(self) -> str:
        """Of a value at one place."""
        return self.with_units(tr("Daily egg production") if self.is_daily else tr("Egg density"))

    @property
    def total(self) -> str:
        if self is Measure.PRESENCE:
            return tr("Expected area with eggs (km²)")
        return tr("Daily egg production (eggs/day)") if self.is_daily else tr("Total eggs")

    def total_by(self, method: str) -> str:
        if self.is_daily:
            return tr("Daily egg production by {method} (eggs/day)", method=method)
        return tr("Total eggs, by {method}", method=method)

    def with_units(self, label: str) -> str:
        return f"{label} ({self.units})"

    def notes(self, fields: Sequence[str]) -> Notes:
        """Says that these fields were taken for production, or for counts without their effort."""
        if self is Measure.COUNT:
            text = tr(
                "“{field}” holds the eggs of each tow, and was not divided by the area sampled. So "
                "maps are in eggs/tow, and totals are not numbers of eggs. Use the density, or "
                "the count with its effort.",
                field=listing(fields),
            )
            return (serious("count_for_density", text),)
        text = tr(
            "By its name, “{field}” holds daily production, so maps are in eggs/m²/day and totals "
            "in eggs/day. If it holds eggs in the water, rename it.",
            field=listing(fields),
        )
        return (info("daily_from_name", text),) if self.is_daily else ()


def are_raw_counts(table: Table, fields: Sequence[str]) -> bool:
    """Whether these are the whole counts of a table that also has each tow's effort."""
    if not fields or any(named_area_m2(x) or (table.numbers(x) % 1 > 0).any() for x in fields):
        return False
    roles = recognise(table)
    return roles.effort is not None and set(fields) <= {roles.count, *roles.stages}


def units_of(table: Table, field: str, roles: Roles | None = None) -> str:
    """What a field's name or role shows of its units, if anything."""
    if names_production(field):
        return Measure.PRODUCTION.units
    if (area := named_area_m2(field) or 1) != 1:
        return tr("eggs/{area} m²", area=number(area))
    roles = roles or guessed(table)
    if named_area_m2(field) or field == roles.density:
        return Measure.DENSITY.units
    return Measure.COUNT.units if field in (roles.count, *roles.stages) else ""
