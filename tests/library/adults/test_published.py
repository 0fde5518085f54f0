"""The figures of Santander et al. (1984) and Claramunt et al. (2007)."""

import numpy as np
import pytest

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.adults.options import AdultOptions
from depm_qgis.adults.parameters import Parameters
from depm_qgis.adults.regression import regress
from depm_qgis.adults.spawning import DayCounts
from depm_qgis.base.estimate import Estimate
from depm_qgis.biomass.parker import spawning_biomass
from depm_qgis.io.fish.fields import AdultRecords
from depm_qgis.io.fish.fish import read_fish
from depm_qgis.stats.linear import p_value
from tests.support.adults import peru
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned

approx = pytest.approx


def chile(number):
    (path,) = (PUBLISHED / "chile2007").glob(f"table{number}*")
    return read_csv(path)


def test_hydration_line_reproduces_only_with_the_impossible_female():
    females = peru("female_weights")
    fit = regress(females.numbers("gonad_free_weight_g"), females.numbers("total_weight_g"))
    assert (*fit.coefficients, fit.r) == approx((-0.29663, 1.06360, 0.99446), abs=1e-5)
    assert fit.intercept.value == approx(-0.3008, abs=0.005)
    assert (fit.slope.value, fit.r) == approx((1.0639, 0.9945), abs=0.0005)
    fish = read_fish(AdultRecords.of(females))
    assert 162 in warned(fish)["impossible_fish"].rows
    fit = regress(fish.gonad_free_g[fish.mature], fish.weight_g[fish.mature])
    assert (*fit.coefficients, fit.r) == approx((-0.48398, 1.07260, 0.99854), abs=1e-5)


def test_geometric_fecundity_differs_from_the_print_but_its_curve_does_not():
    females = peru("batch_fecundity")
    weight, eggs = females.numbers("gonad_free_weight_g"), females.numbers("batch_fecundity_eggs")
    fit = regress(weight, eggs, "geometric")
    found = (*fit.coefficients, fit.r**2, fit.variance / 2)
    assert found == approx((3.70471, 1.81110, 0.71675, 0.02431), abs=1e-5)
    assert regress(np.log(weight), np.log(eggs)).coefficients == approx(
        (4.60307, 1.53329), abs=1e-5
    )
    grams = np.linspace(13, 40)
    assert np.exp(3.7637 + 1.7913 * np.log(grams) + 0.0233) == approx(fit.predict(grams), rel=0.015)


@pytest.mark.parametrize(
    ("name", "value", "variance", "cv"),
    [
        ("weight_g", 25.8361, 0.44939, 0.02595),
        ("fecundity", 15401.0, 432_030, 0.04268),
        ("sex_ratio", 0.56427, 0.0006698, 0.04587),
        ("spawning_fraction", 144 / 898, 8.790e-5, 0.05847),
    ],
)
def test_peru_parameters(name, value, variance, cv):
    found = analyse_adults(peru("hauls")).parameters[0][name]
    assert (found.value, found.se**2) == approx((value, variance), rel=2e-5)
    assert found.cv == approx(cv, abs=1e-5)


def test_peru_days_covariances_and_the_printed_variance():
    (stratum,) = analyse_adults(peru("hauls")).strata
    days, row = stratum.days, stratum.parameters
    assert (days.day_1.value, days.day_2.value) == approx((0.17261, 0.14811), abs=1e-5)
    assert (days.t, days.p) == approx((1.526, 0.134), abs=1e-3)
    assert row.dsf.value == approx(53.938, abs=1e-3)
    assert (row.dsf.cv, np.sqrt(row.variance_terms.trace())) == approx((0.07973, 0.08954), abs=1e-5)
    assert row.correlation[0, 2] == approx(0.994, abs=5e-4)
    printed = analyse_adults(peru("hauls"), options=AdultOptions(independent_days=True))
    fraction = printed.parameters[0]["spawning_fraction"]
    assert (fraction.se**2, fraction.cv) == approx((1.0175e-4, 0.06291), rel=1e-4)


def test_peru_biomass():
    eggs = {"": Estimate.lognormal(6.4963e13, 6.4963e13 * 0.2688)}
    row = Parameters.from_cvs([25.84, 0.5643, 15401, 0.1604], [0.0259, 0.0459, 0.0427, 0.0629])
    total = spawning_biomass(eggs, [row]).total
    assert total.tonnes.value == approx(1_204_191, abs=1)
    assert total.tonnes.cv == approx(0.2840, abs=5e-4)
    assert total.two_cv_limits == approx(1_204_191 * (1 + 0.2843 * np.array([-2, 2])), rel=1e-3)
    reach = 1.959964 * np.sqrt(np.log(1 + total.tonnes.cv**2)) * np.array([-1, 1])
    assert (total.tonnes.low, total.tonnes.high) == approx(total.tonnes.value * np.exp(reach))
    hauls = analyse_adults(peru("hauls")).parameters
    assert spawning_biomass(eggs, hauls).total.tonnes.cv == approx(0.2804, abs=5e-5)


