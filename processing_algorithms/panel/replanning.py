"""Replanning from the panel, whose stations are the tows done so far."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest
from qgis.PyQt.QtCore import QMetaType

from ...depm_qgis.base.estimate import Estimate
from ...depm_qgis.base.text import number, percent, tr
from ...depm_qgis.cruise.replanning.replan import Replan, choice_names
from .. import styles
from ..framework.log import Listener
from ..layers.entries import Entry, load_entries
from . import layers
from .controller import Controller
from .jobs import Parameters
from .runs import Runs
from .state import Issue, Row

_LAYERS = {"OUTPUT": "stations", "TRACK": "track", "DROPPED": "dropped", "EXTENSION": "suggested"}
_PAPERS = {
    "REPORT": "report.html",
    "CHART": "chart.pdf",
    "GPX": "route.gpx",
    "RTZ": "route.rtz",
    "BRIDGE_SHEET": "waypoints.xlsx",
}


def as_position(point: Any) -> str:
    """A point in degrees, as a parameter."""
    return f"{point.x():.5f},{point.y():.5f} [EPSG:4326]"


def last_tow(stations: Any) -> Any:
    """The latest feature by time, or else the last that is filled in: a sheet may list the rest."""
    roles, request = layers.roles_of(stations), QgsFeatureRequest()
    quoted = QgsExpression.quotedColumnRef
    fields = (quoted(x) for x in (roles.time, roles.count, roles.effort) if x)
    if filled := " OR ".join(f"{field} IS NOT NULL" for field in fields):
        request.setFilterExpression(filled)
    if roles.time and stations.fields().field(roles.time).type() == QMetaType.Type.QDateTime:
        request.addOrderBy(quoted(roles.time), False, False)
    request.addOrderBy("$id", False)
    return next((x for x in stations.getFeatures(request) if x.hasGeometry()), None)


def ships_of(plan: Any) -> list[int]:
    """The numbers of a plan's ships, if it has several."""
    index = -1 if plan is None else plan.fields().indexOf("ship")
    found = [x for x in plan.uniqueValues(index) if isinstance(x, int)] if index >= 0 else []
    return sorted(found) if len(found) > 1 else []


def replan_parameters(panel: Controller) -> Parameters:
    """A station that is left out is not done, and so may be planned again."""
    given, stations = dict(panel.state.voyage), panel.stations
    given["DONE"], roles = stations.source(), layers.roles_of(stations)
    if rows := panel.among_shown(x.row for x in panel.state.left_out):
        key = QgsExpression.quotedColumnRef(layers.key_of(stations))
        kept = f"{key} NOT IN ({', '.join(map(str, rows))})"
        both = f"({panel.filter}) AND {kept}" if panel.filter else kept
        given["DONE"] = f"{layers.unfiltered(stations)}|subset={both}"
    if "POSITION" not in given and (tow := last_tow(stations)):
        given["POSITION"] = as_position(tow.geometry().asPoint())
    given |= {x: panel.project.mapLayer(given[x]) for x in ("PLAN", "BOUNDARY") if x in given}
    return {x: value for x, value in {**given, "VALUE": roles.density}.items() if value is not None}


def replan(panel: Controller, runs: Runs) -> None:
    path = layers.unused_path(panel.folder, "replan")
    files = {**{name: f"{stem}.gpkg" for name, stem in _LAYERS.items()}, **_PAPERS}

    def read(outputs: Parameters, log: Listener) -> Parameters:
        found: Replan = log.result
        _load(panel, path)
        total = (
            [Row(tr("Running total (eggs)"), Estimate(found.catch.total))] if found.catch else []
        )
        return {
            "files": {name: outputs[name] for name in _PAPERS},
            "facts": total,
            "verdict": str(found.verdict.text),
            "table": _choices(found),
            "issues": Issue.among(
                (x for x in log.notes if x.code != found.verdict.code), with_rows=False
            ),
        }

    given = replan_parameters(panel) | {name: str(path / file) for name, file in files.items()}
    runs.run("replan", "replan_survey", given, read)


def _choices(found: Replan) -> list[list[str]]:
    rows = [[tr("Choice"), tr("Stations"), tr("CV"), tr("Unsampled km²")]]
    for x in found.table({**found.choices, **found.yardsticks}).rows():
        name = choice_names()[x["choice"]] + " ✓" * x["chosen"]
        rows.append([name, str(x["stations"]), percent(x["cv"]), number(round(x["unsampled_km2"]))])
    return rows


def _load(panel: Controller, path: Path) -> None:
    looks = {
        "OUTPUT": (tr("Stations to do"), styles.planned_stations("station")),
        "EXTENSION": (tr("Suggested stations"), styles.planned_stations("transect")),
        "DROPPED": (tr("Dropped stations"), styles.dropped_stations()),
        "TRACK": (tr("Track"), styles.track()),
    }
    entries = [
        Entry(f"{_LAYERS[x]}.gpkg", _LAYERS[x], title, style=style)
        for x, (title, style) in looks.items()
    ]
    load_entries(panel.project, path, entries, panel.say, under=tr("Replan at sea"))
    plan = panel.project.mapLayer(panel.state.voyage["PLAN"])
    if plan is not None and (node := panel.project.layerTreeRoot().findLayer(plan.id())):
        node.setItemVisibilityChecked(False)  # Its dropped stations would pass for ones to do.
        layers.zoom_to(panel.canvas, plan)
