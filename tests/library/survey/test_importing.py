import datetime as dt
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError
from depm_qgis.io.stations.counts import CountOptions
from depm_qgis.io.stations.effort import EffortOptions
from depm_qgis.io.stations.positions import PositionOptions
from depm_qgis.io.stations.reading import ImportOptions
from depm_qgis.io.stations.roles import Roles
from depm_qgis.survey.importing import import_stations
from tests.support.data import shared_file
from tests.support.notes import noted, warned
from tests.support.sheets import CLEAN, CLEAN_LONLAT, text_file

LAND = [shapely.box(-70.6, -50, -40, 5), shapely.box(60, 10, 100, 50)]


@pytest.fixture
def load(tmp_path):
    def load(text, land=LAND, **options):
        return import_stations(text_file(tmp_path, text), ImportOptions(**options), land)

    return load


@pytest.fixture
def tows(load):
    """Imports columns, given as a header and rows, beside positions that are in order."""

    def tows(header, *rows, **options):
        lines = (f"-18.{i + 1},-71,{row}\n" for i, row in enumerate(rows))
        return load(f"lat,lon,{header}\n{''.join(lines)}", **options)

    return tows


def test_clean_sheet(load):
    found = load(CLEAN)
    np.testing.assert_array_equal(found.lonlat, CLEAN_LONLAT)
    assert found.roles == Roles(
        "station", "egg_total", ("I", "II", "III"), "effort", "eggs_m2", "temperature", "depth",
        "tow_time",
    )  # fmt: skip
    assert found.table.cells("eggs_m2") == pytest.approx([24080, 0, 240, 7 / 0.045])
    assert found.table.cells("tow_time")[0] == dt.datetime(2019, 8, 3, 2, 30)
    assert not warned(found)
    assert len(found.stations()) == 4


def test_spanish_names(load):
    header = "ESTACIÓN,Fecha,Hora local,Latitud,Longitud,Prof. (m),TSM (°C),Esfuerzo,E1,E2,E3\n"
    found = load(header + CLEAN.split("\n", 1)[1])
    assert found.roles == Roles(
        "ESTACIÓN", "egg_total", ("E1", "E2", "E3"), "Esfuerzo", "eggs_m2", "TSM (°C)", "Prof. (m)",
        "tow_time",
    )  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n18°30.6'S,70°45'W",
        "lat,lon\n18°30'36\"S,70°45'00\"O",
        "y,x\n-18.51,289.25",
        "Latitud (S),Longitud Oeste\n18.51,70.75",
        "LatS,LongW\n18.51,70.75",
        "lat_deg,lat_min,lon_deg,lon_min\n-18,30.6,-70,45",
        "LongMins,LatMins,E/W,N/S,LongDeg,LatDeg\n45,30.6,W,S,70,18",
        "Lat (°),Lat ('),Lon (°),Lon (')\n-18,30.6,-70,45",
        "Lat (deg),Lat (min),hem,Lon (deg),Lon (min),hem\n18,30.6,S,70,45,W",
        "grados lat,minutos lat,grados long,minutos long\n-18,30.6,-70,45",
        "latitud,min,seg,longitud,min,seg\n-18,30,36,-70,45,0",
        "Latitud,,,Longitud,,\n18,30.6,S,70,45,W",
        "Latitud,,Longitud,\ngrados,minutos,grados,minutos\n-18,30.6,-70,45",
        "lat,lat,lon,lon\ndeg,min,deg,min\n-18,30.6,-70,45",
        "lat_fin,lon_fin,lat_ini,lon_ini\n-18.6,-70.8,-18.51,-70.75",
        "longitud total (cm),Lat. calado,Long. calado\n14,-18.51,-70.75",
        "lat,lon,wind\n-18.51,-70.75,E",
    ],
)
def test_positions(load, text):
    found = load(text)
    assert found.lonlat == pytest.approx(np.array([[-70.75, -18.51]]))
    assert not warned(found)


def test_the_sign_of_zero_degrees_is_kept_and_its_absence_noticed(load):
    found = load("lat,lon_deg,lon_min\n44,-1,30\n44,-0,30\n44,0,-15\n44,0,15\n", land=())
    assert found.lonlat[:, 0] == pytest.approx([-1.5, -0.5, -0.25, 0.25])
    assert warned(found)["unsigned_positions"].rows == (5,)


