import pytest
from qgis.core import QgsProject


@pytest.fixture
def project():
    """The user's project, empty before and after the test."""
    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsProject.instance().clear()
