from __future__ import annotations

from qgis.core import Qgis, QgsProcessingParameterFeatureSource

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.planning.fleet import Fleet
from ...depm_qgis.report.cruise.plan import plan_report
from ...depm_qgis.workflow.plan import plan_numbers, read_plan
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import plan as plan_form


class PlanTransects(Algorithm):
    def displayName(self) -> str:
        return tr("Plan transects")

    def explanation(self) -> str:
        return tr(
            "Lays transects and their stations in any polygon, and gives the track, the ship days "
            "and the papers for the bridge.\n\n"
            "Transects can be parallel, lie on round minutes of latitude, follow the coast, or "
            "repeat those of a past survey. Stations and track keep a distance from the coast, "
            "and a least depth if you give a bathymetry.\n\n"
            "Ship days count the track, the time on station, and whatever you give of ports, "
            "fishing, weather and daylight. Several ships or legs share the transects so that "
            "their days are even.\n\n"
            "The track knows of no other hazard: check it on a nautical chart."
        )

    def declare(self, form: Form) -> None:
        help = tr("The area to survey. It may be concave, and have holes and several parts.")
        form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon")
        help = tr("The distance from one transect to the next. Past transects do not need it.")
        form.number("TRANSECT_SPACING", tr("Spacing of transects"), help, low=0)
        help = tr("The distance from one station to the next on a transect.")
        form.number("STATION_SPACING", tr("Spacing of stations"), help, low=0, required=True)
        plan_form.declare_unit(form)
        _declare_pattern(form)
        plan_form.declare_ports(form)
        plan_form.declare_departure(form, tr("Departure"))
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
            _declare_fleet(form)
            help = tr("Begin at the south or east end or, with ports, at the end far from them.")
            form.switch("REVERSE", tr("Sail in the opposite order"), help)
            help = tr(
                "Shift the pattern at random, so that every place is as likely to be sampled."
            )
            form.switch("RANDOM_START", tr("Random start"), help)
            form.seed()
        plan_form.declare_plan(form, "OUTPUT")
        plan_form.declare_papers(form)
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        plan = read_plan(given, log.progress)
        plan_form.write_plan_and_papers(given, out, plan, tr("Cruise plan"))
        out.report(lambda: plan_report(plan))
        return plan_numbers(plan)


def _declare_pattern(form: Form) -> None:
    help = tr(
        "Parallel transects keep one bearing. On round latitudes they run east and west, at "
        "multiples of the spacing in whole minutes. Following the coast, each is square to it."
    )
    patterns = {
        "parallel": tr("Parallel"),
        "latitudes": tr("On round minutes of latitude"),
        "coast": tr("Following the coast"),
    }
    form.choice("PATTERN", tr("Transects"), help, patterns)
    plan_form.declare_bearing(form, "BEARING")
    help = tr(
        "A past survey's stations, its planned track, or a line for each transect. They take the "
        "place of the pattern and of its spacing."
    )
    kinds = [Qgis.ProcessingSourceType.VectorPoint, Qgis.ProcessingSourceType.VectorLine]
    label = tr("Past transects to repeat")
    form.add(QgsProcessingParameterFeatureSource("PAST_TRANSECTS", label, kinds, None, True), help)


def _declare_fleet(form: Form) -> None:
    help = tr("They are alike and leave together. Each takes a block of transects.")
    form.number("SHIPS", tr("Ships"), help, Fleet.ships, low=1, high=6, whole=True)
    help = tr("Between legs, a ship calls at the nearer of the two ports.")
    form.number("LEGS", tr("Legs of each ship"), help, Fleet.legs, low=1, high=6, whole=True)
    help = tr("They delay the next leg, and do not count as ship days.")
    form.number("PORT_DAYS", tr("Days in port between legs"), help, Fleet.port_days, low=0)