def test_unsigned_positions_are_noticed_and_moved_only_on_request(load):
    text = CLEAN.replace(",-", ",")
    found = load(text)
    np.testing.assert_array_equal(found.lonlat, np.abs(CLEAN_LONLAT))
    advice = warned(found)["unlikely_place"].values["advice"]
    assert "NORTH_SOUTH" in advice and "EAST_WEST" in advice
    settled = load(text, positions=PositionOptions(east_west="W", north_south="S"))
    np.testing.assert_array_equal(settled.lonlat, CLEAN_LONLAT)
    assert not warned(settled)
    assert "hemispheres_assumed" in warned(load(text, land=()))


@pytest.mark.parametrize("land", [LAND, ()])
def test_swapped_columns_are_noticed_and_left(load, land):
    text = CLEAN.replace("latitude,longitude", "longitude,latitude")
    found = load(text, land)
    np.testing.assert_array_equal(found.lonlat[:, ::-1], CLEAN_LONLAT)
    assert "give “latitude” as LONGITUDE" in warned(found)["unlikely_place"].values["advice"]
    settled = load(text, positions=PositionOptions("latitude", "longitude"))
    np.testing.assert_array_equal(settled.lonlat, CLEAN_LONLAT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n174.5,-41\n", "swapped"),
        ("lat,lon\n70°45'W,18°30'S\n", "swapped"),
        ("x,y\n350000,7950000\n", "UTM"),
        ("lat,lon\n(18.5),(70.5)\n", r"row 2: “\(70.5\)”"),
        ("a,b\n1.5,2\n", "LONGITUDE.*The columns are: a, b"),
        ("lat,lon,eggs\n,,3\n", "No row has both"),
    ],
)
def test_unusable_positions_are_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("slip", ["18°75'S", "-118.75", "-999", "-18.75 N", "18.75 W"])
def test_one_bad_position_keeps_its_row_without_a_point(load, slip):
    found = load(CLEAN.replace("-18.75", slip))
    assert np.isnan(found.lonlat[:, 0]).tolist() == [False, True, False, False]
    assert warned(found)["no_position"].rows == (3,)


def test_one_lost_sign_is_named(load):
    assert warned(load(CLEAN.replace("-18.75", "18.75")))["stray_stations"].rows == (3,)


def test_minutes_that_were_not_found_are_noticed_and_can_be_named(load):
    text = "lat,lon,a,b\n-18,-71,30,15\n"
    assert "whole_degrees" in warned(load(text))
    found = load(text, positions=PositionOptions("lon, b", "lat,a"))
    assert found.lonlat.tolist() == [[-71.25, -18.5]]


def test_minutes_written_as_decimals_are_noticed(load):
    rows = "".join(f"-{18 + i // 6}.{i % 6}{i % 7},-71.{i % 5}5\n" for i in range(12))
    assert "decimals_may_be_minutes" in warned(load("lat,lon\n" + rows))


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.integers(-179_999, 179_999),
    st.integers(-89_999, 89_999),
    st.sampled_from(["{x}", "{d}°{m:.2f}'{side}", "{d};{m:.2f};{side}", "{sign}{d};{m:.2f}"]),
    st.sampled_from(".,"),
)
def test_any_position_in_any_layout_comes_back(tmp_path_factory, lon, lat, form, mark):
    def written(x, sides):
        d, rest = divmod(abs(x), 1000)
        return form.format(x=x / 1000, d=d, m=rest * 0.06, side=sides[x < 0], sign="-" * (x < 0))

    parts = ["", " min", " hem"][: form.count(";") + 1]
    header = ";".join(axis + part for axis in ("lon", "lat") for part in parts)
    text = f"{header}\n{written(lon, 'EW')};{written(lat, 'NS')}\n".replace(".", mark)
    found = import_stations(text_file(tmp_path_factory.getbasetemp(), text))
    assert found.lonlat[0] == pytest.approx([lon / 1000, lat / 1000], abs=1e-9)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("fecha,hora", "23/04/2019,0230", "23/04/2019,2400"),
        ("date,time", "2019-04-23,2:30 AM", "2019-04-23,24:00"),
        ("date,time", "43578,0.1041666667", "43579,0"),
        ("Fecha y hora", "23-abr-2019 02:30", "23-abr-2019 24:00"),
        ("time", "2019-04-23T02:30:00", "2019-04-24T00:00:00"),
        ("date", "43578.1041666667", "43579.000001"),
        ("Año,Mes,Día,Hora,Min", "2019,abril,23,2,30", "19,4,23,24,0"),
        ("minutes,hour,day,month,year", "30,02,23,04,2019", "00,00,24,04,2019"),
    ],
)
def test_dates_and_times(tows, header, first, second):
    found = tows(header, first, second)
    expected = [dt.datetime(2019, 4, 23, 2, 30), dt.datetime(2019, 4, 24)]
    assert found.table.cells(found.roles.time) == expected


