import numpy as np
import pytest
import shapely

from depm_qgis.survey.shore import Shore, coastlines, stretch_beside


def test_straight_shore_runs_on_past_its_ends():
    xy = np.array([(-10.0, 30), (-25, 130), (-5, -20), (4, 50)])
    shore = Shore.along(shapely.LineString([(0, 100), (0, 0)])).facing(xy)
    assert shore.coordinates(xy) == pytest.approx(
        np.array([(30, 10), (130, 25), (-20, 5), (50, -4)])
    )


def test_round_a_cape_the_coordinates_are_polar():
    turns = np.linspace(0.4, 2.4, 9)
    xy = 130 * np.column_stack([np.cos(turns), np.sin(turns)])
    land = shapely.Point(0, 0).buffer(100, 200) | shapely.Point(xy[3] + 3).buffer(1)
    shore = Shore.along(stretch_beside(coastlines(land), xy), 0).facing(xy)
    along, offshore = shore.coordinates(xy).T
    assert offshore == pytest.approx(30, abs=0.05)
    assert np.diff(along) == pytest.approx(-25, abs=0.3)
    assert not shore.is_folded(xy).any()


def test_the_middle_of_a_bay_is_folded():
    bay = Shore.along(shapely.LineString([(0, 200), (0, 0), (60, 0), (60, 200)]), 5)
    assert list(bay.is_folded(np.array([(30.2, 150), (5, 150)]))) == [True, False]
