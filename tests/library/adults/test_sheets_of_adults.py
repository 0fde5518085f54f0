"""Tables of adults as people keep them, and as they should not."""

import contextlib

import numpy as np
import pytest

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.adults.options import AdultOptions
from depm_qgis.adults.trends import find_trends
from depm_qgis.base.errors import DepmError, InputError
from depm_qgis.base.table import Table
from depm_qgis.io.fish.fields import SPELLINGS, role_labels
from depm_qgis.report.biomass.adults import adults_report
from tests.support.adults import changed, peru, simulated
from tests.support.notes import noted, warned

FISH, HAULS = simulated(hauls=8), peru("hauls")
STAGES = [None, "I", "II", "III", "IV", "V", "VI", "VII"]
SPANISH = {"mature": "Madura", "immature": "INMADURA", "hydrated": "Hidratada", None: ""}
FEMALE = int(np.flatnonzero(FISH["ovary"] == "mature")[0])
MALE = int(np.flatnonzero(FISH["sex"] == "M")[0])


def values(table, **options):
    return analyse_adults(table, options=AdultOptions(**options)).parameters[0].values


def stage(row):
    return STAGES.index(row["pof_stage"])


def is_state(state):
    return lambda row: {True: "sí", False: "no"}[row["ovary"] == state]


SAME_FISH = {
    "spanish": {
        "rename": {
            "haul": "N° Lance",
            "sex": "SEXO",
            "total_weight_g": "Peso Total (g)",
            "gonad_free_weight_g": "Peso sin gónada",
            "ovary": "Histología",
            "pof_stage": "FPO",
            "batch_fecundity": "Fecundidad parcial",
        },
        "sex": lambda row: {"F": "H", "M": "macho"}[row["sex"]],
        "ovary": lambda row: SPANISH.get(row["ovary"], "núcleo migratorio"),
        "total_weight_g": lambda row: str(row["total_weight_g"]).replace(".", ","),
    },
    "kilograms": {"drop": ["total_weight_g"], "weight_kg": lambda row: row["total_weight_g"] / 1e3},
    "gonad weight": {
        "drop": ["gonad_free_weight_g"],
        "ovary_weight": lambda row: row["total_weight_g"] - row["gonad_free_weight_g"],
    },
    "sex as 1 and 2": {"sex": lambda row: {"M": 1, "F": 2}[row["sex"]]},
    "sex as 1 and 0": {"sex": lambda row: {"M": 1.0, "F": 0.0}[row["sex"]]},
    "numbered stages": {"drop": ["pof_stage"], "pof": stage},
    "one field": {
        "drop": ["pof_stage"],
        "ovary": lambda row: f"POF-{row['pof_stage']}" if row["pof_stage"] else row["ovary"],
    },
    "marks": {
        "drop": ["ovary"],
        "madurez": lambda row: int(row["ovary"] != "immature"),
        "hidratada": is_state("hydrated"),
        "migratory": lambda row: "x" if row["ovary"] == "migratory" else "",
    },
    "zeros for no count": {"batch_fecundity": lambda row: row["batch_fecundity"] or 0},
}


@pytest.mark.parametrize("how", SAME_FISH.values(), ids=SAME_FISH)
def test_other_ways_to_write_the_same_fish(how):
    survey = analyse_adults(changed(FISH, **how))
    assert survey.parameters[0].values == pytest.approx(values(FISH))
    assert "rows_are_fish" in noted(survey)


def test_other_ways_to_write_the_same_hauls():
    names = {"haul": "Cala", "n_day1": "Día 1", "n_day2": "DIA2", "n_hydrated": "Hidratadas"}
    names |= {"mean_female_weight_g": "W", "mean_batch_fecundity_eggs": "Fecundidad"}
    percent = {"Sex ratio (%)": lambda row: 100 * float(row["female_weight_fraction"])}
    hauls = changed(HAULS, ["female_weight_fraction", "n_mature"], names, **percent)
    survey = analyse_adults(hauls, {"weight": "W"})
    assert survey.parameters[0].values == pytest.approx(values(HAULS))
    assert "day-1 follicles = “Día 1”" in noted(survey)["adult_fields_recognised"].values["fields"]
    symbols = Table({"W": [20, 30], "R": [0.4, 0.6], "F": [9e3, 11e3], "S": [0.1, 0.2]})
    assert values(symbols) == pytest.approx([25, 0.5, 1e4, 0.15])


