"""Checking a call's arguments against its annotations, as QGIS checks a dialog against its form."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from inspect import Parameter, signature
from os import PathLike
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import geopandas as gpd
import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.limits import check_choice
from ..base.text import listing, number, tr
from ..eggs.incubation.species import PEAK_SD_RANGE_H

T = TypeVar("T")
Given = dict[str, Any]
"""Checked arguments by name, with None for those left out and a tuple for each list."""

File = str | PathLike[str]

LIMITS: Mapping[str, tuple[float, float]] = {
    **dict.fromkeys(("anisotropy", "box_cox", "hatching_share", "larvae_retention"), (0, 1)),
    **dict.fromkeys(("positive_fraction", "target_cv"), (0, 1)),
    **dict.fromkeys(("bearing", "transect_bearing"), (-360, 360)),
    **dict.fromkeys(("dense_stations", "dense_transects"), (1, 10)),
    **dict.fromkeys(("peak_hour", "working_hours"), (0, 24)),
    **dict.fromkeys(("female_share", "season_share"), (0, 1)),
    **dict.fromkeys(("duration_a", "duration_b"), (-math.inf, math.inf)),
    **dict.fromkeys(("end_port", "position", "start_port"), (-360, 360)),
    **dict.fromkeys(("legs", "ships"), (1, 6)),
    "adult_cv": (0, 2),
    "adult_hauls": (2, math.inf),
    "cohort_cv": (0, 3),
    "covariate_k": (3, math.inf),
    "folds": (2, 50),
    "formalin_percent": (0, 25),
    "lags": (3, 200),
    "log_mean": (-math.inf, math.inf),
    "peak_sd": PEAK_SD_RANGE_H,
    "route_points": (2, 2000),
    "reference_day": (1, 366),
    "sectors": (1, 16),
    "smoothness": (0.1, 10),
    "space_k": (4, math.inf),
    "subsample_g": (1, math.inf),
    "time_zone": (-12, 14),
    "true_z": (0, 12),
    "utc_offset": (-12, 14),
    "water_temperature": (-2, 35),
    "weather_share": (0, 0.9),
}
"""The least and the most that a number of this name may be. Any other may be zero or more."""


def checked(function: Callable[..., Any], values: Mapping[str, Any]) -> Given:
    """The arguments of `function` among its `locals()`. None stands for the default."""
    hints, given = get_type_hints(function), {}
    for name, parameter in signature(function).parameters.items():
        if name in hints:
            value = values[name]
            is_left_out = value is None and parameter.default is not Parameter.empty
            given[name] = parameter.default if is_left_out else _checked(name, value, hints[name])
    return given


def require(given: Given, *names: str) -> None:
    if missing := [name for name in names if given[name] in (None, ())]:
        raise InputError(tr("Give a value for {parameters}.", parameters=listing(missing)))


def options_of(kind: type[T], given: Given, **more: Any) -> T:
    """A dataclass from the arguments named as its fields, with its defaults for the rest."""
    values = {x.name: given.get(x.name) for x in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: x for name, x in (values | more).items() if x is not None})


def _checked(name: str, value: Any, hint: Any) -> Any:
    kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    for kind in kinds:
        base = get_origin(kind) or kind
        if base is Literal:
            check_choice(name, value if isinstance(value, str) else None, get_args(kind))
            return value
        if base is Sequence and _is_list(value):
            return tuple(_checked(name, item, get_args(kind)[0]) for item in value)
        if base in (int, float) and _is_number(value) and (base is float or value == int(value)):
            return base(_within_limits(name, value))
        if base is bool and isinstance(value, numbers.Integral | np.bool_):
            return bool(value)
        if base in (pd.DataFrame, gpd.GeoDataFrame):
            if isinstance(value, pd.DataFrame | gpd.GeoSeries):
                return value
        elif base not in (int, float, Sequence) and isinstance(value, base):
            return value
    raise _wrong_kind(name, value, kinds)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | set | pd.DataFrame)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _within_limits(name: str, value: float) -> float:
    low, high = LIMITS.get(name, (0, math.inf))
    if low <= value <= high:
        return value
    limits = {"parameter": name, "low": number(low), "high": number(high)}
    if high == math.inf:
        raise InputError(tr("{parameter} must be {low} or more.", **limits))
    raise InputError(tr("{parameter} must be from {low} to {high}.", **limits))


def _wrong_kind(name: str, value: object, kinds: Sequence[Any]) -> InputError:
    if kinds[0] in (pd.DataFrame, gpd.GeoDataFrame):
        text = tr(
            "{parameter} must be a frame. Read a sheet with read_stations or read_table, "
            "and a layer with geopandas.read_file.",
            parameter=name,
        )
        return InputError(text)
    names = (str(x) if get_origin(x) else x.__name__ for x in kinds if x is not NoneType)
    is_plain = isinstance(value, str | numbers.Real | None)
    text = tr(
        "{parameter} takes {kinds}, and was given {value}.",
        parameter=name,
        kinds=re.sub(r"\w+\.", "", " | ".join(names)),
        value=reprlib.repr(value) if is_plain else type(value).__name__,
    )
    return InputError(text)


def listed(value: Any) -> tuple[Any, ...]:
    """An argument that may be one item, several or none."""
    if value is None:
        return ()
    return tuple(value) if isinstance(value, list | tuple) else (value,)
