"""What a model is made of, and the columns that its terms become."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Floats
from .thin_plate import ThinPlate

Data = Mapping[str, ArrayLike]
"""Variables by name. A single number stands for every row."""

Constraint = Literal["increasing", "decreasing", "concave"]


@dataclass(frozen=True)
class Smooth:
    """A smooth function of one variable, or of two in the same units, averaging zero.

    `k` bounds its flexibility. With `by`, it is multiplied by that variable, and is the
    departure of that variable's slope from its mean: `Linear(by)` joins the model if absent.
    Only the pygam engine can hold a `constraint`.
    """

    variables: str | tuple[str, ...]
    k: int = 10
    by: str | None = None
    constraint: Constraint | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.variables,) if isinstance(self.variables, str) else self.variables

    @property
    def label(self) -> str:
        return f"s({', '.join(self.names)})" + ("" if self.by is None else f" × {self.by}")


@dataclass(frozen=True)
class Linear:
    """A straight line in one variable."""

    variable: str

    @property
    def names(self) -> tuple[str, ...]:
        return (self.variable,)

    @property
    def label(self) -> str:
        return self.variable


Term = Smooth | Linear


class Functions(Protocol):
    """Basis functions. The first `penalised` have the identity as their penalty; the rest none."""

    @property
    def penalised(self) -> int: ...

    def __call__(self, points: Floats) -> Floats: ...


@dataclass(frozen=True)
class _Line:
    varies: bool
    penalised: int = 0

    def __call__(self, points: Floats) -> Floats:
        return points[:, : int(self.varies)]


@dataclass(frozen=True, eq=False)
class Basis:
    """A term's functions, less their means over the data, and their place among the columns."""

    term: Term
    functions: Functions
    means: Floats
    first: int

    @property
    def size(self) -> int:
        return len(self.means)

    @property
    def columns(self) -> slice:
        return slice(self.first, self.first + self.size)

    def matrix(self, data: Data) -> Floats:
        """The term's columns, without its `by` variable."""
        return self.functions(points_of(self.term, data)) - self.means


def _thin_plate(term: Smooth, points: Floats) -> Functions:
    return ThinPlate.through(points, term.k)


@dataclass(frozen=True, eq=False)
class Design:
    """An intercept, then each term's columns. A term whose variable is constant has none."""

    bases: tuple[Basis, ...]

    @classmethod
    def of(
        cls,
        terms: Sequence[Term],
        data: Data,
        spline: Callable[[Smooth, Floats], Functions] = _thin_plate,
    ) -> Design:
        slopes = [Linear(t.by) for t in terms if isinstance(t, Smooth) and t.by is not None]
        bases, first = [], 1
        for term in dict.fromkeys([*terms, *slopes]):
            points = points_of(term, data)
            varies = bool(np.ptp(points) > 1e-10 * np.abs(points).max())
            functions = spline(term, points) if isinstance(term, Smooth) else _Line(varies)
            bases.append(Basis(term, functions, functions(points).mean(axis=0), first))
            first += bases[-1].size
        return cls(tuple(bases))

    @property
    def size(self) -> int:
        return 1 + sum(basis.size for basis in self.bases)

    @cached_property
    def penalties(self) -> Floats:
        """A row for each smoothing parameter, with 1 at the coefficients that it shrinks."""
        smooths = [basis for basis in self.bases if basis.functions.penalised]
        rows = np.zeros((len(smooths), self.size))
        for row, basis in zip(rows, smooths, strict=True):
            row[basis.first : basis.first + basis.functions.penalised] = 1
        return rows

    def basis(self, term: Term) -> Basis:
        return next(basis for basis in self.bases if basis.term == term)

    def matrix(self, data: Data, rows: int | None = None) -> Floats:
        data = as_columns(data, rows)
        matrix = np.ones((rows or row_count(data), self.size))
        for basis in self.bases:
            matrix[:, basis.columns] = basis.matrix(data)
            if isinstance(basis.term, Smooth) and basis.term.by is not None:
                matrix[:, basis.columns] *= data[basis.term.by][:, None]
        return matrix


def row_count(data: Data) -> int:
    return max((np.size(column) for column in data.values() if np.ndim(column)), default=1)


def as_columns(data: Data, rows: int | None = None) -> dict[str, Floats]:
    """Every variable as floats of one length."""
    rows = row_count(data) if rows is None else rows
    return {name: np.broadcast_to(np.asarray(x, dtype=float), rows) for name, x in data.items()}


def take(data: Data, rows: ArrayLike | slice) -> dict[str, Floats]:
    index = rows if isinstance(rows, slice) else np.asarray(rows)
    return {name: column[index] for name, column in as_columns(data).items()}


def points_of(term: Term, data: Data) -> Floats:
    """A column for each of the term's variables."""
    return np.column_stack([np.asarray(data[name], dtype=float) for name in term.names])
