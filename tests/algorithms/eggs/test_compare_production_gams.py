"""Candidate GAMs of egg production, on simulated surveys whose truth is known."""

from pathlib import Path

import numpy as np
import pytest
from qgis import core

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.eggs import Spawning
from tests.support.cases import STAGES
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import lattice

XY = lattice(12, 14, 14, 7)
EFFORT_M2, Z, TILE_M2 = 0.05, 0.6, 14 * 7e6
QUICK = {"SPACE_K": 15, "COVARIATE_K": 5, "CELL_KM": 5}


def simulated(seed, slope, scale=1, **fields):
    """The parameters, and the true total. Log P0 rises by `slope` for each °C of small eddies."""
    rng, (x, y) = np.random.default_rng(seed), XY.T
    waves = np.sin(XY @ rng.normal(0, 0.15, (2, 12)) + rng.uniform(0, 7, 12))
    celsius = 16 + waves.sum(axis=1) / 2.5
    laid = scale * 15 * np.exp(np.sin(y / 40) + x / 60 + slope * (celsius - 16))
    hour = 0.83 * np.arange(len(XY)) % 24
    stages = Spawning(preset("anchoveta_north"), Z, 2).tow(rng, laid, celsius, hour)
    columns = {
        **dict(zip(STAGES, stages.T, strict=True)),
        "celsius": celsius,
        "hour": hour,
        "m2": np.full(len(XY), EFFORT_M2),
        "depth": (900 - 10 * x) * rng.lognormal(0, 0.3, len(XY)),
    }
    given = {
        "STATIONS": points_km(XY, **columns | fields),
        "STAGES": STAGES,
        "TEMPERATURE": "celsius",
        "TIME": "hour",
        "EFFORT": "m2",
        "SPECIES": 0,
        "DEPTH": "depth",
    }
    return given | QUICK, laid.sum() / EFFORT_M2 * TILE_M2


def compare(given, **more):
    return run("compare_production_gams", **given | more)


def by_model(result):
    return {row["model"]: row for row in result.rows()}


@pytest.mark.parametrize(("slope", "model"), [(0.8, "position + celsius"), (0, "position")])
def test_temperature_is_chosen_only_where_production_follows_it(slope, model):
    """The choice errs in about one survey of eight, so several are drawn."""
    surveys = [simulated(seed, slope) for seed in range(6)]
    results = [compare(given) for given, _ in surveys]
    assert [len(x.rows()) for x in results] == [4] * 6
    assert sum(x["MODEL"] == model for x in results) >= 4
    ratios = [x["TOTAL"] / truth for x, (_, truth) in zip(results, surveys, strict=True)]
    assert np.mean(ratios) == pytest.approx(1, abs=0.12)
    assert np.mean([x["Z"] for x in results]) == pytest.approx(Z, abs=0.12)


