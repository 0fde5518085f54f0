"""Reports on the spawning peak and on the ageing of eggs."""

from __future__ import annotations

import numpy as np

from ...base.text import percent, tr
from ...base.units import HOURS_PER_DAY
from ...eggs.ageing.cohorts import Cohorts
from ...eggs.ageing.peak import PeakFit, around
from ...eggs.ageing.tows import StagedEggs
from ...eggs.production.aged_eggs import AgedEggs
from ...io.values.clock import clock_text
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Facts, Plot, Report, Section
from ..document.references import CLARAMUNT
from . import wording


def peak_report(peak: PeakFit) -> Report:
    facts: Facts = {
        tr("Spawning peak"): clock_text(peak.hour.value),
        tr("95% interval"): f"{clock_text(peak.hour.low)} – {clock_text(peak.hour.high)}",
        tr("SD of the spawning time (hours)"): peak.sd_h,
    }
    method = tr(
        "A normal curve was fitted, across midnight, to the tow times of first-stage eggs. The "
        "peak is its mean less the mean age of that stage (Claramunt et al. 2007)."
    )
    return Report(tr("Spawning peak"), [facts, _peak_plot(peak)], [], [method], [CLARAMUNT])


def _peak_plot(peak: PeakFit) -> Plot:
    figure, (eggs, tows) = new_figure(2, height=4.4, sharex=True, height_ratios=(3, 1))
    table, centre = peak.by_hour, 3 * round(peak.caught_h / 3)
    middle, hours = around(table.numbers("hour") + 0.5, centre), np.linspace(-12, 12, 200)
    eggs.bar(middle, 100 * table.numbers("share"), 0.9, color=BLUE, alpha=0.6)
    normal = np.exp(-0.5 * (around(hours + centre, peak.caught_h) / peak.caught_sd_h) ** 2)
    eggs.plot(hours, 100 * normal / (peak.caught_sd_h * np.sqrt(2 * np.pi)), color=VERMILION)
    eggs.axvline(around(np.array(peak.hour.value), centre), color="black", ls="--", lw=1)
    eggs.set_ylabel(tr("First-stage eggs (%)"))
    tows.bar(middle, table.numbers("tows"), 0.9, color=GREY)
    tows.set(xlabel=tr("Time of the tow"), ylabel=tr("Tows"))
    ticks = range(-12, 13, 3)
    tows.set_xticks(ticks, [clock_text(centre + tick) for tick in ticks])
    caption = tr("The youngest eggs by hour of capture. The dashed line is the spawning peak.")
    return Plot(figure, caption)


def ageing_report(aged: AgedEggs) -> Report:
    tows, cohorts = aged.tows, aged.cohorts
    facts: Facts = {
        tr("Stations aged"): int(tows.aged.sum()),
        tr("Cohorts within the age cuts"): int(cohorts.used.sum()),
        tr("Eggs within the age cuts"): percent(
            float(cohorts.eggs[cohorts.used].sum() / (tows.count.sum() or np.nan))
        ),
    }
    sections, methods = [ageing_section(tows, cohorts)], [wording.ageing_method(aged.rule)]
    return Report(tr("Egg ages and daily cohorts"), [facts], sections, methods, [CLARAMUNT])


def ageing_section(tows: StagedEggs, cohorts: Cohorts) -> Section:
    """The stages by time of day, which shows at a glance whether the clock is right."""
    title = tr("Stages and cohorts")
    if not tows.count[tows.aged].any():
        return Section(title, [tr("There are no eggs to age.")])
    figure, (stages, ages) = new_figure(1, 2, height=3.8)
    tow, stage = np.nonzero(tows.aged[:, None] & (tows.eggs > 0))
    size = 1 + 28 * tows.eggs[tow, stage] / tows.count[tow]
    stages.scatter(tows.hour[tow], stage + 1, size, color=BLUE, alpha=0.35, linewidth=0)
    stages.set(ylabel=tr("Stage"), ylim=(0.3, tows.species.stages + 0.7))
    stages.set_yticks(range(1, tows.species.stages + 1, 1 + tows.species.stages // 16))
    cohorts = cohorts.take(cohorts.eggs >= 0.5)
    colours = np.where(cohorts.used, BLUE, GREY)
    ages.scatter(tows.hour[cohorts.tow], cohorts.age_h, 6, colours, alpha=0.6, linewidth=0)
    ages.set(ylabel=tr("Age of the cohort (hours)"), ylim=(0, None))
    for axes in (stages, ages):
        axes.axvline(tows.species.known_peak.hour, color=VERMILION, ls="--", lw=1)
        axes.set(xlabel=tr("Time of the tow"), xlim=(-0.5, HOURS_PER_DAY + 0.5))
        axes.set_xticks(range(0, 25, 6), [f"{hour:02d}:00" for hour in range(0, 25, 6)])
    caption = tr(
        "Left: each stage's share of each tow. Every night's eggs form a rising band, and the "
        "first stage should lie just after the dashed spawning peak. Right: the cohorts with "
        "eggs; the grey ones fall outside the age cuts."
    )
    return Section(title, [Plot(figure, caption)])
