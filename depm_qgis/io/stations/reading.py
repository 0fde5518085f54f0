"""A station sheet: its table, its positions, and the columns that the analyses need."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...base.limits import MAX_STATIONS, check_limit
from ...base.notes import Notes, info, serious
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import listing, number, tr
from ..tables.position_fields import names_positions
from ..tables.sheet import Sheet, SheetOptions, read_sheet
from ..values import vocabulary
from ..values.clock import TimeFormat, is_utc_field
from ..values.dates import transposed
from ..values.moments import Moments, TimeFields, read_moments
from ..values.names import named_field, unused_name, words
from .counts import CountOptions, Counts, density_fields, find_counts
from .effort import EffortOptions, find_effort
from .positions import PositionOptions, Positions, read_positions
from .roles import Roles, choose, recognise, several_species
from .screening import with_screened_measures
from .unit_area import per_m2

NO_COLUMN = "-"
_LONGEST_SURVEY_DAYS = 120
_SHORTEST_MONTH_DAYS = 28


@dataclass(frozen=True)
class ImportOptions:
    """All that a user may settle. `date`, `time`, `temperature` and `depth` name columns.

    The last two may be `NO_COLUMN`.
    """

    sheet: SheetOptions = field(default_factory=SheetOptions)
    positions: PositionOptions = field(default_factory=PositionOptions)
    counts: CountOptions = field(default_factory=CountOptions)
    effort: EffortOptions = field(default_factory=EffortOptions)
    date: str | None = None
    time: str | None = None
    time_format: TimeFormat = "auto"
    temperature: str | None = None
    depth: str | None = None


@dataclass(frozen=True, eq=False)
class StationSheet:
    """The user's columns and the derived ones, with one row and one position for each tow.

    `sources` are the columns that were read for each part, under the names of the options.
    """

    table: Table
    positions: Positions
    roles: Roles
    notes: Notes
    sources: Mapping[str, Sequence[str]]


def read_station_sheet(
    path: str | Path, options: ImportOptions, progress: Progress = silent
) -> StationSheet:
    named = [x for x in (options.positions.longitude, options.positions.latitude) if x]
    sheet = read_sheet(
        path,
        options.sheet,
        suits=lambda names: names_positions(list(names)) or any(x in names for x in named),
        progress=part(progress, 0, 0.7),
    )
    sheet = with_screened_measures(sheet)
    positions = read_positions(sheet.table, options.positions, sheet.units)
    progress(0.75)
    date, time = (x and named_field(sheet.table.fields, x) for x in (options.date, options.time))
    when = TimeFields.of(sheet.table, date, time)
    progress(0.8)
    counts = find_counts(
        sheet, options.counts, options.effort, positions.fields, (*when.date, *when.time)
    )
    table = counts.table
    check_limit(len(table), MAX_STATIONS, tr("stations"), tr("Import one survey at a time."))
    if len(table) < len(sheet.table):
        positions = read_positions(table, options.positions, sheet.units)
    progress(0.9)
    tows = replace(sheet, table=table)
    effort = find_effort(tows, options.effort, counts.per_m2, is_subsample=counts.is_subsample)
    if not (effort.field or options.counts.count) and (own := _own_density(tows, counts)):
        counts = find_counts(tows, CountOptions(own), options.effort, positions.fields, ())
        tows = replace(tows, table=counts.table)
        effort = find_effort(tows, options.effort, counts.per_m2)
    moments = read_moments(tows.table, when, options.sheet.date_order, options.time_format)
    table, time, timing = _with_time(tows, moments)
    table = _plus(table, lon_dd=positions.lonlat[:, 0], lat_dd=positions.lonlat[:, 1])
    if effort.field and effort.values is not None:
        table = table.plus(**{effort.field: effort.values})
    roles = recognise(table)
    if roles.depth == effort.sources.get("tow_depth"):
        roles = replace(roles, depth=None)
    for role, name in (("temperature", options.temperature), ("depth", options.depth)):
        if name:
            column: Any = None if name == NO_COLUMN else named_field(table.fields, name)
            roles = replace(roles, **{role: column})
    roles = replace(roles, count=counts.count, stages=counts.stages, effort=effort.field, time=time)
    table, roles, densities = _with_density(table, roles)
    found = (
        *positions.notes,
        *counts.notes,
        *(effort.notes if counts.count or effort.field else ()),
        *moments.notes,
        *timing,
    )
    found += (*_check_spellings(table, roles), *_invalid_hauls(table), *_mixtures(table, moments))
    densities += _compare_densities(tows, table, roles)
    single = {
        **effort.sources,
        "count": roles.count,
        "temperature": roles.temperature,
        "depth": roles.depth,
    }
    sources = {
        "longitude": positions.longitude.fields,
        "latitude": positions.latitude.fields,
        "stages": roles.stages,
        "date": when.date,
        "time": when.time,
        **{name: (column,) for name, column in single.items() if column},
    }
    return StationSheet(table, positions, roles, (*sheet.notes, *found, *densities), sources)


def _own_density(sheet: Sheet, counts: Counts) -> str | None:
    """The sheet's one column of eggs per area, if it has eggs at the same tows as the count."""
    fields = density_fields(sheet)
    if len(fields) != 1 or counts.stages or counts.count is None:
        return None
    per_area, counted = (sheet.table.read_numbers(x)[0] > 0 for x in (fields[0], counts.count))
    return fields[0] if (per_area == counted).all() else None


