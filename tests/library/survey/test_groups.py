"""Several surveys in one layer, strata that overlap, and faults in the list of tows."""

import datetime as dt

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.survey.groups import of_year
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import PUBLISHED, read_csv, shared_file
from tests.support.notes import noted, warned
from tests.support.surveys import OPEN_SEA, lattice, stations_at

XY = lattice(8, 10)
TRANSECT = np.repeat(np.arange(8), 10)
EGGS = np.random.default_rng(0).poisson(np.exp(XY[:, 0] / 12))
TWICE = np.vstack([XY, XY + np.random.default_rng(1).normal(0, 0.3, XY.shape)])


def dates(first, days):
    return [dt.date.fromisoformat(first) + dt.timedelta(int(day)) for day in days]


def survey(xy, eggs=None, stratum=None, **fields):
    eggs = np.random.default_rng(2).poisson(np.exp(xy[:, 0] / 12)) if eggs is None else eggs
    return Survey.of(stations_at(xy, **fields), eggs, stratum=stratum)


def real(name, lon, lat):
    table = read_csv(shared_file(name))
    return Stations.locate(table, np.column_stack([table.numbers(lon), table.numbers(lat)]))


@pytest.mark.parametrize(
    "field",
    ["year", "Año", "PERIOD", "cruise_id", "CruiseID", "Crucero", "survey year", "especie"],
)
def test_a_field_names_the_groups(field):
    found = survey(TWICE, **{field: np.repeat([2023, 2024], 80)})
    assert {name: rows.sum() for name, rows in found.groups.members.items()} == {
        "2023": 80,
        "2024": 80,
    }
    assert noted(found)["several_surveys"].values["field"] == field


@pytest.mark.parametrize("second", ["2024-08-01", "2023-08-25"])
@pytest.mark.parametrize("form", [lambda day: day, str, lambda day: f"{day:%d/%m/%Y} 14:30"])
def test_dates_show_the_groups(second, form):
    days = map(form, dates("2023-08-01", TRANSECT) + dates(second, TRANSECT))
    assert list(survey(TWICE, fecha=list(days)).groups.members)[1].startswith(second)


def test_positions_alone_show_that_stations_were_visited_again():
    assert warned(survey(TWICE))["stations_revisited"].values["count"] == 80


@pytest.mark.parametrize(
    "fields",
    [
        {"cruise": TRANSECT % 2, "date": dates("2023-08-01", TRANSECT // 2)},
        {"cruise": TRANSECT // 4, "date": dates("2023-08-01", TRANSECT + TRANSECT // 4 * 15)},
        {"year": 2023 + TRANSECT // 4, "date": dates("2023-12-28", TRANSECT)},
        {"year": [2032] + [2023] * 79},
        {"day_of_year": 100 + TRANSECT, "vessel": TRANSECT % 2, "periodo": ["día", "noche"] * 40},
    ],
    ids=["two ships", "two legs", "over New Year", "one slip", "other fields"],
)
def test_one_survey_is_not_taken_for_several(fields):
    assert not warned(survey(XY, EGGS, **fields))


def test_a_few_repeated_tows_and_replicates_are_one_survey():
    assert not warned(survey(TWICE[:90]))
    assert not warned(survey(TWICE, date=dates("2023-08-01", np.tile(TRANSECT, 2))))


@pytest.mark.parametrize(
    "fields",
    [
        {"year": np.repeat([2023, 2024], 80)},
        {"Año": np.repeat(["23", "24"], 80)},
        {"date": dates("2023-02-01", TRANSECT) + dates("2024-02-01", TRANSECT)},
        {"date": dates("2022-12-30", TRANSECT) + dates("2023-12-30", TRANSECT)},
    ],
)
def test_a_year_is_chosen_whole(fields):
    stations = stations_at(TWICE, **fields)
    assert of_year(stations, 2024).table.row_numbers.tolist() == list(range(81, 161))
    with pytest.raises(InputError, match="2023, 2024"):
        of_year(stations, 2020)


def test_the_year_only_labels_a_single_survey():
    assert len(of_year(stations_at(XY), 2024)) == 80
    over_new_year = stations_at(XY, year=2023 + TRANSECT // 4, date=dates("2023-12-28", TRANSECT))
    assert len(of_year(over_new_year, 2024)) == len(of_year(over_new_year, 2023)) == 80
    assert "year_absent" in warned(of_year(stations_at(XY, year=[2023] * 80), 2024))


@pytest.mark.parametrize(
    ("xy", "zone"),
    [
        (TWICE, np.repeat([1, 2], 80)),
        (np.vstack([XY, XY]), np.repeat([1, 2], 80)),
        (XY, TRANSECT % 2),
    ],
    ids=["drifted", "same positions", "alternate transects"],
)
def test_strata_that_overlap_are_refused(xy, zone):
    with pytest.raises(InputError, match=r"“1” .* “zone” overlap"):
        survey(xy, stratum="zone", zone=zone + 1 - zone.min())


def test_strata_that_ring_or_follow_each_other_are_not():
    xy = lattice(20, 20, 8, 8)
    for zone in (np.hypot(*xy.T) // 25, (xy[:, 0] + 30 * np.sin(xy[:, 1] / 20)) // 40):
        strata = survey(xy, stratum="zone", zone=zone).strata
        assert sum(stratum.area_km2 for stratum in strata) == pytest.approx(160**2)


@pytest.mark.parametrize(
    ("name", "lon", "lat", "field", "count"),
    [
        ("gulf/stations.csv", "lon", "lat", "year", 13),
        ("calcofi/sardine.csv", "longitude", "latitude", "cruise", 12),
        ("megs2019/western.csv", "declon", "declat", "Period", 6),
    ],
)
def test_real_series_are_told_from_their_surveys(name, lon, lat, field, count):
    series = real(name, lon, lat)
    assert len(Survey.of(series).groups.members) == count
    bare = Stations(Table({}, series.table.row_numbers), series.frame, series.xy)
    assert "stations_revisited" in warned(Survey.of(bare))
    with pytest.raises(InputError, match="overlap"):
        Survey.of(series, np.ones(len(series)), stratum=field)
    for rows in series.groups(field).values():
        said = warned(Survey.of(series.take(rows)))
        assert not {"several_surveys", "stations_revisited", "stray_position"} & set(said)


def test_a_list_without_its_empty_tows_is_questioned():
    table = read_csv(PUBLISHED / "inputs/positive_tows_only.csv")
    stations = Stations.locate(table, np.column_stack([table.numbers("lon"), table.numbers("lat")]))
    assert "no_empty_tows" in warned(Survey.of(stations, table.numbers("eggs")))
    assert not warned(survey(XY, 100 + EGGS))


@pytest.mark.parametrize("count", [80, 20])
def test_rows_pasted_twice_are_named(count):
    said = warned(survey(np.vstack([XY, XY[:count]]), np.r_[EGGS, EGGS[:count]]))
    assert list(said) == ["duplicate_rows"]
    assert said["duplicate_rows"].rows == tuple(range(81, 81 + count))


@pytest.mark.parametrize("slip", [(1, 0), (-1, 0), (0, 1), (0, -2)])
@pytest.mark.parametrize("row", [2, 34, 66])
def test_a_mistyped_degree_is_named(row, slip):
    lonlat = OPEN_SEA.to_lonlat(XY)
    lonlat[row] += slip
    assert warned(survey(OPEN_SEA.to_km(lonlat), EGGS))["stray_position"].rows == (row + 1,)
