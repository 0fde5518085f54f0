import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support.data import PUBLISHED
from tests.support.notes import noted, warned
from tests.support.qgis import delimited, layer_of, run, table
from tests.support.reproduction import (
    closure,
    columns_of,
    dated_season,
    hoki_curves,
    hoki_maturity,
    ricker_series,
    weekly_table,
)


@pytest.fixture
def report(tmp_path):
    return str(tmp_path / "informe de año.html")


def text_of(report):
    return Path(report).read_text(encoding="utf-8")


def iso(date):
    return date.toString("yyyy-MM-dd")


def test_maturity_by_year_and_ocean_is_joined_to_areas(report):
    fish = columns_of(hoki_maturity(0, total=12_000))
    fish["ocean"] = [x.replace("Pacific", "<b>$Pacífico$</b>") for x in fish["ocean"]]
    fish["stage"] = ["IV" if x else "II" for x in fish.pop("mature")]
    boxes = [
        f"POLYGON(({x} 4e6, {x + 1e5} 4e6, {x + 1e5} 4.1e6, {x} 4e6))" for x in (2e5, 4e5, 6e5)
    ]
    names = ["ATLANTIC", "<b>$Pacífico$</b>", "Lake"]
    areas = layer_of("Polygon", boxes, "EPSG:32719", name=names, code=[7, 8, 9])
    done = run(
        "maturity_ogive",
        FISH=table(**fish),
        LENGTH="length",
        STAGE="stage",
        MATURE_FROM=3,
        GROUP=["year", "ocean"],
        AREAS=areas,
        AREA_NAME="name",
        AREA_OGIVES="TEMPORARY_OUTPUT",
        REPORT=report,
    )
    assert done["L50"] == pytest.approx(57.25, abs=2 * done["L50_SE"])
    overall, *groups = done.rows()
    assert (overall["group"], overall["fish"], overall["l50"]) == ("all", 12_000, done["L50"])
    joined = done.rows("AREA_OGIVES")
    assert {x["group"]: x["l50"] for x in joined} == {x["group"]: x["l50"] for x in groups}
    assert {(x["ocean"], x["code"]) for x in joined} == {("Atlantic", 7), (names[1], 8)}
    layer = done.layer("AREA_OGIVES")
    assert layer.crs().authid() == "EPSG:32719"
    assert [x.geometry().area() for x in layer.getFeatures()] == pytest.approx([5e9] * 36, rel=1e-4)
    assert noted(done)["polygons_without_fish"].values["names"] == "Lake"
    assert "<b>$" not in text_of(report)
    assert "&lt;b&gt;$Pacífico" in text_of(report)


def test_maturity_from_counts_without_groups(report):
    counts = table(cm=[10, 12, 14], n=[100, 100, 100], y=[25, 50, 75])
    done = run("maturity_ogive", FISH=counts, LENGTH="cm", EXAMINED="n", MATURE="y", REPORT=report)
    assert (done["L50"], done["RANGE"]) == pytest.approx((12, 4), abs=1e-5)
    assert len(done.rows()) == 1
    assert "Laplace" not in text_of(report)


def test_maturity_without_overlap_is_refused():
    with pytest.raises(QgsProcessingException, match="do not overlap"):
        run("maturity_ogive", FISH=table(cm=[9, 10, 13], y=[0, 0, 1]), LENGTH="cm", STAGE="y")


def test_spawning_season_names_the_survey_weeks(report):
    years, curves = hoki_curves()
    fish = columns_of(dated_season(years[-6:], curves[-6:], 0))
    fish["date"] = [date.strftime("%d/%m/%Y") for date in fish["date"]]
    done = run("spawning_season", FISH=table(**fish), DATE="date", IGS="igs", REPORT=report)
    assert done.column("peak_day") == pytest.approx(curves[-6:, 2], abs=2)
    assert done["EXTENT_DAYS"] == pytest.approx(np.mean(curves[-6:, 1]) ** 2 * np.log(2), rel=0.05)
    assert (done["SURVEY_FIRST_WEEK"], done["SURVEY_LAST_WEEK"]) == (33, 35)
    weeks = noted(done)["survey_weeks"].values
    assert (weeks["first_week"], weeks["last_week"]) == (33, 35)
    assert "ISO weeks 33 to 35" in text_of(report)


