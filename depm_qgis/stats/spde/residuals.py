"""Each tow against what the other tows predict for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats
from .laplace import Laplace

_DRAWS = 400


@dataclass(frozen=True, eq=False)
class Residuals:
    """`quantile` residuals are standard normal if the model is right (Dunn and Smyth 1996).

    `density` is the predicted median, relative to the link's 1. `empty` is the chance of no eggs.
    """

    quantile: Floats
    density: Floats
    empty: Floats

    @classmethod
    def of(cls, laplace: Laplace, seed: int) -> Residuals:
        """By simulation, with ties broken at random."""
        rng, likelihood = np.random.default_rng(seed), laplace.likelihood
        (mean, sd), y = laplace.left_out(), likelihood.y
        eta = mean + sd * special.ndtri((np.arange(_DRAWS)[:, None] + 0.5) / _DRAWS)
        simulated = likelihood.simulate(eta, rng)
        below, tied = (simulated < y).sum(axis=0), (simulated == y).sum(axis=0)
        rank = (below + rng.random(len(y)) * (tied + 1)) / (_DRAWS + 1)
        return cls(special.ndtri(rank), likelihood.link(mean), (simulated == 0).mean(axis=0))
