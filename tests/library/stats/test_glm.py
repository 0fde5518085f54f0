import numpy as np
import pytest
from scipy import optimize, special, stats

from depm_qgis.stats.families import Gamma, Gaussian, Presence
from depm_qgis.stats.glm import fit_glm, negative_binomial_theta

U = np.linspace(-1, 2, 60)
X = np.column_stack([np.ones(60), U])


def most_likely(log_density, size=2):
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxiter": 5000}
    return optimize.minimize(
        lambda beta: -log_density(beta).sum(), np.ones(size), method="Nelder-Mead", options=options
    ).x


def test_a_gaussian_glm_is_the_straight_line():
    y = np.random.default_rng(1).normal(1 + 2 * U)
    fit, line = fit_glm(X, y, Gaussian()), stats.linregress(U, y)
    assert fit.coefficients == pytest.approx([line.intercept, line.slope])
    assert fit.covariance.diagonal() ** 0.5 == pytest.approx([line.intercept_stderr, line.stderr])


def test_a_gamma_glm_has_the_most_likely_means_and_pearsons_dispersion():
    y = np.random.default_rng(2).gamma(4, np.exp(1 + U) / 4)
    fit = fit_glm(X, y, Gamma())
    beta = most_likely(lambda beta: stats.gamma.logpdf(y, 4, scale=np.exp(X @ beta) / 4))
    ratio = y / np.exp(X @ beta)
    assert fit.coefficients == pytest.approx(beta)
    assert fit.covariance == pytest.approx(np.sum((ratio - 1) ** 2) / 58 * np.linalg.inv(X.T @ X))
    assert fit.deviance == pytest.approx(2 * np.sum(ratio - 1 - np.log(ratio)))


def test_proportions_weigh_as_their_trials():
    trials = np.arange(1, 61)
    y = np.random.default_rng(3).binomial(trials, special.expit(U))
    beta = most_likely(lambda beta: stats.binom.logpmf(y, trials, special.expit(X @ beta)))
    assert fit_glm(X, y / trials, Presence(), weights=trials).coefficients == pytest.approx(beta)


def test_theta_is_the_most_likely_with_an_offset():
    y = np.random.default_rng(4).negative_binomial(0.7, 0.7 / (0.7 + np.exp(1 + U)))

    def log_density(beta):
        theta = np.exp(beta[1])
        return stats.nbinom.logpmf(y, theta, theta / (theta + np.exp(beta[0] + U)))

    theta = np.exp(most_likely(log_density)[1])
    assert negative_binomial_theta(X[:, :1], y, U) == pytest.approx(theta)
