"""The stations that still fit, and what each way of cutting the plan would cost in precision."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent, tracked
from ...base.table import Table
from ...base.text import number, percent, tr
from ...survey.layers import Features
from ..planning.itinerary import Itinerary
from ..planning.layout import Layout
from ..planning.ship import Ship
from ..planning.waters import Waters
from .catch import Catch, extension_notes, no_extension
from .choices import CHOICES, Search
from .done import Done
from .planned import Planned
from .precision import USUAL_STATION_CV, Precision

_DONE_BETWEEN = 3
"""So many stations done in a row part the rest of a transect into pieces, sailed separately."""


def choice_names() -> dict[str, str]:
    return {
        "skip": tr("Skip transects"),
        "thin": tr("Thin stations"),
        "shorten": tr("Shorten transects"),
        "all": tr("All that is left"),
        "sail_on": tr("Sail on until time runs out"),
    }


@dataclass(frozen=True, eq=False)
class Choice:
    """`variance` is that of the mean, for densities with a sill of 1."""

    kept: Mask
    itinerary: Itinerary
    variance: float
    unsampled_km2: float


@dataclass(frozen=True, eq=False)
class Replan:
    """`choices` are on offer. `yardsticks` are the whole plan, and sailing on regardless."""

    planned: Planned
    done: Done
    left: Mask
    days_left: float
    choices: Mapping[str, Choice]
    yardsticks: Mapping[str, Choice]
    chosen: str
    catch: Catch | None
    precision: Precision

    @cached_property
    def station_cv(self) -> float | None:
        """The spread of the densities so far over their mean, if there are enough of them."""
        if (catch := self.catch) is None:
            return None
        return self.precision.station_cv(catch.tows.xy, catch.density, catch.area_km2)

    @property
    def choice(self) -> Choice:
        return self.choices[self.chosen]

    @property
    def itinerary(self) -> Itinerary:
        return self.choice.itinerary

    def cv(self, choice: Choice) -> float:
        """That to expect of the whole survey's total by tiles."""
        scale = USUAL_STATION_CV if self.station_cv is None else self.station_cv
        return scale * math.sqrt(max(choice.variance, 0))

    def table(self, choices: Mapping[str, Choice] | None = None) -> Table:
        transect = self.planned.layout.transect
        return Table.from_rows(
            {
                "choice": name,
                "chosen": int(choice is self.choice),
                "stations": int(choice.kept.sum()),
                "dropped": int((self.left & ~choice.kept).sum()),
                "transects": len(np.unique(transect[choice.kept])),
                "ship_days": choice.itinerary.ship_days,
                "cv": self.cv(choice),
                "unsampled_km2": choice.unsampled_km2,
            }
            for name, choice in (choices or self.choices).items()
        )

    def dropped(self) -> Features:
        frame, rows = self.itinerary.waters.frame, np.flatnonzero(self.left & ~self.choice.kept)
        rows = rows[np.argsort(self.planned.stations.table.row_numbers[rows])]
        lon, lat = frame.to_lonlat(xy := self.planned.layout.xy[rows]).round(6).T
        table = self.planned.labels.take(rows).plus(longitude=lon, latitude=lat)
        return Features(frame, "point", shapely.points(xy), table)

    @cached_property
    def extension(self) -> Features:
        """Stations that would continue the transects that ended in eggs."""
        if self.catch is None:
            return no_extension(self.itinerary.waters)
        followed = np.vstack([self.done.xy, self.planned.layout.xy[self.choice.kept]])
        return self.catch.extension(self.planned, followed)

    @property
    def verdict(self) -> Note:
        """The answer in a sentence."""
        kept, left = int(self.choice.kept.sum()), int(self.left.sum())
        words = {"kept": kept, "left": left, "cv": percent(self.cv(self.choice))}
        words["days"] = number(self.itinerary.ship_days, 3)
        if not left:
            return info("plan_done", tr("No planned station is left."))
        if kept == left:
            text = tr(
                "All that is left fits: {left} {left:station|stations} in {days} ship days.",
                **words,
            )
            return info("plan_fits", text)
        if not kept:
            return warning("nothing_fits", tr("No further station fits in the days left."))
        text = tr(
            "{choice}: {kept} of the {left} stations left fit, in {days} ship days. Expect a CV of "
            "{cv}, where the whole plan would give {whole}.",
            choice=choice_names()[self.chosen],
            whole=percent(self.cv(self.yardsticks["all"])),
            **words,
        )
        return info("replanned", text)

    @cached_property
    def notes(self) -> Notes:
        caught = (*self.catch.notes, *extension_notes(self.extension)) if self.catch else ()
        safety = self.itinerary.safety_notes()
        return (self.verdict, *self.done.notes, *caught, *self._cv_notes(), *safety)

    def _cv_notes(self) -> Iterator[Note]:
        if self.station_cv is None:
            text = tr(
                "Without the densities of at least 10 tows with eggs, the CVs are those of a "
                "typical egg field. They compare the choices, but do not describe this survey."
            )
            yield warning("cv_typical", text)
        if (self.left & ~self.choice.kept).any():
            text = tr(
                "Stations are no longer evenly spread. Analyse this survey with tile weights or "
                "kriging, and give the planned boundary, so that the total covers the whole area."
            )
            yield info("uneven_stations", text)
        if self.chosen == "shorten":
            text = tr(
                "Shortened transects leave the offshore water to their last stations. The CV does "
                "not hold the bias that follows if eggs thin out, or gather, offshore."
            )
            yield warning("shortened", text)


