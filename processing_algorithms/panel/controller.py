"""The survey that the panel shows: what the user has chosen, and all that follows from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...depm_qgis.base.errors import DepmError
from ...depm_qgis.base.notes import Severity
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.survey import left_out
from ...depm_qgis.survey.measure import Measure
from .. import styles
from ..framework.log import Listener
from ..layers.entries import Entry
from . import layers, studies
from .jobs import Jobs, Parameters
from .state import Issue, LeftOut, State

_CHOSEN_BY_GROUP = ("long_period", "several_species")
"""Warnings of the import that the choice of a survey answers."""
_OF_THE_CRUISE = ("PLAN", "SHIP", "BOUNDARY", "END_PORT")
"""What holds for tomorrow's sheet too."""
_PAUSE_MS = 250


class Controller(QObject):
    """`changed` asks the steps to show it anew. `message` is why the last job stopped."""

    changed = pyqtSignal()
    studied = pyqtSignal()
    """There is a new `overview`."""

    def __init__(self, iface: Any, project: Any, parent: QObject) -> None:
        super().__init__(parent)
        self.iface, self.project, self.canvas = iface, project, iface.mapCanvas()
        self.jobs = Jobs(project, self)
        self.jobs.stopped.connect(lambda _, why: self.say(why))
        self.state, self.message = State(), ""
        self.groups: list[studies.Group] = []
        self.layer_digest = ""
        self.problems: list[Issue] = []
        self.overview: studies.Overview | None = None
        self._watched: list[Any] = []
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS, timeout=self._follow_edits)
        project.cleared.connect(self.reopen)
        project.readProject.connect(self.reopen)
        project.layersRemoved.connect(self._check_layers)
        project.layersAdded.connect(self.changed)

    def close(self) -> None:
        self.project.cleared.disconnect(self.reopen)
        self.project.readProject.disconnect(self.reopen)
        self.project.layersRemoved.disconnect(self._check_layers)
        self.project.layersAdded.disconnect(self.changed)
        self._forget()
        self._watch()
        self.jobs.close()

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or not self.jobs.are_idle

    @property
    def stations(self) -> Any:
        """The layer, unless it lags behind the corrections or has been removed."""
        layer = self.project.mapLayer(self.state.stations)
        return layer if self.state.sources and layer is not None and layer.isValid() else None

    @property
    def boundary(self) -> Any:
        return self.project.mapLayer(self.state.boundary)

    @property
    def folder(self) -> Path:
        return layers.path_of(self.stations).parent

    @property
    def filter(self) -> str:
        return str(self.stations.subsetString()) if self.stations is not None else ""

    @property
    def group(self) -> studies.Group | None:
        return next((group for group in self.groups if group.filter == self.filter), None)

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.state.save(self.project)
        self.changed.emit()

    def say(self, message: str) -> None:
        self.message = message
        self.changed.emit()

    @contextmanager
    def saying_errors(self) -> Iterator[None]:
        try:
            yield
        except DepmError as error:
            self.say(str(error))

    def reopen(self) -> None:
        """Take up what the project has kept."""
        self._forget()
        self.state, self.groups, self.layer_digest = State(), [], ""
        with self.saying_errors():
            self.state = State.load(self.project)
        self._watch(self.stations, self.boundary)
        self._follow_edits()
        self.changed.emit()

    def open_sheet(self, path: Path, title: str = "", **options: Any) -> None:
        if (earlier := self.project.mapLayer(self.state.stations)) is not None:
            layers.put_away(self.project, earlier)
        voyage = {x: value for x, value in self.state.voyage.items() if x in _OF_THE_CRUISE}
        self.state = State(str(path), title=title, options=options, voyage=voyage)
        self.read_sheet()

    def correct(self, name: str, value: Any) -> None:
        """Set a parameter of the import, or with None leave it to be recognised."""
        self.state = replace(self.state, corrections=_with(self.state.corrections, name, value))
        self.read_sheet()

    def choose(self, filter: str) -> None:
        """Keep one survey, or with an empty filter all the stations."""
        if self.stations.isEditable() or not self.stations.setSubsetString(filter):
            self.say(tr("Stop editing the stations before you choose another survey."))
            return
        if density := layers.roles_of(self.stations).density:
            styles.stations(density, Measure.named(density).units)(self.stations)
        self.stations.triggerRepaint()
        layers.zoom_to(self.canvas, self.stations)
        self.refresh()

    def choose_another(self, filter: str) -> None:
        """The title that the user wrote for one survey would mislabel the next."""
        if filter != self.filter:
            self.update(title="")
            self.choose(filter)

    def set_option(self, name: str, value: Any) -> None:
        self.update(options=_with(self.state.options, name, value))
        if name in ("STRATUM", "TRANSECT"):
            self.refresh()

    def set_voyage(self, name: str, value: Any) -> None:
        self.update(voyage=_with(self.state.voyage, name, value))

    def set_boundary(self, layer: Any) -> None:
        self.update(boundary=layer.id() if layer is not None else "")
        self.refresh()

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        new = [
            LeftOut(row, *mark, reason) for row, mark in self._marks(self.stations, rows).items()
        ]
        self.update(left_out=list({x.row: x for x in (*self.state.left_out, *new)}.values()))
        self.refresh()

    def put_back(self, rows: Sequence[int]) -> None:
        self.update(left_out=[x for x in self.state.left_out if x.row not in rows])
        self.refresh()

    def left_out_points(self) -> list[Any]:
        if self.stations is None or not self.state.left_out:
            return []
        rows = QgsFeatureRequest().setFilterFids([x.row for x in self.state.left_out])
        return [x.geometry().asPoint() for x in self.stations.getFeatures(rows) if x.hasGeometry()]

    def show_rows(self, rows: Sequence[int]) -> None:
        """Select these stations, and zoom to them."""
        if self.stations is not None and (rows := self.among_shown(rows)):
            layers.raise_to_top(self.project, self.stations)
            self.iface.layerTreeView().setCurrentLayer(self.stations)
            self.stations.selectByIds(rows)
            layers.zoom_to(self.canvas, self.stations, rows)
            self.canvas.flashFeatureIds(self.stations, rows)

    def among_shown(self, rows: Iterable[int]) -> list[int]:
        """Those of the chosen survey."""
        return sorted(set(rows) & set(self.stations.allFeatureIds()))

    def parameters(self, *names: str, whole_layer: bool = False) -> Parameters:
        """The stations, those left out, their boundary, and the options of these names."""
        reasons = {x.row: x.reason for x in self.state.left_out}
        if not whole_layer:
            reasons = {row: reasons[row] for row in self.among_shown(reasons)}
        given = {
            "STATIONS": layers.unfiltered(self.stations) if whole_layer else self.stations.source(),
            "LEFT_OUT": left_out.as_text(reasons) or None,
            "BOUNDARY": self.boundary,
            **{name: self.state.options.get(name) for name in ("STRATUM", "TRANSECT", *names)},
        }
        return {name: value for name, value in given.items() if value is not None}

    def refresh(self) -> None:
        """Work out the survey anew. Until then nothing is shown, since it would be out of date."""
        self._forget()
        self._watch(self.stations, self.boundary)
        if self.stations is not None:
            study = partial(self.jobs.study, name="krige", parameters=self.parameters())
            if (count := layers.roles_of(self.stations).count) is None:
                self.message = tr("No column of eggs was recognised. Choose the egg count.")
            elif not layers.has_values(self.stations, count):
                self.message = tr(
                    "“{field}” has no counts yet, so only the step “At sea” works.", field=count
                )
            else:
                study(
                    "overview",
                    tr("Drawing the survey"),
                    work=studies.Overview.of,
                    done=self._take_overview,
                )
            study(
                "problems", tr("Check survey"), work=studies.problems_in, done=self._take_problems
            )
        self.changed.emit()

    def retry(self) -> None:
        (self.read_sheet if self.stations is None else self._edited)()

    def _take_overview(self, overview: studies.Overview) -> None:
        self.overview = overview
        self.studied.emit()
        self.changed.emit()

    def _take_problems(self, problems: list[Issue]) -> None:
        self.problems = problems
        self.changed.emit()

    def _forget(self) -> None:
        self._pause.stop()
        self.jobs.drop()
        self.message, self.problems, self.overview = "", [], None

    def read_sheet(self) -> None:
        self._forget()
        self._watch()
        sheet, earlier = Path(self.state.sheet), self.project.mapLayer(self.state.stations)
        folder = (
            layers.new_folder(self.project, sheet)
            if earlier is None
            else layers.path_of(earlier).parent
        )
        path = layers.unused_path(folder, "stations", ".gpkg")
        given = {"FILE": str(sheet), **self.state.corrections}
        self.groups, self.layer_digest = [], ""
        self.update(sources=None, sheet_issues=[], variograms={}, outcomes={})
        self.jobs.run(
            "import", "import_stations", {**given, "OUTPUT": str(path)}, self._take_import
        )
        self.jobs.study(
            "columns",
            "",
            "import_stations",
            given,
            studies.sheet_columns,
            lambda x: self.update(columns=x),
        )

    def _take_import(self, outputs: Parameters, log: Listener) -> None:
        path, earlier = Path(outputs["OUTPUT"]), self.project.mapLayer(self.state.stations)
        name = (
            (self.state.title or Path(self.state.sheet).stem) if earlier is None else earlier.name()
        )
        entry = Entry(path.name, path.stem, name, style=styles.stations())
        layer = layers.add_layer(self.project, path.parent, entry)
        ids = dict(
            zip(log.result.table.row_numbers.tolist(), sorted(layer.allFeatureIds()), strict=True)
        )
        issues = [
            replace(issue, rows=[ids[row] for row in issue.rows if row in ids])
            for issue in Issue.among(x for x in log.notes if x.code not in _CHOSEN_BY_GROUP)
        ]
        marks = self._marks(layer, [x.row for x in self.state.left_out])
        kept = [x for x in self.state.left_out if marks.get(x.row) == (x.name, x.mark)]
        if lost := [x.name for x in self.state.left_out if x not in kept]:
            text = tr(
                "The sheet's rows have changed, so these stations are no longer left out: {names}.",
                names=listing(lost),
            )
            issues.insert(0, Issue(text, int(Severity.SERIOUS)))
        sources = {name: list(columns) for name, columns in log.result.sources.items()}
        self.update(stations=layer.id(), sources=sources, sheet_issues=issues, left_out=kept)
        filter = "" if earlier is None else earlier.subsetString()
        if earlier is not None and not earlier.isModified():
            self.project.removeMapLayer(earlier.id())
        self._find_groups(filter, is_new=True)

    def _find_groups(self, filter: str, *, is_new: bool) -> None:
        """A new layer shows the survey that `filter` showed, or else its latest."""

        def done(found: tuple[list[studies.Group], str]) -> None:
            self.groups, self.layer_digest = found
            filters = [group.filter for group in self.groups] or [""]
            if is_new:
                self.iface.layerTreeView().setCurrentLayer(self.stations)
                layers.settle_on(self.canvas, self.project, self.stations)
                self.choose(filter if filter in filters else filters[-1])
            else:
                self.refresh()

        given = {"STATIONS": layers.unfiltered(self.stations)}
        work = partial(studies.groups_in, key=layers.key_of(self.stations))
        self.jobs.study("groups", tr("Drawing the survey"), "check_survey", given, work, done)

    @staticmethod
    def _marks(layer: Any, rows: Iterable[int]) -> dict[int, tuple[str, str]]:
        """Each station's name and place."""
        field = layers.roles_of(layer).station
        return {
            x.id(): (str(x[field]) if field else f"#{x.id()}", x.geometry().asWkt(5))
            for x in layer.getFeatures(QgsFeatureRequest().setFilterFids(list(rows)))
        }

    def _watch(self, *watched: Any) -> None:
        """Follow the edits of these layers, and no longer those of others."""
        for layer in filter(lambda x: x is not None, map(self.project.mapLayer, self._watched)):
            for signal in _edit_signals(layer):
                signal.disconnect(self._edited)
        self._watched = [layer.id() for layer in watched if layer is not None]
        for layer in map(self.project.mapLayer, self._watched):
            for signal in _edit_signals(layer):
                signal.connect(self._edited)

    def _follow_edits(self) -> None:
        if self.stations is not None:
            self._find_groups(self.filter, is_new=False)
        elif self.state.sheet:
            self.say(tr("The project has no layer of these stations. Read the sheet again."))

    def _edited(self) -> None:
        self._forget()
        self._pause.start()
        self.changed.emit()

    def _check_layers(self, removed: list[str]) -> None:
        if set(removed) & set(self._watched):
            self._watched = [x for x in self._watched if x not in removed]
            self._edited()
        self.changed.emit()


def _edit_signals(layer: Any) -> tuple[Any, ...]:
    return layer.undoStack().indexChanged, layer.subsetStringChanged, layer.dataSourceChanged


def _with(values: Any, name: str, value: Any) -> dict[str, Any]:
    """With this value, or without any if it is None."""
    return {key: x for key, x in {**values, name: value}.items() if x is not None}
