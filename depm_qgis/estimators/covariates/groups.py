"""The variables of one model of several surveys, which share its covariates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Integers
from ...base.notes import Note, Notes, warning
from ...base.table import Table
from ...base.text import listing, tr
from ...stats.gam.terms import take
from ...survey.shore import Shore
from ...survey.stations import Stations
from .interpolation import Interpolator, Pattern
from .kinds import Days
from .predictors import Predictors
from .sources import Covariate

_SQUARE = 0.5
"""The side of the squares of a covariate's common pattern, in spacings of the stations."""
_FAR_DAYS = 14


@dataclass(frozen=True, eq=False)
class GroupPredictors:
    """`pooled` has the usable stations of every group in turn, and `group` numbers them.

    Each of `own` makes a group's maps. A group without any usable station is among the `failures`.
    """

    pooled: Predictors
    group: Integers
    own: Mapping[str, Predictors]
    failures: Mapping[str, str]

    @classmethod
    def of(
        cls,
        stations: Mapping[str, Stations],
        covariates: Sequence[Covariate],
        shore: Shore | None = None,
    ) -> GroupPredictors:
        """The stations are parts of one layer, in one frame."""
        pooled = Predictors.of(_joined(list(stations.values())), covariates, shore)
        ends = np.cumsum([len(x) for x in stations.values()])
        usable = dict(zip(stations, np.split(pooled.usable, ends[:-1]), strict=True))
        names = [name for name in stations if usable[name].any()]
        group = np.repeat(np.arange(len(names)), [usable[name].sum() for name in names])
        between = [Interpolator.between(pooled.stations.xy[group == i]) for i in range(len(names))]
        side_km = _SQUARE * float(np.median([x.spacing_km for x in between])) or 1.0
        pattern = Pattern(pooled.stations.xy, group, pooled.data, side_km)
        own = {
            name: replace(
                pooled,
                stations=pooled.stations.take(group == i),
                usable=usable[name],
                data=take(pooled.data, group == i),
                interpolator=between[i],
                notes=(),
                pattern=pattern,
            )
            for i, name in enumerate(names)
        }
        cause = tr("None of its stations has a value of every covariate.")
        return cls(pooled, group, own, {name: cause for name in stations if name not in own})

    @property
    def notes(self) -> Notes:
        """The pooled stations', and warnings of what suits one survey but not many."""
        notes = list(self.pooled.notes)
        if any(x.raster and not x.is_depth for x in self.pooled.covariates):
            notes.append(rasters_shared())
        for label, coding in self.pooled.codings.items():
            off = {x: np.abs(y.data[label] - coding.reference).min() for x, y in self.own.items()}
            if isinstance(coding, Days) and (far := [x for x in off if off[x] > _FAR_DAYS]):
                text = tr(
                    "These groups have no tow within {days} days of the day that is mapped, so "
                    "their totals rest on the curve of the day, and are not of the eggs that "
                    "they met: {groups}.",
                    days=_FAR_DAYS,
                    groups=listing(far, 20),
                )
                notes.append(warning("far_from_mapped_day", text))
        return tuple(notes)


def rasters_shared() -> Note:
    text = tr(
        "Every group uses the same covariate rasters. That suits depth, but not a "
        "temperature, which changes from survey to survey."
    )
    return warning("rasters_shared", text)


def _joined(parts: Sequence[Stations]) -> Stations:
    tables = [part.table for part in parts]
    columns = {x: np.concatenate([table[x] for table in tables]) for x in tables[0].fields}
    table = Table(columns, np.concatenate([table.row_numbers for table in tables]))
    return Stations(table, parts[0].frame, np.vstack([part.xy for part in parts]))
