"""The rasters of the covariates that a GAM used."""

import numpy as np
import pytest
from osgeo import gdal
from qgis import core

from tests.algorithms.eggs.test_compare_production_gams import XY, simulated
from tests.support.disk import first_release, snapshot
from tests.support.notes import warned
from tests.support.qgis import points_km, run
from tests.support.surveys import OPEN_SEA


def celsius(xy):
    return 16 + np.sin(xy[:, 1] / 25)


def depth_m(xy):
    return (30 - xy[:, 0] / 2) ** 2


def given_for(name):
    """Depths are given as elevations."""
    eggs = np.random.default_rng(1).poisson(5, len(XY))
    given = simulated(1, 0, celsius=celsius(XY), depth=-depth_m(XY), eggs=eggs)[0]
    if name == "gam_density":
        shared = {key: given[key] for key in ("STATIONS", "DEPTH", "SPACE_K", "CELL_KM")}
        return {**shared, "COUNT": "eggs", "COVARIATES": ["celsius"]}
    return given | {"RESTRAIN": False}


def check(path, truth, tolerance):
    """Between the stations, whose centre is that of the raster's frame."""
    raster = gdal.Open(str(path))
    west, size, _, north, *_ = raster.GetGeoTransform()
    row, column = np.indices((raster.RasterYSize, raster.RasterXSize)).reshape(2, -1)
    xy = np.column_stack([west + size * (column + 0.5), north - size * (row + 0.5)]) / 1000
    inside = (np.abs(xy) < XY.max(axis=0)).all(axis=1)
    assert inside.sum() > 400
    assert raster.ReadAsArray().ravel()[inside] == pytest.approx(truth(xy[inside]), rel=tolerance)


@pytest.mark.parametrize("name", ["gam_density", "gam_production", "compare_production_gams"])
def test_they_are_in_their_own_units(name, tmp_path):
    run(name, **given_for(name), COVARIATE_MAPS=str(tmp_path))
    check(tmp_path / "covariate_celsius.tif", celsius, 0.005)
    check(tmp_path / "covariate_depth.tif", depth_m, 0.005)


@pytest.mark.usefixtures("blank_figures")
def test_analyse_survey_adds_them_hidden_to_a_folder_of_the_first_release(tmp_path):
    folder, given = first_release(tmp_path / "results"), given_for("gam_density")
    (folder / "depth.tif").write_text("the user's own")
    given = {key: given[key] for key in ("STATIONS", "COUNT", "DEPTH", "CELL_KM")}
    given |= {"OUTPUT_FOLDER": str(folder), "LOAD_RESULTS": False}
    for _ in range(2):
        run("analyse_survey", **given, TEMPERATURE="celsius")
    check(folder / "covariate_temperature.tif", celsius, 0.005)
    check(folder / "covariate_depth.tif", depth_m, 0.005)
    assert (folder / "depth.tif").read_text() == "the user's own"
    project = core.QgsProject()
    assert project.read(str(folder / "survey.qgz"))
    nodes = project.layerTreeRoot().findGroup("Covariates").findLayers()
    assert [(x.layer().isValid(), x.isVisible()) for x in nodes] == [(True, False)] * 2
    stale = warned(run("analyse_survey", **given))["files_left_over"]
    assert "covariate_temperature.tif" in stale.text


def test_only_our_own_rasters_are_replaced_and_stale_ones_are_named(tmp_path):
    given = given_for("gam_density") | {"COVARIATE_MAPS": str(tmp_path)}
    run("gam_density", **given)
    again = run("gam_density", **given | {"COVARIATES": []})
    assert "covariate_celsius.tif" in warned(again)["files_left_over"].text
    (tmp_path / "covariate_depth.tif").write_text("the user's own")
    before = snapshot(tmp_path)
    with pytest.raises(core.QgsProcessingException, match=r"covariate_depth\.tif"):
        run("gam_density", **given)
    assert snapshot(tmp_path) == before


def test_each_used_covariate_gets_a_file_whatever_its_name(tmp_path):
    fields = {"T/°C": celsius(XY), "t (c)": depth_m(XY), "constant": np.ones(len(XY))}
    stations = points_km(XY, OPEN_SEA, eggs=np.arange(len(XY)) % 7, **fields)
    given = {"STATIONS": stations, "COUNT": "eggs", "SPACE_K": 10, "CELL_KM": 5}
    run("gam_density", **given, COVARIATES=list(fields), COVARIATE_MAPS=str(tmp_path))
    assert {x.name for x in tmp_path.iterdir()} == {"covariate_t_c.tif", "covariate_t_c (2).tif"}
