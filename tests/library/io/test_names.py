import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.io.values.names import find_field, named_field, unit, unused_name


@pytest.mark.parametrize(
    "name", ["Peso Gónada", "PESO_GONADA", "PesoGonada", "peso gónada (g)", "peso.gonada_g"]
)
def test_spellings_of_one_name_match(name):
    assert find_field(["peso", name], ["gonad weight", "peso gonada"]) == name


def test_the_first_spelling_wins_wherever_its_column_stands():
    assert find_field(["temp", "SST"], ["sst", "temp"]) == "SST"
    assert find_field(["temporada"], ["temp"]) is None


def test_units():
    names = ["Weight (kg)", "area_m2", "Área [cm²]", "IGS %", "m", "depth"]
    assert list(map(unit, names)) == ["kg", "m2", "cm2", "pct", "", ""]


def test_a_typed_name_must_mean_one_column():
    assert named_field(["Latitud (S)", "x"], "latitud") == "Latitud (S)"
    with pytest.raises(InputError, match=r"Lat \(deg\), Lat \(min\)"):
        named_field(["Lat (deg)", "Lat (min)"], "lat")


def test_unused_name_ignores_case():
    assert unused_name("time", ["TIME", "Time_2"]) == "time_3"
