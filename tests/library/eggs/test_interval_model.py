"""The half-day interval model, against Santander et al. (1984) and a simulated truth."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate

from depm_qgis.base.errors import DepmError, FitError
from depm_qgis.base.table import Table
from depm_qgis.eggs.ageing.tows import StagedTows, TowFields
from depm_qgis.eggs.half_day.from_tows import half_day_totals
from depm_qgis.eggs.half_day.model import FITTED, interval_production
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.eggs.production.summary import read_chosen
from depm_qgis.examples.eggs import Spawning
from depm_qgis.io.eggs.half_day import CategoryTotals, read_totals
from depm_qgis.survey.survey import Survey
from tests.support.adults import changed, peru
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at

approx = pytest.approx
TOTALS, COUNTS = peru("egg_totals"), peru("eggs_by_region")


def fit_of(*totals, **options):
    return interval_production(CategoryTotals(dict(zip(FITTED, totals, strict=True))), **options)


def test_tables_9_to_11_follow_from_the_counts():
    fit = interval_production(read_totals(COUNTS), inshore_eggs=9.9956e12)
    assert [fit.eggs[name] for name in FITTED] == approx(TOTALS.numbers("total_eggs"), rel=5e-4)
    assert (fit.eggs["S"], fit.staged["Dis2"]) == approx((15.0746e12, 3.2228e12), rel=1e-3)
    assert sum(fit.eggs.values()) == approx(sum(fit.staged.values()) + 9.9956e12)
    assert fit.production.area_km2 == approx((5610 + 2 * 5940 + 5400) * 1.852**2)


def test_peru_production_and_mortality():
    (row,) = read_chosen(interval_production(read_totals(TOTALS)).table)
    assert (row.z.value, row.z.se, row.total.cv) == approx((1.04249, 0.35778, 0.26557), abs=1e-5)
    assert 1 - np.exp(-row.z.value) == approx(0.647, abs=5e-4)
    assert (row.total.value, row.total.se) == approx((6.5068e13, 1.7280e13), rel=3e-5)
    # Without the interval factor, with midpoint ages, and fitted on logs.
    assert all(abs(row.total.value / wrong - 1) > 0.002 for wrong in (5.071e13, 6.581e13, 6.493e13))
    fixed = interval_production(read_totals(TOTALS), fixed_z=1.04).production
    assert fixed.total.value == approx(6.4965e13, rel=3e-5)


@pytest.mark.parametrize("z", [0.0, 0.3, 2.5, -0.4])
def test_exact_means_of_a_decay_give_it_back(z):
    means = [
        2 * integrate.quad(lambda t: 7e12 * np.exp(-z * t), h / 24, h / 24 + 0.5)[0]
        for h in (4, 16, 28, 40)
    ]
    fit = fit_of(*means)
    assert (fit.production.total.value / 7e12, fit.production.z.value) == approx((1, z), abs=1e-6)
    assert ("z_negative" in warned(fit)) == (z < 0)


def test_no_eggs_and_too_few_categories():
    assert fit_of(0, 0, 0, 0).production.total.value == 0
    with pytest.raises(FitError, match="FIXED_Z"):
        fit_of(5, 0, 0, 0)
    assert fit_of(5, 0, 0, 0, fixed_z=0).production.total.value == approx(1.25)
    note = warned(fit_of(9, 7, 4, 3, inshore_eggs=2))["categories_lacking"]
    assert note.values["categories"] == "C1, C2, S"


def test_version_1_of_the_table_of_totals_opens():
    totals = read_totals(read_csv(PUBLISHED / "adults/half_day_totals_v1.csv"))
    assert totals.eggs == {"A1": 9e12, "A2": 7e12, "B1": 5e12, "B2": 4e12}
    assert (totals.area_km2, totals.spawning_area_km2) == (5000, 3000)


def test_units_in_field_names():
    scaled = changed(TOTALS, ["total_eggs"], total_eggs_1e12=TOTALS.numbers("total_eggs") / 1e12)
    assert read_totals(scaled).eggs == approx(read_totals(TOTALS).eggs)
    spanish = {"age_category": "Categoría", "eggs_counted": "Huevos", "n_stations": "Estaciones"}
    km2 = {"Área (km²)": COUNTS.numbers("area_nmi2") * 1.852**2}
    counts = changed(COUNTS, ["area_nmi2"], spanish, **km2)
    assert read_totals(counts).eggs == approx(read_totals(COUNTS).eggs)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TOTALS.take(np.arange(3)), "lacks B2"),
        (TOTALS.take(np.arange(0)), "no rows"),
        (changed(TOTALS, age_category={1: "A1"}), "more than once"),
        (changed(TOTALS, age_category={1: "D7"}), "not one of the categories.*row 2"),
        (changed(TOTALS, total_eggs={1: None}), "empty, negative or a missing-value code at row 2"),
        (changed(TOTALS, interval_start_age_d=[4, 16, 28, 40]), "not the age in days"),
        (changed(COUNTS, rename={"area_nmi2": "area"}), "AREA_UNIT"),
        (changed(COUNTS, n_stations={0: 0}), "not above zero"),
        (changed(COUNTS, drop=["n_stations"]), "fields for TOWS"),
        (changed(TOTALS, format_version=[2] * 4), "newer"),
        (Table({"x": [1]}), "CATEGORY"),
    ],
)
def test_refusals(table, message):
    with pytest.raises(DepmError, match=message):
        interval_production(read_totals(table))


def simulated_tows(celsius, hours=(0, 24)):
    """200 eggs/m²/day with Z = 0.6 in the northern of two regions, and none in the southern."""
    rng, species, xy = np.random.default_rng(4), preset("anchoveta_north"), lattice(30, 30)
    hour, temperature, north = rng.uniform(*hours, 900), np.full(900, celsius), xy[:, 1] > 0
    eggs = Spawning(species, 0.6, evenness=50).tow(rng, 200 * north, temperature, hour)
    stages = {f"stage_{i}": column for i, column in enumerate(eggs.T, 1)}
    stations = stations_at(xy, sst=temperature, hour=hour, region=north * 1, **stages)
    fields = TowFields(tuple(stages), "sst", "hour")
    return StagedTows.read(stations, fields, species, partial(Survey.of, stratum="region"))


def test_staged_tows_give_the_simulated_production():
    tows = simulated_tows(14.0)
    totals = half_day_totals(tows)
    fit = interval_production(read_totals(totals.table))
    assert fit.production.total.value == approx(200e6 * tows.survey.area_km2 / 2, rel=0.05)
    assert fit.production.z.value == approx(0.6, abs=0.1)
    assert "early_hatching" not in warned(totals)


def test_warm_water_and_tows_of_one_half_day():
    assert "early_hatching" in warned(half_day_totals(simulated_tows(18.0)))
    with pytest.raises(FitError, match="one half of the day"):
        half_day_totals(simulated_tows(14.0, hours=(6, 12)))
