"""Groups: whole surveys of the same water, such as years, periods or species, in one layer."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import InputError
from ..base.notes import Note, Severity, info, warning
from ..base.table import Table
from ..base.text import listing, natural_order, tr
from ..io.values import vocabulary
from ..io.values.dates import is_date
from ..io.values.moments import TimeFields, read_moments
from ..io.values.names import key, words
from .overlap import Footprint
from .sites import sites
from .stations import Stations

_GROUP_WORDS = (
    *vocabulary.YEAR,
    *("period", "periodo", "season", "temporada", "cruise", "crucero", "campaign", "campana"),
    *("survey", "prospeccion", "species", "especie", "taxon"),
)
_FILLER_WORDS = frozenset(
    {"id", "no", "n", "nr", "num", "number", "numero", "code", "cod", "codigo", "name", "nombre"}
    | {"de", "del", "of", "sampling", "muestreo"}
)
_TIMES_OF_DAY = frozenset({"day", "night", "dia", "noche", "d", "n", "diurno", "nocturno", ""})

YEARS = range(1850, 2500)
"""Any other is no year of a survey."""

_FEWEST_TOWS = 3
"""A smaller group is a slip of the pen."""
_PAUSE_DAYS = 7
"""A cruise may stop this long. Only if it then samples its water again is that another survey."""
_GAP_DAYS = 45
"""No one survey stops for this long."""
_SEASON_DAYS = 200


@dataclass(frozen=True, eq=False)
class Groups:
    """The tows of each survey, by name. `field` is None if only their dates tell them apart."""

    members: Mapping[str, Mask]
    field: str | None = None

    @property
    def note(self) -> Note:
        sizes = (f"{name} ({rows.sum()})" for name, rows in self.members.items())
        text = tr(
            "These stations seem to be {count} surveys, going by {source}: {groups}. They were "
            "pooled as if they were one, so the area and totals are those of none of them. Filter "
            "the layer to one survey.",
            count=len(self.members),
            source=tr("field “{field}”", field=self.field) if self.field else tr("their dates"),
            groups=listing(sizes, most=20),
        )
        note = Note("several_surveys", text, Severity.INVALID)
        periods = tr(
            "If they are a season's periods, each station's production holds all the same: give "
            "the stations to “Annual egg production”."
        )
        years = tr("You may choose one year (YEAR), or take all to “Analyse series”.")
        return note.advising(YEAR=years, STAGE_DURATION=periods)


def find_groups(table: Table, xy: Floats | None = None) -> Groups | None:
    """The surveys in a table, or None if it holds one.

    Two ships on one cruise, a cruise that runs over New Year and a few repeated tows are one.
    """
    days = day_numbers(table)
    for field in group_fields(table):
        members = _sizeable(table.labels(field))
        if len(members) > 1 and _are_surveys(members, days, xy):
            return Groups(members, field)
    for gap_days in (_GAP_DAYS, _PAUSE_DAYS):
        members = _sizeable(_spells(days, gap_days))
        if len(members) > 1 and _are_surveys(members, days, xy):
            return Groups(members)
    return None


def revisit_notes(table: Table, xy: Floats) -> Iterator[Note]:
    """For surveys that only their positions betray. Replicate tows are made on one day."""
    site, days = sites(xy)[1], day_numbers(table)
    first = np.unique(site, return_index=True)[1][site]
    again = (first != np.arange(len(site))) & ~(np.abs(days - days[first]) <= 1)
    if len(np.unique(site[again])) >= max(0.4 * (site.max() + 1), _FEWEST_TOWS):
        text = tr(
            "{count} of {total} stations were visited more than once. If the visits belong to "
            "different surveys, these were pooled as if they were one, and the totals are those "
            "of none of them: filter the layer to one survey.",
            count=len(np.unique(site[again])),
            total=site.max() + 1,
        )
        yield Note("stations_revisited", text, Severity.INVALID)


def of_year(stations: Stations, year: int) -> Stations:
    """That year's stations, as if they were alone in the layer. One survey is never split."""
    years = survey_years(stations.table)
    if not len(found := np.unique(years[np.isfinite(years)]).astype(int)):
        return stations
    is_one = len(found) == 1 or (
        np.ptp(found) == 1 and find_groups(stations.table, stations.xy) is None
    )
    if year not in found:
        text = tr(
            "No station is from {year}. The years are: {years}.",
            year=year,
            years=listing(found, 50),
        )
        if not is_one:
            raise InputError(text)
        text += " " + tr("The year only labels the results.")
        return stations.noting(warning("year_absent", text))
    if is_one:
        return stations
    chosen = stations.without(np.isnan(years), tr("no year or date")).take(
        years[np.isfinite(years)] == year
    )
    text = tr(
        "Only the {count} stations of {year} were used, of {total} in all.",
        count=len(chosen),
        year=year,
        total=len(stations),
    )
    alone = Stations.locate(chosen.table, chosen.frame.to_lonlat(chosen.xy))
    return replace(chosen, frame=alone.frame, xy=alone.xy).noting(info("year_chosen", text))


