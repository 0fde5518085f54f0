"""All estimators on the same held-out tows."""

from __future__ import annotations

import numpy as np

from ..base.errors import FitError, InputError
from ..base.notes import Notes, info
from ..base.progress import Progress, part, silent, steps
from ..base.table import Table
from ..base.text import number, tr
from . import ESTIMATORS
from .interface import Fit

FOLDS = 5
MOST_STATIONS = 2000


def compare_estimators(fit: Fit, progress: Progress = silent) -> tuple[Table, Notes]:
    """This fit's estimator beside the others as usual. Tows count by the area of their tiles."""
    survey, covariates = fit.survey, fit.predictors.covariates if fit.predictors else ()
    others = (kind.usual(covariates) for kind in ESTIMATORS if kind.name != fit.estimator.name)
    estimators = [*others, fit.estimator]
    if len(survey.eggs) > MOST_STATIONS:
        text = tr(
            "Above {count} stations the report leaves out the cross-validation, which would take "
            "minutes.",
            count=number(MOST_STATIONS),
        )
        return Table({}), (info("no_cross_validation", text),)
    rows, notes = [], []
    for estimator, step in steps(estimators if survey.eggs.any() else (), progress):
        method = estimator.titles().alone
        try:
            found, _ = estimator.fit(survey, part(step, 0, 0.2)).cross_validate(
                FOLDS, part(step, 0.2, 1)
            )
        except (FitError, InputError) as error:
            text = tr("{method} is not compared. {cause}", method=method, cause=error)
            notes.append(info("method_not_compared", text))
            continue
        rows.append(
            {
                "method": method,
                "rmse": np.sqrt(found.area_mse),
                "mae": found.area @ np.abs(found.residual),
                "correlation": found.correlation,
                "ratio": found.area @ found.estimate / (found.area @ found.observed or np.nan),
            }
        )
    return Table.from_rows(rows), tuple(notes)
