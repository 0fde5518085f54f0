"""All the groups of a layer in one fit of one estimator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import FitError, InputError
from ...base.notes import Notes, Severity
from ...base.progress import Progress, part, silent, steps, tracked
from ...base.table import Table
from ...base.text import listing, tr
from ...estimators.covariates.sources import Covariate
from ...estimators.interface import Estimator, Map
from ...survey.grid import Stack
from ...survey.layers import Features
from ...survey.measure import Measure
from ...survey.series import Group
from ...survey.stations import Stations
from ...survey.survey import Survey
from .analysis import Series, failure_notes
from .group import GroupResult
from .request import SeriesRequest
from .water import Water


@dataclass(frozen=True, eq=False)
class Surveys:
    """Each group as a survey of the common boundary, all in the series' frame."""

    request: SeriesRequest
    water: Water
    by_name: Mapping[str, Survey]
    failures: Mapping[str, str]

    @classmethod
    def of(cls, request: SeriesRequest, progress: Progress = silent) -> Surveys:
        water, surveys, failures = Water.of(request, part(progress, 0, 0.3)), {}, {}
        for group in tracked(request.groups, part(progress, 0.3, 1)):
            try:
                surveys[group.name] = _survey(request, group, water)
            except (FitError, InputError) as error:
                failures[group.name] = str(error)
        return cls(request, water, surveys, failures)

    @property
    def stations(self) -> Stations:
        """Those of all groups."""
        return self.request.pooled.stations

    @property
    def notes(self) -> Notes:
        """What was left out or is amiss in the input, for work that gives no totals."""
        own = (x for survey in self.by_name.values() for x in survey.notes)
        grave = (note for note in own if note.severity >= Severity.SERIOUS and note.rows)
        return (*failure_notes(self.failures), *self.request.notes, *grave)


def _survey(request: SeriesRequest, group: Group, water: Water) -> Survey:
    count, effort, area = str(request.pooled.count), request.pooled.effort, request.pooled.area
    stations = Stations.locate(
        request.table.take(group.rows), request.lonlat[group.rows], water.frame
    )
    stations = stations.counted(count, effort=effort)
    survey = Survey.of(
        stations,
        stations.counts(count),
        stations.effort_m2(effort),
        boundary=water.boundary,
        land=water.land,
        transect=area.transect,
    )
    return survey.noting(*(note for note in survey.coverage.notes if note.is_warning))


@dataclass(frozen=True, eq=False)
class JointFit:
    """`series` has the tables and the notes, and `maps` each group's fit on the common grid."""

    series: Series
    maps: Mapping[str, Map]
    shared: Map | None
    """The map of one of the groups that share a model, if any do."""

    @classmethod
    def of(cls, surveys: Surveys, estimator: Estimator, progress: Progress = silent) -> JointFit:
        request, water = replace(surveys.request, estimators=[type(estimator)]), surveys.water
        found = estimator.fit_groups(surveys.by_name, part(progress, 0, 0.6))
        maps, results = {}, []
        fitted = [group for group in request.groups if group.name in found.fits]
        for group, step in steps(fitted, part(progress, 0.6, 1)):
            survey, fit = surveys.by_name[group.name], found.fits[group.name]
            maps[group.name] = mapped = fit.grid(request.pooled.cell_km, step)
            notes = [*survey.notes, *mapped.notes]
            result = GroupResult.of(group, survey, {estimator.name: mapped}, water, notes)
            results.append(
                replace(result, measure=Measure.PRESENCE) if fit.is_probability else result
            )
        series = Series.of(
            request, water, results, {**surveys.failures, **found.failures}, found.notes
        )
        return cls(series, maps, maps[found.joint[0]] if found.joint else None)

    @property
    def estimate(self) -> Stack:
        return self._stack(mapped.estimate.values for mapped in self.maps.values())

    @property
    def error(self) -> Stack:
        return self._stack(mapped.error.values for mapped in self.maps.values())

    @property
    def flags(self) -> Stack | None:
        flags = [x.values for mapped in self.maps.values() if (x := mapped.flags)]
        return self._stack(flags) if len(flags) == len(self.maps) else None

    @property
    def covariates(self) -> dict[Covariate, Stack]:
        """A group that was fitted without one has an empty band."""
        each = [mapped.covariates for mapped in self.maps.values()]
        nothing = np.full(len(self.series.water.grid.xy), np.nan)
        return {
            covariate: self._stack(x[covariate].values if covariate in x else nothing for x in each)
            for covariate in (self.shared.covariates if self.shared else ())
        }

    def _stack(self, bands: Iterable[Floats]) -> Stack:
        return Stack(self.series.water.grid, dict(zip(self.maps, bands, strict=True)))

    def at(self, targets: Stations, progress: Progress = silent) -> tuple[Features, Notes]:
        """Points that have the groups' fields are predicted in their own group; others in each."""
        members, notes = self._members(targets), list(targets.notes)
        parts = {}
        for name, step in steps([name for name in members if members[name].any()], progress):
            some = replace(targets.take(members[name]), notes=())
            parts[name], said = self.maps[name].fit.at(some, step)
            notes += said
        return by_group(parts), tuple(notes)

    def _members(self, targets: Stations) -> dict[str, Mask]:
        fields, table = self.series.request.fields, targets.table
        if not all(field in table for field in fields):
            return dict.fromkeys(self.maps, np.ones(len(table), dtype=bool))
        names = np.array([" ".join(x) for x in zip(*map(table.labels, fields), strict=True)])
        if (unknown := ~np.isin(names, list(self.maps))).any():
            raise InputError(
                tr(
                    "By {fields}, these target points are of no group that has a result: {rows}. "
                    "Filter them out, or remove that field to predict for every group.",
                    fields=listing(f"“{field}”" for field in fields),
                    rows=table.name_rows(unknown),
                )
            )
        return {name: names == name for name in self.maps}


def by_group(parts: Mapping[str, Features]) -> Features:
    """Each group's features in turn, with its name in the field `group`."""
    tables = [x.table.plus(group=[name] * len(x.table)) for name, x in parts.items()]
    table = Table.from_rows((row for x in tables for row in x.rows()), tables[0].fields)
    shapes = [shape for features in parts.values() for shape in features.geometries]
    return replace(next(iter(parts.values())), geometries=shapes, table=table)
