"""Thin-plate regression splines of one or two variables (Wood 2003).

The full spline is f(x) = Σ δ_i η(|x − x_i|) + a plane, with Tᵀδ = 0 and wiggliness δᵀEδ, where
E_ij = η(|x_i − x_j|), and η(r) is r³ on a line and r² ln r on a plane. The regression spline
keeps δ within the k leading eigenvectors of E, which disturbs fit and penalty least.

Duchon's (1977) spline of first order has η(r) = −r, and only a constant in place of the plane. It
levels off beyond its data, where the thin plate keeps its slope.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import eigsh
from scipy.spatial import Delaunay, QhullError
from scipy.spatial.distance import cdist

from ...base.arrays import Floats
from ...base.progress import blocks

MOST_KNOTS = 2000
"""As in mgcv. More distinct points are thinned evenly, which bounds the time of each prediction."""

_KNOTS_PER_FUNCTION = 4
_FEWEST_AFTER_THINNING = 1000
_DUCHON_KNOTS = 500
_BAY_SIDES = 3
_SPARSEST_LATTICE = 200
_KERNEL_BLOCK = 2**18
"""Kernel values worked on at once."""


@dataclass(frozen=True, eq=False)
class ThinPlate:
    """The basis functions: first `penalised` ones of unit wiggliness, then the plane's slopes."""

    origin: Floats
    axes: Floats
    wiggles: Callable[[Floats], Floats]
    penalised: int

    @classmethod
    def through(cls, points: Floats, k: int) -> ThinPlate:
        """With k functions, counting the constant that is left out; fewer if points are few."""
        distinct = np.unique(points, axis=0)
        origin = distinct.mean(axis=0)
        axes = _principal_axes(distinct - origin, np.abs(distinct).max())
        knots = _merged((distinct - origin) @ axes)
        if len(knots) > MOST_KNOTS or knots.shape[1] == 1:
            knots = _thinned(knots, max(_FEWEST_AFTER_THINNING, _KNOTS_PER_FUNCTION * k))
        k, flat = min(k, len(knots)), axes.shape[1] + 1
        if k <= flat:
            return cls(origin, axes, lambda x: np.empty((len(x), 0)), 0)
        values, vectors = _leading_eigenpairs(_kernel(knots, knots), k)
        mixing = _mixing(values, vectors, np.column_stack([np.ones(len(knots)), knots]))
        if flat == 2:
            wiggles = _on_line(knots[:, 0], (vectors * values) @ mixing)
        else:
            wiggles = _on_plane(knots, vectors @ mixing, _kernel)
        return cls(origin, axes, wiggles, mixing.shape[1])

    def __call__(self, points: Floats) -> Floats:
        x = (points - self.origin) @ self.axes
        return np.hstack([self.wiggles(x), x])


@dataclass(frozen=True, eq=False)
class Duchon:
    """The basis functions of a first-order spline on a plane, all of unit wiggliness."""

    wiggles: Callable[[Floats], Floats]
    penalised: int

    @classmethod
    def through(cls, points: Floats, k: int) -> Duchon:
        """With k functions, counting the constant that is left out; fewer if points are few."""
        distinct = np.unique(points, axis=0)
        k = min(k, len(distinct))
        knots = even_knots(distinct, max(_DUCHON_KNOTS, _KNOTS_PER_FUNCTION * k))
        if k < 2:
            return cls(lambda x: np.empty((len(x), 0)), 0)
        values, vectors = _leading_eigenpairs(_cone(knots, knots), min(k, len(knots)))
        mixing = _mixing(values, vectors, np.ones((len(knots), 1)))
        return cls(_on_plane(knots, vectors @ mixing, _cone), mixing.shape[1])

    def __call__(self, points: Floats) -> Floats:
        return self.wiggles(points)


def even_knots(points: Floats, count: int) -> Floats:
    """About so many knots, in a lattice over the points' triangles but not across wide bays.

    The spline has a cusp at each knot. At stations that are sampled every year, those would make
    peaks, and the surface would sag between them.
    """
    try:
        mesh = Delaunay(points)
    except QhullError:  # Too few, or on one line.
        return _thinned(points, count)
    corners = points[mesh.simplices]
    sides = corners - np.roll(corners, 1, axis=1)
    areas, longest = np.abs(np.linalg.det(sides[:, :2])) / 2, np.linalg.norm(sides, axis=2).max(1)
    order = np.argsort(longest)
    usual = longest[order][np.searchsorted(np.cumsum(areas[order]), areas.sum() / 2)]
    kept = longest < _BAY_SIDES * usual
    step, low, size = np.sqrt(areas[kept].sum() / count), points.min(axis=0), np.ptp(points, axis=0)
    if np.prod(size / step) > _SPARSEST_LATTICE * count:
        return _thinned(points, count)
    lattice = low + step * (0.5 + np.argwhere(np.ones(np.ceil(size / step).astype(int))))
    knots = lattice[np.append(kept, False)[mesh.find_simplex(lattice)]]
    return knots if len(knots) > count / 2 else _thinned(points, count)


