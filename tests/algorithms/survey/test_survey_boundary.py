import pytest
from qgis.core import QgsProcessingException

from tests.support.qgis import points, points_km, run
from tests.support.surveys import lattice


@pytest.mark.parametrize("ending", ["gpkg", "shp", None])
def test_regular_survey_has_its_exact_area(tmp_path, ending):
    output = str(tmp_path / f"límite 1.{ending}") if ending else "TEMPORARY_OUTPUT"
    done = run("survey_boundary", STATIONS=points_km(lattice(bearing=30)), OUTPUT=output)
    assert done["AREA_KM2"] == pytest.approx(6 * 20 * 10 * 8, rel=1e-3)
    assert done.column("area_km2") == pytest.approx([done["AREA_KM2"]])


def test_built_in_coast_cuts_the_boundary():
    stations = points([(-70.25 - 0.1 * i, -20 - 0.2 * j) for i in range(8) for j in range(8)])
    wide = points([(-70.3 - 0.4 * i, -20 - 0.5 * j) for i in range(4) for j in range(4)])
    for layer in (stations, wide):
        cut = run("survey_boundary", STATIONS=layer)["AREA_KM2"]
        whole = run("survey_boundary", STATIONS=layer, CLIP_TO_COAST=False)["AREA_KM2"]
        assert 0.9 * whole < cut <= whole
    assert cut < 0.995 * whole


def test_layer_without_crs_is_refused():
    with pytest.raises(QgsProcessingException, match="no coordinate reference system"):
        run("survey_boundary", STATIONS=points([(0, 0), (1, 0), (0, 1)], crs=""))
