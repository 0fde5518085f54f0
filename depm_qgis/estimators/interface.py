"""What every estimator offers. Grids, totals, strata and cross-validation are written here, once.

fit = KrigingEstimator().fit(survey)
fit.total, fit.grid(cell_km=2).estimate, fit.predict(xy), fit.cross_validate(), fit.notes
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
import shapely

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import FitError, InputError
from ..base.estimate import Estimate, Prediction
from ..base.notes import Note, Notes, warning
from ..base.progress import Progress, part, silent, steps
from ..base.table import Table
from ..base.text import tr
from ..base.units import M2_PER_KM2
from ..stats.gam.terms import Data, take
from ..stats.geostat.validation import Validation
from ..survey.grid import Grid, Surface
from ..survey.layers import Features
from ..survey.measure import Measure
from ..survey.stations import Stations
from ..survey.survey import Survey
from .covariates.predictors import Extrapolation, Located, Predictors
from .covariates.sources import Covariate
from .folds import spatial_blocks
from .notes import WIDE_GAP, far_from_tiles, no_eggs
from .zones import Zone, zones_of

F = TypeVar("F", bound="Fit", covariant=True)


class Titles(NamedTuple):
    """An estimator's translated names: alone, after "by", and for its two rasters."""

    alone: str
    after_by: str
    density: str = ""
    error: str = ""

    def of_map(self, measure: Measure) -> str:
        daily = tr("Daily production by {method}", method=self.after_by)
        return daily if measure.is_daily else self.density


class Estimator(ABC):
    """A method and its settings. Its `name` is that of its rows, files and outputs."""

    name: ClassVar[str]

    @staticmethod
    @abstractmethod
    def titles() -> Titles:
        """One without titles for rasters writes none."""

    @classmethod
    def usual(cls, covariates: Sequence[Covariate]) -> Estimator:
        """As the whole-survey analysis runs it."""
        return cls()

    @abstractmethod
    def fit(self, survey: Survey, progress: Progress = silent) -> Fit: ...

    def fit_groups(self, surveys: Mapping[str, Survey], progress: Progress = silent) -> GroupFits:
        """Surveys of one layer, frame and boundary. By default, each on its own."""
        fits, failures = {}, {}
        for name, step in steps(list(surveys), progress):
            try:
                fits[name] = self.fit(surveys[name], step)
            except (FitError, InputError) as error:
                failures[name] = str(error)
        return GroupFits(fits, failures)


@dataclass(frozen=True, eq=False)
class GroupFits:
    """Each group has a fit or the cause of its failure. `notes` are of what the groups share.

    `joint` names those that were fitted in one model.
    """

    fits: Mapping[str, Fit]
    failures: Mapping[str, str]
    joint: Sequence[str] = ()
    notes: Notes = ()


@dataclass(frozen=True, eq=False)
class Sweep(Prediction):
    """Predictions in one stratum. `gradient` is that of their mean by the fit's parameters."""

    gradient: Floats
    capped: int = 0


@dataclass(frozen=True, eq=False)
class Predictions(Prediction):
    """At any points. `located` has their covariates and flags, if the fit takes any."""

    located: Located | None
    sweeps: tuple[Sweep, ...]
    notes: Notes


@dataclass(frozen=True, eq=False)
class Total:
    """A zone's mean per m², and that mean over its whole area."""

    zone: Zone
    mean: Estimate
    estimate: Estimate


@dataclass(frozen=True, eq=False)
class Map(Generic[F]):
    """A fit on a grid. `estimate` keeps within the fit's bounds, and `cells` need not."""

    fit: F
    cells: Predictions
    estimate: Surface
    whole: Total
    strata: tuple[Total, ...]

    @property
    def grid(self) -> Grid:
        return self.estimate.grid

    @property
    def error(self) -> Surface:
        return Surface(self.grid, self.cells.se)

    @property
    def flags(self) -> Surface | None:
        located = self.cells.located
        return Surface(self.grid, located.flags.astype(float)) if located else None

    @property
    def covariates(self) -> dict[Covariate, Surface]:
        located = self.cells.located
        return located.surfaces(self.grid) if located else {}

    @cached_property
    def extrapolation(self) -> Extrapolation:
        located = self.cells.located
        return located.extrapolation(self.estimate.values) if located else Extrapolation(0, 0, ())

    @property
    def mean(self) -> Estimate:
        return self.whole.mean

    @property
    def total(self) -> Estimate:
        return self.whole.estimate

    @cached_property
    def notes(self) -> Notes:
        """The fit's too."""
        fit = self.fit
        return (
            *no_eggs(fit.survey.eggs),
            *self.grid.notes,
            *fit.notes,
            *self.cells.notes,
            *self.extrapolation.notes,
            *fit.map_notes(self),
            *far_from_tiles(
                fit.estimator.titles().after_by, self.total.value, *fit.yardstick(self)
            ),
        )


