"""The report on a survey's tiles and spawning area."""

from __future__ import annotations

import shapely

from ...base.arrays import Floats
from ...base.text import tr
from ...estimators.interface import Map
from ...estimators.tiles import TileFit
from ...survey.survey import Survey
from ..document.parts import Facts, Plot, Report, Section
from ..document.references import CLARAMUNT, RIVOIRARD
from ..maps.survey_maps import tiles_map
from .chapter import Chapter, chapter


def survey_facts(survey: Survey, spawning_area: shapely.Geometry) -> Facts:
    return {
        tr("Stations used"): len(survey.stations),
        tr("Stations with eggs"): int((survey.eggs > 0).sum()),
        tr("Survey area (km²)"): survey.area_km2,
        tr("Spawning area (km²)"): spawning_area.area,
    }


def tiles_report(mapped: Map[TileFit]) -> Report:
    survey, own = mapped.fit.survey, tiles_chapter(mapped.fit, mapped, None)
    measure = survey.measure
    totals = {
        measure.total: mapped.total,
        measure.with_units(tr("Tile-weighted mean")): mapped.mean,
    }
    figure = tiles_map(survey, survey.density, measure.units, survey.spawning_area)
    caption = tr("Each station's tile and value. The heavy line is the spawning area.")
    return Report(
        tr("Tiles and spawning area"),
        [{**totals, **survey_facts(survey, survey.spawning_area)}],
        [Section(tr("Map"), [Plot(figure, caption)])],
        own.methods,
        own.references,
    )


@chapter.register(TileFit)
def tiles_chapter(fit: TileFit, mapped: Map, among: Floats | None) -> Chapter:
    """The whole survey's report draws the tiles beside the stations."""
    method = tr(
        "Each station stands for the part of the survey area that is nearest to it (Claramunt et "
        "al. 2007). The total is the sum of density × tile area. By this plugin's own rule, the "
        "spawning area is the tiles with eggs and the empty tiles that they enclose."
    )
    if fit.model is not None:
        method += " " + tr(
            "The error of the total starts from the estimation variance (Rivoirard et al. 2000). "
            "Its scaling to the stations' errors, and the 95% interval, are this plugin's own "
            "method."
        )
    return Chapter(summary=method, methods=[method], references=[CLARAMUNT, RIVOIRARD])
