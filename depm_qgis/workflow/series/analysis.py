"""From a layer of many surveys to a result for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.notes import Note, Notes, ranked, serious, warning
from ...base.progress import Progress, part, silent, steps
from ...base.text import listing, tr
from ...estimators.covariates.groups import rasters_shared
from ...estimators.interface import Estimator
from ...io.stations.roles import several_species
from ...survey.measure import Measure
from ...survey.series import Timeline
from .adults import MatchedAdults
from .group import GroupResult, analyse_group
from .request import SeriesRequest
from .water import Water

_SAID_APART = 3
"""More warnings of one kind are said once, with one group as an example."""
_OF_A_VARIOGRAM = ("best_of_candidates", "relative_variogram")
"""Remarks that make no sense apart from a group's own variogram."""
_MOST_CLASSIFIED = 500_000


@dataclass(frozen=True, eq=False)
class Series:
    """`failures` holds the cause for each group that has no result, by the group's name."""

    request: SeriesRequest
    water: Water
    results: Sequence[GroupResult]
    failures: Mapping[str, str]
    notes: Notes

    @classmethod
    def of(
        cls,
        request: SeriesRequest,
        water: Water,
        results: Sequence[GroupResult],
        failures: Mapping[str, str],
        notes: Notes,
    ) -> Series:
        """With these `notes` among the groups' own. Without any result, it is an error."""
        if not results:
            causes = (_about(*x) for x in list(_by_text(failures).items())[:_SAID_APART])
            raise InputError(tr("No group could be analysed. {causes}", causes=" ".join(causes)))
        notes = (
            *failure_notes(failures),
            *request.notes,
            *_series_notes(request),
            *water.notes,
            *notes,
            *_gathered(results),
        )
        return cls(request, water, results, failures, ranked(notes))

    @property
    def estimators(self) -> list[type[Estimator]]:
        """Those that gave a result in any group."""
        return [x for x in self.request.estimators if any(x.name in y.maps for y in self.results)]

    @cached_property
    def mapped(self) -> type[Estimator]:
        """That of the small maps and pages: the first with a raster for the most groups."""
        return max(
            self.estimators,
            key=lambda x: (sum(x.name in y.maps for y in self.results), bool(x.titles().density)),
        )

    @property
    def measure(self) -> Measure:
        return self.results[0].measure

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of([result.group for result in self.results])

    @cached_property
    def mapped_densities(self) -> Floats:
        """The cells from which the maps of all groups take the same colours."""
        name = self.mapped.name
        return thinned(x.maps[name].cells for x in self.results if name in x.maps)


def thinned(maps: Iterable[Floats]) -> Floats:
    """Enough of the cells of many maps to choose their classes by."""
    cells = np.concatenate(list(maps))
    return cells[:: 1 + len(cells) // _MOST_CLASSIFIED].astype(float)


def analyse_series(request: SeriesRequest, progress: Progress = silent) -> Series:
    adults, water = MatchedAdults.of(request), Water.of(request, part(progress, 0, 0.1))
    results, failures = [], {}
    for group, step in steps(request.groups, part(progress, 0.1, 1)):
        try:
            results.append(analyse_group(request, group, water, adults, step))
        except (FitError, InputError) as error:
            failures[group.name] = str(error)
    return Series.of(request, water, results, failures, adults.notes if adults else ())


def _by_text(texts: Mapping[str, str]) -> dict[str, list[str]]:
    names = defaultdict(list)
    for name, text in texts.items():
        names[text].append(name)
    return names


def _about(text: str, groups: Sequence[str]) -> str:
    return tr("In {groups}: {text}", groups=listing(groups, 20), text=text)


def failure_notes(failures: Mapping[str, str]) -> Iterator[Note]:
    for cause, names in _by_text(failures).items():
        text = tr(
            "There is no result for {groups}. {cause}", groups=listing(names, 1000), cause=cause
        )
        yield serious("group_failed", text)


def _series_notes(request: SeriesRequest) -> Iterator[Note]:
    """What serves one survey well, but not many."""
    pooled = request.pooled
    if len(request.groups) == 1:
        text = tr("There is only one group, {group}.", group=request.groups[0].name)
        yield warning("one_group", text)
    elif pooled.covariate_rasters:
        yield rasters_shared()
    if pooled.stages and (species := several_species(pooled.stations.table)):
        text = tr(
            "One incubation model ages the eggs of all these species: {names}. For P0, Z and "
            "biomass, run each species with its own.",
            names=listing(species),
        )
        yield serious("one_model_for_species", text)


def _gathered(results: Sequence[GroupResult]) -> Iterator[Note]:
    """What all groups say alike, and their warnings by kind. Each group keeps all its own."""
    kinds: dict[object, dict[Note, list[str]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        for note in result.notes:
            if note.code not in _OF_A_VARIOGRAM:
                kinds[note.code, note.severity][note].append(result.group.name)
    for said in kinds.values():
        yield from (note for note, names in said.items() if len(names) == len(results))
        some = {x: names for x, names in said.items() if x.is_warning and len(names) < len(results)}
        if len(some) <= _SAID_APART:
            yield from (replace(x, message=_about(x.message, names)) for x, names in some.items())
            continue
        (note, (first, *_)), *_ = some.items()
        others = dict.fromkeys(name for names in some.values() for name in names if name != first)
        likewise = tr("There are such warnings for {groups} too.", groups=listing(others, 20))
        yield replace(note, message=_about(note.message, [first]) + " " + likewise)
