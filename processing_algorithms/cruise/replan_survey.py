from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.replanning.choices import CHOICES
from ...depm_qgis.cruise.replanning.replan import choice_names
from ...depm_qgis.report.cruise.replan import replan_report
from ...depm_qgis.workflow.replan import read_replan, replan_numbers
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import plan as plan_form


class ReplanSurvey(Algorithm):
    def displayName(self) -> str:
        return tr("Replan at sea")

    def explanation(self) -> str:
        return tr(
            "Gives the planned stations that still fit in the days left, chosen to lose the least "
            "precision. They keep their numbers.\n\n"
            "It compares three choices, each with its CV and its unsampled area: to skip "
            "transects, to thin stations, or to shorten transects. What you leave empty about the "
            "ship is taken from the plan.\n\n"
            "With the egg densities so far, it also gives the running total and the transects "
            "that ended in eggs. The catch never decides which stations stay, since that would "
            "bias the total."
        )

    def declare(self, form: Form) -> None:
        help = tr("All the stations of the first plan, also those that are done.")
        form.layer("PLAN", tr("Planned stations"), help, "point")
        help = tr(
            "The tows so far, such as the imported station sheet. Each is matched to the planned "
            "station at its position."
        )
        form.layer("DONE", tr("Stations done"), help, "point")
        help = tr("Eggs per m² at the stations done. A tow that is not yet counted may be empty.")
        form.field("VALUE", tr("Egg density"), help, of="DONE", optional=True, role="density")
        form.point("POSITION", tr("Ship's position"), tr("Where it is now. Pick it on the map."))
        help = tr("From now until the ship must be in port, with any fishing and bad weather.")
        form.number("DAYS_LEFT", tr("Days left"), help, low=0, required=True)
        help = tr("Left out, the cruise ends at its last station.")
        form.point("END_PORT", tr("Port of arrival"), help, optional=True)
        help = tr("The area of the plan. Left out, it is drawn round the planned stations.")
        form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon", optional=True)
        choices = {"best": tr("The most precise"), **{x: choice_names()[x] for x in CHOICES}}
        help = tr("All three are compared. This one gives the stations and the track.")
        form.choice("CHOICE", tr("Choice"), help, choices)
        plan_form.declare_departure(form, tr("Date and time now"), as_planned=True)
        with form.advanced():
            plan_form.declare_ship(form, as_planned=True)
            plan_form.declare_land(form, as_planned=True)
            help = tr(
                "In a plan for several ships, the one to replan. The others keep their parts."
            )
            form.number("SHIP", tr("Ship"), help, low=0, whole=True)
        _declare_outputs(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        replan = read_replan(given, log.progress)
        log.share(replan)
        plan_form.write_plan_and_papers(given, out, replan.itinerary, tr("Replan at sea"))
        out.layer("DROPPED", replan.dropped(), styles.dropped_stations())
        out.layer("EXTENSION", replan.extension, styles.planned_stations("transect"))
        out.layer("CHOICES", replan.table())
        out.report(lambda: replan_report(replan))
        return replan_numbers(replan)


def _declare_outputs(form: Form) -> None:
    plan_form.declare_plan(form, "OUTPUT", tr("Stations to do"))
    help = tr("The planned stations that no longer fit.")
    form.layer_output("DROPPED", tr("Dropped stations"), help, "point")
    help = tr("Two more stations beyond each transect that ended in eggs towards open sea.")
    form.layer_output("EXTENSION", tr("Suggested stations"), help, "point")
    help = tr("A row for each choice, with its stations, ship days, CV and unsampled area.")
    form.layer_output("CHOICES", tr("The choices"), help, "table", by_default=False)
    plan_form.declare_papers(form)
    form.report()
    form.number_outputs(
        CV=tr("CV to expect of the egg total"),
        PLANNED_CV=tr("CV to expect of the whole plan"),
        UNSAMPLED_KM2=tr("Unsampled area (km²)"),
        RUNNING_TOTAL=tr("Running total (eggs)"),
        OPEN_ENDS=tr("Transects to extend"),
    )
