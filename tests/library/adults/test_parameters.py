"""Adult parameters against sums done by hand, and against a simulated truth."""

import numpy as np
import pytest

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.adults.options import AdultOptions
from depm_qgis.adults.parameters import read_parameters
from depm_qgis.adults.pooling import HaulMeans, covariance
from depm_qgis.adults.trends import find_trends
from depm_qgis.base.errors import FitError, InputError
from depm_qgis.base.table import Table
from depm_qgis.examples.adults import Stock
from tests.support.adults import changed, peru, simulated, stacked
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned

approx = pytest.approx


def haul_of(*states, name=1):
    """Mature females of 20 g without gonads, in these states."""
    rows = [{"haul": name, "weight": 21 + i / 100, "ovary": s} for i, s in enumerate(states)]
    return changed(Table.from_rows(rows), gonad_free_weight=lambda row: row["weight"] - 1)


def test_weighted_means_and_hauls_that_only_one_parameter_has():
    x = HaulMeans.of(np.array([10.0, 20, 40, 99]), np.array([1.0, 2, 1, 0]))
    y = HaulMeans.of(np.array([1.0, 3, np.nan, np.nan]), np.ones(4))
    u = np.array([0.75 * -12.5, 1.5 * -2.5, 0.75 * 17.5])
    shared = (u[1] - u[0]) / np.sqrt(6 * 2)
    assert x.mean == 22.5
    assert covariance([x, y]) == approx(np.array([[u @ u / 6, shared], [shared, 1]]))


def test_each_criterion_classes_females_as_published():
    states = ["migratory"] * 3 + ["hydrated"] * 5 + ["POF I"] * 2 + ["POF II", "POF IV"] * 2
    states += ["POF V", "POF VI", "POF VII", "hydrated + POF V", "POF III, migratory"]
    states += ["mature"] * 21 + ["immature"] * 3
    criteria = analyse_adults(haul_of(*states)).strata[0].criteria
    assert {name: s.value for name, s in criteria.items()} == approx(
        {
            "criterion_1": (3 + 6 + 7 + 3) / (4 * 40),
            "criterion_2": (3 + 8 + 5 + 2) / (4 * 40),
            "criterion_3": (8 + 5 + 2) / (3 * 40),
            "criterion_4": 3.5 / (40 - 8 + 3.5),
            "day_1": 5 / (40 - 8 + 5),
        }
    )


def test_follicles_dated_by_the_clock():
    hours = [3, 8.9, 9, 32.5, 20, 33, 56, 57, 0, 0]
    fish = changed(haul_of(*["mature"] * 9, "hydrated"), pof_age_h=hours)
    assert analyse_adults(fish).strata[0].criteria["criterion_4"].value == approx(2.5 / 11.5)


def test_day_1_stands_alone_where_day_2_is_inflated():
    hauls = changed(peru("hauls"), drop=["n_mature"], n_day2=lambda row: 2 * int(row["n_day2"]))
    survey = analyse_adults(hauls)
    first, others = (
        hauls.numbers("n_day1"),
        hauls.numbers("n_other_mature") + hauls.numbers("n_day2"),
    )
    assert survey.parameters[0].values[3] == approx(first.sum() / (2 * first + others).sum())
    assert "follicle_days_differ" in warned(survey)
    kept = analyse_adults(hauls, options=AdultOptions(criterion="criterion_4"))
    assert kept.strata[0].criterion == "criterion_4" and "follicle_days_differ" in warned(kept)


def small_haul(**options):
    fish = {
        "sex": ["F", "M", "F", "F", "F", "F", "F", "F"],
        "weight": [11, 30, 22, 33, 15, 27, 60, 5],
        "gonad_free_weight": [10, None, 20, 30, 10, 20, 40, 4.9],
        "ovary": ["mature", None, "mature", "mature", *["hydrated"] * 3, "immature"],
        "oocytes_per_g_1": [*[None] * 4, 150, 500, 800, None],
        "oocytes_per_g_2": [*[None] * 4, 250, 4500 / 7, None, None],
    }
    return analyse_adults(Table({"haul": [1] * 8, **fish}), options=AdultOptions(**options))


def test_weight_sex_ratio_and_fecundity_by_hand():
    """Total weight is 1.1 W*, and the counted batches are 10 W*²."""
    found = small_haul(regression="geometric", formalin=0.04).parameters[0].values
    assert found[:3] == approx([0.96 * 143 / 6, 148 / 178, 10 * 3500 / 6])
    assert small_haul(subsample_g=50).parameters[0].values[1] == approx(20 / 50)


def test_a_line_that_falls_below_zero_is_floored_and_said():
    fish = changed(simulated(), gonad_free_weight_g={0: 1}, sex={0: "F"}, ovary={0: "mature"})
    sample = Table({"batch_fecundity": [3000, 9000, 16000], "gonad_free_weight": [15, 25, 35]})
    notes = warned(analyse_adults(fish, fecundity_sample=sample))
    assert notes["fecundity_floored"].rows == (1,)
    assert notes["few_counted_females"].values["females"] == 3
    assert "REGRESSION" in notes["fecundity_floored"].text
    assert "REGRESSION" not in notes["fecundity_floored"].for_parameters({"ADULTS"}).text


