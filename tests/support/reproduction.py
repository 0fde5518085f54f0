"""Simulated fish and series with known truth, mostly from published parameters."""

import datetime as dt

import numpy as np
from scipy import special, stats

from depm_qgis.base.table import Table
from tests.support.data import PUBLISHED, read_csv

MEAN_LENGTH = 64.7407
B0, B1 = 1.0, np.exp(-1.73)
SEASON_SIGMA = 0.0646


def hoki(name):
    return read_csv(PUBLISHED / "hoki" / f"{name}.csv")


def closure(name):
    return read_csv(PUBLISHED / "closure" / f"{name}.csv")


def columns_of(table):
    return {field: table.cells(field) for field in table.fields}


def hoki_ogives():
    """The 36 groups' years, oceans, intercepts at the mean length, slopes and sample sizes."""
    effects, sampled = hoki("ogive_random_effects"), hoki("females_sampled")
    by_year = {row["year"]: row for row in sampled.rows()}
    sizes = [int(by_year[x["year"]][f"{x['ocean'].lower()}_n"]) for x in effects.rows()]
    intercepts = B0 + effects.numbers("intercept_dev_logit")
    slopes = B1 + effects.numbers("slope_dev_per_cm")
    return (
        effects.numbers("year").astype(int),
        effects["ocean"],
        intercepts,
        slopes,
        np.array(sizes),
    )


def hoki_maturity(seed, total=None, decimals=0):
    """A row for each fish, at the published sample sizes or in their proportions."""
    random = np.random.default_rng(seed)
    years, oceans, intercepts, slopes, sizes = hoki_ogives()
    if total:
        sizes = np.diff(np.rint(np.cumsum([0, *sizes]) * total / sizes.sum())).astype(int)
    group = np.repeat(np.arange(36), sizes)
    ends = (np.array([30, 100]) - MEAN_LENGTH) / 14
    length = stats.truncnorm.rvs(*ends, MEAN_LENGTH, 14, len(group), random_state=random).round(
        decimals
    )
    share = special.expit(intercepts[group] + slopes[group] * (length - MEAN_LENGTH))
    mature = (random.random(len(group)) < share).astype(int)
    return Table({"year": years[group], "ocean": oceans[group], "length": length, "mature": mature})


def hoki_curves():
    """The 16 years, and their rows of s1, s2, peak day and height."""
    widths, peaks = hoki("gsi_rise_fall_by_year"), hoki("gsi_peak_by_year")
    columns = (
        *map(widths.numbers, ("s1_sqrt_days", "s2_sqrt_days")),
        *map(peaks.numbers, ("dmax_day", "peak_gsi_ratio")),
    )
    return peaks.numbers("year").astype(int), np.column_stack(columns)


def season_fish(years, curves, seed, fish=2300, days=(152, 305), sigma=SEASON_SIGMA, power=1):
    """Each fish's year, day and index. Normal noise may take an index below zero."""
    random = np.random.default_rng(seed)
    year = np.repeat(years, fish)
    rise, fall, peak, height = np.repeat(curves, fish, axis=0).T
    day = random.integers(days[0], days[1] + 1, len(year)).astype(float)
    mean = height * np.exp(-(abs(day - peak) ** power) / np.where(day <= peak, rise, fall) ** 2)
    return year, day, mean + random.normal(0, sigma, len(year))


def dated_season(years, curves, seed, fish=400, days=(152, 305)):
    """A table of fish with a date, and an index in per cent whose noise is proportional."""
    year, day, mean = season_fish(years, curves, seed, fish, days, sigma=0)
    dates = [
        dt.date(y, 1, 1) + dt.timedelta(d - 1) for y, d in zip(year.tolist(), day, strict=True)
    ]
    noise = np.random.default_rng(seed).gamma(20, 1 / 20, len(mean))
    return Table({"date": dates, "igs": 100 * mean * noise})


def ricker_series(years, seed, sigma=0.25):
    """R = 1.5 − 0.9 X(t − 1) − 0.6 X(t − 2) + noise, after 100 discarded years."""
    x = [0.5, 0.8]
    for noise in np.random.default_rng(seed).normal(0, sigma, years + 100):
        x.append(x[-1] * np.exp(1.5 - 0.9 * x[-1] - 0.6 * x[-2] + noise))
    return np.array(x[-years:])


def weekly_table(values, year=2001, week=16):
    """Consecutive ISO weeks from a first one, with `values` mapping fields to their columns."""
    first = dt.date.fromisocalendar(year, week, 1)
    count = len(next(iter(values.values())))
    weeks = [(first + dt.timedelta(weeks=i)).isocalendar() for i in range(count)]
    return Table({"year": [x.year for x in weeks], "week": [x.week for x in weeks], **values})
