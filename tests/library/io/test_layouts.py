"""Sheets as laboratories and data centres lay them out, against their clean twins."""

import datetime as dt

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.io.stations.counts import CountOptions
from depm_qgis.io.stations.effort import EffortOptions
from depm_qgis.io.stations.positions import PositionOptions
from depm_qgis.io.stations.reading import ImportOptions
from depm_qgis.io.tables.sheet import read_sheet
from depm_qgis.io.values.clock import read_clock
from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.importing import import_stations
from tests.support.data import PUBLISHED, read_csv, shared_file
from tests.support.notes import noted, warned
from tests.support.sheets import text_file, zip_file

INPUTS = PUBLISHED / "inputs"
CLEAN = read_csv(INPUTS / "stations_clean.csv")
SOUTH_WEST = ImportOptions(positions=PositionOptions(east_west="W", north_south="S"))


@pytest.fixture
def load(tmp_path):
    def load(*lines, **options):
        return import_stations(text_file(tmp_path, "\n".join(lines)), ImportOptions(**options))

    return load


@pytest.fixture
def tows(load):
    def tows(header, *rows, **options):
        lines = (f"-18.{i + 1},-71.7,{row}" for i, row in enumerate(rows))
        return load(f"lat,lon,{header}", *lines, **options)

    return tows


def density(found):
    return found.table.numbers(found.roles.density)


@pytest.mark.parametrize(
    ("name", "rows", "stages", "options"),
    [
        ("average_row.xlsx", 60, 11, None),
        ("hemisphere_in_units_row.xlsx", 60, 11, None),
        ("merged_stage_header.xlsx", 60, 11, None),
        ("datetime_shown_as_time.ods", 60, 11, None),
        ("punta_media.csv", 12, 0, None),
        ("half_swapped_dates.csv", 24, 0, None),
        ("time_range.csv", 12, 0, None),
        ("packed_positions.csv", 12, 0, SOUTH_WEST),
    ],
)
def test_each_layout_gives_the_clean_stations(name, rows, stages, options):
    found, clean = import_stations(INPUTS / name, options), CLEAN.take(np.arange(rows))
    lonlat = np.column_stack([clean.numbers("longitude"), clean.numbers("latitude")])
    assert found.lonlat == pytest.approx(lonlat, abs=1e-3)
    assert list(map(str, found.table.cells("tow_time"))) == clean.cells("time")
    assert density(found) == pytest.approx(clean.numbers("eggs") / clean.numbers("effort_m2"))
    assert [found.table.cells(field) for field in found.roles.stages] == [
        clean.numbers(f"stage_{i + 1}").tolist() for i in range(stages)
    ]


STATIONS = (
    "st,lat,lon,sst,eggs",
    "A,-18.1,-71.2,16,10",
    "B,-18.3,-71.4,17,0",
    "C,-18.8,-71.9,19,7",
)


@pytest.mark.parametrize(
    "row",
    [
        "Media,-18.4,-71.5,17.3,5.67",
        "Valor medio,-18.4,-71.5,17,6",
        "Average,-18.4,-71.5,17,99",
        ",-18.4,-71.5,17.33,5.7",
        "Máximo,-18.1,-71.2,19,10",
        "Norte Total,,,,17",
    ],
)
def test_a_summary_is_no_station(load, row):
    found = load(*STATIONS, row)
    assert found.table.cells("st") == ["A", "B", "C"]
    assert warned(found)["summary_rows"].rows == (5,)


@pytest.mark.parametrize("name", ["Punta Media", "Media Luna", "Media", "Bajo Medio", ""])
@pytest.mark.parametrize("values", [",", ",3", "17,3"])
def test_a_station_is_no_summary(load, name, values):
    assert len(load(*STATIONS, f"{name},-18.9,-71.3,{values}").table) == 4


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("18°30.6' LS", "70°21.6' LW"),
        ("18°30.6' L.S.", "70°21.6' Long. O"),
        ("18S30.6", "70W21.6"),
        ("18° S 30.6'", "070 W 21 36"),
        ("1830.6S", "07021.6W"),
        ("-1830.6", "-7021.6"),
        ("-183036", "-702136"),
    ],
)
def test_spellings_of_a_position(load, lat, lon):
    assert load("lat,lon", f"{lat},{lon}").lonlat[0] == pytest.approx([-70.36, -18.51])


