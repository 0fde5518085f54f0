"""What any estimator found in a survey."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ..base.estimate import Estimate
from ..base.notes import Notes
from ..base.table import Table
from ..estimators import interface
from ..estimators.kriging.fit import KrigingFit
from ..estimators.tiles import TileFit
from ..estimators.zones import total_columns
from ..report.document.parts import Section
from ..report.estimators.chapter import map_blocks
from ..report.maps.survey_maps import tiles_map
from ..survey.layers import Features
from .arguments import checked
from .convert import to_frame
from .display import described, for_arguments, showable, warn
from .inputs import stations_of
from .outputs import first_figure
from .survey import Survey
from .variogram import Variogram


class Fit:
    """An estimator fitted to a survey. The `fit` of every estimator returns one.

    Attributes:
        survey: The `Survey` that it was fitted to.
        notes: All that was chosen, skipped or is in doubt, the survey's included.

    >>> stations, _ = depm.example()
    >>> fit = depm.Kriging().fit(depm.Survey(stations, count="eggs", effort="effort_m2"))
    >>> fit.total.low < fit.total.value < fit.total.high
    True
    >>> list(fit.predict(stations.head(3)[["station", "geometry"]]))
    ['station', 'estimate', 'se', 'geometry']
    >>> cells, held_out, figure = fit.grid(cell_km=10), fit.cross_validate(), fit.plot()
    """

    def __init__(
        self,
        title: str,
        survey: Survey,
        mapped: interface.Map,
        notes: Notes | None,
        arguments: Collection[str],
    ) -> None:
        """Without `notes` it is one of a series, which has issued its warnings."""
        self._title, self._map, self._fit, self._arguments = title, mapped, mapped.fit, arguments
        said = (
            survey.notes
            if notes is not None
            else for_arguments((*survey.notes, *mapped.notes), arguments)
        )
        self.survey, self.notes = survey, warn([*(notes or ()), *mapped.notes], arguments, said)

    @property
    def total(self) -> Estimate:
        """The eggs in the boundary: `value`, `se`, `cv`, and the 95% limits `low` and `high`.

        For a map of presence, it is the area with eggs in km².
        """
        return self._map.total

    @property
    def mean(self) -> Estimate:
        """The mean eggs per m², or the mean probability, with the same parts as `total`."""
        return self._map.mean

    @property
    def totals(self) -> pd.DataFrame:
        """A row for each stratum, and the row "total" for the whole survey."""
        parts = (*self._map.strata, self._map.whole)
        rows = [total_columns(x.zone.share * self.survey.area_km2, x.mean) for x in parts]
        for row, x in zip(rows, (part.estimate for part in parts), strict=True):
            row.update(total=x.value, se=x.se, low=x.low, high=x.high)  # In km² for presence.
        return pd.DataFrame(rows, pd.Index([x.zone.name for x in parts], name="stratum"))

    @cached_property
    def variogram(self) -> Variogram | None:
        """The one that the errors rest on, for the estimators that have one."""
        if not isinstance(self._fit, KrigingFit | TileFit) or (model := self._fit.model) is None:
            return None
        lags = (model.choice.pair_sums.lags("classical", directions) for directions in (1, 4))
        return Variogram._over(model.variogram, *lags)

    def predict(self, points: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The points, in their own CRS and under their own index, with an `estimate` and its `se`.

        Args:
            points: Anywhere. Their columns that are named as covariates are used.
        """
        checked(self.predict, locals())
        found, notes = self._fit.at(stations_of(points, "points", self._fit.survey.frame))
        warn(notes, self._arguments, self.notes)
        return to_frame(found, points.crs, points.index)

    def grid(self, cell_km: float | None = None) -> gpd.GeoDataFrame:
        """The centre of each square cell in the boundary, with its `estimate` and its `se`.

        Args:
            cell_km: The side of a cell. Left out, that of the cells that gave the total.
        """
        checked(self.grid, locals())
        grid, cells = self._map.grid, self._map.cells
        if cell_km is not None:
            cells = self._fit.predict((grid := self._fit.survey.grid(cell_km)).xy)
        columns = {**self._fit.columns(cells), "estimate": cells.estimate.clip(*self._fit.bounds)}
        features = Features(grid.frame, "point", shapely.points(grid.xy), Table(columns))
        return to_frame(features, self.survey._crs)

    def cross_validate(self, folds: int = 5) -> gpd.GeoDataFrame:
        """Each station as a new fit predicts it without its fold of transects or blocks.

        The stations gain `fold`, `observed`, `estimate`, `se` and `residual`.

        Args:
            folds: How many parts the survey is split into.
        """
        found, fold = self._fit.cross_validate(checked(self.cross_validate, locals())["folds"])
        columns = {x: getattr(found, x) for x in ("observed", "estimate", "se", "residual")}
        features = self._fit.survey.stations.features(fold=fold + 1, **columns)
        return to_frame(features, self.survey._crs, self.survey._index)

    def plot(self) -> Any:
        """A matplotlib figure of the map beside its error, or of the tiles."""
        if isinstance(self._fit, TileFit):
            survey, units = self._fit.survey, self._fit.survey.measure.units
            return showable(tiles_map(survey, survey.density, units, survey.spawning_area))
        return showable(first_figure(Section("", map_blocks(self._map, "", None))))

    def __repr__(self) -> str:
        strata = {f"total of {x.zone.name}": x.estimate for x in self._map.strata}
        facts = {"total": self.total, **strata, "mean": self.mean, "area_km2": self.survey.area_km2}
        return described(f"Fit of {self._title}", facts, self.notes)
