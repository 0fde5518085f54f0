"""The statistical description of an egg field (Claramunt et al. 2007, section 2.1.2.4)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.text import number, tr
from ...stats.geostat.likelihood import back_transform, back_transformed_mean
from ...stats.geostat.model import Variogram

_MOST_LOG_MEAN, _MOST_LOG_SILL = 20.0, 25.0


@dataclass(frozen=True)
class EggModel:
    """Density is 0, or else the Box-Cox back-transform of `mean` + a field of this `variogram`.

    A share `positive_fraction` of the cells has eggs: each on its own, or where a second field,
    whose variogram `patches` has a sill of 1, lies above a threshold.
    """

    mean: float
    variogram: Variogram
    positive_fraction: float = 1.0
    patches: Variogram | None = None
    box_cox: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.positive_fraction <= 1:
            raise InputError(
                tr("The fraction of the area with eggs must be above 0 and at most 1.")
            )
        if not self.variogram.sill > 0:
            raise InputError(tr("The partial sill and the nugget cannot both be zero."))
        if self.box_cox == 0 and (
            abs(self.mean) > _MOST_LOG_MEAN or self.variogram.sill > _MOST_LOG_SILL
        ):
            raise InputError(
                tr(
                    "A mean of {mean} with a sill of {sill} cannot be those of the logarithm of "
                    "egg density; both are usually below 8. Take them from “Likelihood "
                    "geostatistics”, not from a variogram of the densities themselves.",
                    mean=number(self.mean),
                    sill=number(self.variogram.sill),
                )
            )

    @property
    def threshold(self) -> float:
        """The level of the second field above which there are eggs."""
        return float(-special.ndtri(self.positive_fraction))

    @property
    def expected_density(self) -> float:
        """p·exp(β + (σ² + τ²)/2) at λ = 0."""
        positive = back_transformed_mean(self.mean, self.variogram.sill, self.box_cox)
        return self.positive_fraction * positive

    def times(self, factor: float) -> EggModel:
        """The model of densities that are so many times as high."""
        stretch, old = factor**self.box_cox, self.variogram
        sills = {"nugget": old.nugget * stretch**2, "partial_sill": old.partial_sill * stretch**2}
        mean = stretch * self.mean + float(special.boxcox(factor, self.box_cox))
        return replace(self, mean=mean, variogram=replace(old, **sills))

    def density_variogram(self, net_m2: float | None = None) -> Variogram:
        """The exponential model nearest to the variogram of the densities, zeros included.

        It stands for the one that an analyst would fit. Counts add mean / `net_m2` to its nugget.
        """
        longest_km = max(v.range_km for v in (self.variogram, self.patches) if v)
        km = np.geomspace(self.variogram.range_km / 20, longest_km, 30)
        mean = self.expected_density
        covariance = self._mean_product(np.append(0, km)) / mean**2 - 1
        variance = float(covariance[0])

        def misfit(x: Floats) -> Floats:
            return x[0] * np.exp(-3 * km / (x[1] * longest_km)) - covariance[1:] / variance

        share, reach = (
            optimize.least_squares(misfit, (0.5, 0.5), bounds=(1e-3, (0.999, 3)))
            .x.round(4)
            .tolist()
        )
        sill, counting = variance * mean**2, mean / net_m2 if net_m2 else 0
        return replace(
            self.variogram,
            model="exponential",
            nugget=sill * (1 - share) + counting,
            partial_sill=sill * share,
            range_km=reach * longest_km,
        )

    def _mean_product(self, km: Floats) -> Floats:
        """E[z(x) z(x + h)] along the bearing, by Gauss-Hermite quadrature."""
        rho = _correlation(self.variogram, km)[:, None, None]
        nodes, weights = special.roots_hermitenorm(80)
        sd, u, v = math.sqrt(self.variogram.sill), nodes[:, None], nodes
        here = back_transform(self.mean + sd * u, self.box_cox)
        there = back_transform(self.mean + sd * (rho * u + np.sqrt(1 - rho**2) * v), self.box_cox)
        positive = np.einsum("hij,i,j->h", here * there, weights, weights) / weights.sum() ** 2
        of_patches = _correlation(self.patches, km) if self.patches else 1.0 * (km == 0)
        return positive * (self.positive_fraction - edge_chance(self.threshold, of_patches))


def edge_chance(threshold: float, rho: Floats) -> Floats:
    """P(u > t ≥ v) for standard normals of correlation ρ: 2 T(t, √((1−ρ)/(1+ρ))) (Owen 1956)."""
    return 2 * special.owens_t(threshold, np.sqrt((1 - rho) / (1 + rho)))


def _correlation(variogram: Variogram, km: Floats) -> Floats:
    along = replace(variogram, anisotropy=1.0).covariance(km, 0.0)
    return np.clip(along / variogram.sill, 0, 1)
