"""The choices that the method leaves to the analyst."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, get_args

from ..base.limits import check_choice
from ..io.fish.follicles import Scale
from ..io.fish.legend import Codes
from .regression import Form
from .spawning import Criterion


@dataclass(frozen=True)
class AdultOptions:
    """Without a `criterion` it is criterion 4, or day 1 alone where the two days differ.

    `formalin` is the fraction taken off W. `subsample_g` limits the sex ratio to the first so
    many grams of each haul. `independent_days` counts the two days of a haul as two samples.
    `codes` says what a laboratory's codes mean. Hauls with under `min_fish` fish are left out.
    """

    criterion: Criterion | None = None
    regression: Form = "linear"
    formalin: float = 0.0
    follicle_scale: Scale = "auto"
    subsample_g: float | None = None
    regression_error: bool = False
    independent_days: bool = False
    codes: Codes = field(default_factory=Codes)
    min_fish: int = 0

    @classmethod
    def of(cls, parameter: Callable[[str], Any]) -> AdultOptions:
        """With the codes and the selection that `parameter` gives by name, or leaves as None."""
        legends = ("sex_codes", "ovary_codes", "follicle_codes", "sampling_codes")
        scale: Scale = parameter("follicle_scale") or "auto"
        check_choice("follicle_scale", scale, get_args(Scale))
        codes = Codes(*(parameter(name) or "" for name in legends))
        return cls(codes=codes, follicle_scale=scale, min_fish=parameter("min_fish") or 0)
