from argparse import Namespace

import geopandas as gpd
import numpy as np
import pytest

from depm_qgis.cli.files import read_adults
from depm_qgis.cli.main import main
from tests.support.surveys import OPEN_SEA, lattice

EGGS = np.random.default_rng(3).poisson(40 * np.exp(-(lattice() ** 2).sum(axis=1) / 1500))


@pytest.fixture
def sheet(tmp_path):
    rows = [
        f"{x:.7f};{y:.7f};{n};0.05"
        for (x, y), n in zip(OPEN_SEA.to_lonlat(lattice()), EGGS, strict=True)
    ]
    path = tmp_path / "campaña.csv"
    path.write_text(
        "\n".join(["Longitud;Latitud;Huevos;Esfuerzo", *rows]).replace(".", ","), "cp1252"
    )
    return path


def totals(folder):
    return gpd.read_file(folder / "survey.gpkg", layer="totals")["total"]


def test_a_spanish_sheet_needs_no_flags_and_its_results_can_be_read_again(
    sheet, monkeypatch, capsys
):
    monkeypatch.chdir(sheet.parent)
    assert main(["analyse", sheet.name]) == 0
    first = sheet.parent / "campaña_results"
    assert totals(first)[0] == pytest.approx(EGGS.sum() / 0.05 * 160e6, rel=1e-4)
    assert "Total eggs, by kriging" in capsys.readouterr().out
    again = ["analyse", str(first / "survey.gpkg"), "--boundary", str(first / "survey.gpkg")]
    assert main([*again, "-o", "again"]) == 1
    again += ["--count", "Huevos", "--effort", "Esfuerzo"]
    assert main([*again, "-o", "again"]) == 0
    assert list(totals(sheet.parent / "again")) == pytest.approx(list(totals(first)), rel=1e-4)
    assert main([*again, "-o", str(first)]) == 1
    assert "is an input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--count", "larvas"], "larvas"),
        (["--boundary", "none.gpkg"], "none.gpkg"),
        (["--species", "sardine"], "STAGES"),
    ],
)
def test_faults_are_one_plain_message(sheet, capsys, flags, message):
    assert main(["analyse", str(sheet), "-o", str(sheet.parent / "out"), *flags]) == 1
    assert message in capsys.readouterr().err
    assert not (sheet.parent / "out").exists()


def test_stages_without_a_species_choose_the_eggs_to_map(tmp_path):
    places = OPEN_SEA.to_lonlat(lattice())
    rows = (f"{x:.7f},{y:.7f},9,9,9,{n},{2 * n}" for (x, y), n in zip(places, EGGS, strict=True))
    path = tmp_path / "two species.csv"
    path.write_text("\n".join(["lon,lat,I,II,III,Hom1,Hom2", *rows]))
    assert main(["analyse", str(path), "-o", str(tmp_path), "--stages", "hom1..hom2"]) == 0
    assert totals(tmp_path)[0] == pytest.approx(3 * EGGS.sum() * 160e6, rel=1e-4)


def test_adults_may_be_a_layer(tmp_path):
    place = gpd.GeoSeries.from_xy([-70.7], [-18.4], crs=4326).to_crs(32719)
    gpd.GeoDataFrame({"haul": ["7"]}, geometry=place).to_file(tmp_path / "fish.gpkg")
    table, lonlat, _ = read_adults(Namespace(adults=tmp_path / "fish.gpkg"))
    assert table.cells("haul") == ["7"]
    assert lonlat[0] == pytest.approx([-70.7, -18.4])
