import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.reproduction.fish import Females
from depm_qgis.io.reproduction.indices import IndexFields
from depm_qgis.reproduction.weekly.indices import weekly_indices
from tests.support.notes import warned

FISH = {
    "date": ["2020-12-28", "2020-12-31", "2021-01-03", "2021-01-03", "2021-01-02", "2021-01-11"],
    "gonad": [1.0, 2.0, 3.0, 9.0, 0.1, 1.0],
    "gutted": [10.0, 30.0, 20.0, 20.0, 5.0, 25.0],
    "length": [12.0, 15.0, 14.0, 14.0, 11.5, 14.0],
    "sex": ["H", "H", "H", "M", "H", "H"],
    "active": ["sí", "no", "no", None, 0, None],
    "mature": [1, 1, 1, None, 0, None],
    "caught": [12, 12, 12, 12, None, None],
}
FIELDS = IndexFields(
    "date", "gonad", "gutted", "length", "active", "mature", females=Females("sex")
)


def test_worked_example():
    found = weekly_indices(Table(FISH), FIELDS)
    first, empty, last = found.table().rows()
    assert (first["year"], first["week"], first["start_date"]) == (2020, 53, dt.date(2020, 12, 28))
    # Residuals from r = 0.1 are 0, −1 and 1, and the mean weight is 20.
    assert (first["igs"], first["igs_fish"]) == (pytest.approx(10), 3)
    assert first["igs_var"] == pytest.approx(100**2 * 2 / (3 * 2 * 20**2))
    assert (first["iad"], first["iad_fish"]) == (pytest.approx(100 / 3), 3)
    assert first["iad_var"] == pytest.approx(100**2 * (1 / 3) * (2 / 3) / 2)
    assert (empty["week"], empty["igs"], empty["igs_fish"]) == (1, None, 0)
    assert (last["igs"], last["igs_se"], last["iad"]) == (4, None, None)
    of_igs = [note for note in found.notes if note.values.get("index") == "IGS"]
    assert warned(of_igs)["weeks_without_fish"].values["weeks"] == "2021-W01"
    assert "week_without_variance" in warned(of_igs)


def test_catch_in_numbers_shrinks_the_variance():
    plain = weekly_indices(Table(FISH), FIELDS)
    finite = weekly_indices(Table(FISH), replace(FIELDS, caught="caught"))
    assert finite.igs.variance[0] == pytest.approx((1 - 3 / 12) * plain.igs.variance[0])


@pytest.mark.parametrize("haul_sd", [0, 0.2])
def test_variance_is_that_of_repeated_samples(haul_sd):
    random, weeks, hauls, fish = np.random.default_rng(0), 500, 8, 6
    haul = np.repeat(np.arange(weeks * hauls), fish)
    gutted = random.gamma(25, 0.8, len(haul))
    effect = random.lognormal(0, haul_sd, weeks * hauls)[haul]
    columns = {
        "date": [dt.date(2001, 1, 1) + dt.timedelta(weeks=int(x)) for x in haul // hauls],
        "gutted": gutted,
        "gonad": gutted * effect * random.gamma(9, 0.007, len(haul)),
        "active": random.random(len(haul)) < 0.3 * effect,
        "haul": haul % hauls,
    }
    fields = IndexFields(
        "date", "gonad", "gutted", active="active", haul="haul" if haul_sd else None
    )
    found = weekly_indices(Table(columns), fields)
    for index in (found.igs, found.iad):
        assert index.variance.mean() == pytest.approx(index.value.var(), rel=0.15)


def test_lengths_in_another_unit_are_noticed():
    in_mm = FISH | {"length": [10 * x for x in FISH["length"]]}
    assert "least_length_unit" in warned(weekly_indices(Table(in_mm), FIELDS))
    small = FISH | {"length": [8] * 6}
    counts = warned(weekly_indices(Table(small), FIELDS))["igs_fish"].values
    assert (counts["used"], counts["total"]) == ("0", "5")


@pytest.mark.parametrize(
    ("columns", "fields", "message"),
    [
        ({"active": [2] * 6}, {}, "neither 1"),
        ({"active": ["madura"] * 6}, {}, "neither 1"),
        ({"mature": [0] * 6}, {}, "not marked as mature at row 1"),
        ({"gutted": [0] * 6}, {}, "“gutted” are impossible"),
        ({"date": ["soon"] * 6}, {}, "not a date"),
        ({"caught": [2] * 6}, {"caught": "caught"}, "less than the number of fish"),
        ({"caught": [20, 30, 20, 20, 20, 20]}, {"caught": "caught"}, "differs between"),
        ({}, {"gutted_weight": None}, "both weights"),
        ({"gonad": [None] * 6}, {"active": None}, "No fish has the values"),
    ],
)
def test_bad_input_is_named(columns, fields, message):
    with pytest.raises(InputError, match=message):
        weekly_indices(Table(FISH | columns), replace(FIELDS, **fields))
