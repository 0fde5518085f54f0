"""The folder that “Analyse survey” fills: its files, and how each layer is shown."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators import ESTIMATORS
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.measure import Measure
from ...depm_qgis.workflow import products
from ...depm_qgis.workflow.analysis import Analysis
from ...depm_qgis.workflow.folder import ResultsFolder
from ...depm_qgis.workflow.products import DENSITY, GEOPACKAGE
from .. import styles
from ..eggs.production_form import cohort_style
from ..framework.algorithm import Inputs, Outputs
from ..layers.entries import Entry, Warn
from ..layers.loading import Style
from ..layers.writing import VectorData, write_raster
from ..layouts.project import Panel
from .folder import Folder


@dataclass(frozen=True, eq=False)
class SurveyFolder:
    folder: Folder
    entries: dict[str, Entry]
    """By the name of a raster's file, or of a layer."""

    @classmethod
    def write(cls, analysis: Analysis, path: Path, given: Inputs, out: Outputs) -> SurveyFolder:
        """Stage the GeoPackage and the GeoTIFFs, which a worker thread can do."""
        geopackage, among = out.claim(path / GEOPACKAGE), analysis.mapped_densities
        layers, rasters = products.layers(analysis), products.rasters(analysis)
        earlier = ResultsFolder(path, rasters, layers, with_project=True)
        earlier.start_geopackage(geopackage)
        dots = Entry(
            GEOPACKAGE, "stations", tr("Station positions"), tr("Survey"), styles.stations()
        )
        entries, measure = {"positions": dots}, analysis.survey.measure
        for name, result in layers.items():
            given.log.check_cancel()
            VectorData(result, given.crs, given.context.transformContext()).write(geopackage, name)
            entries[name] = _layer_entry(name, isinstance(result, Features), among, measure)
        for name, surface in rasters.items():
            entry = _raster_entry(name, among, measure, visible=name == next(iter(rasters)))
            write_raster(out.claim(path / entry.file), surface, entry.title, entry.style)
            entries[entry.file] = entry
        survey, title = analysis.survey, tr("Egg survey analysis")
        return cls(Folder.of(path, earlier, title, survey.frame, survey.boundary, given), entries)

    def finish(self, out: Outputs, project: Any, warn: Warn, *, load: bool) -> None:
        """Add the QGIS project and the map, and put all in place. For the main thread."""
        entries = list(self.entries.values())
        self.folder.finish(entries, self._panels(), out, project, warn, load=load)

    def _panels(self) -> list[Panel]:
        """The stations' circles have a map of their own, since they would hide a raster."""
        stations, dots, boundary = (self.entries[x] for x in ("stations", "positions", "boundary"))
        rasters = (self.entries.get(f"{name}.tif") for name in _map_titles())
        maps = [Panel(raster.title, [raster, dots, boundary]) for raster in rasters if raster]
        return [Panel(stations.title, [stations, boundary]), *maps]


def _layer_entry(name: str, has_shapes: bool, among: Floats, measure: Measure) -> Entry:
    units = measure.units
    by_stratum = (
        tr("Daily egg production by stratum") if measure.is_daily else tr("Total eggs by stratum")
    )
    looks: dict[str, tuple[str, Style | None]] = {
        "stations": (tr("Stations"), styles.stations(DENSITY, units)),
        "boundary": (tr("Survey boundary"), styles.boundary()),
        "spawning_area": (tr("Spawning area"), styles.spawning_area()),
        "tiles": (tr("Tiles"), styles.tiles(DENSITY, units, among=among)),
        "cohorts": (tr("Daily cohorts"), cohort_style()),
        "hauls": (tr("Haul means"), styles.graduated_points("dsf", tr("eggs/g/day"))),
        "totals": (measure.total, None),
        "strata": (by_stratum, None),
        "production": (tr("Egg production"), None),
        "gam_production": (tr("Egg production by GAM"), None),
        "adult_parameters": (tr("Adult parameters"), None),
        "biomass": (tr("Spawning biomass"), None),
    }
    title, style = looks[name]
    if not has_shapes:
        return Entry(GEOPACKAGE, name, title, tr("Tables"))
    return Entry(GEOPACKAGE, name, title, tr("Survey"), style, name == "boundary")


def _map_titles() -> dict[str, str]:
    titles = {kind.name: kind.titles().alone for kind in ESTIMATORS}
    return {**titles, "production": tr("Egg production")}


def _raster_entry(name: str, among: Floats, measure: Measure, *, visible: bool) -> Entry:
    model, _, kind = name.partition("_")
    title = products.raster_titles(measure)[name]
    if model == "covariate":
        look = styles.continuous("m" if name == products.DEPTH else "")
        return Entry(f"{name}.tif", None, title, tr("Covariates"), look, visible)
    group = _map_titles()[model]
    units = (Measure.PRODUCTION if model == "production" else measure).units
    style = {
        "": styles.density(units, None if model == "production" else among),
        "error": styles.error(units),
        "extrapolation": styles.flags(flag_labels()),
    }[kind]
    return Entry(f"{name}.tif", None, title, group, style, visible)
