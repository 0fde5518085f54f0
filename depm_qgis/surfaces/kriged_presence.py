"""The probability that eggs are present, by indicator kriging (Journel 1983)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.notes import Note, Notes, info, warning
from ..base.progress import Progress, part, silent
from ..base.text import number, tr
from ..geostat.choice import KrigingOptions
from ..survey.grid import Grid, Surface
from ..survey.layers import Features
from ..survey.stations import Stations
from ..survey.survey import Survey
from .covariates import Covariate
from .kriged_model import KrigingModel
from .kriged_notes import map_notes, target_notes


@dataclass(frozen=True, eq=False)
class Presence:
    """The probability that a tow would find a density above `threshold`."""

    survey: Survey
    model: KrigingModel
    threshold: float
    probability: Surface
    notes: Notes

    @property
    def positive_area_km2(self) -> float:
        """The area expected to lie above the threshold: the integral of the probability."""
        return float(self.probability.values.mean()) * self.survey.area_km2

    @property
    def brier_score(self) -> float:
        """The mean squared difference between leave-one-out probabilities and what was found."""
        validation = self.model.choice.validation
        return float(np.mean((validation.observed - validation.estimate.clip(0, 1)) ** 2))

    @property
    def brier_score_without_map(self) -> float:
        """That of giving every station the same probability."""
        return float(self.model.sample.values.var())

    def at(self, targets: Stations, progress: Progress = silent) -> tuple[Features, Notes]:
        kriging = self.model.choice.kriging
        drift, located = self.model.drift_at(targets.xy, targets.table)
        probability = kriging.predict(targets.xy, drift, progress).estimate.clip(0, 1)
        notes = target_notes(self.survey, kriging, targets, located)
        return targets.features(probability=probability), notes


def krige_presence(
    survey: Survey,
    density: Floats,
    grid: Grid,
    options: KrigingOptions | None = None,
    progress: Progress = silent,
    *,
    threshold: float = 0.0,
    covariates: Sequence[Covariate] = (),
) -> Presence:
    """Krige 1 where the density is above the threshold and 0 elsewhere, and keep within 0 to 1."""
    present = (density > threshold).astype(float)
    model = KrigingModel.fit(survey.stations, present, options, covariates, part(progress, 0, 0.4))
    survey = survey if model.usable.all() else survey.take(model.usable)
    drift, located = model.drift_at(grid.xy, progress=part(progress, 0.4, 0.45))
    kriged = model.choice.kriging.predict(grid.xy, drift, part(progress, 0.45, 1)).estimate
    probability = kriged.clip(0, 1)
    notes = (
        *grid.notes,
        *_own_notes(present, threshold, int(np.count_nonzero(probability != kriged))),
        *(model.notes if np.ptp(present) else ()),
        *((*located.notes, *located.extrapolation(probability).notes) if located else ()),
        *map_notes(model.choice.kriging, grid.xy, kriged),
    )
    return Presence(survey, model, threshold, Surface(grid, probability), notes)


def _own_notes(present: Floats, threshold: float, clipped: int) -> list[Note]:
    text = tr(
        "{count} of {total} stations {count:lies|lie} above {threshold} and {count:counts|count} "
        "as 1; the others count as 0.",
        count=int(present.sum()),
        total=len(present),
        threshold=number(threshold),
    )
    notes = [info(text) if np.ptp(present) else warning(text)]
    if clipped:
        text = tr(
            "{count} {count:cell was|cells were} kriged below 0 or above 1, and {count:was|were} "
            "set to it.",
            count=clipped,
        )
        notes.append(info(text))
    return notes
