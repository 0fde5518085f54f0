"""The production table: what every way to egg production writes, and biomass reads."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import listing, tr
from ...base.units import M2_PER_KM2

FORMAT_VERSION = 1
UNKNOWN = Estimate(math.nan)
NOTHING = Estimate(0.0, 0.0, 0.0, 0.0)
_REQUIRED = ("format_version", "stratum", "method", "chosen", "total", "cv")


@dataclass(frozen=True)
class Production:
    """One stratum by one method. `total` is in eggs per day, and `z` per day.

    `stratum` is "" in a survey without strata. `chosen` marks the rows that biomass uses.
    `model_cv` is the CV that the fitted model itself gives, where `total` has a better one.
    """

    stratum: str
    method: str
    total: Estimate
    z: Estimate
    spawning_area_km2: float
    area_km2: float
    chosen: bool = True
    model_cv: float = math.nan

    @property
    def p0(self) -> Estimate:
        """Eggs per m² and day in the spawning area."""
        return self._over(self.spawning_area_km2)

    @property
    def survey_mean(self) -> Estimate:
        """Eggs per m² and day over the whole area: P0 × A1 / A."""
        return self._over(self.area_km2)

    def _over(self, area_km2: float) -> Estimate:
        return NOTHING if area_km2 == 0 else self.total.times(1 / (area_km2 * M2_PER_KM2))


def whole_survey(rows: Sequence[Production]) -> Production:
    """The chosen rows summed as independent strata. Z is their mean, weighted by production."""
    rows = [row for row in rows if row.chosen]
    total = Estimate.sum_of([row.total for row in rows])
    shares = [(row, row.total.value / total.value) for row in rows if row.total.value > 0]
    z = Estimate.sum_of([row.z.times(share) for row, share in shares]) if shares else UNKNOWN
    return Production(
        stratum="",
        method=rows[0].method,
        total=total,
        z=z,
        spawning_area_km2=sum(row.spawning_area_km2 for row in rows),
        area_km2=sum(row.area_km2 for row in rows),
        model_cv=math.hypot(*(r.model_cv * share for r, share in shares)) if shares else math.nan,
    )


def to_table(rows: Sequence[Production]) -> Table:
    """`se`, `cv`, `low` and `high` are those of `total`."""
    return Table.from_rows(
        {
            "format_version": FORMAT_VERSION,
            "stratum": row.stratum,
            "method": row.method,
            "chosen": int(row.chosen),
            "p0": row.p0.value,
            "p0_se": row.p0.se,
            "z": row.z.value,
            "z_se": row.z.se,
            "spawning_area_km2": float(row.spawning_area_km2),
            "area_km2": float(row.area_km2),
            "survey_mean": row.survey_mean.value,
            "total": row.total.value,
            "se": row.total.se,
            "cv": row.total.cv,
            "low": row.total.low,
            "high": row.total.high,
            "model_cv": row.model_cv,
        }
        for row in rows
    )


def read_chosen(table: Table) -> tuple[Production, ...]:
    """The chosen rows of a production table: one for each stratum."""
    _check_format(table)
    strata = set(table.labels("stratum"))
    table = table.take(table.numbers("chosen") == 1)
    counts = Counter(table.labels("stratum"))
    if wrong := sorted(name for name in strata if counts[name] != 1):
        raise InputError(
            tr(
                "The production table must have one row with “chosen” = 1 for each stratum. That "
                "is not so for: {strata}.",
                strata=listing(name or tr("the whole survey") for name in wrong),
            )
        )
    total, cv = table.numbers("total"), table.numbers("cv")
    if (unusable := ~(total >= 0) | ((total > 0) & ~(cv >= 0))).any():
        raise InputError(
            tr(
                "The production table needs a “total” and a “cv” of zero or more at {rows}.",
                rows=table.name_rows(unusable),
            )
        )
    return tuple(_production(table.take(np.array([row]))) for row in range(len(table)))


def _check_format(table: Table) -> None:
    if not len(table):
        raise InputError(tr("The production table has no rows. Check its filter."))
    if missing := [field for field in _REQUIRED if field not in table]:
        raise InputError(
            tr(
                "This is not a production table: it lacks the fields {fields}. Give the table "
                "that an egg production algorithm wrote.",
                fields=listing(missing),
            )
        )
    table.refuse_newer(FORMAT_VERSION)


def _production(row: Table) -> Production:
    def value(field: str) -> float:
        return float(row.numbers(field)[0]) if field in row else math.nan

    total = Estimate(value("total"), value("total") * value("cv"), value("low"), value("high"))
    # The stored interval is stale if someone has edited the total or its CV.
    if not (math.isclose(total.se, value("se"), rel_tol=1e-4) and total.low <= total.high):
        total = Estimate.lognormal(total.value, total.se)
    return Production(
        stratum=row.labels("stratum")[0],
        method=row.labels("method")[0],
        total=total if total.value else NOTHING,
        z=Estimate.normal(value("z"), value("z_se")),
        spawning_area_km2=value("spawning_area_km2"),
        area_km2=value("area_km2"),
        model_cv=value("model_cv"),
    )
