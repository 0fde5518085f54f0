"""Sheets given straight to an algorithm, by their path or as layers."""

import openpyxl
import pytest
from osgeo import gdal
from qgis import core

from tests.support.data import ROOT
from tests.support.notes import noted, warned
from tests.support.qgis import delimited, run, table

INPUTS = ROOT / "tests/data/inputs"
HEADER = ["estación", "lon", "lat", "huevos año"]
ROWS = [[i + 1, -80.05 + 0.1 * (i % 4), -20.05 + 0.1 * (i // 4), 100 * (i + 1)] for i in range(12)]
FISH = [[i + 1, 10 + i // 4, int(i % 4 < i // 12 + 1)] for i in range(40)]


def write(path, rows, encoding="utf-8"):
    if path.suffix == ".csv":
        path.write_text("".join(",".join(map(str, row)) + "\r\n" for row in rows), encoding)
        return path
    book = openpyxl.Workbook()
    for row in (["n", "talla", "madura ñ"], [1, 50, 1]):
        book.active.append(row)
    sheet = book.create_sheet("peces")
    for row in rows:
        sheet.append(row)
    book.save(path.with_suffix(".xlsx"))
    if path.suffix == ".ods":
        gdal.VectorTranslate(str(path), str(path.with_suffix(".xlsx")))
    return path


def l50(fish, length="talla", mature="madura ñ"):
    return run("maturity_ogive", FISH=fish, LENGTH=length, STAGE=mature, MATURE_FROM=1)["L50"]


def l50_of(rows):
    return l50(table(x=[row[1] for row in rows], y=[row[2] for row in rows]), "x", "y")


@pytest.fixture(params=["lines", ".csv", ".xlsx", ".ods"])
def fish(request, tmp_path):
    """Under a title, in Latin-1, and with a gap and a cell of two lines."""
    rows = [["Peces", "", "", ""], ["n", "talla", "madura ñ", "nota"], [*FISH[0], '"a\nb"'], []]
    rows += [[*row, "-x"] for row in FISH[1:]]
    suffix = request.param.replace("lines", ".csv")
    path = write(tmp_path / f"año{suffix}", rows, "latin-1")
    source = f"{path}|layername=peces" if suffix != ".csv" else str(path)
    layer = delimited(path) if request.param == "lines" else core.QgsVectorLayer(source)
    core.QgsProject.instance().addMapLayer(layer)
    yield layer
    core.QgsProject.instance().clear()


def test_latin1_adults_by_path_give_the_parameters_of_their_clean_twin():
    latin, clean = (
        run("adult_parameters", ADULTS=str(INPUTS / f"adults_{name}.csv"))
        for name in ("latin1", "clean")
    )
    assert latin["DSF"] == pytest.approx(clean["DSF"])
    assert "windows_1252" in noted(latin)


def test_a_title_is_skipped_and_fields_go_by_either_name(fish):
    assert l50(fish) == pytest.approx(l50_of(FISH))
    assert l50(fish, *fish.fields().names()[1:3]) == pytest.approx(l50_of(FISH))


def test_a_filter_and_a_selection_choose_the_rows(fish):
    number = fish.fields().names()[0]
    assert fish.setSubsetString(f"\"{number}\" NOT IN ('2', '9')")
    fish.selectByExpression(f"\"{number}\" NOT IN ('17', '40')")
    chosen = core.QgsProcessingFeatureSourceDefinition(fish.id(), selectedFeaturesOnly=True)
    assert l50(fish) == pytest.approx(l50_of([x for x in FISH if x[0] not in (2, 9)]))
    assert l50(chosen) == pytest.approx(l50_of([x for x in FISH if x[0] not in (2, 9, 17, 40)]))


@pytest.mark.parametrize("fish", [".csv", ".xlsx", ".ods"], indirect=True)
def test_unsaved_edits_count(fish):
    assert fish.startEditing()
    ids = {str(row[0]): row.id() for row in fish.getFeatures()}
    added = core.QgsFeature(fish.fields())
    added.setAttributes(["41", "19", "0", None])
    assert fish.changeAttributeValue(ids["2"], 2, "1")
    assert fish.deleteFeature(ids["3"])
    assert fish.addFeature(added)
    assert l50(fish) == pytest.approx(l50_of([FISH[0], [2, 10, 1], *FISH[3:], [41, 19, 0]]))


def test_joined_fields_count(fish):
    lengths = table(n=[str(row[0]) for row in FISH], mm=[10.0 * row[1] for row in FISH])
    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(lengths)
    join.setJoinFieldName("n")
    join.setTargetFieldName(fish.fields().names()[0])
    assert fish.addJoin(join)
    assert l50(fish, "input_mm") == pytest.approx(10 * l50_of(FISH))


def points_of(path):
    return delimited(path, "lon", "lat")


def test_a_thousands_mark_is_not_left_to_qgis(tmp_path):
    marked = [[n, f"{x:.2f}", f"{y:.2f}", f"{eggs:,}".replace(",", ".")] for n, x, y, eggs in ROWS]
    rows = [HEADER, *([str(x).replace(".", ",") for x in row[:3]] + row[3:] for row in marked)]
    (path := tmp_path / "a.csv").write_text("\n".join(map(";".join, rows)), "utf-8")
    source = f"{path.as_uri()}?delimiter=;&xField=lon&yField=lat&crs=EPSG:4326&decimalPoint=,"
    layer = core.QgsVectorLayer(source, "a", "delimitedtext")
    clean = points_of(write(tmp_path / "b.csv", [HEADER, *ROWS]))
    totals = [run("tessellate", STATIONS=x, VALUE="huevos año")["TOTAL"] for x in (layer, clean)]
    assert totals[0] == pytest.approx(totals[1])


def test_rows_that_qgis_drops_are_named(tmp_path):
    layer = points_of(write(tmp_path / "a.csv", [HEADER, *ROWS, [13, "80W", -20.5, 7]]))
    done = run("tessellate", STATIONS=layer, VALUE="huevos año")
    assert warned(done)["rows_not_in_layer"].rows == (14,)


def test_a_doubt_about_an_unused_column_does_not_stop_the_run(tmp_path):
    rows = [["n", "talla", "madura ñ", "fecha"], *([*row, "03/04/2019"] for row in FISH)]
    assert l50(str(write(tmp_path / "a.csv", rows))) == pytest.approx(l50_of(FISH))
