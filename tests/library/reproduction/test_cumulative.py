import datetime as dt
import math

import numpy as np
import pytest

from depm_qgis.base.errors import FitError
from depm_qgis.reproduction.weekly.cumulative import Sigmoid, cumulative_seasons
from tests.support.notes import warned
from tests.support.reproduction import closure, weekly_table


def fit(index, **options):
    return cumulative_seasons(weekly_table({"iad": index}), "year", "week", "iad", **options)


def weekly(peak, duration):
    """The 52 weeks whose running sum is exactly a sigmoid."""
    rate = 2 * math.log(3) / duration
    return np.diff(Sigmoid(900, peak * rate, rate)(np.arange(1, 53)), prepend=0)


def test_flat_index_gives_the_known_false_season_and_a_warning():
    found = fit(np.full(52, 5.0))
    assert found.mean_time(0.5) == pytest.approx(28.57, abs=0.02)
    assert found.mean_duration_weeks == pytest.approx(26.16, abs=0.02)
    assert found.table().cells("flag") == ["flat"]
    assert "flat_season" in warned(found)


@pytest.mark.parametrize(
    ("name", "means"), [("igs", [16.0, 26.3, 36.6, 20.6]), ("iad", [14.2, 22.0, 29.7, 15.5])]
)
def test_published_quartiles(name, means):
    """The weeks behind them are not printed, so each year is rebuilt from its peak and duration."""
    printed = closure(f"sigmoid_{name}")
    t25, t50, t75 = (printed.numbers(f"t{share}_bioweek") for share in (25, 50, 75))
    duration = printed.numbers("duration_weeks")
    curves = [Sigmoid.fit(weekly(*x)) for x in zip(t50, duration, strict=True)]
    ours = [[*map(x.time_of, (0.25, 0.5, 0.75)), x.duration_weeks] for x in curves]
    assert np.array(ours) == pytest.approx(np.column_stack([t25, t50, t75, duration]), abs=0.11)
    assert np.mean(ours, axis=0) == pytest.approx(means, abs=0.2)


def test_years_dates_and_trend():
    found = fit(np.concatenate([weekly(peak, 12) for peak in (20, 21, 22)]))
    first = next(found.table().rows())
    assert (first["a"], first["t25"], first["t75"]) == pytest.approx((900, 14, 26), abs=1e-3)
    assert first["peak_date"] == dt.date.fromisocalendar(2001, 35, 4)
    assert found.peak_trend.slope.value == pytest.approx(1, abs=1e-3)
    assert not found.notes


def test_inner_gaps_are_interpolated_and_named():
    index = weekly(22, 15)
    index[[8, 9, 30]] = np.nan
    found = fit(index)
    assert found.mean_time(0.5) == pytest.approx(22, abs=0.05)
    assert warned(found)["weeks_interpolated"].values["weeks"] == "2001-W24, 2001-W25, 2001-W46"


@pytest.mark.parametrize("missing", [slice(0, 2), slice(40, 52), slice(20, 27)])
def test_part_year_is_refused(missing):
    index = weekly(22, 15)
    index[missing] = np.nan
    with pytest.raises(FitError, match=r"part years.*2001"):
        fit(index)


def test_published_weeks_are_part_years():
    with pytest.raises(FitError, match=r"part years.*2000.*2012"):
        cumulative_seasons(closure("weekly_indices"), "year", "week", "igs_pct")


def test_part_and_empty_years_are_left_out_beside_a_whole_one():
    found = fit(np.concatenate([weekly(22, 15), np.zeros(52), weekly(22, 15)[:30]]))
    assert found.table().cells("year") == [2001]
    assert warned(found)["part_years_skipped"].values["years"] == "2003"
    assert warned(found)["zero_years_skipped"].values["years"] == "2002"


def test_season_across_the_start_of_the_year_is_flagged():
    index = np.roll(np.tile(weekly(26, 6), 2), 26)
    assert all(fit(index).table().cells("flag"))
    assert fit(index, first_week=42).table().cells("flag") == [""]


@pytest.mark.parametrize("week", [0, 25, 51])
def test_one_week_of_spawning_is_found_or_flagged(week):
    (year,) = fit(np.eye(52)[week]).years
    assert year.flag or year.curve.time_of(0.5) == pytest.approx(week + 1, abs=0.6)
