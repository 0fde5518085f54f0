"""Strata: the parts of one survey's water, which share its tiles and add up to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.limits import check_limit
from ..base.notes import Note, Notes
from ..base.text import tr
from .overlap import Footprint

MAX_STRATA = 100


@dataclass(frozen=True, eq=False)
class Stratum:
    """Arrays have a row for every tow of the survey. `xy` is None for tows without positions.

    A survey without strata is one stratum without a name.
    """

    name: str
    member: Mask
    tile_km2: Floats
    xy: Floats | None
    find_spawning: Callable[[Mask], Mask]

    @cached_property
    def spawning(self) -> Mask:
        """The members in the spawning area, which is costly to find."""
        return self.find_spawning(self.member)

    @property
    def area_km2(self) -> float:
        return float(self.tile_km2[self.member].sum())

    @property
    def spawning_area_km2(self) -> float:
        return float(self.tile_km2[self.spawning].sum())

    def about(self, text: str) -> str:
        """A message, with the name of the stratum if it has one."""
        return tr("Stratum “{name}”: {text}", name=self.name, text=text) if self.name else text

    def named(self, notes: Iterable[Note]) -> Notes:
        """The notes, each with the name of the stratum if it has one."""
        return tuple(replace(note, message=self.about(note.message)) for note in notes)


def check_stratum_count(count: int) -> None:
    check_limit(count, MAX_STRATA, tr("strata"), tr("Check the stratum field (STRATUM)."))


def refuse_overlap(xy: Floats, members: Mapping[str, Mask], field: str) -> None:
    """Strata in the same water would split its tiles, and each get a fraction of its own total."""
    footprints = {name: Footprint.of(xy[rows]) for name, rows in members.items()}
    for first, second in combinations(footprints, 2):
        if footprints[first].overlaps(footprints[second]):
            raise InputError(
                tr(
                    "Strata “{first}” and “{second}” of field “{field}” overlap: their stations "
                    "lie among each other's. Strata must be separate parts of one survey's water, "
                    "since they share its area. If these are years, periods or cruises, filter "
                    "the layer to one at a time, and leave the stratum (STRATUM) out.",
                    first=first,
                    second=second,
                    field=field,
                )
            )
