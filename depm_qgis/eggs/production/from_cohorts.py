"""P0, Z and total production from cohorts that are already aged."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, info, serious
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import listing, tr
from ...io.eggs.cohort_table import CohortFields, CohortTable
from ...stats.locations import distinct_locations
from ...survey.groups import find_groups
from ...survey.stations import Stations
from ...survey.strata import Stratum, check_stratum_count
from ...survey.survey import Survey
from ..ageing.cohorts import Cohorts
from .from_stages import EggProduction, fit_strata
from .methods import CohortFit, Curve
from .stratum_fit import Catch, FitOptions

_USUAL_EMPTY_SHARE = 0.1


def located_cohorts(points: Stations, fields: CohortFields) -> tuple[CohortTable, Stations]:
    """From a point for each cohort: the cohorts, and a station for each tow to draw a survey of."""
    cohorts = CohortTable.read(points.table, fields, distinct_locations(points.xy)[1])
    return cohorts, points.take(cohorts.first_rows)


def production_in_survey(
    cohorts: CohortTable,
    survey: Survey,
    curve: Curve = "glm",
    options: FitOptions | None = None,
    progress: Progress = silent,
) -> EggProduction:
    """The spawning area and the weights come from the tiles of the survey's tows."""
    return _fit(cohorts, survey.strata, curve, options, progress)


def production_in_area(
    table: Table,
    fields: CohortFields,
    spawning_area: float | str,
    curve: Curve = "glm",
    options: FitOptions | None = None,
    progress: Progress = silent,
) -> EggProduction:
    """For rows that all lie in a spawning area of known km²: a number, or a field's name."""
    cohorts = CohortTable.read(table, fields, None)
    tows = table.take(cohorts.first_rows)
    names = np.full(len(tows), "") if fields.stratum is None else tows.labels(fields.stratum)
    if fields.stratum is not None:
        tows.refuse(names == "", fields.stratum, tr("is empty"))
    check_stratum_count(len(set(names)))
    if isinstance(spawning_area, str):
        area = tows.numbers(spawning_area)
    elif len(set(names)) > 1:
        raise InputError(
            tr("With strata, give a field with each one's spawning area (SPAWNING_AREA_FIELD).")
        )
    else:
        area = np.full(len(tows), spawning_area)

    def with_eggs(member: Mask) -> Mask:
        return member & (cohorts.density[member] > 0).any()

    strata = []
    for name in sorted(set(names.tolist())):
        member = names == name
        if len(areas := np.unique(area[member])) > 1 or not areas[0] > 0:
            raise InputError(
                tr(
                    "Each stratum needs one spawning area above zero, but one has: {areas}.",
                    areas=listing(areas),
                )
            )
        strata.append(Stratum(name, member, area / member.sum(), None, with_eggs))
    result = _fit(cohorts, tuple(strata), curve, options, progress)
    pooled = [groups.note] if (groups := find_groups(table)) else []
    return replace(result, notes=(*pooled, _all_inside(cohorts.density), *result.notes))


def _all_inside(density: Floats) -> Note:
    """A spawning area encloses few empty tows, so many betray the rest of the survey."""
    if np.mean(density == 0) <= _USUAL_EMPTY_SHARE:
        text = tr("All rows were taken to lie in the spawning area, and all tows weigh the same.")
        return info("all_in_spawning_area", text)
    text = tr(
        "{count} of {total} tows {count:has|have} no eggs, but {count:was|were} taken to lie in "
        "the spawning area. If {count:it lies|they lie} outside it, P0 and the total are too low: "
        "leave {count:its|their} rows out, or give the cohorts as points and no spawning area.",
        count=int(np.sum(density == 0)),
        total=len(density),
    )
    return serious("empty_tows_in_spawning_area", text)


def _fit(
    table: CohortTable,
    strata: tuple[Stratum, ...],
    curve: Curve,
    options: FitOptions | None,
    progress: Progress,
) -> EggProduction:
    cohorts = Cohorts(table.tow, table.age_h, table.age_h, table.eggs, table.effort_m2, table.used)
    catch, fitter = Catch(table.density, table.aged), CohortFit(lambda z: cohorts, curve)
    result = fit_strata(strata, catch, curve, fitter, options or FitOptions(), progress)
    return replace(result, notes=(*table.notes, *result.notes))
