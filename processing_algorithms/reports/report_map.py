from __future__ import annotations

import shutil
from functools import partial
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import Qgis

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.classes import kind_titles
from ..framework.algorithm import Form, Inputs, Log, Outputs, Results
from ..framework.two_steps import LastStep, TwoStepAlgorithm
from ..layers.entries import load_entries
from ..layouts.content import plan_map
from ..layouts.export import Format, export
from ..layouts.options import declare_paper, declare_towns
from ..layouts.project import private_project
from ..layouts.report_layout import MapPlan, add_layout

_FORMATS: dict[str, Format] = {"OUTPUT": "pdf", "SVG": "svg", "PNG": "png"}


class ReportMap(TwoStepAlgorithm):
    def displayName(self) -> str:
        return tr("Report map")

    def explanation(self) -> str:
        return tr(
            "Makes a finished map for a cruise report, as PDF, SVG or PNG.\n\n"
            "It has land, coastal towns, a graticule, a legend with units, a scale bar, a north "
            "arrow and a locator. Give rasters, stations or both. Several rasters, such "
            "as years or species, go side by side on one shared scale.\n\n"
            "The map is also added to the project, under Project ▸ Layouts, where you can edit it "
            "and export it again. To keep it with a saved project, save “Layers of the map” to a "
            "file."
        )

    def declare(self, form: Form) -> None:
        _declare_content(form)
        _declare_isobaths(form)
        _declare_isotherms(form)
        declare_towns(form)
        declare_paper(form)
        with form.advanced():
            _declare_details(form)
        help = tr("For printing.")
        form.file_output("OUTPUT", tr("Map as PDF"), help, "PDF (*.pdf)")
        help = tr("At 300 dots per inch, for a word processor.")
        form.file_output("PNG", tr("Map as PNG"), help, "PNG (*.png)", by_default=False)
        help = tr("For a drawing program.")
        form.file_output("SVG", tr("Map as SVG"), help, "SVG (*.svg)", by_default=False)
        help = tr("The land, stations and lines that the layout draws. Its rasters go beside it.")
        form.file_output("LAYERS", tr("Layers of the map"), help, "GeoPackage (*.gpkg)")
        form.text_outputs(LAYOUT=tr("Name of the layout"))

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        paths = {
            name: Path(given.read("FileOutput", name))
            for name in (*_FORMATS, "LAYERS")
            if out.wants(name)
        }
        for path in paths.values():
            out.claim(path)
        name = paths["LAYERS"].name if "LAYERS" in paths else "map.gpkg"
        store = Path(core.QgsProcessingUtils.generateTempFilename("map")).with_name(name)
        plan = plan_map(given, store)
        for copy in store.parent.glob("*.tif") if "LAYERS" in paths else ():
            out.claim(paths["LAYERS"].with_name(copy.name))
        return partial(_draw, plan, store, paths, out)


def _draw(
    plan: MapPlan, store: Path, paths: dict[str, Path], out: Outputs, project: Any, log: Log
) -> Results:
    """The files come from a project of our own, so that a failure leaves the user's as it was."""
    with private_project() as private:
        layers = load_entries(private, store.parent, plan.entries, log.feedback.pushWarning)
        layout = add_layout(private, plan, layers)
        for name in _FORMATS.keys() & paths.keys():
            export(layout, out.staging.file(paths[name]), _FORMATS[name])
            log.check_cancel()
    if "LAYERS" in paths:
        for path in (store, *store.parent.glob("*.tif")):
            shutil.copyfile(path, out.staging.file(paths["LAYERS"].with_name(path.name)))
    out.commit(project)
    written = {name: str(path) for name, path in paths.items()}
    if project is None:
        return written
    under = tr("Layers of “{layout}”", layout=plan.title or tr("Report map"))
    folder = paths.get("LAYERS", store).parent
    layers = load_entries(project, folder, plan.entries, log.feedback.pushWarning, under)
    for layer in layers.values():  # Dialogs list them beside the layers that they came from.
        layer.setName(tr("{layer} (in the map)", layer=layer.name()))
    group = project.layerTreeRoot().children()[0]  # Not to cover the user's own map.
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    name = add_layout(project, plan, layers).name()
    log.feedback.pushInfo(tr("To edit the map, open Project ▸ Layouts ▸ {layout}.", layout=name))
    return {**written, "LAYOUT": name}


