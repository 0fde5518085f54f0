"""Cholesky factors of a sparse matrix whose entries lie near its diagonal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import linalg
from scipy.linalg import lapack

from ...base.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a symmetric matrix has entries on and below its diagonal."""

    size: int
    rows: Integers
    columns: Integers

    @cached_property
    def width(self) -> int:
        return max(int((self.rows - self.columns).max()), 1)

    @cached_property
    def multiplicity(self) -> Floats:
        """How often each entry stands in the whole matrix."""
        return np.where(self.rows == self.columns, 1.0, 2.0)

    @cached_property
    def _places(self) -> Integers:
        return self.rows + self.columns * self.width

    def repeated(self, copies: int) -> Pattern:
        """Of the block-diagonal matrix with so many copies of this one."""
        starts = self.size * np.arange(copies)[:, None]
        return Pattern(
            self.size * copies, (starts + self.rows).ravel(), (starts + self.columns).ravel()
        )

    def times(self, values: Floats, vector: Floats) -> Floats:
        """The product of the matrix that has these `values` and a vector."""
        halved = values * self.multiplicity / 2
        below = np.bincount(self.rows, halved * vector[self.columns], self.size)
        return below + np.bincount(self.columns, halved * vector[self.rows], self.size)

    def factor(self, values: Floats, added: Floats | float = 0.0) -> Cholesky:
        """With `added` on the diagonal. Raises `LinAlgError` unless that is positive definite."""
        whole_blocks = -(-self.size // self.width) * self.width
        band = np.zeros((whole_blocks, self.width + 1))
        band.ravel()[self._places] = values
        band[: self.size, 0] += added
        band[self.size :, 0] = 1
        lower = linalg.cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False)
        return Cholesky(self, lower)


@dataclass(frozen=True, eq=False)
class Cholesky:
    """L, where the matrix is LLᵀ, in LAPACK's band storage and padded to whole blocks."""

    pattern: Pattern
    band: Floats

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.band[0]).sum())

    def forward(self, right: Floats) -> Floats:
        """L⁻¹ times a vector, or a few columns."""
        return lapack.dtbtrs(self.band[:, : len(right)], right, uplo="L")[0]

    def backward(self, right: Floats) -> Floats:
        """L⁻ᵀ times a vector, or a few columns."""
        return lapack.dtbtrs(self.band[:, : len(right)], right, uplo="L", trans="T")[0]

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Columns of normal numbers whose precision is the matrix."""
        draws = rng.standard_normal((self.band.shape[1], count))
        later = np.zeros((self.pattern.width, count))
        for rows, inverse, below in self._blocks_backwards():
            draws[rows] = later = inverse.T @ (draws[rows] - below.T @ later)
        return draws[: self.pattern.size]

    def selected_inverse(self) -> Floats:
        """The inverse's entries in the pattern, by the recursion of Takahashi et al. (1973)."""
        width, size = self.pattern.width, self.band.shape[1]
        found, later = np.empty((size, 2 * width)), np.zeros((width, width))
        for rows, inverse, below in self._blocks_backwards():
            gain = below @ inverse
            found[rows, width:] = beside = -gain.T @ later
            found[rows, :width] = later = inverse.T @ inverse - beside @ gain
        columns = self.pattern.columns
        return found[columns, self.pattern.rows - columns // width * width]

    def _blocks_backwards(self) -> Iterator[tuple[slice, Floats, Floats]]:
        """Each block's rows, the inverse of its triangle, and the block below that."""
        width, size = self.pattern.width, self.band.shape[1]
        flat, lower = self.band.T.ravel(), np.tri(width)
        steps = (flat.itemsize, flat.itemsize * width)
        for start in range(size - width, -1, -width):
            both = as_strided(flat[start * (width + 1) :], (2 * width, width), steps)
            inverse = lapack.dtrtri(both[:width] * lower, lower=True, overwrite_c=True)[0]
            yield slice(start, start + width), inverse, both[width:] * lower.T
