import datetime as dt

import numpy as np
import pytest
from scipy import special

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.base.table import Table
from depm_qgis.io.reproduction.fish import Females
from depm_qgis.io.reproduction.maturity import MaturityFields, read_classes
from depm_qgis.reproduction.maturity.fit import fit_maturity
from depm_qgis.reproduction.maturity.laplace import fit_mixed_logistic
from depm_qgis.reproduction.maturity.ogive import Ogive
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned
from tests.support.reproduction import (
    B0,
    B1,
    MEAN_LENGTH,
    hoki,
    hoki_maturity,
    hoki_ogives,
)

R_FITS = read_csv(PUBLISHED / "reproduction_r/ogive_fits.csv")
COUNTS = {"examined": "examined", "mature": "mature"}


def ogive(intercept, slope, centre=MEAN_LENGTH, covariance=((0, 0), (0, 0))):
    return Ogive(centre, np.array([intercept, slope]), np.array(covariance, dtype=float))


def fit(effects="correlated", **columns):
    groups = ("group",) if "group" in columns else ()
    fields = MaturityFields("length", "stage", groups=groups)
    return fit_maturity(read_classes(Table(columns), fields), effects)


def simulated(seed, l50s, fish=150, slope=0.2, lengths=(30, 90)):
    random = np.random.default_rng(seed)
    group = np.repeat(np.arange(len(l50s)), fish)
    length = random.integers(*lengths, len(group)).astype(float)
    stage = random.random(len(group)) < special.expit(slope * (length - np.array(l50s)[group]))
    return {"group": group, "length": length, "stage": stage.astype(int)}


def test_laplace_matches_lme4_on_cbpp():
    cbpp = read_csv(PUBLISHED / "cbpp/cbpp.csv")
    design = np.column_stack([np.ones(len(cbpp)), cbpp.numbers("period")[:, None] == [2, 3, 4]])
    herds = cbpp.numbers("herd").astype(int) - 1
    cases, size = cbpp.numbers("incidence"), cbpp.numbers("size")
    found = fit_mixed_logistic(design, cases, size, herds, np.array([[True]]))
    assert found.fixed == pytest.approx([-1.398, -0.992, -1.128, -1.580], abs=0.002)
    assert np.sqrt(found.spread[0, 0]) == pytest.approx(0.642, abs=0.002)
    assert found.log_likelihood == pytest.approx(-92.03, abs=0.01)
    errors = np.sqrt(np.diag(found.fixed_covariance))
    assert errors == pytest.approx([0.2312, 0.3032, 0.3228, 0.4220], rel=0.02)


@pytest.mark.parametrize("r", list(R_FITS.rows()), ids=lambda r: r["effects"])
def test_ogives_match_glmer_and_glm(r):
    pooled = r["effects"] == "pooled"
    fields = MaturityFields("length", **COUNTS, groups=() if pooled else ("group",))
    classes = read_classes(read_csv(PUBLISHED / "reproduction_r/ogives.csv"), fields)
    found = fit_maturity(classes, "correlated" if pooled else r["effects"])
    assert found.overall.l50.value == pytest.approx(float(r["l50"]), abs=1e-3)
    assert found.overall.l50.se == pytest.approx(float(r["se"]), rel=1e-3)
    assert found.overall.slope.value == pytest.approx(float(r["slope"]), rel=1e-4)
    if not pooled:  # Without groups we merge R's rows, which changes the binomial constant.
        assert found.aic == pytest.approx(float(r["aic"]), abs=1e-3)
        assert found.groups[0].l50.value == pytest.approx(float(r["first_l50"]), abs=1e-3)


def test_published_groups_follow_from_their_coefficients():
    _, _, intercepts, slopes, _ = hoki_ogives()
    printed, ogives = hoki("ogive_l50_by_group"), list(map(ogive, intercepts, slopes))
    assert [x.l50.value for x in ogives] == pytest.approx(printed.numbers("l50_cm"), abs=0.15)
    assert [x.range.value for x in ogives] == pytest.approx(printed.numbers("range_cm"), rel=0.015)


