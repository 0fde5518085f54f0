"""One group's analysis, of which only what a series shows is kept."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...base.arrays import Floats, Mask
from ...base.errors import FitError, InputError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, Severity, ranked, serious, warning
from ...base.progress import Progress, part, silent, steps
from ...base.text import percent, tr
from ...biomass.parker import SurveyBiomass
from ...eggs.ageing.tows import StagedTows
from ...eggs.production.from_stages import ProductionOptions, egg_production
from ...eggs.production.stratum_fit import FitOptions
from ...eggs.production.summary import Production
from ...estimators.interface import Map
from ...estimators.zones import total_columns
from ...stats.geostat.indices import Distribution
from ...survey.layers import Features
from ...survey.measure import Measure
from ...survey.series import Group
from ...survey.survey import Survey
from ..analysis import Analysis, Spawning, biomass_of, map_eggs, or_else, prepare
from ..products import DENSITY
from ..request import Request
from .adults import MatchedAdults
from .request import SeriesRequest
from .water import Water

NOTABLE_SHARE, SERIOUS_SHARE = 0.05, 0.2
"""Of the area or of the eggs, that a group left unsampled or found outside the boundary."""


@dataclass(frozen=True, eq=False)
class GroupMap:
    """An estimator's result. `cells` and `errors` are on the series' grid."""

    mean: Estimate
    total: Estimate
    strata: Mapping[str, dict[str, float]]
    cells: Floats
    errors: Floats

    @classmethod
    def of(cls, mapped: Map, cells: Floats, progress: Progress) -> GroupMap:
        is_own, area_km2 = np.array_equal(cells, mapped.grid.xy), mapped.grid.area_km2
        found = mapped.cells if is_own else mapped.fit.predict(cells, None, progress)
        strata = {
            x.zone.name: total_columns(x.zone.share * area_km2, x.mean) for x in mapped.strata
        }
        values = (found.estimate.clip(*mapped.fit.bounds), found.se)
        return cls(mapped.mean, mapped.total, strata, *(x.astype(np.float32) for x in values))

    def share_in(self, cells: Mask) -> float:
        """Of the total."""
        return float(self.cells[cells].sum(dtype=float) / (self.cells.sum(dtype=float) or np.inf))


@dataclass(frozen=True, eq=False)
class GroupResult:
    """Shapes are in the series' frame. `production` has a row for each stratum."""

    group: Group
    stations: Features
    tiles: Features
    spawning_area: shapely.Geometry
    maps: Mapping[str, GroupMap]
    distribution: Distribution | None
    unsampled: Mask
    production: tuple[Production, ...]
    biomass: SurveyBiomass | None
    measure: Measure
    notes: Notes

    @classmethod
    def of(
        cls,
        group: Group,
        survey: Survey,
        found: Mapping[str, Map],
        water: Water,
        notes: list[Note],
        spawning: Spawning | None = None,
        progress: Progress = silent,
    ) -> GroupResult:
        """From the survey's maps, by estimator."""
        cells = water.cells_in(survey.frame)
        maps = {
            name: GroupMap.of(found[name], cells, step)
            for name, step in steps(list(found), progress)
        }
        unsampled = water.unsampled(survey, cells)
        notes = [*notes, *_unsampled_notes(unsampled, maps), *_outside_notes(survey)]
        stations, tiles = (
            replace(x, frame=water.frame, geometries=water.adopt(x.geometries, survey.frame))
            for x in (
                survey.stations.features(**{DENSITY: survey.density}),
                survey.tile_features(**{DENSITY: survey.density}),
            )
        )
        xy, has_eggs = shapely.get_coordinates(stations.geometries), survey.tile_total > 0
        return cls(
            group,
            stations,
            tiles,
            water.adopt(Analysis(survey, found, spawning, ()).spawning_area, survey.frame),
            maps,
            Distribution.of(xy, survey.density, survey.tiles.area_km2) if has_eggs else None,
            unsampled,
            spawning.production.rows if spawning else (),
            spawning.biomass if spawning else None,
            survey.measure,
            ranked(_in_a_series(notes, water)),
        )

    @property
    def is_incomplete(self) -> bool:
        """Whether much of its area, or of a total, is in water that it left unsampled."""
        return any(
            x.code == "area_unsampled" and x.severity >= Severity.SERIOUS for x in self.notes
        )


