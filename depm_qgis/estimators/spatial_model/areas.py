"""Totals of parts of a survey: its strata, and a user's own polygons."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.limits import check_limit
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, silent, steps
from ...base.table import Table
from ...base.text import tr
from ...survey.layers import Features
from ...survey.polygons import merged_area, union
from ..interface import Map
from ..zones import total_columns
from .fit import ModelFit

MAX_AREAS = 2000
_WHOLLY = 0.99


def stratum_totals(mapped: Map) -> Table:
    area_km2 = mapped.grid.area_km2
    return Table.from_rows(
        {"stratum": x.zone.name, **total_columns(x.zone.share * area_km2, x.mean)}
        for x in mapped.strata
    )


def area_totals(
    fit: ModelFit,
    table: Table,
    shapes: Sequence[shapely.Geometry | None],
    progress: Progress = silent,
) -> tuple[Features, Notes]:
    """For polygons in degrees. Each total is of the part inside the survey's boundary."""
    check_limit(len(shapes), MAX_AREAS, tr("polygons"), tr("Merge some of them."))
    survey, polygons, rows = fit.survey, [], []
    notes: list[Note] = []
    for i, step in steps(range(len(shapes)), progress):
        try:
            own = table.take(np.array([i]))
            _, polygon, repairs = merged_area(own, [shapes[i]], "AREAS", survey.frame)
        except InputError:
            polygon, repairs = shapely.Polygon(), ()
        water = union(polygon.intersection(survey.boundary))
        mean = Estimate(math.nan) if water.is_empty else fit.mean_within(water, step)
        rows.append(
            {**total_columns(water.area, mean), "surveyed": water.area / (polygon.area or 1)}
        )
        polygons.append(polygon)
        notes += repairs
    totals = Table.from_rows(rows)
    if rows and (cut := totals.numbers("surveyed") < _WHOLLY).any():
        text = tr(
            "These polygons are not wholly inside the survey boundary. A total is of the part "
            "inside, whose share is in the field “surveyed”: {rows}.",
            rows=table.name_rows(cut),
        )
        notes.append(warning("areas_cut", text))
    table = table.plus(**{name: totals[name] for name in totals.fields})
    return Features(survey.frame, "polygon", polygons, table), tuple(notes)
