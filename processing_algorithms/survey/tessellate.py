from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.survey import tiles_report
from ...depm_qgis.survey.tile_totals import Tessellation
from ..shared import styles, survey_form
from ..shared.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results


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
            "This total needs no model. For its uncertainty, use “Analyse survey”."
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
        form.number_outputs(
            AREA_KM2=tr("Survey area (km²)"),
            SPAWNING_AREA_KM2=tr("Spawning area (km²)"),
            MEAN=tr("Tile-weighted mean (eggs/m²)"),
            TOTAL=tr("Total eggs"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        value = given.text("VALUE")
        survey = survey_form.read_survey(given, given.stations().counted(value))
        tiled = Tessellation.of(survey, survey.stations.table.numbers(value))
        log.say(*tiled.notes)
        log.progress(0.5)
        out.layer("OUTPUT", tiled.features(), styles.tiles(value, tr("eggs/m²")))
        out.layer(
            "SPAWNING_AREA", survey.area_features(tiled.spawning_area), styles.spawning_area()
        )
        out.report(lambda: tiles_report(tiled))
        return {
            "AREA_KM2": survey.area_km2,
            "SPAWNING_AREA_KM2": tiled.spawning_area_km2,
            "MEAN": tiled.mean,
            "TOTAL": tiled.total,
        }
