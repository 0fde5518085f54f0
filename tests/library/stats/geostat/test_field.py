from itertools import islice

import numpy as np
import pytest
from scipy import fft

from depm_qgis.stats.geostat.field import CirculantFields, gaussian_fields
from depm_qgis.stats.geostat.model import Variogram


def covariance_with_corner(fields, shape, column):
    """What the generator's own numbers imply, without Monte Carlo error."""
    if not isinstance(fields, CirculantFields):
        implied = np.einsum("k,kij->ij", fields.patterns[:, 0, column], fields.patterns)
        implied[0, column] += fields.nugget
        return implied
    torus = fft.fft2(fields.amplitude.astype(float) ** 2).real
    return np.roll(torus, column, axis=1)[: shape[0], : shape[1]]


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian", "matern"])
@pytest.mark.parametrize("range_km", [6, 80, 2000])
@pytest.mark.parametrize(("anisotropy", "nugget"), [(1, 0), (0.3, 0), (0.5, 1)])
def test_every_lag_has_the_covariance_asked_for(model, range_km, anisotropy, nugget):
    variogram, shape = Variogram(model, nugget, 4, range_km, 30, anisotropy), (14, 36)
    fields = gaussian_fields(variogram, shape, 2.0)
    row, column = np.indices(shape)
    corners = {c: variogram.covariance(2.0 * (column - c), -2.0 * row) for c in (0, shape[1] - 1)}
    allowed = 1.01e-3 * np.ptp(list(corners.values())) + 1e-6
    for corner, wanted in corners.items():
        assert covariance_with_corner(fields, shape, corner) == pytest.approx(wanted, abs=allowed)


@pytest.mark.parametrize(
    ("model", "range_km"), [("exponential", 10), ("exponential", 300), ("gaussian", 300)]
)
def test_drawn_fields_have_the_covariance_and_are_independent(model, range_km):
    variogram = Variogram(model, 1, 9, range_km)
    stream = gaussian_fields(variogram, (12, 20), 1.0).stream(np.random.default_rng(1))
    fields = np.array(list(islice(stream, 3000)))
    first = fields[:, 0, 0]
    assert first.var() == pytest.approx(10, rel=0.08)
    for row, column in [(0, 1), (3, 0), (11, 19)]:
        h = np.hypot(row, column) / range_km
        wanted = 10 - 9 * np.exp(-3 * (h if model == "exponential" else h**2))
        assert np.mean((fields[:, row, column] - first) ** 2) / 2 == pytest.approx(wanted, rel=0.08)
    assert abs(np.corrcoef(first[::2], first[1::2])[0, 1]) < 0.08


def test_thrifty_fields_have_the_covariance_and_share_no_detail():
    source = gaussian_fields(Variogram("exponential", 1, 9, 10), (12, 20), 1.0)
    fields = np.array(list(islice(source.thrifty_stream(np.random.default_rng(1)), 8000)))
    steps = np.diff(fields, axis=2).reshape(500, 16, -1)  # A torus gives 16 fields.
    assert fields.var() == pytest.approx(10, rel=0.03)
    assert steps.var(axis=(0, 2)) / 2 == pytest.approx([10 - 9 * np.exp(-0.3)] * 16, rel=0.02)
    assert np.corrcoef(np.hstack(steps)) == pytest.approx(np.eye(16), abs=0.02)


def test_stripes_run_along_the_bearing():
    fields = gaussian_fields(Variogram("exponential", 0, 1, 60, 30, 0.15), (200, 200), 1.0)
    field = fields.draw(np.random.default_rng(2))

    def roughness(bearing):
        north, east = (round(8 * f(np.radians(bearing))) for f in (np.cos, np.sin))
        return np.var((field - np.roll(field, (-north, east), (0, 1)))[10:-10, 10:-10])

    assert min(range(0, 180, 15), key=roughness) == 30


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (5, 1)])
def test_thin_grids_and_pure_nugget(shape):
    stream = gaussian_fields(Variogram("exponential", 4, 0, 10), shape, 1.0).stream(
        np.random.default_rng(3)
    )
    fields = np.array(list(islice(stream, 2000)))
    assert fields.shape[1:] == shape
    assert fields.var() == pytest.approx(4, rel=0.1)