def _mixing(values: Floats, vectors: Floats, unpenalised: Floats) -> Floats:
    """The blends of eigenvectors that are orthogonal to the unpenalised part, of wiggliness 1."""
    allowed = linalg.null_space(unpenalised.T @ vectors)
    wiggliness, rotation = linalg.eigh(allowed.T @ (values[:, None] * allowed))
    kept = wiggliness > 1e-13 * np.abs(values).max()
    return allowed @ rotation[:, kept] / np.sqrt(wiggliness[kept])


def _principal_axes(centred: Floats, magnitude: float) -> Floats:
    """A rotation and one common scale, without the directions in which points do not vary."""
    variances, directions = linalg.eigh(centred.T @ centred / len(centred))
    varies = variances > max(1e-8 * variances[-1], (1e-10 * magnitude) ** 2)
    return directions[:, varies] / np.sqrt(variances[-1]) if varies.any() else directions[:, :0]


def _merged(points: Floats) -> Floats:
    """One of each set of points that differ only by rounding, in order."""
    if points.shape[1] == 0:
        return points[:1]
    if points.shape[1] == 2:
        return points
    ordered = np.sort(points, axis=0)
    return ordered[np.diff(ordered[:, 0], prepend=-np.inf) > 1e-7]


def _thinned(points: Floats, most: int) -> Floats:
    """At most so many points: evenly by rank on a line, each farthest from the rest on a plane."""
    if len(points) <= most:
        return points
    if points.shape[1] == 1:
        return points[np.linspace(0, len(points) - 1, most).round().astype(int)]
    chosen, gap = [], np.sum(points**2, axis=1)
    for _ in range(most):
        chosen.append(np.argmax(gap))
        to_newest = np.sum((points - points[chosen[-1]]) ** 2, axis=1)
        gap = np.minimum(gap, to_newest) if len(chosen) > 1 else to_newest
    return points[chosen]


def _kernel(points: Floats, knots: Floats) -> Floats:
    if knots.shape[1] == 1:
        distance = np.abs(points - knots.T)
        return distance * distance * distance
    squared = cdist(points, knots, "sqeuclidean")
    squared += 1e-300
    squared *= np.log(squared)
    return squared


def _cone(points: Floats, knots: Floats) -> Floats:
    return -cdist(points, knots)


def _leading_eigenpairs(matrix: Floats, k: int) -> tuple[Floats, Floats]:
    """The k largest in size, and the next if a symmetric layout ties it with the last."""
    if len(matrix) > 12 * (k + 1):
        start = np.random.default_rng(0).normal(size=len(matrix))
        values, vectors = eigsh(matrix, k + 1, v0=start)
    else:
        values, vectors = linalg.eigh(matrix, driver="evd", check_finite=False)
    kept = np.abs(values) >= np.sort(np.abs(values))[-k] * (1 - 1e-6)
    return values[kept], vectors[:, kept]


def _on_line(knots: Floats, values: Floats) -> Callable[[Floats], Floats]:
    """On a line the functions are natural cubic splines, which need no sum over the knots."""
    spline = CubicSpline(knots, values, bc_type="natural")

    def evaluate(x: Floats) -> Floats:
        within = np.clip(x[:, 0], knots[0], knots[-1])
        result, beyond = spline(within), within != x[:, 0]
        result[beyond] += spline(within[beyond], 1) * (x[beyond] - within[beyond, None])
        return result

    return evaluate


def _on_plane(
    knots: Floats, deltas: Floats, kernel: Callable[[Floats, Floats], Floats]
) -> Callable[[Floats], Floats]:
    def evaluate(x: Floats) -> Floats:
        result = np.empty((len(x), deltas.shape[1]))
        for rows in blocks(len(x), _KERNEL_BLOCK // len(knots)):
            result[rows] = kernel(x[rows], knots) @ deltas
        return result

    return evaluate
