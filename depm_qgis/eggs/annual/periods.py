"""A survey's periods: the tows of each, its dates, and its daily production."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.estimate import Estimate
from ...base.limits import check_limit
from ...base.notes import Note, Notes, serious, warning
from ...base.progress import Progress, part, steps
from ...base.text import listing, percent, tr
from ...estimators.interface import Estimator, Map
from ...io.eggs.periods import Span
from ...survey.groups import day_numbers
from ...survey.stations import Stations
from ...survey.survey import Survey, SurveyArea

if TYPE_CHECKING:
    from .rectangles import Rectangles

MAX_PERIODS = 60
_FAR_DAYS = 30
"""A tow may be a few days early or late for its period. One this far off is of another."""
_LONG_PAUSE_DAYS = 14
_UNSAMPLED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Period:
    """`values` are in eggs per m² and day. A lone cruise may have neither name nor dates."""

    name: str
    stations: Stations
    values: Floats
    days: Floats
    """The day of each tow, as `toordinal` counts, or NaN."""
    span: Span | None

    @property
    def median_day(self) -> float | None:
        """The middle of the median tow's day, or else of the period."""
        if len(known := self.days[np.isfinite(self.days)]):
            return float(np.median(known)) + 0.5
        return self.span.middle if self.span else None

    def about(self, text: str) -> str:
        return tr("Period {period}: {text}", period=self.name, text=text) if self.name else text

    def named(self, notes: Iterable[Note]) -> Notes:
        return tuple(replace(note, message=self.about(note.message)) for note in notes)


@dataclass(frozen=True, eq=False)
class Raised:
    """A period's eggs per day over its area, and the rectangles or the map that they come from."""

    period: Period
    total: Estimate
    area_km2: float
    land: shapely.Geometry
    source: Rectangles | Map
    notes: Notes


def split_periods(
    stations: Stations, value: str, field: str | None, listed: Mapping[str, Span] | None
) -> tuple[list[Period], Notes]:
    """In order of time. Unless `listed`, periods run from their first tow to their last."""
    members = stations.groups(field) if field else {"": np.ones(len(stations), dtype=bool)}
    check_limit(len(members), MAX_PERIODS, tr("periods"), tr("Check the field (PERIOD)."))
    if listed is not None and (unknown := [name for name in members if name not in listed]):
        raise InputError(
            tr(
                "The periods' table lacks these values of “{field}”: {periods}. Add their dates, "
                "or filter their stations out.",
                field=field,
                periods=listing(unknown),
            )
        )
    values, days = stations.density(value), day_numbers(stations.table)
    own = replace(stations, notes=())
    periods = [
        Period(name, own.take(x), values[x], days[x], listed[name] if listed else _span(days[x]))
        for name, x in members.items()
    ]
    periods.sort(key=lambda period: period.span.middle if period.span else 0)
    check = _out_of_time if listed else _long_pause
    notes = [note for period in periods for note in period.named(check(period))]
    if unsampled := [name for name in listed or () if name not in members]:
        text = tr(
            "These periods have no stations, so their days count as gaps: {periods}.",
            periods=listing(unsampled),
        )
        notes.append(serious("periods_unsampled", text))
    return periods, tuple(notes)


def _span(days: Floats) -> Span | None:
    known = days[np.isfinite(days)].astype(int)
    return Span(*map(dt.date.fromordinal, (known.min(), known.max()))) if len(known) else None


def _long_pause(period: Period) -> Iterator[Note]:
    """Where the tows give a period its days, one mistyped date lengthens it."""
    days = np.unique(period.days[np.isfinite(period.days)])
    if period.name and (pauses := np.diff(days)).max(initial=0) > _LONG_PAUSE_DAYS:
        before = period.days <= days[pauses.argmax()]
        fewer = min(before, np.isfinite(period.days) & ~before, key=np.count_nonzero)
        text = tr(
            "It runs from its first tow to its last, {span}, but these are {days} days apart from "
            "the rest: {rows}. Check their dates, or give the periods' table (PERIODS).",
            span=str(period.span),
            days=int(pauses.max()),
            rows=period.stations.table.name_rows(fewer),
        )
        yield serious("pause_in_period", text)


def _out_of_time(period: Period) -> Iterator[Note]:
    if (span := period.span) is None:
        return
    off = np.maximum(span.start.toordinal() - period.days, period.days - span.end.toordinal())
    if (outside := off > 0).any():
        text = tr(
            "{count} {count:tow is|tows are} dated up to {days} {days:day|days} outside {span}, "
            "and {count:was|were} used all the same: {rows}.",
            count=int(outside.sum()),
            days=int(off[outside].max()),
            span=str(span),
            rows=period.stations.table.name_rows(outside),
        )
        yield (serious if (off > _FAR_DAYS).any() else warning)("tows_outside_period", text)


def raise_by_estimator(
    periods: Sequence[Period], area: SurveyArea, estimator: Estimator, progress: Progress
) -> list[Raised]:
    """Each period as a survey of its own. One that fails leaves no annual total."""
    raised = []
    for period, step in steps(periods, progress):
        try:
            survey = area.survey(period.stations, period.values)
            mapped = estimator.fit(survey, part(step, 0, 0.5)).grid(None, part(step, 0.5, 1))
        except (FitError, InputError) as error:
            raise type(error)(period.about(str(error))) from None
        notes = (*survey.notes, *(_unsampled(survey) if area.boundary else ()), *mapped.notes)
        raised.append(
            Raised(period, mapped.total, survey.area_km2, survey.land, mapped, period.named(notes))
        )
    return raised


def _unsampled(survey: Survey) -> Iterator[Note]:
    if (outline := survey.coverage.outline) is None:
        return
    reached = outline.polygon.buffer(outline.station_spacing_km / 2)
    if (share := survey.boundary.difference(reached).area / survey.area_km2) > _UNSAMPLED_SHARE:
        text = tr(
            "{share} of the boundary lies beyond the stations, and its eggs are extrapolated.",
            share=percent(share, 0),
        )
        advice = tr("Without a boundary (BOUNDARY), each period has the water that it sampled.")
        yield serious("boundary_unsampled", text).advising(BOUNDARY=advice)