def test_a_time_zone_is_kept(tows):
    (moment,) = tows("date,time", "2019-04-23,02:30Z").table.cells("tow_time")
    assert moment == dt.datetime(2019, 4, 23, 2, 30, tzinfo=dt.timezone.utc)


def test_one_bad_time_is_named_and_left_empty(tows):
    found = tows("time", "0230", "2575", "1200")
    assert found.table.cells("tow_time") == [dt.time(2, 30), None, dt.time(12)]
    assert warned(found)["unreadable_times"].values["rows"] == "row 3: “2575”"


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("net area,wire angle", "0.05,60", {}, 0.025),
        ("Área red (cm²),Ángulo", "500,60", {}, 0.025),
        ("angulo", "60", {"net_area": "0,05"}, 0.025),
        ("net_area,wire_angle", "0.05,", {}, 0.05),
        ("Volumen (m3),Prof. lance,Profundidad", "3.5,70,900", {}, 0.05),
        ("volume (l),depth", "3500,70", {}, 0.05),
        ("net area,volume,tow depth", "0.1,3.5,70", {"net_area": "net area"}, 0.1),
        ("v,z", "3.5,70", {"volume": "v", "tow_depth": "z"}, 0.05),
    ],
)
def test_effort(tows, header, row, options, expected):
    found = tows(f"eggs,{header}", f"10,{row}", effort=EffortOptions(**options))
    assert found.table.cells(found.roles.effort) == pytest.approx([expected])
    assert found.table.cells("eggs_m2") == pytest.approx([10 / expected])


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("eggs_m2", "20", 20),
        ("Huevos (n/10 m²)", "20", 2),
        ("Huevos/10m2", "20", 2),
        ("huevos / 0.05 m2", "20", 400),
        ("E1 (n/10m2),E2 (n/10m2)", "5,15", 2),
        ("E1_m2,E2_m2", "5,15", 20),
        ("eggs_m2,huevos", "7,20", 200),
        ("eggs_m2,E1,E2", "7,5,15", 200),
        ("Huevos anchoveta", "20", 200),
    ],
)
def test_counts_that_are_per_area_are_not_divided_by_the_effort_again(tows, header, row, expected):
    found = tows(f"effort,{header}", f"0.1,{row}")
    assert found.table.cells(found.roles.density) == pytest.approx([expected])


def test_counts_of_two_species_are_left_to_the_user(tows):
    found = tows("huevos anchoveta,huevos sardina", "1,2")
    assert found.roles.count is None
    assert "count_ambiguous" in warned(found)


def test_stage_x_beside_a_longitude_called_x_and_beside_larvae(load):
    header = "X,Y,larvae stage 1,larvae stage 2,VIII,IX,X,XI"
    assert load(f"{header}\n-71.1,-18.2,1,1,1,1,1,1").roles.stages == ("VIII", "IX", "X_2", "XI")


def test_effort_that_cannot_be_had_is_empty_and_named(tows):
    found = tows("eggs,net area,angle", "1,0.05,10", "1,0.05,90", "1,0.05,>45", "1,0,5")
    assert found.table.cells("effort_m2") == [0.05 * math.cos(math.radians(10)), None, None, None]
    assert warned(found)["effort_empty"].rows == (3, 4, 5)
    deep = tows("eggs,volume,depth", "1,3.5,2000")
    assert deep.roles.effort is None
    assert "no_effort_found" in warned(deep)


@pytest.mark.parametrize(
    ("column", "value"), [("raising factor", 4), ("Alícuota", 0.25), ("subsample fraction", "25%")]
)
def test_subsamples_are_raised(tows, column, value):
    found = tows(f"E1,E2,{column}", f"1,2,{value}", "3,4,")
    assert [found.table.cells(name) for name in found.roles.stages] == [[4, 3], [8, 4]]
    assert found.table.cells(found.roles.count) == [12, 7]
    assert found.table.cells("E1") == [1, 3]


