import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError, LimitError
from depm_qgis.base.table import Table
from depm_qgis.io.reproduction.series import Series, read_series
from depm_qgis.reproduction.feedback.analysis import analyse_feedback
from depm_qgis.reproduction.feedback.correlation import rate_correlation
from depm_qgis.reproduction.feedback.dynamics import simulate_paths
from depm_qgis.reproduction.feedback.ranking import Candidates, rank_models
from depm_qgis.stats.linear import Criteria, fit_line
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned
from tests.support.reproduction import closure, ricker_series

RICKER = Candidates(("ricker",))


def series_of(abundance, **more):
    return Series(np.arange(len(abundance)) + 1990, np.array(abundance, dtype=float), **more)


def table_of(abundance, **more):
    return Table({"year": np.arange(len(abundance)) + 1990, "biomass_t": abundance, **more})


def lags(model):
    return [term.lag for term in model.terms]


def line_with(f, count):
    """A regression on `count` points that has this F."""
    x = np.arange(count) - (count - 1) / 2
    noise = x**2 - np.mean(x**2)
    return fit_line(
        x, np.sqrt(f / (count - 2)) * x / np.linalg.norm(x) + noise / np.linalg.norm(noise)
    )


def test_published_aicc_is_plain_aic():
    for row in closure("dynamics_gam").rows():
        smooths = 1 if row["smooth_1"] and not row["smooth_2"] else 2
        misprinted = (row["response"], row["smooth_1"], row["smooth_2"])
        years = 12 if misprinted == ("sardine", "sardine_lag1", "sardine_lag3") else row["years_n"]
        criteria = Criteria.of(float(row["residual_deviance"]), int(years), 1 + 4 * smooths)
        assert criteria.aic == pytest.approx(float(row["aic_printed"]), abs=0.06)
    assert Criteria.of(1, 12, 9).aicc - Criteria.of(1, 12, 9).aic == pytest.approx(220)
    assert np.isnan(Criteria.of(1, 11, 9).aicc)


def test_published_regressions():
    for row in closure("dynamics_regressions").rows():
        line = line_with(float(row["f"]), int(row["years_n"]))
        corrected = 0.442 if row["r2"] == "0.413" else float(row["r2"])
        assert line.p == pytest.approx(float(row["p"]), abs=0.0002)
        assert line.fit.r2 == pytest.approx(corrected, abs=0.001)


def test_published_environment_tests():
    for row in closure("dynamics_environment").rows():
        line = line_with(float(row["f"]), 12 if row["response"] == "sardine" else 11)
        assert line.p == pytest.approx(float(row["p"]), abs=0.006)


def test_anchoveta_linear_model_has_the_corrected_aic():
    criteria = Criteria.of((1 - 0.721) * 2.159, 12, 3)
    assert (criteria.aic, criteria.aicc) == pytest.approx((6.15, 11.87), abs=0.01)


def test_models_match_lm():
    table = read_csv(PUBLISHED / "reproduction_r/series.csv")
    ranking = rank_models(
        read_series(table, "year", "x", other="y", covariates=["z"]), Candidates()
    )
    ours = {(x["form"], x["terms"]): x for x in ranking.table().rows()}
    for r in read_csv(PUBLISHED / "reproduction_r/series_fits.csv").rows():
        row = ours[r["form"], r["terms"]]
        for field in ("aic", "bic", "r2", "skill"):
            assert row[field] == pytest.approx(float(r[field]), abs=1e-8)
        intercept = ranking.models[row["rank"] - 1].fit.estimates()[0]
        assert intercept.se == pytest.approx(float(r["intercept_se"]))


def test_without_noise_the_cycle_is_damped():
    assert ricker_series(1, 0, sigma=0) == pytest.approx([1], abs=1e-6)
    x = [0.5, 0.8]
    for _ in range(20):
        x.append(x[-1] * np.exp(1.5 - 0.9 * x[-1] - 0.6 * x[-2]))
    found = analyse_feedback(series_of(x), years_ahead=80)
    assert found.best.fit.coefficients == pytest.approx([1.5, -0.9, -0.6])
    assert found.equilibrium.abundance.value == pytest.approx(1)
    assert found.equilibrium.modulus == pytest.approx(0.7746, abs=1e-4)
    assert found.equilibrium.period_years == pytest.approx(4.17, abs=0.01)
    next_year = x[-1] * np.exp(1.5 - 0.9 * x[-1] - 0.6 * x[-2])
    assert found.paths.without_noise[[0, -1]] == pytest.approx([next_year, 1])