def test_simulated_truth_is_recovered_with_honest_errors():
    options = AdultOptions(regression_error=True)
    rows = [analyse_adults(simulated(seed), options=options).parameters[0] for seed in range(60)]
    truth = Stock().parameters
    assert np.mean([row.values for row in rows], axis=0) == approx(truth.values, rel=0.03)
    errors = [(row.dsf.value - truth.dsf.value) / row.dsf.se for row in rows]
    assert 0.8 < np.std(errors) < 1.25


def test_regression_error_adds_the_variance_of_the_mean_prediction():
    fish = simulated()
    plain, full = (analyse_adults(fish, options=AdultOptions(regression_error=x)) for x in (0, 1))
    (curve,) = plain.fecundity
    x, mean = curve.fit.weight_g, fish.numbers("gonad_free_weight_g")[curve.applied].mean()
    added = curve.fit.variance * (1 + (mean - x.mean()) ** 2 / x.var()) / len(x)
    difference = full.parameters[0].covariance - plain.parameters[0].covariance
    assert difference == approx(np.diag([0, 0, added, 0]))
    assert dict(noted(plain)["regression_error_left_out"].advice).keys() == {"REGRESSION_ERROR"}
    assert "regression_error_left_out" not in noted(full)


@pytest.mark.parametrize("seed", range(3))
def test_row_order_changes_nothing(seed):
    for table in (simulated(seed), peru("hauls")):
        shuffled = table.take(np.random.default_rng(seed).permutation(len(table)))
        one, other = (analyse_adults(rows).parameters[0] for rows in (table, shuffled))
        assert other.values == approx(one.values) and other.covariance == approx(one.covariance)


def test_strata_that_reuse_haul_numbers_are_estimated_apart():
    parts = [simulated(1, stratum="N"), simulated(2, stock=Stock(14, eggs_per_g=380), stratum="S")]
    *strata, total = analyse_adults(stacked(*parts)).parameters
    for row, part in zip(strata, parts, strict=True):
        assert row.values == approx(analyse_adults(part).parameters[0].values)
    assert (total.stratum, total.hauls) == ("total", 40)


def test_a_stratum_without_counts_takes_the_pooled_line_but_a_year_does_not():
    uncounted = changed(simulated(2), batch_fecundity=lambda row: None)
    both = stacked(simulated(1, zone="N"), changed(uncounted, zone=lambda row: "S"))
    survey = analyse_adults(both)
    assert noted(survey)["regression_pooled"].values["strata"] == "S"
    assert survey.parameters[1].values[2] == approx(550 * 24, rel=0.1)
    years = changed(both, drop=["zone"], year=lambda row: 2000 + (row["zone"] == "S"))
    with pytest.raises(FitError, match=r"2001.*Batch fecundity.*0 can be used"):
        analyse_adults(years)


def test_tables_are_read_back():
    survey = analyse_adults(peru("hauls"))
    stored = read_csv(PUBLISHED / "adults/parameters_v1.csv")
    for table in (survey.table(), stored):
        (row,) = read_parameters(table)
        assert row.covariance == approx(survey.parameters[0].covariance)
        assert (row.dsf.value, row.hauls, row.year) == (approx(53.93753), 49, None)
    with pytest.raises(InputError, match="newer"):
        read_parameters(changed(stored, format_version=[2]))
    with pytest.raises(InputError, match=r"cov_wf.*larger covariance"):
        read_parameters(changed(stored, weight_g_cv=[0.01]))


def test_trends_with_position_and_year():
    rng = np.random.default_rng(3)
    year, north = np.repeat([2001, 2002, 2003, 2005], 30), rng.uniform(-1, 1, 120)
    north += year - 2003  # Later surveys lie further north, which is no trend with position.
    weight = 20 + 0.5 * (year - 2001) + 2 * (north - year + 2003) + rng.normal(0, 0.3, 120)
    hauls = Table(
        {"year": year, "lat": north - 20, "lon": rng.uniform(-71, -70, 120), "peso": weight}
    )
    survey = analyse_adults(hauls)
    trends = {trend.against: trend for trend in find_trends(survey)}
    assert trends["north"].slope.low < 2 / 1.107 < trends["north"].slope.high
    assert trends["north"].p < 1e-9 and trends["east"].p > 0.05
    means = [row.values[0] for row in survey.totals]
    assert trends["year"].slope.value == approx(np.polyfit(np.unique(year), means, 1)[0])


def test_trend_errors_match_the_sandwich_in_matrix_form():
    survey = analyse_adults(peru("hauls"))
    trend = next(t for t in find_trends(survey) if t.parameter == "spawning_fraction")
    root = np.sqrt(survey.means[3].sizes)
    x, y = root[:, None] * np.column_stack([np.ones(49), trend.x / 100]), root * trend.y
    solve = np.linalg.pinv(x)
    inflated = (y - x @ solve @ y) / (1 - np.diag(x @ solve))
    assert trend.slope.value == approx(solve[1] @ y)
    assert trend.slope.se == approx(np.linalg.norm(solve[1] * inflated))