def test_spawning_season_of_one_year_has_no_trend(report):
    fish = columns_of(dated_season([2020], np.array([[5.0, 4, 40, 0.1]]), 0, days=(1, 100)))
    fish = table(date=list(map(str, fish["date"])), igs=fish["igs"])
    done = run("spawning_season", FISH=fish, DATE="date", IGS="igs", REPORT=report)
    assert done["PEAK_DAY"] == pytest.approx(40, abs=1.5)
    assert done["PEAK_TREND"] is None


def test_fish_lead_to_indices_and_those_to_a_closure(tmp_path, report):
    lines = ["fecha,gonada,eviscerado,activa"]
    for week in range(22, 36):
        date = dt.date.fromisocalendar(2021, week, 3)
        lines += [f"{date},{week / 20},25,{int(i < week - 18)}" for i in range(40)]
    (tmp_path / "fish.csv").write_text("\n".join(lines))
    indices = run(
        "weekly_indices",
        FISH=delimited(tmp_path / "fish.csv"),
        DATE="fecha",
        GONAD_WEIGHT="gonada",
        GUTTED_WEIGHT="eviscerado",
        ACTIVE="activa",
        OUTPUT=str(tmp_path / "weeks.gpkg"),
        REPORT=report,
    )
    assert indices.column("igs") == pytest.approx(np.arange(22, 36) / 5)
    assert indices.column("iad") == pytest.approx(2.5 * np.arange(4, 18))
    assert "not the daily spawning fraction" in text_of(report)
    (row,) = run("closure_dates", WEEKS=indices["OUTPUT"], REPORT=report).rows()
    assert (row["week"], iso(row["start_date"]), row["cause"]) == (31, "2021-08-16", "indices")


def published_closures(**parameters):
    weeks = delimited(PUBLISHED / "closure/weekly_indices.csv")
    fields = {"YEAR": "year", "WEEK": "week", "IGS": "igs_pct", "IAD": "iad_pct"}
    return run("closure_dates", WEEKS=weeks, **fields, **parameters)


def test_closure_dates_of_all_published_years(report):
    done = published_closures(SEASONS="TEMPORARY_OUTPUT", WEEKLY="TEMPORARY_OUTPUT", REPORT=report)
    expected = closure("rule_expected")
    assert [
        (str(x["year"]), iso(x["start_date"]), iso(x["end_date"]), x["cause"])
        for x in done.rows()
        if x["cause"] != "extension"
    ] == [(x["year"], x["start_date"], x["end_date"], x["opened_by"]) for x in expected.rows()]
    assert done.column("trigger_week", "SEASONS").tolist() == list(expected.numbers("trigger_week"))
    assert (
        done.column("qualifies", "WEEKLY").sum() == done.column("qualifying_weeks", "SEASONS").sum()
    )
    assert "12 of 13 seasons" in text_of(report)


def test_closure_rule_comes_from_the_parameters(report):
    done = published_closures(
        IGS_LIMIT=50,
        EXTENSION_DAYS=0,
        FALLBACK_START_MONTH=9,
        FALLBACK_START_DAY=1,
        FALLBACK_DAYS=30,
    )
    assert [iso(x["end_date"]) for x in done.rows()] == [f"{x}-09-30" for x in range(2000, 2013)]
    with pytest.raises(QgsProcessingException, match="no season 1990"):
        published_closures(CHART_YEAR=1990, REPORT=report)


def test_cumulative_season(report):
    index = np.tile(np.exp(-(((np.arange(1, 53) - 22) / 8) ** 2)), 3)
    weeks = table(**columns_of(weekly_table({"iad": 40 * index})))
    done = run("cumulative_season", WEEKS=weeks, REPORT=report)
    assert done["T50"] == pytest.approx(21.5, abs=0.1)  # A sum to week t holds all of week t.
    assert done.column("year").tolist() == [2001, 2002, 2003]
    assert "calendar week 16" in text_of(report)


