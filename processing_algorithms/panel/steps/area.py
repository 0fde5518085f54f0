"""The boundary, its open edge, and the totals that depend on it."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import Qgis

from ....depm_qgis.base.notes import ranked
from ....depm_qgis.base.text import number, percent, tr
from ....depm_qgis.io.storage.files import staged
from ....depm_qgis.survey.survey import Survey
from ... import styles
from ...layers.entries import Entry
from ...layers.writing import VectorData
from .. import layers
from ..state import Issue
from ..widgets import Choice, Numbers, Text, button, heading, in_form
from .step import Step


class AreaStep(Step):
    def title(self) -> str:
        return tr("Area")

    def build(self) -> None:
        panel = self.panel
        self.boundary = Choice(lambda id: panel.set_boundary(panel.project.mapLayer(id or "")))
        self.transect = Choice(partial(panel.set_option, "TRANSECT"))
        self.stratum = Choice(partial(panel.set_option, "STRATUM"))
        help = tr("Move its corners on the map, or reshape it. The totals follow.")
        self.edit = button(tr("Edit the boundary"), self._edit, help)
        choices = {
            tr("Survey boundary"): self.boundary,
            "": self.edit,
            tr("Transect"): self.transect,
            tr("Stratum"): self.stratum,
        }
        self.size, self.totals, self.edge, self.issues = (
            heading(""),
            Numbers(),
            Text(),
            self.issue_list(),
        )
        self.add(in_form(choices), self.size, self.totals, self.edge, self.issues)
        self.column.addStretch()

    def display(self) -> None:
        panel, overview = self.panel, self.panel.overview
        polygons = layers.users_layers(panel.project, Qgis.GeometryType.Polygon)
        chosen = panel.state.boundary if panel.boundary is not None else None
        self.boundary.offer({None: tr("Drawn from the stations"), **polygons}, chosen)
        fields = (
            {x: x for x in panel.stations.fields().names()[1:]}
            if panel.stations is not None
            else {}
        )
        self.transect.offer(
            {None: tr("Found from the positions"), **fields}, panel.state.options.get("TRANSECT")
        )
        self.stratum.offer({None: tr("None"), **fields}, panel.state.options.get("STRATUM"))
        self.edit.setEnabled(overview is not None or panel.boundary is not None)
        for widget in (self.size, self.totals, self.edge, self.issues):
            widget.setVisible(overview is not None)
        if overview is None:
            return
        survey = overview.survey
        text = tr(
            "{area} km², of which {spawning} km² are spawning area",
            area=number(survey.area_km2, 3),
            spawning=number(survey.spawning_area.area, 3),
        )
        self.size.say(text)
        self.totals.offer(survey.measure.total, overview.totals)
        text = tr(
            "The orange rings mark stations with eggs that face open sea. They make up {share} of "
            "the total, and eggs beyond them are not counted.",
            share=percent(survey.coverage.share),
        )
        self.edge.say(
            text if survey.coverage.open.any() else " ".join(x.text for x in survey.coverage.notes)
        )
        self.issues.offer(Issue.among(ranked(survey.notes)))

    def _edit(self) -> None:
        """The drawn boundary first becomes a layer, which is then used as it is."""
        panel = self.panel
        with panel.saying_errors():
            if (layer := panel.boundary) is None and panel.overview is not None:
                layer = self._as_layer(panel.overview.survey)
            layer.startEditing()  # First, since it reopens the file under any worker that reads it.
            panel.set_boundary(layer)
            panel.iface.layerTreeView().setCurrentLayer(layer)
            panel.iface.actionVertexToolActiveLayer().trigger()

    def _as_layer(self, survey: Survey) -> Any:
        panel, features = self.panel, survey.area_features(survey.boundary)
        path = layers.unused_path(panel.folder, "boundary", ".gpkg")
        with staged() as staging:
            VectorData(features, panel.stations.crs(), panel.project.transformContext()).write(
                staging.file(path)
            )
        entry = Entry(path.name, path.stem, tr("Edited boundary"), style=styles.boundary())
        return layers.add_layer(panel.project, path.parent, entry, under=panel.stations)
