"""The quantity in a field that could hold any, such as a covariate, by its name and its values."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.notes import Notes
from ...base.table import Table
from .names import words
from .quantities import (
    ANY,
    BATCH_FECUNDITY,
    MINUS_CODES,
    SALINITY,
    SEA_TEMPERATURE,
    Quantity,
    is_code,
)

ZERO_C_IN_KELVIN = 273.15
_SIGNED = re.compile(
    r"anom|\bssta|\b(lat|lon|elev|alt|dif|delta|grad[i ]|resid|log|ln\b|ind[ei]|soi|oni|mei|pdo)"
)
_TEMPERATURE = re.compile(r"sst|tsm|temp(?!or)|\bt ?\d* ?m?$|celsius")
_SALINITY = re.compile(r"\b(sal|sss|psu)")
_DEPTH = re.compile(r"depth|\b(prof|fondo|sonda|bat[hi])")
_BATCH = re.compile(r"(?!.*\b(rel|g\b|gr|mil|thous|k\b|x? ?10)).*fecund")
_DEEPEST_M = 9990.0


def read_any(table: Table, field: str, *, is_depth: bool = False) -> tuple[Floats, Notes]:
    """A field's numbers, NaN where it holds none, a code, or what its kind cannot have."""
    values = table.read_numbers(field)[0]
    return kind_of(field, values, is_depth=is_depth).screen(values, table, field)


def kind_of(field: str, values: Floats, *, is_depth: bool = False) -> Quantity:
    """The kind that a field's name shows, unless its values belie that."""
    name, plain = " ".join(words(field)), _plain(values)
    if not len(plain) or (_SIGNED.search(name) and not is_depth):
        return ANY
    if is_depth or _DEPTH.search(name):
        codes = MINUS_CODES if np.median(plain) > 0 else ()
        kind = replace(ANY, low=-_DEEPEST_M, high=_DEEPEST_M, always_codes=codes)
    elif _TEMPERATURE.search(name):
        kind = sea_temperature(values)
    elif _SALINITY.search(name):
        kind = SALINITY
    elif _BATCH.match(name):
        kind = BATCH_FECUNDITY
    else:
        kind = _unnamed(plain)
    return kind if kind.fits(values) and kind.rejects(plain).mean() < 0.5 else _unnamed(plain)


def is_kelvin(values: Floats) -> bool:
    """Whether these are sea temperatures in kelvin."""
    celsius = _plain(values) - ZERO_C_IN_KELVIN
    return len(celsius) > 0 and SEA_TEMPERATURE.low <= np.median(celsius) <= SEA_TEMPERATURE.high


def sea_temperature(values: Floats) -> Quantity:
    """In °C or in kelvin, as the values are. In a mild sea, 0 and −1 °C are codes."""
    low, high = SEA_TEMPERATURE.low, SEA_TEMPERATURE.high
    if is_kelvin(values):
        return Quantity(low + ZERO_C_IN_KELVIN, high + ZERO_C_IN_KELVIN)
    others = values[(values >= low) & (values <= high) & ~is_code(values, (0.0, -1.0))]
    is_mild = len(others) > 0 and others.min() > 8
    return replace(SEA_TEMPERATURE, always_codes=(0.0, -1.0) if is_mild else ())


def _plain(values: Floats) -> Floats:
    return values[np.isfinite(values) & ~is_code(values)]


def _unnamed(plain: Floats) -> Quantity:
    """Where many values are all positive, −9 is a code."""
    is_positive = plain.min() >= 0 and len(np.unique(plain)) >= 10
    return replace(ANY, always_codes=MINUS_CODES if is_positive else ())
