"""Newton's method within bounds, for the few parameters that set a model's smoothness."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Progress

_MOST_STEPS = 100
_MOST_HALVINGS = 20
_LONGEST_STEP = 4.0
_FLAT = 1e-4
"""The slope, in log-likelihood units, below which a parameter has settled."""


@dataclass(frozen=True, eq=False)
class Quadratic:
    """A function's value and first two derivatives at a point."""

    value: float
    gradient: Floats
    hessian: Floats


class Trial(Protocol):
    """A point whose derivatives, the costly part, are only asked for if it is accepted."""

    @property
    def parameters(self) -> Floats: ...

    @property
    def value(self) -> float: ...

    def quadratic(self) -> Quadratic: ...


T = TypeVar("T", bound=Trial)


def minimise(
    start: T, move: Callable[[T, Floats], T], bounds: Floats, progress: Progress
) -> tuple[T, bool]:
    """The lowest point found, and whether it is flat. `move(here, to)` tries another point.

    scipy's bounded methods either ignore the Hessian or need many more of these costly trials.
    """
    here, (low, high) = start, bounds.T
    for count in range(_MOST_STEPS):
        local, at = here.quadratic(), here.parameters
        free = np.where(local.gradient > 0, at > low, at < high)
        steepest = np.abs(local.gradient[free]).max(initial=0)
        if steepest < _FLAT:
            return here, True
        step = np.zeros(len(at))
        step[free] = _downhill(local.gradient[free], local.hessian[np.ix_(free, free)])
        for halving in range(_MOST_HALVINGS):
            progress(count / (count + 5))
            trial = move(here, np.clip(at + step / 2**halving, low, high))
            if trial.value < here.value:
                here = trial
                break
        else:  # What is left to gain is lost in rounding.
            return here, bool(steepest < 1000 * _FLAT)
    return here, False


def _downhill(gradient: Floats, hessian: Floats) -> Floats:
    """Newton's step, with each curvature made positive and large enough to keep it short."""
    curvatures, directions = np.linalg.eigh(hessian)
    slopes = directions.T @ gradient
    least = np.maximum(np.abs(slopes) / _LONGEST_STEP, _FLAT / 100)
    return -directions @ (slopes / np.maximum(np.abs(curvatures), least))