def test_published_overall_values():
    printed = {x["parameter"]: float(x["estimate"]) for x in hoki("ogive_fixed_effects").rows()}
    on_its_bound = ogive(B0, B1)
    assert on_its_bound.l50.value == pytest.approx(printed["l50"], abs=0.01)
    assert on_its_bound.range.value == pytest.approx(printed["range"], abs=0.01)

    table = hoki("ogive_lme4_fit")
    (intercept, slope, correlation), errors = table.numbers("estimate")[:3], table.numbers("se")[:2]
    covariance = np.outer(errors, errors) * [[1, correlation], [correlation, 1]]
    corrected = ogive(intercept, slope, 0, covariance)
    assert (corrected.l50.value, corrected.l50.se) == pytest.approx((57.19, 0.56), abs=0.01)
    assert corrected.range.value == pytest.approx(12.47, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_simulated_hoki_is_recovered(seed):
    fields = MaturityFields("length", "mature", groups=("year", "ocean"))
    found = fit_maturity(read_classes(hoki_maturity(seed), fields, least_fish=3))
    assert found.overall.l50.value == pytest.approx(57.25, abs=0.3)
    assert found.overall.slope.value == pytest.approx(0.176, abs=0.008)
    years, oceans, intercepts, slopes, _ = hoki_ogives()
    names = [f"{year}, {ocean}" for year, ocean in zip(years, oceans, strict=True)]
    ours = dict(zip(found.classes.names, found.groups, strict=True))
    errors = [ours[name].l50.value for name in names] - (MEAN_LENGTH - intercepts / slopes)
    assert np.median(np.abs(errors)) < 0.5
    assert not warned(found)


def test_intervals_cover_the_truth():
    overall, groups = [], []
    for seed in range(80):
        l50s = np.random.default_rng([seed, 1]).normal(58, 3, 10)
        found = fit(**simulated(seed, l50s))
        overall.append(found.overall.l50.low < 58 < found.overall.l50.high)
        groups += [x.l50.low < l50 < x.l50.high for x, l50 in zip(found.groups, l50s, strict=True)]
    assert np.mean(overall) >= 0.9
    assert 0.92 <= np.mean(groups) <= 0.98


def test_order_of_rows_and_unit_of_length_change_nothing():
    fish = simulated(1, [50, 55, 58, 60, 66])
    order = np.random.default_rng(0).permutation(len(fish["length"]))
    shuffled = {name: column[order] for name, column in fish.items()}
    in_cm, in_mm = (
        fit(**fish).table(),
        fit(**shuffled | {"length": 10 * shuffled["length"]}).table(),
    )
    for field in ("l50", "se", "range", "range_se"):
        assert in_mm.numbers(field) == pytest.approx(10 * in_cm.numbers(field), rel=1e-4)


@pytest.mark.parametrize(
    ("length", "stage", "message"),
    [
        ([30, 35, 40, 50, 55, 60], [0, 0, 0, 1, 1, 1], "do not overlap"),
        ([30, 35, 45, 45, 55, 60], [0, 0, 0, 1, 1, 1], "do not overlap"),
        ([45, 45, 45], [0, 1, 1], "do not overlap"),
        ([30, 35, 40], [1, 1, 1], "Of 3 fish, 3 are mature"),
        ([30], [0], "Of 1 fish, 0 are mature"),
        ([30, 35, 40, 50, 55, 60], [1, 1, 1, 0, 0, 0], "does not rise"),
        ([30, 35, 40, 50, 55, 60], [1, 1, 0, 1, 0, 0], "does not rise"),
        ([30, 30, 60, 60], [1, 0, 1, 0], "does not rise"),
    ],
)
def test_no_l50_without_overlap_or_rise(length, stage, message):
    with pytest.raises(FitError, match=message):
        fit(length=length, stage=stage)


def test_groups_that_overlap_only_with_each_other_give_no_l50():
    with pytest.raises(FitError, match="do not overlap in any group"):
        fit(group=[1, 1, 2, 2], length=[30, 40, 50, 60], stage=[0, 1, 0, 1])


def test_group_without_overlap_has_no_l50_of_its_own():
    fish = simulated(2, [52, 55, 58, 60, 63, 56])
    fish["stage"] = np.where(fish["group"] == 5, fish["length"] > 56, fish["stage"])
    found = fit(**fish)
    last = list(found.table().rows())[-1]
    assert (last["l50"], last["range"], last["flag"]) == (None, None, "no_overlap")
    assert warned(found)["group_ogives_no_overlap"].values["groups"] == "“5”"


def test_doubtful_fits_are_flagged():
    outside = fit(**simulated(3, [50], fish=3000, lengths=(58, 90)))
    assert outside.overall.flag == "extrapolated"
    assert "l50_extrapolated" in warned(outside)
    assert "few_of_one_maturity" in warned(outside)
    weak = fit(length=[30, 35, 40, 50, 55, 60], stage=[0, 0, 1, 0, 1, 1])
    assert "weak_ogive_slope" in warned(weak)


def test_groups_that_are_alike_give_the_plain_fit():
    one = simulated(4, [55])
    twins = {name: np.tile(column, 6) for name, column in one.items()}
    plain, found = fit(**twins), fit(**twins | {"group": np.repeat(range(6), 150)})
    assert found.overall.l50.value == pytest.approx(plain.overall.l50.value, abs=1e-4)
    assert found.overall.l50.se == pytest.approx(plain.overall.l50.se, rel=1e-3)
    assert {"same_intercept", "same_slope"} <= noted(found).keys()


def test_any_small_sample_gives_finite_numbers_or_a_refusal():
    fitted = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        l50s = random.normal(58, random.choice([0, 5, 30]), random.integers(1, 6))
        try:
            found = fit(**simulated(seed, l50s, random.integers(2, 25), random.choice([0.02, 0.3])))
        except FitError:
            continue
        fitted += 1
        for x in (found.overall, *found.groups):
            assert not x.has_l50 or 0 < x.l50.se < np.inf
    assert fitted > 20


FISH = Table(
    {
        "length": ["11,5", 12, 12, 13, None, 14],
        "stage": ["I", "ii", "3", 4, 3, "s/i"],
        "sex": ["H", "hembra", "M", "F", "F", "F"],
        "code": [2, 2, 1, 2, 2, 2],
        "date": [dt.date(2020, month, 15) for month in (1, 2, 6, 12, 7, 8)],
    }
)


def test_nothing_is_filtered_unless_asked():
    classes = read_classes(FISH, MaturityFields("length", "stage", date="date"), mature_from=3)
    assert classes.length.tolist() == [11.5, 12, 13]
    assert (classes.examined.tolist(), classes.mature.tolist()) == ([1, 2, 1], [0, 1, 1])
    skipped = {x.values["field"]: x.rows for x in classes.notes if x.code == "rows_without_value"}
    assert skipped == {"length": (5,), "stage": (6,)}


@pytest.mark.parametrize(
    ("fields", "options", "lengths", "left"),
    [
        ({"females": Females("sex")}, {}, [11.5, 12, 13], ("5", "6")),
        ({"females": Females("code", "2")}, {}, [11.5, 12, 13], ("5", "6")),
        ({"date": "date"}, {"months": (12, 1)}, [11.5, 13], ("2", "6")),
        ({}, {"least_fish": 2}, [12], ("2", "4")),
    ],
)
def test_filters_say_what_they_leave(fields, options, lengths, left):
    fields = MaturityFields("length", "stage", **fields)
    classes = read_classes(FISH, fields, mature_from=3, **options)
    assert classes.length.tolist() == lengths
    assert left in [(x.values.get("kept"), x.values.get("total")) for x in classes.notes]


@pytest.mark.parametrize(
    ("table", "fields", "message"),
    [
        (FISH, {"stage": "stage"}, "stages 1, 2, 3, 4.*MATURE_FROM"),
        (FISH, {"stage": "sex"}, "not a maturity stage at row 1"),
        (FISH, {}, "STAGE.*EXAMINED and MATURE"),
        (FISH, {"stage": "stage", "females": Females("code")}, "holds: 1, 2.*FEMALE"),
        (Table({"length": [], "stage": []}), {"stage": "stage"}, "no rows"),
        (Table({"length": [None], "stage": [1]}), {"stage": "stage"}, "No row is left"),
        (Table({"length": [0], "stage": [1]}), {"stage": "stage"}, "impossible.* row 1"),
        (Table({"length": [9], "examined": [3], "mature": [4]}), COUNTS, "more than the fish"),
        (Table({"length": [9], "examined": [3], "mature": [0.4]}), COUNTS, "not a whole number"),
    ],
)
def test_bad_input_is_named(table, fields, message):
    with pytest.raises(InputError, match=message):
        read_classes(table, MaturityFields("length", **fields))


def test_a_length_in_another_unit_is_named():
    fish = Table({"length": [*range(9, 20), 105], "stage": [0] * 5 + [1] * 6 + [0]})
    classes = read_classes(fish, MaturityFields("length", "stage"))
    assert warned(classes)["outlying_lengths"].rows == (12,)
