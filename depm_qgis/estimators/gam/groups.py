"""One GAM of several surveys: eggs ~ level + own surface + common surface + Σ s(covariate)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import EngineError
from ...base.limits import check_limit
from ...base.notes import Notes, warning
from ...base.text import tr
from ...io.values.names import unused_name
from ...stats.gam.model import basis_size, largest_basis
from ...stats.gam.terms import Data, Factor, Field, Term
from ...survey.survey import Survey
from ...survey.tiles import Tiles
from ..covariates.groups import GroupPredictors
from ..covariates.sources import Covariate
from .model import Counts, GamOptions, suited_space_k

MAX_GROUPS = 100
_LEAST_K = 5
_COMMON_K = 2
"""The common surface has this many times the functions of a group's, since it sees all stations."""


def informative_groups(surveys: Mapping[str, Survey], options: GamOptions) -> dict[str, Survey]:
    """One without eggs has no finite level; nor, for presence, has one with no empty tow."""
    return {
        name: survey
        for name, survey in surveys.items()
        if survey.eggs.any() and not (options.is_presence and survey.eggs.all())
    }


def sampled_tiles_km2(survey: Survey) -> Floats:
    """The tiles within the stations' own outline, so that none stands for a gap beside it."""
    if (outline := survey.coverage.outline) is None:
        return survey.tiles.area_km2
    sampled = survey.boundary.intersection(outline.polygon)
    if not sampled.area:
        return survey.tiles.area_km2
    return Tiles.of(survey.stations.xy, sampled, check=False).area_km2


@dataclass(frozen=True, eq=False)
class GroupCounts(Counts):
    """The usable stations of every group, in turn."""

    groups: GroupPredictors

    @classmethod
    def of_groups(
        cls, surveys: Mapping[str, Survey], covariates: Sequence[Covariate], options: GamOptions
    ) -> GroupCounts:
        if options.engine == "pygam":
            raise EngineError(tr("The pygam engine takes no groups. Use the built-in one."))
        options.check(covariates)
        advice = tr("Filter the layer to fewer, or use “Analyse series”, which fits each alone.")
        check_limit(len(surveys), MAX_GROUPS, tr("groups"), advice)
        stations = {name: survey.stations for name, survey in surveys.items()}
        groups = GroupPredictors.of(stations, covariates, options.shore)
        eggs, effort_m2 = np.hstack([(x.eggs, x.effort_m2) for x in surveys.values()])
        usable = groups.pooled.usable
        return cls(groups.pooled, eggs[usable], effort_m2[usable], options, groups)

    @property
    def variable(self) -> str:
        return unused_name("group", self.predictors.data)

    @property
    def data(self) -> Data:
        return {**self.predictors.data, self.variable: self.groups.group}

    @property
    def side_by_side(self) -> Floats:
        xy = self.predictors.stations.xy
        return xy + np.outer(self.groups.group, [10 * np.ptp(xy), 0])

    def terms(self) -> tuple[list[Term], Notes]:
        """However few the eggs, each group has its level."""
        terms, notes = super().terms()
        return terms or [Factor(self.variable)], notes

    def position_terms(self, others: Sequence[Term]) -> tuple[list[Term], Notes]:
        """By default, as much detail as the usual group would get alone, if there is room."""
        count, rows = len(self.groups.own), len(self.eggs)
        notes: Notes = ()
        if (k := self.options.space_k) is None:
            wanted = max(suited_space_k(rows // count, self.informative // count), _LEAST_K)
            room = largest_basis(rows) - basis_size(others, self.data, rows)
            k = max(min(wanted, room // (count + _COMMON_K)), _LEAST_K)
            text = tr(
                "With {count} groups, each has room for {size} basis functions of position, where "
                "alone it would get {wanted}. The maps are smoother for that.",
                count=count,
                size=k,
                wanted=wanted,
            )
            notes = (warning("basis_reduced", text, only_if=2 * k < wanted),) * (k < wanted)
        position = self.predictors.position
        common = [Field(position, _COMMON_K * k)] * self.options.common_surface
        return [Factor(self.variable), *common, Field(position, k, self.variable)], notes

    def part(self, name: str) -> tuple[Counts, Integers]:
        """A group's counts, with what maps that group, and its rows."""
        own, number = self.groups.own[name], list(self.groups.own).index(name)
        rows = np.flatnonzero(self.groups.group == number)
        own = replace(own, covariates=self.predictors.covariates, constants={self.variable: number})
        return Counts(own, self.eggs[rows], self.effort_m2[rows], self.options), rows
