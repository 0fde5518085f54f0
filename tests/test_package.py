"""The ZIP and the wheel, installed and run as users do."""

import configparser
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from depm_qgis import __version__
from tests.support.data import ROOT, shared_file
from tools import package
from tools.demo import example_inputs, points_in, qgis_process

ABSENT = ("skgstat", "gstools", "pygam", "geopandas", "pandas", "rasterio", "pyproj", "tqdm")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return package.build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def profile(archive, tmp_path_factory):
    """An empty profile with the ZIP installed, in a QGIS that has no optional library."""
    home = tmp_path_factory.mktemp("perfil ñ")
    variables = package.install(archive, home)
    for name in ABSENT:
        (home / f"{name}.py").write_text("raise ImportError('not installed')")
    return variables | {"PYTHONPATH": f"{home}{os.pathsep}{os.environ['PYTHONPATH']}"}


def test_zip_follows_the_plugin_repositorys_rules(archive):
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(opened.read("depm/metadata.txt").decode())
    assert {name.split("/")[0] for name in names} == {"depm"}
    assert {"depm/LICENSE", "depm/__init__.py", f"depm/{metadata['general']['icon']}"} <= set(names)
    assert not [
        n for n in names if n.endswith((".pyc", ".so", ".dll")) or "/tests/" in n or "/." in n
    ]
    assert {f"depm/docs/{x}tutorials/analyse-a-survey.md" for x in ("", "es/")} <= set(names)
    assert archive.stat().st_size < 25e6
    assert metadata["general"]["version"] == __version__


def test_installed_zip_takes_the_example_to_biomass(profile, tmp_path):
    results = qgis_process("depm:analyse_survey", example_inputs(tmp_path), profile)["results"]
    assert 400_000 < results["BIOMASS_T"] < 900_000
    written = {path.name for path in tmp_path.iterdir()}
    assert {"survey.gpkg", "survey.qgz", "map.pdf", "report.html", "production.tif"} <= written


def test_installed_zip_analyses_a_real_survey(profile, tmp_path):
    inputs = {
        "STATIONS": points_in(shared_file("mackerel1992/stations.csv"), "lon", "lat"),
        **{
            "COUNT": "egg.count",
            "EFFORT": "net.area",
            "TEMPERATURE": "temp.surf",
            "DEPTH": "b.depth",
        },
        "OUTPUT_FOLDER": str(tmp_path),
    }
    results = qgis_process("depm:analyse_survey", inputs, profile)["results"]
    totals = [results["TOTAL_KRIGING"], results["TOTAL_GAM"]]
    assert totals == pytest.approx([results["TOTAL_TILES"]] * 2, rel=0.1)


def test_a_missing_engine_says_how_to_get_it(profile, tmp_path):
    inputs = {"STATIONS": example_inputs(tmp_path)["STATIONS"], "VALUE": "density", "ENGINE": 1}
    with pytest.raises(RuntimeError, match="pip install scikit-gstat"):
        qgis_process("depm:variogram", inputs, profile)


def test_wheel_gives_the_command_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "depm_qgis", source / "depm_qgis", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE", "__init__.py"):
        shutil.copy(ROOT / name, source)
    options = ("--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--target", site)
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    done = subprocess.run(
        [site / "bin/depm", "example", "results"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        encoding="utf-8",
    )
    assert "Simulated truth" in done.stdout, done.stderr
    assert {"survey.gpkg", "kriging.tif", "report.html"} <= {
        p.name for p in (tmp_path / "results").iterdir()
    }
