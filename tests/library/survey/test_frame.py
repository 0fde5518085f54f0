import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from depm_qgis.survey.frame import Frame
from tests.support.data import read_csv, shared_file


def test_frame_matches_the_reference_coordinates():
    table = read_csv(shared_file("mackerel1992/stations.csv"))
    lon, lat, x, y = map(table.numbers, ("lon", "lat", "x_km", "y_km"))
    assert Frame(-8, 50).to_km(np.c_[lon, lat]) == pytest.approx(np.c_[x, y], abs=1e-3)


def test_a_degree_at_60_north():
    xy = Frame(0.3, 60.3).to_km([(0, 60), (1, 60), (0, 61)])
    assert np.linalg.norm(xy[1:] - xy[0], axis=1) == pytest.approx([55.80, 111.42], abs=0.02)


@given(st.floats(-180, 180), st.floats(-85, 85), st.floats(-2000, 2000), st.floats(-2000, 2000))
def test_inverse_returns_every_point(lon, lat, x, y):
    frame = Frame(lon, lat)
    assert frame.to_km(frame.to_lonlat([(x, y)]))[0] == pytest.approx([x, y], abs=1e-4)


def test_centre_across_180_and_in_0_to_360():
    assert abs(Frame.around(np.array([179.0, -179.0]), np.zeros(2)).lon) == pytest.approx(180)
    frame = Frame.around(np.array([284.0, 286.0]), np.array([-10.0, -10.0]))
    assert frame.to_lonlat(frame.to_km([(284, -10)]))[0] == pytest.approx([284, -10])
