import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.base.estimate import Estimate
from depm_qgis.base.table import Table
from depm_qgis.io.reproduction.season import SeasonFields
from depm_qgis.reproduction.season.curve import FALL, HEIGHT, PEAK_DAY, index_at, with_jacobian
from depm_qgis.reproduction.season.daily import DailyMeans, read_daily_means
from depm_qgis.reproduction.season.fit import fit_season
from depm_qgis.reproduction.season.window import survey_window
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned
from tests.support.reproduction import (
    SEASON_SIGMA,
    dated_season,
    hoki,
    hoki_curves,
    season_fish,
)

YEARS, CURVES = hoki_curves()
TYPICAL = np.array([[5.8, 4.9, 228.0, 0.185]])
DATED = SeasonFields(date="date", igs="igs")


def fit(years, curves, seed=0, shape="exponential", **options):
    return fit_season(DailyMeans.of(*season_fish(years, curves, seed, **options)), shape)


@pytest.fixture(scope="module")
def simulated_hoki():
    return [fit(YEARS, CURVES, seed, "exponential" if seed else "auto") for seed in range(4)]


def test_published_curve_with_its_signs_and_labels_put_right():
    logs = {x["parameter"]: float(x["estimate_ln"]) for x in hoki("gsi_hyperparameters").rows()}
    curve = np.exp([logs[f"mean_{name}"] for name in ("s1", "s2", "dmax", "peak_gsi")])
    assert curve == pytest.approx([5.84, 4.93, 227.9, 0.185], rel=0.003)
    assert np.exp(logs["residual_sd"]) == pytest.approx(SEASON_SIGMA, abs=5e-5)
    found = index_at(curve, np.array([152.0, 200, 250]), "exponential")
    assert found == pytest.approx([0.0200, 0.0818, 0.0747], abs=0.0005)


def test_published_trends(simulated_hoki):
    season = replace(simulated_hoki[0], fit=replace(simulated_hoki[0].fit, yearly=CURVES))
    assert season.peak_trend.slope.value == pytest.approx(0.619, abs=0.001)
    assert season.peak_trend.p == pytest.approx(0.0004, abs=0.00005)
    lines = (season.extent_on_peak, season.extent_trend)
    for line, printed in zip(lines, hoki("gsi_extent_regressions").rows(), strict=False):
        assert line.slope.value == pytest.approx(float(printed["slope_days_per_unit"]), abs=0.002)
        assert line.f == pytest.approx(float(printed["f"]), abs=0.005)


def test_aic_is_of_the_size_that_the_published_likelihood_gives(simulated_hoki):
    printed = hoki("gsi_model_aic")
    corrected = 2 * printed.numbers("parameters_n") - 2 * printed.numbers("log_likelihood")
    assert corrected.tolist() == [-96296, -97232]
    assert np.diff(corrected) == np.diff(printed.numbers("aic_printed")) == -936
    # The simulation has the thesis's σ, and nearly its number of fish.
    assert simulated_hoki[0].aics["exponential"] == pytest.approx(-97232, rel=0.01)


def test_simulated_hoki_is_recovered(simulated_hoki):
    for season in simulated_hoki:
        errors = np.abs(season.fit.yearly - CURVES)
        assert season.fit.shape == "exponential"
        assert np.mean(errors[:, PEAK_DAY] <= 2) >= 0.9
        assert errors[:, HEIGHT].max() <= 0.02
        assert season.peak_trend.slope.value == pytest.approx(0.62, abs=0.12)
        assert season.fit.sigma == pytest.approx(SEASON_SIGMA, rel=0.02)
        assert not season.notes


def test_yearly_intervals_cover_the_truth(simulated_hoki):
    covered = [
        estimate.low < truth < estimate.high
        for season in simulated_hoki
        for parameter in range(4)
        for estimate, truth in zip(season.yearly(parameter), CURVES[:, parameter], strict=True)
    ]
    assert 0.9 <= np.mean(covered) <= 0.99


