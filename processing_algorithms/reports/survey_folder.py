"""The folder that “Analyse survey” fills: its files, and how each layer is shown."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators import ESTIMATORS
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.io.storage.files import same_file
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.measure import Measure
from ...depm_qgis.survey.polygons import dissolve
from ...depm_qgis.survey.survey import Survey
from ...depm_qgis.workflow import products
from ...depm_qgis.workflow.analysis import Analysis
from ...depm_qgis.workflow.folder import ResultsFolder
from ...depm_qgis.workflow.products import DENSITY, GEOPACKAGE
from .. import styles
from ..eggs.production_form import cohort_style
from ..framework.algorithm import Inputs, Outputs
from ..layers.entries import Entry, Warn, load_entries
from ..layers.loading import Style
from ..layers.writing import VectorData, write_raster
from ..layouts.project import Panel, write_project

_FOLDER = "depm/folder"
"""A property of the group that holds a run's layers."""

_LAND_MARGIN_KM = 400
"""So that the cut edge of the land stays off a wide canvas."""


@dataclass(frozen=True, eq=False)
class SurveyFolder:
    path: Path
    earlier: ResultsFolder
    survey: Survey
    land: shapely.Geometry
    credit: str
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
        # Groups come in the order of their first entries, and tables belong last.
        ordered = sorted(entries.items(), key=lambda item: item[1].style is None)
        survey = analysis.survey
        land = given.land(survey.frame, survey.boundary.envelope.buffer(_LAND_MARGIN_KM), dissolve)
        credit = "" if given.has("LAND") else tr("Coast: GSHHG.")
        return cls(path, earlier, survey, land, credit, dict(ordered))

    def finish(self, out: Outputs, project: Any, warn: Warn, *, load: bool) -> None:
        """Add the QGIS project and the map, and put all in place. For the main thread."""
        hidden, title = out.staging.folder(self.path), tr("Egg survey analysis")
        entries = write_project(
            hidden,
            list(self.entries.values()),
            self._panels(),
            title=title,
            frame=self.survey.frame,
            extent=self.survey.boundary,
            land=self.land,
            credit=self.credit,
            warn=warn,
            project_file=products.PROJECT,
            map_file=products.MAP,
        )
        self.earlier.finish_geopackage(hidden / GEOPACKAGE)
        out.commit(project)
        if load and project is not None:
            _unload_earlier_run(project, self.path)
            load_entries(project, self.path, entries, warn, under=title)
            project.layerTreeRoot().children()[0].setCustomProperty(_FOLDER, str(self.path))

    def _panels(self) -> list[Panel]:
        """The stations' circles have a map of their own, since they would hide a raster."""
        stations, dots, boundary = (self.entries[x] for x in ("stations", "positions", "boundary"))
        rasters = (self.entries.get(f"{name}.tif") for name in _map_titles())
        maps = [Panel(raster.title, [raster, dots, boundary]) for raster in rasters if raster]
        return [Panel(stations.title, [stations, boundary]), *maps]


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
