"""The estimator that needs no model: each station's density over its tile."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..base.errors import FitError, InputError
from ..base.estimate import Estimate
from ..base.notes import Note, warning
from ..base.progress import Progress, silent
from ..base.text import number, percent, tr
from ..stats.gam.terms import Data
from ..stats.geostat.interval import RegionalMean
from ..survey.survey import Survey
from .interface import Estimator, Fit, Map, Sweep, Titles
from .kriging.model import KrigingModel, usual_model
from .notes import interval_notes
from .zones import Zone

_DOMINANT_SHARE = 0.25


@dataclass(frozen=True)
class TileEstimator(Estimator):
    name = "tiles"

    @staticmethod
    def titles() -> Titles:
        return Titles(tr("Tiles"), tr("tiles"))

    def fit(self, survey: Survey, progress: Progress = silent) -> TileFit:
        notes = (*_without_tiles(survey), *_dominance(survey))
        try:
            return TileFit(self, survey, None, notes, usual_model(survey, progress), {})
        except (FitError, InputError) as error:
            text = tr("The total by tiles has no CV, which needs a variogram. {cause}", cause=error)
            return TileFit(self, survey, None, (*notes, warning("no_tile_cv", text)), None, {})


@dataclass(frozen=True, eq=False)
class TileFit(Fit):
    """Values come from the tiles alone. Only their errors rest on the `model`'s variogram."""

    model: KrigingModel | None
    means: dict[Zone, RegionalMean]

    def sweep(self, stratum: int, xy: Floats, data: Data, progress: Progress) -> Sweep:
        """The error of taking a point for its nearest station is √(2γ)."""
        stations, location = self.survey.stations.xy, self.survey.tiles.location
        nearest = cKDTree(stations).query(xy)[1]
        density = np.bincount(location, self.survey.density) / np.bincount(location)
        se = np.full(len(xy), np.nan)
        if self.model is not None:
            se = np.sqrt(2 * self.model.variogram.semivariance(*(xy - stations[nearest]).T))
        return Sweep(density[location[nearest]], se, np.empty(0))

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        weights = zone.station_weights(self.survey.tiles.area_km2)
        if self.model is None:
            return Estimate(float(weights @ self.survey.density))
        by_location = np.bincount(self.model.sample.location, weights)
        [self.means[zone]] = self.model.means(zone, by_location[None], progress)
        return self.means[zone].estimate

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        if self.model is not None:
            strata = {x.zone.name: self.means[x.zone].effective_n for x in mapped.strata}
            yield from interval_notes(self.means[mapped.whole.zone].effective_n, strata)


def _without_tiles(survey: Survey) -> Iterator[Note]:
    if (bare := survey.tiles.area_km2 == 0).any():
        text = tr(
            "{count} {count:station has|stations have} no tile inside the boundary, and "
            "{count:adds|add} nothing to the tile-weighted total: {rows}.",
            count=int(bare.sum()),
            rows=survey.stations.table.name_rows(bare),
        )
        yield warning("no_tile", text)


def _dominance(survey: Survey) -> Iterator[Note]:
    eggs = np.abs(survey.tiles.area_km2 * survey.density)
    if len(eggs) >= 20 and eggs.max() >= _DOMINANT_SHARE * eggs.sum() > 0:
        top = np.argmax(eggs, keepdims=True)
        text = tr(
            "One station makes up {share} of the tile-weighted total: {row}, with {density} per m² "
            "over {area} km². Check its count and its tile.",
            share=percent(eggs.max() / eggs.sum(), 0),
            row=survey.stations.table.name_rows(top),
            density=number(survey.density[top[0]]),
            area=number(survey.tiles.area_km2[top[0]]),
        )
        yield warning("dominant_station", text)
