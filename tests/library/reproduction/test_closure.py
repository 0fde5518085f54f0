import datetime as dt
from itertools import pairwise

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.reproduction.weekly.closure import closure_dates
from depm_qgis.reproduction.weekly.rule import ClosureRule
from tests.support.notes import noted, warned
from tests.support.reproduction import closure, weekly_table

EXPECTED = closure("rule_expected")


def published(**rule):
    return closure_dates(
        closure("weekly_indices"), "year", "week", "igs_pct", "iad_pct", ClosureRule(**rule)
    )


def season(weeks, count=40, **rule):
    """From week 22 of 2021, with low indices but in `weeks`, which maps a week to IGS and IAD."""
    igs, iad = zip(*(weeks.get(22 + i, (3, 10)) for i in range(count)), strict=True)
    table = weekly_table({"igs": igs, "iad": iad}, 2021, 22)
    return closure_dates(table, rule=ClosureRule(**rule))


def dates(closures):
    return [(str(x["start_date"]), str(x["end_date"]), x["cause"]) for x in closures.table().rows()]


@pytest.mark.parametrize("expected", list(EXPECTED.rows()), ids=lambda row: row["year"])
def test_each_published_year(expected):
    found = published().season(int(expected["year"]))
    first, *extensions = found.closures
    assert next(x.number for x in found.weeks if x.qualifies) == int(expected["first_week"])
    assert found.trigger.number == int(expected["trigger_week"])
    assert str(found.trigger.bulletin) == expected["bulletin_date"]
    assert (str(first.start), str(first.end)) == (expected["start_date"], expected["end_date"])
    assert (first.cause, first.days) == (expected["opened_by"], 45)
    assert (str(extensions[0].week.number) if extensions else "") == expected[
        "first_extension_week"
    ]


def test_rule_is_met_in_time_in_12_of_13_years():
    assert published().replay().cells("cause") == ["indices"] * 12 + ["fallback"]


def test_other_readings_of_the_rule_give_other_years():
    consecutive = published(consecutive=True).replay()
    expected = EXPECTED.numbers("trigger_week_if_consecutive")
    assert consecutive.numbers("trigger_week").tolist() == expected.tolist()
    assert consecutive.cells("cause").count("indices") == 11
    assert published(igs_limit=6.01, iad_limit=25.01).season(2009).trigger.number == 39


def test_indices_do_not_stay_above_the_limits():
    after = [
        week
        for found in published().seasons
        for week in found.weeks
        if 0 < week.number - found.trigger.number <= 6 and not np.isnan(week.igs + week.iad)
    ]
    assert (len(after), sum(not week.qualifies for week in after)) == (65, 8)


def test_peak_spawning_lasts_13_weeks():
    table = closure("sigmoid_igs")
    lengths = table.numbers("mid_end_bioweek") - table.numbers("mid_start_bioweek")
    assert np.nanmean(lengths) == pytest.approx(13, abs=0.3)
    weekly = published().weekly()
    weeks = [weekly.numbers("week") == week for week in range(23, 44)]
    igs, iad = (np.array([np.nanmean(weekly.numbers(x)[w]) for w in weeks]) for x in ("igs", "iad"))
    assert (23 + np.flatnonzero((igs >= 6) & (iad >= 25))).tolist() == list(range(30, 41))


def test_extensions_repeat_but_ignore_bulletins_of_closed_days():
    assert dates(season({23: (6, 25), 26: (6, 25)} | dict.fromkeys(range(32, 37), (1, 35)))) == [
        ("2021-07-12", "2021-08-25", "indices"),
        ("2021-08-30", "2021-09-08", "extension"),
        ("2021-09-13", "2021-09-22", "extension"),
    ]


def test_january_belongs_to_the_season_begun_in_june():
    found = season({52 + 2: (1, 50), 52 + 5: (1, 50)})  # The Thursday of week 5 is in February.
    assert dates(found)[1:] == [("2022-01-24", "2022-02-02", "extension")]
    assert found.table().cells("year") == [2021, 2021]
    assert not warned(found)


def test_late_trigger_opens_nothing():
    found = season({33: (7, 30), 34: (7, 30)})
    assert dates(found) == [("2021-08-25", "2021-10-08", "fallback")]
    assert str(noted(found)["rule_met_too_late"].values["date"]) == "2021-09-03"


@pytest.mark.parametrize(("igs", "cause"), [(5.95, "indices"), (5.949, "fallback")])
def test_indices_are_rounded_before_they_are_compared(igs, cause):
    assert dates(season({23: (igs, 24.95), 24: (6, 25)}))[0][2] == cause


