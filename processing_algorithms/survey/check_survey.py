from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.stations.roles import Roles
from ...depm_qgis.report.survey.checks import review_report
from ...depm_qgis.survey.checks import MAX_SPEED_KNOTS, check_survey, problem_titles
from ...depm_qgis.survey.globe import extent
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class CheckSurvey(Algorithm):
    def displayName(self) -> str:
        return tr("Check survey")

    def explanation(self) -> str:
        return tr(
            "Makes a layer of the problems to look at before a survey is analysed.\n\n"
            "It finds stations on land or far from the rest, repeated positions and names, "
            "missing values, counts, efforts, temperatures and depths that cannot be right, and "
            "tows that the ship could not have reached in time. Fields that you leave out are "
            "recognised by their names, and the log says which were checked.\n\n"
            "Nothing is changed or removed. Not every problem is an error: a station may have "
            "been sampled twice, and a coast may be drawn a little off."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr("Left out, the field is recognised by its name if it can be.")
        form.field("COUNT", tr("Egg count"), help, optional=True)
        form.field("STAGES", tr("Eggs in each stage"), help, optional=True, several=True)
        form.field("EFFORT", tr("Area sampled (m²)"), help, optional=True)
        form.field("TEMPERATURE", tr("Temperature (°C)"), help, optional=True)
        form.field("DEPTH", tr("Bottom depth (m)"), help, optional=True)
        help = tr(
            "The date and time of each tow, or its time of day if the date has its own field."
        )
        form.field("TIME", tr("Time of the tow"), help, optional=True)
        with form.advanced():
            help = tr("The date of each tow, where the time field has none.")
            form.field("DATE", tr("Date"), help, optional=True)
            help = tr("The ship of each tow. Speeds are checked for each ship on its own.")
            form.field("VESSEL", tr("Vessel"), help, optional=True)
            help = tr("A tow that needs more than this, straight from the one before, is flagged.")
            form.number(
                "MAX_SPEED_KNOTS", tr("Highest speed (knots)"), help, MAX_SPEED_KNOTS, low=1
            )
            help = tr("Left out, the built-in coast is used, which is drawn to about 200 m.")
            form.layer("LAND", tr("Land"), help, "polygon", optional=True)
        help = tr("A point for each problem, with its station, field, value and explanation.")
        form.layer_output("OUTPUT", tr("Problems"), help, "point")
        form.report()
        form.number_outputs(PROBLEM_COUNT=tr("Number of problems"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        parts = ("count", "effort", "temperature", "depth", "time", "vessel")
        fields = {part: given.optional_text(part.upper()) for part in parts}
        table, lonlat = given.positions("STATIONS")
        named: dict[str, Any] = {**fields, "stages": tuple(given.fields("STAGES"))}
        stored = given.remembered("STATIONS") or Roles()
        review = check_survey(
            table,
            lonlat,
            replace(stored, **{role: field for role, field in named.items() if field}),
            date=given.optional_text("DATE"),
            land=given.land_in_degrees(extent(lonlat)),
            max_speed_knots=given.number("MAX_SPEED_KNOTS"),
            progress=log.progress,
        )
        log.say(*review.notes)
        out.layer("OUTPUT", review.features(), styles.categories("problem", problem_titles()))
        out.report(lambda: review_report(review))
        return {"PROBLEM_COUNT": len(review.problems)}
