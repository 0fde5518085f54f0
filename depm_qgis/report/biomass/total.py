"""The report on spawning biomass."""

from __future__ import annotations

import numpy as np

from ...adults.parameters import labels
from ...base.text import number, percent, tr
from ...biomass.parker import Biomass, SurveyBiomass
from ..document.figures import BLUE, GREEN, GREY, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from .adults import REFERENCES, parameter_blocks


def biomass_report(result: SurveyBiomass) -> Report:
    used = [Section(tr("Adult parameters used"), parameter_blocks(result.adults))]
    sections = [*biomass_sections(result), *(used if result.adults else [])]
    title = tr("Spawning biomass")
    return Report(title, [biomass_facts(result)], sections, biomass_methods(), REFERENCES)


def biomass_facts(result: SurveyBiomass) -> Facts:
    total = result.total
    low, high = map(number, total.two_cv_limits)
    limits = {tr("Limits as B (1 ± 2 CV)"): tr("{low} to {high}", low=low, high=high)}
    return {
        tr("Spawning biomass (t)"): total.tonnes,
        **(limits if total.tonnes.se > 0 else {}),
        tr("Daily egg production (eggs/day)"): total.eggs_per_day,
        tr("Daily specific fecundity (eggs/g/day)"): total.dsf,
        **({} if result.year is None else {tr("Year"): str(result.year)}),
    }


def biomass_sections(result: SurveyBiomass) -> list[Section]:
    sections = []
    if result.strata:
        sections.append(Section(tr("Biomass by stratum"), [_strata(result)]))
    if result.total.tonnes.se > 0:
        sections.append(Section(tr("Where the uncertainty comes from"), [_shares(result.total)]))
    return sections


def _strata(result: SurveyBiomass) -> Block:
    names = [*(part.stratum for part in result.strata), tr("Whole survey")]
    table = result.table()
    headings = {
        "title": tr("Stratum"),
        "eggs_per_day": tr("Eggs per day"),
        "dsf": tr("R F S / W (eggs/g/day)"),
        "biomass_t": tr("Biomass (t)"),
        "percent": tr("CV"),
        "low": tr("Lower limit"),
        "high": tr("Upper limit"),
    }
    shown = table.plus(title=names, percent=[percent(cv) for cv in table.numbers("cv")])
    return Listing(shown, headings, tr("With 95% intervals."))


def _shares(total: Biomass) -> Plot:
    titles = {"production": tr("Egg production"), **labels(), "covariances": tr("Covariances")}
    shares = np.array([total.shares[name] for name in titles])
    figure, (axes,) = new_figure(height=2.6)
    bars = axes.barh(list(titles.values()), 100 * shares, color=np.where(shares < 0, GREEN, BLUE))
    for bar, share in zip(bars, shares, strict=True):
        place = max(100 * share, 0), bar.get_center()[1]
        axes.annotate(
            percent(share), place, (4, 0), textcoords="offset points", va="center", size=9
        )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_xlabel(tr("Share of the variance of biomass (%)"))
    axes.margins(x=0.1)
    axes.invert_yaxis()
    caption = tr(
        "More sampling pays most where the bar is longest. A negative bar lowers the variance: "
        "heavier females also carry more eggs, so the errors of W and F partly cancel."
    )
    return Plot(figure, caption)


def biomass_methods() -> list[str]:
    return [
        tr(
            "Spawning biomass is the daily egg production divided by R F S / W, the eggs that a "
            "gram of the stock spawns in a day (Parker's equation; Santander et al. 1984). Its CV "
            "comes from the delta method. Eggs and adults are sampled apart, and the area is "
            "taken as exact. Strata add their biomasses and variances; the error of parameters "
            "that they share counts once, on their sum. The 95% interval is this plugin's own: "
            "it is log-normal, and takes on the width and skew of that of the egg production."
        )
    ]
