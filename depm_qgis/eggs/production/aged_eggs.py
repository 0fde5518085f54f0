"""Ageing as a step of its own, for those who want the cohorts and not yet the production."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.errors import FitError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.text import number, percent, tr
from ...io.values.clock import clock_text
from ..ageing.cohorts import Ageing, AgeingRule, Cohorts, Cuts
from ..ageing.timing import timing_notes
from ..ageing.tows import StagedEggs
from .decay import Mortality
from .methods import curve_fitter


@dataclass(frozen=True, eq=False)
class AgedEggs:
    """`z` is the mortality per day that the ageing allowed for."""

    tows: StagedEggs
    rule: AgeingRule
    cohorts: Cohorts
    z: float
    notes: Notes


def age_eggs(
    tows: StagedEggs,
    rule: AgeingRule = "multinomial",
    cuts: Cuts | None = None,
    z: float | None = None,
    progress: Progress = silent,
) -> AgedEggs:
    """Only the multinomial rule uses `z`. Left out, it is fitted to the tows with eggs."""
    cuts = cuts or Cuts()
    ageing, notes = Ageing(tows, cuts, progress), ageing_notes(tows, cuts)
    z = Mortality(z).z
    if rule != "multinomial":
        z = 0.0
    elif z is None:
        z, note = _estimated_z(ageing)
        notes += (note,)
    return AgedEggs(tows, rule, ageing.cohorts(rule, z), z, notes)


def _estimated_z(ageing: Ageing) -> tuple[float, Note]:
    weight = 1.0 * (ageing.tows.count > 0)
    try:
        z = curve_fitter("multinomial_glm", ageing).fit(weight, Mortality()).z
    except FitError:
        z = 0.0
    if z <= 0:
        text = tr("The eggs show no mortality above zero, so ageing allows for none.")
        return 0.0, warning("ageing_without_mortality", text)
    text = tr("Ageing allows for a mortality of {z} per day, fitted to the eggs.", z=number(z, 3))
    return z, info("ageing_mortality", text)


def ageing_notes(tows: StagedEggs, cuts: Cuts | None) -> Notes:
    """All that is to be said of the tows and of how they are aged."""
    peak = tows.species.known_peak
    text = tr(
        "Eggs were aged with the model “{name}” and a spawning peak at {peak} ± {sd} h.",
        name=tows.species.name,
        peak=clock_text(peak.hour),
        sd=number(peak.sd_h, 2),
    )
    notes = (*tows.notes, *timing_notes(tows), info("ageing_model", text))
    if cuts is None:
        return notes
    text = tr(
        "Cohorts younger than {youngest} h, or past {share} of their hatching age, are left out "
        "of the fit.",
        youngest=number(cuts.youngest_h),
        share=percent(cuts.hatching_share, 0),
    )
    return (*notes, info("age_cuts", text))
