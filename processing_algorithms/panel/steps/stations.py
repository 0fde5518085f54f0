"""The sheet's columns, its problems, and the stations to leave out."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QLineEdit

from ....depm_qgis.base.notes import Severity
from ....depm_qgis.base.text import listing, tr
from ....depm_qgis.io.stations.reading import NO_COLUMN
from ....depm_qgis.io.stations.stages import stage_series
from ..jobs import algorithm_named
from ..layers import roles_of
from ..state import Issue
from ..widgets import Choice, button, heading, in_form, in_row
from .step import Step

_NOT_OFFERED = ("FILE", "OUTPUT")
_NOT_COLUMNS = ("SHEET", "HEADER_ROW")


def _main_labels() -> dict[str, str]:
    return {
        "LONGITUDE": tr("Longitude"),
        "LATITUDE": tr("Latitude"),
        "COUNT": tr("Egg count"),
        "STAGES": tr("Stages"),
        "EFFORT": tr("Area sampled (m²)"),
        "TEMPERATURE_COLUMN": tr("Temperature"),
        "DEPTH_COLUMN": tr("Bottom depth (m)"),
    }


class StationsStep(Step):
    def title(self) -> str:
        return tr("Stations")

    def build(self) -> None:
        self._import = algorithm_named("import_stations")
        names = [
            x.name() for x in self._import.parameterDefinitions() if x.name() not in _NOT_OFFERED
        ]
        self.roles = {name: self._choice(name) for name in names}
        main = _main_labels()
        more = QgsCollapsibleGroupBoxBasic(tr("More columns and options"), collapsed=True)
        rare = {
            self._import.parameterDefinition(x).description(): self.roles[x]
            for x in names
            if x not in main
        }
        in_form(rare, more).layout().setRowWrapPolicy(more.layout().RowWrapPolicy.WrapLongRows)
        self.add(in_form({label: self.roles[name] for name, label in main.items()}), more)
        self.verdict, self.problems = heading(""), self.issue_list()
        self.reason = QLineEdit(placeholderText=tr("Reason, for the report"))
        help = tr("Select stations on the map, or click a problem. The sheet is never changed.")
        self.leave_out = button("", self._leave_out, help)
        self.reason.textChanged.connect(self._offer_leaving_out)
        self.reason.returnPressed.connect(self.leave_out.click)
        self.panel.canvas.selectionChanged.connect(self._offer_leaving_out)
        self.left_out = self.issue_list(undo=tr("Put back"))
        self.left_out.undone.connect(self.panel.put_back)
        self.add(in_row(self.reason, self.leave_out), self.left_out, self.verdict, self.problems)
        self.problems.picked.connect(self._offer_leaving_out)
        self.column.addStretch()

    def _choice(self, name: str) -> Choice:
        definition = self._import.parameterDefinition(name)
        choice = Choice(partial(self._correct, name), editable=definition.type() != "enum")
        choice.setToolTip(f"<p>{definition.help()} ({name})</p>")
        return choice

    def _correct(self, name: str, value: Any) -> None:
        if value != self.panel.state.corrections.get(name):
            self.panel.correct(name, value)

    def display(self) -> None:
        panel, state = self.panel, self.panel.state
        for name, choice in self.roles.items():
            choice.offer(self._options(name), state.corrections.get(name))
        issues, left_out = [], []
        if panel.stations is not None:
            shown = set(panel.stations.allFeatureIds())
            left_out = [x for x in state.left_out if x.row in shown]
            kept = shown - {x.row for x in left_out}
            issues = [x for x in state.sheet_issues if not x.rows or kept.intersection(x.rows)]
        found = panel.overview.issues if panel.overview else []
        gravest = [issue for issue in found if issue.severity == Severity.INVALID]
        self.problems.offer([*gravest, *issues, *panel.problems])
        if self.problems.issues:
            self.verdict.say(tr("To check (click one to see its stations)"))
        else:
            is_checked = panel.overview is not None and "problems" not in panel.jobs
            self.verdict.say(tr("No problem was found.") * is_checked)
        reasons = {x.reason: [y for y in left_out if y.reason == x.reason] for x in left_out}
        self.left_out.offer(
            [
                Issue(
                    f"{listing(x.name for x in same)}: {reason}",
                    Severity.INFO,
                    [x.row for x in same],
                )
                for reason, same in reasons.items()
            ]
        )
        self._offer_leaving_out()

    def _options(self, name: str) -> dict[Any, str]:
        definition, columns = self._import.parameterDefinition(name), self.panel.state.columns
        if definition.type() == "enum":
            return {i or None: label for i, label in enumerate(definition.options())}
        options: dict[Any, str] = {None: self._recognised(name)}
        if name == "STAGES":
            return options | {x: x for x in (f"{s[0]}..{s[-1]}" for s in stage_series(columns))}
        if name.endswith("_COLUMN"):
            options[NO_COLUMN] = tr("None")
        return options if name in _NOT_COLUMNS else options | {x: x for x in columns}

    def _recognised(self, name: str) -> str:
        """What the import finds where it is left to itself."""
        state = self.panel.state
        if state.sources is None or name in (*state.corrections, *_NOT_COLUMNS):
            return tr("Automatic")
        parts, joint = [name.removesuffix("_COLUMN").lower()], ", "
        if name == "EFFORT":
            parts += ["volume", "tow_depth", "net_area", "wire_angle"]
            joint = " / " if "volume" in state.sources else " × cos "
        found = [column for part in parts for column in state.sources.get(part, ())]
        if (
            name == "COUNT"
            and found
            and found[0].startswith("egg_total")
            and found[0] not in state.columns
        ):
            return tr("The sum of the stages")
        if name == "STAGES" and found:
            found = [f"{found[0]}..{found[-1]}"]
        if (
            name == "EFFORT"
            and not found
            and (layer := self.panel.stations)
            and roles_of(layer).effort
        ):
            return tr("None: the count is per area already")
        if not found:
            return tr("Not found") if name in _main_labels() else tr("Not used")
        return tr("{columns} (recognised)", columns=joint.join(found))

    def _selected(self) -> list[int]:
        layer = self.panel.stations
        return [] if layer is None else self.panel.among_shown(layer.selectedFeatureIds())

    def _offer_leaving_out(self) -> None:
        count = len(self._selected())
        self.leave_out.setText(tr("Leave out the selected") + f" ({count})")
        self.leave_out.setEnabled(bool(count and self.reason.text().strip()))

    def _leave_out(self) -> None:
        rows, reason = self._selected(), self.reason.text().strip()
        self.panel.stations.removeSelection()
        self.reason.clear()
        self.panel.leave_out(rows, reason)
