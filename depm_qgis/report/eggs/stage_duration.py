"""The report on production by the stage-duration method."""

from __future__ import annotations

from ...base.text import tr
from ...eggs.production.stage_duration import StageProduction
from ..document.parts import Block, Facts, Plot, Report, Section
from ..document.references import WGMEGS
from ..maps.survey_maps import tiles_map
from .production import production_listing


def stage_report(result: StageProduction) -> Report:
    whole = result.whole
    facts: Facts = {
        tr("Daily egg production (eggs/day)"): whole.total,
        tr("Tile-weighted mean (eggs/m²/day)"): whole.survey_mean.value,
        tr("Plain mean of the stations (eggs/m²/day)"): result.station_mean,
        tr("Survey area (km²)"): whole.area_km2,
    }
    figure = tiles_map(result.survey, result.production, tr("eggs/m²/day"))
    blocks: list[Block] = [Plot(figure, tr("Each station's tile and daily egg production."))]
    if len(result.rows) > 1:
        blocks.append(production_listing(result.rows))
    method = tr(
        "Each station's production is 24 × its density of first-stage eggs / the hours that the "
        "stage lasts at its temperature, corrected for any mortality during the stage. The total "
        "is the sum of production × tile area. Its error comes from the differences between "
        "neighbouring stations, and leaves out that of the stage's duration."
    )
    section = Section(tr("Production by station"), blocks)
    return Report(tr("Egg production by stage duration"), [facts], [section], [method], [WGMEGS])
