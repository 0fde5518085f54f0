"""Adults in a laboratory's own codes, with directed samples and small hauls among them."""

import numpy as np
import pytest

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.adults.options import AdultOptions
from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.fish.legend import Codes
from tests.support.adults import changed, simulated, stacked
from tests.support.notes import noted, warned

FISH = simulated(hauls=8)
GRADES = {"immature": 1, "mature": 3, "migratory": 5, "hydrated": 4, None: 4}
CODED = changed(
    FISH, sex=lambda row: {"M": 1, "F": 2}[row["sex"]], ovary=lambda row: GRADES[row["ovary"]]
)


def analysed(table, criterion=None, min_fish=0, **codes):
    options = AdultOptions(criterion, codes=Codes(**codes), min_fish=min_fish)
    return analyse_adults(table, options=options)


def values(table, **options):
    return analysed(table, **options).parameters[0].values


def females(*follicles, name="pof_day"):
    """Two like hauls of mature females that are not hydrated."""
    cells = {"weight": 20, "ovary": "mature"}
    return Table.from_rows({"haul": h, **cells, name: x} for h in (1, 2) for x in follicles)


@pytest.mark.parametrize(
    "ovary",
    [
        "1=immature;3=mature;4=hydrated;5=migratory",
        "1 = immature, 2, 3 = mature, 4 = hydrated, 5 = migratory",
        "4 = Hidratada; 2+ = madura; 1 = inmadura; 5.0 = núcleo migratorio;",
        "“2-7 = mature\n1 = immature\n4 = hydrated\n5 to 6 = migratory”",
    ],
)
def test_codes_give_what_words_do_and_ripe_males_stay_males(ovary):
    assert values(CODED, sex="1 = macho; 2 = female", ovary=ovary) == pytest.approx(values(FISH))


def test_a_code_overrules_a_usual_word():
    swapped = changed(FISH, sex=lambda row: {"M": "H", "F": "m"}[row["sex"]])
    assert values(swapped, sex="h = male; M = female") == pytest.approx(values(FISH))


@pytest.mark.parametrize(
    ("cells", "codes", "fraction"),
    [
        ((1, 2, 0, -9, -9, -9, None, None), "-9 = none; 0 = day 0; empty = not read", 1 / 6),
        ((1, 2, 0, "-9.0", "−9", -9, "", "NA"), "-9 = none; 0 = day 0", 1 / 6),
        ((1, 2, -9, -9, -9, None, None), "-9 = not read", 1 / 5),
        ((1, 2, -9, -9, -9, None, None), "-9 = no leída; vacío = ninguno", 1 / 5),
        ((1, 2, -9, -9, -9, None, None), "-9 = none", 1 / 6),
        ((1, 2, "-", "-", None), "empty = not read", 1 / 5),
        ((1, 2, 3, 4, 5, 6), "1=día 1; 2=FPO VI; 3=más antiguo;4=día 0;5=ninguno;6=no leída", 0.2),
        ((1, 2, 9, 0, 0, 0), "9 = not read", 1 / 6),
        (("a", "b", "c", "x", "?"), "A = day 1; B = POF V; C = older; X = none; ? = unread", 1 / 5),
        ((12, 40, 3, 99, 99), "0-8 = day 0; 9-32 = day 1; 33-56 = day 2; 99 = none", 1 / 5),
        ((1, 2, "none", "none", "not read"), "", 1 / 5),
        ((1, 2, -9, -9, -9), "", 1 / 6),
    ],
)
def test_unread_females_are_in_neither_part_of_the_fraction(cells, codes, fraction):
    """With one female of each day, S is 1 / (those read − those of day 0 + 1)."""
    assert values(females(*cells), follicles=codes)[3] == pytest.approx(fraction)


def test_a_hydrated_female_that_was_not_read_is_no_spawner_of_the_sample():
    table = changed(females(1, 2, 0, 0, 0, None), ovary=dict.fromkeys((4, 5, 10, 11), "hydrated"))
    assert values(table, criterion="criterion_3")[3] == pytest.approx(3 / 5 / 3)


