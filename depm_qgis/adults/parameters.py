"""The four adult parameters with their covariances, and the table that carries them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.estimate import Estimate
from ..base.table import Table
from ..base.text import tr
from ..io.fish.groups import TOTAL
from ..io.fish.results import COVARIANCE_FIELDS, FORMAT_VERSION, LETTERS, NAMES, read_parameter_rows

POWERS = np.array([-1.0, 1.0, 1.0, 1.0])
"""The parameters' exponents in the daily specific fecundity, R F S / W."""


def labels() -> dict[str, str]:
    titles = (
        tr("Mean female weight W (g)"),
        tr("Sex ratio R (by weight)"),
        tr("Batch fecundity F (eggs)"),
        tr("Spawning fraction S (per day)"),
    )
    return dict(zip(NAMES, titles, strict=True))


def group_title(year: int | None, stratum: str) -> str:
    """A year and stratum as messages and figures name them."""
    place = tr("Whole survey") if stratum == TOTAL else stratum
    return place if year is None else f"{place}, {year}"


@dataclass(frozen=True, eq=False)
class Parameters:
    """W, R, F and S of one stratum and year, in the order of `NAMES`. What is unknown is NaN."""

    values: Floats
    covariance: Floats
    stratum: str = TOTAL
    year: int | None = None
    hauls: int | None = None

    @classmethod
    def from_cvs(cls, values: Sequence[float], cvs: Sequence[float], **group: Any) -> Parameters:
        """As reports print them, without covariances."""
        return cls(np.array(values, dtype=float), np.diag(np.multiply(values, cvs) ** 2), **group)

    @property
    def title(self) -> str:
        return group_title(self.year, self.stratum)

    def __getitem__(self, name: str) -> Estimate:
        i = NAMES.index(name)
        return Estimate.lognormal(self.values[i], math.sqrt(self.covariance[i, i]), self._df)

    @property
    def _df(self) -> float:
        return self.hauls - 1 if self.hauls and self.hauls > 1 else math.inf

    @property
    def correlation(self) -> Floats:
        se = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.where(np.outer(se, se) > 0, np.outer(se, se), np.nan)

    @property
    def variance_terms(self) -> Floats:
        """±Cov(x, y) / (x y) for every pair. They sum to the CV² of R F S / W."""
        scale = POWERS / np.where(self.values > 0, self.values, np.nan)
        return self.covariance * np.outer(scale, scale)

    @property
    def dsf(self) -> Estimate:
        """The daily specific fecundity R F S / W, in eggs per gram of fish per day."""
        value = float(np.prod(self.values**POWERS))
        cv = np.sqrt(np.maximum(self.variance_terms.sum(), 0))
        return Estimate.lognormal(value, value * cv, self._df)

    def row(self) -> dict[str, Any]:
        row: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "year": self.year,
            "stratum": self.stratum,
            "hauls": self.hauls,
        }
        for name, estimate in [*((name, self[name]) for name in NAMES), ("dsf", self.dsf)]:
            row |= {name: estimate.value, f"{name}_cv": estimate.cv}
        row |= {f"var_{letter}": self.covariance[i, i] for i, letter in enumerate(LETTERS)}
        return row | {field: self.covariance[pair] for field, pair in COVARIANCE_FIELDS.items()}


def read_parameters(table: Table) -> tuple[Parameters, ...]:
    """The rows of a table that `Parameters.row` made, or that was typed in its likeness."""
    return tuple(Parameters(*row) for row in read_parameter_rows(table))
