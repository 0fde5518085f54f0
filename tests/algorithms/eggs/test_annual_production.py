import datetime as dt
import math

import numpy as np
import pytest
import shapely
from qgis import core
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate
from scipy import integrate

from tests.support.data import shared_file
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, delimited, layer_of, points, points_km, run, table
from tests.support.surveys import lattice

CENTRES = [(-100.25 + i / 2, -20.25 + j / 2) for i in range(3) for j in range(4)]
SEASON = {"SEASON_START": "2024-03-01", "SEASON_END": "2024-04-29", "PERIOD": "period"}
DATES = {"period": ["a", "b"], "start": ["2024-03-11", "2024-03-31"]}
DATES["end"] = ["2024-03-20", "2024-04-09"]
ONE_CRUISE = dict.fromkeys((*SEASON, "PERIODS")) | {"levels": (10,)}


def sea_m2(west, south, east, north):
    """Of a box on the WGS 84 ellipsoid, by quadrature."""
    e2 = 0.00669437999014

    def strip(phi):
        return (1 - e2) * math.cos(phi) / (1 - e2 * math.sin(phi) ** 2) ** 2

    height = integrate.quad(strip, math.radians(south), math.radians(north))[0]
    return 6378137**2 * math.radians(east - west) * height


AREA_M2 = sea_m2(-100.5, -20.5, -99, -18.5)


def annual(levels=(10, 30), dates=("2024-03-15", "2024-04-05"), **parameters):
    """Twelve rectangles with one tow each, of the same production throughout a period."""
    columns = {"production": levels, "period": "ab"[: len(levels)], "date": dates[: len(levels)]}
    columns = {name: np.repeat(list(cells), len(CENTRES)) for name, cells in columns.items()}
    given = {"STATIONS": points(CENTRES * len(levels), **columns), "VALUE": "production"}
    given |= {**SEASON, "PERIODS": table(**DATES), **parameters}
    return run("annual_production", **{k: x for k, x in given.items() if x is not None})


def test_western_mackerel_of_2019_from_the_sheet():
    sheet = run("import_stations", FILE=str(shared_file("megs2019/western.csv")))
    daily = run(
        "stage_production",
        STATIONS=sheet.layer(),
        COUNT="Raised_MacStage1",
        EFFORT="effort_m2",
        TEMPERATURE="Temp20m",
        SECOND_TEMPERATURE="TempSur(5m)",
        STAGE_DURATION="mackerel_mendiola",
    )
    done = run(
        "annual_production",
        STATIONS=daily.layer(),
        VALUE="production",
        PERIOD="Period",
        PERIODS=delimited(shared_file("megs2019/periods.csv")),
        SEASON_START="2019-02-05",
        SEASON_END="2019-07-31",
    )
    expected = [3.70e10, 1.135e13, 1.763e13, 1.143e13, 4.609e12, 5.665e11]
    assert done.column("daily_production") == pytest.approx(expected, rel=0.01)
    assert done.column("sampled").tolist() == [99, 256, 230, 372, 418, 144]
    assert done.column("filled").tolist() == [30, 48, 80, 192, 221, 85]
    assert done["TOTAL"] == pytest.approx(1.217e15, rel=0.01)
    assert set(warned(done)) == {"few_replicates"}


def test_periods_gaps_and_biomass_by_hand():
    fish = {"REALISED_FECUNDITY": 1000, "FEMALE_SHARE": 0.4, "WEIGHT_FACTOR": 1.08}
    done = annual(SEASON_START=QDate(2024, 3, 1), RECTANGLES=TEMPORARY, **fish)
    # From 1 March, the periods' middles are at 15 and 35 days, and the gaps' at 5, 25 and 50.
    gaps = 10 * 10 * 5 / 15 + 10 * 20 + 20 * 30 * 10 / 25
    assert done["TOTAL"] == pytest.approx((100 + 300 + gaps) * AREA_M2, rel=1e-5)
    assert done["GAP_SHARE"] == pytest.approx(gaps / (400 + gaps))
    assert done["BIOMASS_T"] == pytest.approx(done["TOTAL"] * 1.08 / 400 / 1e6)
    assert done.column("eggs").sum() == pytest.approx(done["TOTAL"])
    by_rectangle = done.column("daily_production", "RECTANGLES").sum()
    assert by_rectangle == pytest.approx(40 * AREA_M2, rel=1e-5)
    assert done["CV"] is None
    assert {"no_replicates", "gap_share", "peak_not_bracketed"} <= set(warned(done))


