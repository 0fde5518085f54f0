import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.values import quantities as q
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned

NAN = np.nan


def read(quantity, cells):
    values, notes = quantity.read(Table({"x": cells}), "x")
    return values, noted(notes)


@pytest.mark.parametrize(
    ("quantity", "fair", "code"),
    [
        *((q.EGGS, [0, 3, 12, 80], code) for code in (-1, -9, -99, "-9.0", 999, 9999, 9.97e36)),
        *((q.SEA_TEMPERATURE, [-1, 2.5, 3], code) for code in (-9, 99, 99.9, 999, -99.9)),
        *((q.POSITIVE, [21.2, 25.4, 18], code) for code in (0, -1, 99.9, 999, np.float32(99.9))),
        (q.PERCENTAGE, [0, 99.9, 100], 999),
        (q.ANY, [-9, -1, 4, -120], 9999),
    ],
)
def test_a_code_is_empty_and_named(quantity, fair, code):
    values, notes = read(quantity, [*fair, code])
    np.testing.assert_array_equal(values, [*fair, NAN])
    assert notes["missing_value_codes"].rows == (len(fair) + 1,)


@pytest.mark.parametrize(
    ("quantity", "cells"),
    [
        (q.EGGS, [0, 1, 2, 4, 99]),
        (q.EGGS, [0, 12, 640, 999, 2100]),
        (q.POSITIVE, [85.2, 99.9, 120.4, 101]),
        (q.ANY, [-9, -99, -1, -250, -1200]),
    ],
)
def test_nines_that_can_be_true_are_kept(quantity, cells):
    values, notes = read(quantity, cells)
    assert (values.tolist(), notes) == (cells, {})


def test_a_code_among_true_values_shows_by_repeating():
    values, _ = read(q.BATCH_FECUNDITY, [8200, 15100, 12040, *[9999] * 5])
    np.testing.assert_array_equal(values, [8200, 15100, 12040, *[NAN] * 5])


def test_a_field_of_something_else_is_refused():
    with pytest.raises(InputError, match="right field, in the right unit"):
        read(q.SEA_TEMPERATURE, [59.1, 60.4, 61.7, 58.2])


def test_typed_thousands_marks_are_read():
    values, notes = q.EGGS.read(read_csv(PUBLISHED / "inputs/counts_thousands.csv"), "eggs")
    clean = read_csv(PUBLISHED / "inputs/counts_clean.csv").numbers("eggs")
    np.testing.assert_array_equal(values, clean)
    assert "thousands_mark" in warned(notes)


def test_thousands_marks_that_became_decimals_are_refused():
    cells = read_csv(PUBLISHED / "inputs/counts_thousands.csv").cells("eggs")
    with pytest.raises(InputError, match="thousands mark"):
        read(q.EGGS, [float(cell) for cell in cells])


@pytest.mark.parametrize("parse", [str, lambda cell: float(cell or "nan")])
def test_no_female_spawns_five_eggs(parse):
    cells = read_csv(PUBLISHED / "inputs/adults_thousands.csv").cells("batch_fecundity")
    values, notes = read(q.BATCH_FECUNDITY, [parse(cell) for cell in cells])
    clean = read_csv(PUBLISHED / "inputs/adults_clean.csv").numbers("batch_fecundity")
    np.testing.assert_array_equal(values, clean)
    assert "thousands_mark" in notes


def test_one_rich_tow_among_many_whole_counts():
    values, _ = read(q.EGGS, [*map(str, range(0, 600, 20)), "1.843"])
    assert values[-1] == 1843


def test_one_doubtful_mark_is_named():
    values, notes = read(q.EGGS, [0, 3, 14, 250, 620, 1.843])
    assert values[-1] == 1.843
    assert notes["possible_thousands_mark"].rows == (6,)


@pytest.mark.parametrize("finer", [1, 20, 100])
def test_weights_from_a_finer_balance_are_decimals(finer):
    rng = np.random.default_rng(1)
    grams = [*rng.normal(300, 60, 300).round(), *rng.normal(235, 40, finer).round(1)]
    values, notes = read(q.POSITIVE, grams)
    assert (values.tolist(), notes) == (grams, {})


@pytest.mark.parametrize("parse", [str, float])
@pytest.mark.parametrize("seed", range(10))
def test_true_decimals_are_read_as_they_are(seed, parse):
    rng = np.random.default_rng(seed)
    eggs = np.minimum(rng.negative_binomial(0.4, 0.01, 150), 300)
    columns = [
        [f"{x:.3f}" for x in eggs / 0.7],
        [f"{round(x, 3):g}" for x in eggs / rng.choice([1, 0.47, 0.52], 150)],
        [f"{round(x, 3):g}" for x in eggs / np.where(eggs > 100, 0.37, 1)],
        [f"{x:.3g}" for x in eggs / rng.uniform(0.4, 0.9, 150)],
        [f"{x:.3f}" for x in rng.uniform(8, 40, 150)],
    ]
    for cells in columns:
        values, notes = read(q.EGGS, [parse(cell) for cell in cells])
        assert (values.tolist(), notes) == ([float(cell) for cell in cells], {})
