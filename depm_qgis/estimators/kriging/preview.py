"""A quick look at what a variogram does to the map, for one who is adjusting it by hand."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.estimate import Estimate
from ...base.progress import Progress, part, silent
from ...base.units import M2_PER_KM2
from ...stats.geostat.choice import Choice, KrigingOptions
from ...stats.geostat.empirical import SECTORS, Lags, PairSums
from ...stats.geostat.fitting import FixedParameters
from ...stats.geostat.model import Variogram
from ...stats.geostat.validation import Validation
from ...survey.grid import Surface
from ...survey.survey import Survey
from ..interface import Map
from .fit import KrigingEstimator, KrigingFit

_ROUGH_CELLS = 1500


@dataclass(frozen=True, eq=False)
class Preview:
    """A rough one has few cells, and so a total that is only near, and no interval."""

    variogram: Variogram
    validation: Validation
    surface: Surface
    total: Estimate
    is_rough: bool

    @classmethod
    def of(cls, mapped: Map[KrigingFit]) -> Preview:
        model = mapped.fit.model
        return cls(model.variogram, model.choice.validation, mapped.estimate, mapped.total, False)

    @classmethod
    def full(cls, survey: Survey, variogram: Variogram, progress: Progress = silent) -> Preview:
        fit = _kriging_with(variogram).fit(survey, part(progress, 0, 0.2))
        return cls.of(fit.grid(None, part(progress, 0.2, 1)))

    @classmethod
    def rough(
        cls, fitted: KrigingFit, variogram: Variogram, progress: Progress = silent
    ) -> Preview:
        """With the stations and the search of an earlier fit, and one factorisation in all."""
        survey, choice = fitted.survey, fitted.model.choice
        kriging = replace(choice.kriging, variogram=variogram)
        validation = Validation.of(kriging, part(progress, 0, 0.5))
        fit = replace(fitted, model=replace(fitted.model, choice=replace(choice, kriging=kriging)))
        grid = survey.grid(math.sqrt(survey.area_km2 / _ROUGH_CELLS))
        cells = fit.predict(grid.xy, None, part(progress, 0.5, 1)).estimate
        total = Estimate(float(cells.mean()) * survey.area_km2 * M2_PER_KM2)
        return cls(variogram, validation, Surface(grid, cells.clip(*fit.bounds)), total, True)


def _kriging_with(variogram: Variogram) -> KrigingEstimator:
    """The estimator that fits nothing, and uses this variogram as it is."""
    fixed = {name: getattr(variogram, name) for name in vars(FixedParameters())}
    return KrigingEstimator(KrigingOptions(variogram.model, fixed=FixedParameters(**fixed)))


def lags_beside(choice: Choice, variogram: Variogram) -> list[Lags]:
    """The lags in all directions or, for an anisotropic variogram, along and across its bearing.

    They are those that `choice` was fitted to, rescaled as its sill was.
    """
    estimator, found = choice.best.estimator or "classical", [choice.lags()]
    if variogram.anisotropy < 1:
        turned = np.roll(choice.pair_sums.sums, -round(variogram.bearing * SECTORS / 180), axis=1)
        four = PairSums(turned).lags(estimator, 4)
        found = [four.take(four.direction == direction) for direction in (0, 90)]
    return [replace(x, semivariance=x.semivariance * (choice.rescaled_by or 1)) for x in found]