def test_land_and_boundary_cut_the_rectangles():
    land = layer_of("Polygon", [shapely.box(-99.1, -30, -90, -10).wkt])
    boundary = layer_of("Polygon", [shapely.box(-102, -20.2, -98, -18.5).wkt])
    done = annual(LAND=land, BOUNDARY=boundary)
    expected = np.array([10, 30]) * sea_m2(-100.5, -20.2, -99.1, -18.5)
    assert done.column("daily_production") == pytest.approx(expected, rel=1e-4)
    assert "boundary_uncovered" in warned(done)


@pytest.mark.parametrize(
    ("degrees", "rectangles", "stations"), [(0.1, 4, 16 * 0.04), (1.5, 16, 16 * 9)]
)
def test_rectangles_that_do_not_suit_the_stations_say_so(degrees, rectangles, stations):
    """The stations stand for less water than their rectangles hold, or for much more."""
    lonlat = (-100.01, -20.01) + degrees * (np.argwhere(np.ones((4, 4))) - 1.5)
    given = {"STATIONS": points(lonlat, production=[10] * 16), "SEASON_SHARE": 0.02}
    share = warned(annual(**ONE_CRUISE, **given))["far_from_tiles"].values["share"]
    assert float(share.strip("%")) == pytest.approx(100 * rectangles / stations, rel=0.05)


def test_periods_are_matched_by_the_field_that_the_stations_have():
    stations = points(CENTRES * 2, production=[10] * 12 + [30] * 12, cruise=[2] * 12 + [3] * 12)
    periods = table(**DATES | {"period": [3, 2], "cruise": [2, 3]})
    done = annual(STATIONS=stations, PERIOD="cruise", PERIODS=periods)
    assert done["TOTAL"] == pytest.approx(annual()["TOTAL"])


def patchy(periods):
    """Forty tows a period, of which one holds most of the eggs."""
    values = np.tile([*np.random.default_rng(0).exponential(5, 39), 900], len(periods))
    xy = np.vstack([lattice(5, 8, 10, 20)] * len(periods))
    return points_km(xy, production=values, period=np.repeat(list(periods), 40))


def test_the_seasons_interval_reaches_as_far_as_any_period_takes_it():
    done = annual(STATIONS=patchy("ab"), RAISING="tiles")
    beyond = done.column("weight_days") * done.column("high") - done.column("eggs")
    assert beyond.max() < done["HIGH"] - done["TOTAL"] < beyond.sum()


def test_an_error_of_the_share_only_widens_the_interval():
    given = {**ONE_CRUISE, "STATIONS": patchy("a"), "RAISING": "tiles", "SEASON_SHARE": 0.02}
    exact, unsure = annual(**given), annual(**given, SEASON_SHARE_CV=0.1)
    assert unsure["LOW"] < exact["LOW"] < exact["HIGH"] < unsure["HIGH"] < 1.2 * exact["HIGH"]
    assert unsure["CV"] == pytest.approx(math.hypot(exact["CV"], 0.1))


@pytest.mark.parametrize("raising", ["gam", "model"])
def test_the_gam_and_the_spatial_model_raise_periods_too(raising):
    xy, levels = lattice(5, 5, 10, 10), np.repeat([10, 30], 25)
    values = levels * np.random.default_rng(0).gamma(100, 0.01, 50)
    stations = points_km(np.vstack([xy, xy]), production=values, period=np.repeat(["a", "b"], 25))
    done = annual(STATIONS=stations, RAISING=raising)
    assert done.column("daily_production") == pytest.approx([25e9, 75e9], rel=0.05)
    assert done["LOW"] < 25e9 * (10 + 10 / 3 + 5) + 75e9 * (10 + 5 + 8) < done["HIGH"]


@pytest.mark.parametrize("raising", ["tiles", "kriging"])
def test_an_estimator_fills_the_boundary_and_says_what_was_not_sampled(raising):
    boundary = layer_of("Polygon", [shapely.box(-102, -20.5, -99, -18.5).wkt])
    done = annual(RAISING=raising, BOUNDARY=boundary)
    assert done["TOTAL"] == pytest.approx(2 * annual()["TOTAL"], rel=1e-4)
    assert "boundary_unsampled" in warned(done)


def test_without_their_table_periods_take_the_days_of_their_tows():
    assert annual(PERIODS=None).column("days").tolist() == [1, 1]


def test_a_stray_date_does_not_lengthen_its_period_in_silence():
    dates = ["2024-03-20"] * 11 + ["2024-03-02"] + ["2024-04-05"] * 12
    stations = points(CENTRES * 2, production=[10] * 24, period=["a"] * 12 + ["b"] * 12, date=dates)
    note = warned(annual(STATIONS=stations, PERIODS=None))["pause_in_period"]
    assert (note.values["days"], note.rows) == (18, (12,))


