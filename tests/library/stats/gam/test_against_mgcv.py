import numpy as np
import pytest

from depm_qgis.stats.gam.model import fit_gam
from depm_qgis.stats.gam.summary import summarise_terms
from depm_qgis.stats.gam.terms import Linear, Smooth
from depm_qgis.stats.gam.validation import held_out
from tests.support.data import PUBLISHED, read_csv, shared_file

SIMULATED = read_csv(PUBLISHED / "mgcv/simulated.csv")
DATA = {name: SIMULATED.numbers(name) for name in ("x", "y", "t", "age")}
WEIGHTED = {"weights": SIMULATED.numbers("weight")}
TOWED = {"offset": np.log(SIMULATED.numbers("effort"))}
MODELS = {
    "normal_by": WEIGHTED,
    "normal_gcv": {**WEIGHTED, "criterion": "gcv"},
    "count_nb": {**TOWED, "family": "negative_binomial"},
    "count_quasi": {**TOWED, "family": "quasipoisson"},
    "present_reml": {"family": "presence"},
    "mass_tweedie": {"family": "tweedie"},
}


def reference(path, model):
    row = next(row for row in read_csv(path).rows() if row.pop("model") == model)
    return {name: float(text) for name, text in row.items() if text not in ("", "NA")}


@pytest.mark.parametrize("model", MODELS)
def test_simulated_data(model):
    last = Smooth("t", by="age") if model == "normal_by" else Linear("age")
    terms = [Smooth(("x", "y"), 25), Smooth("t"), last]
    fit = fit_gam(terms, DATA, SIMULATED.numbers(model.split("_")[0]), **MODELS[model])
    theirs, link = reference(PUBLISHED / "mgcv/fits.csv", model), fit.predict_link(DATA)
    assert link.estimate == pytest.approx(SIMULATED.numbers(f"{model}_link"), abs=0.005)
    assert link.se == pytest.approx(SIMULATED.numbers(f"{model}_se"), rel=0.005)
    ours = (fit.edf, fit.deviance_explained, fit.scale)
    assert ours == pytest.approx((theirs["edf"], theirs["explained"], theirs["scale"]), rel=0.002)
    term = summarise_terms(fit)[1]
    assert term.edf == pytest.approx(theirs["edf_t"], rel=0.005)
    assert np.log10(term.p_value + 1e-5) == pytest.approx(np.log10(theirs["p_t"] + 1e-5), abs=0.3)
    if model in ("count_nb", "present_reml"):
        parameters = fit.edf + (model == "count_nb")
        assert fit.aic == pytest.approx(2 * parameters - 2 * theirs["log_lik"], abs=0.05)


def test_two_thousand_positions():
    many = read_csv(PUBLISHED / "mgcv/many.csv")
    data = {name: many.numbers(name) for name in "xy"}
    fit = fit_gam(
        [Smooth(("x", "y"), 200)], data, many.numbers("count"), family="negative_binomial"
    )
    rms = np.sqrt(np.mean((fit.predict_link(data).estimate - many.numbers("link")) ** 2))
    assert rms < 0.01


def test_ubre_is_as_low_as_mgcv_finds():
    """On presence data UBRE has several minima of nearly one depth, so only scores compare."""
    terms = [Smooth(("x", "y"), 25), Smooth("t"), Linear("age")]
    fit = fit_gam(terms, DATA, SIMULATED.numbers("present"), family="presence", criterion="gcv")
    theirs = reference(PUBLISHED / "mgcv/fits.csv", "present_ubre")
    assert fit.deviance / 2 + fit.edf == pytest.approx(theirs["edf"] - theirs["log_lik"], abs=0.1)


def variables(table):
    x, y, sst, depth = map(table.numbers, ("x_km", "y_km", "temp.surf", "b.depth"))
    return {"x": x, "y": y, "sst": sst, "depth": np.sqrt(depth)}


@pytest.mark.parametrize(
    ("model", "family"),
    [
        ("qp_gcv", "quasipoisson"),
        ("qp_reml", "quasipoisson"),
        ("nb_reml", "negative_binomial"),
        ("tw_reml", "tweedie"),
    ],
)
def test_mackerel_1992(model, family):
    stations, grid, their_grid = (
        read_csv(shared_file(f"mackerel1992/{name}.csv"))
        for name in ("stations", "grid", "mgcv_grid")
    )
    theirs = reference(shared_file("mackerel1992/mgcv_summary.csv"), model)
    fit = fit_gam(
        [Smooth(("x", "y"), 100), Smooth("sst"), Smooth("depth")],
        variables(stations),
        stations.numbers("egg.count"),
        family=family,
        offset=np.log(stations.numbers("net.area")),
        criterion=model[3:],
    )
    link = fit.predict_link(variables(grid))
    ours = (fit.edf, fit.deviance_explained, fit.scale, np.exp(link.estimate).mean())
    names = ("edf", "dev_expl", "scale", "grid_mean")
    assert ours == pytest.approx([theirs[name] for name in names], rel=0.002)
    gradient = np.exp(link.estimate) @ fit.design(variables(grid)) / np.exp(link.estimate).sum()
    cv = np.sqrt(gradient @ fit.covariance @ gradient)
    assert cv == pytest.approx(theirs["cv_of_mean"], rel=0.002)
    if fit.criterion == "reml":
        assert np.sqrt(np.mean((link.estimate - their_grid.numbers(f"{model}_log")) ** 2)) < 0.005
        assert link.se == pytest.approx(their_grid.numbers(f"{model}_se"), rel=0.005)
    if model == "qp_reml":
        eta = held_out(fit, stations.numbers("fold").astype(int))
        assert fit.family.deviance(fit.problem.y, eta).mean() == pytest.approx(
            theirs["cv_dev"], rel=0.05
        )
