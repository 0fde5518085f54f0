"""All the checks of a survey together."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.limits import MAX_STATIONS, check_limit
from ...base.notes import Notes, info, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import listing, tr
from ...io.stations.roles import Roles, recognise
from ...io.values.moments import TimeFields, read_moments
from ..globe import point_features
from ..layers import Features
from .problem import Problem, each, problem_titles
from .track import name_problems, place_problems, speed_problems, time_problems
from .values import value_problems

MAX_SPEED_KNOTS = 15.0


@dataclass(frozen=True, eq=False)
class Review:
    """`problems` has a row for each, and `problem_lonlat` its station's position."""

    problems: Table
    problem_lonlat: Floats
    station_count: int
    notes: Notes

    @property
    def counts(self) -> dict[str, int]:
        """How many problems there are of each kind that occurs."""
        found = Counter(self.problems.cells("problem"))
        return {kind: found[kind] for kind in problem_titles() if kind in found}

    @property
    def stations_affected(self) -> int:
        return len(set(self.problems.cells("row")))

    def features(self) -> Features:
        return point_features(self.problems, self.problem_lonlat)


def check_survey(
    table: Table,
    lonlat: Floats,
    roles: Roles | None = None,
    *,
    date: str | None = None,
    land: Sequence[shapely.Geometry] = (),
    max_speed_knots: float = MAX_SPEED_KNOTS,
    progress: Progress = silent,
) -> Review:
    """Fields that `roles` leaves out are recognised by their names. `land` is in degrees."""
    check_limit(len(table), MAX_STATIONS, tr("stations"), tr("Filter the layer to one survey."))
    if not len(table):
        raise InputError(tr("The layer has no stations. Check its filter and its selection."))
    stated = {role: field for role, field in asdict(roles or Roles()).items() if field}
    roles = replace(recognise(table), **stated)
    lonlat, problems = _usable_positions(lonlat)
    problems += place_problems(table, lonlat, land)
    progress(0.4)
    if roles.station:
        within = [name for name in (roles.vessel, roles.stratum, roles.transect) if name]
        problems += name_problems(table, roles.station, within)
    problems += value_problems(table, roles)
    progress(0.7)
    when = TimeFields.of(table, date, roles.time)
    roles = replace(roles, time=listing((*when.date, *when.time)) or None)
    timed, notes = _check_times(table, lonlat, when, roles.vessel, max_speed_knots, progress)
    problems = sorted([*problems, *timed], key=lambda problem: problem.index)
    progress(1.0)
    at = lonlat[[problem.index for problem in problems]]
    review = Review(_listed(table, roles.station, problems), at, len(table), ())
    return replace(review, notes=(roles.summary(), *_unchecked(roles), *notes, *_tally(review)))


def _usable_positions(lonlat: Floats) -> tuple[Floats, list[Problem]]:
    lacking = ~np.isfinite(lonlat).all(axis=1)
    impossible = ~lacking & (np.abs(lonlat) > (360, 90)).any(axis=1)
    message = tr("This is no longitude and latitude. Check the coordinates and the layer's CRS.")
    problems = [
        *each(lacking, "no_position", tr("The analyses will skip this station.")),
        *each(impossible, "impossible_position", message),
    ]
    return np.where((lacking | impossible)[:, None], np.nan, lonlat), problems


def _check_times(
    table: Table,
    lonlat: Floats,
    when: TimeFields,
    vessel: str | None,
    max_knots: float,
    progress: Progress,
) -> tuple[list[Problem], Notes]:
    try:
        moments = read_moments(table, when)
    except InputError as error:  # Such as an unknown order of day and month; the rest still holds.
        text = tr(
            "Times were not checked. {cause} “Import stations” has the options for reading them.",
            cause=error,
        )
        return [], (warning("times_unchecked", text),)
    problems = list(time_problems(moments)) if moments.fields else []
    notes = moments.notes
    if not any(isinstance(value, dt.datetime) for value in moments.values):
        text = tr("Speeds were not checked, since that needs each tow's date and time of day.")
        return problems, (*notes, info("speeds_unchecked", text))
    speeding = list(
        speed_problems(table, lonlat, moments, vessel, max_knots, part(progress, 0.7, 1))
    )
    if vessel is None and len(speeding) > 0.2 * len(table):
        text = tr(
            "Many speeds are impossible. If several ships took part, give their field (VESSEL)."
        )
        notes += (warning("many_impossible_speeds", text),)
    return [*problems, *speeding], notes


def _listed(table: Table, station: str | None, problems: list[Problem]) -> Table:
    labels = {
        field: table.labels(field) for field in {station, *(x.field for x in problems)} if field
    }
    return Table(
        {
            "row": table.row_numbers[[problem.index for problem in problems]],
            "station": [labels[station][x.index] if station else "" for x in problems],
            "problem": [problem.kind for problem in problems],
            "field": [problem.field or "" for problem in problems],
            "value": [labels[x.field][x.index] if x.field else "" for x in problems],
            "message": [problem.message for problem in problems],
        }
    )


def _unchecked(roles: Roles) -> Notes:
    parameters = {
        "COUNT": roles.count or roles.stages,
        "EFFORT": roles.effort,
        "TEMPERATURE": roles.temperature,
        "DEPTH": roles.depth,
    }
    absent = [name for name, field in parameters.items() if not field]
    text = tr(
        "No field was given or found for these, so they were not checked: {parameters}.",
        parameters=listing(absent),
    )
    return (info("fields_unchecked", text),) if absent else ()


def _tally(review: Review) -> Notes:
    if not review.counts:
        return (info("no_problems", tr("No problem was found.")),)
    titles = problem_titles()
    text = tr(
        "Problems at {count} of {total} stations. {kinds}.",
        count=review.stations_affected,
        total=review.station_count,
        kinds="; ".join(f"{titles[kind]}: {count}" for kind, count in review.counts.items()),
    )
    return (warning("problems_found", text),)
