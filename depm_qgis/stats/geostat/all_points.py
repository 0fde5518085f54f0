"""Kriging from every point: one factorisation, and targets in blocks."""

from __future__ import annotations

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from ...base.arrays import Floats
from ...base.limits import check_limit
from ...base.progress import Progress
from ...base.text import tr
from .model import Variogram
from .patches import Patch, correlation_sums, patches
from .sample import Sample

MAX_POINTS = 8000


class AllPoints:
    """Universal kriging, whitened by the Cholesky factor C = L Lᵀ (Rasmussen and Williams 2006).

    With the drift's basis F, L⁻¹F = Q R and, at a target with covariances c and basis f,
    u = L⁻¹c and v = R⁻ᵀf − Qᵀu. The weights are L⁻ᵀ(u + Q v), and the variance is
    1 − uᵀu + vᵀv, for a `shape` with a sill of 1.
    """

    def __init__(self, sample: Sample, shape: Variogram) -> None:
        advice = tr("Krige from the nearest ones (MAX_POINTS), with the built-in engine.")
        check_limit(len(sample), MAX_POINTS, tr("stations in one kriging system"), advice)
        self._shape, self._xy, self._values = shape, sample.xy, sample.values
        points = shape.in_ranges(sample.xy)
        covariance = shape.correlation(cdist(points, points)).T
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
        summed, sill = np.zeros(len(self._xy)), self._shape.partial_sill
        probes = self._whiten.T @ np.column_stack([self._white_values, self._q]) * sill
        for patch in patches(self._shape, self._xy, targets, progress):
            probed = patch.columns.T @ patch.reduced(probes)
            summed += patch.weighted_sum(np.ones(len(probed)))
            v = basis[patch.rows] @ self._r_inverse - probed[:, 1:]
            estimate[patch.rows] = probed[:, 0] + v @ (self._white_values @ self._q)
            variance[patch.rows] = 1 - sill**2 * self._white_squares(patch) + np.sum(v * v, axis=1)
        return estimate, variance, self._weights(summed, basis)

    def summed_weights(self, targets: Floats, basis: Floats, progress: Progress) -> Floats:
        """The last result of `sweep` alone, which needs only the summed correlations."""
        summed = correlation_sums(self._shape, self._xy, targets, np.ones(len(targets)), progress)
        return self._weights(summed, basis)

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

    def _white_squares(self, patch: Patch) -> Floats:
        """|L⁻¹ρ|² for each target of the patch, whose columns it may overwrite."""
        columns = patch.columns.T
        if not len(patch.series):
            u = blas.dtrmm(1, self._whiten, columns, side=1, lower=1, trans_a=1, overwrite_b=1)
            return np.einsum("ij,ij->i", u, u)
        far = blas.dtrmm(1, self._whiten, patch.series.T, lower=1)
        white = np.concatenate([self._whiten.T[patch.near], far.T])
        # xᵀGx needs only a triangle of the symmetric G, with its diagonal halved.
        gram = white @ white.T
        gram[np.diag_indices_from(gram)] /= 2
        return 2 * np.einsum("ij,ij->i", blas.dtrmm(1, gram.T, columns, side=1), columns)

    def _weights(self, summed: Floats, basis: Floats) -> Floats:
        u = self._shape.partial_sill * (self._whiten @ summed)
        return (u + self._q @ (basis.sum(axis=0) @ self._r_inverse - u @ self._q)) @ self._whiten
