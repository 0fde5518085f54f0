import sys

import numpy as np
import pytest

from depm_qgis.base.errors import EngineError
from depm_qgis.base.progress import silent
from depm_qgis.stats.geostat import gstools_engine, skgstat_engine
from depm_qgis.stats.geostat.choice import KrigingOptions
from depm_qgis.stats.geostat.empirical import PairSums, even_edges
from depm_qgis.stats.geostat.kriging import Kriging
from depm_qgis.stats.geostat.model import MODELS, Variogram
from depm_qgis.stats.geostat.neighbourhood import Neighbourhood
from depm_qgis.stats.geostat.sample import Sample

RNG = np.random.default_rng(0)
XY, VALUES, DRIFT = RNG.uniform(0, 100, (150, 2)), RNG.normal(9, 2, 150), RNG.random((150, 2))
SAMPLE = Sample.of(XY, VALUES)
EDGES = even_edges(SAMPLE, 40, 4)


@pytest.mark.parametrize("model", MODELS + gstools_engine.MODELS)
@pytest.mark.parametrize("covariates", [0, 2])
def test_gstools_kriges_as_we_do(model, covariates):
    pytest.importorskip("gstools")
    variogram = Variogram(model, 1e6, 9e6, 30, 30, 0.4, smoothness=1.2)
    sample = Sample.of(XY[:60], VALUES[:60], DRIFT[:60, :covariates])
    ours, theirs = (
        Kriging(sample, variogram, engine=engine).predict(XY[55:], DRIFT[55:, :covariates])
        for engine in ("built_in", "gstools")
    )
    assert theirs.estimate == pytest.approx(ours.estimate, rel=1e-6)
    assert theirs.se == pytest.approx(ours.se, rel=1e-6)


def test_practical_range_in_every_engine():
    pytest.importorskip("gstools")
    skgstat = pytest.importorskip("skgstat")
    ours = Variogram("exponential", 1, 9, 30)
    assert gstools_engine.covariance_model(ours).variogram(30) == pytest.approx(9.55, abs=0.005)
    assert skgstat.models.exponential(30, 30, 9, 1) == pytest.approx(ours.semivariance(30, 0))


@pytest.mark.parametrize("directions", [1, 4])
@pytest.mark.parametrize("estimator", ["classical", "robust"])
def test_skgstat_gives_our_semivariances(estimator, directions):
    pytest.importorskip("skgstat")
    ours = PairSums.of(SAMPLE, EDGES).lags(estimator, directions)
    theirs = skgstat_engine.PairList.of(SAMPLE, EDGES, "even", silent).lags(estimator, directions)
    # Its robust estimator has a further 0.045 / N² in the divisor.
    assert theirs.semivariance == pytest.approx(ours.semivariance, rel=1e-4)


@pytest.mark.parametrize("estimator", ["dowd", "genton"])
def test_further_estimators_find_the_variance_despite_an_outlier(estimator):
    pytest.importorskip("skgstat")
    spoilt = Sample.of(XY, np.append(VALUES[1:], 1e4))
    lags = skgstat_engine.PairList.of(spoilt, EDGES, "even", silent).lags(estimator)
    assert lags.semivariance.mean() == pytest.approx(VALUES.var(), rel=0.2)


@pytest.mark.parametrize("binning", skgstat_engine.BINNINGS)
def test_every_binning_keeps_every_pair(binning):
    pytest.importorskip("skgstat")
    pairs = skgstat_engine.PairList.of(SAMPLE, EDGES, binning, silent).lags("classical").pairs
    assert pairs.sum() == PairSums.of(SAMPLE, EDGES).lags("classical").pairs.sum()
    assert (np.ptp(pairs) <= 1) == (binning == "uniform")


def test_what_an_engine_lacks_is_refused_by_name():
    with pytest.raises(EngineError, match=r"cubic.*GSTools"):
        KrigingOptions("cubic")
    with pytest.raises(EngineError, match=r"GSTools.*MAX_POINTS"):
        Kriging(SAMPLE, Variogram("spherical", 1, 1, 9), Neighbourhood(8), "gstools")


def test_missing_engines_say_how_to_get_them(monkeypatch):
    monkeypatch.setitem(sys.modules, "gstools", None)
    monkeypatch.setitem(sys.modules, "skgstat", None)
    with pytest.raises(EngineError, match="pip install gstools"):
        Kriging(SAMPLE, Variogram("spherical", 1, 1, 9), engine="gstools").predict(XY)
    with pytest.raises(EngineError, match="pip install scikit-gstat"):
        skgstat_engine.PairList.of(SAMPLE, EDGES, "even", silent)
