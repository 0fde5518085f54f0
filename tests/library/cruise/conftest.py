import pytest

from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.simulation.egg_fields import EggFields
from depm_qgis.survey.grid import Grid


@pytest.fixture(scope="session")
def rectangle():
    """Makes a rectangle of sea, and a model's fields on it."""

    def make(model, length_km, width_km, cell_km=1.0, **options):
        area = PlanningArea.rectangle(length_km, width_km)
        grid = Grid.over(area.frame, area.boundary, cell_km)
        return area, EggFields.of(model, grid, **options)

    return make
