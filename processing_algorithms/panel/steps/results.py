"""The totals side by side, egg production and biomass, the series, and the chief warnings."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QFileDialog

from ....depm_qgis.base.text import tr
from ..charts import IntervalChart
from ..jobs import algorithm_named
from ..layers import roles_of
from ..widgets import Choice, Numbers, Text, button, heading, in_form, open_file
from .step import Step

_MOST_WARNINGS = 3


class ResultsStep(Step):
    def title(self) -> str:
        return tr("Results")

    def build(self) -> None:
        panel = self.panel
        self._analysis = algorithm_named("analyse_survey")
        self.species = Choice(self._choose_species)
        self.offset = Choice(partial(panel.set_option, "UTC_OFFSET"))
        self.adults = QgsFileWidget()
        self.adults.fileChanged.connect(lambda path: panel.set_option("ADULTS", path or None))
        self.staged = in_form(
            {
                tr("Species"): self.species,
                tr("Times of the tows"): self.offset,
                tr("Adults"): self.adults,
            }
        )
        self.facts, self.totals, self.chart, self.hint = (
            Numbers(),
            Numbers(),
            IntervalChart(),
            Text(),
        )
        self.warnings, self.series_warnings = self.issue_list(), self.issue_list()
        self.series_title, self.series = heading(""), IntervalChart()
        self.series.setMinimumHeight(170)
        self.run_series = button("", self.runs.analyse_series)
        self.series_report = button(
            tr("Open the series' report"), lambda: open_file(self.runs.file("series", "REPORT"))
        )
        self.add(self.staged, self.facts, self.totals, self.chart, self.hint, self.warnings)
        self.add(
            self.run_series,
            self.series_title,
            self.series,
            self.series_report,
            self.series_warnings,
        )
        self.column.addStretch()

    def display(self) -> None:
        panel, runs, overview = self.panel, self.runs, self.panel.overview
        self._display_options()
        analysis, own, series = map(runs.outcome, ("analysis", "kriging", "series"))
        found = analysis or overview
        totals = [*(found.totals if found else ()), *(own.totals if own else ())]
        title = overview.survey.measure.total if overview else ""
        self.facts.offer_each(analysis.facts if analysis else ())
        self.totals.offer(title, totals)
        self.chart.plot(totals if series is None else ())
        text = tr("“Make map and report” adds the other methods and, with a species, P0 and Z.")
        hints = [text] * bool(overview and not analysis)
        text = tr(
            "With your own sill the interval is the textbook one, unreliable for patchy eggs."
        )
        self.hint.say(" ".join(hints + [text] * bool(own and own.totals)))
        self.warnings.offer(found.issues if found else (), _MOST_WARNINGS)
        self.series_warnings.offer(series.issues if series else (), _MOST_WARNINGS)
        self.series_title.say(tr("All surveys, on one boundary") if series else "")
        self.series.plot(series.totals if series else ())
        self.run_series.setText(tr("Analyse all {count} surveys", count=len(panel.groups)))
        self.run_series.setVisible(bool(runs.series_fields) and series is None)
        self.run_series.setEnabled(overview is not None)
        self.series_report.setVisible(series is not None)

    def _display_options(self) -> None:
        stations, options = self.panel.stations, self.panel.state.options
        self.staged.setVisible(stations is not None and bool(roles_of(stations).stages))
        presets = dict(enumerate(self._analysis.parameterDefinition("SPECIES").options()))
        own = {"own": tr("Own incubation model") + "…"}
        chosen = "own" if "INCUBATION_MODEL" in options else options.get("SPECIES")
        self.species.offer({None: tr("None: do not age the eggs"), **presets, **own}, chosen)
        offsets = {x: tr("UTC; local time is {hours} h", hours=f"{x:+d}") for x in range(-12, 15)}
        self.offset.offer({None: tr("Local time"), **offsets}, options.get("UTC_OFFSET"))
        for widget in (self.offset, self.adults):
            widget.setVisible(chosen is not None)
            self.staged.layout().labelForField(widget).setVisible(chosen is not None)
        if self.adults.filePath() != options.get("ADULTS", ""):
            with QSignalBlocker(self.adults):
                self.adults.setFilePath(options.get("ADULTS", ""))

    def _choose_species(self, choice: int | str | None) -> None:
        path = None
        if choice == "own":
            path = QFileDialog.getOpenFileName(
                self, tr("Own incubation model"), "", "JSON (*.json)"
            )[0]
        self.panel.set_option("INCUBATION_MODEL", path or None)
        self.panel.set_option("SPECIES", None if choice == "own" else choice)
        if choice is None:
            self.panel.set_option("ADULTS", None)
