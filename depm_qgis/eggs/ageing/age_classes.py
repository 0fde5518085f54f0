"""Mean egg density by age, to set beside a mortality curve."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.table import Table
from .cohorts import Cohorts

CLASS_H = 6.0


def age_classes(cohorts: Cohorts, weight: Floats) -> Table:
    """The `age_h`, `density` and `se` of the used cohorts, by the `weight` of each tow."""
    cohorts = cohorts.take(cohorts.used & (weight[cohorts.tow] > 0))
    member = np.unique(cohorts.nominal_age_h // CLASS_H, return_inverse=True)[1]
    share = weight[cohorts.tow] / np.bincount(member, weight[cohorts.tow])[member]
    density = cohorts.eggs / cohorts.effort_m2
    mean = np.bincount(member, share * density)
    se = np.sqrt(np.bincount(member, (share * (density - mean[member])) ** 2))
    return Table({"age_h": np.bincount(member, share * cohorts.age_h), "density": mean, "se": se})
