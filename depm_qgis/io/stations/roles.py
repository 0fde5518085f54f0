"""Which column of a station table plays which part."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ...base.notes import Note, info
from ...base.table import Table
from ...base.text import listing, tr
from ..values import vocabulary
from ..values.names import key, matching, named_field
from .stages import find_stage_fields


@dataclass(frozen=True)
class Roles:
    """The field for each parameter of the analyses, or None. `stages` are in order."""

    station: str | None = None
    count: str | None = None
    stages: tuple[str, ...] = ()
    effort: str | None = None
    density: str | None = None
    temperature: str | None = None
    depth: str | None = None
    time: str | None = None
    transect: str | None = None
    stratum: str | None = None
    vessel: str | None = None

    def summary(self) -> Note:
        titled = {
            tr("station"): self.station,
            tr("egg count"): self.count,
            tr("stages"): listing(self.stages, most=30),
            tr("effort"): self.effort,
            tr("egg density"): self.density,
            tr("temperature"): self.temperature,
            tr("bottom depth"): self.depth,
            tr("time"): self.time,
            tr("transect"): self.transect,
            tr("stratum"): self.stratum,
            tr("vessel"): self.vessel,
        }
        found = "; ".join(f"{title} = {field}" for title, field in titled.items() if field)
        if not found:
            return info(
                "no_columns_recognised",
                tr("No column was recognised by its name, apart from the positions."),
            )
        return info("columns_recognised", tr("Recognised columns: {columns}.", columns=found))


def recognise(table: Table) -> Roles:
    """The parts that the names of a table's columns show, except its times."""
    raised = [f"{name} raised" for name in vocabulary.COUNT]
    return Roles(
        station=choose(table, None, vocabulary.STATION),
        count=choose(table, None, (*raised, *vocabulary.COUNT)),
        stages=find_stage_fields(table.fields)[0],
        effort=choose(table, None, vocabulary.EFFORT),
        temperature=choose(table, None, vocabulary.TEMPERATURE),
        depth=choose(table, None, (*vocabulary.BOTTOM_DEPTH, *vocabulary.DEPTH)),
        transect=choose(table, None, vocabulary.TRANSECT),
        stratum=choose(table, None, vocabulary.STRATUM),
        vessel=choose(table, None, vocabulary.VESSEL),
    )


def choose(table: Table, given: str | None, spellings: Iterable[str]) -> str | None:
    """The column that the user named, or else the best named one that is not empty."""
    if given:
        return named_field(table.fields, given)
    return first_filled(table, matching(table.fields, spellings))


def first_filled(table: Table, fields: Iterable[str]) -> str | None:
    return next((name for name in fields if any(x is not None for x in table.cells(name))), None)


def several_species(table: Table) -> list[str]:
    """The names in a column of species, if there is more than one."""
    field = choose(table, None, vocabulary.SPECIES)
    names = {key(name): name for name in table.labels(field) if name} if field else {}
    return sorted(names.values()) if len(names) > 1 else []
