"""Which planned stations the tows so far have done."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import number, tr
from ...io.stations.roles import choose
from ...io.values import vocabulary
from ...io.values.names import matching
from ...survey.stations import Stations
from .planned import Planned

UNPLANNED = -1
_NEAR, _ADRIFT = 0.5, 2.0
"""In station spacings: how far from its station any tow may lie, and one that bears its name."""


@dataclass(frozen=True, eq=False)
class Done:
    """The tows, and for each the row of the planned station that it stands for."""

    tows: Stations
    station: Integers
    notes: Notes = ()

    @classmethod
    def of(cls, rows: Stations, planned: Planned, value: str | None = None) -> Done:
        """By position, since names are easily mistyped. Names only find the tows that drifted."""
        blank = _never_filled_in(rows.table, value)
        tows, xy = rows.take(~blank), planned.layout.xy
        km, nearest = cKDTree(xy).query(tows.xy)
        station = np.where(km <= _NEAR * planned.station_km, nearest, UNPLANNED)
        named = _named_rows(tows.table, planned)
        # A tow may have drifted nearer to a station that has a tow of its own.
        crowded = np.bincount(station + 1)[station + 1] > 1
        moved = ((station == UNPLANNED) | crowded) & (named != UNPLANNED) & ~np.isin(named, station)
        moved &= np.hypot(*(tows.xy - xy[named]).T) <= _ADRIFT * planned.station_km
        station[moved] = named[moved]
        notes = _notes(rows.table, blank, tows.table, station, planned)
        return cls(tows, station, (*rows.notes, *notes))

    def mask(self, planned: Planned) -> Mask:
        """Which planned stations are done."""
        return np.isin(np.arange(len(planned.layout)), self.station)

    @property
    def xy(self) -> Floats:
        return self.tows.xy


def _never_filled_in(table: Table, value: str | None) -> Mask:
    """On a station sheet, the rows with no date, time or catch."""
    when = matching(table.fields, (*vocabulary.MOMENT, *vocabulary.DATE, *vocabulary.TIME))
    if not when:
        return np.zeros(len(table), dtype=bool)
    taken = matching(table.fields, (*vocabulary.COUNT, *vocabulary.EFFORT, *vocabulary.VOLUME))
    return np.all([table.labels(x) == "" for x in (*when, *taken, *filter(None, [value]))], axis=0)


def _named_rows(table: Table, planned: Planned) -> Integers:
    """The planned station that each tow names, as `12`, `012` or `S012`."""
    if not (field := choose(table, None, vocabulary.STATION)):
        return np.full(len(table), UNPLANNED)
    rows = {name.lstrip("S0"): row for row, name in enumerate(planned.labels.labels("station"))}
    return np.array([rows.get(x.lstrip("S0"), UNPLANNED) for x in table.labels(field)], dtype=int)


def _notes(
    rows: Table, blank: Mask, tows: Table, station: Integers, planned: Planned
) -> Iterator[Note]:
    done, extra = len(set(station.tolist()) - {UNPLANNED}), station == UNPLANNED
    text = tr(
        "{count} of the {total} planned stations {count:is|are} done.",
        count=done,
        total=len(planned.layout),
    )
    yield info("stations_done", text)
    if blank.any():
        text = tr(
            "{count} {count:row has|rows have} no date, time or catch, and {count:was|were} taken "
            "as not yet sampled: {rows}.",
            count=int(blank.sum()),
            rows=rows.name_rows(blank),
        )
        yield info("rows_not_sampled", text)
    if extra.any():
        text = tr(
            "{count} {count:tow lies|tows lie} over {distance} km from every planned station, and "
            "{count:takes|take} the place of none: {rows}. If that is wrong, check the positions, "
            "and that this is the cruise's whole plan.",
            count=int(extra.sum()),
            distance=number(_NEAR * planned.station_km, 2),
            rows=tows.name_rows(extra),
        )
        is_most = extra.mean() > 0.5
        code = "tows_unplanned"
        yield serious(code, text) if is_most else warning(code, text, only_if=extra.mean() > 0.1)