@pytest.mark.parametrize(
    ("row", "change", "code"),
    [
        (FEMALE, {"total_weight_g": 1.0}, "impossible_fish"),
        (FEMALE, {"ovary": "immature", "pof_stage": "II"}, "impossible_fish"),
        (MALE, {"pof_stage": "II"}, "impossible_fish"),
        (MALE, {"sex": "indet."}, "fish_without_sex"),
        (MALE, {"haul": None}, "rows_without_haul"),
    ],
)
def test_impossible_fish_are_named_and_count_for_nothing(row, change, code):
    survey = analyse_adults(changed(FISH, **{k: {row: v} for k, v in change.items()}))
    assert warned(survey)[code].rows == (row + 1,)
    assert survey.parameters[0].values == pytest.approx(
        values(FISH.take(np.arange(len(FISH)) != row))
    )


@pytest.mark.parametrize(
    ("table", "field", "row", "cell"),
    [
        (FISH, "gonad_free_weight_g", FEMALE, 0),
        (FISH, "total_weight_g", MALE, -9),
        (FISH, "total_weight_g", FEMALE, 999),
        (FISH, "batch_fecundity", FEMALE, -5),
        (HAULS, "n_day1", 3, -9),
        (HAULS, "female_weight_fraction", 3, "-9.0"),
        (HAULS, "mean_batch_fecundity_eggs", 3, -99),
    ],
)
def test_an_impossible_value_is_named_and_counts_as_empty(table, field, row, cell):
    coded = changed(table, **{field: {row: cell}})
    note = warned(analyse_adults(coded))["missing_value_codes"]
    assert (note.values["field"], note.rows) == (field, (row + 1,))
    assert values(coded) == pytest.approx(values(changed(table, **{field: {row: None}})))


def test_a_fish_lighter_than_its_gonads_is_left_out():
    fish = changed(FISH, drop=["gonad_free_weight_g"], ovary_weight=lambda row: 1)
    survey = analyse_adults(changed(fish, ovary_weight={FEMALE: 60}))
    assert warned(survey)["impossible_fish"].rows == (FEMALE + 1,)


@pytest.mark.parametrize(
    ("table", "how", "code"),
    [
        (FISH, {"total_weight_g": {FEMALE: 2500.0}}, "outlying_weights"),
        (FISH, {"ovary": {FEMALE: None}, "pof_stage": {FEMALE: None}}, "maturity_unknown"),
        (FISH, {"drop": ["ovary"], "hydrated": is_state("hydrated")}, "maturity_assumed"),
        (FISH, {"madurez": lambda row: 3}, "maturity_scale_unused"),
        (FISH, {"peso": lambda row: 3}, "several_adult_fields"),
        (FISH, {"latitude": {0: -50.0}}, "haul_positions_differ"),
        (FISH, {"latitude": {0: "sur"}}, "no_position"),
        (
            FISH,
            {"pof_stage": lambda row: "I" if row["batch_fecundity"] and row["haul"] < 4 else None},
            "spent_batches",
        ),
        (
            FISH,
            {"pof_stage": lambda row: None if row["haul"] == 1 else stage(row)},
            "follicles_not_read",
        ),
        (
            FISH,
            {"total_weight_g": lambda row: None if row["sex"] == "M" else 99},
            "parameters_lacking",
        ),
        (HAULS, {"n_day1": {0: None}}, "hauls_without_parameter"),
        (HAULS, {"n_day1": [0] * 49, "n_day2": [0] * 49}, "parameters_zero"),
    ],
)
def test_doubtful_samples_are_warned_of(table, how, code):
    assert code in warned(analyse_adults(changed(table, **how)))


