"""A survey as the library's users hold it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import geopandas as gpd

from ..base.errors import InputError
from ..base.text import tr
from ..report.maps.survey_maps import stations_and_tiles
from ..survey import survey as inner
from ..survey.groups import of_year
from ..workflow.products import DENSITY
from .arguments import Given, checked
from .convert import to_frame
from .display import described, for_arguments, showable, warn
from .inputs import area_of, stations_of


class Survey:
    """One survey's tows, checked, with the water that they stand for. Estimators are fitted to it.

    Args:
        stations: A point for each tow, in any CRS. Keep the tows without eggs.
        count: The column of eggs in each tow.
        effort: The column of the sea surface that each tow sampled, in m². Left out, 1.
        value: A column of eggs per m², in place of `count` and `effort`.
        boundary: The polygons that totals refer to. Left out, they are drawn from the stations.
        stratum: The column of each station's stratum. Each stratum gets its own total.
        land: Polygons of land, in place of the built-in coast.
        clip_to_coast: Whether to take the land out of a boundary that is drawn.
        transect: The column of each station's transect. Left out, transects are found.
        year: Where the stations are of several years, the one to use.

    Attributes:
        notes: All that was chosen, skipped or is in doubt, the most severe first.

    >>> stations, _ = depm.example()
    >>> survey = depm.Survey(stations, count="eggs", effort="effort_m2")
    >>> survey.tiles.crs == stations.crs
    True
    >>> figure = survey.plot()
    """

    def __init__(
        self,
        stations: gpd.GeoDataFrame,
        *,
        count: str | None = None,
        effort: str | None = None,
        value: str | None = None,
        boundary: gpd.GeoDataFrame | None = None,
        stratum: str | None = None,
        land: gpd.GeoDataFrame | None = None,
        clip_to_coast: bool = True,
        transect: str | None = None,
        year: int | None = None,
    ) -> None:
        given = checked(Survey.__init__, locals())
        self._field, self._crs, self._index = (
            egg_field(given),
            getattr(stations, "crs", None),
            stations.index,
        )
        located, area = stations_of(stations), area_of(given)
        if year is not None:
            located = of_year(located, given["year"])
        self._survey = area.counted(located, self._field, effort)
        self.notes = warn(self._survey.notes, given)

    @classmethod
    def _of(cls, survey: inner.Survey, field: str, stations: gpd.GeoDataFrame) -> Survey:
        """One group of these stations."""
        self = cls.__new__(cls)
        self._survey, self._field, self._crs, self._index = (
            survey,
            field,
            stations.crs,
            stations.index,
        )
        self.notes = for_arguments(survey.notes, ())
        return self

    @property
    def area_km2(self) -> float:
        """The area of the boundary."""
        return self._survey.area_km2

    @cached_property
    def stations(self) -> gpd.GeoDataFrame:
        """The stations that could be used, under their own index, with their `eggs_m2`."""
        features = self._survey.stations.features(**{DENSITY: self._survey.density})
        return to_frame(features, self._crs, self._index)

    @cached_property
    def tiles(self) -> gpd.GeoDataFrame:
        """Each station's tile, with its `eggs_m2`, its `area_km2`, and whether it is `spawning`."""
        features = self._survey.tile_features(**{DENSITY: self._survey.density})
        return to_frame(features, self._crs, self._index)

    @cached_property
    def boundary(self) -> gpd.GeoDataFrame:
        """The area that totals refer to, as one row."""
        return to_frame(self._survey.area_features(self._survey.boundary), self._crs)

    @cached_property
    def spawning_area(self) -> gpd.GeoDataFrame:
        """The tiles with eggs and the empty ones that they enclose, as one row."""
        return to_frame(self._survey.area_features(self._survey.spawning_area), self._crs)

    def plot(self) -> Any:
        """A matplotlib figure of the stations beside their tiles."""
        survey = self._survey
        return showable(stations_and_tiles(survey, survey.density, survey.spawning_area))

    def __repr__(self) -> str:
        survey = self._survey
        facts = {
            "stations": len(survey.stations),
            "with eggs": int((survey.eggs > 0).sum()),
            "area_km2": survey.area_km2,
            **({"strata": ", ".join(x.name for x in survey.strata)} if survey.stratum else {}),
        }
        return described("Survey", facts, self.notes)


def egg_field(given: Given) -> str:
    count, value = given["count"], given["value"]
    if (count is None) == (value is None) or None not in (value, given["effort"]):
        raise InputError(tr("Give either count, with its effort, or value, which is per m²."))
    return str(count or value)
