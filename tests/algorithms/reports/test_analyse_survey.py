import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import tomllib
from qgis import core

from depm_qgis.examples.anchoveta import FIELDS, FOLDER, STAGES
from depm_qgis.io.tables.sheet import read_sheet
from tests.support.data import ROOT
from tests.support.notes import noted, warned
from tests.support.qgis import Feedback, delimited, points, points_km, run
from tests.support.surveys import lattice

XY = lattice(8, 10)
EGGS = np.random.default_rng(3).poisson(40 * np.exp(-(XY**2).sum(axis=1) / 1500))


def analyse(folder, eggs=EGGS, **more):
    stations = points_km(XY[: len(eggs)], eggs=eggs, m2=[0.05] * len(eggs))
    given = {"STATIONS": stations, "COUNT": "eggs", "EFFORT": "m2", "LOAD_RESULTS": False}
    return run("analyse_survey", **given | more, OUTPUT_FOLDER=str(folder))


def layer(folder, name):
    return core.QgsVectorLayer(f"{folder / 'survey.gpkg'}|layername={name}")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The adults have their positions only as shapes, in a CRS that is not the stations'."""
    fish = read_sheet(FOLDER / "adults.csv").table
    degrees = zip(fish.cells("longitude"), fish.cells("latitude"), strict=True)
    columns = {x: fish.cells(x) for x in fish.fields if x not in ("longitude", "latitude")}
    folder = tmp_path_factory.mktemp("campaña 2025")
    done = run(
        "analyse_survey",
        STATIONS=delimited(FOLDER / "stations.csv", "longitude", "latitude"),
        **{part.upper(): field for part, field in FIELDS.items()},
        STAGES=list(STAGES),
        SPECIES=0,
        ADULTS=points(degrees, "EPSG:4674", **columns),
        LOAD_RESULTS=False,
        OUTPUT_FOLDER=str(folder),
    )
    return done, folder


def test_example_recovers_its_simulated_truth(example):
    done, truth = example[0], json.loads((FOLDER / "truth.json").read_text())
    cvs = {"BIOMASS_T": "BIOMASS_CV"} | {n: f"{n}_CV" for n in truth if "TOTAL" in n}
    for name, cv in cvs.items():
        assert 0.02 < done[cv] < 0.15
        assert done[name] == pytest.approx(truth[name], rel=2 * done[cv])
    assert done["Z"] == pytest.approx(truth["Z"], abs=0.1)
    assert done["P0"] * done["SPAWNING_AREA_KM2"] * 1e6 == pytest.approx(done["TOTAL_PRODUCTION"])


def test_hauls_keep_their_places_in_the_stations_crs(example):
    hauls = layer(example[1], "hauls")
    assert hauls.crs().authid() == "EPSG:4326"
    place = next(hauls.getFeatures()).geometry().asPoint()
    assert (place.x(), place.y()) == pytest.approx((-70.749, -18.43), abs=1e-4)


def test_project_opens_styled_after_its_folder_moves(example, tmp_path):
    moved = shutil.copytree(example[1], tmp_path / "moved")
    project = core.QgsProject()
    assert project.read(str(moved / "survey.qgz"))
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    assert all(x.isValid() and x.source().startswith(str(moved)) for x in layers.values())
    assert layers["Kriged density (eggs/m²)"].renderer().type() == "singlebandpseudocolor"
    assert layer(moved, "stations").renderer().type() == "RuleRenderer"
    assert layers["Stations"].renderer().type() == "RuleRenderer"
    assert len(project.layoutManager().printLayouts()) == 1
    assert (moved / "map.pdf").read_bytes().startswith(b"%PDF")
    project.clear()


def test_the_folders_tables_feed_the_single_steps(example):
    done, folder = example
    again = run(
        "biomass",
        PRODUCTION=layer(folder, "production"),
        PARAMETERS=layer(folder, "adult_parameters"),
    )
    assert (again["BIOMASS_T"], again["CV"]) == pytest.approx(
        (done["BIOMASS_T"], done["BIOMASS_CV"])
    )
    kriged = run("krige", STATIONS=layer(folder, "stations"), VALUE="eggs_m2")
    assert kriged["TOTAL"] == pytest.approx(done["TOTAL_KRIGING"], rel=1e-6)


