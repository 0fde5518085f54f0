"""What a user asks of a series, and the request that this makes of each group."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import check_choice
from ...base.notes import Notes
from ...base.table import Table
from ...base.text import tr
from ...estimators import ESTIMATORS
from ...estimators.interface import Estimator
from ...io.values.names import named_field
from ...survey.boundary.drawing import own_outline
from ...survey.boundary.outline import Outline
from ...survey.series import Group, split_series
from ...survey.stations import Stations
from ..request import Request

_FEWEST_TOWS = 3


@dataclass(frozen=True, eq=False)
class SeriesRequest:
    """`pooled` has the stations of every group that can be placed, in the series' frame."""

    table: Table
    lonlat: Floats
    fields: Sequence[str]
    groups: Sequence[Group]
    estimators: Sequence[type[Estimator]]
    pooled: Request
    notes: Notes

    @classmethod
    def of(
        cls,
        table: Table,
        lonlat: Floats,
        request_of: Callable[[Stations], Request],
        *,
        group: Sequence[str],
        estimators: Sequence[str] = (),
        year: int | None = None,
        notes: Notes = (),
    ) -> SeriesRequest:
        """`request_of` gives what would be asked of one survey. No `estimators` means all."""
        for name in estimators:
            check_choice("estimators", name, [kind.name for kind in ESTIMATORS])
        kinds = [kind for kind in ESTIMATORS if kind.name in estimators or not estimators]
        fields = list(dict.fromkeys(named_field(table.fields, name) for name in group))
        groups, said = split_series(table, fields, year)
        if np.median([len(x.rows) for x in groups]) < _FEWEST_TOWS:
            text = tr("Most groups have only a tow or two.")
            raise InputError(
                text
                + " "
                + tr("Choose a field that names whole surveys, such as the year (GROUP).")
            )
        rows = np.concatenate([x.rows for x in _placed(table, lonlat, groups) or groups])
        pooled = request_of(_locate(table, lonlat, rows))
        # A group that still pools species says so itself.
        notes = (*notes, *said, *(x for x in pooled.stations.notes if x.code != "stations_skipped"))
        notes = tuple(x for x in notes if x.code != "several_species")
        return cls(table, lonlat, fields, groups, kinds, pooled, notes)

    def alone(self, group: Group) -> Request:
        """As if the layer held that group alone. Its adults are matched apart."""
        stations = _locate(self.table, self.lonlat, group.rows)
        return replace(self.pooled, stations=stations, adults=None, year=None)

    def outline(self, group: Group) -> Outline | None:
        """Around the group's stations that have any count, in the series' frame."""
        pooled, table = self.pooled, self.table.take(group.rows)
        fields = filter(None, (pooled.count, *pooled.stages))
        with suppress(InputError):
            known: Any = np.any([table.read_numbers(x)[0] >= 0 for x in fields], axis=0)
            lonlat = self.lonlat[group.rows][known]
            stations = Stations.locate(table.take(known), lonlat, pooled.stations.frame)
            return own_outline(stations, pooled.area.transect, pooled.area.stratum)
        return None


def _locate(table: Table, lonlat: Floats, rows: Integers) -> Stations:
    return Stations.locate(table.take(rows), lonlat[rows])


def _placed(table: Table, lonlat: Floats, groups: Sequence[Group]) -> list[Group]:
    """An impossible position fails its own group later, and must not stop the others now."""
    placed = []
    for group in groups:
        with suppress(InputError):
            _locate(table, lonlat, group.rows)
            placed.append(group)
    return placed
