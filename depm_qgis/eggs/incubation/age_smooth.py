"""Mean age as a thin-plate smooth of stage and temperature (Claramunt et al. 2007, Table 30)."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Integers
from ...stats.gam.model import Gam, fit_gam
from ...stats.gam.terms import Smooth
from .development import MeanAges
from .species import Species

BASIS_SIZE = 8


def fit_age_smooth(ages: MeanAges) -> Gam:
    data = {"stage": ages.stage, "temperature": ages.temperature_c}
    smooth = Smooth(("stage", "temperature"), k=min(BASIS_SIZE, len(ages) - 1))
    return fit_gam([smooth], data, ages.mean_h, criterion="gcv")


def smooth_ages_h(species: Species, temperature_c: Floats) -> Floats:
    """The GAM's mean age of each stage, with a row for each temperature, floored at 0.

    A species without a table of mean ages has its Lo curve smoothed, over its incubation range.
    """
    stages, ages = np.arange(1, species.stages + 1), species.mean_ages
    if len(ages) < 5:
        stage, temperature = _pairs(stages, np.linspace(*species.temperature_range_c, 6))
        mean = species.lo.hours(stage, temperature)
        ages = MeanAges(stage, temperature, mean, np.full(len(mean), np.nan))
    stage, temperature = _pairs(stages, temperature_c)
    smooth = fit_age_smooth(ages).predict({"stage": stage, "temperature": temperature})
    return np.maximum(smooth.estimate, 0).reshape(-1, species.stages)


def _pairs(stages: Integers, temperature_c: Floats) -> tuple[Integers, Floats]:
    return np.tile(stages, len(temperature_c)), np.repeat(temperature_c, len(stages))