def test_packed_positions_near_greenwich_and_what_only_looks_packed(load):
    found = load("lat,lon", "4330.0,-330.0", "4345.0,-15.0")
    assert found.lonlat.tolist() == [[-3.5, 43.5], [-0.25, 43.75]]
    with pytest.raises(InputError, match="does not hold positions"):
        load("lat,lon", "-1875,-7035", "-1850,-7085")


@pytest.mark.parametrize("units", ["S,W", "Sur,Oeste", "°S,°O", "degrees_south,degrees_west"])
def test_a_hemisphere_among_the_units(load, units):
    assert load("lat,lon,eggs", f"{units},", "18.5,70.7,3").lonlat.tolist() == [[-70.7, -18.5]]


@pytest.mark.parametrize(
    "header",
    [
        "stop_time,stop_latitude,stop_longitude,start_time,start_latitude,start_longitude",
        "time_end,lat_end,lon_end,time,latitude,longitude",
        "time,lat_stop,lon_stop,time_start (UTC),lat_start,lon_start",
        "Hora fin,Lat fin,Lon fin,Hora de inicio,Lat inicio,Lon inicio",
    ],
)
def test_time_and_position_come_from_the_start(load, header):
    found = load(header, "2019-04-23 03:00,-18.9,-71.9,2019-04-23 02:30,-18.7,-71.7")
    assert found.lonlat.tolist() == [[-71.7, -18.7]]
    assert found.table.cells("tow_time")[0].time() == dt.time(2, 30)
    assert "positions_disagree" not in noted(found)


@pytest.mark.parametrize(
    "spans",
    [
        ("02:30-03:00", "23:50-00:15"),
        ("02:30 – 02:41", "23:50 – 23:59"),
        ("2:30 a 2:41", "23:50"),
        ("0230-0241", "2350-0002"),
    ],
)
def test_a_span_gives_its_start(tows, spans):
    table = tows("hora", *spans).table
    assert table.cells("tow_time") == [dt.time(2, 30), dt.time(23, 50)]
    assert read_clock(table, "hora").hours == pytest.approx([2.5, 23 + 5 / 6])


def test_a_zone_is_no_span(tows):
    table = tows("hora", "02:30-03:00", "14:00-03:00").table
    assert read_clock(table, "tow_time", -4).hours.tolist() == [1.5, 13]


def test_dates_that_may_be_swapped(tows):
    in_order = tows("date", "2019-08-03", "2019-08-11", "13/08/2019")
    assert [day.day for day in in_order.table.cells("date")] == [3, 11, 13]
    alike = tows("date", "08/11/2019", "08/12/2019", "13/08/2019")
    swapped = warned(alike)["dates_may_be_swapped"].values
    assert "{first} {last}".format(**swapped) == "2019-08-11 2019-08-13"


@pytest.mark.parametrize("field", ["Hora", "tow_time"])
@pytest.mark.parametrize("date", ["2019-04-23", ""])
def test_utc_among_the_units_is_never_local_in_silence(load, date, field):
    found = load("lat,lon,Fecha,Hora", ",,,UTC", f"-18.7,-71.7,{date},02:30")
    assert "times_are_utc" in warned(found)
    assert "marked_as_utc" in warned(read_clock(found.table, field))
    assert read_clock(found.table, field, -4).hours.tolist() == [22.5]


def test_the_standard_egg_table():
    sheet, found = (
        read_csv(INPUTS / "standard_eggs.csv"),
        import_stations(INPUTS / "standard_eggs.csv"),
    )
    assert density(found) == pytest.approx(sheet.numbers("Toteggs") / sheet.numbers("Efarea"))
    stages = np.array([found.table.numbers(field) for field in found.roles.stages])
    assert stages.sum(axis=0) == pytest.approx(sheet.numbers("Toteggs"))
    assert stages[:, 0] == pytest.approx(np.array([0, 16, 4, 1, 0, 6, 18, 1, 0, 0, 0]) * 50 / 46)
    local = [dt.datetime.fromisoformat(time) for time in CLEAN.cells("time")]
    hours = read_clock(found.table, "tow_time", -4).hours
    assert hours == pytest.approx([x.hour + x.minute / 60 for x in local], abs=0.01)
    assert "marked_as_utc" in warned(read_clock(sheet, "Time"))