def test_an_unknown_factor_is_used_only_on_request(tows):
    assert "unused_factors" in warned(tows("eggs,factor", "3,2"))
    found = tows("eggs,factor", "3,2", counts=CountOptions(raising_factor="factor"))
    assert found.table.cells(found.roles.count) == [6]


@pytest.mark.parametrize(
    "form", ["{roman}", "E{n}", "stage_{n}", "Estadio {roman}", "E{roman}", "{n}"]
)
def test_stage_columns_are_put_in_order(tows, form):
    romans = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI"]
    names = [form.format(n=n, roman=roman) for n, roman in enumerate(romans, 1)]
    assert tows(",".join(names[::-1]), "0," * 10 + "1").roles.stages == tuple(names)


def test_gaps_in_the_stages_are_named(tows):
    found = tows("II,III,V", "1,,2")
    assert warned(found)["missing_stage_columns"].values["stages"] == "1, 4"
    assert found.table.cells("egg_total") == [None]


@pytest.mark.parametrize("listed", ["a..c", "A, b ,c"])
def test_stages_can_be_listed(tows, listed):
    assert tows("a,b,c,d", "1,2,3,4", counts=CountOptions(stages=listed)).roles.stages == tuple(
        "abc"
    )


def test_a_stratum_in_two_spellings_is_noticed(tows):
    note = warned(tows("estrato", "Norte", "Sur", "norte."))["names_differ_in_spelling"]
    assert note.values["names"] == "“Norte”, “norte.”"


LONG = """\
estacion,lat,lon,tsm,estadio,huevos,factor de elevación
A,-18.1,-71,16,I,5,2
B,-18.2,-71,17,,0,1
A,-18.1,-71,16,III,2,1
C,-18.3,-71,18,II,1,1
,,,,III,4,1
,,,,rotos,9,1
D,-18.4,-71,19,,,1
"""


def test_a_row_for_each_station_and_stage(load):
    found = load(LONG)
    assert found.table.row_numbers.tolist() == [2, 3, 5, 8]
    assert found.lonlat[:, 1].tolist() == [-18.1, -18.2, -18.3, -18.4]
    assert [found.table.cells(name) for name in (*found.roles.stages, "stage_rotos", "tsm")] == [
        [10, 0, 0, None],
        [0, 0, 1, None],
        [2, 0, 4, None],
        [0, 0, 9, None],
        [16, 17, 18, 19],
    ]
    assert "no_position" not in noted(found)
    with pytest.raises(InputError, match=r"same stage twice: row 4 \(A\)"):
        load(LONG.replace("III,2", "1,2"))


def test_megs_2019_gives_its_known_mean_density():
    found = import_stations(shared_file("megs2019/stations.csv"))
    table, roles = found.table, found.roles
    assert np.isfinite(found.lonlat).all(axis=1).sum() == len(table) == 383
    assert found.lonlat[:, 0].tolist() == table.cells("declon")
    assert roles.stages == tuple(f"Raised_MacStage{i}" for i in range(1, 6))
    density = table.numbers(roles.stages[0]) / table.numbers(roles.effort)
    assert density.mean() == pytest.approx(20.470, abs=5e-4)
    assert table.cells(roles.time)[0] == dt.datetime(2019, 5, 8, 23, 20)
    assert table.cells("Bdepth_text").count(">200") == 16


def test_megs_2019_degrees_and_minutes_agree_with_its_decimals():
    options = ImportOptions(positions=PositionOptions("LongDeg", "LatDeg"))
    found = import_stations(shared_file("megs2019/stations.csv"), options)
    decimals = np.column_stack([found.table.numbers(name) for name in ("declon", "declat")])
    assert (np.abs(found.lonlat - decimals).max(axis=1) < 1e-3).mean() > 0.95


def test_mackerel_1992():
    found = import_stations(shared_file("mackerel1992/stations.csv"))
    roles = found.roles
    assert (roles.count, roles.temperature, roles.depth) == ("egg.count", "temp.surf", "b.depth")
    assert found.table.cells(roles.effort) == found.table.cells("net.area")
    assert len(found.stations()) == 634