def analyse_group(
    series: SeriesRequest,
    group: Group,
    water: Water,
    adults: MatchedAdults | None,
    progress: Progress,
) -> GroupResult:
    """In the group's own frame and on its own grid, so that it equals a run of that group alone."""
    request = replace(series.alone(group), area=water.area)
    survey, tows, lost = _survey(request)
    covariates, notes = prepare(request, survey)
    spawning = _spawning(tows, request, group, adults, notes, part(progress, 0, 0.2))
    step = part(progress, 0.2, 0.8)
    found = map_eggs(survey, series.estimators, covariates, request.cell_km, notes, step)
    if not found:
        raise FitError(notes[-1].text)
    return GroupResult.of(
        group, survey, found, water, [*notes, *lost], spawning, part(progress, 0.8, 1)
    )


def _in_a_series(notes: Iterable[Note], water: Water) -> Iterator[Note]:
    for note in notes:
        if note.code in ("several_surveys", "stations_revisited"):
            advice = tr("Or add the field that tells them apart to the groups' (GROUP).")
            yield replace(note, advice=()).advising(GROUP=advice)
        elif not (water.is_drawn and note.code == "land_in_boundary"):
            yield note


def _survey(request: Request) -> tuple[Survey, StagedTows | None, list[Note]]:
    """A group whose eggs cannot be aged still has its totals, if it has a count."""
    lost: list[Note] = []
    if request.stages and request.count:
        with or_else(tr("Egg production is left out."), lost, "production_left_out"):
            return *request.survey(), lost
        request = replace(request, stages=())
    return *request.survey(), lost


def _spawning(
    tows: StagedTows | None,
    request: Request,
    group: Group,
    matched: MatchedAdults | None,
    notes: list[Note],
    progress: Progress,
) -> Spawning | None:
    if tows is None:
        return None
    spawning = None
    options = ProductionOptions(request.method, FitOptions(request.mortality), compare=False)
    with or_else(tr("Egg production is left out."), notes, "production_left_out"):
        spawning = Spawning(tows, egg_production(tows, options, progress), None, None, None)
        notes += spawning.production.notes
    if spawning is None or matched is None:
        return spawning
    with or_else(tr("Biomass is left out."), notes, "biomass_left_out"):
        adults = matched.analyse(group)
        if len(adults.totals) > 1:
            raise InputError(tr("The adults of this group are of several years."))
        biomass = biomass_of(spawning.production, adults, adults.totals[0].year or group.year)
        biomass = replace(biomass, year=group.year or biomass.year)  # The eggs date the estimate.
        notes += [*adults.notes, *biomass.notes]
        return replace(spawning, adults=adults, biomass=biomass)
    return spawning


def _unsampled_notes(unsampled: Mask, maps: Mapping[str, GroupMap]) -> Iterator[Note]:
    area, total = unsampled.mean(), max(x.share_in(unsampled) for x in maps.values())
    if max(area, total) >= NOTABLE_SHARE:
        text = tr(
            "{area} of the common area was left unsampled. Its eggs, up to {total} of the total, "
            "are extrapolated from other water, so a change in the series may be a change in "
            "where the ship went.",
            area=percent(area, 0),
            total=percent(total, 0),
        )
        yield (serious if max(area, total) >= SERIOUS_SHARE else warning)("area_unsampled", text)


def _outside_notes(survey: Survey) -> Iterator[Note]:
    outside = ~shapely.intersects_xy(survey.boundary, *survey.stations.xy.T)
    if (share := survey.density[outside].sum() / (survey.density.sum() or 1)) >= NOTABLE_SHARE:
        text = tr(
            "Stations outside the common boundary hold {share} of the sum of the densities, and "
            "the totals leave that water out.",
            share=percent(share, 0),
        )
        note = (serious if share >= SERIOUS_SHARE else warning)("eggs_outside_boundary", text)
        yield note.advising(BOUNDARY=tr("To count it, give a wider boundary (BOUNDARY)."))