@pytest.mark.parametrize(
    ("table", "how", "message"),
    [
        (FISH, {"drop": ["haul"]}, "recognised as the haul"),
        (FISH, {"drop": ["total_weight_g"]}, "recognised as the weight"),
        (FISH, {"drop": ["gonad_free_weight_g"]}, "recognised as the gonad-free weight"),
        (FISH, {"drop": ["ovary"]}, "recognised as the hydrated"),
        (FISH, {"total_weight_g": {4: ">30"}}, "not a number at row 5"),
        (FISH, {"ovary": {4: "rara"}}, "not an ovary state.*row 5"),
        (FISH, {"sex": {4: "ambos"}}, "not a sex.*row 5"),
        (FISH, {"sex": lambda row: row["haul"] % 2}, "codes sex with numbers"),
        (FISH, {"drop": ["pof_stage"], "pof": lambda row: stage(row) // 3}, "FOLLICLE_SCALE"),
        (FISH, {"stratum": lambda row: "a" * (row["haul"] > 1)}, "“stratum” is empty"),
        (FISH, {"stratum": lambda row: ("Total", "a")[row["haul"] > 1]}, "names the whole"),
        (HAULS, {"haul": {1: "1"}}, "these hauls have several: 1"),
        (HAULS, {"female_weight_fraction": {0: 51.4}}, "not a fraction"),
        (HAULS, {"mean_batch_fecundity_eggs": {0: 0.16}}, "less than one egg"),
        (HAULS, {"n_day1": {0: 30}}, "less than the females counted"),
        (HAULS, {"n_day1": {0: 0.25}}, "not a count"),
        (HAULS, {"drop": ["n_mature", "n_other_mature"]}, "number of mature females"),
    ],
)
def test_what_cannot_be_read_is_refused(table, how, message):
    with pytest.raises(InputError, match=message):
        analyse_adults(changed(table, **how))


def test_an_empty_table_and_a_criterion_without_its_classes_are_refused():
    with pytest.raises(InputError, match="no rows"):
        analyse_adults(FISH.take(np.arange(0)))
    with pytest.raises(InputError, match="migratory nuclei"):
        values(HAULS, criterion="criterion_1")


def test_damaged_tables_give_a_result_or_a_plain_message():
    rng, results = np.random.default_rng(0), 0
    for trial in range(150):
        table = (FISH, HAULS)[trial % 2]
        table = table.take(rng.permutation(len(table))[: rng.choice([1, 2, 3, 10, 49, 200])])
        field, cell = rng.choice(table.fields), (None, 0, 1, -1, 5)[rng.integers(5)]
        table = changed(table, **{field: dict.fromkeys(range(rng.choice([1, 999])), cell)})
        options = AdultOptions(regression=rng.choice(["linear", "geometric", "origin", "log_link"]))
        with contextlib.suppress(DepmError):
            survey = analyse_adults(table, options=options)
            trends, _ = find_trends(survey), survey.haul_layer()
            if results % 20 == 0:
                adults_report(survey, trends)
            assert np.isfinite(survey.parameters[0].dsf.cv) or warned(survey)
            results += 1
    assert results > 75


def test_vessels_that_share_haul_numbers_keep_their_own_hauls():
    fleet = changed(
        FISH,
        drop=("longitude", "latitude"),
        Barco=lambda row: "Don Julio" if int(row["haul"]) > 4 else "Eperva",
        haul=lambda row: int(row["haul"]) % 4,
    )
    found, wanted = (analyse_adults(table).parameters[0] for table in (fleet, FISH))
    assert (found.hauls, found.dsf.cv) == (8, pytest.approx(wanted.dsf.cv))


def test_peso_corporal_beside_a_total_weight_leaves_out_the_ovary():
    chilean = changed(FISH, rename={"gonad_free_weight_g": "Peso corporal"})
    assert values(chilean) == pytest.approx(values(FISH))
    assert "body_weight_assumed" in warned(analyse_adults(chilean))


def test_a_relative_fecundity_is_no_batch():
    relative = changed(FISH, rename={"batch_fecundity": "Fecundidad (ovocitos/g)"})
    assert np.isnan(values(relative)[2])


def test_a_hauls_summed_weight_does_not_pass_for_its_mean():
    name = next(field for field in HAULS.fields if "mean_female_weight" in field)
    both = changed(HAULS, rename={name: "Peso medio"}, peso_hembras=[450] * len(HAULS))
    assert values(both) == pytest.approx(values(HAULS))
    assert "weight_may_be_sum" in warned(analyse_adults(changed(both, drop=["Peso medio"])))


PLAIN = next(i for i, x in enumerate(FISH.rows()) if x["ovary"] == "mature" and not x["pof_stage"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Especie": lambda row: "Sardina" if row["sex"] == "M" else "Anchoveta"}, "several spec"),
        ({"pof_stage": {PLAIN: "0"}}, "some have 0"),
        ({"haul": lambda row: row["haul"] if row["ovary"] == "hydrated" else None}, "no haul"),
        ({"rename": {"total_weight_g": "Peso (eviscerado)"}}, "WEIGHT"),
    ],
)
def test_sheets_that_would_give_a_wrong_number_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        values(changed(FISH, **change))


def test_every_role_has_words_for_the_notes():
    assert set(role_labels()) == set(SPELLINGS)
