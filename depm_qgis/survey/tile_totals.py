"""The tile-weighted mean and total of a density, and the area in which it is found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Floats, Mask
from ..base.notes import Note, Notes, info, warning
from ..base.text import number, percent, tr
from .layers import Features
from .survey import Survey


@dataclass(frozen=True, eq=False)
class Tessellation:
    survey: Survey
    density: Floats
    spawning: Mask

    @classmethod
    def of(cls, survey: Survey, density: Floats) -> Tessellation:
        return cls(survey, density, survey.spawning(density > 0))

    @property
    def mean(self) -> float:
        return self.survey.tiles.mean(self.density)

    @property
    def total(self) -> float:
        return self.survey.total(self.density)

    @property
    def spawning_area(self) -> shapely.Geometry:
        return self.survey.tiles.merged(self.spawning)

    @property
    def spawning_area_km2(self) -> float:
        return float(self.survey.tiles.area_km2[self.spawning].sum())

    def features(self, **columns: Floats) -> Features:
        """A tile for each station that has one, with the station's fields."""
        tiles, stations = self.survey.tiles, self.survey.stations
        table = stations.table.plus(**columns, area_km2=tiles.area_km2, spawning=self.spawning)
        kept = tiles.area_km2 > 0
        return Features(
            stations.frame, "polygon", tiles.polygons[tiles.place[kept]], table.take(kept)
        )

    @property
    def notes(self) -> Notes:
        tiles, table = self.survey.tiles, self.survey.stations.table
        notes = []
        if (repeated := np.bincount(tiles.place)[tiles.place] > 1).any():
            text = tr(
                "{count} {count:tow shares|tows share} a position with another, and "
                "{count:shares|share} its tile's area equally: {rows}.",
                count=int(repeated.sum()),
                rows=table.name_rows(repeated),
            )
            notes.append(warning(text))
        if (bare := tiles.area_km2 == 0).any():
            text = tr(
                "{count} {count:station has|stations have} no tile inside the boundary, and "
                "{count:adds|add} nothing to the tile-weighted total: {rows}.",
                count=int(bare.sum()),
                rows=table.name_rows(bare),
            )
            notes.append(warning(text))
        if self.total == 0:
            return (*notes, info(tr("No station has eggs, so the total is 0.")))
        return (*notes, *self._dominance())

    def _dominance(self) -> tuple[Note, ...]:
        areas = self.survey.tiles.area_km2
        shares = np.abs(areas * self.density) / np.abs(areas * self.density).sum()
        if len(shares) < 20 or shares.max() < 0.25:
            return ()
        text = tr(
            "One station makes up {share} of the tile-weighted total: {row}, with {density} per m² "
            "over {area} km². Check its count and its tile.",
            share=percent(shares.max(), 0),
            row=self.survey.stations.table.name_rows(np.argmax(shares, keepdims=True)),
            density=number(self.density[np.argmax(shares)]),
            area=number(areas[np.argmax(shares)]),
        )
        return (warning(text),)
