"""Whether the stages that were caught agree with the times of the tows."""

from __future__ import annotations

import numpy as np

from ...base.notes import Notes, serious
from ...base.text import tr
from .peak import around
from .tows import StagedEggs

_MOST_TOWS = 150
_SHIFTS_H = np.arange(-11, 13)


def best_clock_shift_h(tows: StagedEggs) -> int:
    """The whole hours to add to the tow times for the stages to be most likely; 0 if unclear.

    Each night's eggs move through the stages together, so a sample's stages tell its time of day.
    """
    rows = np.flatnonzero(tows.aged & (tows.count > 0))
    if tows.species.multinomial is None or len(rows) < 10:
        return 0
    rows = rows[np.lexsort([tows.hour[rows], -tows.count[rows]])[:_MOST_TOWS]]
    species, temperature = tows.species, tows.temperature_c[rows]
    age = np.arange(0.5, species.hatching_age_h(temperature).max() + 12)
    stages = species.stage_probabilities(age, temperature[:, None])
    lag = around(age - tows.since_peak_h[rows, None, None] - _SHIFTS_H[:, None], 0)
    expected = np.exp(-0.5 * (lag / species.known_peak.sd_h) ** 2) @ stages
    # A few eggs are always misstaged, and one rich tow must not decide alone.
    shares = 0.98 * expected / (expected.sum(axis=2, keepdims=True) + 1e-12) + 0.02 / species.stages
    eggs = tows.eggs[rows] / np.maximum(tows.count[rows, None] / 5, 1)
    score = np.einsum("ths,ts->th", np.log(shares), eggs)
    best = int(score.sum(axis=0).argmax())
    gain = score[:, best] - score[:, _SHIFTS_H == 0].ravel()
    return int(_SHIFTS_H[best]) if gain.sum() > 3 * np.sqrt(gain @ gain) else 0


def timing_notes(tows: StagedEggs) -> Notes:
    if abs(shift := best_clock_shift_h(tows)) < 2:
        return ()
    text = tr(
        "The stages fit the incubation model best if the tow times are moved by {shift} h, so "
        "ages and P0 may be wrong. Check the UTC offset (UTC_OFFSET), the spawning peak and the "
        "species.",
        shift=f"{shift:+d}",
    )
    return (serious("clock_shift", text),)
