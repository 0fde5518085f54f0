import numpy as np
import pytest
from qgis.core import QgsProcessingException

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.eggs import Spawning
from tests.support.adults import PERU
from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, points_km, run, table
from tests.support.surveys import lattice


def test_peru_1981(tmp_path):
    outputs = {"CATEGORIES": TEMPORARY, "REPORT": str(tmp_path / "report.html")}
    counts = str(PERU / "eggs_by_region.csv")
    done = run("interval_production", EGGS=counts, INSHORE_EGGS=9.9956e12, **outputs)
    found = done["TOTAL"], done["Z"], done["CV"]
    assert found == pytest.approx((6.5068e13, 1.04249, 0.26557), rel=1e-3)
    assert list(done.column("category", "CATEGORIES")) == ["S", "A1", "A2", "B1", "B2", "C1", "C2"]
    assert "z_not_significant" in warned(done)


def test_chosen_fields_and_no_eggs(tmp_path):
    eggs = table(a=["a1", "A2", "B 1", "B2"], b=[0] * 4)
    report = str(tmp_path / "report.html")
    done = run("interval_production", EGGS=eggs, CATEGORY="a", TOTAL_EGGS="b", REPORT=report)
    assert (done["TOTAL"], done["Z"]) == (0, None) and "no_production" in warned(done)


def test_from_staged_stations_with_disintegrated_eggs():
    rng, xy = np.random.default_rng(2), lattice(15, 20)
    hour, sst = rng.uniform(0, 24, 300), np.full(300, 14.0)
    eggs = Spawning(preset("anchoveta_north"), 0.6, 50).tow(rng, np.full(300, 200), sst, hour)
    stages = {f"stage_{i}": column for i, column in enumerate(eggs.T, 1)}
    stations = points_km(xy, sst=sst, hour=hour, broken=eggs.sum(axis=1) / 4, **stages)
    fields = {"STAGES": list(stages), "TEMPERATURE": "sst", "TIME": "hour", "SPECIES": 0}
    totals = run("half_day_totals", STATIONS=stations, DISINTEGRATED="broken", **fields)
    done = run("interval_production", EGGS=totals.layer())
    assert done.column("p0") == pytest.approx([1.25 * 200], rel=0.05)
    with pytest.raises(QgsProcessingException, match="count twice"):
        run("half_day_totals", STATIONS=stations, DISINTEGRATED="stage_1", **fields)