@dataclass(frozen=True, eq=False)
class Fit(ABC):
    """An estimator fitted to the stations that it could use, which `survey` holds.

    A subclass gives `sweep` and `mean_of`, and may say more in `sweep_notes` and `map_notes`.
    """

    estimator: Estimator
    survey: Survey
    predictors: Predictors | None
    notes: Notes

    by_stratum: ClassVar[bool] = True
    """Whether strata are estimated apart, and count by their exact areas and not by their cells."""

    @abstractmethod
    def sweep(self, stratum: int, xy: Floats, data: Data, progress: Progress) -> Sweep:
        """Predict at points of the survey's nth stratum, whose variables are `data`."""

    @abstractmethod
    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        """The zone's mean, with its error and interval."""

    def sweep_notes(self, xy: Floats, capped: int) -> Iterable[Note]:
        return ()

    def map_notes(self, mapped: Map) -> Iterable[Note]:
        return ()

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        """The total by tiles, and the share of it by which this fit's may differ without remark."""
        return self.survey.tile_total, WIDE_GAP

    @property
    def bounds(self) -> tuple[float, float]:
        """What a map's cells are kept within."""
        return -math.inf, math.inf

    @property
    def is_probability(self) -> bool:
        """If so, a total is an area in km²."""
        return False

    def locate(
        self, xy: Floats, table: Table | None = None, progress: Progress = silent
    ) -> Located | None:
        return self.predictors.at(xy, table, progress=progress) if self.predictors else None

    def predict(
        self, xy: Floats, table: Table | None = None, progress: Progress = silent
    ) -> Predictions:
        """Covariates that the points' `table` has are taken from it."""
        located = self.locate(xy, table, part(progress, 0, 0.1))
        (estimate, se), sweeps = np.empty((2, len(xy))), []
        for (i, rows), step in steps(
            list(enumerate(self.survey.split(xy))), part(progress, 0.1, 1)
        ):
            sweeps.append(
                self.sweep(i, xy[rows], take(located.data, rows) if located else {}, step)
            )
            estimate[rows], se[rows] = sweeps[-1].estimate, sweeps[-1].se
        said = self.sweep_notes(xy, sum(sweep.capped for sweep in sweeps))
        notes = (*(located.notes if located else ()), *said)
        return Predictions(estimate, se, located, tuple(sweeps), notes)

    def at(self, targets: Stations, progress: Progress = silent) -> tuple[Features, Notes]:
        """The points with their `estimate` and `se`, inside the boundary or not."""
        found = self.predict(targets.xy, targets.table, progress)
        flags = found.located.flags if found.located else np.zeros(len(targets), dtype=int)
        notes = (*targets.notes, *found.notes, *self._target_notes(targets, flags))
        return targets.features(**self.columns(found)), notes

    def columns(self, found: Predictions) -> dict[str, Floats | Integers]:
        flag = {"flag": found.located.flags} if found.located else {}
        return {"estimate": found.estimate, "se": found.se, **flag}

    def grid(self: F, cell_km: float | None = None, progress: Progress = silent) -> Map[F]:
        """The map and the totals. Without a cell size, it suits the survey."""
        if cell_km not in self._maps:
            grid = self.survey.grid(cell_km)
            cells = self.predict(grid.xy, None, part(progress, 0, 0.7))
            zones = zones_of(self.survey, cells.sweeps, self.by_stratum)
            *strata, whole = (self._total(*x) for x in steps(zones, part(progress, 0.7, 1)))
            estimate = Surface(grid, cells.estimate.clip(*self.bounds))
            self._maps[cell_km] = Map(self, cells, estimate, whole, tuple(strata))
        return self._maps[cell_km]

    @property
    def total(self) -> Estimate:
        return self.grid().total

    def cross_validate(
        self, fold_count: int = 5, progress: Progress = silent
    ) -> tuple[Validation, Integers]:
        """Each station from a new fit without its fold of transects or blocks, and that fold."""
        survey, folds = self.survey, spatial_blocks(self.survey, fold_count)[0] % fold_count
        estimate, se = np.empty((2, len(folds)))
        for fold, step in steps(np.unique(folds).tolist(), progress):
            out = folds == fold
            trained, unseen = self.estimator.fit(survey.take(~out), step), survey.stations.take(out)
            found = trained.predict(unseen.xy, unseen.table)
            estimate[out], se[out] = found.estimate.clip(*self.bounds), found.se
        return Validation(
            self.observed, estimate, se, survey.tiles.area_km2 / survey.area_km2
        ), folds

    @property
    def observed(self) -> Floats:
        """At each station, what the map is of."""
        return self.survey.density

    @cached_property
    def _maps(self) -> dict[float | None, Map]:
        return {}

    def _total(self, zone: Zone, progress: Progress) -> Total:
        mean, area = self.mean_of(zone, progress), zone.share * self.survey.area_km2
        return Total(zone, mean, mean.times(area * (1 if self.is_probability else M2_PER_KM2)))

    def _target_notes(self, targets: Stations, flags: Integers) -> Iterator[Note]:
        shapely.prepare(self.survey.boundary)
        outside: Mask = ~shapely.intersects_xy(self.survey.boundary, *targets.xy.T)
        if (beyond := outside | (flags > 0)).any():
            text = tr(
                "{count} of {total} target points {count:lies|lie} outside the survey boundary or "
                "the sampled conditions, so {count:its value is|their values are} extrapolated: "
                "{rows}.",
                count=int(beyond.sum()),
                total=len(targets),
                rows=targets.table.name_rows(beyond),
            )
            yield warning("targets_extrapolated", text)
