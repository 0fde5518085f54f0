from argparse import Namespace
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest

import depm_qgis
from depm_qgis.base.notes import warning
from depm_qgis.cli.files import read_adults
from depm_qgis.cli.main import main
from depm_qgis.workflow.analysis import analyse
from tests.support.disk import first_release, query, size_limit, snapshot
from tests.support.surveys import OPEN_SEA, lattice

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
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
    (table, lonlat), _ = read_adults(Namespace(adults=tmp_path / "fish.gpkg"))
    assert table.cells("haul") == ["7"]
    assert lonlat[0] == pytest.approx([-70.7, -18.4])


@pytest.fixture(scope="module")
def results():
    places = gpd.points_from_xy(*OPEN_SEA.to_lonlat(lattice()).T, crs=4326)
    columns = {"eggs": EGGS, **{x: f"my {x}" for x in ("geom", "geometry", "geometry_", "FID")}}
    return depm_qgis.analyse(
        gpd.GeoDataFrame(columns | {"at": places}, geometry="at"), count="eggs"
    )


def test_columns_with_the_names_of_a_geopackages_own_are_kept(results, tmp_path):
    results.write(tmp_path)
    rows = query(tmp_path / "survey.gpkg", "SELECT geom, geometry, geometry_, fid FROM tiles")
    assert rows[0] == ("my geom", "my geometry", "my geometry_", "my FID")


def test_a_full_disk_leaves_the_folder_whole(results, tmp_path):
    results.write(tmp_path)
    before = snapshot(tmp_path)
    for most in (3000, 100_000, *(len(before[x]) - 20 for x in ("survey.gpkg", "report.html"))):
        with size_limit(most), pytest.raises(depm_qgis.DepmError, match="Cannot write"):
            results.write(tmp_path)
        assert snapshot(tmp_path) == before


def test_the_first_releases_folder_is_replaced_but_for_what_the_user_added(results, tmp_path):
    path = first_release(tmp_path) / "survey.gpkg"
    gpd.GeoSeries.from_xy([-70.7], [-18.4], crs=4326).to_file(path, layer="ports")
    for _ in range(2):
        results.write(tmp_path)
    assert totals(tmp_path)[0] == pytest.approx(EGGS.sum() * 160e6, rel=1e-4)
    assert list(gpd.read_file(path, layer="ports", bbox=(-71, -19, -70, -18)).geometry.x) == [-70.7]
    assert len(gpd.read_file(path, layer="locator")) > 0  # The earlier project still needs it.
    query(path, "UPDATE totals SET format_version = 2")
    with pytest.raises(depm_qgis.DepmError, match="later release"):
        results.write(tmp_path)


@pytest.mark.parametrize("name", ["survey.gpkg", "report.html", "kriging.tif"])
def test_the_users_own_file_is_refused_before_the_analysis(sheet, capsys, monkeypatch, name):
    (sheet.parent / name).write_text("mine")
    monkeypatch.setattr("depm_qgis.cli.main.analyse", pytest.fail)
    assert main(["analyse", str(sheet), "-o", str(sheet.parent)]) == 1
    assert f"earlier analysis: {name}" in capsys.readouterr().err
    assert (sheet.parent / name).read_text() == "mine"


def test_an_edited_example_is_not_overwritten(tmp_path):
    (tmp_path / "example_adults.csv").write_text("mine")
    assert main(["example", str(tmp_path)]) == 1
    assert snapshot(tmp_path) == {"example_adults.csv": b"mine"}


def test_a_path_may_hold_an_exclamation_mark(results, tmp_path):
    first, second = tmp_path / "final!", tmp_path / "final!!; #2"
    results.write(first)
    assert main(["analyse", str(first / "survey.gpkg"), "--count=eggs", "-o", str(second)]) == 0
    total = query(second / "survey.gpkg", "SELECT total FROM totals")[0][0]
    assert total == pytest.approx(EGGS.sum() * 160e6, rel=1e-4)
    assert (second / "gam.tif").exists() and set(tmp_path.iterdir()) == {first, second}


def test_advice_is_only_on_flags_that_the_command_has(sheet, capsys, monkeypatch):
    note = warning("doubt", "A doubt.").advising(YEAR="Choose a year.", FAMILY="Choose a family.")
    monkeypatch.setattr(
        "depm_qgis.cli.main.analyse", lambda *given: replace(analyse(*given), notes=(note,))
    )
    assert main(["analyse", str(sheet), "--cell-km=8", "-o", str(sheet.parent)]) == 0
    for text in (capsys.readouterr().err, (sheet.parent / "report.html").read_text("utf-8")):
        assert "A doubt. Choose a year." in text
        assert "Choose a family" not in text


def test_a_covariate_raster_may_not_be_one_of_the_results(sheet, capsys):
    (raster := sheet.parent / "gam.tif").write_text("mine")
    flags = ["--covariate-rasters", str(raster), "-o", str(sheet.parent)]
    assert main(["analyse", str(sheet), *flags]) == 1
    assert "is an input" in capsys.readouterr().err


def test_a_lack_of_effort_is_warned_of_once(tmp_path, capsys):
    rows = np.column_stack([OPEN_SEA.to_lonlat(lattice()), EGGS])
    np.savetxt(tmp_path / "tows.csv", rows, "%.5f", ",", header="lon,lat,eggs", comments="")
    assert main(["analyse", str(tmp_path / "tows.csv"), "-o", str(tmp_path)]) == 0
    assert "".join(capsys.readouterr()).count("(EFFORT)") == 1
