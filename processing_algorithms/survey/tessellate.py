from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.tiles import TileEstimator
from ...depm_qgis.report.estimators.tiles import tiles_report
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import estimators as estimator_form
from ..parameters import survey as survey_form


class Tessellate(Algorithm):
    def displayName(self) -> str:
        return tr("Tiles and spawning area")

    def explanation(self) -> str:
        return tr(
            "Gives each station the part of the survey area that is nearest to it, and adds up "
            "density × area.\n\n"
            "Tows at one position share their tile's area. The spawning area is the tiles with "
            "eggs and the empty tiles that they enclose, such as an empty station between two "
            "with eggs on its transect.\n\n"
            "This total needs no model. Its CV and interval come from a fitted variogram."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        survey_form.declare_boundary(form)
        with form.advanced():
            survey_form.declare_stratum(form)
        help = tr("Each station's fields, its area_km2, and whether it is in the spawning area.")
        form.layer_output("OUTPUT", tr("Tiles"), help, "polygon")
        help = tr("The tiles with eggs and those that they enclose, as one feature.")
        form.layer_output("SPAWNING_AREA", tr("Spawning area"), help, "polygon")
        form.report()
        estimator_form.declare_numbers(form, tr("Tile-weighted mean (eggs/m²)"))
        form.number_outputs(SPAWNING_AREA_KM2=tr("Spawning area (km²)"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        survey = survey_form.read_survey(given)
        fit = TileEstimator().fit(survey, part(log.progress, 0, 0.5))
        mapped = fit.grid(progress=part(log.progress, 0.5, 0.85))
        log.say(*mapped.notes)
        value, per_m2 = given.text("VALUE"), {}
        if survey.stations.unit_m2 != 1:
            value, per_m2 = "eggs_m2", {"eggs_m2": survey.density}
        style = styles.tiles(value, survey.measure.units)
        out.layer("OUTPUT", survey.tile_features(**per_m2), style)
        area = survey.spawning_area
        out.layer("SPAWNING_AREA", survey.area_features(area), styles.spawning_area())
        out.report(lambda: tiles_report(mapped))
        return {**estimator_form.numbers(mapped), "SPAWNING_AREA_KM2": area.area}
