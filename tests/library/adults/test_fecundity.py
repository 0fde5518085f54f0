"""Regressions, the analysis of covariance and variance components, against R."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from depm_qgis.adults.comparison import compare_fecundity
from depm_qgis.adults.components import variance_components
from depm_qgis.adults.regression import regress
from depm_qgis.base.errors import DepmError
from tests.support.adults import changed
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned

approx = pytest.approx
FEMALES = read_csv(PUBLISHED / "adults/fecundity.csv")
R = json.loads((PUBLISHED / "adults/reference.json").read_text(encoding="utf-8"))
WEIGHT, BATCH = FEMALES.numbers("gonad_free_weight_g"), FEMALES.numbers("batch_fecundity")


def test_lines_match_lm():
    fit, origin = regress(WEIGHT, BATCH), regress(WEIGHT, BATCH, "origin")
    assert [*fit.coefficients, fit.intercept.se, fit.slope.se] == approx(R["line"])
    assert [fit.intercept_p] == approx(R["intercept_p"])
    assert [origin.slope.value, origin.slope.se] == approx(R["origin"])
    gradient = fit.gradient(np.array([20.0]))[:, 0]
    assert [np.sqrt(gradient @ fit.covariance @ gradient)] == approx(R["mean_se"])


def test_the_log_link_maximises_the_gamma_likelihood():
    def cost(p):
        mean = np.exp(p[0] + p[1] * np.log(WEIGHT))
        return -stats.gamma.logpdf(BATCH, 30, scale=mean / 30).sum()

    best = optimize.minimize(cost, [6, 1], method="Nelder-Mead", options={"xatol": 1e-8}).x
    fit = regress(WEIGHT, BATCH, "log_link")
    assert fit.coefficients == approx(best, rel=1e-5)
    assert fit.predict(np.array([2.0])) == approx(np.exp(best[0]) * 2 ** best[1], rel=1e-4)


@pytest.mark.parametrize("form", ["geometric", "log_link"])
def test_covariances_on_logs_match_repeated_samples(form):
    rng, at = np.random.default_rng(2), np.array([16.0])
    logs = rng.normal(3.1, 0.25, (600, 100))
    fits = [regress(np.exp(x), np.exp(rng.normal(4 + 1.7 * x, 0.2)), form) for x in logs]
    expected = [(fit.gradient(at).T @ fit.covariance @ fit.gradient(at)).item() for fit in fits]
    assert np.std([fit.predict(at) for fit in fits]) == approx(np.mean(expected) ** 0.5, rel=0.1)


def test_comparison_matches_anova_ptukey_and_lmer():
    result = compare_fecundity(FEMALES)
    assert [result.slopes.f, result.slopes.p] == approx(R["slopes"])
    assert [result.levels.f, result.levels.p] == approx(R["levels"])
    pairs = result.pairs
    assert pairs.numbers("p") == approx(R["tukey"], rel=1e-5)
    assert list(pairs.numbers("low") * pairs.numbers("high") > 0) == [p < 0.05 for p in R["tukey"]]
    found = result.components
    assert [found.mean, found.group, found.haul, found.residual] == approx(
        R["components"], rel=1e-4
    )


def test_balanced_components_equal_those_of_the_mean_squares():
    rng = np.random.default_rng(5)
    y = rng.normal(0, 3, (5, 1, 1)) + rng.normal(0, 2, (5, 4, 1)) + rng.normal(0, 1, (5, 4, 3))
    hauls = y.mean(axis=2)
    within, between = y.var(axis=2, ddof=1).mean(), hauls.var(axis=1, ddof=1).mean()
    found = variance_components(y.ravel(), np.arange(60) // 12, np.arange(60) // 3)
    expected = hauls.mean(axis=1).var(ddof=1) - between / 4, between - within / 3, within
    assert (found.group, found.haul, found.residual) == approx(expected, rel=1e-5)


def test_thin_groups_are_left_out_or_doubted():
    females = changed(FEMALES, year={0: "1990", 1: "1991", 2: "1991", 3: "1991"})
    result = compare_fecundity(females)
    assert warned(result)["groups_too_small"].values["groups"] == "1990"
    assert "1991" in {x.values["group"] for x in result.notes if x.code == "few_counted_females"}
    narrow = FEMALES.take((WEIGHT > 22) & (WEIGHT < 33))
    assert "narrow_weight_range" in warned(compare_fecundity(narrow))
    assert "no_variance_components" in noted(compare_fecundity(changed(FEMALES, drop=["haul"])))


@pytest.mark.parametrize(
    ("how", "group", "message"),
    [
        ({"drop": ["year"]}, None, "GROUP"),
        ({"year": lambda row: 2001}, "year", "needs two groups"),
        ({"batch_fecundity": 500 * WEIGHT}, None, "not predictions"),
        ({"drop": ["batch_fecundity", "oocytes_per_g"]}, None, "the batch fecundity"),
    ],
)
def test_refusals(how, group, message):
    with pytest.raises(DepmError, match=message):
        compare_fecundity(changed(FEMALES, **how), group)