def _declare_content(form: Form) -> None:
    rasters = core.QgsProcessingParameterMultipleLayers(
        "RASTERS", tr("Rasters"), Qgis.ProcessingSourceType.Raster, optional=True
    )
    form.add(rasters, tr("One map for each, in this order, all on one scale."))
    help = tr("Drawn as dots, or as circles if you give a value.")
    form.layer("STATIONS", tr("Stations"), help, "point", optional=True)
    help = tr("Each circle's area is proportional to it, and a zero is a cross.")
    form.field("VALUE", tr("Egg density"), help, optional=True)
    help = tr(
        "A field such as the year, to give each map its own stations. With rasters, each one's "
        "name or caption must hold its value of this field, as in “Anchoveta 2019”."
    )
    form.field("GROUP", tr("One map for each"), help, optional=True)
    form.layer("BOUNDARY", tr("Survey boundary"), tr("Drawn as a line."), "polygon", optional=True)
    help = tr("Written above the map. It also names the layout.")
    form.text("TITLE", tr("Title"), help, optional=True)
    help = tr("Left out, the built-in coast is used, which is drawn to about 200 m.")
    form.layer("LAND", tr("Land"), help, "polygon", optional=True)


def _declare_isobaths(form: Form) -> None:
    depth = core.QgsProcessingParameterRasterLayer(
        "DEPTH_RASTER", tr("Depth raster"), optional=True
    )
    form.add(depth, tr("Depths or elevations in metres, such as GEBCO, to draw isobaths from."))
    help = tr("The isobaths to draw from the depth raster, with commas between them.")
    form.text("DEPTHS", tr("Depths (m)"), help, "200, 1000")
    with form.advanced():
        help = tr("Isobaths that you have as lines, instead of a depth raster.")
        form.layer("ISOBATHS", tr("Isobaths"), help, "line", optional=True)
        help = tr("The field to write along each of those lines.")
        form.field("ISOBATH_LABEL", tr("Isobath label"), help, of="ISOBATHS", optional=True)


def _declare_isotherms(form: Form) -> None:
    help = tr("To draw isotherms between the stations, smoothed. Each group gets its own.")
    form.field("TEMPERATURE", tr("Temperature (°C)"), help, optional=True)
    with form.advanced():
        raster = core.QgsProcessingParameterRasterLayer(
            "TEMPERATURE_RASTER", tr("Temperature raster"), optional=True
        )
        form.add(raster, tr("In °C or kelvin, to draw the isotherms from instead."))
        help = tr("Such as 14, 16, 18. Left out, a few round ones that span the temperatures.")
        form.text("ISOTHERMS", tr("Isotherms (°C)"), help, optional=True)


def _declare_details(form: Form) -> None:
    help = tr(
        "The upper limit of each class of the rasters, such as 1, 10, 100; or with decimal "
        "commas, 0,5; 1; 2,5. Left out, round ones are chosen."
    )
    form.text("BREAKS", tr("Class breaks"), help, optional=True)
    help = tr("One for each map, with semicolons between them. Left out, the rasters' names.")
    form.text("CAPTIONS", tr("Captions"), help, optional=True)
    help = tr("Written over the colour scale, before its units.")
    form.text("LEGEND", tr("Legend heading"), help, optional=True)
    help = tr("Chooses the colours and classes. Rasters from this plugin know their own.")
    kinds = {str(kind): title for kind, title in kind_titles().items()}
    form.choice("KIND", tr("The rasters show"), help, kinds, optional=True)
    help = tr("For the legend. Rasters from this plugin know their own.")
    form.text("UNITS", tr("Units of the rasters"), help, optional=True)
    help = tr("For the legend of the circles. Left out, those that the field's name or role shows.")
    form.text("VALUE_UNITS", tr("Units of the stations' values"), help, optional=True)
    extent = core.QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True)
    form.add(extent, tr("The part to show. Left out, all that the layers cover."))
