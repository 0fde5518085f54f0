import math

import numpy as np
import pytest

from depm_qgis.adults.parameters import Parameters
from depm_qgis.base.errors import InputError
from depm_qgis.base.estimate import Estimate
from depm_qgis.biomass.parker import spawning_biomass
from tests.support.notes import noted, warned

approx = pytest.approx
EGGS, NO_EGGS = Estimate.lognormal(25e9, 5e9), Estimate(0, 0, 0, 0)


def adults(stratum="total", fraction=0.1, **group):
    """25 eggs per gram per day, so that `EGGS` is 1000 t; its CV is 0.3."""
    return Parameters.from_cvs([20, 0.5, 1e4, fraction], [0, 0, 0, 0.3], stratum=stratum, **group)


def test_strata_with_their_own_adults_are_independent():
    result = spawning_biomass(
        {"Norte": EGGS, "Sur": EGGS}, [adults("NORTE "), adults("súr"), adults()]
    )
    assert result.total.tonnes.value == approx(2000)
    assert result.total.tonnes.cv == approx(math.hypot(0.2, 0.3) / math.sqrt(2))
    assert list(result.table()["stratum"]) == ["Norte", "Sur", "total"] and not result.notes


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ([adults()], {}),
        ([adults("a", 0.5), adults()], {"pool_adults": True}),
        ([adults("a", 0.5), adults("b", 0)], {"fixed": {"spawning_fraction": Estimate(0.1, 0.03)}}),
    ],
)
def test_shared_adults_add_the_eggs_first(rows, options):
    result = spawning_biomass({"a": EGGS, "b": EGGS}, rows, **options)
    assert result.total.tonnes.value == approx(2000)
    assert result.total.tonnes.cv == approx(math.hypot(0.2 / math.sqrt(2), 0.3))
    assert result.strata[0].tonnes.cv == approx(math.hypot(0.2, 0.3))


def test_delta_method_matches_draws_of_correlated_parameters():
    rng = np.random.default_rng(1)
    values = np.array([20, 0.5, 1e4, 0.1])
    root = 0.01 * values[:, None] * rng.normal(size=(4, 4))
    w, r, f, s = values[:, None] + root @ rng.normal(size=(4, 100_000))
    draws = 1e-6 * rng.normal(25e9, 25e7, 100_000) * w / (r * f * s)
    total = spawning_biomass({"": Estimate(25e9, 25e7)}, [Parameters(values, root @ root.T)]).total
    assert total.tonnes.se == approx(draws.std(), rel=0.01)
    assert sum(total.variances.values()) == approx(total.tonnes.se**2)


def test_a_skewed_interval_of_the_eggs_carries_over():
    exact = Parameters.from_cvs([20, 0.5, 1e4, 0.1], [0] * 4)
    tonnes = spawning_biomass({"": Estimate(25e9, 5e9, 20e9, 75e9)}, [exact]).total.tonnes
    assert (tonnes.low, tonnes.high, tonnes.cv) == approx((800, 3000, 0.2))


@pytest.mark.parametrize("others", [[], [adults("b", 0)]])
def test_a_stratum_without_eggs_is_zero_whatever_its_adults(others):
    result = spawning_biomass({"a": EGGS, "b": NO_EGGS}, [adults("a"), *others])
    assert list(result.table()["biomass_t"]) == approx([1000, 0, 1000])
    assert result.total.tonnes.cv == approx(math.hypot(0.2, 0.3))
    assert warned(result)["no_eggs_no_biomass"].values["strata"] == "b"


def test_no_eggs_at_all():
    result = spawning_biomass({"": NO_EGGS}, [adults()])
    assert result.total.tonnes.value == 0 and len(result.table()) == 1 and warned(result)


def test_strata_on_one_side_only_are_said():
    rows = [adults("a"), adults("b", 0.2), adults(fraction=0.125)]
    assert (
        warned(spawning_biomass({"a": EGGS}, rows))["adult_strata_unused"].values["strata"] == "b"
    )
    pooled = spawning_biomass({"": EGGS}, rows)
    assert pooled.total.tonnes.value == approx(800) and "adult_strata_pooled" in warned(pooled)
    assert "adults_shared" in noted(spawning_biomass({"a": EGGS, "b": EGGS}, [adults()]))


def test_one_stratum_without_a_variance_leaves_the_sum_without_one():
    single = Parameters(np.array([20, 0.5, 1e4, 0.1]), np.full((4, 4), np.nan), "b", hauls=1)
    result = spawning_biomass({"a": EGGS, "b": EGGS}, [adults("a"), single])
    assert [cv is None for cv in result.table().cells("cv")] == [False, True, True]
    assert "biomass_without_cv" in warned(result)


def test_kilograms_and_few_hauls_are_warned_of():
    row = Parameters.from_cvs([0.02, 0.5, 1e4, 0.1], [0.1] * 4, hauls=3)
    notes = warned(spawning_biomass({"": EGGS}, [row]))
    assert "implausible_fecundity" in notes and notes["few_hauls"].values["count"] == 3


@pytest.mark.parametrize(
    ("eggs", "rows", "year", "message"),
    [
        ({"a": EGGS, "c": EGGS}, [adults("a"), adults()], None, "no adult parameters: c\\."),
        ({"a": EGGS}, [adults("a", 0)], None, "a: “Spawning fraction.*undefined"),
        ({"a": EGGS}, [adults("a"), adults("A")], None, "more than one row"),
        ({"": EGGS}, [adults("a"), adults("b")], None, "lack the row “total”"),
        ({"Total": EGGS}, [adults()], None, "Rename it"),
        ({"": EGGS}, [adults(year=2001)], 2002, "No adults are of 2002"),
        ({"": Estimate(-1, 0)}, [adults()], None, "zero or more"),
    ],
)
def test_refusals(eggs, rows, year, message):
    with pytest.raises(InputError, match=message):
        spawning_biomass(eggs, rows, year=year)
