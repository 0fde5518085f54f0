"""Class breaks, colours and circle sizes, the same in QGIS and in a report's figures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...base.text import number, tr
from ..document.figures import COLOURS

Kind = Literal["density", "error", "probability", "continuous"]

INK = "#1c2430"
LAND = "#dedbd2"
COAST = "#8c887c"
TOWN = "#45423a"
GRATICULE = "#b9c2cc"
NOTHING = "#e6edf3"
"""The colour of zero, and of a flag that is not raised: paler and cooler than any class."""

MOST_BREAKS = 7
LARGEST_CIRCLE_MM = 7.0
SMALLEST_CIRCLE_MM = 0.7
_CROSS_MM = 1.2
_MOST_FULL_CIRCLES = 30
_MOST_SHRINKING = 2.0
"""The highest value keeps a circle that shows it, however close the stations lie."""

# Brewer's ramps and viridis, which run from light to dark and so survive colour blindness and
# grey print. Each comes with the stretch of it that is used.
_RAMPS = {
    "density": ("YlOrRd", 0.02, 1.0),
    "error": ("Purples", 0.12, 1.0),
    "probability": ("YlGnBu", 0.05, 0.92),
    "continuous": ("viridis", 1.0, 0.05),
    "diverging": ("RdBu", 0.92, 0.08),
}


@dataclass(frozen=True)
class Classes:
    """Class i holds the values above `breaks[i − 1]`, up to and including `breaks[i]`.

    The first and last classes are open, so there is one more class than there are breaks.
    """

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]

    def index(self, values: ArrayLike) -> Integers:
        return np.searchsorted(self.breaks, np.asarray(values, dtype=float), side="left")


def kind_titles() -> dict[Kind, str]:
    return {
        "density": tr("Density"),
        "error": tr("Standard error"),
        "probability": tr("Probability"),
        "continuous": tr("Value"),
    }


def classify(values: ArrayLike, kind: Kind) -> Classes:
    """Round classes for these values, of which NaN and infinities are ignored."""
    known = _finite(values)
    if kind == "probability":
        return _ranges([0.1, 0.25, 0.5, 0.75, 0.9], "probability")
    if len(known) == 0 or np.ptp(known) <= 1e-6 * np.abs(known).max():
        return _single(known, kind)
    if kind == "continuous" or known.min() < 0:
        return _signed(known)
    positive = known[known > 0]
    classes = _ranges(_skewed_breaks(positive), kind)
    if kind == "error" or len(positive) == len(known):
        return classes
    return _with_zero(classes)


def with_breaks(values: ArrayLike, kind: Kind, breaks: Sequence[float]) -> Classes:
    """The user's own classes. A density's exact zeros keep theirs."""
    known = _finite(values)
    if kind != "density" or breaks[0] < 0 or (known < 0).any():
        return _ranges(breaks, kind)
    classes = _ranges([x for x in breaks if x > 0], kind)
    return _with_zero(classes) if breaks[0] == 0 or (known == 0).any() else classes


def centred(values: ArrayLike) -> Classes:
    """Classes that mirror each other about zero, as for residuals: blue below, red above."""
    sizes = np.abs(_finite(values))
    reach = np.quantile(sizes, 0.98) or sizes.max() if sizes.any() else 1.0
    step = round_down(reach / 3)
    return _ranges([_tidy(step * i) for i in (-3, -2, -1, 1, 2, 3)], "diverging")


def flag_classes(labels: Mapping[int, str]) -> Classes:
    """A class for each whole value. Zero, where all is well, recedes behind the others."""
    values = sorted(labels)
    alarms = iter([COLOURS[i] for i in (1, 4, 3, 0, 2, 5, 6)] * len(values))
    return Classes(
        tuple((low + high) / 2 for low, high in pairwise(values)),
        tuple(next(alarms) if value else NOTHING for value in values),
        tuple(labels[value] for value in values),
    )


def category_colours(count: int) -> list[str]:
    """Okabe and Ito's colours while they last, and then steps along viridis."""
    return list(COLOURS[:count] if count < len(COLOURS) else _shades("continuous", count))


@dataclass(frozen=True)
class Circles:
    """Circles whose area is proportional to a value. `samples` are round values for a legend.

    One of the `largest` value is `LARGEST_CIRCLE_MM` across. A zero's cross is `cross_mm` wide.
    """

    largest: float
    samples: tuple[float, ...]
    cross_mm: float = _CROSS_MM

    @classmethod
    def of(cls, values: ArrayLike, panels: Sequence[tuple[Floats, Floats]] = ()) -> Circles:
        """`panels` are the values and places, in mm, of each map that the circles must suit."""
        known = _finite(values)
        positive = known[known > 0]
        gaps_mm, needed = _crowding(panels)
        cross_mm = float(np.clip(0.7 * np.median(gaps_mm), 0.8, _CROSS_MM))
        if len(positive) == 0:
            return cls(1.0, (), cross_mm)
        most = float(positive.max())
        # Where values are alike, or very many, circles of the full size would all overlap.
        largest = np.max([most, 6 * np.median(positive), positive.sum() / _MOST_FULL_CIRCLES])
        if panels:
            largest = np.clip(np.quantile(needed, 0.97), most, most * _MOST_SHRINKING**2)
        top = round_down(most)
        least = max(round_down(float(positive.min())), largest * (cross_mm / 14) ** 2)
        smaller = (round_down(top / share) for share in (40, 10, 2.5))
        return cls(float(largest), (*(x for x in smaller if x >= least), top), cross_mm)

    @property
    def smallest_mm(self) -> float:
        return self.cross_mm * SMALLEST_CIRCLE_MM / _CROSS_MM

    def diameter_mm(self, values: ArrayLike) -> Floats:
        share = np.maximum(np.asarray(values, dtype=float), 0) / self.largest
        return np.maximum(LARGEST_CIRCLE_MM * np.sqrt(share), self.smallest_mm)


