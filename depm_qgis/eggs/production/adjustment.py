"""From a stratum's aged tows to all of its tows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import FitError
from ...base.notes import Notes, info, serious
from ...base.text import percent, tr


@dataclass(frozen=True, eq=False)
class RatioAdjustment:
    """A ratio estimator for the tows that were counted but could not be aged.

    Time and temperature often go unrecorded just where there are no eggs, so those tows cannot
    simply be dropped. Production is multiplied by the mean egg density of all tows over that of
    the aged ones. `influence` is how far each tow moves the log of that `factor`. Added to the
    aged tows' shares of a total, `of_all_tows` spreads those shares over all the tows.
    """

    factor: float
    influence: Floats
    of_all_tows: Floats

    @classmethod
    def of(cls, weight: Floats, density: Floats, aged: Mask) -> RatioAdjustment:
        if aged[weight > 0].all():
            return cls(1.0, *np.zeros((2, len(weight))))
        if not (weight * aged) @ density > 0:
            raise FitError(
                tr(
                    "None of the stations with eggs can be aged. Fill in their time, temperature "
                    "and stages."
                )
            )
        shares = np.array([weight / weight.sum(), weight * aged / (weight @ aged)])
        means = shares @ density
        of_all, of_aged = shares * (density / means[:, None] - 1)
        return cls(
            float(means[0] / means[1]), of_all - of_aged, of_all - of_aged + shares[0] - shares[1]
        )

    @property
    def notes(self) -> Notes:
        if self.factor == 1:
            return ()
        text = tr(
            "Production was changed by {change} to allow for the egg density at the stations that "
            "could not be aged.",
            change=("+" if self.factor > 1 else "") + percent(self.factor - 1),
        )
        return ((serious if abs(self.factor - 1) > 0.02 else info)("adjusted_for_unaged", text),)