def test_each_candidate_is_the_map_that_gam_production_gives(tmp_path):
    given = simulated(2, 0.8, zone=np.repeat(["a", "b"], len(XY) // 2))[0]
    given |= {"DEPTH": None, "STRATUM": "zone"}
    result = compare(given, Z_COVARIATE="celsius", MAPS=str(tmp_path), FOLDS=3)
    models = {
        "position": ("p0_position", {"SMOOTH_TEMPERATURE": False}),
        "position + celsius": ("p0_position_celsius", {}),
        "position + celsius + Z(celsius)": (
            "p0_position_celsius_z_celsius",
            {"Z_COVARIATE": "celsius"},
        ),
    }
    assert set(by_model(result)) == set(models)
    for model, (stem, more) in models.items():
        alone, row = run("gam_production", **given, **more), by_model(result)[model]
        assert [row[x] for x in ("total", "cv", "z")] == [alone[x] for x in ("TOTAL", "CV", "Z")]
        assert (tmp_path / f"{stem}.tif").is_file()
        result.results[stem] = str(tmp_path / f"{stem}.tif")
        np.testing.assert_array_equal(result.raster(stem)[0], alone.raster()[0])


def test_all_candidates_use_the_same_tows_and_whole_transects_are_held_out():
    depth = [None, None, *(900 - 10 * XY[2:, 0] + 50 * np.sin(np.arange(len(XY) - 2)))]
    given = simulated(3, 0, depth=depth, line=np.arange(len(XY)) // 14)[0]
    result = compare(given, SMOOTH_TEMPERATURE=False, STATION_FOLDS=TEMPORARY)
    line, fold = (result.column(x, "STATION_FOLDS") for x in ("line", "fold"))
    assert len(line) == len(XY) - 2
    assert len(set(zip(line, fold, strict=True))) == 12 and set(fold) == {1, 2, 3, 4, 5}
    every = run("gam_production", **given | {"DEPTH": None}, SMOOTH_TEMPERATURE=False)
    assert by_model(result)["position"]["z"] != pytest.approx(every["Z"], rel=1e-4)


def test_a_stratum_with_few_eggs_counts_in_the_total_but_not_in_the_choice():
    zone = np.where(np.arange(len(XY)) < 14, "poor", "rich")
    scale = (zone == "rich") | (np.arange(len(XY)) > 7)
    given = simulated(4, 0, scale, zone=zone)[0] | {"DEPTH": None, "STRATUM": "zone", "FIXED_Z": Z}
    result = compare(given, STATION_FOLDS=TEMPORARY)
    assert warned(result)["stratum_not_compared"].values["name"] == "poor"
    assert set(result.column("zone", "STATION_FOLDS")) == {"rich"}
    assert (
        by_model(result)["position + celsius"]["total"] == run("gam_production", **given)["TOTAL"]
    )


def test_a_survey_without_eggs_is_refused():
    with pytest.raises(core.QgsProcessingException, match="to compare models"):
        compare(simulated(1, 0, scale=0)[0])


def test_covariate_k_limits_the_curves():
    given = simulated(1, 0, scale=np.exp(np.sin(XY[:, 0] / 3)), depth=(XY[:, 0] / 3 + 20) ** 2)[0]
    given |= {"SMOOTH_TEMPERATURE": False, "FOLDS": 2, "SPACE_K": 5}
    stiff, supple = (by_model(compare(given, COVARIATE_K=k))["position + depth"] for k in (3, 12))
    assert stiff["edf"] <= 5 + 2 + 1 < supple["edf"]


def test_the_maps_load_in_the_same_colours_with_the_chosen_on_top(tmp_path):
    project = core.QgsProject.instance()
    table = core.QgsProcessingOutputLayerDefinition(TEMPORARY, project)
    folders = {"MAPS": str(tmp_path), "COVARIATE_MAPS": str(tmp_path)}
    result = compare(simulated(1, 0.8)[0], OUTPUT=table, DEPTH=None, **folders)
    loads = {Path(k).stem: v for k, v in result.context.layersToLoadOnCompletion().items()}
    names = ["p0_position_celsius", "p0_position", "covariate_celsius"]
    assert sorted(names, key=lambda name: -loads[name].layerSortKey) == names
    legends = []
    for name in names[:2]:
        layer = core.QgsRasterLayer(str(tmp_path / f"{name}.tif"))
        loads[name].postProcessor().postProcessLayer(layer, result.context, result.feedback)
        legends.append([label for label, _ in layer.renderer().legendSymbologyItems()])
    assert legends[0] == legends[1] and len(legends[0]) > 3


def test_a_map_sums_to_its_total_and_is_raw_without_restraint():
    given = simulated(1, 0.8)[0] | {"SMOOTH_TEMPERATURE": False, "DEPTH": None}
    held, raw = (run("gam_production", **given, RESTRAIN=x) for x in (True, False))
    for result in (held, raw):
        mean = np.nanmean(result.raster()[0])
        assert mean * result["AREA_KM2"] * 1e6 == pytest.approx(result["TOTAL"], rel=1e-5)
    factor = float(noted(held)["gam_calibrated"].values["factor"])
    assert held.raster()[0] == pytest.approx(factor * raw.raster()[0], rel=0.006, nan_ok=True)
    assert held["TOTAL"] == pytest.approx(held["TOTAL_TILES"], rel=0.05)
    assert "gam_calibrated" not in noted(raw)
