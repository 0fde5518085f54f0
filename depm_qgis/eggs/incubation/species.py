"""All that ageing needs to know of a species: its incubation models and its spawning peak."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from .development import LoCurve, MeanAges, Multinomial, StageCurve

PEAK_SD_RANGE_H = (0.25, 6.0)
"""Beyond the upper SD, spawning goes on all day and there are no daily cohorts."""


@dataclass(frozen=True)
class Peak:
    """Spawning times are normal about `hour`, by the local clock."""

    hour: float
    sd_h: float

    def __post_init__(self) -> None:
        low, high = PEAK_SD_RANGE_H
        if not (0 <= self.hour <= HOURS_PER_DAY and low <= self.sd_h <= high):
            raise InputError(
                tr(
                    "The spawning peak must be an hour from 0 to 24, with an SD from {low} to "
                    "{high} hours. It is {hour}, with an SD of {sd}.",
                    low=low,
                    high=high,
                    hour=self.hour,
                    sd=self.sd_h,
                )
            )


@dataclass(frozen=True, eq=False)
class Species:
    """`spread` gives the SD of age within a stage where `mean_ages` does not."""

    name: str
    stages: int
    temperature_range_c: tuple[float, float]
    lo: LoCurve
    spread: LoCurve
    mean_ages: MeanAges
    lo_per_stage: tuple[StageCurve, ...] = ()
    lo_form: Literal["combined", "per_stage"] = "combined"
    multinomial: Multinomial | None = None
    peak: Peak | None = None
    source: str = ""

    def with_peak(self, hour: float | None = None, sd_h: float | None = None) -> Species:
        """The species with this peak. What is left out stays as it is, and must be known."""
        if self.peak is not None:
            hour = self.peak.hour if hour is None else hour
            sd_h = self.peak.sd_h if sd_h is None else sd_h
        if hour is None or sd_h is None:
            raise InputError(
                tr(
                    "The incubation model “{name}” has no spawning peak. Give its hour (PEAK_HOUR) "
                    "and SD (PEAK_SD); “Spawning peak” estimates both from a survey.",
                    name=self.name,
                )
            )
        return replace(self, peak=Peak(hour, sd_h))

    @property
    def known_peak(self) -> Peak:
        return self.peak or self.with_peak().known_peak

    @property
    def known_multinomial(self) -> Multinomial:
        if self.multinomial is None:
            raise InputError(
                tr(
                    "The incubation model “{name}” has no multinomial model. Choose a method that "
                    "uses Lo or GAM ages.",
                    name=self.name,
                )
            )
        return self.multinomial

    def stage_probabilities(self, age_h: ArrayLike, temperature_c: ArrayLike) -> Floats:
        """p(stage | age, T), along a new last axis. What it lacks of 1 has hatched."""
        return self.known_multinomial.probabilities(age_h, temperature_c)

    def hatching_age_h(self, temperature_c: ArrayLike) -> Floats:
        """From the multinomial model, or else Lo's curve one stage past the last."""
        if self.multinomial is None:
            return self.lo.hours(self.stages + 1, temperature_c)
        return self.multinomial.hatching_age_h(temperature_c)

    def lo_ages_h(self, temperature_c: Floats) -> Floats:
        """The mean age of each stage, along a new last axis."""
        ages = self.lo.hours(np.arange(1, self.stages + 1), temperature_c[..., None])
        for curve in self.lo_per_stage if self.lo_form == "per_stage" else ():
            ages[..., curve.stage - 1] = curve.hours(temperature_c)
        return ages

    def age_sd_h(self, temperature_c: Floats) -> Floats:
        """The SD of age within each stage, along a new last axis."""
        sd = self.spread.hours(np.arange(1, self.stages + 1), temperature_c[..., None])
        for stage in range(1, self.stages + 1):
            if (observed := self.mean_ages.nearest_sd_h(stage, temperature_c)) is not None:
                sd[..., stage - 1] = observed
        return sd
