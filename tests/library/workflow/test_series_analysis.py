"""A series through the library and the command, against its groups run alone."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

import depm_qgis as depm
from depm_qgis.api.convert import to_table
from depm_qgis.biomass.index import assessment_index
from depm_qgis.cli.main import main
from depm_qgis.examples import mackerel
from tests.support.adults import columns, simulated, stacked
from tests.support.data import read_csv, shared_file
from tests.support.notes import noted
from tests.support.staged import STAGES, grid, staged_columns
from tests.support.surveys import OPEN_SEA

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
XY = grid(8, 5)
COUNTS = {"count": "eggs", "effort": "effort", "cell_km": 10, "stratum": "zone"}
STAGED = {"stages": STAGES, "temperature": "T", "time": "hour", "species": "anchoveta_north"}


def cruise(year, xy=XY):
    tows = pd.DataFrame(staged_columns(xy, seed=year))
    tows = tows.assign(eggs=tows[list(STAGES)].sum(axis=1), year=year)
    tows["zone"] = np.where(xy[:, 1] < 150, "south", "north")
    return gpd.GeoDataFrame(tows, geometry=gpd.points_from_xy(*OPEN_SEA.to_lonlat(xy).T), crs=4326)


def joined(*cruises):
    return pd.concat(cruises, ignore_index=True)


def adults(*years):
    tables = (
        simulated(2 * y + i, 5, year=y, zone=z)
        for y in years
        for i, z in enumerate(("south", "north"))
    )
    return pd.DataFrame(columns(stacked(*tables)))


@pytest.fixture(scope="module")
def stations():
    """2021 is short, 2022 lacks its adults, 2023 its temperatures, and 2024 has a lost sign."""
    stray = cruise(2024)
    stray.loc[0, "geometry"] = gpd.points_from_xy([90], [-25])[0]
    short = cruise(2021, XY[:30] + 0.3)
    return joined(cruise(2020), short, cruise(2022), cruise(2023).assign(T=np.nan), stray)


@pytest.fixture(scope="module")
def series(stations):
    return depm.analyse_series(
        stations,
        group="year",
        adults=adults(2020, 2021),
        **COUNTS,
        **STAGED,
        estimators=["tiles", "kriging", "gam"],
    )


def test_a_group_equals_its_run_alone_on_the_same_boundary(stations, series):
    boundary = series.layers["boundary"]
    alone = depm.analyse(
        stations.query("year == 2021"), boundary=boundary, adults=adults(2021), **COUNTS, **STAGED
    )
    for table, fields in (
        ("totals", ["mean", "total", "cv", "low", "high"]),
        ("biomass", ["biomass_t", "cv"]),
    ):
        found = series.layers[table].query("group == '2021'")[fields].to_numpy()
        assert found == pytest.approx(
            alone.layers[table][fields].to_numpy()[: len(found)], rel=1e-9
        )
    row = series.layers["biomass"].query("group == '2021' and stratum == 'total'").iloc[0]
    assert [row["p0"], row["z"]] == pytest.approx([alone.numbers["P0"], alone.numbers["Z"]])


def test_every_group_has_one_area_and_a_band_on_one_grid(series):
    totals = series.layers["totals"].query("estimator == 'kriging'")
    assert list(totals["area_km2"].unique()) == pytest.approx([120 * 400], rel=0.005)
    assert list(np.nanmean(series.rasters["kriging"][0], axis=(1, 2))) == pytest.approx(
        list(totals["mean"]), rel=0.02
    )
    assert list(totals["unsampled_area"]) == pytest.approx([0, 0.25, 0, 0], abs=0.015)
    assert noted(series)["area_unsampled"].values["groups"] == "2021"


def test_what_fails_is_named_and_costs_nothing_else(series):
    assert (series.groups, list(series.failures)) == (["2020", "2021", "2022", "2023"], ["2024"])
    named = {
        code: noted(series)[code].values["groups"]
        for code in ("group_failed", "production_left_out", "biomass_left_out")
    }
    assert list(named.values()) == ["2024", "2023", "2022"]
    groups = series.layers["groups"]
    assert list(groups["p0"].notna()) == [True, True, True, False, False]
    assert list(groups["failure"] != "") == [False] * 4 + [True]


def test_the_assessment_index_reads_the_biomass(series):
    biomass = series.layers["biomass"]
    assessed = biomass.query("stratum == 'total'")[["year", "biomass_t"]] * [1, 2]
    index = assessment_index(to_table(biomass), to_table(assessed))
    assert (index.years, index.q.value) == ([2020, 2021], pytest.approx(0.5))


def test_adults_are_never_shared_in_silence():
    legs = joined(cruise(2020).assign(leg="a"), cruise(2020).assign(leg="b"))
    given = {"group": "leg", "estimators": "tiles", **COUNTS, **STAGED}
    assert "adults_of_several_groups" in noted(
        depm.analyse_series(legs, adults=adults(2020), **given)
    )
    with pytest.raises(depm.DepmError, match="cannot be matched"):
        depm.analyse_series(legs, adults=adults(2020).drop(columns="year"), **given)


def test_dated_adults_join_their_year_and_those_of_another_season_are_named():
    def dated(year, month):
        days = [f"{year}-{month}-{10 + i // 5}" for i in range(len(XY))]
        return cruise(year).drop(columns="year").assign(date=days)

    fish = adults(2020, 2021)
    fish = fish.assign(date=fish.pop("year").map({2020: "2020-01-20", 2021: "2021-01-03"}))
    given = {"group": "date", "estimators": "tiles", **COUNTS, **STAGED}
    found = depm.analyse_series(joined(dated(2020, "01"), dated(2021, "12")), adults=fish, **given)
    assert found.layers["groups"]["biomass_t"].notna().all()
    assert noted(found)["adults_of_another_season"].values["groups"] == "2021"


def test_biomass_has_the_year_of_the_eggs_whatever_that_of_the_adults():
    given = {"group": "leg", "estimators": "tiles", **COUNTS, **STAGED}
    fish = adults(2015).assign(leg="a")
    found = depm.analyse_series(cruise(2020).assign(leg="a"), adults=fish, **given)
    assert set(found.layers["biomass"]["year"]) == {2020}
    assert "adults_of_another_season" in noted(found)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"group": "ship"}, "“ship” is not the name"),
        ({"count": "ova"}, "no field called “ova”"),
        ({"estimators": "spline"}, "'tiles', 'kriging'"),
        ({"group": "hour"}, "only a tow or two"),
        ({"year": 1999}, "No station is from 1999"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(depm.DepmError, match=message):
        depm.analyse_series(cruise(2020), **{"group": "year", **COUNTS, **given})


def test_the_command_finds_the_simulated_truth_and_names_the_survey(tmp_path, capsys):
    flags = [
        "--group",
        "Year,period",
        "--year",
        "2023",
        "--estimators",
        "kriging",
        "--cell-km",
        "20",
    ]
    assert (
        main(
            [
                "series",
                str(mackerel.FOLDER / "stations.csv"),
                "--count",
                "eggs_m2_day",
                *flags,
                "-o",
                str(tmp_path),
            ]
        )
        == 0
    )
    totals = gpd.read_file(tmp_path / "survey.gpkg", layer="totals")
    truth = read_csv(mackerel.FOLDER / "truth.csv").numbers("daily")[-4:]
    assert ((totals["low"] < truth) & (truth < totals["high"])).all()
    with rasterio.open(tmp_path / "kriging.tif") as raster:
        assert raster.descriptions == ("2023 1", "2023 2", "2023 3", "2023 4")
    assert "4 of 4 groups" in capsys.readouterr().out
    head = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</header>")[0]
    assert all(
        x in head for x in ("stations 2023", "2023-03-10 – 2023-06-20", "Simulated A, Simulated B")
    )


def test_the_shipped_series_is_what_the_simulator_makes():
    made = mackerel.simulate_series(np.random.default_rng(mackerel.SEED))
    shipped = read_csv(mackerel.FOLDER / "stations.csv")
    assert made.stations.numbers("eggs_m2_day") == pytest.approx(shipped.numbers("eggs_m2_day"))


def test_the_gulfs_kriged_means_are_near_the_published_ones():
    stations, published = (
        pd.read_csv(shared_file(f"gulf/{x}.csv")) for x in ("stations", "published")
    )
    points = gpd.GeoDataFrame(
        stations, geometry=gpd.points_from_xy(stations["lon"], stations["lat"]), crs=4326
    )
    found = depm.analyse_series(
        points[points["year"].isin(published["year"])],
        group="year",
        count="dep",
        estimators="kriging",
        cell_km=6,
    )
    gaps = found.layers["totals"]["mean"] / published["kriged_mean"] - 1
    assert gaps.abs().median() < 0.06
