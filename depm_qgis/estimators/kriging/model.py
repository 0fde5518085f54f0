"""A survey's kriging model: chosen, validated, and ready to predict anywhere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Notes
from ...base.progress import Progress, silent
from ...stats.gam.terms import Data
from ...stats.geostat.choice import Choice, KrigingOptions, choose_kriging
from ...stats.geostat.interval import RegionalMean, regional_means
from ...stats.geostat.model import Variogram
from ...stats.geostat.region import Region
from ...stats.geostat.sample import Sample
from ...survey.layers import Features
from ...survey.survey import Survey
from ..covariates.predictors import Predictors
from ..covariates.sources import Covariate
from ..zones import Zone
from .notes import choice_notes, structure_notes


@dataclass(frozen=True, eq=False)
class KrigingModel:
    """`survey` has the `usable` stations of those given: all, unless some lack a covariate."""

    survey: Survey
    usable: Mask
    predictors: Predictors | None
    options: KrigingOptions
    choice: Choice
    notes: Notes

    @classmethod
    def fit(
        cls,
        survey: Survey,
        values: Floats,
        options: KrigingOptions | None = None,
        covariates: Sequence[Covariate] = (),
        progress: Progress = silent,
    ) -> KrigingModel:
        """Ordinary kriging, or kriging with the `covariates` as external drift."""
        options, drift = options or KrigingOptions(), None
        predictors = Predictors.of(survey.stations, covariates) if covariates else None
        usable = predictors.usable if predictors else np.ones(len(values), dtype=bool)
        survey = survey.take(usable)
        if predictors:
            names = [covariate.label for covariate in predictors.covariates]
            drift = _columns(names, predictors.data, len(survey.stations))
        sample = Sample.of(survey.stations.xy, values[usable], drift, survey.tiles.area_km2)
        choice = choose_kriging(sample, options, _trial_cells(survey), progress)
        said = (*structure_notes(sample, choice), *choice_notes(choice, options))
        notes = (*(predictors.notes if predictors else ()), *said)
        varying = predictors if predictors and predictors.covariates else None
        return cls(survey, usable, varying, options, choice, notes)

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

    def drift(self, data: Data, count: int) -> Floats:
        """A column for each covariate among the variables of so many points."""
        return _columns(self.drift_names, data, count)

    def means(self, zone: Zone, weights: Floats, progress: Progress) -> list[RegionalMean]:
        """The zone's mean by each row of `weights`, which have a column for each location."""
        region = Region.of(zone.shape, len(np.unique(self.sample.location[zone.member])))
        data = self.predictors.at(region.xy).data if self.predictors else {}
        drift = np.average(self.drift(data, len(region.xy)), axis=0, weights=region.node_shares)
        return regional_means(self.choice, weights, region, drift, progress)

    def residuals(self) -> Features:
        """The stations with their leave-one-out values. Tows at one place share theirs."""
        validation, location = self.choice.validation, self.sample.location
        return self.survey.stations.features(
            estimate=validation.estimate[location],
            se=validation.se[location],
            residual=validation.residual[location],
            z_score=validation.standardised[location],
        )


def usual_model(survey: Survey, progress: Progress = silent) -> KrigingModel:
    """With all left to the data. Tiles and kriging both need it, so the survey keeps it."""
    if KrigingModel not in survey.shared:
        survey.shared[KrigingModel] = KrigingModel.fit(survey, survey.density, progress=progress)
    return survey.shared[KrigingModel]


def _trial_cells(survey: Survey) -> Floats | None:
    """A few for each station, unless the boundary is too thin for a coarse grid."""
    with suppress(InputError):
        return survey.grid(math.sqrt(survey.area_km2 / (3000 + 3 * len(survey.stations)))).xy
    return None


def _columns(names: Sequence[str], data: Data, count: int) -> Floats:
    return np.array([data[name] for name in names]).reshape(len(names), count).T