def test_feedback_reads_what_biomass_writes(tmp_path, report):
    truth, layers = 4e5 * ricker_series(14, 1), []
    adults = {"WEIGHT_G": 20, "SEX_RATIO": 0.5, "FECUNDITY": 1e4, "SPAWNING_FRACTION": 0.2}
    errors = {f"{name}_CV": 0.02 for name in (*adults, "TOTAL_PRODUCTION")}
    for year, tonnes in enumerate(truth, 2000):
        path = str(tmp_path / f"{year}.gpkg")
        run(
            "biomass",
            TOTAL_PRODUCTION=float(tonnes * 5e7),
            YEAR=year,
            OUTPUT=path,
            **adults,
            **errors,
        )
        layers.append(path)
    import processing

    merged = processing.run("native:mergevectorlayers", {"LAYERS": layers, "OUTPUT": "memory:"})
    done = run(
        "population_feedback", SERIES=merged["OUTPUT"], FITTED="TEMPORARY_OUTPUT", REPORT=report
    )
    assert done.column("abundance", "FITTED") == pytest.approx(truth[3:])
    assert "whole_surveys_only" in noted(done)
    assert "short_series" in warned(done)
    assert "too short to choose lags" in text_of(report)


def test_feedback_with_a_second_table_and_every_output(report):
    random = np.random.default_rng(0)
    years = np.arange(1900, 2020)
    series = table(year=years, biomass_t=ricker_series(120, 2), sst=random.normal(15, 1, 120))
    other = table(year=years[::-1], biomass_t=random.lognormal(size=120))
    outputs = dict.fromkeys(
        ("COEFFICIENTS", "CORRELATIONS", "FORECAST", "PATHS"), "TEMPORARY_OUTPUT"
    )
    parameters = {"SERIES": series, "OTHER_SERIES": other, "COVARIATES": ["sst"], "FORM": 1}
    done = run("population_feedback", **parameters, **outputs, REPLICATES=100, REPORT=report)
    assert done.rows()[0]["terms"].startswith("abundance_lag1 + abundance_lag2")
    assert any("other_lag0" in terms for terms in done.column("terms"))
    assert done["EQUILIBRIUM"] == pytest.approx(1, abs=0.05)
    assert done["PERIOD_YEARS"] == pytest.approx(4.17, abs=0.4)
    assert done.column("estimate", "COEFFICIENTS")[1:3] == pytest.approx([-0.9, -0.6], abs=0.15)
    assert done.column("lag", "CORRELATIONS").tolist() == [1, 2, 3]
    paths = done.column("abundance", "PATHS").reshape(100, 10)
    assert np.median(paths, axis=0) == pytest.approx(done.column("median", "FORECAST"))
    again = run("population_feedback", **parameters, **outputs, REPLICATES=100)
    assert again.rows("FORECAST") == done.rows("FORECAST")


def test_feedback_refuses_an_abundance_of_zero():
    with pytest.raises(QgsProcessingException, match=r"zero or negative.*row 2"):
        run("population_feedback", SERIES=table(year=[2000, 2001], biomass_t=[5.0, 0.0]))


def test_feedback_takes_a_second_species_from_the_same_table():
    series = table(year=range(20), biomass_t=ricker_series(20, 1), rival=ricker_series(20, 2))
    done = run("population_feedback", SERIES=series, OTHER_ABUNDANCE="rival")
    assert "other_lag0" in done.column("terms")


def test_reports_of_the_smallest_inputs(report):
    weeks = table(year=[2020, 2021], week=[30, 2], igs=[7.0, None], iad=[None, 40.0])
    done = run("closure_dates", WEEKS=weeks, REPORT=report)
    assert done.column("cause").tolist() == ["fallback", "extension"]
    assert "weeks missing" in text_of(report)
    fish = table(date=["2020-08-01"], active=[1])
    (row,) = run("weekly_indices", FISH=fish, DATE="date", ACTIVE="active", REPORT=report).rows()
    assert (row["iad"], row["iad_se"], row["igs"]) == (100, None, None)
    series = table(year=range(2000, 2008), biomass_t=[1.0, 1.1, 1.3, 1.4, 1.7, 1.8, 2.2, 2.5])
    assert run("population_feedback", SERIES=series, REPORT=report)["EQUILIBRIUM"] is None
    assert "Constant growth" in text_of(report)
