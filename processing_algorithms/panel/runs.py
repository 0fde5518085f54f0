"""The algorithms that the panel runs for the user, and what it keeps of their results."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ...depm_qgis.base.estimate import Estimate
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators import ESTIMATORS
from ...depm_qgis.estimators.kriging.fit import KrigingEstimator
from ...depm_qgis.io.values import vocabulary
from ...depm_qgis.io.values.names import matching
from ...depm_qgis.stats.geostat.model import Variogram
from ...depm_qgis.survey.measure import Measure
from ...depm_qgis.workflow import products
from ...depm_qgis.workflow.analysis import Analysis
from ...depm_qgis.workflow.series.analysis import Series
from .. import styles
from ..framework.log import Listener
from ..layers.copies import save_copy
from ..layers.entries import Entry
from . import layers
from .controller import Controller
from .jobs import Parameters
from .state import Issue, Outcome, Row
from .studies import digest

_SPAWNING = ("SPECIES", "INCUBATION_MODEL", "UTC_OFFSET", "ADULTS")
Then = Callable[[], None]


class Runs:
    """Each kind of run has one outcome for each survey, which holds until its inputs change."""

    def __init__(self, panel: Controller) -> None:
        self._panel = panel
        panel.studied.connect(self._show_current)

    @property
    def own_variogram(self) -> Variogram | None:
        return self._panel.state.variograms.get(self._panel.filter)

    @property
    def series_fields(self) -> list[str]:
        """Those that tell all the surveys apart, if fields do."""
        groups = self._panel.groups
        named = dict.fromkeys(field for group in groups for field in group.fields)
        return list(named) if all(group.fields for group in groups) else []

    def outcome(self, kind: str) -> Outcome | None:
        found = self._panel.state.outcomes.get(self._key(kind))
        return found if found and found.basis and found.basis == self._basis(kind) else None

    def file(self, kind: str, name: str) -> Path | None:
        """A file of a current outcome, unless it has been deleted."""
        found = self.outcome(kind)
        path = self._panel.folder / found.files[name] if found and name in found.files else None
        return path if path and path.exists() else None

    def analysis_parameters(self, *, whole_layer: bool = False) -> Parameters:
        """With every field named, so that the script in the history says all."""
        panel = self._panel
        roles, given = (
            layers.roles_of(panel.stations),
            panel.parameters(*_SPAWNING, whole_layer=whole_layer),
        )
        fields: Parameters = {
            x.upper(): getattr(roles, x) for x in ("count", "effort", "temperature", "depth")
        }
        if roles.stages and given.keys() & {"SPECIES", "INCUBATION_MODEL"}:
            fields |= {"STAGES": list(roles.stages), "TIME": roles.time}
        if "ADULTS" in given and panel.group and not whole_layer:
            years = (panel.group.fields[x] for x in matching(panel.group.fields, vocabulary.YEAR))
            fields["YEAR"] = next((int(x) for x in years if re.fullmatch(r"\d{4}", x)), None)
        return given | {name: field for name, field in fields.items() if field}

    def make_report(self) -> None:
        """Run whatever the map and the report still lack."""
        if self.file("analysis", "REPORT") is None:
            self._analyse(self.make_report)
        elif self.own_variogram and self.file("kriging", "OUTPUT") is None:
            self.krige(self.make_report)
        elif self.file("map", "OUTPUT") is None:
            self._draw_map()

    def krige(self, then: Then = lambda: None) -> None:
        panel, variogram = self._panel, self.own_variogram
        path = layers.unused_path(panel.folder, self._named("kriging"))
        files = {"OUTPUT": "kriging.tif", "ERROR": "kriging_error.tif", "REPORT": "report.html"}
        given = panel.parameters() | {name: str(path / file) for name, file in files.items()}
        given |= {name.upper(): x for name, x in asdict(variogram).items()} if variogram else {}
        measure = panel.overview.survey.measure if panel.overview else Measure.DENSITY

        def read(outputs: Parameters, log: Listener) -> Parameters:
            title = f"{KrigingEstimator.titles().of_map(measure)} ({path.name})"
            entry = Entry(files["OUTPUT"], None, title, style=styles.density(measure.units))
            layers.raise_to_top(panel.project, panel.stations)
            layers.add_layer(panel.project, path, entry, under=panel.stations)
            total, cv, low, high = (_number(outputs[x]) for x in ("TOTAL", "CV", "LOW", "HIGH"))
            row = Row(tr("Kriging, your variogram"), Estimate(total, cv * total, low, high))
            return {"files": {x: outputs[x] for x in files}, "totals": [row] if variogram else []}

        self.run("kriging", "krige", given, read, then)

    def analyse_series(self) -> None:
        panel = self._panel
        path = panel.folder / "series"
        given = self.analysis_parameters(whole_layer=True)
        given |= {"GROUP": self.series_fields, "OUTPUT_FOLDER": str(path), "LOAD_RESULTS": False}
        given["SURVEY_NAME"] = panel.stations.name()

        def read(outputs: Parameters, log: Listener) -> Parameters:
            return {
                "files": {"REPORT": outputs["REPORT"]},
                "totals": list(_series_rows(log.result)),
            }

        self.run("series", "analyse_series", given, read)

    def _analyse(self, then: Then) -> None:
        path = self._panel.folder / self._named("results")

        def read(outputs: Parameters, log: Listener) -> Parameters:
            analysis: Analysis = log.result
            files = {
                name: path / f"{name}.tif"
                for name in raster_choices()
                if name in products.rasters(analysis)
            }
            files |= {"REPORT": outputs["REPORT"], "LAYERS": path / products.GEOPACKAGE}
            totals = [Row(x.fit.estimator.titles().alone, x.total) for x in analysis.maps.values()]
            return {"files": files, "totals": totals, "facts": list(_spawning_rows(analysis))}

        given = {**self.analysis_parameters(), "OUTPUT_FOLDER": str(path)}
        self.run("analysis", "analyse_survey", given, read, then)

    def _draw_map(self) -> None:
        panel, results = self._panel, self.file("analysis", "LAYERS")
        raster = self._raster()
        if raster is None or results is None:
            panel.say(tr("The analysis gave no such map. Choose another, under Report."))
            return
        path = layers.unused_path(panel.folder, self._named("map"))
        files = {"OUTPUT": "map.pdf", "PNG": "map.png", "LAYERS": "map.gpkg"}
        given = {
            "RASTERS": [str(raster)],
            "STATIONS": f"{results}|layername=stations",
            "BOUNDARY": f"{results}|layername=boundary",
            "TITLE": self.title,
            **{name: str(path / file) for name, file in files.items()},
        }
        self.run(
            "map", "report_map", given, lambda outputs, _: {"files": {x: outputs[x] for x in files}}
        )

    @property
    def title(self) -> str:
        group = self._panel.group
        return (
            self._panel.state.title or f"{tr('Egg survey')} {group.name if group else ''}".strip()
        )

    def _raster(self) -> Path | None:
        """The user's choice, or else their own kriging, or else the first of the analysis."""
        own = KrigingEstimator.name if self.own_variogram else ""
        chosen = self._panel.state.raster or own
        if chosen and chosen == own:
            return self.file("kriging", "OUTPUT")
        found = (self.file("analysis", name) for name in ([chosen] if chosen else raster_choices()))
        return next(filter(None, found), None)

    def run(
        self,
        kind: str,
        name: str,
        given: Parameters,
        read: Callable[[Parameters, Listener], Parameters],
        then: Then = lambda: None,
    ) -> None:
        """Run the named algorithm. `read` gives the fields of its outcome."""
        panel, key, basis = self._panel, self._key(kind), self._basis(kind)

        def done(outputs: Parameters, log: Listener) -> None:
            found = read(outputs, log)
            found["files"] = {
                x: Path(path).relative_to(panel.folder).as_posix()
                for x, path in found["files"].items()
            }
            outcome = Outcome(basis, **{"issues": Issue.among(log.notes), **found})
            panel.update(outcomes={**panel.state.outcomes, key: outcome})
            self._show_current()
            if basis == self._basis(kind):
                then()

        panel.say("")
        with panel.saying_errors():
            panel.jobs.run(
                kind, name, {x: self._repeatable(x, value) for x, value in given.items()}, done
            )

    def _repeatable(self, name: str, value: Any) -> Any:
        """A script cannot see a layer's unsaved edits, so the run is given a copy that has them."""
        if isinstance(value, QgsVectorLayer) and (value.isModified() or value.isTemporary()):
            save_copy(value, path := layers.unused_path(self._panel.folder, name.lower(), ".gpkg"))
            return str(path)
        return value

    def _show_current(self) -> None:
        """A map of another year or boundary must not lie under these stations."""
        files = (self.file(kind, "REPORT") for kind in ("analysis", "kriging", "replan"))
        layers.show_only(self._panel.project, self._panel.folder, [x.parent for x in files if x])

    def _key(self, kind: str) -> str:
        return kind if kind == "series" else f"{kind} {self._panel.filter}".strip()

    def _basis(self, kind: str) -> str:
        panel, state = self._panel, self._panel.state
        if kind == "replan" and panel.layer_digest:
            drawn = (panel.project.mapLayer(state.voyage.get(x, "")) for x in ("PLAN", "BOUNDARY"))
            voyage = sorted(state.voyage.items()), *map(layers.shapes_of, drawn)
            return digest(panel.layer_digest, state.left_out, voyage)
        if panel.overview is None:
            return ""
        options = sorted((name, x, _modified(x)) for name, x in state.options.items())
        if kind == "series":
            area = round(panel.overview.survey.area_km2, 3) if panel.boundary is not None else None
            return digest(options, state.left_out, area, panel.layer_digest)
        parts = [panel.overview.digest, options, panel.parameters().get("LEFT_OUT")]
        parts += [self.own_variogram] * (kind != "analysis")
        return digest(*parts, *[self.title, state.raster] * (kind == "map"))

    def _named(self, stem: str) -> str:
        group = self._panel.group
        return "_".join(re.findall(r"[\w-]+", f"{stem} {group.name if group else ''}"))[:60]


def raster_choices() -> dict[str, str]:
    """The maps of an analysis, by the stems of their files."""
    titles = {kind.name: kind.titles().alone for kind in ESTIMATORS if kind.titles().density}
    return {"production": tr("Egg production"), **titles}


def _spawning_rows(analysis: Analysis) -> Iterator[Row]:
    if (spawning := analysis.spawning) is not None:
        whole = spawning.production.whole
        if spawning.biomass is not None:
            yield Row(tr("Spawning biomass (t)"), spawning.biomass.total.tonnes)
        yield Row(tr("Daily egg production (eggs/day)"), whole.total)
        yield Row(tr("P0 in the spawning area (eggs/m²/day)"), whole.p0)
        yield Row(tr("Mortality Z (per day)"), whole.z)


def _series_rows(series: Series) -> Iterator[Row]:
    titles = {kind.name: kind.titles().alone for kind in ESTIMATORS}
    for result in series.results:
        for name, mapped in result.maps.items():
            yield Row(titles[name], mapped.total, result.group.name)


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) else float("nan")


def _modified(value: Any) -> float | None:
    """When an option that is a file last changed."""
    path = Path(str(value))
    return path.stat().st_mtime if path.is_absolute() and path.exists() else None
