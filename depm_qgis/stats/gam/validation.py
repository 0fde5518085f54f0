"""Predicting observations that a model has not seen."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, part, silent
from .model import Gam
from .terms import take


def held_out(fit: Gam, folds: Integers, progress: Progress = silent) -> Floats:
    """Each observation's linear predictor, offset included, from a fit without its fold.

    Smoothness is chosen anew each time. As on a map, a term of one variable is held within the
    range that the fit saw.
    """
    problem, eta, names = fit.problem, np.empty(len(folds)), np.unique(folds)
    curves = {basis.term.names[0] for basis in fit.layout.bases if len(basis.term.names) == 1}
    for i, fold in enumerate(names):
        out = folds == fold
        trained = fit.refit(
            take(fit.data, ~out),
            problem.y[~out],
            offset=problem.offset[~out],
            weights=problem.weights[~out],
            progress=part(progress, i / len(names), (i + 1) / len(names)),
        )
        unseen = take(fit.data, out)
        for name in curves:
            unseen[name] = unseen[name].clip(trained.data[name].min(), trained.data[name].max())
        eta[out] = trained.predict_link(unseen).estimate + problem.offset[out]
    return eta
