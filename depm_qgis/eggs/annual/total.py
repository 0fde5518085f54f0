"""The season's eggs, and the biomass of the fish that spawned them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, serious, warning
from ...base.table import Table
from ...base.text import number, tr
from ...estimators.notes import far_from_tiles, no_eggs
from ...survey.layers import Features
from .curve import Curve
from .periods import Raised
from .rectangles import Rectangles
from .share import SeasonShare

FORMAT_VERSION = 1
_GRAMS_PER_TONNE = 1e6
_USUAL_FECUNDITY = (20, 50_000)
"""Eggs per gram and year. A female's whole fecundity is far above it, and a day's below."""


@dataclass(frozen=True)
class Fecundity:
    """The eggs that a gram of female spawns in the season, and the factors for the whole stock."""

    realised: Estimate
    female_share: float = 0.5
    weight_factor: float = 1.0

    def __post_init__(self) -> None:
        if min(self.realised.value, self.female_share, self.weight_factor) <= 0:
            text = tr("The fecundity, the female share and the weight factor must be above zero.")
            raise InputError(text)

    def biomass_t(self, eggs: Estimate) -> Estimate:
        grams_per_egg = self.weight_factor / (self.realised.value * self.female_share)
        return eggs.times(grams_per_egg / _GRAMS_PER_TONNE).widened(self.realised.cv)

    @property
    def notes(self) -> Iterator[Note]:
        if not _USUAL_FECUNDITY[0] < self.realised.value < _USUAL_FECUNDITY[1]:
            text = tr(
                "A realised fecundity of {eggs} is unusual. It must be the eggs of a whole "
                "season, per gram of female.",
                eggs=number(self.realised.value),
            )
            yield serious("unusual_fecundity", text)
        if math.isnan(self.realised.se):
            text = tr("The realised fecundity has no CV, so the biomass has none.")
            yield warning("fecundity_without_cv", text)


@dataclass(frozen=True, eq=False)
class AnnualProduction:
    """The total is Σ wᵢPᵢ over periods that are independent, with the `season`'s weights."""

    periods: Sequence[Raised]
    season: Curve | SeasonShare
    fecundity: Fecundity | None = None

    @property
    def daily(self) -> Floats:
        return np.array([period.total.value for period in self.periods])

    @property
    def total(self) -> Estimate:
        parts = zip(self.periods, self.season.weights.tolist(), strict=True)
        total = Estimate.sum_of([raised.total.times(weight) for raised, weight in parts])
        if isinstance(self.season, SeasonShare) and self.season.share.se > 0:
            return total.widened(self.season.share.cv)
        return total

    @property
    def gap_share(self) -> float:
        return self.season.gap_share(self.daily) if isinstance(self.season, Curve) else math.nan

    @property
    def biomass_t(self) -> Estimate:
        return self.fecundity.biomass_t(self.total) if self.fecundity else Estimate(math.nan)

    @property
    def notes(self) -> Notes:
        return (
            *no_eggs(self.daily),
            *(note for period in self.periods for note in period.notes),
            *self._rectangles_against_tiles(),
            *self.season.notes(self.daily),
            *(self.fecundity.notes if self.fecundity else ()),
        )

    def _rectangles_against_tiles(self) -> Iterator[Note]:
        """Over the season, since a period with few eggs may differ widely and not matter."""
        sources = [raised.source for raised in self.periods]
        by_tiles = [x.tile_total if isinstance(x, Rectangles) else math.nan for x in sources]
        total = float(self.season.weights @ np.where(np.isnan(by_tiles), self.daily, by_tiles))
        advice = tr(
            "Rectangles suit stations about half a degree apart. For other spacings, choose "
            "tiles (RAISING)."
        )
        for note in far_from_tiles(tr("rectangles"), self.total.value, total):
            yield note.advising(RAISING=advice)

    @property
    def table(self) -> Table:
        """A row for each period. `eggs` has its part of the gaps, and sums to the total."""
        return Table.from_rows(map(_period_row, self.periods, self.season.weights.tolist()))

    @property
    def rectangles(self) -> Features | None:
        """Those of all periods that hold any sea, if the periods were raised by rectangles."""
        rows: list[dict[str, object]] = []
        shapes = []
        for raised in self.periods:
            if not isinstance(found := raised.source, Rectangles):
                return None
            has_sea = found.area_km2 > 0
            rows += _rectangle_table(raised, found).take(has_sea).rows()
            shapes += found.shapes[has_sea].tolist()
        frame = self.periods[0].period.stations.frame
        return Features(frame, "polygon", shapes, Table.from_rows(rows))


def _period_row(raised: Raised, weight: float) -> dict[str, object]:
    span, total, source = raised.period.span, raised.total, raised.source
    tows = source.tows if isinstance(source, Rectangles) else None
    return {
        "period": raised.period.name,
        "start": span and span.start,
        "end": span and span.end,
        "days": span and span.days,
        "tows": len(raised.period.values),
        "sampled": None if tows is None else int((tows > 0).sum()),
        "filled": None if tows is None else int((tows == 0).sum()),
        "area_km2": raised.area_km2,
        "daily_production": total.value,
        **{"se": total.se, "cv": total.cv, "low": total.low, "high": total.high},
        "weight_days": weight,
        "eggs": weight * total.value,
        "format_version": FORMAT_VERSION,
    }


def _rectangle_table(raised: Raised, found: Rectangles) -> Table:
    span, count = raised.period.span, len(found.cells)
    return Table(
        {
            "period": [raised.period.name] * count,
            "start": [span and span.start] * count,
            "end": [span and span.end] * count,
            "longitude": (found.centres[:, 0] + 180) % 360 - 180,
            "latitude": found.centres[:, 1],
            "tows": found.tows,
            "filled": found.tows == 0,
            "production": found.production,
            "area_km2": found.area_km2,
            "daily_production": found.eggs,
        }
    )
