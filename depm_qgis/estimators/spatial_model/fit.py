"""The spatial model as an estimator: eggs ~ effort × link(level + Σ s(covariate) + field)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.progress import Progress, blocks, part, silent
from ...base.text import tr
from ...stats.gam.terms import Data
from ...stats.spde.matern import Matern
from ...stats.spde.model import FREE, Model
from ...stats.spde.posterior import Posterior
from ...stats.spde.splines import PSpline
from ...survey.survey import Survey
from ..covariates.predictors import Predictors
from ..covariates.sources import Covariate
from ..interface import Estimator, Fit, Sweep, Titles
from ..zones import Zone
from .layout import Layout


@dataclass(frozen=True)
class ModelEstimator(Estimator):
    covariates: Sequence[Covariate] = ()
    family: str = "auto"
    barrier: bool = True
    anisotropy: bool = True
    mesh_km: float | None = None
    seed: int = 1

    name = "model"

    @staticmethod
    def titles() -> Titles:
        return Titles("a", "a", "a", "a")

    def fit(self, survey: Survey, progress: Progress = silent) -> ModelFit:
        predictors = Predictors.of(survey.stations, self.covariates)
        used = survey.take(predictors.usable)
        layout = Layout.of([used], self.mesh_km, self.barrier)
        splines = {c.label: PSpline.of(predictors.data[c.label]) for c in predictors.covariates}
        design = np.column_stack([np.ones(len(used.eggs)), *(s(predictors.data[n]) for n, s in splines.items())])
        of = np.concatenate([[FREE], *([FREE] + [i] * (s.size - 1) for i, s in enumerate(splines.values()))]).astype(int)
        level = used.eggs.sum() / used.effort_m2.sum()
        count = self.family == "nb" or self.family == "auto" and np.mean(used.eggs[used.eggs>0] % 1 == 0) > .8
        y, off = (used.eggs, np.log(used.effort_m2 * level)) if count else (used.density / level, np.zeros(len(design)))
        model = Model(y, off, count, design, of, Matern(layout.mesh), layout.mesh.locate(used.stations.xy), layout.spacing_km)
        return ModelFit(self, used, predictors, (), layout, splines, level, Posterior.of(model, self.anisotropy, self.seed, progress))


@dataclass(frozen=True, eq=False)
class ModelFit(Fit):
    layout: Layout
    splines: dict
    level: float
    posterior: Posterior
    by_stratum = False

    def sweep(self, stratum, xy, data, progress):
        nodes, w = self.layout.mesh.blend(xy)
        design = np.column_stack([np.ones(len(xy)), *(s(data[n]) for n, s in self.splines.items())])
        m, sd = self.posterior.marginals(nodes.ravel(), design.repeat(4, 0)).density()
        W = np.bincount(nodes.ravel(), w.ravel()); k = np.flatnonzero(W)
        D = np.column_stack([np.bincount(nodes.ravel(), (w * c[:, None]).ravel())[k] / W[k] for c in design.T])
        return Sweep(self.level * (m.reshape(-1, 4) * w).sum(1), self.level * (sd.reshape(-1, 4) * w).sum(1), self.level * self.posterior.draw_means(k, D, W[k] / len(xy)))

    def mean_of(self, zone, progress):
        return Estimate(zone.cell_mean(), zone.gradient.std(), *np.quantile(zone.gradient, [.025, .975]))