def _crowding(panels: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Each place's gap to the next, and the `largest` at which its circle just reaches that."""
    gaps, needed = [], [np.zeros(1)]
    for values, places in panels:
        distinct, place = np.unique(places.round(1), axis=0, return_inverse=True)
        if len(distinct) > 1:
            gaps.append(gap := cKDTree(distinct).query(distinct, 2)[0][place.ravel(), 1])
            needed.append((values * (LARGEST_CIRCLE_MM / (1.5 * gap)) ** 2)[values > 0])
    return np.concatenate(gaps or [np.full(1, np.inf)]), np.concatenate(needed)


def round_down(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20… (or of their tenths) that is not above a positive value."""
    return _ladder(value / 10, value * (1 + 1e-9), (1, 2, 5))[-1]


def _finite(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float).ravel()
    return array[np.isfinite(array)]


def _tidy(value: float) -> float:
    return float(f"{value:.12g}") + 0.0  # Adding zero drops the sign of −0.


def _ladder(low: float, high: float, steps: Sequence[float]) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    rungs = (float(f"{step}e{power}") for power in powers for step in steps)
    return [rung for rung in rungs if low <= rung < high]


def _skewed_breaks(positive: Floats) -> list[float]:
    """Breaks that multiply, over the values that matter; even ones if those are alike.

    A smooth surface has vast areas of almost nothing. Values far below those that add up to the
    first hundredth of the sum therefore share one class.
    """
    # One huge catch may hold nearly all of the sum, and must not put the rest in one class.
    high = float(np.quantile(positive, 0.998, method="lower" if len(positive) > 9 else "higher"))
    capped = np.minimum(np.sort(positive), high)
    slight = capped[np.searchsorted(np.cumsum(capped), 0.01 * capped.sum())]
    low = float(np.clip(np.quantile(capped, 0.25), slight / 10, slight))
    if high < 12 * low:
        return _even_breaks(capped if capped[0] < high else positive)
    ladders = (_ladder(round_down(low), high, steps) for steps in ((1, 2, 5), (1, 3)))
    fitting = (rungs for rungs in ladders if len(rungs) <= MOST_BREAKS + 1)
    return next(fitting, _ladder(low, high, (1, 3)))[-MOST_BREAKS:]


def _even_breaks(values: Floats) -> list[float]:
    low, high = np.quantile(values, [0.005, 0.995])
    if high - low <= 1e-6 * abs(high):
        low, high = values.min(), values.max()
    if high - low <= 1e-6 * abs(high):
        return []
    least = (high - low) / MOST_BREAKS
    step = _ladder(least, least * 11, (1, 2, 2.5, 5))[0]
    multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
    return [_tidy(step * i) for i in multiples]


def _signed(values: Floats) -> Classes:
    low, high = np.quantile(values, [0.02, 0.98])
    if min(-low, high) > 0.1 * max(-low, high):
        return centred(values)
    return _ranges(_even_breaks(values), "continuous")


def _with_zero(classes: Classes) -> Classes:
    return Classes((0.0, *classes.breaks), (NOTHING, *classes.colours), ("0", *classes.labels))


def _single(values: Floats, kind: Kind) -> Classes:
    if len(values) == 0:
        return Classes((), (NOTHING,), (tr("No values"),))
    return Classes((), _shades(kind, 1) if values[0] else (NOTHING,), (number(values[0]),))


def _ranges(breaks: Sequence[float], ramp: str) -> Classes:
    if not breaks:
        return Classes((), _shades(ramp, 1), ("> 0",))
    texts = [_round_text(value) for value in breaks]
    dash = " … " if breaks[0] < 0 else " – "  # A dash beside a minus sign misleads.
    labels = (f"≤ {texts[0]}", *map(dash.join, pairwise(texts)), f"> {texts[-1]}")
    return Classes(tuple(breaks), _shades(ramp, len(labels)), labels)


def _round_text(value: float) -> str:
    """A round number with all of its digits, and no more."""
    digits = len(f"{abs(value):.11e}".split("e")[0].rstrip("0")) - 1
    return number(value, max(digits, 1)).replace("-", "−")


def _shades(ramp: str, count: int) -> tuple[str, ...]:
    name, start, end = _RAMPS[ramp]
    places = np.linspace(start, end, count) if count > 1 else [(start + end) / 2]
    return tuple(to_hex(colormaps[name](float(place))) for place in places)
