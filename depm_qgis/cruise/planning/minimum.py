"""The fewest randomly placed stations that give a mean with a wanted error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import tr
from ...stats.glm import negative_binomial_theta
from ...survey.stations import Stations


@dataclass(frozen=True)
class Catches:
    """Eggs in a tow: their mean, standard deviation and negative binomial k, or NaN if unknown."""

    mean: float
    sd: float = math.nan
    k: float = math.nan
    stations: int | None = None
    group: str = ""

    def __post_init__(self) -> None:
        if not 0 < self.mean < math.inf or self.sd < 0 or self.k <= 0:
            raise InputError(
                tr("The mean count and k must be above zero, and the SD zero or more.")
            )
        if math.isnan(self.sd) and math.isnan(self.k):
            raise InputError(tr("Beside the mean count, give its standard deviation, k, or both."))

    def by_normal_theory(self, cv: float) -> float:
        """n = s² / (CV² m²), where CV = D / t (Claramunt et al. 2007, Eq. 1)."""
        return _whole((self.sd / self.mean / cv) ** 2)

    def by_negative_binomial(self, cv: float) -> float:
        """n = (1/m + 1/k) / CV² (Claramunt et al. 2007, Eq. 3)."""
        return _whole((1 / self.mean + 1 / self.k) / cv**2)


@dataclass(frozen=True)
class MinimumStations:
    """For an interval of ± `relative_error` × the mean, which is `t` standard errors."""

    catches: Sequence[Catches]
    relative_error: float
    t: float
    notes: Notes = ()

    @property
    def cv(self) -> float:
        return self.relative_error / self.t

    @property
    def normal(self) -> float:
        """The most that any group needs."""
        return max(c.by_normal_theory(self.cv) for c in self.catches)

    @property
    def negative_binomial(self) -> float:
        """The most that any group needs."""
        return max(c.by_negative_binomial(self.cv) for c in self.catches)

    def table(self) -> Table:
        return Table.from_rows(
            {
                "group": c.group,
                "stations": c.stations,
                "mean": c.mean,
                "sd": c.sd,
                "k": c.k if math.isfinite(c.k) else None,
                "cv": self.cv,
                "n_normal": _cell(c.by_normal_theory(self.cv)),
                "n_negbin": _cell(c.by_negative_binomial(self.cv)),
            }
            for c in self.catches
        )


def minimum_stations(
    catches: Sequence[Catches], relative_error: float = 0.4, t: float = 2.0
) -> MinimumStations:
    if not (0 < relative_error <= 1 and t > 0):
        raise InputError(
            tr("The relative error is a fraction, such as 0.4 for ±40%, and t must be above zero.")
        )
    result = MinimumStations(catches, relative_error, t)
    if not any(
        c.by_normal_theory(result.cv) > 1.25 * c.by_negative_binomial(result.cv) for c in catches
    ):
        return result
    text = tr(
        "The counts vary more than their negative binomial allows, so its number of stations may "
        "be too low. Compare it with that of normal theory, or simulate the designs."
    )
    return replace(result, notes=(warning("overdispersed", text),))


def survey_catches(
    stations: Stations, count: str, effort: str | None = None, group: str | None = None
) -> tuple[list[Catches], Notes]:
    """The catches of each group. With an effort, they are those of a tow of the mean effort."""
    stations = stations.counted(count, effort=effort)
    # Eggs per 0.05 m² are a net's true counts, but eggs per 10 m² are a density.
    counts, efforts = stations.counts(count) / max(stations.unit_m2, 1), stations.effort_m2(effort)
    groups = stations.groups(group) if group else {"": np.ones(len(stations), dtype=bool)}
    catches, notes = [], [*stations.notes, *_count_notes(counts, count)]
    for name, rows in groups.items():
        if rows.sum() < 3 or not counts[rows].any():
            text = tr(
                "Group “{group}” was skipped: it has no eggs, or under 3 stations.", group=name
            )
            notes.append(serious("group_skipped", text))
            continue
        size = efforts[rows] / efforts[rows].mean()
        eggs = counts[rows] / size
        k = negative_binomial_k(counts[rows], size)
        catches.append(Catches(float(eggs.mean()), float(eggs.std(ddof=1)), k, len(eggs), name))
    if not catches:
        raise FitError(
            tr("At least 3 stations are needed, and some eggs in field “{field}”.", field=count)
        )
    if any(math.isinf(c.k) for c in catches):
        text = tr("Where k is empty, the counts are not clumped, and Poisson's variance was used.")
        notes.append(info("not_clumped", text))
    return catches, tuple(notes)


def negative_binomial_k(counts: Floats, size: Floats) -> float:
    """The maximum-likelihood k of counts with mean μ = m × size and variance μ + μ²/k."""
    poisson = size * counts.sum() / size.sum()
    if np.sum((counts - poisson) ** 2) <= counts.sum():  # The likelihood rises all the way.
        return math.inf
    return negative_binomial_theta(np.ones((len(counts), 1)), counts, np.log(size))


def _count_notes(counts: Floats, field: str) -> list[Note]:
    positive = counts[counts > 0]
    whole = np.allclose(positive, np.round(positive), rtol=0, atol=1e-6)
    if whole and (len(set(positive)) < 5 or np.gcd.reduce(np.round(positive).astype(int)) == 1):
        return []
    text = tr(
        "Field “{field}” looks like a density, not a count of eggs. The negative binomial needs "
        "the eggs that each tow caught; normal theory holds for either.",
        field=field,
    )
    return [serious("density_as_count", text)]


def _whole(stations: float) -> float:
    """Rounded up, but not for the last digit of a float. NaN stays."""
    return float(np.maximum(np.ceil(stations - 1e-9), 1))


def _cell(stations: float) -> int | None:
    return None if math.isnan(stations) else int(stations)