@pytest.mark.parametrize(
    ("table", "codes", "message"),
    [
        (females(1, 2, -9, None), {}, "either could mean.*-9 = \\?"),
        (females(1, 2, 0, 0, 0, -9), {}, "0 could be day 0"),
        (females(1, 2, 0, 0, 0, "no"), {}, "0 could be day 0"),
        (females(1, 2, 0, 9), {"follicles": "9 = none"}, "0 could be day 0.*9 = none"),
        (females(1, 2, None), {"follicles": "-9 = none"}, "No female.*without follicles"),
        (females(1, 2, None), {"follicles": "empty = not read"}, "No female"),
        (females(1, 8, None), {}, "row 2.*FOLLICLE_CODES"),
        (females(1, 2, 0), {"follicles": "0 = nil"}, "“0 = nil” in FOLLICLE_CODES"),
        (females(1, 2, 0), {"follicles": "0 none"}, "not understood"),
        (females(1, 2, 0), {"follicles": "0 = none; 0.0 = day 0"}, "two meanings"),
        (females(1, 2, 0), {"sex": "1 = male"}, "whose codes were given.*SEX"),
        (CODED, {"sex": "2 = female"}, "SEX_CODES: “1 = \\?; 2 = female”"),
        (CODED, {"ovary": "1 = immature; 3-4 = mature"}, "OVARY_CODES.*5 = \\?"),
        (FISH.plus(sampling=["D"] * len(FISH)), {"sampling": "D = directed"}, "no sample as"),
        (FISH, {"min_fish": 5000}, "No haul has 5000"),
    ],
)
def test_what_could_mean_two_things_is_asked(table, codes, message):
    with pytest.raises(InputError, match=message):
        analysed(table, **codes)


def test_a_code_that_an_import_emptied_is_missed_aloud():
    survey = analysed(females(1, 2, None), follicles="NA = not read; empty = none")
    assert "codes_lost_on_import" in warned(survey)


def test_fish_are_never_told_to_write_0_for_what_was_not_read():
    survey = analysed(changed(females(1, 2, 0, 0, 0, 0, 0), pof_day=dict.fromkeys(range(7))))
    assert "hauls_without_parameter" in warned(survey)
    assert "write 0" not in warned(survey)["hauls_without_parameter"].text


def with_directed(random, directed):
    """The counted females once more, as a directed sample, and no batches among the others."""
    picked = FISH.take(np.isfinite(FISH.numbers("batch_fecundity")))
    return stacked(
        changed(FISH, drop=["batch_fecundity"], muestreo=lambda row: random),
        changed(picked, muestreo=lambda row: directed),
    )


@pytest.mark.parametrize(
    ("random", "directed", "codes"),
    [("R", "D", ""), ("al azar", "Dirigido", ""), (None, "D", ""), (1, 2, "1=random;2=directed")],
)
def test_directed_fish_serve_only_the_fecundity_regression(random, directed, codes):
    assert values(with_directed(random, directed), sampling=codes) == pytest.approx(values(FISH))


def test_a_field_that_may_mark_directed_samples_is_named():
    assert "sampling_field_unclear" in warned(analysed(with_directed(1, 2)))


def test_a_haul_is_small_by_its_random_fish():
    table = Table(
        {
            "haul": [1, 1, 1, 2, 2, 2, 3, 3, 3],
            "sampling": list("RRRRRRRRD"),
            "weight": [10, 20, 30, 20, 30, 40, 90, 90, 90],
            "sex": ["F"] * 9,
        }
    )
    survey = analysed(table, min_fish=3)
    assert (survey.parameters[0].values[0], len(survey.hauls)) == (25, 2)
    assert noted(survey)["small_hauls_skipped"].values == {"count": 1, "fewest": 3, "hauls": "3"}
    hauls = Table({"Ntot": [3, 3, 2], "mean_weight": [20, 30, 90]})
    assert values(hauls, min_fish=3)[0] == 25
