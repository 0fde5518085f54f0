"""The variogram to drag, and what it does to the cross-validation, the map and the total."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt import QtWidgets as qt
from qgis.PyQt.QtCore import QSignalBlocker, QTimer

from ....depm_qgis.base.text import number, percent, tr
from ....depm_qgis.estimators.kriging.preview import Preview, lags_beside
from ....depm_qgis.stats.geostat.fitting import LEAST_ANISOTROPY
from ....depm_qgis.stats.geostat.model import MODELS, Variogram, model_labels
from ..charts import ColourBar
from ..handles import Compass, Curve
from ..studies import Overview
from ..widgets import Choice, Text, button, heading, in_row
from .step import Step

_REST_MS = 400
"""Once the mouse has rested this long, the rough preview gives way to the full one."""


class VariogramStep(Step):
    def title(self) -> str:
        return tr("Variogram")

    def build(self) -> None:
        self.preview: Preview | None = None
        self._overview: Overview | None = None
        self.curve, self.compass, self.legend = Curve(), Compass(), ColourBar()
        self.curve.setToolTip(
            tr("Drag the white handles. Larger points rest on more pairs of stations.")
        )
        self.compass.setToolTip(
            tr(
                "Drag the blue arm to the direction of the longest range, and the orange one to "
                "the range across it."
            )
        )
        for chart in (self.curve, self.compass):
            chart.dragged.connect(self.adjust)
        self.model = Choice(partial(self._set, "model"))
        self.boxes = {name: self._box(name) for name in _box_labels()}
        self.total, self.validation = heading(""), Text()
        self.fit = button(tr("Fit"), self._fit, tr("Go back to the variogram that predicts best."))
        self.krige = button(
            tr("Krige with this"),
            self.runs.krige,
            tr("Add the map to the project, and write its report."),
        )
        self.column.addWidget(self.curve, 1)
        self.add(
            in_row(self.compass, self._numbers()),
            self.validation,
            self.total,
            self.legend,
            in_row(self.fit, self.krige),
        )
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS, timeout=self._refine)

    def _box(self, name: str) -> qt.QDoubleSpinBox:
        low, high = {
            "bearing": (0, 360),
            "anisotropy": (LEAST_ANISOTROPY, 1),
            "range_km": (0.01, 1e5),
        }.get(name, (0, 1e18))
        box = qt.QDoubleSpinBox(minimum=low, maximum=high, keyboardTracking=False, minimumWidth=60)
        box.setSizePolicy(qt.QSizePolicy.Policy.Ignored, qt.QSizePolicy.Policy.Fixed)
        box.setStepType(box.StepType.AdaptiveDecimalStepType)
        box.valueChanged.connect(partial(self._set, name))
        return box

    def _numbers(self) -> qt.QWidget:
        labels = {"model": tr("Model"), **_box_labels()}
        widget = qt.QWidget()
        grid = qt.QGridLayout(widget, spacing=4)
        grid.setVerticalSpacing(1)
        grid.setContentsMargins(0, 0, 0, 0)
        places = ("model", "nugget", "partial_sill", "range_km", "bearing", "anisotropy")
        for i, name in enumerate(places):
            grid.addWidget(qt.QLabel(labels[name], font=self.curve.font()), 2 * (i // 3), i % 3)
            grid.addWidget(self.boxes.get(name, self.model), 2 * (i // 3) + 1, i % 3)
            grid.setColumnStretch(i % 3, 1)
        return widget

    @property
    def variogram(self) -> Variogram | None:
        """The user's own, or else the fitted one."""
        if (overview := self.panel.overview) is None:
            return None
        return self.runs.own_variogram or overview.kriged.fit.model.variogram

    def adjust(self, variogram: Variogram) -> None:
        if variogram.sill == 0:  # There would be nothing to krige with.
            self.display()
        elif variogram != self.variogram:
            self.panel.update(
                variograms={**self.panel.state.variograms, self.panel.filter: variogram}
            )

    def _set(self, name: str, value: Any) -> None:
        if self.variogram:
            self.adjust(replace(self.variogram, **{name: value}))

    def _fit(self) -> None:
        others = {
            key: x for key, x in self.panel.state.variograms.items() if key != self.panel.filter
        }
        self.panel.update(variograms=others)

    def display(self) -> None:
        overview, variogram = self.panel.overview, self.variogram
        self.widget().setEnabled(overview is not None)
        if overview is not self._overview:
            self._overview, self.preview = overview, None
        if overview is None or variogram is None:
            self.curve.variogram = self.compass.variogram = None
            self.total.say("")
            self.validation.say("")
            self.widget().update()
            return
        self.curve.plot(variogram, lags_beside(overview.kriged.fit.model.choice, variogram))
        self.compass.plot(variogram)
        self.model.offer({name: model_labels()[name] for name in MODELS}, variogram.model)
        for name, box in self.boxes.items():
            size = variogram.sill if name in ("nugget", "partial_sill") else variogram.range_km
            decimals = {"bearing": 0, "anisotropy": 2}.get(
                name, 3 - math.floor(math.log10(size or 1))
            )
            with QSignalBlocker(box):
                box.setDecimals(max(decimals, 0))
                box.setValue(getattr(variogram, name))
        self.fit.setEnabled(self.runs.own_variogram is not None)
        self._follow(overview, variogram)

    def _follow(self, overview: Overview, variogram: Variogram) -> None:
        """One rough preview runs at a time, and the next takes the newest variogram."""
        jobs = self.panel.jobs
        if self.runs.own_variogram is None:
            jobs.drop("rough", "refined")
            self.preview = Preview.of(overview.kriged)
        elif (
            (self.preview and self.preview.variogram) != variogram
            and "rough" not in jobs
            and not self.panel.message
        ):
            jobs.drop("refined")
            jobs.compute(
                "rough", "", partial(Preview.rough, overview.kriged.fit, variogram), self._take
            )
        if self.preview is not None:
            self._show_preview(overview, self.preview)

    def _take(self, preview: Preview) -> None:
        self.preview = preview
        if self.isVisible():
            self.display()
        if preview.is_rough:
            self._rest.start()

    def _refine(self) -> None:
        overview, variogram = self.panel.overview, self.runs.own_variogram
        if overview and variogram and "rough" not in self.panel.jobs:
            self.panel.jobs.compute(
                "refined", "", partial(Preview.full, overview.survey, variogram), self._take
            )

    def _show_preview(self, overview: Overview, preview: Preview) -> None:
        survey, fitted = overview.survey, overview.kriged
        self.overlay.show_surface(preview.surface, overview.classes)
        self.legend.plot(overview.classes, survey.measure.units)
        total = preview.total
        text = f"{survey.measure.total}: {'≈ ' * preview.is_rough}{number(total.value, 3)}"
        self.total.say(text + f" ({tr('CV {cv}', cv=percent(total.cv))})" * math.isfinite(total.cv))
        found = preview.validation
        text = tr(
            "Cross-validation: error {error} (fitted: {fitted}), correlation {correlation}. "
            "Squared errors over those expected: {ratio} (aim for 1).",
            error=number(found.area_rmse, 3),
            fitted=number(fitted.fit.model.choice.validation.area_rmse, 3),
            correlation=number(found.correlation, 2),
            ratio=number(found.variance_ratio, 2),
        )
        self.validation.say(text)


def _box_labels() -> dict[str, str]:
    return {
        "nugget": tr("Nugget"),
        "partial_sill": tr("Partial sill"),
        "range_km": tr("Range (km)"),
        "bearing": tr("Bearing (°)"),
        "anisotropy": tr("Short / long"),
    }