def replan_survey(
    planned: Planned,
    done: Done,
    waters: Waters,
    ship: Ship,
    days_left: float,
    *,
    ours: Mask | None = None,
    value: str | None = None,
    choice: str = "best",
    progress: Progress = silent,
) -> Replan:
    """The ship is at the waters' start port. Stations that are not `ours` are made by others."""
    unmade = ~done.mask(planned)
    left = unmade if ours is None else unmade & ours
    layout, precision = (
        _parted(planned.layout, left),
        Precision.of(planned, done.xy, waters.boundary),
    )

    def variance(kept: Mask) -> float:
        return precision.variance(kept | (unmade & ~left))

    search = Search(waters, layout, ship, left, days_left, variance, lambda _: progress(0.0))

    def judged(kept: Mask) -> Choice:
        itinerary = Itinerary(waters, layout, planned.labels, [search.voyage(kept)])
        return Choice(
            kept, itinerary, variance(kept), precision.unsampled_km2(kept | (unmade & ~left))
        )

    _check_days(search)
    yardsticks = {"all": judged(left)}
    if search.whole.ship_days <= days_left:
        choices, choice = yardsticks, "all"
    else:
        choices = {name: judged(getattr(search, name)()) for name in tracked(CHOICES, progress)}
        yardsticks["sail_on"] = judged(search.sailing_on)
    if choice == "best":
        choice = min(choices, key=lambda name: choices[name].variance)
    catch = None
    if value is not None and (done.tows.table.labels(value) != "").any():
        catch = Catch.of(waters, done.tows, value, layout.xy[unmade])
    return Replan(planned, done, left, days_left, choices, yardsticks, choice, catch, precision)


def _parted(layout: Layout, left: Mask) -> Layout:
    """With a new run after each stretch that is done."""
    rows = np.flatnonzero(left)
    starts = np.isin(np.arange(len(left)), rows[1:][np.diff(rows) > _DONE_BETWEEN])
    return replace(layout, run=layout.run + np.cumsum(starts))


def _check_days(search: Search) -> None:
    idle = search.voyage(np.zeros(len(search.left), dtype=bool))
    if idle.ship_days > search.days_left:
        raise InputError(
            tr(
                "Without any station, the passage to port and {fishing} days of fishing take "
                "{needed} ship days, and only {days} are left. Check the days, the position, the "
                "port of arrival and the days for fishing.",
                fishing=number(search.ship.fishing_days, 3),
                needed=number(idle.ship_days, 3),
                days=number(search.days_left),
            )
        )
