"""The spatial count model as an estimator."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.notes import Note
from ...base.progress import Progress, blocks, part, silent
from ...base.table import Table
from ...base.text import tr
from ...stats.gam.terms import Data, take
from ...stats.geostat.interval import effective_n
from ...stats.spde.posterior import Marginals
from ...survey.grid import Grid, Surface
from ...survey.layers import Features
from ...survey.survey import Survey
from ..covariates.groups import GroupPredictors
from ..covariates.predictors import Located, Predictors
from ..covariates.sources import Covariate
from ..interface import Estimator, Fit, GroupFits, Map, Sweep, Titles
from ..notes import interval_notes
from ..zones import Zone
from .interval import calibrated
from .joint import Joint, ModelOptions

WIDE_GAP = 0.25
"""The model shrinks huge tows, so it may differ from the tiles by more than kriging does."""

_POINTS_AT_ONCE = 4096
_NOTHING = Estimate(0, 0, 0, 0)


@dataclass(frozen=True)
class ModelEstimator(Estimator):
    options: ModelOptions = field(default_factory=ModelOptions)
    covariates: Sequence[Covariate] = ()

    name = "model"

    @staticmethod
    def titles() -> Titles:
        return Titles(
            tr("Spatial model"), tr("spatial model"), tr("Model density"), tr("Model error")
        )

    @classmethod
    def usual(cls, covariates: Sequence[Covariate]) -> ModelEstimator:
        return cls(covariates=covariates)

    def fit(self, survey: Survey, progress: Progress = silent) -> ModelFit:
        predictors = Predictors.of(survey.stations, self.covariates)
        used, joint = survey.take(predictors.usable), None
        if used.eggs.any():
            joint = Joint.of([used], predictors, self.options, progress)
        notes = (*predictors.notes, *(joint.notes if joint else ()))
        return ModelFit(self, used, predictors, notes, joint, 0, survey.tile_total)

    def fit_groups(self, surveys: Mapping[str, Survey], progress: Progress = silent) -> GroupFits:
        """One model, with a level and a field for each group that has any eggs."""
        stations = {name: x.stations for name, x in surveys.items() if x.eggs.any()}
        if len(stations) < 2:
            return super().fit_groups(surveys, progress)
        groups = GroupPredictors.of(stations, self.covariates)
        used = {name: surveys[name].take(own.usable) for name, own in groups.own.items()}
        if emptied := [name for name, survey in used.items() if not survey.eggs.any()]:
            rest = self.fit_groups({x: y for x, y in surveys.items() if x not in emptied}, progress)
            cause = tr("None of its stations with eggs has a value of every covariate.")
            return replace(rest, failures={**rest.failures, **dict.fromkeys(emptied, cause)})
        joint = Joint.of(list(used.values()), groups.pooled, self.options, progress)
        alone = replace(self, covariates=())
        fits = {name: alone.fit(x) for name, x in surveys.items() if name not in stations} | {
            name: ModelFit(self, x, groups.own[name], (), joint, i, surveys[name].tile_total)
            for i, (name, x) in enumerate(used.items())
        }
        return GroupFits(fits, groups.failures, list(used), (*groups.notes, *joint.notes))


@dataclass(frozen=True, eq=False)
class ModelSweep(Sweep):
    """`sums` has for each node the sum of the points' weights times their rows of the design."""

    sums: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class ModelFit(Fit):
    """This `group` of a `joint` model, which a survey without eggs lacks.

    `tile_total` rests on all the stations that were given.
    """

    joint: Joint | None
    group: int
    tile_total: float

    by_stratum = False

    def locate(
        self, xy: Floats, table: Table | None = None, progress: Progress = silent
    ) -> Located | None:
        located = super().locate(xy, table, progress)
        if self.joint is None or self.predictors is None or located is None:
            return located
        for x in self.predictors.covariates:
            if x.kind == "number" and not x.raster and (table is None or x.field not in table):
                progress(1)
                located.data.update(self.joint.effects.unsmoothing(self.predictors, x.label, xy))
        return located

    def sweep(self, stratum: int, xy: Floats, data: Data, progress: Progress) -> ModelSweep:
        """Each point blends the four cells around it, which keeps their eggs and hides them."""
        (estimate, se), joint = np.zeros((2, len(xy))), self.joint
        if joint is None:
            return ModelSweep(estimate, se, np.empty(0))
        sums = np.zeros((len(joint.layout.mesh), len(joint.effects.smooth_of)))
        for rows, blend, design, marginals in self._blends(joint, xy, data, progress):
            moments = joint.levels[self.group] * np.array(marginals.density())
            estimate[rows], se[rows] = (moments * blend.data).reshape(2, -1, 4).sum(axis=2)
            sums += blend.T @ design
        return ModelSweep(estimate, se, np.empty(0), sums=sums)

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        return self._mean(zone.sweeps, zone.member * self.survey.tiles.area_km2, progress)

    def mean_within(self, shape: shapely.Geometry, progress: Progress = silent) -> Estimate:
        """Over any water inside the boundary, on cells that suit its size."""
        grid = Grid.over(self.survey.frame, shape)
        cells = self.predict(grid.xy, None, part(progress, 0, 0.8))
        nearest = cKDTree(self.survey.stations.xy).query(grid.xy)[1]
        tiles_km2 = np.bincount(nearest, minlength=len(self.survey.eggs)) * grid.cell_km**2
        return self._mean(cells.sweeps, tiles_km2, part(progress, 0.8, 1))

    def probability(self, mapped: Map, above: float | None, progress: Progress = silent) -> Surface:
        """That the density is `above` some value, or else that a tow of median effort has eggs."""
        chances, joint, located = np.zeros(len(mapped.grid.xy)), self.joint, mapped.cells.located
        if joint is not None and located is not None:
            chance = self._chance(joint, above)
            for rows, blend, _, eta in self._blends(joint, mapped.grid.xy, located.data, progress):
                chances[rows] = (chance(eta) * blend.data).reshape(-1, 4).sum(axis=1)
        return Surface(mapped.grid, chances.clip(0, 1))

    def residuals(self) -> Features:
        """The stations that were used, with the counts that the others predict, and residuals."""
        expected, residual = np.zeros((2, len(self.survey.eggs)))
        if (joint := self.joint) is not None:
            own, residuals = joint.group == self.group, joint.residuals
            expected = residuals.density[own] * joint.levels[self.group] * self.survey.effort_m2
            residual = residuals.quantile[own]
        return self.survey.stations.features(expected=expected, residual=residual)

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        if self.joint is not None:
            yield from interval_notes(
                effective_n(self.survey.density, self.survey.tiles.area_km2), {}
            )

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        """None where the map is of one gear or day, which the tiles are not."""
        return 0.0 if self.predictors and self.predictors.held else self.tile_total, WIDE_GAP

    def _blends(
        self, joint: Joint, xy: Floats, data: Data, progress: Progress
    ) -> Iterator[tuple[slice, sparse.coo_matrix, Floats, Marginals]]:
        """For blocks of points: their weights on the nodes, their design, and η for each weight."""
        mesh = joint.layout.mesh
        for rows in blocks(len(xy), _POINTS_AT_ONCE, progress):
            nodes, weights = mesh.blend(xy[rows])
            design = joint.effects.design(take(data, rows), np.full(len(nodes), self.group))
            entries = weights.ravel(), (np.arange(len(nodes)).repeat(4), nodes.ravel())
            blend = sparse.coo_matrix(entries, shape=(len(nodes), len(mesh)))
            own = nodes.ravel() + self.group * len(mesh)
            yield rows, blend, design, joint.posterior.marginals(own, design.repeat(4, axis=0))

    def _chance(self, joint: Joint, above: float | None) -> Callable[[Marginals], Floats]:
        level, likelihood = joint.levels[self.group], joint.posterior.laplace.likelihood
        if above:
            return lambda eta: eta.chance_above(above / level)
        offset = float(np.median(likelihood.offset[joint.group == self.group]))
        return lambda eta: 1 - eta.expect(lambda x: likelihood.chance_of_none(x, offset))

    def _mean(self, sweeps: Sequence[Sweep], tiles_km2: Floats, progress: Progress) -> Estimate:
        """The value is the cells' mean. Draws, at each node's mean covariates, give its spread."""
        value = float(np.concatenate([sweep.estimate for sweep in sweeps]).mean())
        if (joint := self.joint) is None or not value:
            return _NOTHING
        sums = np.sum([sweep.sums for sweep in sweeps if isinstance(sweep, ModelSweep)], axis=0)
        weights = sums[:, self.group - joint.effects.groups]
        nodes = np.flatnonzero(weights)
        design, weights = sums[nodes] / weights[nodes, None], weights[nodes]
        nodes += self.group * len(sums)
        expected = weights @ joint.posterior.marginals(nodes, design).density()[0]
        draws = joint.posterior.draw_means(nodes, design, weights, progress) * value / expected
        return calibrated(value, draws, self.survey.density, tiles_km2)
