"""What a model is made of, and the columns that its terms become."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Floats
from .thin_plate import Duchon, ThinPlate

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


@dataclass(frozen=True)
class Factor:
    """A level for each value of a variable. One that the data lack is taken as their first."""

    variable: str

    @property
    def names(self) -> tuple[str, ...]:
        return (self.variable,)

    @property
    def label(self) -> str:
        return self.variable


@dataclass(frozen=True)
class Field:
    """A surface that levels off away from the data, as mgcv's `bs = "ds", m = c(1, 0.5)`.

    With `group` there is one for each value of that variable, and they share their smoothness.
    """

    variables: tuple[str, str]
    k: int
    group: str | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.variables if self.group is None else (*self.variables, self.group)

    @property
    def label(self) -> str:
        return f"s({', '.join(self.variables)})" + (
            "" if self.group is None else f" × {self.group}"
        )


Term = Smooth | Linear | Factor | Field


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
class _Levels:
    others: Floats
    penalised: int = 0

    def __call__(self, points: Floats) -> Floats:
        return (points == self.others).astype(float)


@dataclass(frozen=True, eq=False)
class _InEachGroup:
    """A copy of centred functions for each of the `groups`, which the points' last column names."""

    functions: Functions
    means: Floats
    groups: Floats

    @classmethod
    def through(cls, points: Floats, k: int) -> _InEachGroup:
        functions = Duchon.through(points[:, :-1], k)
        return cls(functions, functions(points[:, :-1]).mean(axis=0), np.unique(points[:, -1]))

    @property
    def penalised(self) -> int:
        return len(self.groups) * len(self.means)

    def __call__(self, points: Floats) -> Floats:
        copies = np.zeros((len(points), len(self.groups), len(self.means)))
        rows, group = np.nonzero(points[:, -1:] == self.groups)
        copies[rows, group] = self.functions(points[rows, :-1]) - self.means
        return copies.reshape(len(points), self.penalised)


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


def _functions(
    term: Term, points: Floats, spline: Callable[[Smooth, Floats], Functions]
) -> Functions:
    if isinstance(term, Smooth):
        return spline(term, points)
    if isinstance(term, Field):
        return (Duchon if term.group is None else _InEachGroup).through(points, term.k)
    if isinstance(term, Factor):
        return _Levels(np.unique(points)[1:])
    return _Line(bool(np.ptp(points) > 1e-10 * np.abs(points).max()))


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
            functions = _functions(term, points, spline)
            is_centred = isinstance(functions, _InEachGroup)  # And zero outside each group.
            means = np.zeros(functions.penalised) if is_centred else functions(points).mean(axis=0)
            bases.append(Basis(term, functions, means, first))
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