def test_missing_week_neither_counts_nor_resets_and_is_named():
    found = season({23: (6, 25), 24: (7, None), 25: (2, None), 26: (6, 25), 45: (2, None)})
    assert found.season().trigger.number == 26
    assert found.table().cells("flag") == ["weeks_missing"]
    assert warned(found)["closure_weeks_missing"].values["weeks"] == "2021-W24"
    assert warned(found)["extension_weeks_missing"].values["weeks"] == "2021-W45"


def test_season_in_progress_is_provisional():
    assert season({}, count=10).table().cells("flag") == ["provisional"]
    assert "closure_provisional" in warned(season({}, count=10))
    assert season({}, count=11).table().cells("flag") == [""]  # Week 33's bulletin is too late.


def test_every_number_can_be_changed():
    rule = {
        **{"igs_limit": 4, "iad_limit": 12, "weeks_needed": 3, "closure_days": 7, "decimals": 0},
        **{"extension_iad": 20, "extension_days": 2, "bulletin_delay_days": 2},
        **{"season_start": (10, 1), "season_end": (3, 1), "deadline": (1, 5)},
        **{"fallback_start": (1, 10), "fallback_days": 20, "start_delay_days": 1},
    }
    weeks = dict.fromkeys((30, 41, 42, 43), (3.5, 12)) | {50: (0, 20)}
    assert dates(season(weeks, **rule)) == [
        ("2021-11-03", "2021-11-09", "indices"),
        ("2021-12-22", "2021-12-23", "extension"),
    ]
    assert dates(season({}, **rule)) == [("2022-01-10", "2022-01-29", "fallback")]
    assert len(dates(season(weeks, **rule | {"extension_days": 0}))) == 1


@pytest.mark.parametrize("seed", range(10))
def test_closures_never_overlap_and_ignore_the_order_of_rows(seed):
    random = np.random.default_rng(seed)
    table = weekly_table({"igs": random.uniform(2, 7, 250), "iad": random.uniform(0, 45, 250)})
    table = table.take(random.random(250) < 0.9)
    found = closure_dates(table)
    assert dates(closure_dates(table.take(random.permutation(len(table))))) == dates(found)
    for one in found.seasons:
        assert all(a.end < b.start for a, b in pairwise(one.closures))
        assert all(x.start.weekday() == 0 for x in one.closures if x.cause != "fallback")
        assert one.closures[0].start <= dt.date(one.year, 8, 27)


def test_fractions_are_noticed():
    found = closure_dates(weekly_table({"igs": [0.07] * 15, "iad": [40] * 15}, week=22))
    assert "igs" in {x.values["field"] for x in found.notes if x.code == "index_may_be_fraction"}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"week": [30, 30]}, "more than one row: 2021-W30"),
        ({"week": [30, 53]}, "52 ISO weeks at row 2"),
        ({"week": [30, 30.5]}, "whole number from 1 to 53 at row 2"),
        ({"year": [21, 21]}, "whole number"),
        ({"week": [10, 11]}, "No week of the table lies in the season"),
        ({"igs": [-6, -7]}, "“igs” are impossible.* row 2"),
        ({"iad": [160, 140]}, "“iad” are impossible.* row 2"),
        ({"iad": [6, ">30"]}, "not a number at row 2"),
        ({"iad": [None, -999]}, "“iad” holds no value"),
    ],
)
def test_bad_tables_are_named(columns, message):
    good = {"year": [2021, 2021], "week": [30, 31], "igs": [6, 6], "iad": [30, 30]}
    with pytest.raises(InputError, match=message):
        closure_dates(Table(good | columns))


@pytest.mark.parametrize(
    ("rule", "message"),
    [({"season_end": (2, 30)}, "day 30"), ({"deadline": (9, 1)}, "must come in this order")],
)
def test_impossible_rules_are_refused(rule, message):
    with pytest.raises(InputError, match=message):
        ClosureRule(**rule)


def test_january_at_the_start_of_a_table_makes_no_season_of_its_own():
    result = closure_dates(weekly_table({"igs": [7.0] * 52, "iad": [30.0] * 52}, 2021, 1))
    assert result.table().cells("year") == [2021]
    assert warned(result)["partial_season_skipped"].values["year"] == 2020


def test_swapped_indices_are_warned_of():
    result = closure_dates(weekly_table({"igs": [40.0] * 30, "iad": [7.0] * 30}))
    assert "indices_may_be_swapped" in warned(result)