def test_500_years_are_recovered():
    fits = []
    for seed in range(20):
        series = series_of(ricker_series(500, seed))
        best, correlation = rank_models(series, RICKER).models[0], rate_correlation(series, 3)
        assert lags(best) == [1, 2]
        assert (np.abs(best.fit.coefficients - [1.5, -0.9, -0.6]) < [0.2, 0.15, 0.15]).all()
        assert (np.abs(correlation.values - [-0.67, -0.57, 0.02]) < [0.04, 0.13, 0.18]).all()
        assert correlation.order >= 2
        fits.append((best.fit.r2, best.fit.skill))
    assert np.median(fits, axis=0) == pytest.approx([0.66, 0.66], abs=0.015)


def test_13_years_mislead_and_are_warned_of():
    rankings = [rank_models(series_of(ricker_series(13, seed)), RICKER) for seed in range(1000)]
    assert np.mean([lags(x.models[0]) == [1, 2] for x in rankings]) == pytest.approx(0.42, abs=0.04)
    true = [next(model.fit for model in x.models if lags(model) == [1, 2]) for x in rankings]
    assert np.median([(x.r2, x.skill) for x in true], axis=0) == pytest.approx(
        [0.72, 0.47], abs=0.03
    )
    assert all("short_series" in warned(x) for x in rankings)


def test_rate_correlation_is_that_of_residuals():
    logs = np.log(ricker_series(40, 1))
    growth, first, second = np.diff(logs)[1:], logs[1:-1], logs[:-2]
    left = [y - np.polyval(np.polyfit(first, y, 1), first) for y in (growth, second)]
    expected = [np.corrcoef(np.diff(logs), logs[:-1])[0, 1], np.corrcoef(*left)[0, 1]]
    assert rate_correlation(series_of(np.exp(logs)), 2).values == pytest.approx(expected)


def test_gompertz_equilibrium_has_its_closed_form():
    found = analyse_feedback(series_of(ricker_series(60, 2)), Candidates(("gompertz",), max_lag=1))
    a, b = found.best.fit.coefficients
    assert found.equilibrium.abundance.value == pytest.approx(np.exp(-a / b))
    assert found.equilibrium.modulus == pytest.approx(abs(1 + b), abs=1e-6)


def test_stability_is_sure_only_in_a_long_series():
    short, long = (analyse_feedback(series_of(ricker_series(n, 1)), RICKER) for n in (25, 500))
    assert not short.equilibrium.is_stable  # By chance: the true |λ| is 0.77.
    assert 0.1 < short.equilibrium.stable_share < 0.5
    assert long.equilibrium.stable_share == 1
    assert "paths_extrapolated" in warned(short)


@pytest.mark.parametrize("form", ["ricker", "gompertz", "gam"])
def test_unit_of_abundance_changes_nothing(form):
    x = ricker_series(50, 3)
    small, large = (analyse_feedback(series_of(k * x), Candidates((form,))) for k in (1, 2e6))
    assert large.ranking.table()["aicc"] == pytest.approx(small.ranking.table()["aicc"])
    assert large.equilibrium.abundance.value == pytest.approx(
        2e6 * small.equilibrium.abundance.value
    )
    assert large.paths.without_noise == pytest.approx(2e6 * small.paths.without_noise)


def test_forecast_band_covers_the_future():
    covered = []
    for seed in range(150):
        x = ricker_series(43, seed)
        series = series_of(x[:40])
        band = simulate_paths(rank_models(series, RICKER).models[0], series, 3, 1000, 1).summary()
        covered.append((band["low"] < x[40:]) & (x[40:] < band["high"]))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def with_a_competitor(years=60):
    random = np.random.default_rng(4)
    y, z, x = random.lognormal(0, 0.4, years), random.normal(size=years), [1.0]
    for t in range(1, years):
        x.append(
            x[-1] * np.exp(1.2 - 0.6 * x[-1] - 0.6 * y[t] + 0.2 * z[t] + random.normal(0, 0.05))
        )
    return np.array(x), y, z


