"""The parts of a map that get a total: each stratum, and the whole survey."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..base.arrays import Floats, Mask
from ..base.estimate import Estimate
from ..base.units import M2_PER_KM2
from ..survey.strata import Stratum
from ..survey.survey import Survey

if TYPE_CHECKING:
    from .interface import Sweep

WHOLE = "total"


@dataclass(frozen=True, eq=False)
class Zone:
    """Some strata, with their cells and their `shares` of the survey's area."""

    name: str
    survey: Survey
    strata: Sequence[Stratum]
    sweeps: Sequence[Sweep]
    shares: Floats
    is_whole: bool

    @property
    def share(self) -> float:
        return float(self.shares.sum())

    @property
    def member(self) -> Mask:
        return np.any([stratum.member for stratum in self.strata], axis=0)

    @cached_property
    def shape(self) -> shapely.Geometry:
        return self.survey.boundary if self.is_whole else self.survey.tiles.merged(self.member)

    def average(self, of_strata: Sequence[Floats | float]) -> Floats:
        """By area, of a number or an array for each stratum."""
        return np.average(np.array(of_strata), axis=0, weights=self.shares)

    @property
    def gradient(self) -> Floats:
        return self.average([sweep.gradient for sweep in self.sweeps])

    def station_weights(self, within_strata: Floats) -> Floats:
        """Weights that sum to 1: in these proportions within each stratum, and by area between."""
        weights = (within_strata * stratum.member for stratum in self.strata)
        return self.average([x / x.sum() for x in weights])

    def cell_mean(self, low: float = -np.inf, high: float = np.inf) -> float:
        return float(self.average([sweep.estimate.clip(low, high).mean() for sweep in self.sweeps]))


def zones_of(survey: Survey, sweeps: Sequence[Sweep], by_area: bool) -> list[Zone]:
    """The named strata that have any water, and last the whole survey."""
    pairs = zip(survey.strata, sweeps, strict=True)
    sized = [(x, sweep, x.area_km2 if by_area else len(sweep.estimate)) for x, sweep in pairs]
    strata, kept, sizes = zip(*(row for row in sized if row[2] > 0), strict=True)
    shares = np.array(sizes) / sum(sizes)
    parts = (
        Zone(stratum.name, survey, [stratum], [kept[i]], shares[i : i + 1], is_whole=False)
        for i, stratum in enumerate(strata)
        if stratum.name
    )
    return [*parts, Zone(WHOLE, survey, strata, kept, shares, is_whole=True)]


def total_columns(area_km2: float, mean: Estimate) -> dict[str, float]:
    """What every table of totals says of an area with this mean per m²."""
    total = mean.times(area_km2 * M2_PER_KM2)
    spread = {"se": total.se, "cv": total.cv, "low": total.low, "high": total.high}
    return {"area_km2": area_km2, "mean": mean.value, "total": total.value, **spread}
