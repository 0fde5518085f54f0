from __future__ import annotations

import shapely

from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.survey.layers import Features
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class ShoreCoordinates(Algorithm):
    def displayName(self) -> str:
        return tr("Shore coordinates")

    def explanation(self) -> str:
        return tr(
            "Gives each station its distance along a coast or an isobath, and its distance out "
            "from it.\n\n"
            "The line is smoothed first, so that capes and bays do not fold the coordinates. "
            "Distances are to the smoothed line, and are positive on the side where most "
            "stations lie. They count along it with that side on the left."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_shore(form)
        with form.advanced():
            survey_form.declare_land(form)
        help = tr("The stations with along_km and offshore_km.")
        form.layer_output("OUTPUT", tr("Stations with shore coordinates"), help, "point")
        help = tr("The smoothed line that the distances refer to.")
        form.layer_output("LINE", tr("Reference line"), help, "line")

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        stations = given.stations()
        log.say(*stations.notes)
        land = given.land(stations.frame, shapely.multipoints(stations.xy))
        shore = survey_form.read_shore_beside(given, stations, land)
        along, offshore = shore.coordinates(stations.xy).T
        points = stations.features(along_km=along, offshore_km=offshore)
        out.layer("OUTPUT", points, styles.graduated_points("offshore_km", "km"))
        table = Table({"smoothing_km": [shore.smoothing_km]})
        out.layer("LINE", Features(stations.frame, "line", [shore.line], table), styles.track())
        return {}
