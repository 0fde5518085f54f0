"""Ending a folder of results: its project and map, and its layers in the user's project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import shapely
from qgis import utils
from qgis.core import Qgis, QgsProcessingParameterFolderDestination
from qgis.PyQt.QtCore import QUrl

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage.files import same_file
from ...depm_qgis.report.document.parts import Report
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.identity import Identity
from ...depm_qgis.survey.polygons import clipped, dissolve, land_around, world_boxes
from ...depm_qgis.workflow.folder import ResultsFolder
from ...depm_qgis.workflow.products import GEOPACKAGE, MAP, PROJECT, REPORT
from ..framework.algorithm import Form, Inputs, Log, Outputs
from ..layers.entries import Entry, Warn, load_entries
from ..layers.sources import Source
from ..layouts.project import Panel, write_project

_FOLDER = "depm/folder"
"""A property of the group that holds a run's layers."""

_LAND_MARGIN_KM = 400
"""So that the cut edge of the land stays off a wide canvas."""

_ANNOUNCED_S = 60


def declare_folder(form: Form, default: str | None = None) -> None:
    label = tr("Folder for results")
    folder = QgsProcessingParameterFolderDestination("OUTPUT_FOLDER", label, default)
    help = tr(
        "The results of an earlier run in this folder are replaced. Your own files never are."
    )
    form.add(folder, help)
    help = tr("The report is always written to the folder. Give a file for a further copy.")
    form.file_output("REPORT", tr("Report"), help, "HTML (*.html)", by_default=False)


def claim_folder(given: Inputs, out: Outputs) -> Path:
    """Before the long work, refuse a folder whose files are inputs."""
    path = Path(given.read("FileOutput", "OUTPUT_FOLDER"))
    out.refuse_input(Source(path / GEOPACKAGE))
    for name in (REPORT, PROJECT, MAP):
        out.claim(path / name)
    return path


def write_report(report: Report, path: Path, given: Inputs, out: Outputs) -> dict[str, str]:
    """Stage it in the folder, and any further copy. Returns the outputs that name both places."""
    html = out.html(report)
    out.staging.file(path / REPORT).write_text(html, encoding="utf-8")
    copy = Path(given.read("FileOutput", "REPORT")) if out.wants("REPORT") else None
    if copy is not None and copy.resolve() != (path / REPORT).resolve():
        out.claim(copy).write_text(html, encoding="utf-8")
    return {"OUTPUT_FOLDER": str(path), "REPORT": str(copy or path / REPORT)}


@dataclass(frozen=True, eq=False)
class Folder:
    """`boundary` and `land` are in the frame's km."""

    path: Path
    earlier: ResultsFolder
    title: str
    survey: Identity
    frame: Frame
    boundary: shapely.Geometry
    land: shapely.Geometry
    credit: str

    @classmethod
    def of(
        cls,
        path: Path,
        earlier: ResultsFolder,
        title: str,
        frame: Frame,
        boundary: shapely.Geometry,
        given: Inputs,
    ) -> Folder:
        around = frame.unproject(boundary.envelope.buffer(_LAND_MARGIN_KM)).envelope
        near = clipped(given.land_in_degrees(around), *world_boxes(*around.bounds))
        land = land_around(frame, boundary.envelope.buffer(_LAND_MARGIN_KM), list(near), dissolve)
        credit = "" if given.has("LAND") else tr("Coast: GSHHG.")
        return cls(path, earlier, title, given.identity, frame, boundary, land, credit)

    def finish(
        self,
        entries: Sequence[Entry],
        panels: Sequence[Panel],
        out: Outputs,
        project: Any,
        warn: Warn,
        *,
        load: bool,
        **options: Any,
    ) -> None:
        """Add the QGIS project and the map, and put all in place. For the main thread."""
        hidden, title = out.staging.folder(self.path), self.survey.title(self.title)
        # Groups come in the order of their first entries, and tables belong last.
        ordered = sorted(entries, key=lambda entry: entry.style is None)
        written = write_project(
            hidden,
            ordered,
            panels,
            title=title,
            frame=self.frame,
            extent=self.boundary,
            land=self.land,
            credit=self.credit,
            warn=warn,
            project_file=PROJECT,
            map_file=MAP,
            **options,
        )
        self.earlier.finish_geopackage(hidden / GEOPACKAGE)
        out.commit(project)
        if load and project is not None:
            _unload_earlier_run(project, self.path)
            named = [
                replace(x, title=self.survey.title(x.title)) if x in entries else x for x in written
            ]
            load_entries(project, self.path, named, warn, under=title)
            project.layerTreeRoot().children()[0].setCustomProperty(_FOLDER, str(self.path))


def _unload_earlier_run(project: Any, folder: Path) -> None:
    """Its files have been replaced, so its layers would pass the new results off as the old."""
    for group in project.layerTreeRoot().findGroups(True):
        if (earlier := group.customProperty(_FOLDER)) and same_file(Path(earlier), folder):
            layers = filter(None, (node.layer() for node in group.findLayers()))
            # What the user has moved into the group stays.
            ours = [x.id() for x in layers if Path(x.source()).parent == Path(earlier)]
            project.removeMapLayers(ours)
            if not group.findLayers():
                group.parent().removeChildNode(group)
            return


def log_results(log: Log, lines: list[str]) -> None:
    log.show_notes()
    html = "<br>".join(map(escape, lines))
    log.feedback.pushFormattedMessage(f"<br><b>{html}</b><br>", "\n".join(lines))


def announce(headline: str, report: Path, log: Log) -> None:
    """In the desktop's message bar, since QGIS ends the log with its own list of raw numbers."""
    if utils.iface is None:
        return
    warned = any(note.is_warning for note in log.notes)
    label = tr("Read the report's warnings") if warned else tr("Open the report")
    address = QUrl.fromLocalFile(str(report)).toString()
    html = f'{escape(headline)} &nbsp; <a href="{escape(address)}">{escape(label)}</a>'
    level = Qgis.MessageLevel.Warning if warned else Qgis.MessageLevel.Success
    utils.iface.messageBar().pushMessage("DEPM", html, level, _ANNOUNCED_S)
