"""The centre of gravity, inertia and occupied areas of the eggs in each year or period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from ..base.notes import Notes, warning
from ..base.progress import Progress, silent, tracked
from ..base.table import Table
from ..base.text import listing, number, tr
from ..stats.geostat.indices import Distribution
from ..survey.frame import Frame
from ..survey.layers import Features
from ..survey.survey import Survey

_FIELDS = (
    *("period", "stations", "area_km2", "total", "longitude", "latitude", "inertia_km2"),
    *("long_axis_km", "short_axis_km", "bearing", "isotropy", "positive_area_km2"),
    *("spreading_area_km2", "equivalent_area_km2"),
)


@dataclass(frozen=True, eq=False)
class Distributions:
    """A row of `table` for each period. One without eggs has no distribution, and no shape."""

    frame: Frame
    surveys: Mapping[str, Survey]
    found: Mapping[str, Distribution | None]
    table: Table
    notes: Notes

    def centres(self) -> Features:
        points = [d and shapely.Point(d.centre) for d in self.found.values()]
        return Features(self.frame, "point", points, self.table)

    def ellipses(self) -> Features:
        shapes = [d.ellipse() for d in self.found.values() if d]
        has_eggs = np.array([d is not None for d in self.found.values()])
        return Features(self.frame, "polygon", shapes, self.table.take(has_eggs))


def distributions(surveys: Mapping[str, Survey], progress: Progress = silent) -> Distributions:
    """Each station weighs as its tile. The surveys share a frame."""
    found, rows = {}, []
    for period, survey in tracked(list(surveys.items()), progress):
        density, areas = survey.density, survey.tiles.area_km2
        total = survey.tile_total
        found[period] = Distribution.of(survey.stations.xy, density, areas) if total > 0 else None
        row = {"period": period, "stations": len(density), "area_km2": survey.area_km2}
        rows.append({**row, "total": total, **_indices(found[period], survey.frame)})
    table = Table.from_rows(rows, _FIELDS)
    return Distributions(survey.frame, surveys, found, table, _notes(surveys, found))


def _indices(found: Distribution | None, frame: Frame) -> dict[str, float]:
    if found is None:
        return {"positive_area_km2": 0.0}
    longitude, latitude = frame.to_lonlat(found.centre)
    return {
        "longitude": longitude,
        "latitude": latitude,
        "inertia_km2": found.inertia_km2,
        "long_axis_km": found.axes_km[0],
        "short_axis_km": found.axes_km[1],
        "bearing": found.bearing,
        "isotropy": found.isotropy,
        "positive_area_km2": found.positive_area_km2,
        "spreading_area_km2": found.spreading_area_km2,
        "equivalent_area_km2": found.equivalent_area_km2,
    }


def _notes(surveys: Mapping[str, Survey], found: Mapping[str, Distribution | None]) -> Notes:
    notes = []
    if empty := [period for period, distribution in found.items() if distribution is None]:
        text = tr("No eggs, and so no centre of gravity, in: {periods}.", periods=listing(empty))
        notes.append(warning("periods_without_eggs", text))
    boundaries = [survey.boundary for survey in surveys.values()]
    common, largest = shapely.intersection_all(boundaries).area, max(b.area for b in boundaries)
    if common < 0.7 * largest:
        text = tr(
            "The surveys cover different water: they have {common} km² in common, and the largest "
            "covers {largest} km². A change in an index may be a change in where the ship went.",
            common=number(common),
            largest=number(largest),
        )
        notes.append(warning("periods_differ_in_water", text))
    return tuple(notes)