def test_survey_weeks_follow_the_trend(simulated_hoki):
    window = simulated_hoki[0].window
    day = np.polyval(np.polyfit(YEARS, CURVES[:, PEAK_DAY], 1), 2013)
    assert window.follows_trend
    assert window.peak.timetuple().tm_yday == pytest.approx(day, abs=1.5)
    assert window.weeks == (33, 35)


def test_survey_window_is_the_prediction_interval():
    peaks = [Estimate(day, 0.0) for day in (196.0, 198.0, 200.0, 202.0, 204.0)]
    window = survey_window(2021, peaks, None)  # 200 ± 2.776 × √10 × √1.2 = 200 ± 9.6
    assert (window.first, window.last) == (dt.date(2021, 7, 9), dt.date(2021, 7, 29))
    assert survey_window(2021, [Estimate(180.0, 1.0), Estimate(220.0, 1.0)], None) is None


def test_matches_nlme():
    table, r = (read_csv(PUBLISHED / f"reproduction_r/{x}.csv") for x in ("season", "season_fit"))
    data, _ = read_daily_means(table, SeasonFields(year="year", day="day", igs="igs"))
    found = fit_season(data).fit
    assert found.shape == "half_normal"
    assert found.common == pytest.approx(r.numbers("mean"), abs=0.01)
    assert found.common_se == pytest.approx(r.numbers("se"), rel=0.01)
    assert found.sd == pytest.approx(r.numbers("sd"), rel=0.01)
    assert found.yearly[0] == pytest.approx(r.numbers("first_year"), abs=0.01)
    assert found.aic == pytest.approx(r.numbers("aic")[0], abs=0.05)


@pytest.mark.parametrize(
    ("shape", "curve"), [("exponential", [5, 4, 200.5, 3]), ("half_normal", [30, 20, 200.5, 3])]
)
def test_one_year_without_noise_is_exact(shape, curve):
    curve, days = np.array(curve, dtype=float), np.arange(150.0, 260, 7)
    values, jacobian = with_jacobian(curve, days, shape)
    nudged = index_at(curve + 1e-6 * np.eye(4), days, shape)
    assert pytest.approx((nudged - values) / 1e-6, abs=1e-5) == jacobian.T
    season = fit_season(DailyMeans.of(np.full(len(days), 2020), days, values))
    assert season.fit.shape == shape
    assert season.fit.yearly[0] == pytest.approx(curve, rel=1e-4)
    extent = season.extent_days(season.common(FALL)).value
    assert index_at(curve, np.array([200.5 + extent]), shape) == pytest.approx([1.5], rel=1e-3)
    assert "few_peak_years" in warned(season)


def test_year_sampled_on_one_side_leans_on_the_others():
    year, day, index = season_fish(YEARS[-6:], CURVES[-6:], 1, fish=800)
    kept = (year != 2010) | (day < 205)
    season = fit_season(DailyMeans.of(year[kept], day[kept], index[kept]), "exponential")
    assert season.table().cells("flag") == ["", "", "", "one_sided", "", ""]
    assert season.fit.yearly[3, FALL] == pytest.approx(season.fit.common[FALL], abs=0.01)
    assert warned(season)["one_sided_years"].values["years"] == "2010"
    assert season.peak_trend.fit.df == 3


@pytest.mark.parametrize("days", [(152, 215), (240, 305), (152, 229)])
@pytest.mark.parametrize("seed", range(2))
def test_part_season_is_refused(days, seed):
    with pytest.raises(FitError, match="only part of the season"):
        fit([2001, 2002], TYPICAL.repeat(2, axis=0), seed, "auto", fish=600, days=days)


@pytest.mark.parametrize("seed", [10, 20])
def test_noise_in_the_first_days_of_a_part_season_is_no_rise(seed):
    with pytest.raises(FitError, match="only part of the season"):
        curve = np.array([[5.84, 4.93, 227.9, 0.185]])
        fit([2001], curve, seed, "auto", fish=300, days=(235, 305))


@pytest.mark.parametrize("sigma", [0, 0.02])
@pytest.mark.parametrize("level", [0, 0.1])
def test_flat_index_is_refused(level, sigma):
    with pytest.raises(FitError, match="no clear rise and fall"):
        fit([2001], np.array([[1e6, 1e6, 228, level]]), fish=500, sigma=sigma, shape="auto")


