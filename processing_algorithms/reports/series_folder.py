"""The folder that “Analyse series” fills: its files, and how each layer is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis import utils

from ...depm_qgis.base.notes import warning
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.classes import Kind
from ...depm_qgis.survey.grid import Stack
from ...depm_qgis.workflow.folder import ResultsFolder
from ...depm_qgis.workflow.products import DENSITY, GEOPACKAGE, raster_titles
from ...depm_qgis.workflow.series import products
from ...depm_qgis.workflow.series.analysis import Series, thinned
from .. import styles
from ..framework.algorithm import Inputs, Outputs
from ..layers.entries import Entry, Warn
from ..layers.loading import Style
from ..layers.writing import VectorData, write_bands
from ..layouts.atlas import MOST_PAGES, page_for_each_group
from ..layouts.legend import titled
from ..layouts.project import Panel
from ..styles import temporal
from ..styles.rasters import classified
from .folder import Folder


@dataclass(frozen=True, eq=False)
class SeriesFolder:
    series: Series
    folder: Folder
    entries: dict[str, Entry]
    """By the name of a raster's file, or of a layer."""

    @classmethod
    def write(cls, series: Series, path: Path, given: Inputs, out: Outputs) -> SeriesFolder:
        """Stage the GeoPackage and the GeoTIFFs, which a worker thread can do."""
        layers, rasters = products.layers(series), products.rasters(series)
        earlier = ResultsFolder(path, rasters, layers, with_project=True)
        earlier.start_geopackage(geopackage := out.claim(path / GEOPACKAGE))
        for name, result in layers.items():
            given.log.check_cancel()
            VectorData(result, given.crs, given.context.transformContext()).write(geopackage, name)
        entries = {key: x for key, x in _layer_entries(series).items() if x.layer in layers}
        for name, stack in rasters.items():
            entries[f"{name}.tif"] = entry = _raster_entry(series, name, stack)
            meaning = classified(_kind(name), series.measure.units)
            write_bands(out.claim(path / entry.file), stack, meaning)
        if len(series.request.groups) > MOST_PAGES:
            text = tr(
                "The PDF has only the first {count} groups. For all, export the atlas of the "
                "folder's project, under Project ▸ Layouts.",
                count=MOST_PAGES,
            )
            given.log.say(warning("pages_left_out", text))
        water, title = series.water, tr("Series of egg surveys")
        folder = Folder.of(path, earlier, title, water.frame, water.boundary, given)
        return cls(series, folder, entries)

    def finish(self, out: Outputs, project: Any, warn: Warn, *, load: bool) -> None:
        """Add the QGIS project and its atlas, and put all in place. For the main thread."""
        timeline, title = self.series.timeline, self.folder.survey.name or self.folder.title

        def adapt(layout: Any, layers: Mapping[Entry, Any]) -> None:
            page_for_each_group(layout, layers[self.entries["groups"]], title)
            temporal.animate_project(layout.project(), timeline)
            temporal.hide_band_names(layout.project().layerTreeRoot())

        entries = list(self.entries.values())
        self.folder.finish(entries, self._panels(), out, project, warn, load=load, adapt=adapt)
        if not load or project is None:
            return
        temporal.hide_band_names(project.layerTreeRoot().children()[0])
        if utils.iface is not None:
            temporal.animate_canvas(utils.iface.mapCanvas(), timeline)

    def _panels(self) -> list[Panel]:
        """Their captions only make room for those of the pages."""
        series, entries = self.series, self.entries
        surface = entries.get(f"{series.mapped.name}.tif", entries["tiles"])
        gaps = [entries["unsampled"]] * any(x.unsampled.any() for x in series.results)
        return [
            Panel(
                f"{tr('Stations')}, 2000-00-00 – 2000-00-00",
                [entries["stations"], entries["boundary"]],
            ),
            Panel(
                f"{series.measure.total}: {'0' * 20}",
                [surface, *gaps, entries["positions"], entries["boundary"]],
            ),
        ]


def _layer_entries(series: Series) -> dict[str, Entry]:
    measure, has_rasters = series.measure, bool(series.mapped.titles().density)

    def shapes(layer: str, title: str, style: Style, *, visible: bool) -> Entry:
        moving = temporal.in_time(style, series.timeline)
        return Entry(GEOPACKAGE, layer, title, tr("Surveys"), moving, visible)

    circles = styles.stations(DENSITY, measure.units)
    tiles = styles.tiles(DENSITY, measure.units, among=series.mapped_densities)
    tables = {
        "totals": measure.total,
        "strata": tr("Totals by stratum"),
        "production": tr("Egg production"),
        "adult_parameters": tr("Adult parameters"),
        "biomass": tr("Spawning biomass"),
        "notes": tr("Warnings and choices"),
    }
    return {
        "groups": shapes("groups", tr("Centre of gravity"), temporal.centres(), visible=True),
        "positions": shapes("stations", tr("Station positions"), styles.stations(), visible=True),
        "stations": shapes("stations", tr("Stations"), circles, visible=False),
        "boundary": Entry(
            GEOPACKAGE, "boundary", tr("Common boundary"), tr("Surveys"), styles.boundary()
        ),
        "spawning_area": shapes(
            "spawning_area", tr("Spawning area"), styles.spawning_area(), visible=False
        ),
        "unsampled": shapes("unsampled", tr("Unsampled"), temporal.unsampled(), visible=True),
        "tiles": shapes("tiles", tr("Tiles"), tiles, visible=not has_rasters),
        **{name: Entry(GEOPACKAGE, name, title, tr("Tables")) for name, title in tables.items()},
    }


def _kind(raster: str) -> Kind:
    return "error" if raster.endswith("_error") else "density"


def _raster_entry(series: Series, name: str, stack: Stack) -> Entry:
    """The units stand in its title, and all its bands have one scale."""
    kind = next(x for x in series.estimators if name in (x.name, f"{x.name}_error"))
    among = series.mapped_densities if name == kind.name else thinned(stack.bands.values())
    style = classified(_kind(name), "", among)
    style = replace(temporal.in_time(style, series.timeline), units=series.measure.units)
    title = titled(raster_titles(series.measure)[name], style.units)
    return Entry(f"{name}.tif", None, title, kind.titles().alone, style, name == series.mapped.name)
