import datetime as dt

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.daylight import almanac_day, wait_days
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.ship import Ship

AREA, KM = PlanningArea.rectangle(240, 80), Design(20, 8, "km")
WORK_H = (12 * 72 + 11 * 20) / 18.52 + 120 / 3
DEPARTURE = dt.datetime(2030, 3, 21, 9, tzinfo=dt.timezone(dt.timedelta(hours=-8)))


def utc_day(text):
    return almanac_day(dt.datetime.fromisoformat(text + "+00:00"))


@pytest.mark.parametrize(
    ("lon", "lat", "sunrise", "sunset"),
    [
        (-70.33, -18.47, "2027-08-10 11:04:26", "2027-08-10 22:29:11"),
        (-73, -45, "2027-12-21 09:01:24", "2027-12-22 00:38:40"),
        (-8.7, 43.4, "2030-04-01 06:16:45", "2030-04-01 19:01:18"),
        (179, -40, "2027-11-03 16:50:27", "2027-11-04 06:45:21"),
    ],
)
def test_sunrise_and_sunset_are_those_of_pyephem(lon, lat, sunrise, sunset):
    for night, event in ((False, utc_day(sunrise)), (True, utc_day(sunset))):
        minutes = 1440 * (wait_days(event - 0.2, lon, lat, 0, night=night) - 0.2)
        assert 0 < minutes < 2  # A minute is kept in hand.
        assert wait_days(event + 0.01, lon, lat, 0.02, night=night) == 0
        assert wait_days(event - 0.01, lon, lat, 0.02, night=not night) > 0.3


def test_the_midnight_sun_allows_any_hour_by_day_and_none_by_night():
    midsummer = utc_day("2030-06-21 00:00")
    assert wait_days(midsummer, 0, 75, 0.02, night=False) == 0
    with pytest.raises(InputError, match="no station fits"):
        wait_days(midsummer, 0, 75, 0.02, night=True)


@pytest.mark.parametrize("hours", [24, 10])
def test_fishing_and_weather_by_hand(hours):
    plan = plan_transects(AREA, KM, Ship(10, 20, hours, 0.2, 3, departure=DEPARTURE))
    assert plan.ship_days == pytest.approx((WORK_H / hours + 3) / 0.8, rel=1e-3)
    assert plan.days_making(np.ones(120, dtype=bool)) == pytest.approx(plan.ship_days)
    elapsed = np.array([(x - DEPARTURE) / dt.timedelta(days=1) for x in plan.voyages[0].arrivals])
    assert elapsed[0] == 0 and (np.diff(elapsed) > 0).all()
    assert plan.ship_days - 1 < elapsed[-1] < plan.ship_days
    assert (24 * (elapsed % 1) <= hours + 0.01).all()


def test_arrivals_without_allowances_are_steaming_and_towing():
    stations = plan_transects(AREA, KM, Ship(departure=DEPARTURE)).stations().table
    minutes = [(x - stations["arrival"][0]).total_seconds() / 60 for x in stations["arrival"]]
    assert minutes == pytest.approx(6 * stations["sailed_nmi"] + 20 * np.arange(120), abs=0.6)


@pytest.mark.parametrize("towing", ["day", "night"])
@pytest.mark.parametrize(("hours", "weather", "fishing"), [(24, 0, 0), (24, 0.25, 2.5), (8, 0, 1)])
def test_every_tow_lies_in_its_half_of_the_day(towing, hours, weather, fishing):
    """On the equator at 120°W in late March, the sun is up from about 06:04 to 18:10."""
    plan = plan_transects(AREA, KM, Ship(10, 20, hours, weather, fishing, towing, DEPARTURE))
    clock = np.array([x.hour + x.minute / 60 for x in plan.stations().table["arrival"]])
    first, last = (5.9, 17.9) if towing == "day" else (18.05, 29.8)
    assert ((clock - first) % 24 < last - first).all()
    days = (WORK_H / min(hours, 12) + fishing) / (1 - weather)
    assert plan.ship_days == pytest.approx(days, abs=0.8)
    assert plan.days_making(np.ones(120, dtype=bool)) == pytest.approx(plan.ship_days)
    assert plan.voyages[0].timetable.arrival_days[-1] < plan.ship_days