def test_too_few_days_are_refused():
    with pytest.raises(FitError, match="3 different days"):
        fit([2001], TYPICAL, days=(227, 229))


def test_fish_that_are_alike_by_day_widen_the_errors():
    year, day, index = season_fish([2001], TYPICAL, 3, fish=150, sigma=0.02)
    single = fit_season(DailyMeans.of(year, day, index), "exponential")
    copied = fit_season(
        DailyMeans.of(*(np.repeat(x, 25) for x in (year, day, index))), "exponential"
    )
    assert copied.common(PEAK_DAY).se == pytest.approx(single.common(PEAK_DAY).se, rel=0.2)


def test_intervals_hold_for_hauls_whose_noise_grows_with_the_index():
    covered = []
    for seed in range(5):
        random = np.random.default_rng(seed)
        curves = random.normal([5.8, 4.9, 228, 18], [0.8, 0.6, 5, 3], (12, 4))
        year, day, mean = season_fish(np.arange(12) + 2000, curves, seed, fish=25, sigma=0)
        hauls = np.repeat(mean * random.lognormal(0, 0.15, len(mean)), 20)
        index = hauls * random.gamma(6, 1 / 6, len(hauls))
        data = DailyMeans.of(np.repeat(year, 20), np.repeat(day, 20), index)
        peaks = fit_season(data, "exponential").yearly(PEAK_DAY)
        covered += [x.low < day < x.high for x, day in zip(peaks, curves[:, 2], strict=True)]
    assert np.mean(covered) >= 0.88


def test_few_sampling_days_are_warned_of():
    days = np.arange(160.0, 300, 15)
    data = DailyMeans.of(np.full(10, 2020), days, index_at(TYPICAL[0], days, "exponential"))
    assert warned(fit_season(data))["few_sampled_days"].values["days"] == "10"


@pytest.mark.parametrize("peak", [355, 372])
def test_season_across_new_year_stays_whole(peak):
    curves = np.tile([5.8, 4.9, peak, 0.185], (3, 1))
    table = dated_season([2001, 2002, 2003], curves, 5, days=(peak - 80, peak + 80))
    data, notes = read_daily_means(table, DATED)
    season = fit_season(data, "exponential")
    expected = [dt.date(year, 1, 1) + dt.timedelta(peak - 1) for year in (2001, 2002, 2003)]
    assert all(abs((a - b).days) <= 2 for a, b in zip(season.peak_dates, expected, strict=True))
    assert "season_spans_new_year" in noted(notes)


def test_every_fish_is_used_unless_asked():
    table = Table(
        {
            "date": ["15/01/2020", "20/06/2020", "20/07/2020", "20/12/2020"],
            "gonad": [1, 2, 9, 1],
            "gutted": [20, 20, 30, 10],
            "length": [12, 13, 14, None],
        }
    )
    fields = SeasonFields("date", gonad_weight="gonad", gutted_weight="gutted", length="length")
    data, _ = read_daily_means(table, fields)
    assert (data.days.tolist(), data.means.tolist()) == ([15, 172, 202, 355], [[5, 10, 30, 10]])
    data, notes = read_daily_means(table, fields, least_length=13, days=(152, 200))
    assert data.days.tolist() == [172]
    assert (notes[0].code, notes[0].values["kept"], notes[0].values["total"]) == (
        "short_fish_skipped",
        "2",
        "4",
    )
    with pytest.raises(InputError, match=r"No row is left.*length 50 or more.*leaves 0 of 4"):
        read_daily_means(table, fields, least_length=50)
    with pytest.raises(InputError, match="not less than the gutted weight"):
        read_daily_means(table, replace(fields, gonad_weight="gutted", gutted_weight="gonad"))


def test_negative_index_is_named():
    dates = ["2020-07-01"] * 2
    said = read_daily_means(Table({"date": dates, "igs": [5, -0.4]}), DATED)[1][0].text
    assert "used as they are, at row 2" in said
    for code in (-1, -99, 99.9):
        said = read_daily_means(Table({"date": dates, "igs": [5, code]}), DATED)[1][1].text
        assert said.endswith("left out (1): row 2.")