def test_a_spanish_sheet_of_periods_with_slashes_in_its_dates(tmp_path):
    text = "Período;Fecha de inicio;Fecha de término\n"
    text += "a;11/03/2024;20/03/2024\nb;31/03/2024;09/04/2024\n"
    (path := tmp_path / "periodos.csv").write_text(text, encoding="cp1252")
    assert annual(PERIODS=str(path))["TOTAL"] == pytest.approx(annual()["TOTAL"])


def test_a_period_without_stations_is_a_gap_and_a_late_tow_is_named():
    done = annual(levels=(10,), dates=("2024-03-22",))
    assert done["TOTAL"] == pytest.approx((100 + 100 / 3 + 400 * 20 / 45) * AREA_M2, rel=1e-5)
    assert warned(done)["periods_unsampled"].values["periods"] == "b"
    assert warned(done)["tows_outside_period"].values["days"] == 2


def test_one_cruise_is_divided_by_its_typed_share():
    done = annual(**ONE_CRUISE, SEASON_SHARE=0.025)
    assert done["TOTAL"] == pytest.approx(400 * AREA_M2, rel=1e-5)
    assert "share_too_large" in warned(annual(**ONE_CRUISE, SEASON_SHARE=0.5))


@pytest.mark.parametrize("power", [1, 2])
def test_one_cruise_takes_its_share_from_the_season_of_its_year(power):
    s1, s2, days = 16 ** (power / 2), 25 ** (power / 2), np.arange(-400, 600)
    curve = np.exp(-(np.abs(days - 65) ** power) / np.where(days <= 65, s1, s2) ** 2)
    both = {"se": 2.0, "s1": s1, "s1_se": 0.1, "s2": s2, "s2_se": 0.1}
    both["extent_days"] = (s2**2 * math.log(2)) ** (1 / power)
    seasons = table(year=[2023, 2024], peak_day=[90, 65], **{k: [x, x] for k, x in both.items()})
    done = annual(**ONE_CRUISE, SEASONS=seasons, REPORT=TEMPORARY)
    share = curve[days == dt.date(2024, 3, 15).timetuple().tm_yday].item() / curve.sum()
    assert done["TOTAL"] == pytest.approx(10 * AREA_M2 / share, rel=1e-3)
    assert "fitted_share" in noted(done)


def test_a_standing_density_is_not_taken_for_production_in_silence():
    stations = points(CENTRES, eggs_m2=[5] * 12)
    done = annual(**ONE_CRUISE, SEASON_SHARE=0.02, STATIONS=stations, VALUE="eggs_m2")
    assert "not_daily" in warned(done)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SEASON_SHARE": 0.02}, "or else, for one cruise"),
        ({"SEASON_END": None}, "Give a value for .*SEASON_END"),
        ({"SEASON_START": "03/01/2024"}, "as year-month-day"),
        ({"SEASON_END": "2023-04-29"}, "must end after it starts"),
        ({"SEASON_END": "2024-04-05"}, "Period b: .* not all within the season"),
        ({**ONE_CRUISE, "levels": (1, 2), "PERIOD": "period", "SEASON_SHARE": 0.02}, "2 periods"),
        ({**ONE_CRUISE, "SEASON_SHARE": 0}, "must be above 0"),
        ({"REALISED_FECUNDITY": 900, "REALISED_FECUNDITY_CV": 12}, "must be a fraction"),
        ({"REALISED_FECUNDITY": 0}, "must be above zero"),
    ],
)
def test_impossible_parameters_are_refused(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        annual(**parameters)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"period": ["a", "c"]}, "lacks these values of “period”: b"),
        ({"period": ["a", "a"]}, "Check row 2"),
        ({"end": ["2024-03-31", "2024-04-09"]}, "overlap"),
        ({"end": ["2024-03-01", "2024-04-09"]}, "Check row 1"),
        ({"end": ["2024-03-20", "soon"]}, "Check row 2"),
    ],
)
def test_impossible_periods_are_refused(columns, message):
    with pytest.raises(QgsProcessingException, match=message):
        annual(PERIODS=table(**DATES | columns))


def test_the_legend_shows_the_richest_period_alone():
    target = core.QgsProcessingOutputLayerDefinition(TEMPORARY, core.QgsProject.instance())
    done = annual(RECTANGLES=target)
    layer, context = done.layer("RECTANGLES"), core.QgsRenderContext()
    styling = done.context.layerToLoadOnCompletionDetails(done["RECTANGLES"]).postProcessor()
    styling.postProcessLayer(layer, done.context, done.feedback)
    layer.renderer().startRender(context, layer.fields())
    drawn = [
        x["period"] for x in layer.getFeatures() if layer.renderer().willRenderFeature(x, context)
    ]
    layer.renderer().stopRender(context)
    assert drawn == ["b"] * 12
