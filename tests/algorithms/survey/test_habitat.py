import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from tests.support.qgis import TEMPORARY, layer_of, points, points_km, run
from tests.support.surveys import OPEN_SEA, lattice


def test_shore_coordinates_from_a_given_line():
    line = layer_of(
        "LineString", [OPEN_SEA.unproject(shapely.LineString([(50, 80), (50, -80)])).wkt]
    )
    done = run("shore_coordinates", STATIONS=points_km(lattice()), SHORE=line, LINE=TEMPORARY)
    assert done.column("offshore_km") == pytest.approx(50 - lattice()[:, 0], abs=0.01)
    assert done.column("along_km") == pytest.approx(80 + lattice()[:, 1], abs=0.01)


def test_shore_coordinates_follow_the_built_in_coast():
    stations = points([(lon, lat) for lat in np.arange(-22, -19, 0.5) for lon in (-70.5, -71.5)])
    done = run("shore_coordinates", STATIONS=stations)
    near, far = done.column("offshore_km").reshape(-1, 2).T
    degree_km = 111.4 * np.cos(np.radians(np.arange(-22, -19, 0.5)))
    # This coast runs within 25° of north.
    assert (np.cos(np.radians(25)) * degree_km < far - near).all()
    assert (far - near <= degree_km + 0.1).all()
    assert np.diff(done.column("along_km")[::2]) == pytest.approx(55.4, abs=6)


def test_open_sea_has_no_shore():
    with pytest.raises(QgsProcessingException, match="No coast"):
        run("shore_coordinates", STATIONS=points_km(lattice()))


def test_quotient_analysis(tmp_path):
    stations = points_km(
        lattice(), eggs=np.repeat([0, 9, 0], 20), sst=np.repeat([14.5, 15.5, 16.5], 20)
    )
    report = tmp_path / "report.html"
    done = run(
        "quotient_analysis",
        STATIONS=stations,
        VALUE="eggs",
        COVARIATE="sst",
        CLASS_WIDTH=1,
        REPORT=str(report),
    )
    assert list(done.column("quotient")) == [0, 3, 0]
    assert "preferred" in report.read_text(encoding="utf-8")
