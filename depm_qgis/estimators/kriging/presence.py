"""The probability that eggs are present, by indicator kriging (Journel 1983)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.estimate import Estimate
from ...base.notes import Note, info, warning
from ...base.progress import Progress, silent
from ...base.text import number, tr
from ...survey.survey import Survey
from ..interface import Map, Predictions
from ..zones import Zone
from .fit import KrigingEstimator, KrigingFit, flooring
from .model import KrigingModel
from .notes import overshoot


@dataclass(frozen=True)
class PresenceEstimator(KrigingEstimator):
    """Kriges 1 where the density is above the threshold and 0 elsewhere."""

    threshold: float = 0.0

    def fit(self, survey: Survey, progress: Progress = silent) -> PresenceFit:
        present = (survey.density > self.threshold).astype(float)
        model = KrigingModel.fit(survey, present, self.options, self.covariates, progress)
        text = tr(
            "{count} of {total} stations {count:lies|lie} above {threshold} and "
            "{count:counts|count} as 1; the others count as 0.",
            count=int(present.sum()),
            total=len(present),
            threshold=number(self.threshold),
        )
        varies = bool(np.ptp(present))
        notes = (warning("indicator", text, only_if=not varies), *(model.notes if varies else ()))
        used = model.survey
        return PresenceFit(self, used, model.predictors, notes, model, present[model.usable])


@dataclass(frozen=True, eq=False)
class PresenceFit(KrigingFit):
    """Its total is the area expected to lie above the threshold: the probability's integral."""

    present: Floats

    @property
    def bounds(self) -> tuple[float, float]:
        return 0, 1

    @property
    def is_probability(self) -> bool:
        return True

    @property
    def observed(self) -> Floats:
        return self.present

    @property
    def brier_score(self) -> float:
        """The mean squared difference between leave-one-out probabilities and what was found."""
        validation = self.model.choice.validation
        return float(np.mean((validation.observed - validation.estimate.clip(0, 1)) ** 2))

    @property
    def brier_score_without_map(self) -> float:
        """That of giving every station the same probability."""
        return float(self.model.sample.values.var())

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        return Estimate(zone.cell_mean(*self.bounds))

    def columns(self, found: Predictions) -> dict[str, Floats | Integers]:
        return {"probability": found.estimate.clip(*self.bounds)}

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        yield from overshoot(self.model.sample, mapped.cells.estimate)
        if clipped := flooring(mapped)[0]:
            text = tr(
                "{count} {count:cell was|cells were} kriged below 0 or above 1, and "
                "{count:was|were} set to it.",
                count=clipped,
            )
            yield info("cells_clipped", text)

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        return math.nan, math.inf
