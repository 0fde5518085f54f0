"""The report on the biomass map."""

from __future__ import annotations

from ...base.text import percent, tr
from ...biomass.mapping import BiomassMap
from ..document.parts import Facts, Plot, Report, Section
from ..document.references import CLARAMUNT
from ..maps.survey_maps import surface_maps


def map_report(result: BiomassMap) -> Report:
    facts: Facts = {
        tr("Spawning biomass on the map (t)"): result.tonnes,
        tr("With one fecundity everywhere (t)"): result.uniform_t,
        tr("Hauls"): len(result.hauls),
        tr("Deviance that position explains"): percent(result.fit.deviance_explained),
        tr("p of one fecundity everywhere"): result.p,
    }
    method = tr(
        "Egg production divided by a surface of daily specific fecundity is biomass. Claramunt "
        "et al. (2007) suggest smoothing that fecundity, but did not try it. The surface is this "
        "plugin's own: each haul's R F S / W is smoothed over position by a quasi-Poisson GAM, "
        "kept near its values at the hauls, and scaled to the survey's own fecundity. The CV "
        "joins that of egg production and that of the smooth."
    )
    return Report(tr("Biomass map"), [facts], [map_section(result)], [method], [CLARAMUNT])


def map_section(result: BiomassMap) -> Section:
    figure = surface_maps(
        [
            (result.density, tr("Spawning biomass (t/km²)"), "density"),
            (result.dsf, tr("Daily specific fecundity (eggs/g/day)"), "continuous"),
        ]
    )
    figure.axes[1].plot(*result.hauls.xy.T, "o", ms=3, mfc="white", mec="black", mew=0.6, zorder=5)
    caption = tr("The biomass lies where its eggs were found. Circles are the hauls.")
    return Section(tr("Biomass map"), [Plot(figure, caption)])
