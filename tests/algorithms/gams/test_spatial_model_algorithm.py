from pathlib import Path

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.eggs import Spawning
from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, layer_of, points_km, polygon_km, run
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(8, 12, 12, 8)
SEA = shapely.box(-48, -48, 48, 48)
STAGES = [f"stage_{stage}" for stage in range(1, 12)]


def density(xy):
    return 600 * np.maximum(np.sin(xy[:, 0] / 14) * np.cos(xy[:, 1] / 17), 0)


EGGS = np.random.default_rng(0).poisson(0.05 * density(XY))
TRUTH = density(lattice(96, 96, 1, 1)).sum() * 1e6


def model(name="spatial_model", xy=XY, columns=None, **parameters):
    stations = points_km(xy, effort=np.full(len(xy), 0.05), **(columns or {"eggs": EGGS}))
    common = {"EFFORT": "effort", "BOUNDARY": polygon_km(SEA), "CELL_KM": 2, "MESH_KM": 4}
    counted = {"COUNT": "eggs"} if name == "spatial_model" else {}
    return run(name, STATIONS=stations, **common | counted | parameters)


def test_the_raster_the_strata_and_the_polygons_all_sum_to_the_total(tmp_path):
    halves = [shapely.box(-48, -48, 0, 48), shapely.box(0, -48, 96, 48), shapely.box(99, 0, 120, 9)]
    areas = layer_of("Polygon", [OPEN_SEA.unproject(x).wkt for x in halves], name=list("abc"))
    outputs = ("OUTPUT", "PROBABILITY", "SUMMARY", "STRATUM_TOTALS", "AREA_TOTALS", "PREDICTIONS")
    done = model(
        columns={"eggs": EGGS, "side": np.where(XY[:, 0] < 0, "a", "b")},
        STRATUM="side",
        AREAS=areas,
        TARGETS=points_km(np.array([(22.0, 0.0), (-22.0, 0.0)])),
        THRESHOLD=300,
        REPORT=str(tmp_path / "report.html"),
        **dict.fromkeys(outputs, TEMPORARY),
    )
    total = done["TOTAL"]
    assert done["LOW"] < TRUTH < done["HIGH"]
    assert np.nanmean(done.raster()[0]) * SEA.area * 1e6 == pytest.approx(total, rel=1e-4)
    assert done.column("total", "SUMMARY") == pytest.approx([total])
    assert done.column("total", "STRATUM_TOTALS").sum() == pytest.approx(total)
    west, east, beyond = done.rows("AREA_TOTALS")
    assert west["total"] + east["total"] == pytest.approx(total, rel=0.01)
    assert (east["surveyed"], beyond["total"]) == (pytest.approx(0.5, abs=0.01), None)
    assert "areas_cut" in warned(done)
    assert done.column("estimate", "PREDICTIONS") == pytest.approx([600, 0], abs=120)
    rich = np.mean(density(lattice(96, 96, 1, 1)) > 300)
    assert np.nanmean(done.raster("PROBABILITY")[0]) == pytest.approx(rich, abs=0.04)
    report = Path(done["REPORT"]).read_text("utf-8")
    assert all(f"{name}<" in report for name in ("Tiles", "Kriging", "GAM", "Spatial model"))


def test_groups_get_a_band_and_a_row_each():
    eggs = np.append(EGGS, np.random.default_rng(1).poisson(0.15 * density(XY)))
    given = {
        "xy": np.vstack([XY, XY]),
        "columns": {"eggs": eggs, "year": np.repeat([2020, 2021], len(XY))},
    }
    done = model(
        GROUP=["year"], OUTPUT=TEMPORARY, PROBABILITY=TEMPORARY, SUMMARY=TEMPORARY, **given
    )
    assert done.column("group", "SUMMARY").tolist() == ["2020", "2021"]
    assert done.column("total", "SUMMARY") == pytest.approx([TRUTH, 3 * TRUTH], rel=0.1)
    assert np.nanmean(done.raster()[0], axis=(1, 2)) == pytest.approx(
        done.column("mean", "SUMMARY"), rel=1e-4
    )
    assert len(done.raster("PROBABILITY")[0]) == 2
    with pytest.raises(QgsProcessingException, match="AREAS"):
        model(GROUP=["year"], STRATUM="year", **given)


def test_a_survey_without_eggs_has_a_total_of_zero_and_a_report(tmp_path):
    done = model(columns={"eggs": 0 * EGGS}, REPORT=str(tmp_path / "report.html"))
    assert (done["TOTAL"], done["HIGH"]) == (0, 0)
    assert "no_eggs" in warned(done)


def test_production_is_near_the_truth_and_the_error_of_z_widens_it_as_the_ages_say():
    rng, hour = np.random.default_rng(2), 0.83 * np.arange(len(XY)) % 24
    celsius = np.full(len(XY), 16.0)
    stages = Spawning(preset("anchoveta_north"), 0.6, 9).tow(rng, 0.05 * density(XY), celsius, hour)
    given = {
        "columns": {**dict(zip(STAGES, stages.T, strict=True)), "celsius": celsius, "hour": hour},
        **{"STAGES": STAGES, "TEMPERATURE": "celsius", "TIME": "hour", "SPECIES": 0},
        "OUTPUT": TEMPORARY,
    }
    free, known, doubtful, higher = (
        model("model_production", **given, **z)
        for z in ({}, {"FIXED_Z": 0.6}, {"FIXED_Z": 0.6, "Z_SD": 0.2}, {"FIXED_Z": 0.8})
    )
    assert free["LOW"] < TRUTH < free["HIGH"]
    assert known["TOTAL"] == doubtful["TOTAL"] == pytest.approx(TRUTH, rel=0.15)
    assert np.nanmean(free.raster()[0]) * SEA.area * 1e6 == pytest.approx(free["TOTAL"], rel=1e-4)
    added = np.sqrt(doubtful["CV"] ** 2 - known["CV"] ** 2)
    assert added == pytest.approx(np.log(higher["TOTAL"] / known["TOTAL"]), rel=0.15)
    assert doubtful["LOW"] < known["LOW"] < known["HIGH"] < doubtful["HIGH"]


def test_a_stratum_without_eggs_has_no_production_and_a_shared_z_is_remarked():
    hour, celsius = 0.83 * np.arange(len(XY)) % 24, np.full(len(XY), 16.0)
    zone = np.digitize(XY[:, 1], [0, 24])
    spawning = Spawning(preset("anchoveta_north"), 0.6, 9)
    stages = spawning.tow(np.random.default_rng(2), 20.0 * (zone < 2), celsius, hour)
    columns = {**dict(zip(STAGES, stages.T, strict=True)), "T": celsius, "hour": hour, "zone": zone}
    given = {"STAGES": STAGES, "TEMPERATURE": "T", "TIME": "hour", "SPECIES": 0, "STRATUM": "zone"}
    given |= {"FIXED_Z": 0.6, "Z_SD": 0.2, "SUMMARY": TEMPORARY, "MESH_KM": 8}
    done = model("model_production", columns=columns, **given)
    assert done.column("total", "SUMMARY")[2] == 0
    assert done["Z"] == pytest.approx(0.6)
    assert done["TOTAL"] == pytest.approx(400 * 0.75 * SEA.area * 1e6, rel=0.15)
    assert np.nanmean(done.raster()[0]) * SEA.area * 1e6 == pytest.approx(done["TOTAL"], rel=1e-4)
    assert "z_error_by_stratum" in warned(done)
