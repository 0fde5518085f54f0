"""A survey's kriged map of density, and its mean and total with their uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.notes import Notes
from ..base.progress import Progress, part, silent
from ..base.table import Table
from ..base.text import tr
from ..base.units import M2_PER_KM2
from ..geostat.choice import KrigingOptions
from ..geostat.interval import RegionalMean, regional_means
from ..geostat.region import Region
from ..survey.grid import Grid, Surface
from ..survey.layers import Features
from ..survey.stations import Stations
from ..survey.survey import Survey
from .covariates import Covariate
from .kriged_model import KrigingModel
from .kriged_notes import flooring_notes, interval_notes, map_notes, target_notes
from .kriged_strata import Strata

WEIGHTINGS = ("kriging", "tiles", "mean")


@dataclass(frozen=True, eq=False)
class Part:
    """A stratum, or the whole survey, with its mean density by each of the `WEIGHTINGS`."""

    name: str
    stations: int
    area_km2: float
    means: dict[str, RegionalMean]

    def total(self, weighting: str) -> Estimate:
        return self.means[weighting].estimate.times(self.area_km2 * M2_PER_KM2)


@dataclass(frozen=True, eq=False)
class KrigedSurvey:
    """The `estimate` is floored at zero unless stations are negative. Nothing else is floored."""

    survey: Survey
    model: KrigingModel
    predictor: Strata
    estimate: Surface
    error: Surface
    whole: Part
    strata: tuple[Part, ...]
    floored_cells: int
    added_by_flooring: float
    notes: Notes

    @property
    def mean(self) -> Estimate:
        return self.whole.means["kriging"].estimate

    @property
    def total(self) -> Estimate:
        return self.whole.total("kriging")

    @property
    def tile_total(self) -> Estimate:
        return self.whole.total("tiles")

    @property
    def loo_mse(self) -> float:
        return self.model.choice.validation.mse

    def summary(self) -> Table:
        """A row for each stratum and weighting. The whole survey's stratum is `total`."""
        rows = []
        for zone in (*self.strata, self.whole):
            for weighting, mean in zone.means.items():
                total = zone.total(weighting)
                where = {"stratum": zone.name, "estimator": weighting, "stations": zone.stations}
                size = {"area_km2": zone.area_km2, "mean": mean.estimate.value}
                spread = {"se": total.se, "cv": total.cv, "low": total.low, "high": total.high}
                plain = {"stationary_cv": mean.stationary_cv}
                rows.append({**where, **size, "total": total.value, **spread, **plain})
        return Table.from_rows(rows)

    def at(self, targets: Stations, progress: Progress = silent) -> tuple[Features, Notes]:
        """The points with an unfloored `estimate` and its `se`, inside the boundary or not."""
        drift, located = self.model.drift_at(targets.xy, targets.table)
        prediction = self.predictor.predict(targets.xy, drift, progress)[0]
        notes = target_notes(self.survey, self.model.choice.kriging, targets, located)
        return targets.features(estimate=prediction.estimate, se=prediction.se), notes


def krige_survey(
    survey: Survey,
    density: Floats,
    grid: Grid,
    options: KrigingOptions | None = None,
    progress: Progress = silent,
    *,
    covariates: Sequence[Covariate] = (),
    stratum: str | None = None,
) -> KrigedSurvey:
    """Krige a density per m², with `covariates` as external drift, within each `stratum`."""
    model = KrigingModel.fit(survey.stations, density, options, covariates, part(progress, 0, 0.3))
    survey = survey if model.usable.all() else survey.take(model.usable)
    strata = Strata.of(survey, model.choice.kriging, stratum)
    drift, located = model.drift_at(grid.xy, progress=part(progress, 0.3, 0.35))
    cells, weights = strata.predict(grid.xy, drift, part(progress, 0.35, 0.8))
    whole, parts = _parts(survey, model, strata, weights, part(progress, 0.8, 1))

    is_density = bool(density.min() >= 0)
    floored = np.maximum(cells.estimate, 0) if is_density else cells.estimate
    changed = int(np.count_nonzero(floored > cells.estimate))
    added = float(np.mean(floored - cells.estimate)) * survey.area_km2 * M2_PER_KM2
    notes = (
        *grid.notes,
        *model.notes,
        *((*located.notes, *located.extrapolation(floored).notes) if located else ()),
        *map_notes(model.choice.kriging, grid.xy, cells.estimate),
        *flooring_notes(is_density, changed, len(floored), added, whole.total("kriging").value),
        *interval_notes(whole.means, {zone.name: zone.means["kriging"] for zone in parts}),
    )
    surfaces = Surface(grid, floored), Surface(grid, cells.se)
    return KrigedSurvey(survey, model, strata, *surfaces, whole, parts, changed, added, notes)


def _parts(
    survey: Survey, model: KrigingModel, strata: Strata, kriged: Floats, progress: Progress
) -> tuple[Part, tuple[Part, ...]]:
    """The whole survey and its strata. Its weights are theirs, in proportion to their areas."""
    place = model.sample.place
    within = np.array([kriged, np.bincount(place, survey.tiles.area_km2), np.bincount(place)])
    overall, parts = np.zeros_like(within), []
    count = len(strata.parts)
    for i, stratum in enumerate(strata.parts):
        if stratum.area.area == 0:  # Wholly outside a given boundary.
            continue
        if not kriged[stratum.places].any():
            text = tr("Stratum “{name}” holds no cell. Use smaller cells.", name=stratum.name)
            raise InputError(text)
        weights = np.zeros_like(within)
        weights[:, stratum.places] = within[:, stratum.places]
        weights /= weights.sum(axis=1, keepdims=True)
        overall += weights * stratum.area.area / survey.area_km2
        if stratum.name:
            step = part(progress, 0.5 * i / count, 0.5 * (i + 1) / count)
            parts.append(_part(stratum.name, model, stratum.area, weights, step))
    start = 0.5 if parts else 0
    return _part("total", model, survey.boundary, overall, part(progress, start, 1)), tuple(parts)


def _part(
    name: str, model: KrigingModel, area: shapely.Geometry, weights: Floats, progress: Progress
) -> Part:
    used = weights.any(axis=0)
    region = Region.of(area, int(used.sum()))
    drift = np.average(model.drift_at(region.xy)[0], axis=0, weights=region.node_shares)
    means = regional_means(model.choice, weights, region, drift, progress)
    if model.choice.rescaled_by is not None:
        means[2] = means[2].judged_by(means[0])
    stations = int(used[model.sample.place].sum())
    return Part(name, stations, area.area, dict(zip(WEIGHTINGS, means, strict=True)))
