import numpy as np
import pytest

from depm_qgis.stats.geostat.indices import Distribution


def test_gaussian_patch_has_its_closed_form_indices():
    xy = np.indices((201, 201)).reshape(2, -1).T - 100.0
    sin, cos = np.sin(np.radians(30)), np.cos(np.radians(30))
    along, across = (xy - (5, -8)) @ (sin, cos), (xy - (5, -8)) @ (cos, -sin)
    found = Distribution.of(
        xy, np.exp(-((along / 15) ** 2 + (across / 6) ** 2) / 2), np.ones(len(xy))
    )
    assert found.centre == pytest.approx([5, -8])
    assert (found.inertia_km2, found.isotropy, found.bearing) == pytest.approx((261, 0.4, 30))
    assert found.equivalent_area_km2 == pytest.approx(4 * np.pi * 90)
    assert found.spreading_area_km2 == pytest.approx(4 * np.pi * 90, rel=1e-3)
    assert found.ellipse().area == pytest.approx(np.pi * 90, rel=2e-3)


def test_even_density_has_three_equal_areas_and_is_weighted_by_area():
    xy, areas = np.array([[0.0, 0], [4, 0], [9, 9]]), np.array([3.0, 1, 50])
    found = Distribution.of(xy, np.array([7.0, 7, 0]), areas)
    assert found.centre == pytest.approx([1, 0])
    areas = (found.positive_area_km2, found.spreading_area_km2, found.equivalent_area_km2)
    assert areas == pytest.approx((4, 4, 4))
