"""Every real survey at hand, each on its own, as a user would import and analyse it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from depm_qgis.base.table import Table
from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.importing import import_stations
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey, SurveyArea
from tests.support.data import PUBLISHED, SHARED


@dataclass(frozen=True)
class Sheet:
    """Fields left as None are those that the import recognises."""

    name: str
    file: str
    group: str | None = None
    count: str | None = None
    effort: str | None = None


SHEETS = (
    Sheet("mackerel", "mackerel1992/stations.csv", count="egg.count", effort="net.area"),
    Sheet("pollock", "pollock1987/stations.csv", count="catch"),
    Sheet("gulf", "gulf/stations.csv", "year"),
    Sheet("sardine", "calcofi/sardine.csv", "cruise"),
    Sheet("western", "megs2019/western.csv", "Period", "Raised_MacStage1"),
    Sheet("horse mackerel", "megs2019/stations.csv", count="Raised_HomStage1"),
)


def real_surveys() -> Iterator[tuple[str, Survey]]:
    """Sheets that are not ours to ship are passed over where they are absent."""
    area = SurveyArea(world_land)
    for sheet in SHEETS:
        paths = [x / sheet.file for x in (PUBLISHED, SHARED) if (x / sheet.file).exists()]
        if not paths:
            continue
        imported = import_stations(paths[0])
        count, effort = sheet.count or imported.roles.count, sheet.effort or imported.roles.effort
        table: Table = imported.table
        groups = imported.stations().groups(sheet.group) if sheet.group else {"": slice(None)}
        for group, rows in groups.items():
            stations = Stations.locate(table.take(rows), imported.lonlat[rows])
            yield f"{sheet.name} {group}".strip(), area.counted(stations, count, effort)