def chilean_surveys(species):
    """Each printed row with its eggs per day and its adults."""
    names = ("mean_female_weight", "female_weight_fraction", "batch_fecundity", "spawning_fraction")
    units = ("_g", "", "_eggs", "_per_day")
    adults = {
        (row["year"], row["stratum"]): Parameters.from_cvs(
            [float(row[name + unit]) for name, unit in zip(names, units, strict=True)],
            [float(row[f"{name}_cv"]) for name in names],
            stratum=row["stratum"],
        )
        for row in chile(40).rows()
        if row["species"] == species
    }
    for row in chile({"anchovy": 36, "sardine": 38}[species]).rows():
        eggs = 20 * float(row["p0_eggs_per_005m2_day"]) * float(row["spawning_area_km2"]) * 1e6
        se = eggs * float(row["p0_cv_pct"]) / 100
        yield row, Estimate(eggs, se), adults[row["year"], row["stratum"]]


@pytest.mark.parametrize("species", ["anchovy", "sardine"])
def test_chilean_biomasses_within_the_rounding_of_their_parameters(species):
    surveys = list(chilean_surveys(species))
    assert len(surveys) == 18
    for row, eggs, adults in surveys:
        tonnes = spawning_biomass({row["stratum"]: eggs}, [adults]).total.tonnes
        rounding = 0.005 / adults.values[3] + 0.005 / adults.values[1]
        assert tonnes.value == approx(float(row["biomass_t"]), rel=rounding)
        if (species, row["year"], row["stratum"]) == ("sardine", "2002", "south"):
            assert 100 * tonnes.cv == approx(57.5, abs=1)  # Printed as 71.
        else:
            assert 100 * tonnes.cv == approx(float(row["biomass_cv_pct"]), abs=4.1)


def test_chilean_strata_add_their_biomasses_and_variances():
    assert len(chile(72)) == 12
    for printed in chile(72).rows():
        eggs, adults = {}, []
        for row, _, _ in chilean_surveys(printed["species"]):
            if all(row[key] == printed[key] for key in ("year", "ageing_method")):
                tonnes, variance = float(row["biomass_t"]), float(row["biomass_variance_t2"])
                eggs[row["stratum"]] = Estimate(tonnes, variance**0.5).times(25e6)
                adults.append(
                    Parameters.from_cvs([20, 0.5, 1e4, 0.1], [0] * 4, stratum=row["stratum"])
                )
        total = spawning_biomass(eggs, adults).total.tonnes
        assert total.value == approx(float(printed["biomass_t"]), abs=1e-3)
        assert total.se**2 == approx(float(printed["biomass_variance_t2"]), rel=3e-4)


def test_northern_biomasses_of_one_year_share_one_fecundity():
    """Their adults were not published, so each year's first method gives them to the others."""
    rows, fecundities = list(chile(34).rows()), {}
    assert len(rows) == 48
    for row in rows:
        area_m2, printed = float(row["survey_area_nmi2"]) * 1852**2, float(row["biomass_t"])
        eggs = 20 * float(row["weighted_p0_eggs_per_005m2_day"]) * area_m2
        dsf = fecundities.setdefault(row["year"], 1e-6 * eggs / printed)
        adults = Parameters.from_cvs([20, 0.5, 400 * dsf, 0.1], [0] * 4)
        found = spawning_biomass({"": Estimate(eggs, 0)}, [adults]).total.tonnes
        assert found.value == approx(printed, rel=1e-3)
    assert fecundities["1992"] == approx(54.55, abs=0.005)


def test_four_day_criterion_is_the_mean_of_the_day_fractions():
    counts = DayCounts(*np.array([[1000.0], [141], [95], [147], [206]]))
    assert counts.fractions("criterion_1").mean == approx(0.147, abs=0.001)


def test_chilean_intercepts_differ_from_zero_in_two_years():
    rejected = [
        row["year"]
        for row in chile(70).rows()
        for intercept in [Estimate(float(row["intercept_eggs"]), float(row["intercept_se_eggs"]))]
        if p_value(intercept, int(row["n_females"]) - 2) < 0.05
    ]
    assert rejected == ["1997", "2002"]
