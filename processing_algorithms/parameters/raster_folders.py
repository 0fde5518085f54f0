"""Outputs that are a folder of rasters, since their number depends on the covariates."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingParameterFolderDestination

from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.covariates.sources import Covariate
from ...depm_qgis.survey.grid import Stack, Surface
from ...depm_qgis.survey.series import Timeline
from ...depm_qgis.workflow.folder import check_rasters
from ...depm_qgis.workflow.products import left_over
from ...depm_qgis.workflow.series.analysis import thinned
from ..framework.algorithm import Form, Inputs, Outputs, Results
from ..layers.loading import Level, Style, style_on_load, unused_name
from ..layers.writing import write_raster
from ..styles.rasters import classified
from ..styles.temporal import in_time

_LONGEST_NAME = 80


class NamedRaster(NamedTuple):
    """Its file is called after `name`, and its layer `title`."""

    name: str
    title: str
    surface: Surface | Stack
    style: Style


def declare_folder(form: Form, name: str, label: str, help: str) -> None:
    form.add(QgsProcessingParameterFolderDestination(name, label, None, True), help)


def write_folder(
    name: str, prefix: str, rasters: Sequence[NamedRaster], given: Inputs, out: Outputs
) -> Results:
    """A folder has no box to tick, so its rasters are loaded if any other output is."""
    if not (rasters and out.wants(name)):
        return {}
    folder, context = Path(given.read("FileOutput", name)), given.context
    projects = (getattr(x, "destinationProject", None) for x in given.parameters.values())
    project = next((x for x in projects if x is not None), None)
    files = _file_names(prefix, rasters)
    check_rasters(folder, files)
    earlier = sorted(path.name for path in folder.glob(f"{prefix}_*.tif"))
    given.log.say(*left_over([file for file in earlier if file not in files]))
    for file, (_, title, surface, style) in zip(files, rasters, strict=True):
        path = folder / file
        write_raster(out.claim(path), surface, title, style)
        if project is not None:
            details = context.LayerDetails("", project, name)
            details.forceName = True
            context.addLayerToLoadOnCompletion(str(path), details)
            style_on_load(
                context, str(path), title, given.algorithm.displayName(), style, given.identity
            )
    return {name: str(folder)}


def declare_covariate_maps(form: Form) -> None:
    help = tr(
        "A folder with a raster of each covariate, such as temperature and depth, as the GAM saw "
        "it and in its own units."
    )
    declare_folder(form, "COVARIATE_MAPS", tr("Covariate maps"), help)


def write_covariate_maps(
    covariates: Mapping[Covariate, Surface | Stack],
    given: Inputs,
    out: Outputs,
    timeline: Timeline | None = None,
) -> Results:
    """With a `timeline`, each has a band for each group."""
    rasters = []
    for covariate, surface in covariates.items():
        among = thinned(surface.bands.values()) if isinstance(surface, Stack) else None
        style = classified("continuous", "m" if covariate.is_depth else "", among)
        style = replace(in_time(style, timeline) if timeline else style, level=Level.COVARIATE)
        title = tr("{name} in the GAM", name=covariate.name)
        rasters.append(NamedRaster(covariate.name, title, surface, style))
    return write_folder("COVARIATE_MAPS", "covariate", rasters, given, out)


def _file_names(prefix: str, rasters: Sequence[NamedRaster]) -> list[str]:
    """Distinct, and valid on every system, whatever the fields are called."""
    stems: list[str] = []
    for raster in rasters:
        stem = "_".join([prefix, *re.findall(r"\w+", raster.name.lower())])[:_LONGEST_NAME]
        stems.append(unused_name(stem, stems.__contains__))
    return [f"{stem}.tif" for stem in stems]