def day_numbers(table: Table) -> Floats:
    """The day of each row, counted from the year 1, or NaN."""
    fields = TimeFields.of(table).date
    fields = fields or tuple(islice((x for x in table.fields if holds_dates(table, x)), 1))
    for order in (None, "day_first") if fields else ():
        with suppress(InputError):
            moments = read_moments(table, TimeFields(fields), order).values
            return np.array([x.toordinal() if isinstance(x, dt.date) else np.nan for x in moments])
    return np.full(len(table), np.nan)


def holds_dates(table: Table, field: str) -> bool:
    cells = table[field][:20]
    return sum(isinstance(x, str | dt.date) and is_date(x) for x in cells) > len(cells) / 2


def group_fields(table: Table) -> list[str]:
    """Such as `Year`, `cruise_id` or `Año de muestreo`, but not `day_of_year`."""

    def rank(field: str) -> int:
        parts = set(words(field)) - _FILLER_WORDS
        joined = {word for word in _GROUP_WORDS if key(field).removeprefix(word) in _FILLER_WORDS}
        named = joined or (parts if parts <= set(_GROUP_WORDS) else ())
        return min(map(_GROUP_WORDS.index, named), default=-1)

    fields = sorted((field for field in table.fields if rank(field) >= 0), key=rank)
    return [x for x in fields if not set(map(key, set(table.labels(x)))) <= _TIMES_OF_DAY]


def _sizeable(labels: np.ndarray) -> dict[str, Mask]:
    names, counts = np.unique(labels, return_counts=True)
    kept = set(names[counts >= _FEWEST_TOWS].tolist()) - {""}
    return {name: labels == name for name in sorted(kept, key=natural_order)}


def _spells(days: Floats, gap_days: int) -> np.ndarray:
    """Each row's run of dates without such a gap, as its first and last date."""
    known = np.unique(days[np.isfinite(days)]).astype(int)
    labels = np.full(len(days), "", dtype=object)
    for run in np.split(known, 1 + np.flatnonzero(np.diff(known) > gap_days)) if len(known) else ():
        first, last = (dt.date.fromordinal(day) for day in run[[0, -1]].tolist())
        labels[np.isin(days, run)] = f"{first}" if first == last else f"{first} – {last}"
    return labels


def _are_surveys(members: Mapping[str, Mask], days: Floats, xy: Floats | None) -> bool:
    """Unless their dates and positions show them to be legs or ships of one cruise."""
    dated = [days[rows & np.isfinite(days)] for rows in members.values()]
    if not all(map(len, dated)):
        return True
    first, last = np.array([np.quantile(x, (0.05, 0.95), method="nearest") for x in dated]).T
    if (np.sort(first)[1:] - np.sort(last)[:-1] > _GAP_DAYS).any():
        return True
    if xy is None:
        return False
    site, rows = sites(xy)[1], list(members.values())
    footprints = [Footprint.of(xy[member]) for member in rows]
    return any(
        _share_stations(site[rows[i]], site[rows[j]])
        or (max(first[[i, j]]) >= min(last[[i, j]]) and footprints[i].overlaps(footprints[j]))
        for i, j in combinations(range(len(rows)), 2)
    )


def _share_stations(first: Integers, second: Integers) -> bool:
    fewer = min(len(np.unique(first)), len(np.unique(second)))
    return len(np.intersect1d(first, second)) >= max(0.4 * fewer, _FEWEST_TOWS)


def survey_years(table: Table) -> Floats:
    """Each row's year. By dates, a survey that runs over New Year has that of most of its tows."""
    days = day_numbers(table)
    dated = np.array([dt.date.fromordinal(int(x)).year if x > 0 else np.nan for x in days])
    written = dated
    for field in [x for x in group_fields(table) if set(words(x)) & set(vocabulary.YEAR)][:1]:
        written = table.read_numbers(field)[0]
        written = np.where(written < 100, written + np.where(written < 50, 2000, 1900), written)
        if (np.abs(written - dated) > 0).any():  # The field names a season.
            return written
    years, spells = np.fmax(written, dated), _spells(days, _GAP_DAYS)
    for rows in _sizeable(spells).values():
        if np.ptp(days[rows]) < _SEASON_DAYS:
            years[rows] = np.quantile(years[rows], 0.5, method="lower")
    return years
