"""A Matérn field on a mesh, as the solution of (κ² − Δ)x = noise (Lindgren et al. 2011).

The equation is solved by finite volumes with no flow through the coast, so that correlation
goes round land and not across it (Bakka et al. 2019).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline

from ...base.arrays import Floats
from .band import Pattern
from .mesh import Mesh

_LEAST_AREA = 0.05
"""A sliver of water counts as this share of a cell, which keeps the equations well scaled."""

_KNOTS = 5


@dataclass(frozen=True, eq=False)
class Precision:
    """A precision matrix's values in its pattern."""

    values: Floats
    log_determinant: float


@dataclass(frozen=True, eq=False)
class Matern:
    """K = κ²C + G and Q = K C⁻¹ K, for the nodes' areas C and the faces' Laplacian G."""

    mesh: Mesh

    @property
    def ranges_km(self) -> tuple[float, float]:
        """The shortest range that the cells can show, and one that is endless for the mesh."""
        cell_km = self.mesh.axes.cell_km
        return cell_km, 3 * cell_km * max(math.hypot(*np.ptp(self.mesh.corners, axis=0)), 2)

    @property
    def pattern(self) -> Pattern:
        return self._squared[0]

    def precision(self, range_km: float, stretch: float = 1.0) -> Precision:
        """Of a field of variance 1. `stretch` is its range along the first axis over the other."""
        raw = self._raw(range_km, stretch)
        log_sd, pattern = self._log_sd(math.log(range_km)), self.pattern
        sd = np.exp(log_sd)
        values = raw.values * sd[pattern.rows] * sd[pattern.columns]
        return Precision(values, raw.log_determinant + 2 * float(log_sd.sum()))

    def _raw(self, range_km: float, stretch: float) -> Precision:
        kappa2 = 8 * (self.mesh.axes.cell_km / range_km) ** 2
        weights, (pattern, terms) = np.array([kappa2, stretch, 1 / stretch]), self._operator
        log_k = pattern.factor(weights @ terms).log_determinant
        values = np.outer(weights, weights).ravel() @ self._squared[1]
        return Precision(values, 2 * log_k - float(np.log(self._areas).sum()))

    @cached_property
    def _log_sd(self) -> CubicSpline:
        """Each node's ln SD against ln range, before it is scaled to 1.

        Unscaled, the variance doubles at a shore and grows without limit in a fjord. The mean
        density rises with the variance, so unsampled bays would fill with eggs.
        """
        knots, pattern = np.log(np.geomspace(*self.ranges_km, _KNOTS)), self.pattern
        factors = (pattern.factor(self._raw(math.exp(x), 1.0).values) for x in knots)
        variances = [x.selected_inverse()[pattern.rows == pattern.columns] for x in factors]
        return CubicSpline(knots, np.log(variances) / 2)

    @cached_property
    def _areas(self) -> Floats:
        return np.maximum(self.mesh.areas, _LEAST_AREA)

    @cached_property
    def _terms(self) -> list[Any]:
        """C, and G along each axis."""
        links = (x + x.T for x in self.mesh.faces)
        laplacians = (sparse.diags(x @ np.ones(len(self.mesh))) - x for x in links)
        return [sparse.diags(self._areas), *laplacians]

    @cached_property
    def _operator(self) -> tuple[Pattern, Floats]:
        return _on_one_pattern(self._terms)

    @cached_property
    def _squared(self) -> tuple[Pattern, Floats]:
        inverse = sparse.diags(1 / self._areas)
        return _on_one_pattern([a @ inverse @ b for a in self._terms for b in self._terms])


def _on_one_pattern(matrices: list[Any]) -> tuple[Pattern, Floats]:
    """A row of values for each matrix, so that their weighted sums are cheap."""
    anywhere = sparse.tril(sum(abs(x) for x in matrices)).tocsc().tocoo()
    rows, columns = anywhere.row.astype(int), anywhere.col.astype(int)
    values = np.array([np.ravel(x.tocsr()[rows, columns]) for x in matrices])
    return Pattern(anywhere.shape[0], rows, columns), values
