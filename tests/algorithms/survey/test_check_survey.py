import pytest

from tests.support.qgis import layer_of, points, run

GRID = [(-71 - i / 10, -20 - j / 10) for i in range(3) for j in range(3)]


def test_problems_are_points_at_their_stations(tmp_path):
    stations = points(
        [*GRID, (-70.0, -20.0), (71.0, -20.0), None],
        station=["<b>x</b>", *"abcdefghijk"],
        t=["162", "16,5", *["16"] * 10],
    )
    report = tmp_path / "informe.html"
    done = run("check_survey", STATIONS=stations, TEMPERATURE="t", REPORT=str(report))
    assert [(row["station"], row["problem"]) for row in done.rows()] == [
        ("<b>x</b>", "impossible_temperature"),
        ("i", "on_land"),
        ("i", "far_from_rest"),
        ("j", "far_from_rest"),
        ("k", "no_position"),
    ]
    point = list(done.layer().getFeatures())[3].geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx((71, -20))
    assert done["PROBLEM_COUNT"] == 5
    assert "&lt;b&gt;x&lt;/b&gt;" in report.read_text(encoding="utf-8")


def test_projected_stations_and_given_land():
    crs = "EPSG:32719"
    stations = points([(200_000 + 5000 * i, 7_800_000) for i in range(4)], crs, a=range(4))
    island = "POLYGON((204e3 7799e3, 206e3 7799e3, 206e3 7801e3, 204e3 7801e3, 204e3 7799e3))"
    done = run("check_survey", STATIONS=stations, LAND=layer_of("Polygon", [island], crs))
    (problem,) = done.layer().getFeatures()
    assert problem["problem"] == "on_land"
    assert problem.geometry().asPoint().x() == pytest.approx(205_000)


def test_a_sound_survey_gives_an_empty_layer(tmp_path):
    done = run(
        "check_survey", STATIONS=points(GRID, eggs=range(9)), REPORT=str(tmp_path / "r.html")
    )
    assert (done["PROBLEM_COUNT"], done.rows(), done.warnings) == (0, [], "")
