from __future__ import annotations

from itertools import product

from ...depm_qgis.base.notes import warning
from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.planning.design import KM_PER_UNIT, Design
from ...depm_qgis.cruise.simulation.adaptive import OffshoreRule
from ...depm_qgis.cruise.simulation.advice import Advice, Goal
from ...depm_qgis.cruise.simulation.designs import check_request, simulate_designs, suitable_cell_km
from ...depm_qgis.cruise.simulation.sampling import Sampling
from ...depm_qgis.io.values.spacings import read_spacings
from ...depm_qgis.report.cruise.designs import designs_report, estimator_names
from ...depm_qgis.survey.grid import Grid
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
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
            "of spacings. A design's CV is the root mean squared error of its egg total, relative "
            "to the truth. The errors of ageing eggs and of their mortality come on top.\n\n"
            "Give a target CV, the ship days available, or both. If no design meets them, a "
            "warning says so and the nearest is planned.\n\n"
            "The CVs are far below the 1.26 and 0.95 printed by Claramunt et al. (2007), which do "
            "not follow from the designs that they describe."
        )

    def declare(self, form: Form) -> None:
        field_form.declare_sources(form)
        help = tr("A list such as 5,8,10. With decimal commas, use semicolons: 2,5; 5; 7,5")
        form.text("TRANSECT_SPACINGS", tr("Spacings of transects"), help)
        form.text("STATION_SPACINGS", tr("Spacings of stations"), help)
        plan_form.declare_unit(form)
        _declare_goal(form)
        field_form.declare_pattern(form)
        plan_form.declare_ship(form)
        with form.advanced():
            plan_form.declare_bearing(form, "TRANSECT_BEARING")
            plan_form.declare_land(form)
            _declare_sampling(form)
            field_form.declare_numbers(form)
            help = tr("A station reads one cell. Left out, cells suit the spacings and the range.")
            form.number("CELL_KM", tr("Cell size (km)"), help, low=0)
            help = tr(
                "The number of simulated fields. Four times as many halve the Monte Carlo error."
            )
            form.number("REPLICATES", tr("Replicates"), help, 1000, low=2, whole=True)
            form.seed()
        help = tr(
            "A row for each design and estimator. Fields ending in _se are Monte Carlo errors."
        )
        form.layer_output("OUTPUT", tr("Survey designs"), help, "table")
        plan_form.declare_plan(form, "PLANNED_STATIONS")
        form.report()
        form.number_outputs(
            TRANSECT_SPACING=tr("Chosen spacing of transects"),
            STATION_SPACING=tr("Chosen spacing of stations"),
            CV=tr("CV of the chosen design"),
            BIOMASS_CV=tr("CV of biomass with the chosen design"),
            TARGET_MET=tr("Target and ship days met (1 or 0)"),
            TRUE_MEAN=tr("Mean density of the simulated fields"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        designs, goal, sampling = _read_designs(given), _read_goal(given), _read_sampling(given)
        ship, cell_km = plan_form.read_ship(given), given.optional_number("CELL_KM")
        replicates, seed = given.integer("REPLICATES"), given.integer("SEED")
        area, stations = field_form.read_area(given, given.optional_number("TRANSECT_BEARING"))
        log.say(*area.notes)
        check_request(area, designs, replicates, cell_km)
        source = field_form.FieldSource.read(given, stations, part(log.progress, 0, 0.05))
        if cell_km is None:
            cell_km = suitable_cell_km(area, designs, source.model.variogram)
        grid = Grid.over(area.frame, area.boundary, cell_km)
        fields = source.fields(given, grid, part(log.progress, 0.05, 0.1))
        progress = part(log.progress, 0.1, 0.97)
        simulation = simulate_designs(
            area,
            fields,
            designs,
            ship,
            sampling,
            replicates=replicates,
            seed=seed,
            progress=progress,
        )
        advice = Advice(simulation, goal)
        plan, chosen = advice.plan(log.progress), advice.chosen
        log.say(advice.verdict, *advice.notes, *simulation.notes, *plan.notes)
        out.layer("OUTPUT", advice.table())
        numbers = plan_form.write_plan(out, plan, "PLANNED_STATIONS")
        out.report(lambda: designs_report(advice, plan, fields.surface(seed), source.past))
        return {
            **numbers,
            "TRANSECT_SPACING": chosen.design.transect_spacing,
            "STATION_SPACING": chosen.design.station_spacing,
            "CV": chosen.rmse.value,
            "BIOMASS_CV": goal.biomass_cv(chosen).value,
            "TARGET_MET": int(advice.is_met),
            "TRUE_MEAN": simulation.true_mean.value,
        }


def _declare_goal(form: Form) -> None:
    help = tr("A fraction: 0.2 is 20%. It is 0.2 if both this and the ship days are left out.")
    form.number("TARGET_CV", tr("Target CV of the egg total"), help, low=0, high=1)
    help = tr("The chosen design takes no longer. Without a target CV, it is the most precise.")
    form.number("MAX_DAYS", tr("Ship days available"), help, low=0)
    help = tr(
        "The joint CV of weight, sex ratio, fecundity and spawning fraction, as a fraction. With "
        "it, the CV of biomass is shown too."
    )
    form.number("ADULT_CV", tr("CV of the adult parameters"), help, low=0, high=2)
    with form.advanced():
        help = tr("All three are compared. This one chooses the design.")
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


def _read_designs(given: Inputs) -> list[Design]:
    lists = []
    for name in ("TRANSECT_SPACINGS", "STATION_SPACINGS"):
        spacings, notes = read_spacings(given.text(name), given.label(name))
        given.log.say(*notes)
        lists.append(spacings)
    return [Design(a, b, given.choice("SPACING_UNIT")) for a, b in product(*lists)]


def _read_goal(given: Inputs) -> Goal:
    target_cv, max_days, adult_cv = map(
        given.optional_number, ("TARGET_CV", "MAX_DAYS", "ADULT_CV")
    )
    return Goal(target_cv, max_days, given.choice("ESTIMATOR"), adult_cv)


def _read_sampling(given: Inputs) -> Sampling:
    empty, core = given.optional_integer("EMPTY_STATIONS"), given.optional_number("CORE_LENGTH")
    core_km = None if core is None else core * KM_PER_UNIT[given.choice("SPACING_UNIT")]
    if core is not None and not empty:
        text = tr(
            "{length} has no effect without {rule}.",
            length=given.label("CORE_LENGTH"),
            rule=given.label("EMPTY_STATIONS"),
        )
        given.log.say(warning("parameter_ignored", text))
    return Sampling(
        given.optional_number("NET_AREA_M2"), OffshoreRule(empty, core_km) if empty else None
    )
