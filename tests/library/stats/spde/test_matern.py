"""The mesh, the field on it, and the banded algebra, against dense and closed forms."""

import numpy as np
import pytest
import shapely
from scipy import special

from depm_qgis.stats.spde.band import Pattern
from depm_qgis.stats.spde.matern import Matern
from depm_qgis.stats.spde.mesh import Axes, Mesh

NO_LAND = shapely.Polygon()
SEA = shapely.box(0, 0, 60, 60)


def dense(pattern, values):
    matrix = np.zeros((pattern.size, pattern.size))
    matrix[pattern.rows, pattern.columns] = matrix[pattern.columns, pattern.rows] = values
    return matrix


def covariance(land, range_km, xy, stretch=1.0, bearing=0):
    field = Matern(Mesh.over(SEA, land, Axes((30, 30), bearing, 2)))
    nodes = field.mesh.locate(np.array(xy, dtype=float))
    precision = dense(field.pattern, field.precision(range_km, stretch).values)
    return np.linalg.solve(precision, np.eye(len(precision))[:, nodes])[nodes]


@pytest.mark.parametrize(("size", "width"), [(1, 0), (7, 6), (40, 5), (41, 5), (30, 1)])
def test_the_band_agrees_with_dense_algebra(size, width):
    rng = np.random.default_rng(size)
    columns, rows = np.nonzero(np.triu(np.tri(size, k=width)))
    pattern = Pattern(size, rows, columns)
    values = rng.normal(size=len(rows)) + (2 * width + 4) * (rows == columns)
    matrix, vector, factor = dense(pattern, values), rng.normal(size=size), pattern.factor(values)
    inverse = np.linalg.inv(matrix)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert pattern.times(values, vector) == pytest.approx(matrix @ vector)
    assert factor.backward(factor.forward(vector)) == pytest.approx(inverse @ vector)
    assert factor.selected_inverse() == pytest.approx(inverse[rows, columns])
    draws = factor.draw(rng, 20_000)
    assert draws @ draws.T / 20_000 == pytest.approx(inverse, abs=0.05 * inverse.max())


def test_in_open_sea_the_correlation_is_materns():
    lags = np.array([4, 8, 12, 16])
    found = covariance(NO_LAND, 16, [(30, 22), *((30, 22 + h) for h in lags)])
    scaled = np.sqrt(8) * lags / 16
    assert found[0] == pytest.approx([1, *(scaled * special.k1(scaled))], abs=0.04)


def test_a_stretched_field_reaches_further_along_its_bearing():
    found = covariance(NO_LAND, 12, [(30, 30), (46, 30), (30, 34)], stretch=4, bearing=90)
    assert found[0, 1] == pytest.approx(found[0, 2], abs=0.05)


def test_a_spit_far_narrower_than_a_cell_is_a_barrier():
    spit, either_side = shapely.box(30.3, -19, 30.5, 55), [(30.2, 10), (30.6, 10)]
    assert covariance(NO_LAND, 20, either_side)[0, 1] > 0.9
    assert abs(covariance(spit, 20, either_side)[0, 1]) < 1e-3


def test_a_strait_far_narrower_than_a_cell_stays_open():
    wall, ends = shapely.box(25, -9, 35, 70), [(23, 30), (37, 30)]
    assert covariance(wall, 40, ends)[0, 1] == 0
    assert covariance(wall - shapely.box(0, 30.2, 60, 30.5), 40, ends)[0, 1] > 0.01


def test_the_variance_is_the_same_at_a_shore_in_a_fjord_and_in_a_pool():
    land = shapely.box(30, -9, 70, 70) - shapely.box(0, 29, 55, 31) - shapely.box(40, 9, 43, 12)
    found = covariance(land, 25, [(10, 30), (29.5, 10), (54, 30), (41, 10)])
    assert found.diagonal() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_pieces_hold_all_the_water_and_every_point_has_its_own(seed):
    rng = np.random.default_rng(seed)
    land = shapely.union_all(
        shapely.buffer(shapely.points(rng.uniform(15, 45, (9, 2))), 4, quad_segs=2)
    )
    axes = Axes((31, 29), rng.uniform(0, 180), 3)
    mesh, whole = Mesh.over(SEA, land, axes), Mesh.over(SEA, NO_LAND, axes)
    assert mesh.areas.sum() == pytest.approx(len(whole) - land.area / 9, rel=1e-3)
    xy = rng.uniform(5, 55, (500, 2))
    wet = shapely.distance(land, shapely.points(xy)) > 0.1
    assert (mesh.corners[mesh.locate(xy)] == np.floor(axes(xy)))[wet].all()
    nodes, weights = mesh.blend(np.vstack([xy, [(900, -900)]]))
    assert nodes.min() >= 0
    assert weights.sum(axis=1) == pytest.approx(1)