def _check_spellings(table: Table, roles: Roles) -> Notes:
    """`Norte` and `norte.` would be two strata."""
    notes = []
    for name in filter(None, (roles.stratum, roles.transect, roles.vessel)):
        spellings = defaultdict(list)
        for label in dict.fromkeys(table.labels(name)):
            spellings[tuple(words(label))].append(f"“{label}”")
        if twins := [label for same in spellings.values() if len(same) > 1 for label in same]:
            text = tr(
                "“{field}” has names that differ only in spelling, and will count as different "
                "groups: {names}.",
                field=name,
                names=listing(twins),
            )
            notes.append(serious("names_differ_in_spelling", text))
    return tuple(notes)


def _invalid_hauls(table: Table) -> Notes:
    """The tables of ICES flag with U a haul that is not to be used."""
    flag = choose(table, None, vocabulary.HAUL_FLAG)
    if flag is None or not (invalid := table.labels(flag) == "U").any():
        return ()
    text = tr(
        "“{field}” marks these tows as unusable (U), but they were kept: {rows}. To leave them "
        "out, filter the layer.",
        field=flag,
        rows=table.name_rows(invalid),
    )
    return (serious("unusable_tows", text),)


def _mixtures(table: Table, moments: Moments) -> Notes:
    """The analyses take all rows as one survey of one species, and would average them."""
    notes = []
    if species := several_species(table):
        text = tr(
            "The rows are of several species: {names}. Keep one for each analysis.",
            names=listing(species),
        )
        notes.append(serious("several_species", text))
    days = {dt.date(x.year, x.month, x.day) for x in moments.values if isinstance(x, dt.date)}
    swapped = set(map(transposed, days))
    if _span_days(days) >= _SHORTEST_MONTH_DAYS > _span_days(swapped):
        text = tr(
            "The dates jump by months, but with day and month swapped they would run from {first} "
            "to {last}. They were not changed: check whether a spreadsheet has swapped them.",
            first=min(swapped),
            last=max(swapped),
        )
        notes.append(serious("dates_may_be_swapped", text))
    year = choose(table, None, vocabulary.YEAR)
    years = set(table.labels(year)) - {""} if year else set()
    if _span_days(days) > _LONGEST_SURVEY_DAYS if days else len(years) > 1:
        text = tr(
            "The tows are from {first} to {last}. If that is more than one survey, keep one for "
            "each analysis.",
            first=min(days or years),
            last=max(days or years),
        )
        notes.append(serious("long_period", text))
    return tuple(notes)


