"""What still fits of a cruise's plan, with the sheet's stations as those that are done."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis import core, gui
from qgis.PyQt import QtWidgets as qt
from qgis.PyQt.QtCore import QDateTime, QSignalBlocker, Qt

from ....depm_qgis.base.text import tr
from ....depm_qgis.cruise.planning.sheets import degrees_minutes
from ...menu import open_dialog
from .. import layers
from ..jobs import algorithm_named
from ..picker import Picker
from ..replanning import as_position, last_tow, replan, replan_parameters, ships_of
from ..widgets import Choice, Numbers, Text, button, in_form, in_row, open_file
from .step import Step

_ASK = "?"
"""The entry of a list that asks for a file, or for a point on the map."""


class AtSeaStep(Step):
    def title(self) -> str:
        return tr("At sea")

    def build(self) -> None:
        panel = self.panel
        self.plan, self.boundary = Choice(self._choose_plan), Choice(partial(self._set, "BOUNDARY"))
        self.ship = Choice(partial(self._set, "SHIP"))
        self.places = {x: Choice(partial(self._choose_place, x)) for x in ("POSITION", "END_PORT")}
        self.days = qt.QDoubleSpinBox(decimals=1, maximum=365, specialValueText=" ")
        self.days.valueChanged.connect(lambda days: self._set("DAYS_LEFT", days or None))
        self.now = gui.QgsDateTimeEdit(displayFormat="yyyy-MM-dd HH:mm")
        self.now.setNullRepresentation(tr("Not used"))
        self.now.clear()
        self.now.valueChanged.connect(
            lambda x: self._set("DEPARTURE", x.toString(Qt.DateFormat.ISODate) or None)
        )
        self.choice = Choice(self._choose_way)
        algorithm = algorithm_named("replan_survey")
        self._ways = algorithm.parameterDefinition("CHOICE").options()
        self.picker = Picker(panel.canvas)
        self.replan = button(tr("Replan"), lambda: replan(panel, self.runs))
        more = button(
            tr("All options…"), lambda: open_dialog("depm:replan_survey", replan_parameters(panel))
        )
        self.verdict, self.total, self.choices, self.issues = (
            Text(),
            Numbers(),
            Numbers(),
            self.issue_list(),
        )
        file = partial(self.runs.file, "replan")
        self.papers = in_row(
            button(tr("Open the report"), lambda: open_file(file("REPORT"))),
            button(tr("Files for the bridge"), lambda: open_file((x := file("GPX")) and x.parent)),
        )
        rows = {
            tr("Planned stations"): self.plan,
            tr("Ship"): self.ship,
            tr("Days left"): self.days,
            tr("Ship's position"): self.places["POSITION"],
            tr("Port of arrival"): self.places["END_PORT"],
            tr("Survey boundary"): self.boundary,
            tr("Date and time now"): self.now,
            tr("Choice"): self.choice,
        }
        self.form = in_form(rows)
        self.add(
            self.form,
            in_row(self.replan, more),
            self.verdict,
            self.choices,
            self.total,
            self.papers,
            self.issues,
        )
        self.column.addStretch()

    def display(self) -> None:
        panel, voyage = self.panel, self.panel.state.voyage
        self.widget().setEnabled(panel.stations is not None)
        points = layers.users_layers(panel.project, core.Qgis.GeometryType.Point)
        plans = {id: name for id, name in points.items() if id != panel.state.stations}
        plan = voyage.get("PLAN") if voyage.get("PLAN") in plans else None
        self.plan.offer({None: "", **plans, _ASK: tr("Open a file…")}, plan)
        ships = {x: str(x) for x in ships_of(panel.project.mapLayer(plan or ""))}
        self.ship.offer({None: tr("One ship for all that is left"), **ships}, voyage.get("SHIP"))
        for widget in (self.ship, self.form.layout().labelForField(self.ship)):
            widget.setVisible(bool(ships))
        areas = layers.users_layers(panel.project, core.Qgis.GeometryType.Polygon)
        area = voyage.get("BOUNDARY") if voyage.get("BOUNDARY") in areas else None
        self.boundary.offer({None: tr("Drawn round the plan"), **areas}, area)
        at_last_tow = self._at_last_tow()
        for name, usual in (("POSITION", at_last_tow), ("END_PORT", tr("None"))):
            picked = {voyage[name]: _spelled(voyage[name])} if name in voyage else {}
            self.places[name].offer(
                {None: usual, **picked, _ASK: tr("Pick on the map…")}, voyage.get(name)
            )
        self.choice.offer(
            {i or None: label for i, label in enumerate(self._ways)}, voyage.get("CHOICE")
        )
        with QSignalBlocker(self.days), QSignalBlocker(self.now):
            if self.days.value() != voyage.get("DAYS_LEFT", 0):
                self.days.setValue(voyage.get("DAYS_LEFT", 0))
            if not self.now.hasFocus():
                self.now.setDateTime(
                    QDateTime.fromString(voyage.get("DEPARTURE", ""), Qt.DateFormat.ISODate)
                )
        is_given = plan and "DAYS_LEFT" in voyage and (at_last_tow or "POSITION" in voyage)
        self.replan.setEnabled(bool(is_given) and "groups" not in panel.jobs)
        found = self.runs.outcome("replan")
        text = tr("The sheet's stations count as done. Give the plan and the days left.")
        self.verdict.say(found.verdict if found else text)
        self.choices.offer_cells(found.table if found else ())
        self.total.offer_each(found.facts if found else ())
        self.papers.setVisible(found is not None)
        self.issues.offer(found.issues if found else ())

    def _at_last_tow(self) -> str:
        stations = self.panel.stations
        if stations is None or (tow := last_tow(stations)) is None:
            return ""
        field = layers.roles_of(stations).station
        return tr("At the last station, {name}", name=tow[field] if field else f"#{tow.id()}")

    def _set(self, name: str, value: Any) -> None:
        self.panel.set_voyage(name, value)

    def _choose_way(self, index: int | None) -> None:
        """With choices on show, another is taken at once."""
        was_shown = self.runs.outcome("replan") is not None
        self._set("CHOICE", index)
        if was_shown and self.runs.outcome("replan") is None:
            self.replan.click()

    def _choose_plan(self, id: str | None) -> None:
        if id == _ASK:
            kinds = core.QgsProviderRegistry.instance().fileVectorFilters()
            path, id = (
                qt.QFileDialog.getOpenFileName(self, tr("Planned stations"), "", kinds)[0],
                None,
            )
            layer = core.QgsVectorLayer(path, Path(path).stem, "ogr")
            if layer.isValid() and layer.geometryType() == core.Qgis.GeometryType.Point:
                id = self.panel.project.addMapLayer(layer).id()
            elif path:
                self.panel.say(
                    tr("{parameter} must be a layer of points.", parameter=tr("Planned stations"))
                )
        self._set("SHIP", None)
        self._set("PLAN", id)

    def _choose_place(self, name: str, place: str | None) -> None:
        if place == _ASK:
            self.picker.ask(lambda point: self._set(name, as_position(point)))
        else:
            self._set(name, place)


def _spelled(position: str) -> str:
    lon, lat = map(float, position.split()[0].split(","))
    return f"{degrees_minutes(lat, 'NS')}  {degrees_minutes(lon, 'EW')}"
