"""A user's parameters, be they a dialog's or the arguments of a call."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.notes import Note
from ..base.table import Table
from ..base.text import tr
from ..survey.frame import Frame
from ..survey.stations import Stations


class Log(Protocol):
    def say(self, *notes: Note) -> None: ...


class Parameters(Protocol):
    """Each goes by the algorithm's name for it. Shapes are in km."""

    @property
    def log(self) -> Log: ...

    def has(self, name: str) -> bool: ...

    def require(self, *names: str) -> None: ...

    def label(self, name: str) -> str:
        """The parameter as a message names it."""

    def plain(self, name: str) -> Any:
        """A number, switch, choice, text or list of fields, or None if it was left out."""

    def table(self, name: str) -> Table: ...

    def features(self, name: str) -> tuple[Table, Sequence[shapely.Geometry | None]]:
        """A layer's table, and each row's shape in degrees."""

    def point(self, name: str) -> Floats:
        """Its longitude and latitude."""

    def raster(self, name: str) -> Callable[[Floats], Floats]:
        """What gives its values at rows of longitude and latitude."""

    def stations(self, name: str = "STATIONS", frame: Frame | None = None) -> Stations: ...

    def area(self, name: str, frame: Frame | None = None) -> tuple[Frame, shapely.Geometry]: ...

    def land(self, frame: Frame, around: shapely.Geometry) -> shapely.Geometry: ...


def required(given: Parameters, *names: str) -> list[Any]:
    """The values of parameters that may not be left out."""
    given.require(*names)
    return [given.plain(name) for name in names]


def typed_estimate(given: Parameters, name: str, largest_cv: float = 1.0) -> Estimate | None:
    """A number and its `…_CV`, which is surely a percentage if it is above `largest_cv`."""
    if not given.has(name) and not given.has(f"{name}_CV"):
        return None
    given.require(name)
    value, cv = given.plain(name), given.plain(f"{name}_CV")
    if cv is not None and cv > largest_cv:
        text = tr(
            "{parameter} must be a fraction: 0.25 for 25%.", parameter=given.label(f"{name}_CV")
        )
        raise InputError(text)
    return Estimate(value, math.nan if cv is None else value * cv)
