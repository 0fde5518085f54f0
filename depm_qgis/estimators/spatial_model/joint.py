"""One model of one survey or of several: eggs ~ effort × link(level + Σ s(covariate) + field)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.limits import check_limit
from ...base.notes import Note, info, warning
from ...base.progress import Progress
from ...base.text import tr
from ...stats.spde.matern import Matern
from ...stats.spde.model import Model
from ...stats.spde.posterior import Posterior
from ...stats.spde.residuals import Residuals
from ...survey.survey import Survey
from ..covariates.predictors import Predictors
from .effects import Effects
from .layout import Layout

MAX_NODES = 150_000
FEWEST_POSITIVE = 15
"""With eggs in fewer tows, the priors decide much of the field."""

Family = Literal["auto", "negative_binomial", "tweedie"]


@dataclass(frozen=True)
class ModelOptions:
    """`mesh_km` is the side of the field's cells. Left as None, it suits the survey."""

    family: Family = "auto"
    barrier: bool = True
    allow_anisotropy: bool = True
    mesh_km: float | None = None
    seed: int = 1


@dataclass(frozen=True, eq=False)
class Joint:
    """`predictors` has the tows of all surveys in turn. `levels` are their mean densities, λ₀."""

    options: ModelOptions
    predictors: Predictors
    group: Integers
    layout: Layout
    effects: Effects
    levels: Floats
    posterior: Posterior

    @classmethod
    def of(
        cls,
        surveys: Sequence[Survey],
        predictors: Predictors,
        options: ModelOptions,
        progress: Progress,
    ) -> Joint:
        """Every survey has some eggs."""
        layout = Layout.of(surveys, options.mesh_km, options.barrier)
        advice = tr("Use fewer groups, or larger cells for the model (MESH_KM).")
        check_limit(len(layout.mesh) * len(surveys), MAX_NODES, tr("cells"), advice)
        group = np.repeat(np.arange(len(surveys)), [len(x.eggs) for x in surveys])
        eggs, effort_m2 = np.hstack([(x.eggs, x.effort_m2) for x in surveys])
        levels = np.bincount(group, eggs) / np.bincount(group, effort_m2)
        expected, effects = effort_m2 * levels[group], Effects.of(predictors, len(surveys))
        is_count = are_counts(eggs) if options.family == "auto" else options.family != "tweedie"
        model = Model(
            eggs if is_count else eggs / expected,
            np.log(expected) * is_count,
            is_count,
            effects.design(predictors.data, group),
            effects.smooth_of,
            Matern(layout.mesh),
            layout.mesh.locate(predictors.stations.xy) + group * len(layout.mesh),
            layout.spacing_km,
            len(surveys),
        )
        posterior = Posterior.of(model, options.allow_anisotropy, options.seed, progress)
        return cls(options, predictors, group, layout, effects, levels, posterior)

    @property
    def model(self) -> Model:
        return self.posterior.laplace.model

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals.of(self.posterior.laplace, self.options.seed)

    @property
    def notes(self) -> Iterator[Note]:
        yield from self.layout.notes
        if self.options.family == "auto" and not self.model.is_count:
            text = tr(
                "The values are not plain counts of eggs, so the spatial model takes them for "
                "densities, with the Tweedie family."
            )
            yield info("tweedie_chosen", text)
        if (positive := np.count_nonzero(self.model.y)) < FEWEST_POSITIVE:
            text = tr(
                "Only {count} {count:tow has|tows have} eggs, so the spatial model's map and "
                "interval rest much on its priors.",
                count=positive,
            )
            yield warning("model_few_positive", text)
        if self.posterior.laplace.hyper["range"] < np.log(self.layout.spacing_km):
            text = tr(
                "The spatial model finds patches no wider than the gaps between stations, so its "
                "map says little of the water between them."
            )
            yield warning("model_short_range", text)


def are_counts(eggs: Floats) -> bool:
    """Mostly whole numbers, with no gap above zero, which rounded densities would leave."""
    positive = eggs[eggs > 0]
    has_gap = len(positive) < 0.95 * len(eggs) and len(positive) >= 10 and positive.min() > 4
    return bool(np.mean(np.abs(positive - positive.round()) < 1e-6) >= 0.8 and not has_gap)
