"""Each part of the fit, against scipy, a closed form or a finite difference."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import RBFInterpolator

from depm_qgis.base.errors import EngineError, FitError, InputError, LimitError
from depm_qgis.stats.families import FAMILIES, NegativeBinomial, Tweedie
from depm_qgis.stats.gam.model import fit_gam
from depm_qgis.stats.gam.smoothness import Gcv, Reml, Smoothness
from depm_qgis.stats.gam.summary import partial_effects, summarise_terms
from depm_qgis.stats.gam.terms import Linear, Smooth
from depm_qgis.stats.gam.thin_plate import ThinPlate

RNG = np.random.default_rng(0)
DATA = dict(zip("xyt", RNG.uniform(size=(3, 120)), strict=True))
CURVE = np.sin(6 * DATA["t"])
COUNTS = RNG.negative_binomial(2, 2 / (2 + np.exp(1 + CURVE + DATA["x"]))).astype(float)
TERMS = [Smooth(("x", "y"), 12), Smooth("t", 8)]


def log_density(family, y, mean, scale=1.0):
    y, eta = np.array([y], dtype=float), np.log([mean])
    return -family.loss(y, eta)[0] / scale - family.normaliser(y, np.ones(1), np.log(scale)).value


@pytest.mark.parametrize("y", [0, 3, 400])
def test_negative_binomial_density(y):
    expected = stats.nbinom.logpmf(y, 1.7, 1.7 / (1.7 + 12))
    assert log_density(NegativeBinomial(np.log(1.7)), y, 12) == pytest.approx(expected)


@pytest.mark.parametrize(("y", "power", "scale"), [(0.01, 1.8, 5), (4, 1.1, 2), (900, 1.3, 0.05)])
def test_tweedie_density_is_a_poisson_sum_of_gammas(y, power, scale):
    mean, j = 1.1 * y, np.arange(1, 20_000)
    poisson = stats.poisson.pmf(j, mean ** (2 - power) / (scale * (2 - power)))
    unit = scale * (power - 1) * mean ** (power - 1)
    gamma = stats.gamma.pdf(y, j * (2 - power) / (power - 1), scale=unit)
    assert log_density(Tweedie(power), y, mean, scale) == pytest.approx(np.log(poisson @ gamma))


@pytest.mark.parametrize("criterion", [Reml, Gcv])
@pytest.mark.parametrize("name", FAMILIES)
def test_exact_derivatives_match_finite_differences(name, criterion):
    y = 1.0 * (COUNTS > 3) if name == "presence" else COUNTS
    problem = fit_gam(TERMS, DATA, y, family=name, weights=0.5 + DATA["y"]).problem
    at = Smoothness(np.array([0.5, -1.0]), problem.family, 0.3 * problem.family.has_scale)
    here = criterion(problem, at, problem.solve(at.family, problem.penalty(at.log_smoothing)))
    exact, step = here.quadratic(), 1e-4
    for i, shift in enumerate(step * np.eye(len(here.parameters))):
        up, down = (
            criterion(problem, *here.moved(here.parameters + s)).quadratic()
            for s in (shift, -shift)
        )
        slope, curvature = up.value - down.value, up.gradient - down.gradient
        assert exact.gradient[i] == pytest.approx(slope / (2 * step), rel=1e-4, abs=1e-5)
        assert exact.hessian[i] == pytest.approx(curvature / (2 * step), rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(("dimensions", "kernel"), [(1, "cubic"), (2, "thin_plate_spline")])
def test_a_full_basis_is_the_interpolating_spline(dimensions, kernel):
    rng = np.random.default_rng(1)
    points, values = rng.uniform(size=(15, dimensions)), rng.normal(size=15)
    others, basis = rng.uniform(-1, 2, size=(40, dimensions)), ThinPlate.through(points, 15)
    found = np.linalg.solve(np.column_stack([np.ones(15), basis(points)]), values)
    expected = RBFInterpolator(points, values, kernel=kernel, degree=1)(others)
    assert found[0] + basis(others) @ found[1:] == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_thousands_of_points_are_thinned_to_knots():
    rng = np.random.default_rng(2)
    x, y, t = rng.uniform(size=(3, 2300))
    truth, data = np.sin(5 * x) * y + t**2, {"x": x, "y": y, "t": t}
    fit = fit_gam([Smooth(("x", "y"), 30), Smooth("t")], data, rng.normal(truth, 0.1))
    assert np.std(fit.fitted - truth) < 0.025


def test_a_linear_term_is_least_squares():
    y = 2 * DATA["x"] + np.random.default_rng(3).normal(size=120)
    slope, expected = fit_gam([Linear("x")], DATA, y).slope("x"), stats.linregress(DATA["x"], y)
    assert (slope.value, slope.se) == pytest.approx((expected.slope, expected.stderr))


def test_weights_count_as_repeats_in_a_refit():
    fit = fit_gam(TERMS, DATA, COUNTS, family="negative_binomial")
    rows = np.random.default_rng(4).integers(120, size=120)
    repeated = fit.refit({name: x[rows] for name, x in DATA.items()}, COUNTS[rows])
    weighted = fit.refit(DATA, COUNTS, weights=np.bincount(rows, minlength=120))
    assert weighted.predict(DATA).estimate == pytest.approx(repeated.predict(DATA).estimate, 1e-3)
    kept = fit.refit(DATA, 2 * COUNTS, keep_smoothness=True)
    assert kept.family == fit.family != repeated.family


def test_variables_with_few_values_lose_only_what_they_cannot_hold():
    data = {**DATA, "one": 7.0, "two": DATA["x"] > 0.5, "line": 3 * DATA["t"], "same": DATA["t"]}
    terms = [Smooth("one"), Smooth("two"), Smooth(("t", "line"), 8), Linear("same")]
    fit = fit_gam(terms, data, COUNTS, family="quasipoisson")
    assert [basis.size for basis in fit.layout.bases] == [0, 1, 7, 1]
    simple = fit_gam([Linear("two"), Smooth("t", 8)], data, COUNTS, family="quasipoisson")
    assert fit.fitted == pytest.approx(simple.fitted, rel=1e-3)
    assert [(note.code, note.values["term"]) for note in fit.notes] == [
        ("term_constant", "s(one)"),
        ("term_redundant", "same"),
    ]
    with pytest.raises(FitError, match="no slope"):
        fit.slope("same")


def test_effect_band_covers_the_curve_and_a_small_basis_is_noticed():
    wave = np.sin(15 * DATA["t"])
    y = np.random.default_rng(5).normal(wave, 0.2)
    cramped, roomy = (fit_gam([Smooth("t", k)], DATA, y) for k in (6, 25))
    assert summarise_terms(cramped)[0].is_cramped
    assert not summarise_terms(roomy)[0].is_cramped
    (effect,) = partial_effects(roomy)
    truth = np.sin(15 * effect.at) - wave.mean()
    assert np.mean((effect.low < truth) & (truth < effect.high)) > 0.85
    assert np.median(effect.high - effect.low) < 0.4


@pytest.mark.parametrize(
    ("terms", "y", "error", "message"),
    [
        (TERMS, 0 * COUNTS, FitError, "Every value is 0"),
        (TERMS, -COUNTS, InputError, "cannot take"),
        (TERMS, COUNTS * np.nan, InputError, "missing"),
        (TERMS, COUNTS[:3] + 1, FitError, "at least"),
        ([Smooth("t", constraint="concave")], COUNTS, EngineError, "pygam"),
        ([Smooth("t", 120)] * 9, COUNTS, LimitError, "smaller bases"),
    ],
)
def test_refusals(terms, y, error, message):
    with pytest.raises(error, match=message):
        fit_gam(terms, {k: x[: len(y)] for k, x in DATA.items()}, y, family="tweedie")


class TestPygam:
    @pytest.fixture
    def fit_pygam(self):
        pytest.importorskip("pygam")
        from depm_qgis.stats.gam.pygam_engine import fit_pygam

        return fit_pygam

    @pytest.mark.parametrize("family", ["quasipoisson", "presence", "gaussian"])
    def test_agrees_with_the_built_in_engine(self, fit_pygam, family):
        y = 1.0 * (COUNTS > 3) if family == "presence" else COUNTS
        given = {"family": family, "offset": 0.5 if family == "presence" else DATA["y"] - 2}
        terms = [Smooth(("x", "y"), 20), Smooth("t")]
        fit, ours = fit_pygam(terms, DATA, y, **given), fit_gam(terms, DATA, y, **given)
        # On the same P-splines the two fits are one; on thin plates they are near.
        same_basis = fit.problem.solve(fit.family, fit.chosen.solution.penalty)
        assert fit.chosen.solution.eta == pytest.approx(same_basis.eta, abs=1e-3)
        assert fit.scale == pytest.approx(ours.scale, rel=0.05)
        assert fit.deviance_explained == pytest.approx(ours.deviance_explained, abs=0.03)

    @pytest.mark.parametrize(
        ("constraint", "order", "sign"),
        [("increasing", 1, -1), ("decreasing", 1, 1), ("concave", 2, 1)],
    )
    def test_holds_a_constraint_also_in_a_refit(self, fit_pygam, constraint, order, sign):
        term = replace(TERMS[1], constraint=constraint)
        fit = fit_pygam([term], DATA, COUNTS, family="quasipoisson")
        for held in (fit, fit.refit(DATA, COUNTS + 1)):
            assert np.max(sign * np.diff(partial_effects(held)[0].value, order)) < 1e-6

    def test_refuses_by_name(self, fit_pygam):
        with pytest.raises(EngineError, match="effort in a model of presence"):
            fit_pygam(TERMS, DATA, COUNTS > 3, family="presence", offset=DATA["x"])
        with pytest.raises(EngineError, match="only plain smooths"):
            fit_pygam([Linear("x")], DATA, COUNTS)
        with pytest.raises(EngineError, match="vary too little"):
            fit_pygam([Smooth("ship")], {"ship": DATA["x"] > 0.5}, COUNTS)
