"""Laplace's approximation on a small case, against dense algebra and a sampler."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import integrate, optimize, stats

from depm_qgis.stats.families import Tweedie
from depm_qgis.stats.spde.laplace import Laplace
from depm_qgis.stats.spde.likelihood import Likelihood, SoftPower
from depm_qgis.stats.spde.matern import Matern
from depm_qgis.stats.spde.mesh import Axes, Mesh
from depm_qgis.stats.spde.model import FREE, Model
from depm_qgis.stats.spde.posterior import Marginals
from depm_qgis.stats.spde.splines import PSpline

POWER, THETA = 3.0, 2.0
HYPER = {
    "range": math.log(25),
    "sd": math.log(2),
    "power": math.log(POWER),
    "theta": math.log(THETA),
}


def link(eta):
    return (np.logaddexp(0, 4 * (1 + eta / POWER)) / 4) ** POWER


def fitted(model, hyper=HYPER):
    return Laplace.at(model, hyper, None, lambda: None)


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(4)
    mesh = Mesh.over(shapely.box(11, 11, 29, 29), shapely.box(20, -9, 21, 22), Axes((2, 2), 0, 5))
    xy = rng.uniform(0, 40, (45, 2))
    mean = 10 * link(3 * np.sin(xy[:, 0] / 8) * np.cos(xy[:, 1] / 11) - 1.5)
    y = rng.negative_binomial(THETA, THETA / (THETA + mean)).astype(float)
    design, offset = np.ones((45, 1)), np.full(45, math.log(10))
    return Model(y, offset, True, design, np.array([FREE]), Matern(mesh), mesh.locate(xy), 10)


def prior_precision(model):
    pattern, matrix = model.pattern, np.diag(np.full(model.pattern.size + 1, 0.01))
    values = model.precision(HYPER).values
    matrix[pattern.rows, pattern.columns] = matrix[pattern.columns, pattern.rows] = values
    return matrix


def log_likelihood(model, x):
    mean = 10 * link(x[..., model.nodes] + x[..., -1:]) + 1e-12
    return stats.nbinom.logpmf(model.y, THETA, THETA / (THETA + mean)).sum(axis=-1)


@pytest.fixture(scope="module")
def sampled(model):
    """By elliptical slice sampling (Murray et al. 2010), in many chains at once."""
    rng, precision = np.random.default_rng(0), prior_precision(model)
    laplace, chains = fitted(model), 250
    # Any normal law may lead the sampler, since the rest of the posterior is in `excess`.
    centre, root = laplace.mode, 1.1 * np.linalg.cholesky(np.cov(laplace.hessian.draw(rng, 9000)))

    def excess(u):
        x = centre + u @ root.T
        return log_likelihood(model, x) + ((u * u).sum(1) - (x @ precision * x).sum(1)) / 2

    u, kept = np.zeros((chains, len(centre))), []
    level = excess(u)
    for _ in range(80):
        other, floor = rng.standard_normal(u.shape), level + np.log(rng.random(chains))
        angle = rng.uniform(0, 2 * np.pi, chains)
        low, high, moving = angle - 2 * np.pi, angle.copy(), np.arange(chains)
        while len(moving):
            a = angle[moving]
            tried = u[moving] * np.cos(a)[:, None] + other[moving] * np.sin(a)[:, None]
            taken = (found := excess(tried)) > floor[moving]
            u[moving[taken]], level[moving[taken]] = tried[taken], found[taken]
            low[moving], high[moving] = (
                np.where(a < 0, a, low[moving]),
                np.where(a < 0, high[moving], a),
            )
            moving = moving[~taken]
            angle[moving] = rng.uniform(low[moving], high[moving])
        kept.append(centre + u @ root.T)
    x = np.concatenate(kept[40::2])
    return x[:, :-1] + x[:, -1:]


def test_the_mode_and_the_cost_are_those_of_dense_algebra(model):
    laplace, precision = fitted(model), prior_precision(model)

    def cost(x):
        return x @ precision @ x / 2 - log_likelihood(model, x)

    assert optimize.approx_fprime(laplace.mode, cost, 1e-7) == pytest.approx(0, abs=1e-3)
    to_tows = np.column_stack([np.eye(model.pattern.size)[model.nodes], np.ones(45)])
    hessian = precision + to_tows.T * laplace.likelihood.terms(laplace.eta).weight @ to_tows
    determinants = np.linalg.slogdet(hessian)[1] - np.linalg.slogdet(precision)[1]
    priors = sum(prior.cost(HYPER[name]) for name, prior in model.priors.items())
    assert laplace.cost == pytest.approx(cost(laplace.mode) + determinants / 2 + priors)
    assert laplace.eta_variance == pytest.approx(
        (to_tows @ np.linalg.solve(hessian, to_tows.T)).diagonal()
    )


def test_the_shifted_law_gives_the_samplers_total_and_the_mode_does_not(model, sampled):
    laplace, nodes = fitted(model), np.arange(model.pattern.size)
    sd = np.sqrt(laplace.hessian.variance(nodes, np.ones((len(nodes), 1))))
    eta, mode = (x[:-1] + x[-1] for x in (laplace.mean, laplace.mode))
    total = link(sampled).mean()
    assert Marginals(SoftPower(POWER), eta, sd).density()[0].mean() == pytest.approx(
        total, rel=0.06
    )
    assert link(mode).mean() < 0.8 * total
    assert np.median(sd / sampled.std(axis=0)) == pytest.approx(1, abs=0.07)
    assert (
        np.abs(eta - sampled.mean(axis=0)).mean() < np.abs(mode - sampled.mean(axis=0)).mean() / 2
    )


@pytest.mark.parametrize("is_count", [True, False])
def test_the_gradient_is_that_of_the_cost(model, is_count):
    design = np.column_stack(
        [PSpline.of(covariate := np.sin(np.arange(45.0)))(covariate), model.design]
    )
    two_fields = model.nodes + model.pattern.size * (np.arange(45) % 2)
    model = replace(
        model,
        is_count=is_count,
        design=design,
        smooth_of=np.array([FREE, *[0] * 8, FREE]),
        nodes=two_fields,
        fields=2,
        is_stretched=True,
    )
    hyper = {name: prior.start + 0.3 for name, prior in model.priors.items()}
    costs = [
        [fitted(model, hyper | {x: y + h}).cost for h in (0.01, -0.01)] for x, y in hyper.items()
    ]
    assert fitted(model, hyper).gradient() == pytest.approx(np.dot(costs, [50, -50]), abs=0.03)


def test_the_link_nears_the_log_link_and_its_derivatives_hold():
    eta, soft = np.linspace(-40, 6, 93), SoftPower(2.5)
    assert SoftPower(1e4)(eta[-20:]) / SoftPower(1e4)(0.0) == pytest.approx(
        np.exp(0.9775 * eta[-20:]), rel=0.01
    )
    log, rise, bend = soft.log(eta)
    up, down = soft.log(eta + 1e-5), soft.log(eta - 1e-5)
    assert np.exp(log) == pytest.approx(soft(eta), rel=1e-6, abs=0)
    assert rise == pytest.approx((up[0] - down[0]) / 2e-5, abs=1e-6)
    assert bend == pytest.approx((up[1] - down[1]) / 2e-5, abs=1e-6)
    assert [soft.inverse(x) for x in soft(eta[60:])] == pytest.approx(eta[60:])


def test_quadrature_gives_the_mean_and_the_chances():
    eta = Marginals(SoftPower(POWER), np.array([-1.0]), np.array([1.5]))
    exact = integrate.quad(lambda x: link(x) * stats.norm.pdf(x, -1, 1.5), -20, 20)[0]
    assert eta.density()[0] == pytest.approx(exact, rel=1e-4)
    assert eta.chance_above(link(0.5)) == pytest.approx(stats.norm.sf(1))


def test_simulated_tweedie_tows_have_their_moments_and_their_zeros():
    likelihood = Likelihood(np.ones(1), np.zeros(1), SoftPower(POWER), Tweedie(1.4), math.log(2))
    tows, mean = (
        likelihood.simulate(np.full((200_000, 1), 0.5), np.random.default_rng(0)),
        link(0.5),
    )
    assert (tows.mean(), tows.var()) == pytest.approx((mean, 2 * mean**1.4), rel=0.02)
    assert likelihood.chance_of_none(np.array([0.5]), 0) == pytest.approx(
        np.mean(tows == 0), rel=0.02
    )
