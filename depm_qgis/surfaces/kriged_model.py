"""A survey's kriging model: chosen, validated, and ready to predict anywhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.notes import Notes
from ..base.progress import Progress, silent
from ..base.table import Table
from ..geostat.choice import Choice, KrigingOptions, choose_kriging
from ..geostat.model import Variogram
from ..geostat.sample import Sample
from ..survey.layers import Features
from ..survey.stations import Stations
from .covariates import Covariate
from .covariates_predictors import Located, Predictors
from .kriged_notes import choice_notes, sample_notes


@dataclass(frozen=True, eq=False)
class KrigingModel:
    """`stations` are the `usable` ones of those given: all, unless some lack a covariate."""

    stations: Stations
    usable: Mask
    predictors: Predictors | None
    options: KrigingOptions
    choice: Choice
    notes: Notes

    @classmethod
    def fit(
        cls,
        stations: Stations,
        values: Floats,
        options: KrigingOptions | None = None,
        covariates: Sequence[Covariate] = (),
        progress: Progress = silent,
    ) -> KrigingModel:
        """Ordinary kriging, or kriging with the `covariates` as external drift."""
        options = options or KrigingOptions()
        predictors = Predictors.of(stations, covariates) if covariates else None
        usable = predictors.usable if predictors else np.ones(len(stations), dtype=bool)
        drift = _columns(predictors, predictors.data) if predictors else None
        stations = stations.take(usable)
        sample = Sample.of(stations.xy, values[usable], drift)
        choice = choose_kriging(sample, options, progress)
        notes = (
            *(predictors.notes if predictors else ()),
            *sample_notes(stations, sample),
            *choice_notes(choice, options),
        )
        return cls(stations, usable, predictors, options, choice, notes)

    @property
    def sample(self) -> Sample:
        return self.choice.kriging.sample

    @property
    def variogram(self) -> Variogram:
        """As it is used, after any rescaling."""
        return self.choice.kriging.variogram

    @property
    def drift_names(self) -> list[str]:
        return [c.label for c in self.predictors.covariates] if self.predictors else []

    def drift_at(
        self, xy: Floats, table: Table | None = None, progress: Progress = silent
    ) -> tuple[Floats, Located | None]:
        """The covariates at these points, held within the sampled range, and how they were had."""
        if self.predictors is None or not self.predictors.covariates:
            return np.empty((len(xy), 0)), None
        located = self.predictors.at(xy, table, progress=progress)
        return _columns(self.predictors, located.data), located

    def residuals(self) -> Features:
        """The stations with their leave-one-out values. Tows at one place share theirs."""
        validation, place = self.choice.validation, self.sample.place
        return self.stations.features(
            estimate=validation.estimate[place],
            se=validation.se[place],
            residual=validation.residual[place],
            z_score=validation.standardised[place],
        )


def _columns(predictors: Predictors, data: dict[str, Floats]) -> Floats:
    """The covariates, without the position that comes with them."""
    names = [*predictors.position, *(covariate.label for covariate in predictors.covariates)]
    return np.column_stack([data[name] for name in names])[:, 2:]
