"""Kriging within strata: one variogram, but each stratum from its own stations."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.errors import FitError, InputError
from ..base.estimate import Prediction
from ..base.progress import Progress, part
from ..base.text import tr
from ..geostat.kriging import Kriging
from ..geostat.sample import TIE_BREAK_KM
from ..survey.survey import Survey


@dataclass(frozen=True, eq=False)
class Stratum:
    """The tiles of some `places` of the sample."""

    name: str
    places: Integers
    area: shapely.Geometry
    kriging: Kriging


@dataclass(frozen=True, eq=False)
class Strata:
    """A point belongs to the stratum of its nearest station. No strata count as one."""

    whole: Kriging
    parts: tuple[Stratum, ...]

    @classmethod
    def of(cls, survey: Survey, kriging: Kriging, field: str | None) -> Strata:
        sample = kriging.sample
        if field is None:
            return cls(kriging, (Stratum("", np.arange(len(sample)), survey.boundary, kriging),))
        parts = []
        for name, rows in survey.stations.groups(field).items():
            places = np.unique(sample.place[rows])
            if (shared := np.isin(sample.place, places) & ~rows).any():
                raise InputError(
                    tr(
                        "Stratum “{name}” shares a position with a station of another stratum: "
                        "{rows}. Put the tows at one position in one stratum.",
                        name=name,
                        rows=survey.stations.table.name_rows(shared),
                    )
                )
            try:
                own = replace(kriging, sample=sample.take(places))
            except FitError as error:
                text = tr("In stratum “{name}”: {problem}", name=name, problem=error)
                raise FitError(text) from None
            parts.append(Stratum(name, places, survey.tiles.merged(rows), own))
        return cls(kriging, tuple(parts))

    def members(self, xy: Floats) -> list[Integers]:
        """For each stratum, the rows of the points that belong to it."""
        if len(self.parts) == 1:
            return [np.arange(len(xy))]
        nearest = cKDTree(self.whole.sample.xy).query(xy + TIE_BREAK_KM, workers=-1)[1]
        return [np.flatnonzero(np.isin(nearest, stratum.places)) for stratum in self.parts]

    def predict(self, xy: Floats, drift: Floats, progress: Progress) -> tuple[Prediction, Floats]:
        """Also each place's weight in the mean of its stratum's points: 0 if there are none."""
        estimate, se = np.empty((2, len(xy)))
        weights, done = np.zeros(len(self.whole.sample)), 0
        for stratum, rows in zip(self.parts, self.members(xy), strict=True):
            if len(rows):
                step = part(progress, done / len(xy), (done + len(rows)) / len(xy))
                kriged = stratum.kriging.predict_with_weights(xy[rows], drift[rows], step)
                estimate[rows], se[rows] = kriged[0].estimate, kriged[0].se
                weights[stratum.places] = kriged[1]
                done += len(rows)
        return Prediction(estimate, se), weights
