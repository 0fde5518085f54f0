"""Kriging as an estimator: one variogram, and each stratum from its own stations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError, InputError
from ...base.estimate import Estimate
from ...base.notes import Note
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import tr
from ...base.units import M2_PER_KM2
from ...stats.gam.terms import Data
from ...stats.geostat.choice import KrigingOptions
from ...stats.geostat.interval import RegionalMean
from ...stats.geostat.kriging import Kriging
from ...survey.strata import Stratum
from ...survey.survey import Survey
from ..covariates.sources import Covariate
from ..interface import Estimator, Fit, Map, Sweep, Titles
from ..notes import WIDE_GAP, interval_notes
from ..zones import Zone, total_columns
from .model import KrigingModel, usual_model
from .notes import beyond_radius, flooring_notes, overshoot


@dataclass(frozen=True)
class KrigingEstimator(Estimator):
    """Ordinary kriging of the density, or with the `covariates` as external drift."""

    options: KrigingOptions = field(default_factory=KrigingOptions)
    covariates: Sequence[Covariate] = ()

    name = "kriging"

    @staticmethod
    def titles() -> Titles:
        return Titles(tr("Kriging"), tr("kriging"), tr("Kriged density"), tr("Kriging error"))

    def fit(self, survey: Survey, progress: Progress = silent) -> KrigingFit:
        if self.options == KrigingOptions() and not self.covariates:
            model = usual_model(survey, progress)
        else:
            model = KrigingModel.fit(
                survey, survey.density, self.options, self.covariates, progress
            )
        return KrigingFit(self, model.survey, model.predictors, model.notes, model)


@dataclass(frozen=True, eq=False)
class KrigingFit(Fit):
    """Its map is floored at zero, unless stations are negative. Nothing else is floored."""

    model: KrigingModel

    @property
    def bounds(self) -> tuple[float, float]:
        return 0 if self.survey.density.min() >= 0 else -math.inf, math.inf

    def sweep(self, stratum: int, xy: Floats, data: Data, progress: Progress) -> Sweep:
        (locations, kriging), weights = self._systems[stratum], np.zeros(len(self.model.sample))
        if not len(xy):
            return Sweep(np.empty(0), np.empty(0), weights)
        drift = self.model.drift(data, len(xy))
        found, weights[locations] = kriging.predict_with_weights(xy, drift, progress)
        return Sweep(found.estimate, found.se, weights)

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        return self.weighted_means(zone, progress)["kriging"].estimate

    def weighted_means(self, zone: Zone, progress: Progress = silent) -> dict[str, RegionalMean]:
        """By kriging weights, by tiles, and as the plain mean of the stations."""
        if zone not in self._means:
            for stratum, cells in zip(zone.strata, zone.sweeps, strict=True):
                if not len(cells.estimate):
                    text = tr(
                        "Stratum “{name}” holds no cell. Use smaller cells.", name=stratum.name
                    )
                    raise InputError(text)
            tiles, location = self.survey.tiles.area_km2, self.model.sample.location
            others = (
                np.bincount(location, zone.station_weights(x)) for x in (tiles, tiles * 0 + 1)
            )
            kriged, tiled, plain = self.model.means(
                zone, np.array([zone.gradient, *others]), progress
            )
            plain = plain if self.model.choice.rescaled_by is None else plain.judged_by(kriged)
            self._means[zone] = {"kriging": kriged, "tiles": tiled, "mean": plain}
        return self._means[zone]

    def sweep_notes(self, xy: Floats, capped: int) -> Iterator[Note]:
        return beyond_radius(self.model.choice.kriging, xy)

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        whole, *strata = (
            self.weighted_means(x.zone)["tiles"].effective_n for x in (mapped.whole, *mapped.strata)
        )
        yield from overshoot(self.model.sample, mapped.cells.estimate)
        yield from flooring_notes(
            self.bounds[0] == 0, *flooring(mapped), len(mapped.grid.xy), mapped.total.value
        )
        names = (x.zone.name for x in mapped.strata)
        yield from interval_notes(whole, dict(zip(names, strata, strict=True)))

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        """Kriging and tiles weigh stations much alike, so they should agree within the error."""
        cv = self.weighted_means(mapped.whole.zone)["tiles"].estimate.cv
        allowed = float(np.clip(cv, WIDE_GAP / 2, WIDE_GAP if self.bounds[0] == 0 else math.inf))
        return self.survey.tile_total, allowed

    @cached_property
    def _means(self) -> dict[Zone, dict[str, RegionalMean]]:
        return {}

    @cached_property
    def _systems(self) -> list[tuple[Integers, Kriging]]:
        return list(map(self._system, self.survey.strata))

    def _system(self, stratum: Stratum) -> tuple[Integers, Kriging]:
        """A stratum's locations, and the predictor that knows only them."""
        kriging, location = self.model.choice.kriging, self.model.sample.location
        locations = np.unique(location[stratum.member])
        if stratum.member.all():
            return locations, kriging
        if (shared := np.isin(location, locations) & ~stratum.member).any():
            raise InputError(
                tr(
                    "Stratum “{name}” shares a position with a station of another stratum: "
                    "{rows}. Put the tows at one position in one stratum.",
                    name=stratum.name,
                    rows=self.survey.stations.table.name_rows(shared),
                )
            )
        try:
            return locations, replace(kriging, sample=kriging.sample.take(locations))
        except FitError as error:
            raise FitError(stratum.about(str(error))) from None


def flooring(mapped: Map) -> tuple[int, float]:
    """How many cells were raised to zero, and the eggs that this would add to the total."""
    raised = mapped.estimate.values - mapped.cells.estimate
    return int(np.count_nonzero(raised)), float(raised.mean()) * mapped.grid.area_km2 * M2_PER_KM2


def weighting_table(mapped: Map[KrigingFit]) -> Table:
    """A row for each stratum and weighting. The whole survey's stratum is `total`."""
    rows = []
    for zone in (x.zone for x in (*mapped.strata, mapped.whole)):
        area_km2 = zone.share * mapped.grid.area_km2
        for weighting, mean in mapped.fit.weighted_means(zone).items():
            where = {"stratum": zone.name, "estimator": weighting, "stations": zone.member.sum()}
            columns = total_columns(area_km2, mean.estimate)
            rows.append({**where, **columns, "stationary_cv": mean.stationary_cv})
    return Table.from_rows(rows)
