"""Whether batch fecundity differs between years or strata (Claramunt et al. 2007, 2.6.1)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import scipy  # Which loads its slow `stats` only when that is used.
from numpy.typing import NDArray
from scipy import special

from ..base.arrays import Mask
from ..base.errors import FitError
from ..base.limits import check_limit
from ..base.notes import Notes, info, serious, warning
from ..base.progress import Progress, silent, tracked
from ..base.table import Table
from ..base.text import listing, natural_order, percent, tr
from ..io.fish.adults import haul_numbers, read_grouped_fish
from ..io.fish.fields import Chosen
from ..io.fish.fish import Fish
from ..io.fish.follicles import Scale
from ..io.fish.legend import Codes
from .components import Components, variance_components
from .curves import fecundity_warnings
from .regression import FEWEST_FISH, Regression, can_regress, regress

MAX_GROUPS = 60


@dataclass(frozen=True)
class FTest:
    f: float
    df: tuple[int, int]

    @property
    def p(self) -> float:
        return float(special.fdtrc(*self.df, self.f))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`slopes` tests that the lines are parallel, and `levels` that parallel lines coincide.

    `components` is that of the oocytes per gram of ovary, where the data allow it.
    """

    field: str
    lines: Mapping[str, Regression]
    slopes: FTest
    levels: FTest
    pairs: Table
    components: Components | None
    notes: Notes

    def table(self) -> Table:
        return Table.from_rows(
            {
                "group": name,
                "females": len(line.weight_g),
                "intercept": line.intercept.value,
                "intercept_se": line.intercept.se,
                "intercept_p": line.intercept_p,
                "slope": line.slope.value,
                "slope_se": line.slope.se,
                "r2": line.r**2,
                "residual_se": math.sqrt(line.variance),
                "min_weight_g": line.range_g[0],
                "max_weight_g": line.range_g[1],
                "eggs_per_g": float(np.mean(line.observed / line.weight_g)),
            }
            for name, line in self.lines.items()
        )


def compare_fecundity(
    table: Table,
    group: str | None = None,
    fields: Chosen | None = None,
    scale: Scale = "auto",
    progress: Progress = silent,
    codes: Codes | None = None,
) -> Comparison:
    """The ANCOVA F ~ W* × group. Without `group`, the years are compared, or else the strata."""
    fish, group = read_grouped_fish(table, group, fields, codes, scale)
    records, labels = fish.records, table.labels(group)
    counted = np.isfinite(fish.batch)
    usable = counted & np.isfinite(fish.gonad_free_g) & (labels != "")
    text = tr("Counted females without a group or a gonad-free weight were left out.")
    members, of_groups = _members(fish, labels, usable)
    lines = {
        name: regress(fish.gonad_free_g[own], fish.batch[own]) for name, own in members.items()
    }
    hauls = haul_numbers(records, labels)
    notes = (
        *records.notes,
        *fish.notes,
        *fish.warn_of("counted_females_skipped", counted & ~usable, text),
        *of_groups,
    )
    for name, line in lines.items():
        haul_count = None if hauls is None else len({*hauls[members[name]]})
        notes += tuple(fecundity_warnings(name, line, haul_count))
    slopes, levels, variance = _ancova(list(lines.values()))
    pairs = _tukey(lines, variance, slopes.df[1], progress)
    rows = usable & np.isfinite(fish.oocytes_per_g)
    components = None
    if hauls is not None and (rows := rows & (hauls >= 0)).any():
        components = variance_components(fish.oocytes_per_g[rows], labels[rows], hauls[rows])
    return Comparison(group, lines, slopes, levels, pairs, components, notes + _remarks(components))


def _members(fish: Fish, labels: NDArray[Any], usable: Mask) -> tuple[dict[str, Mask], Notes]:
    names = sorted(set(labels[usable]), key=natural_order)
    check_limit(len(names), MAX_GROUPS, tr("groups"), tr("Compare years or strata."))
    members = {name: usable & (labels == name) for name in names}
    small = [name for name in names if not can_regress(fish.gonad_free_g[members[name]])]
    if len(names) - len(small) < 2:
        raise FitError(
            tr(
                "A comparison needs two groups, each with at least {fewest} counted females of "
                "different weights. There {count:is|are} {count}.",
                fewest=FEWEST_FISH,
                count=len(names) - len(small),
            )
        )
    text = tr(
        "These groups have too few counted females for a line, and were left out: {groups}.",
        groups=listing(small),
    )
    kept = {name: rows for name, rows in members.items() if name not in small}
    return kept, (serious("groups_too_small", text),) if small else ()


def _ancova(lines: list[Regression]) -> tuple[FTest, FTest, float]:
    """Separate lines against parallel ones, and those against one; and the pooled variance."""
    x, y = (np.concatenate(v) for v in zip(*((k.weight_g, k.observed) for k in lines), strict=True))
    dx = np.concatenate([line.weight_g - line.weight_g.mean() for line in lines])
    dy = np.concatenate([line.observed - line.observed.mean() for line in lines])
    separate, df = sum(line.variance * line.df for line in lines), len(x) - 2 * len(lines)
    parallel = regress(dx, dy, "origin").variance * (len(x) - 1)
    single, extra = regress(x, y).variance * (len(x) - 2), len(lines) - 1
    if separate <= 1e-12 * (y @ y):
        raise FitError(
            tr("The fecundities lie exactly on lines. Give the counted ones, not predictions.")
        )
    slopes = FTest(max(parallel - separate, 0) / extra / (separate / df), (extra, df))
    levels = FTest(
        max(single - parallel, 0) / extra / (parallel / (df + extra)), (extra, df + extra)
    )
    return slopes, levels, separate / df


def _tukey(lines: Mapping[str, Regression], variance: float, df: int, progress: Progress) -> Table:
    """Every pair of slopes by the studentised range, with Kramer's form for unequal groups."""
    spread = {name: np.var(line.weight_g) * len(line.weight_g) for name, line in lines.items()}
    reach, rows = scipy.stats.studentized_range.ppf(0.95, len(lines), df) / math.sqrt(2), []
    for one, other in tracked(list(combinations(lines, 2)), progress):
        difference = lines[one].slope.value - lines[other].slope.value
        se = math.sqrt(variance * (1 / spread[one] + 1 / spread[other]))
        p = scipy.stats.studentized_range.sf(math.sqrt(2) * abs(difference) / se, len(lines), df)
        rows.append(
            {
                "group": one,
                "other": other,
                "difference": difference,
                "se": se,
                "low": difference - reach * se,
                "high": difference + reach * se,
                "p": float(np.clip(p, 0, 1)),
            }
        )
    return Table.from_rows(rows)


def _remarks(components: Components | None) -> Notes:
    if components is None:
        text = tr(
            "There are no variance components. They need each female's haul and her oocytes per "
            "gram or ovary weight, with several hauls in a group and several females in a haul."
        )
        return (info("no_variance_components", text),)
    if (share := components.haul / (components.haul + components.residual)) < 0.1:
        return ()
    text = tr(
        "Females of one haul are alike: hauls make up {share} of the variance in oocytes per gram "
        "within groups. The F tests take females as independent, so their p-values may be too "
        "small.",
        share=percent(share, 0),
    )
    return (warning("hauls_not_independent", text),)
