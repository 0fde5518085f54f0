"""Kriging from every point: one factorisation, and targets in blocks."""

from __future__ import annotations

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from ..base.arrays import Floats
from ..base.limits import check_limit
from ..base.progress import Progress, blocks
from ..base.text import tr
from .model import Variogram
from .sample import Sample

MAX_POINTS = 8000
BLOCK_ELEMENTS = 400_000
"""Covariances held at once: few enough for the processor's cache, and enough for BLAS."""


class AllPoints:
    """Universal kriging, whitened by the Cholesky factor C = L Lᵀ (Rasmussen and Williams 2006).

    With the drift's basis F, L⁻¹F = Q R and, at a target with covariances c and basis f,
    u = L⁻¹c and v = R⁻ᵀf − Qᵀu. The weights are L⁻ᵀ(u + Q v), and the variance is
    1 − uᵀu + vᵀv, for a `shape` with a sill of 1.
    """

    def __init__(self, sample: Sample, shape: Variogram) -> None:
        advice = tr("Krige from the nearest ones (MAX_POINTS), with the built-in engine.")
        check_limit(len(sample), MAX_POINTS, tr("stations in one kriging system"), advice)
        self._shape, self._values = shape, sample.values
        self._points = shape.in_ranges(sample.xy)
        covariance = shape.correlation(cdist(self._points, self._points)).T
        covariance *= shape.partial_sill
        np.fill_diagonal(covariance, 1)
        factor = linalg.cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
        self._whiten = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        self._q, r = np.linalg.qr(self._whiten @ sample.basis(sample.drift))
        self._r_inverse = np.linalg.inv(r)
        self._white_values = self._whiten @ sample.values

    def sweep(
        self, targets: Floats, basis: Floats, progress: Progress
    ) -> tuple[Floats, Floats, Floats]:
        """Each target's estimate and variance, and each point's weight summed over the targets."""
        estimate, variance = np.empty((2, len(targets)))
        summed = np.zeros(len(self._points))
        probes = np.column_stack([self._white_values, self._q])
        for rows in blocks(len(targets), max(BLOCK_ELEMENTS // len(summed), 256), progress):
            rho = self._correlations(targets[rows])
            u = blas.dtrmm(self._shape.partial_sill, self._whiten, rho.T, lower=1, overwrite_b=1).T
            probed = u @ probes
            v = basis[rows] @ self._r_inverse - probed[:, 1:]
            estimate[rows] = probed[:, 0] + v @ (self._white_values @ self._q)
            variance[rows] = 1 - np.einsum("ij,ij->i", u, u) + np.einsum("ij,ij->i", v, v)
            summed += np.ones(len(u)) @ u
        return estimate, variance, self._weights(summed, basis.sum(axis=0))

    def summed_weights(self, targets: Floats, basis: Floats, progress: Progress) -> Floats:
        """The last result of `sweep` alone, which needs only the summed covariances."""
        summed = np.zeros(len(self._points))
        for rows in blocks(len(targets), BLOCK_ELEMENTS // len(summed), progress):
            summed += self._correlations(targets[rows]).sum(axis=0)
        return self._weights(self._shape.partial_sill * self._whiten @ summed, basis.sum(axis=0))

    def leave_one_out(self, progress: Progress) -> tuple[Floats, Floats]:
        """Residual (K⁻¹z)ᵢ / (K⁻¹)ᵢᵢ and variance 1 / (K⁻¹)ᵢᵢ, K bordered (Dubrule 1983)."""
        progress(0.0)
        along_drift = self._q.T @ self._whiten
        precision = np.einsum("ij,ij->j", self._whiten, self._whiten)
        precision -= np.sum(along_drift**2, axis=0)
        # A point that alone determines a drift term cannot be predicted from the others.
        precision = np.maximum(precision, 1e-9)
        scores = self._white_values @ self._whiten - self._white_values @ self._q @ along_drift
        return self._values - scores / precision, 1 / precision

    def _correlations(self, targets: Floats) -> Floats:
        return self._shape.correlation(cdist(self._shape.in_ranges(targets), self._points))

    def _weights(self, u: Floats, basis: Floats) -> Floats:
        return (u + self._q @ (basis @ self._r_inverse - u @ self._q)) @ self._whiten
