from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.simulation.advice import cv_names
from ...depm_qgis.cruise.simulation.tables import designs_table, replicates_table, series_table
from ...depm_qgis.io.values.spacings import read_spacings
from ...depm_qgis.report.cruise.designs import designs_report, estimator_names
from ...depm_qgis.workflow.designs import compare_designs
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import design_spawning
from ..parameters import egg_field as field_form
from ..parameters import plan as plan_form


class SimulateDesigns(Algorithm):
    def displayName(self) -> str:
        return tr("Compare survey designs")

    def explanation(self) -> str:
        return tr(
            "Shows which spacing of transects and stations buys which precision for how many ship "
            "days, and plans the cheapest design that is good enough.\n\n"
            "It simulates many egg fields like a past survey's, and surveys each with every pair "
            "of spacings. A design's CV is its root mean squared error, relative to the truth.\n\n"
            "Choose a species to design for daily egg production: the eggs are then staged and "
            "aged, and their mortality is fitted. Add past adults to design for biomass, with the "
            "best split of days between plankton and fishing. Give several years' surveys for a "
            "design that holds in poor years and rich ones.\n\n"
            "Give a target CV, the ship days available, or both. If no design meets them, a "
            "warning says so and the nearest is planned.\n\n"
            "The CVs are far below the 1.26 and 0.95 printed by Claramunt et al. (2007), which do "
            "not follow from the designs that they describe."
        )

    def declare(self, form: Form) -> None:
        field_form.declare_sources(form)
        help = tr(
            "The field that tells several past surveys apart, such as the year. Each then gives "
            "its own fields, and a design is judged by the one in which it does worst."
        )
        form.field("GROUP", tr("One survey for each"), help, optional=True, several=True)
        help = tr("A list such as 5,8,10. With decimal commas, use semicolons: 2,5; 5; 7,5")
        form.text("TRANSECT_SPACINGS", tr("Spacings of transects"), help)
        form.text("STATION_SPACINGS", tr("Spacings of stations"), help)
        plan_form.declare_unit(form)
        _declare_goal(form)
        design_spawning.declare_spawning(form)
        field_form.declare_pattern(form)
        plan_form.declare_ship(form)
        plan_form.declare_ports(form)
        with form.advanced():
            plan_form.declare_departure(form, tr("Departure"))
            plan_form.declare_bearing(form, "TRANSECT_BEARING")
            plan_form.declare_land(form)
            _declare_sampling(form)
            field_form.declare_numbers(form)
            help = tr("A station reads one cell. Left out, cells suit the spacings and the range.")
            form.number("CELL_KM", tr("Cell size (km)"), help, low=0)
            help = tr(
                "The number of simulated fields. Four times as many halve the Monte Carlo error. "
                "The surveys of a series share them, but each gets at least 200."
            )
            form.number("REPLICATES", tr("Replicates"), help, 1000, low=2, whole=True)
            form.seed()
        help = tr(
            "A row for each design and estimator. Fields ending in _se are Monte Carlo errors."
        )
        form.layer_output("OUTPUT", tr("Survey designs"), help, "table")
        help = tr("As the table of designs, with a row for each past survey of a series.")
        form.layer_output("SERIES", tr("Designs by past survey"), help, "table", by_default=False)
        help = tr("A row for each simulated survey, with its estimates and the truth.")
        form.layer_output("REPLICATE_TABLE", tr("Replicates"), help, "table", by_default=False)
        plan_form.declare_plan(form, "PLANNED_STATIONS")
        form.report()
        form.number_outputs(
            TRANSECT_SPACING=tr("Chosen spacing of transects"),
            STATION_SPACING=tr("Chosen spacing of stations"),
            CV=tr("CV of the egg total with the chosen design"),
            PRODUCTION_CV=tr("CV of egg production with the chosen design"),
            BIOMASS_CV=tr("CV of biomass with the chosen design"),
            HAULS=tr("Hauls of adults to make"),
            DAYS_FISHING=tr("Days of fishing"),
            TARGET_MET=tr("Target and ship days met (1 or 0)"),
            TRUE_MEAN=tr("Mean density of the simulated fields"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        found = compare_designs(given, _read_spacings(given), log.progress)
        out.layer("OUTPUT", designs_table(found.advice))
        out.layer("SERIES", series_table(found.advice))
        if out.wants("REPLICATE_TABLE"):
            table, notes = replicates_table(found.advice)
            log.say(*notes)
            out.layer("REPLICATE_TABLE", table)
        plan_form.write_plan(out, found.plan, "PLANNED_STATIONS")
        surface = partial(found.fields.surface, given.integer("SEED"))
        out.report(lambda: designs_report(found.advice, found.plan, surface(), found.past))
        return found.numbers()


def _declare_goal(form: Form) -> None:
    help = tr("A fraction: 0.2 is 20%. It is 0.2 if both this and the ship days are left out.")
    form.number("TARGET_CV", tr("Target CV"), help, low=0, high=1)
    help = tr(
        "Left out: biomass if a species and adults are given, egg production with only a species, "
        "and otherwise the egg total."
    )
    quantities = {str(name): label for name, label in cv_names().items()}
    form.choice("TARGET_OF", tr("Number to design for"), help, quantities, optional=True)
    help = tr("The chosen design takes no longer. Without a target CV, it is the most precise.")
    form.number("MAX_DAYS", tr("Ship days available"), help, low=0)
    help = tr(
        "In place of past adults: the joint CV of weight, sex ratio, fecundity and spawning "
        "fraction, as a fraction. Alone it costs no ship days, as when a fleet does the fishing."
    )
    form.number("ADULT_CV", tr("CV of the adult parameters"), help, low=0, high=2)
    with form.advanced():
        help = tr("All three are compared for the egg total. This one chooses the design.")
        form.choice("ESTIMATOR", tr("Estimator"), help, estimator_names())


def _declare_sampling(form: Form) -> None:
    help = tr(
        "The offshore rule: a transect ends after so many empty stations in a row. Left out or 0, "
        "every transect runs out to the boundary."
    )
    form.number("EMPTY_STATIONS", tr("Empty stations that end a transect"), help, low=0, whole=True)
    help = tr(
        "For the offshore rule, in the unit of the spacings. Left out, half of each transect."
    )
    form.number("CORE_LENGTH", tr("Length of transect that is always sampled"), help, low=0)
    help = tr(
        "Adds the noise of counting eggs: 0.05 for a CalVET net, with densities per m². Leave it "
        "out for a field fitted to real tows, whose nugget already holds that noise."
    )
    form.number("NET_AREA_M2", tr("Area sampled by a tow (m²)"), help, low=0)


def _read_spacings(given: Inputs) -> list[Sequence[float]]:
    lists: list[Sequence[float]] = []
    for name in ("TRANSECT_SPACINGS", "STATION_SPACINGS"):
        spacings, notes = read_spacings(given.text(name), given.label(name))
        given.log.say(*notes)
        lists.append(spacings)
    return lists
