"""The ICES rules of rectangles, by hand and on simulated tows."""

import datetime as dt
import math

import numpy as np
import pytest

from depm_qgis.base.progress import silent
from depm_qgis.base.table import Table
from depm_qgis.eggs.annual.curve import Curve
from depm_qgis.eggs.annual.periods import split_periods
from depm_qgis.eggs.annual.rectangles import fill_in, raise_by_rectangles
from depm_qgis.eggs.annual.total import AnnualProduction
from depm_qgis.io.eggs.periods import Span
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import SurveyArea
from tests.support.notes import noted


def raised(cells, values, period=None, west=10):
    """Tows at the centres of cells that are counted from `west` on the equator."""
    lonlat = (np.array(cells) / 2 + (west + 0.25 + 180, 0.25)) % (360, np.inf) - (180, 0)
    table = Table({"production": values, "period": period or ["a"] * len(values)})
    periods, _ = split_periods(Stations.locate(table, lonlat), "production", "period", None)
    return raise_by_rectangles(periods, SurveyArea(lambda box: []), silent)


def span(first, last):
    return Span(*(dt.date(2024, 1, 1) + dt.timedelta(int(day)) for day in (first, last)))


def test_corners_lend_their_values_but_do_not_qualify_a_rectangle():
    assert fill_in({(0, 0), (2, 1), (2, -1)}) == {(2, 0): [(2, -1), (2, 1)]}
    assert fill_in({(0, 0), (2, 0), (2, 1)})[1, 0] == [(0, 0), (2, 0), (2, 1)]


@pytest.mark.parametrize("west", [10, 179.5])
def test_total_and_variance_by_hand(west):
    [period] = raised([(0, 0), (0, 0), (0, 0), (2, 0)], [0, 3, 12, 7], west=west)
    area_m2, cv2 = period.area_km2 / 3 * 1e6, math.expm1(math.log(4) ** 2 / 2)
    assert period.total.value == pytest.approx((5 + 6 + 7) * area_m2)
    assert period.total.se == pytest.approx(1.5 * area_m2 * math.sqrt(cv2 * (25 / 3 + 49)))


def test_a_period_without_repeats_borrows_the_scatter_and_variances_add_by_weight():
    one, other = periods = raised([(0, 0)] * 3, [3, 12, 5], ["a", "a", "b"])
    assert other.total.cv == pytest.approx(one.total.cv * math.sqrt(2))
    assert "pooled_scatter" in noted(other)
    annual = AnnualProduction(periods, Curve(span(0, 29), [span(0, 9), span(10, 29)]))
    assert annual.total.se == pytest.approx(math.hypot(10 * one.total.se, 20 * other.total.se))


def test_the_cv_is_that_of_lognormal_tows():
    rng, cells = np.random.default_rng(1), [(i % 8, 2 * (i // 8)) for i in range(32)] * 2
    means = np.tile(rng.gamma(2, 10, 32), 2)
    tows = (means * rng.lognormal(-0.18, 0.6, (60, 64))).ravel()
    totals = [x.total for x in raised(cells * 60, tows, np.repeat(range(60), 64).tolist())]
    scatter = np.std([x.value for x in totals], ddof=1)
    assert np.mean([x.se for x in totals]) == pytest.approx(scatter, rel=0.25)


@pytest.mark.parametrize("seed", range(5))
def test_gaps_are_the_area_under_the_line(seed):
    rng = np.random.default_rng(seed)
    days, daily = np.sort(rng.choice(120, 8, replace=False)), rng.gamma(2, 1, 4)
    curve, each_day = Curve(span(0, 119), list(map(span, days[::2], days[1::2]))), np.arange(120)
    middles = [0, *(days[::2] + days[1::2] + 1) / 2, 120]
    eggs = np.interp(each_day + 0.5, middles, [0, *daily, 0])
    for first, last, value in zip(days[::2], days[1::2], daily, strict=True):
        eggs[first : last + 1] = value
    assert curve.weights @ daily == pytest.approx(eggs.sum())
