from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.cruise.plan import plan_report
from ...depm_qgis.workflow.plan import plan_numbers, read_plan
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import plan as plan_form


class PlanTransects(Algorithm):
    def displayName(self) -> str:
        return tr("Plan transects")

    def explanation(self) -> str:
        return tr(
            "Lays parallel transects and their stations in any polygon, and gives the track, the "
            "ship days and the waypoints.\n\n"
            "Transects keep one true bearing. They are centred in the boundary, with about half a "
            "spacing left at each edge, and are sailed from the north or west. The track goes "
            "round land and round holes in the boundary; where it cannot, a warning says so.\n\n"
            "Ship days count the track, with its transits, and the time on station. Add the "
            "passages from and to port, fishing for adults, and bad weather. The track knows "
            "nothing of depths or hazards: check it on a nautical chart."
        )

    def declare(self, form: Form) -> None:
        help = tr("The area to survey. It may be concave, and have holes and several parts.")
        form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon")
        help = tr("The distance from one transect to the next.")
        form.number("TRANSECT_SPACING", tr("Spacing of transects"), help, low=0, required=True)
        help = tr("The distance from one station to the next on a transect.")
        form.number("STATION_SPACING", tr("Spacing of stations"), help, low=0, required=True)
        plan_form.declare_unit(form)
        plan_form.declare_bearing(form, "BEARING")
        plan_form.declare_ship(form)
        help = tr("Polygons to sample more closely. Select some to use only those.")
        form.layer("DENSE_STRATA", tr("Denser strata"), help, "polygon", optional=True)
        with form.advanced():
            help = tr("2 adds one transect between each two of the others.")
            label = tr("Times as many transects in the denser strata")
            form.number("DENSE_TRANSECTS", label, help, 2, low=1, high=10, whole=True)
            help = tr("2 adds one station between each two of the others.")
            label = tr("Times as many stations on a transect in the denser strata")
            form.number("DENSE_STATIONS", label, help, 1, low=1, high=10, whole=True)
            plan_form.declare_land(form)
            help = tr("Begin at the south or east end.")
            form.switch("REVERSE", tr("Sail in the opposite order"), help)
            help = tr(
                "Shift the pattern at random, so that every place is as likely to be sampled."
            )
            form.switch("RANDOM_START", tr("Random start"), help)
            form.seed()
        plan_form.declare_plan(form, "OUTPUT")
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        plan = read_plan(given, log.progress)
        plan_form.write_plan(out, plan, "OUTPUT")
        out.report(lambda: plan_report(plan))
        return plan_numbers(plan)
