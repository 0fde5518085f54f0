"""How much of a quantity's variance lies between groups, between their hauls, and within hauls."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ..base.arrays import Floats, Integers


@dataclass(frozen=True)
class Components:
    """The variances of y = mean + group + haul within group + residual."""

    mean: float
    group: float
    haul: float
    residual: float
    fish: int

    @property
    def shares(self) -> dict[str, float]:
        parts = {"group": self.group, "haul": self.haul, "residual": self.residual}
        return {name: part / sum(parts.values()) for name, part in parts.items()}


def variance_components(y: Floats, group: Integers, haul: Integers) -> Components | None:
    """By restricted maximum likelihood (Patterson and Thompson 1971), our own choice.

    Haul numbers must differ between groups. None where the three cannot be told apart. Nesting
    makes the likelihood a matter of weighted means, so no matrix is needed.
    """
    _, first, haul = np.unique(haul, return_index=True, return_inverse=True)
    group = np.unique(group[first], return_inverse=True)[1]
    sizes = np.bincount(haul)
    means = np.bincount(haul, y) / sizes
    within = np.sum((y - means[haul]) ** 2)
    if not 1 < len(set(group)) < len(sizes) < len(y) or within <= 1e-20 * (y @ y):
        return None

    def profile(ratios: Floats) -> tuple[float, float, float]:
        """−2 ln L, the mean and the residual variance, given the two variances over the latter."""
        of_haul = 1 / (ratios[1] + 1 / sizes)
        summed = np.bincount(group, of_haul)
        group_means = np.bincount(group, of_haul * means) / summed
        of_group = 1 / (ratios[0] + 1 / summed)
        mean = np.average(group_means, weights=of_group)
        squares = within + of_haul @ (means - group_means[group]) ** 2
        squares += of_group @ (group_means - mean) ** 2
        determinant = np.log(sizes / of_haul).sum() + np.log(summed / of_group).sum()
        deviance = (len(y) - 1) * np.log(squares) + determinant + np.log(of_group.sum())
        return float(deviance), float(mean), float(squares / (len(y) - 1))

    # On square roots a variance of zero is an ordinary point, and needs no bound.
    start = np.sqrt([np.var(means) * len(y) / within + 0.1] * 2)
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 2000}
    best = optimize.minimize(
        lambda roots: profile(roots**2)[0], start, method="Nelder-Mead", options=options
    )
    ratios = np.where(best.x**2 < 1e-9, 0, best.x**2)
    _, mean, residual = profile(ratios)
    return Components(mean, ratios[0] * residual, ratios[1] * residual, residual, len(y))