def test_second_species_and_covariate_are_found_but_need_their_future():
    x, y, z = with_a_competitor()
    x[-2:] = np.nan
    series = read_series(table_of(x, y=y, sst=z), other="y", covariates=["sst"])
    known, unknown = (analyse_feedback(series, RICKER, years_ahead=years) for years in (2, 3))
    assert [term.name for term in known.best.terms] == ["abundance_lag1", "other_lag0", "sst_lag0"]
    assert known.environment["sst"].p < 1e-6
    assert known.paths.model is known.best
    growth = known.best.fit.coefficients @ [1, x[-3], y[-2], z[-2]]
    assert known.paths.without_noise[0] == pytest.approx(x[-3] * np.exp(growth))
    assert unknown.paths.model is not unknown.best
    assert "paths_model" in warned(unknown)


def test_missing_year_drops_every_row_that_needs_it():
    table = table_of(ricker_series(20, 5))
    found = analyse_feedback(read_series(table.take(table["year"] != 2000)))
    assert found.fitted().cells("year") == [*range(1993, 2000), *range(2004, 2010)]
    assert warned(found)["years_without_abundance"].values["years"] == "2000"


def test_totals_of_a_biomass_table_are_used():
    rows = [
        {"format_version": 1, "year": 2000 + i, "stratum": name, "biomass_t": share * x, "cv": 0.4}
        for i, x in enumerate(ricker_series(15, 6))
        for name, share in (("north", 0.3), ("south", 0.7), ("total", 1))
    ]
    series = read_series(Table.from_rows(rows[::-1]))
    assert series.abundance == pytest.approx(ricker_series(15, 6))
    counts = noted(series)["whole_surveys_only"].values
    assert (counts["kept"], counts["total"]) == ("15", "45")
    assert "survey_error_as_feedback" in warned(analyse_feedback(series))
    with pytest.raises(InputError, match="newer"):
        read_series(Table.from_rows(row | {"format_version": 2} for row in rows))


def test_growth_without_feedback_has_no_equilibrium():
    x = np.exp(np.cumsum(np.linspace(0.05, 0.4, 15)))
    found = analyse_feedback(series_of(x), RICKER, years_ahead=50)
    assert found.equilibrium is None
    assert "no_equilibrium" in warned(found)
    assert "runaway_paths" in warned(found)
    assert np.isfinite(found.paths.simulated).all()


@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        (table_of([5, 4, 0, 3]), InputError, "zero or negative.* row 3"),
        (table_of([-5, -4]), InputError, "impossible.* row 2"),
        (table_of([None, None]), InputError, "holds no value"),
        (Table({"year": [2000, 2000], "biomass_t": [1, 2]}), InputError, "more than one row: 2000"),
        (Table({"year": [None], "biomass_t": [1]}), InputError, "without a value in “year”"),
        (table_of([5]), FitError, "too short to choose lags"),
        (table_of(ricker_series(7, 0)), FitError, "too short.*7 years, 4 have.*MAX_LAG"),
        (table_of([3.0] * 20), FitError, "same in every year"),
    ],
)
def test_bad_series_are_refused(table, error, message):
    with pytest.raises(error, match=message):
        analyse_feedback(read_series(table))


def test_oversized_requests_are_refused():
    x, y, _ = with_a_competitor()
    with pytest.raises(LimitError, match="models"):
        analyse_feedback(series_of(x, other=y), Candidates(max_lag=10, max_terms=6))
    with pytest.raises(LimitError, match="simulated values"):
        analyse_feedback(series_of(x), replicates=10**7)


def test_any_short_series_gives_finite_paths_or_a_refusal():
    fitted = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        x = random.choice([1.0, 2, 5, 1e4][: random.integers(2, 5)], random.integers(6, 16))
        try:
            found = analyse_feedback(
                series_of(x, covariates={"z": np.ones(len(x))}), replicates=100
            )
        except FitError:
            continue
        fitted += 1
        assert np.isfinite(found.paths.simulated).all()
        assert "short_series" in warned(found)
    assert fitted > 30
