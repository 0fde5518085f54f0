"""The report on a biomass series as an index for stock assessment."""

from __future__ import annotations

import numpy as np

from ...base.text import tr
from ...biomass.index import Index
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT


def index_report(index: Index) -> Report:
    table = index.table()
    facts: Facts = {
        tr("Catchability q"): index.q,
        tr("Objective to minimise"): index.objective,
        tr("Log-likelihood"): index.log_likelihood,
        tr("Years"): len(index.years),
    }
    figure, (top, bottom) = new_figure(2, height=5, sharex=True, height_ratios=(3, 1))
    reach = np.abs(index.limits_t - index.survey_t) / 1000
    top.errorbar(index.years, index.survey_t / 1000, reach, fmt="o", color=BLUE, label=tr("Survey"))
    top.plot(index.years, index.assessed_t / 1000, ".--", color=GREY, label=tr("Assessment"))
    expected = table.numbers("expected_t") / 1000
    top.plot(index.years, expected, ".-", color=VERMILION, label=tr("q × assessment"))
    top.set(ylabel=tr("Spawning biomass (1000 t)"), ylim=(0, None))
    figure.legend(frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, 1))
    top.set_title(" ")  # Leaves room for the legend.
    bottom.bar(index.years, table.numbers("z_score"), 0.5, color=BLUE)
    bottom.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0)
    bottom.set_ylabel(tr("Residual / σ"))
    bottom.xaxis.get_major_locator().set_params(integer=True)
    caption = tr("Surveys with their 95% intervals. Most residuals should lie in the grey band.")
    headings = {
        "label": tr("Year"),
        "biomass_t": tr("Survey (t)"),
        "assessed_t": tr("Assessment (t)"),
        "expected_t": tr("q × assessment"),
        "sigma": "σ",
        "z_score": tr("Residual / σ"),
    }
    method = tr(
        "The survey's biomass is q times the assessed one, with log-normal errors. The objective "
        "is Σ (ln survey − ln(q × assessed))² / (2σ²), and an estimated q is the exponential of "
        "the mean log ratio, with one CV as σ (Claramunt et al. 2007). Where each year has its "
        "CV, this plugin takes σ = √ln(1 + CV²) and weights that mean by 1/σ². The assessment is "
        "taken as exact."
    )
    years = Section(tr("Years"), [Listing(table.plus(label=list(map(str, index.years))), headings)])
    results: list[Block] = [facts, Plot(figure, caption)]
    return Report(tr("Index for stock assessment"), results, [years], [method], [CLARAMUNT])
