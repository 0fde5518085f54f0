"""Which adults go with each group's eggs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...adults.analysis import AdultSurvey, analyse_adults
from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.table import Table
from ...base.text import listing, tr
from ...io.values.names import find_field, words
from ...survey.groups import day_numbers, survey_years
from ...survey.series import Group, stands_for_year
from .request import SeriesRequest

_OTHER_SEASON_DAYS = 120


@dataclass(frozen=True, eq=False)
class MatchedAdults:
    """`rows` are each group's, by its name."""

    request: SeriesRequest
    table: Table
    lonlat: Floats | None
    rows: dict[str, Mask]
    notes: Notes

    @classmethod
    def of(cls, request: SeriesRequest) -> MatchedAdults | None:
        """By those of the groups' fields that the adults have and, unless that is all, by year."""
        if request.pooled.adults is None:
            return None
        table, lonlat = request.pooled.adults
        shared = {
            i: field
            for i, name in enumerate(request.fields)
            if (field := find_field(table.fields, [name]))
            and not stands_for_year(request.table, name)
        }
        rows = {group.name: np.ones(len(table), dtype=bool) for group in request.groups}
        for i, field in shared.items():
            labels = np.array([_key(label) for label in table.labels(field)])
            for group in request.groups:
                rows[group.name] &= labels == _key(group.labels[i])
        by, years = [f"“{field}”" for field in shared.values()], survey_years(table)
        is_dated = np.isfinite(years).any() and all(group.year for group in request.groups)
        is_named = len(shared) == len(request.fields) and any(map(np.any, rows.values()))
        if is_dated and not is_named:
            by.append(tr("year"))
            for group in request.groups:
                rows[group.name] &= years == group.year
        if not by:
            raise InputError(
                tr(
                    "The adults cannot be matched with the groups. Give them the groups' fields "
                    "({fields}), or give both the adults and the stations a year.",
                    fields=listing(request.fields),
                )
            )
        text = tr("The adults were matched with the groups by: {fields}.", fields=listing(by))
        doubts = *_sharing(rows), *_unused(table, rows, request), *_mistimed(table, rows, request)
        return cls(request, table, lonlat, rows, (info("adults_matched", text), *doubts))

    def analyse(self, group: Group) -> AdultSurvey:
        if not (rows := self.rows[group.name]).any():
            raise InputError(tr("No adults are of this group."))
        lonlat = None if self.lonlat is None else self.lonlat[rows]
        options = self.request.pooled.adult_options
        return analyse_adults(self.table.take(rows), options=options, lonlat=lonlat)


def _key(label: str) -> str:
    """The same whatever the case, accents and punctuation."""
    return " ".join(words(label)) or label


def _sharing(rows: dict[str, Mask]) -> Notes:
    users = defaultdict(list)
    for name, mask in rows.items():
        if mask.any():
            users[mask.tobytes()].append(name)
    sharing = [name for names in users.values() if len(names) > 1 for name in names]
    text = tr(
        "These groups share their adults with another: {groups}. That is wrong if they are of "
        "different species or seasons: give the adults all the groups' fields.",
        groups=listing(sharing),
    )
    return (serious("adults_of_several_groups", text),) if sharing else ()


def _mistimed(table: Table, rows: dict[str, Mask], request: SeriesRequest) -> Notes:
    """January's adults have the year of next December's eggs, and a name may serve every year."""
    days, years = day_numbers(table), survey_years(table)

    def is_mistimed(group: Group) -> bool:
        own = rows[group.name]
        if len(group.days) and np.isfinite(days[own]).any():
            return abs(float(np.nanmedian(days[own]) - np.median(group.days))) > _OTHER_SEASON_DAYS
        return bool(group.year and np.isfinite(years[own]).any() and group.year not in years[own])

    names = [group.name for group in request.groups if is_mistimed(group)]
    text = tr(
        "By their dates, the adults of these groups are not of the season of their eggs: {groups}. "
        "If that is not meant, give the adults and the stations one field that names the survey, "
        "and group by it.",
        groups=listing(names),
    )
    return (serious("adults_of_another_season", text),) if names else ()


def _unused(table: Table, rows: dict[str, Mask], request: SeriesRequest) -> Notes:
    unused = ~np.any(list(rows.values()), axis=0)
    text = tr(
        "These adults are of no group, and were not used: {rows}.", rows=table.name_rows(unused)
    )
    is_meant = request.pooled.year is not None
    return (serious("adults_without_group", text),) if unused.any() and not is_meant else ()
