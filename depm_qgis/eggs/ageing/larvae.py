"""Yolk-sac larvae as one more, older cohort, which steadies Z."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious, warning
from ...base.text import number, percent, tr
from ...base.units import HOURS_PER_DAY
from ...io.values.quantities import EGGS
from .cohorts import Cohorts
from .tows import StagedEggs


@dataclass(frozen=True)
class Larvae:
    """The field with their count, how long the stage lasts, and the share that the net keeps."""

    field: str
    duration_h: float
    retention: float = 1.0

    def __post_init__(self) -> None:
        if not (self.duration_h > 0 and 0 < self.retention <= 1):
            raise InputError(
                tr(
                    "The yolk-sac stage must last more than 0 hours, and the share of larvae that "
                    "the net keeps must be above 0 and at most 1."
                )
            )

    def cohorts(self, tows: StagedEggs, spawning: Mask) -> tuple[Cohorts, Notes]:
        """A row for each `spawning` tow, of age H + D/2, that stands for D/24 days of spawning."""
        table = tows.stations.table
        count, coded = EGGS.read(table, self.field)
        tow = np.flatnonzero(spawning & tows.aged & np.isfinite(count))
        age = tows.species.hatching_age_h(tows.temperature_c[tow]) + self.duration_h / 2
        effort = tows.effort_m2[tow] * self.retention * self.duration_h / HOURS_PER_DAY
        text = tr(
            "Yolk-sac larvae, a stage of {hours} h, join the fit. This assumes that they die at "
            "the same rate as eggs.",
            hours=number(self.duration_h),
        )
        notes = [info("larvae_used", text), *coded]
        if (missing := spawning & np.isnan(count)).any():
            text = tr(
                "Field “{field}” is empty at {rows}, so only their eggs are used.",
                field=self.field,
                rows=table.name_rows(missing),
            )
            notes.append(serious("larvae_missing", text))
        if (outside := np.nansum(count[~spawning])) > 0.05 * np.nansum(count):
            text = tr(
                "{share} of the yolk-sac larvae were caught outside the spawning area and are not "
                "used. If they drifted out of it, Z and P0 are too high.",
                share=percent(float(outside / np.nansum(count))),
            )
            notes.append(warning("larvae_outside", text))
        return Cohorts(tow, age, age, count[tow], effort, np.ones(len(tow), bool)), tuple(notes)
