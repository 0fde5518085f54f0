"""What the user does to a layer once a run has started does not reach its worker."""

import subprocess
import sys

import numpy as np
import pytest
import shapely
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QEventLoop

from tests.support.cases import algorithm
from tests.support.data import ROOT
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, Feedback, points, polygon_km, run
from tests.support.surveys import OPEN_SEA

LONLAT = np.array([(-80.4 + 0.1 * (i % 8), -22.4 + 0.1 * (i // 8)) for i in range(64)])
EGGS = np.random.default_rng(1).poisson(30, 64)
ONE_DATE = ROOT / "tests/data/inputs/netcdf_time_axis.nc"


def gam_parameters(*rasters, **more):
    stations = points(LONLAT, eggs=EGGS)
    given = {"STATIONS": stations, "COUNT": "eggs", "COVARIATE_RASTERS": list(rasters)}
    return {**given, "CELL_KM": 8, "OUTPUT": TEMPORARY, **more}


def test_layers_may_be_removed_while_a_task_runs(tmp_path):
    project, report = core.QgsProject.instance(), tmp_path / "report.html"
    land = OPEN_SEA.to_km(np.array([[-79.75, -22.0]]))
    layers = {
        "STATIONS": points(LONLAT, eggs=EGGS),
        "LAND": polygon_km(shapely.Point(land[0]).buffer(4)),
        "COVARIATE_RASTERS": core.QgsRasterLayer(str(ONE_DATE), "satellite"),
    }
    project.addMapLayers(list(layers.values()))
    parameters = gam_parameters(REPORT=str(report)) | {k: x.id() for k, x in layers.items()}
    expected = run("gam_density", **parameters)["TOTAL"]
    report.unlink()
    context, feedback, loop, ended = core.QgsProcessingContext(), Feedback(), QEventLoop(), {}
    context.setProject(project)
    task = core.QgsProcessingAlgRunnerTask(algorithm("gam_density"), parameters, context, feedback)
    task.executed.connect(lambda _, results: (ended.update(results), loop.quit()))
    project.clear()
    core.QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert ended.get("TOTAL") == pytest.approx(expected), feedback.textLog()
    assert "satellite" in report.read_text(encoding="utf-8")


FIRST_RUN = """
import sys, time
from qgis import core
from tests.support.qgis import points
from tests.support.tasks import in_background
from tools.provider import loaded
with loaded() as provider:
    core.QgsApplication.taskManager().threadPool().setExpiryTimeout(1500)
    given = {"STATIONS": points([(-71 + i % 4 / 10, -22 + i // 4 / 10) for i in range(16)])}
    given["OUTPUT"] = path = sys.argv[1]
    in_background(provider.algorithm("check_survey"), given, core.QgsProject.instance())
    in_background(provider.algorithm("survey_boundary"), given, core.QgsProject.instance())
    first = core.QgsVectorLayer(path)
    time.sleep(2.5)
    print(first.crs().toWkt(), flush=True)
    del first, given
"""


def test_geopackages_keep_their_crs_when_the_first_worker_ends(tmp_path):
    command = [sys.executable, "-c", FIRST_RUN, tmp_path / "a.gpkg"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert b"WGS 84" in done.stdout, done.stderr


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """`p0` is 1, 2 and 3 on three days at the surface, and 100 below it. `sst` has a slope."""
    path = tmp_path_factory.mktemp("mar ñ") / "series.nc"
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    group, real, axes = dataset.GetRootGroup(), gdal.ExtendedDataType.Create(gdal.GDT_Float64), []
    for name, steps, units in (
        ("time", [12, 36, 60], "hours since 2030-07-01 00:00:00"),
        ("depth", [50, 0.5], "m"),
        ("lat", np.linspace(-22.5, -21.5, 11), "degrees_north"),
        ("lon", np.linspace(-80.5, -79.5, 11), "degrees_east"),
    ):
        axes.append(group.CreateDimension(name, None, None, len(steps)))
        axis = group.CreateMDArray(name, axes[-1:], real)
        axis.Write(np.array(steps, dtype=float))
        axis.SetUnit(units)
    p0 = np.array([[100.0, 1], [100, 2], [100, 3]])[..., None, None] * np.ones((11, 11))
    group.CreateMDArray("p0", axes, real).Write(p0)
    group.CreateMDArray("sst", axes, real).Write(
        10 * p0 + np.random.default_rng(1).random((11, 11))
    )
    return path


@pytest.mark.parametrize("source", ["{}", 'NETCDF:"{}":sst', "NETCDF:{}:sst"])
def test_netcdf_with_one_date_is_read_by_any_name(source):
    done = run("gam_density", **gam_parameters(source.format(ONE_DATE)))
    layer = core.QgsRasterLayer(str(ONE_DATE), "sst")
    assert done["TOTAL"] == pytest.approx(run("gam_density", **gam_parameters(layer))["TOTAL"])
    assert noted(done)["raster_date"].values["date"] == "2030-07-01"


def test_neither_the_first_variable_nor_the_first_date_is_assumed(series):
    def refused(match, **choices):
        choices = {f"COVARIATE_RASTERS_{name}": value for name, value in choices.items()}
        with pytest.raises(core.QgsProcessingException, match=match):
            run("gam_density", **gam_parameters(str(series), **choices))

    refused("several variables: p0, sst.*COVARIATE_RASTERS_VARIABLE")
    refused("3 dates from 2030-07-01 12:00 to 2030-07-03 12:00.*RASTERS_DATE", VARIABLE="sst")
    refused("3 dates", VARIABLE="sst", DATE="2031-07-01")
    refused("No raster holds the variable chl", VARIABLE="sst, chl")


def test_the_chosen_variable_and_date_are_drawn(series, tmp_path):
    choice = {"RASTERS_VARIABLE": "P0", "RASTERS_DATE": "2030-07-02", "OUTPUT": None}
    done = run("report_map", RASTERS=[str(series)], LAYERS=str(tmp_path / "m.gpkg"), **choice)
    core.QgsProject.instance().clear()
    drawn = gdal.Open(str(tmp_path / "m_raster_1.tif"))
    assert drawn.GetRasterBand(1).ComputeRasterMinMax() == (2, 2)
    assert warned(done)["one_level"].values["level"] == "0.5 m"


def test_a_parameter_of_one_raster_takes_a_file_of_several_variables(series):
    choice = {"DEPTH_RASTER_VARIABLE": "sst", "DEPTH_RASTER_DATE": "2030-07-03", "OUTPUT": None}
    stations = points(LONLAT, eggs=EGGS)
    done = run("report_map", STATIONS=stations, DEPTH_RASTER=str(series), DEPTHS="30", **choice)
    core.QgsProject.instance().clear()
    assert noted(done)["raster_date"].values == {"raster": "sst", "date": "2030-07-03 12:00"}