def test_destroyed_eggs_are_raised_and_counted_where_none_was_staged(tows):
    found = tows("I,II,III,Desintegrados,raising factor", "1,3,0,2,2", "0,0,0,5,3")
    assert [found.table.cells(x) for x in found.roles.stages] == [[3, 0], [9, 0], [0, 0]]
    assert found.table.cells("egg_total") == [12, 15]
    apart = tows("I,II,III,Rotos,Huevos", "1,3,0,2,4")
    assert apart.roles.stages == ("I", "II", "III")
    assert warned(apart)["destroyed_eggs_left_out"].values == {"count": "Huevos", "field": "Rotos"}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"counts": CountOptions(count="eggs_10m2")},
        {"counts": CountOptions(raising_factor="percent_sorted")},
        {"counts": CountOptions(raising_factor="standard_haul_factor")},
        {"effort": EffortOptions(effort="standard_haul_factor")},
    ],
)
def test_a_haul_factor_gives_the_sheets_own_density_whatever_it_is_given_as(options):
    found = import_stations(INPUTS / "erddap_units_row.csv", ImportOptions(**options))
    assert density(found) == pytest.approx(found.table.numbers("eggs_10m2") / 10, rel=1e-3)
    assert found.table.cells("volume_sampled")[0] == 383.2


def test_a_percentage_sorted_and_a_unit_in_words(tows, load):
    assert density(tows("eggs,SHF,percent sorted", "8,5,50", "8,5,100")).tolist() == [8, 4]
    found = load("lat,lon,eggs", "deg,deg,eggs per ten square meters", "-18.7,-71.7,30")
    assert density(found).tolist() == [3]


def test_the_sheets_own_density_stands_in_for_the_effort_or_checks_it(tows):
    assert density(tows("eggs,factor,eggs_10m2", "8,5,40")).tolist() == [4]
    assert tows("eggs,N_m2", "8,0", "0,3").roles.count == "eggs"
    note = warned(tows("eggs,effort,eggs_10m2", "8,0.1,40"))["densities_disagree"]
    assert note.values["ratio"] == "20"


def test_the_columns_of_ices():
    found = import_stations(INPUTS / "north_sea.csv", land=world_land)
    assert density(found).mean() == pytest.approx(8.559, abs=5e-4)
    assert (found.roles.temperature, found.roles.depth) == ("SurTemp", "DepthBottom")
    assert [(x.code, x.rows) for x in found.notes if x.is_warning] == [("unusable_tows", (5, 11))]


def test_missing_codes_are_empty_and_named():
    found = import_stations(INPUTS / "minus_nine.csv")
    named = {x.values["field"]: x.rows for x in found.notes if x.code == "missing_value_codes"}
    for field, row in {"stage_3": 5, "sst": 7, "bottom depth": 9, "effort": 11}.items():
        assert found.table.row_numbers[np.isnan(found.table.numbers(field))].tolist() == [row]
        assert named[field] == (row,)
    assert found.table.row_numbers[np.isnan(density(found))].tolist() == [5, 11]


def test_other_scales_are_no_missing_codes(tows):
    found = tows("sst,depth", "61.5,-80", "62.5,-200", "60,-950")
    assert (found.table.cells("sst"), found.table.cells("depth")[0]) == ([61.5, 62.5, 60], -80)


def test_thousands_marks_in_the_counts():
    found = import_stations(INPUTS / "counts_thousands.csv")
    assert (
        found.table.cells("eggs") == read_csv(INPUTS / "counts_clean.csv").numbers("eggs").tolist()
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_workbook_that_declares_entities_is_refused(tmp_path, encoding):
    cell = '<table-cell value-type="string"><p>&a;</p></table-cell>'
    content = f'<!DOCTYPE d [<!ENTITY a "x">]><table name="a"><table-row>{cell}</table-row></table>'
    with pytest.raises(InputError, match="is damaged"):
        read_sheet(zip_file(tmp_path / "a.ods", {"content.xml": content.encode(encoding)}))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("calcofi/sardine.csv", lambda n: n("eggs_10m2") / 10),
        ("gulf/stations.csv", lambda n: n("N_m2")),
        ("megs2019/western.csv", lambda n: n("Raised_MacStage1") * n("Sdepth") / n("VolFilt")),
        ("mackerel1992/stations.csv", lambda n: n("egg.count") / n("net.area")),
        ("pollock1987/stations.csv", lambda n: n("catch")),
    ],
)
def test_real_surveys_give_their_density_with_defaults(name, expected):
    found = import_stations(shared_file(name))
    values = found.table.numbers(found.roles.density or found.roles.count)
    wanted = expected(read_csv(shared_file(name)).numbers)
    assert values == pytest.approx(wanted, rel=0.01, nan_ok=True)
    assert not {"unused_factors", "haul_factor_not_raising", "missing_value_codes"} & {
        *noted(found)
    }
