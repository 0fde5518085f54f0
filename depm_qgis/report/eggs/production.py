"""Reports on P0, Z and total production."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.table import Table
from ...base.text import percent, tr
from ...base.units import HOURS_PER_DAY
from ...eggs.ageing.age_classes import age_classes
from ...eggs.ageing.cohorts import Cohorts
from ...eggs.production.from_stages import EggProduction
from ...eggs.production.stratum_fit import StratumFit
from ...eggs.production.summary import Production, to_table
from ..document.figures import BLUE, GREY, VERMILION, literal, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT
from . import wording

_MOST_PANELS = 8


def production_report(result: EggProduction, *more: Section) -> Report:
    return Report(
        tr("Daily egg production"),
        [production_facts(result.whole)],
        [production_section(result), *more],
        production_methods(result),
        [CLARAMUNT],
    )


def production_facts(whole: Production) -> Facts:
    return {
        tr("Daily egg production (eggs/day)"): whole.total,
        tr("P0 in the spawning area (eggs/m²/day)"): whole.p0,
        tr("Mortality Z (per day)"): whole.z,
        tr("Spawning area (km²)"): whole.spawning_area_km2,
        tr("Survey area (km²)"): whole.area_km2,
    }


def production_section(result: EggProduction) -> Section:
    """The mortality curves, and every method's result in every stratum."""
    blocks: list[Block] = []
    if fits := [fit for fit in result.fits if fit.decay is not None][:_MOST_PANELS]:
        blocks.append(_mortality_plot(fits, result.cohorts))
    blocks.append(production_listing(result.rows))
    return Section(tr("Egg production and mortality"), blocks)


def production_methods(result: EggProduction) -> list[str]:
    method, options = result.whole.method, result.options
    if options.area_weights:
        total = tr("Tows were weighted by their area. The total is P0 × the spawning area.")
    else:
        total = tr("All tows weighed the same. The total is P0 × the spawning area.")
    return [
        *([wording.ageing_method(result.ageing)] if result.ageing else []),
        wording.fit_method(method),
        *wording.mortality_methods(options.mortality),
        total,
        wording.error_method(options),
    ]


def production_listing(rows: Sequence[Production]) -> Listing:
    strata = list(dict.fromkeys(row.stratum for row in rows))
    rows = sorted(rows, key=lambda row: strata.index(row.stratum))
    labels = {**wording.curve_labels(), **wording.method_labels()}
    table: Table = to_table(rows).plus(
        label=[labels.get(row.method, row.method) for row in rows],
        used=[row.chosen for row in rows],
        cv_text=[percent(row.total.cv) for row in rows],
        model_cv_text=[percent(row.model_cv) for row in rows],
    )
    compares, modelled = not all(row.chosen for row in rows), any(row.model_cv > 0 for row in rows)
    headings = {
        **({"stratum": tr("Stratum")} if any(strata) else {}),
        **({"label": tr("Method"), "used": tr("Used")} if compares else {}),
        "p0": "P0",
        "z": "Z",
        **({"spawning_area_km2": tr("Spawning area (km²)")} if any(strata) else {}),
        "total": tr("Total (eggs/day)"),
        "cv_text": tr("CV"),
        **({"model_cv_text": tr("Model's own CV")} if modelled else {}),
    }
    return Listing(table, headings, tr("P0 is in eggs/m²/day, and Z is per day."))


def _mortality_plot(fits: Sequence[StratumFit], cohorts: Cohorts) -> Plot:
    figure, panels = new_figure(len(fits), 2, height=0.4 + 2.9 * len(fits))
    for fit, every, means in zip(fits, panels[::2], panels[1::2], strict=True):
        _draw_stratum(fit, cohorts, every, means)
    caption = tr(
        "Left: every cohort of every tow in the spawning area, on a scale that is logarithmic "
        "above 1. Right: their mean in each 6 hours of age, ± 1 standard error. The curve starts "
        "at P0 and falls at the rate Z."
    )
    return Plot(figure, caption)


def _draw_stratum(fit: StratumFit, cohorts: Cohorts, every: Any, means: Any) -> None:
    rows = cohorts.take(cohorts.used & fit.stratum.spawning[cohorts.tow])
    every.plot(rows.age_h, rows.eggs / rows.effort_m2, "o", ms=2.5, mew=0, color=GREY, alpha=0.6)
    every.set_yscale("symlog", linthresh=1, linscale=0.4)
    every.set(ylabel=tr("Eggs per m²"), ylim=(-0.4, None))
    every.set_title(literal(fit.stratum.name), loc="left", size=10)
    classes = age_classes(cohorts, fit.weight)
    means.errorbar(*map(classes.numbers, ("age_h", "density", "se")), fmt="o", ms=4, color=BLUE)
    age_h, production = np.linspace(0, rows.age_h.max(initial=HOURS_PER_DAY)), fit.production
    curve = production.p0.value * np.exp(-production.z.value * age_h / HOURS_PER_DAY)
    for axes in (every, means):
        axes.plot(age_h, curve, color=VERMILION)
        axes.plot(0, curve[0], "o", color=VERMILION)
        axes.set_xlabel(tr("Age (hours)"))
    means.set_ylim(0, None)