def test_report_leads_with_the_results(example):
    html = (example[1] / "report.html").read_text(encoding="utf-8")
    titles = (
        "Results",
        "Kriged map",
        "Variogram",
        "Cross-validation",
        "GAM terms",
        "Egg production and mortality",
        "Where the uncertainty comes from",
        "Methods",
        "References",
        "To repeat this run",
    )
    places = [html.index(f"<h2>{title}</h2>") for title in titles]
    assert places == sorted(places)
    assert 'src="http' not in html
    methods = html[html.index("<h2>Methods") : html.index("<details>")]
    assert 100 < len(methods.split()) < 250


def test_command_line_gives_the_same_numbers(example, tmp_path):
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["depm"]
    script = "import sys; from {} import {} as main; sys.exit(main())".format(*entry.split(":"))
    flags = [f"--{part}={field}" for part, field in FIELDS.items()]
    flags += ["--species=anchoveta_north", "--adults", FOLDER / "adults.csv", "-o", tmp_path]
    command = [sys.executable, "-c", script, "analyse", FOLDER / "stations.csv", *flags]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for table, fields in {
        "totals": ("area_km2", "total", "cv"),
        "spawning_area": ("area_km2",),
        "production": ("p0", "z", "total", "cv"),
        "biomass": ("biomass_t", "cv"),
    }.items():
        ours, plugins = (
            [row[field] for row in layer(folder, table).getFeatures() for field in fields]
            for folder in (tmp_path, example[1])
        )
        # The library's copy of the coast is rounded to about 10 m.
        assert ours and ours == pytest.approx(plugins, rel=1e-3), table
    printed = re.search(r"biomass \(t\): ([\d\u202f]+)", done.stdout)[1].replace("\u202f", "")
    assert float(printed) == pytest.approx(example[0]["BIOMASS_T"], rel=1e-3)


@pytest.mark.usefixtures("blank_figures")
def test_second_run_replaces_the_first_in_the_folder_and_the_project(tmp_path):
    project = core.QgsProject.instance()
    (tmp_path / "production.tif").write_text("of an earlier run with stages")
    first = analyse(tmp_path, LOAD_RESULTS=True)
    mine = project.addMapLayer(core.QgsVectorLayer("Point", "Mine", "memory"), False)
    project.layerTreeRoot().findGroup("Survey").addLayer(mine)
    second = analyse(tmp_path, 2 * EGGS, LOAD_RESULTS=True, REPORT=str(tmp_path / "copy.html"))
    assert first["TOTAL_TILES"] == pytest.approx(EGGS.sum() / 0.05 * 160e6, rel=1e-4)
    assert next(layer(tmp_path, "totals").getFeatures())["total"] == pytest.approx(
        2 * first["TOTAL_TILES"]
    )
    assert "production.tif" in warned(second)["files_left_over"].values["files"]
    assert "not saved" not in second.warnings
    assert second["REPORT"] == str(tmp_path / "copy.html")
    new, old = project.layerTreeRoot().children()
    assert [node.name() for node in old.findLayers()] == ["Mine"]
    assert "Total eggs · input" in [node.name() for node in new.findLayers()]
    kriged, smoothed = (
        project.mapLayersByName(f"{name} · input")[0].renderer().legendSymbologyItems()
        for name in ("Kriged density", "GAM density")
    )
    assert kriged == smoothed
    project.clear()


@pytest.mark.usefixtures("blank_figures")
def test_the_log_ends_with_each_number_beside_its_cv(tmp_path):
    feedback, said = Feedback(), []
    feedback.pushFormattedMessage = lambda html, text: said.append(text)
    done = analyse(tmp_path, feedback=feedback)
    lines = said[-1].splitlines()
    assert len(lines) == 6
    assert lines[-1].startswith("Total eggs, by spatial model: ")
    assert lines[-1].endswith(f"(CV {done['TOTAL_MODEL_CV']:.1%})")


def test_no_eggs_gives_totals_of_zero(tmp_path):
    done = analyse(tmp_path, 0 * EGGS)
    assert [done[f"TOTAL_{name}"] for name in ("TILES", "KRIGING", "GAM", "MODEL")] == [0] * 4
    assert "no_eggs" in noted(done)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"COUNT": "roe"}, "no field called “roe”"),
        ({"TEMPERATURE": "sst"}, "no field called “sst”"),
        ({"STAGES": ["eggs"]}, "SPECIES"),
        ({"STAGES": ["eggs"], "SPECIES": 0}, "TEMPERATURE"),
        ({"CELL_KM": 0.001}, "Use cells of"),
    ],
)
def test_what_is_lacking_is_named(tmp_path, more, message):
    with pytest.raises(core.QgsProcessingException, match=message):
        analyse(tmp_path, **more)
    assert not list(tmp_path.iterdir())
