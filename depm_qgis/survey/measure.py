"""What a survey's values measure, and so how its maps and totals are labelled."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

from ..base.notes import Notes, info
from ..base.text import listing, tr
from ..io.stations.unit_area import names_production


class Measure(Enum):
    DENSITY = "density"
    """Eggs in the water, per m²."""
    PRODUCTION = "production"
    """Eggs spawned per m² and day."""
    PRESENCE = "presence"
    """The probability of eggs in a tow, whose total is an area. Only maps have this measure."""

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
        """Says that the names of these fields were taken to mean production."""
        text = tr(
            "By its name, “{field}” holds daily production, so maps are in eggs/m²/day and totals "
            "in eggs/day. If it holds eggs in the water, rename it.",
            field=listing(fields),
        )
        return (info("daily_from_name", text),) if self.is_daily else ()
