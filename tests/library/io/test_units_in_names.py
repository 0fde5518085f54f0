"""A density must never pass for a count, nor another measure for the effort."""

import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.io.stations.counts import CountOptions
from depm_qgis.io.stations.effort import EffortOptions
from depm_qgis.io.stations.reading import ImportOptions
from depm_qgis.survey.importing import import_stations
from tests.support.notes import warned
from tests.support.sheets import text_file


@pytest.fixture
def imported(tmp_path):
    def read(header, *rows, **options):
        lines = [f"Lat;Lon;{header}", *(f"-18,{i}1;-70,87;{row}" for i, row in enumerate(rows))]
        return import_stations(text_file(tmp_path, "\n".join(lines)), ImportOptions(**options))

    return read


def density(result):
    return result.table.numbers(result.roles.density)[0]


@pytest.mark.parametrize(
    ("name", "area_m2"),
    [
        ("Huevos (n/lance)", 0.04),
        ("Huevos Hom2", 0.04),
        ("Huevos Hom3", 0.04),
        ("HuevosM2", 1),
        ("Huevos x 10 m2", 10),
        ("Eggs (10 m⁻²)", 10),
        ("Huevos/10m2 anchoveta", 10),
        ("Eggs per 10 sq m", 10),
        ("Huevos (n/0.25 m2)", 0.25),
        ("huevos_005m2", 0.05),
        ("huevos_0_05m2", 0.05),
        ("Huevos (n/km2)", 1e6),
        ("Huevos (n/m2/día)", 1),
        ("Huevos 2019 m2", 1),
    ],
)
def test_the_area_in_a_name_replaces_the_net(imported, name, area_m2):
    assert density(imported(f"{name};Área red", "200;0,04")) == pytest.approx(200 / area_m2)


@pytest.mark.parametrize(
    ("form", "area_m2"),
    [("E{:02d}_m2", 1), ("Stage {} m2", 1), ("Stage {}/10m2", 10), ("{} (n/10 m²)", 10)],
)
def test_a_stages_number_is_no_area(imported, form, area_m2):
    header = ";".join(form.format(stage) for stage in range(1, 12))
    result = imported(f"{header};Área red", "2;" * 11 + "0,04")
    assert density(result) == pytest.approx(22 / area_m2)


@pytest.mark.parametrize(
    "form", ["Densidad huevos{}", "Huevos{} (abundancia)", "Huevos{}/1000 m3", "Huevos{} (%)"]
)
def test_what_is_neither_counted_nor_per_area_is_not_divided_by_the_effort(imported, form):
    stages = ";".join(form.format(f" {stage}") for stage in (1, 2, 3))
    for result in (
        imported(f"{form.format('')};Área red", "200;0,04"),
        imported(f"{stages};Área red", "1;2;3;0,04"),
    ):
        assert (result.roles.count, result.roles.stages, result.roles.density) == (None, (), None)
        assert "neither_count_nor_density" in warned(result)


def test_choices_that_contradict_the_names_are_refused(imported):
    with pytest.raises(InputError, match="divide them twice"):
        imported("Huevos/10m2", "200", effort=EffortOptions(net_area="0.05"))
    with pytest.raises(InputError, match="in one unit"):
        imported("E1;E2;Huevos/10m2", "1;2;600", counts=CountOptions(count="Huevos/10m2"))
    with pytest.raises(InputError, match="m2, cm2"):
        imported("Huevos;Filtrado (m3)", "20;3,5", effort=EffortOptions(effort="Filtrado (m3)"))


@pytest.mark.parametrize("name", ["Esfuerzo (min)", "Esfuerzo (m3)", "Volumen (ml)", "Vol (cc)"])
def test_other_measures_are_no_effort(imported, name):
    assert density(imported(f"Huevos;{name};Prof. lance;Área red", "20;7;70;0,05")) == 400


@pytest.mark.parametrize(
    ("header", "rows", "code"),
    [
        ("Huevos;Volumen;Prof. lance", ["20;7;70"], "volume_guessed"),
        ("I;II;III;Desintegrados sardina", ["1;2;3;4"], "unstaged_columns"),
        ("I;II;III;Total", ["1;2;3;10"], "unstaged_columns"),
        ("Huevos;Especie", ["1;Anchoveta", "2;Sardina"], "several_species"),
        ("Huevos;Año", ["1;2018", "2;2019"], "long_period"),
        ("Fecha;Hora", ["13/08/2018;2:30", "14/08/2019;2:30"], "long_period"),
        ("Hora (GMT)", ["2:30"], "times_are_utc"),
    ],
)
def test_what_would_bias_a_total_is_warned_of(imported, header, rows, code):
    assert code in warned(imported(header, *rows))


def test_an_ordinary_survey_over_new_year_gets_no_warning(imported):
    header = "Año;Fecha;Hora (GMT-4);Especie;I;II;III;Total;Área red"
    rows = (
        "2018;30/12/2018;2:30;Anchoveta;1;2;3;6;0,05",
        "2019;02/01/2019;3:30;ANCHOVETA;0;0;0;0;0,05",
    )
    assert not warned(imported(header, *rows))