def _span_days(days: set[dt.date]) -> int:
    return (max(days) - min(days)).days if days else 0


def _plus(table: Table, **columns: Any) -> Table:
    """With further columns, under names that leave the user's own alone."""
    return table.plus(**{unused_name(name, table.fields): x for name, x in columns.items()})


def _with_time(sheet: Sheet, moments: Moments) -> tuple[Table, str | None, Notes]:
    """With one field of datetimes, or of times of day where any tow has only that."""
    table, notes = sheet.table, Notes()
    values: list[Any] = [
        x if isinstance(x, dt.datetime | dt.time) else None for x in moments.values
    ]
    if not any(values):
        return table, None, ()
    undated = np.array([isinstance(value, dt.time) for value in values])
    is_dated = any(isinstance(value, dt.date) for value in moments.values)
    if undated.any():
        values = [x.timetz() if isinstance(x, dt.datetime) else x for x in values]
    if undated.any() and is_dated:
        text = tr(
            "Only times of day are kept together, since these tows have no date: {rows}.",
            rows=table.name_rows(undated),
        )
        notes += (serious("undated_tows", text),)
    if _are_utc(sheet, moments.fields):
        values = [x and x.replace(tzinfo=x.tzinfo or dt.timezone.utc) for x in values]
    if any(x and x.utcoffset() == dt.timedelta() for x in values):
        text = tr(
            "The times in “{field}” are UTC, and were not changed. Eggs are aged by local time, "
            "so give the analyses the UTC offset.",
            field=listing(moments.fields),
        )
        notes += (serious("times_are_utc", text),)
    if undated.any() and any(x and x.tzinfo for x in values):
        values = [x and x.isoformat() for x in values]  # A layer's time of day has no zone.
    table = _plus(table, tow_time=values)
    return table, table.fields[-1], notes


def _are_utc(sheet: Sheet, fields: tuple[str, ...]) -> bool:
    """Whether the names, the units or the format of the columns of date and time say so."""
    units = [sheet.units.get(name, "") for name in fields]
    if "local" in "".join((*fields, *units)).lower():
        return False
    in_units = any(unit.endswith(("utc", "gmt")) for unit in units)
    return in_units or any(is_utc_field(sheet.table, name) for name in fields)


def _with_density(table: Table, roles: Roles) -> tuple[Table, Roles, Notes]:
    if roles.count is None or roles.effort is None:
        return table, roles, ()
    count, effort_m2 = (table.read_numbers(name)[0] for name in (roles.count, roles.effort))
    table = _plus(table, eggs_m2=count / np.where(effort_m2 > 0, effort_m2, np.nan))
    text = tr(
        "The new field “{density}” is “{count}” over “{effort}”.",
        density=table.fields[-1],
        count=roles.count,
        effort=roles.effort,
    )
    return table, replace(roles, density=table.fields[-1]), (info("density_derived", text),)


def _compare_densities(sheet: Sheet, table: Table, roles: Roles) -> Notes:
    """A sheet that gives both counts and eggs per area shows whether the effort is right."""
    fields = density_fields(sheet)
    if len(fields) != 1 or roles.count in (None, fields[0]):
        return ()
    stated = table.numbers(fields[0]) / (per_m2(sheet, fields[0]) or 1)
    ours = table.read_numbers(roles.density or str(roles.count))[0]
    both = (stated > 0) & (ours > 0)
    if not both.any() or 0.9 < (ratio := ours[both].sum() / stated[both].sum()) < 1.1:
        return ()
    text = tr(
        "The eggs per m² from “{count}” are {ratio} times those that the sheet gives in "
        "“{field}”. If those are the same eggs, give that column as the count (COUNT).",
        count=roles.count,
        ratio=number(float(ratio), 3),
        field=fields[0],
    )
    return (serious("densities_disagree", text),)
