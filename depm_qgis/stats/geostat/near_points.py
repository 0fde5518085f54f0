"""Kriging from a neighbourhood: targets that share their points share one system."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, blocks
from .model import Variogram
from .neighbourhood import Neighbourhood
from .sample import Sample

BLOCK_ELEMENTS = 2_000_000


class NearPoints:
    """Solves [C F; Fᵀ 0] [w; μ] = [c; f] for each target. The `shape` has a sill of 1."""

    def __init__(self, sample: Sample, shape: Variogram, neighbourhood: Neighbourhood) -> None:
        self._shape, self._neighbourhood = shape, neighbourhood
        self._tree = cKDTree(sample.xy)
        self._own_basis = sample.basis(sample.drift)
        # One more row stands for the absent point that pads a short neighbourhood.
        self._x, self._y = np.pad(shape.in_ranges(sample.xy).T, ((0, 0), (0, 1)))
        self._values = np.append(sample.values, 0)
        self._basis = np.pad(self._own_basis, ((0, 1), (0, 0)))
        # The sum of its points' random tokens names a set, whatever their order (Zobrist 1970).
        self._tokens = np.random.default_rng(0).integers(2**64, size=len(self._x), dtype=np.uint64)

    def sweep(
        self, targets: Floats, basis: Floats, progress: Progress, skip: int = 0
    ) -> tuple[Floats, Floats, Floats]:
        """Each target's estimate and variance, and each point's weight summed over the targets."""
        estimate, variance = np.empty((2, len(targets)))
        summed = np.zeros(len(self._values))
        width = self._neighbourhood.width(self._tree, targets)
        compact = cKDTree(targets, leafsize=64, balanced_tree=False).indices
        for block in blocks(len(targets), BLOCK_ELEMENTS // (width + 4) ** 2, progress):
            rows = compact[block]
            near = self._neighbourhood.search(self._tree, targets[rows], width, skip)
            near, weights, variance[rows] = self._solve(near, targets[rows], basis[rows])
            estimate[rows] = np.einsum("ij,ij->i", weights, self._values[near])
            summed += np.bincount(near.ravel(), weights.ravel(), len(summed))
        return estimate, variance, summed[:-1]

    def summed_weights(self, targets: Floats, basis: Floats, progress: Progress) -> Floats:
        return self.sweep(targets, basis, progress)[2]

    def leave_one_out(self, progress: Progress) -> tuple[Floats, Floats]:
        return self.sweep(self._tree.data, self._own_basis, progress, skip=1)[:2]

    def _solve(
        self, near: Integers, targets: Floats, basis: Floats
    ) -> tuple[Integers, Floats, Floats]:
        """The points in the order of their system, their weights, and the variance."""
        names = self._tokens[near].sum(axis=1)
        _, first, system = np.unique(names, return_index=True, return_inverse=True)
        inverse = np.linalg.inv(self._matrices(near[first]))
        near = near[first][system]
        x, y = self._shape.in_ranges(targets).T[:, :, None]
        covariance = self._covariance(self._x[near] - x, self._y[near] - y)
        right = np.hstack([covariance * (near < self._tree.n), basis])
        solution = np.matmul(inverse[system], right[:, :, None])[:, :, 0]
        return near, solution[:, : near.shape[1]], 1 - np.einsum("ij,ij->i", solution, right)

    def _matrices(self, near: Integers) -> Floats:
        width, terms = near.shape[1], self._basis.shape[1]
        x, y, basis, present = self._x[near], self._y[near], self._basis[near], near < self._tree.n
        covariance = self._covariance(x[:, :, None] - x[:, None], y[:, :, None] - y[:, None])
        if not present.all():
            covariance *= present[:, :, None] & present[:, None]
        matrices = np.zeros((len(near), width + terms, width + terms))
        matrices[:, :width, :width] = covariance
        matrices[:, :width, width:] = basis
        matrices[:, width:, :width] = basis.transpose(0, 2, 1)
        diagonal = np.einsum("ijj->ij", matrices)
        diagonal[:, :width] = 1
        # −1/d there is a prior variance d on a covariate's slope: none where these points cannot
        # tell the slope, and otherwise so wide that it only keeps the matrix regular.
        varies = (present[:, :, None] & (basis[:, :, 1:] != basis[:, :1, 1:])).any(axis=1)
        varies &= present.sum(axis=1, keepdims=True) > terms
        diagonal[:, width + 1 :] = np.where(varies, -1e-12, -1e12)
        return matrices

    def _covariance(self, dx: Floats, dy: Floats) -> Floats:
        """From gaps in ranges, which it overwrites."""
        dx *= dx
        dx += np.square(dy, out=dy)
        covariance = self._shape.correlation(np.sqrt(dx, out=dx))
        covariance *= self._shape.partial_sill
        return covariance
