from __future__ import annotations

from dataclasses import replace

from ...depm_qgis.base.text import tr
from ...depm_qgis.survey.polygons import union
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class SurveyBoundary(Algorithm):
    def displayName(self) -> str:
        return tr("Survey boundary")

    def explanation(self) -> str:
        return tr(
            "Draws the area that a survey's stations stand for.\n\n"
            "The boundary lies half a station spacing past the ends of each transect, half a "
            "transect spacing past the outer transects, and on the coast. A survey without "
            "transects gets an outline half the local spacing outside its stations. Blocks that "
            "are far apart stay separate.\n\n"
            "Every total is proportional to this area, so look at it. You may edit it, and give "
            "it to any other algorithm as the survey boundary."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_outline(form)
        with form.advanced():
            survey_form.declare_stratum(form)
        help = tr("One feature, with its area in km² and in square nautical miles.")
        form.layer_output("OUTPUT", tr("Survey boundary"), help, "polygon")
        form.number_outputs(AREA_KM2=tr("Survey area (km²)"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        stations = given.stations()
        # Plans are made from this boundary: see `land_around`.
        survey = replace(survey_form.read_area(given), unite=union).survey(stations)
        log.say(*survey.notes)
        out.layer("OUTPUT", survey.area_features(survey.boundary), styles.boundary())
        return {"AREA_KM2": survey.area_km2}
