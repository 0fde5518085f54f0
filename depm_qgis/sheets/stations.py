"""A station sheet: its table, its positions, and the columns that the analyses need."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.clock import TimeFormat, names_utc
from ..base.limits import MAX_STATIONS, check_limit
from ..base.notes import Notes, info, warning
from ..base.progress import Progress, part, silent
from ..base.table import Table
from ..base.text import listing, tr
from . import vocabulary
from .counts import CountOptions, find_counts
from .effort import EffortOptions, find_effort
from .moments import TimeFields, read_moments
from .names import named_field, unused_name, words
from .position_fields import names_positions
from .positions import PositionOptions, Positions, read_positions
from .roles import Roles, choose, recognise, several_species
from .sheet import SheetOptions, read_sheet

_LONGEST_SURVEY_DAYS = 120


@dataclass(frozen=True)
class ImportOptions:
    """All that a user may settle. `date` and `time` are column names."""

    sheet: SheetOptions = field(default_factory=SheetOptions)
    positions: PositionOptions = field(default_factory=PositionOptions)
    counts: CountOptions = field(default_factory=CountOptions)
    effort: EffortOptions = field(default_factory=EffortOptions)
    date: str | None = None
    time: str | None = None
    time_format: TimeFormat = "auto"


@dataclass(frozen=True, eq=False)
class StationSheet:
    """The user's columns and the derived ones, with one row and one position for each tow."""

    table: Table
    positions: Positions
    roles: Roles
    notes: Notes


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
    positions = read_positions(sheet.table, options.positions)
    progress(0.75)
    date, time = (x and named_field(sheet.table.fields, x) for x in (options.date, options.time))
    when = TimeFields.of(sheet.table, date, time)
    progress(0.8)
    counts = find_counts(sheet, options.counts, positions.fields, (*when.date, *when.time))
    table = counts.table
    check_limit(len(table), MAX_STATIONS, tr("stations"), tr("Import one survey at a time."))
    if len(table) < len(sheet.table):
        positions = read_positions(table, options.positions)
    progress(0.9)
    effort = find_effort(replace(sheet, table=table), options.effort, counts.per_m2)
    table, time, timing = _with_time(table, when, options)
    table = _plus(table, lon_dd=positions.lonlat[:, 0], lat_dd=positions.lonlat[:, 1])
    if effort.field and effort.values is not None:
        table = table.plus(**{effort.field: effort.values})
    roles = recognise(table)
    if roles.depth == effort.tow_depth:
        roles = replace(roles, depth=None)
    roles = replace(roles, count=counts.count, stages=counts.stages, effort=effort.field, time=time)
    table, roles, densities = _with_density(table, roles)
    found = (
        *positions.notes,
        *counts.notes,
        *(effort.notes if counts.count or effort.field else ()),
        *timing,
    )
    found += (*_near_twins(table, roles), *_mixtures(table, time))
    return StationSheet(table, positions, roles, (*sheet.notes, *found, *densities))


def _near_twins(table: Table, roles: Roles) -> Notes:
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
            notes.append(warning(text))
    return tuple(notes)


def _mixtures(table: Table, time: str | None) -> Notes:
    """The analyses take all rows as one survey of one species, and would average them."""
    texts = []
    if species := several_species(table):
        text = tr(
            "The rows are of several species: {names}. Keep one for each analysis.",
            names=listing(species),
        )
        texts.append(text)
    days = {x.date() for x in (table.cells(time) if time else ()) if isinstance(x, dt.datetime)}
    year = choose(table, None, vocabulary.YEAR)
    years = set(table.labels(year)) - {""} if year else set()
    if (max(days) - min(days)).days > _LONGEST_SURVEY_DAYS if days else len(years) > 1:
        text = tr(
            "The tows are from {first} to {last}. If that is more than one survey, keep one for "
            "each analysis.",
            first=min(days or years),
            last=max(days or years),
        )
        texts.append(text)
    return tuple(map(warning, texts))


def _plus(table: Table, **columns: Any) -> Table:
    """With further columns, under names that leave the user's own alone."""
    return table.plus(**{unused_name(name, table.fields): x for name, x in columns.items()})


def _with_time(
    table: Table, when: TimeFields, options: ImportOptions
) -> tuple[Table, str | None, Notes]:
    """With one field of datetimes, or of times of day where any tow has only that."""
    moments = read_moments(table, when, options.sheet.date_order, options.time_format)
    values = [x if isinstance(x, dt.datetime | dt.time) else None for x in moments.values]
    if not any(values):
        return table, None, moments.notes
    notes = moments.notes
    undated = np.array([isinstance(value, dt.time) for value in values])
    if undated.any():
        values = [x.timetz() if isinstance(x, dt.datetime) else x for x in values]
    if undated.any() and when.date:
        text = tr(
            "Only times of day are kept together, since these tows have no date: {rows}.",
            rows=table.name_rows(undated),
        )
        notes += (warning(text),)
    if in_utc := list(filter(names_utc, moments.fields)):
        text = tr(
            "The times in “{field}” are UTC, and were not changed. Eggs are aged by local time, "
            "so give the analyses the UTC offset (UTC_OFFSET).",
            field=in_utc[-1],
        )
        notes += (warning(text),)
    table = _plus(table, tow_time=values)
    return table, table.fields[-1], notes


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
    return table, replace(roles, density=table.fields[-1]), (info(text),)
