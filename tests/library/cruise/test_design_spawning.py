"""Designs for egg production and biomass, against the full analysis and independent surveys."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pytest

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.adults.parameters import POWERS, Parameters
from depm_qgis.base.errors import InputError
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.ship import Ship
from depm_qgis.cruise.simulation.advice import Advice
from depm_qgis.cruise.simulation.designs import simulate_designs
from depm_qgis.cruise.simulation.egg_fields import cells_at
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.cruise.simulation.estimators import Covariances
from depm_qgis.cruise.simulation.fishing import Fishing
from depm_qgis.cruise.simulation.past_stages import fit_spawning
from depm_qgis.cruise.simulation.production import Spawning, enclosed, fit_curves
from depm_qgis.cruise.simulation.sampling import Sampling, SimulatedCruise, tile_shares
from depm_qgis.cruise.simulation.split import Goal
from depm_qgis.cruise.simulation.staging import Development
from depm_qgis.cruise.simulation.surveys import Scenario
from depm_qgis.cruise.simulation.tables import replicates_table
from depm_qgis.eggs.ageing.cohorts import Ageing, Cuts
from depm_qgis.eggs.ageing.tows import StagedTows, TowFields
from depm_qgis.eggs.production.decay import Mortality
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.eggs.production.methods import CohortFit
from depm_qgis.eggs.production.stratum_fit import FitOptions
from depm_qgis.examples.adults import simulate_adults
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.survey import Survey
from tests.support.notes import noted
from tests.support.staged import NORTH, STAGES, coastal, grid, staged_columns, staged_tows
from tests.support.surveys import stations_at

MODEL = EggModel(5.5, Variogram("exponential", 0.1, 0.5, 30), 0.7, Variogram("gaussian", 0, 1, 40))
DESIGNS = [Design(transects, 6, "km") for transects in (6, 12, 24)]
NIGHTS_CV = 6**-0.5  # As in `staged_columns`.
FISHING = Fishing(0.6, 30, 4)


def staged(fields, z_sd=None, tow_m2=0.05):
    development = Development.of(NORTH, 0.6, np.full(fields.grid.inside.size, 16.0))
    return [Scenario(fields, Spawning(development, NIGHTS_CV, tow_m2, z_sd))]


@pytest.fixture(scope="module")
def simulation(rectangle):
    area, fields = rectangle(MODEL, 144, 48, 2.0)
    ship = Ship(weather_share=0.2)
    return simulate_designs(area, staged(fields), DESIGNS, ship, Sampling(0.05), replicates=320)


def test_stages_are_those_of_eggs_simulated_one_by_one():
    temperature, xy = np.full(4000, 16.0), np.zeros((4000, 2))
    columns = staged_columns(xy, temperature=temperature)
    theirs = np.column_stack([columns[stage] for stage in STAGES])
    development = Development.of(NORTH, 0.6, temperature)
    tows = development.tows(np.arange(4000), columns["hour"])
    eggs = np.tile(theirs.sum(axis=1)[:, None], 8)
    ours = tows.staged(eggs, NIGHTS_CV, np.random.default_rng(1))
    assert np.array_equal(ours.sum(axis=2), eggs)
    assert ours.mean(axis=(0, 1)) == pytest.approx(theirs.mean(axis=0), rel=0.04)
    crowding = (ours**2 / eggs[..., None]).mean(axis=(0, 1))  # Each egg's share of its own stage.
    assert crowding == pytest.approx((theirs**2 / eggs[:, :1]).mean(axis=0), rel=0.05)
    assert 20 * development.days_in_the_water[0] == pytest.approx(theirs.sum(axis=1).mean(), 0.02)


def test_very_uneven_nights_leave_each_stage_its_mean():
    tows = Development.of(NORTH, 0.6, np.array([14.0])).tows(np.array([0]), np.array([5.0]))
    stages = tows.staged(np.full((1, 20_000), 100), 2.0, np.random.default_rng(1))
    assert tows.aged(stages)[0].mean(axis=1) == pytest.approx(100 * tows.shares, abs=0.7)


@pytest.mark.parametrize("mortality", [Mortality(), Mortality(0.9, 0.1, is_prior=True)])
def test_the_quick_fit_is_that_of_the_analysis(mortality):
    cohorts = Ageing(staged_tows(coastal), Cuts()).cohorts("multinomial", 0.6)
    weight = np.random.default_rng(1).uniform(0.5, 1.5, 300) * (grid()[:, 0] > 60)
    theirs = CohortFit(lambda z: cohorts).fit(weight, mortality)
    used = cohorts.take(cohorts.used)
    columns = (x[:, None] for x in (used.eggs, used.age_h / 24, weight[used.tow]))
    p0, z, failed = fit_curves(*columns, *np.array([[mortality.z or 0], [mortality.precision]]))
    assert [*p0 / 0.05, *z] == pytest.approx([theirs.p0, theirs.z], rel=0.003)
    assert not failed.any()


def test_a_fit_without_eggs_is_zero_and_one_that_runs_away_has_no_mortality():
    eggs, age = np.array([[0, 6.0], [0, 0]] * 3), np.array([[0.5, 0.5], [0.6, 0.6]] * 3)
    p0, z, failed = fit_curves(eggs, age, np.ones((6, 2)), *np.zeros((2, 2)))
    assert ([*p0, *z], failed.tolist()) == (pytest.approx([0, 3, 0, 0], abs=1e-3), [False, True])


def test_the_spawning_area_encloses_empty_stations_on_a_transect():
    has_eggs = np.array([[x == "1"] for x in "010100001"])
    assert enclosed(has_eggs, np.repeat([0, 1, 2], [5, 2, 2])).ravel().tolist() == [
        x == "1" for x in "011100001"
    ]


def test_past_stages_give_back_what_was_simulated():
    tows = staged_tows(coastal, xy=grid(40, 20))
    z, cohort_cv, tow_m2 = fit_spawning(tows, tows.density)
    assert (z, cohort_cv) == pytest.approx((0.6, NIGHTS_CV), rel=0.12)
    assert tow_m2 == pytest.approx(0.05)


def test_the_cv_of_production_is_that_of_full_analyses(simulation):
    """Of eggs that are simulated one by one, in fields of the same model."""
    area, fields, rng = simulation.area, simulation.scenarios[0].fields, np.random.default_rng(1)
    options, errors = ProductionOptions(fit=FitOptions(variance="model"), compare=False), []
    columns, draw = (
        TowFields(STAGES, "T", "hour", "effort"),
        partial(Survey.of, boundary=area.boundary),
    )
    for seed, density in enumerate(islice(fields.stream(rng), 70)):
        xy = plan_transects(area, DESIGNS[1], start=tuple(rng.random(2))).layout.xy
        p0 = 0.8 * density[cells_at(fields.grid, xy)]
        counts = staged_columns(xy, lambda _, p0=p0: p0, seed, temperature=np.full(len(xy), 16.0))
        tows = StagedTows.read(stations_at(xy, area.frame, **counts), columns, NORTH, draw)
        total = egg_production(tows, options).whole.total.value
        errors.append(total / (0.8 * density.mean() * area.boundary.area * 1e6) - 1)
    ours = simulation.outcomes[3]
    assert ours.production_cv.value == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=0.2)
    assert ours.production_cv.value > 1.4 * ours.rmse.value


def test_a_known_mortality_leaves_little_more_than_the_error_of_the_eggs(simulation):
    eggs = staged(simulation.scenarios[0].fields, z_sd=0)
    known = simulate_designs(simulation.area, eggs, DESIGNS[1:2], replicates=160).outcomes[1]
    assert 1 < known.production_cv.value / known.rmse.value < 1.4
    assert abs(known.production_bias.value) < 0.02


def test_surveys_that_catch_almost_nothing_are_counted(simulation):
    eggs = staged(simulation.scenarios[0].fields, tow_m2=1e-4)
    done = simulate_designs(simulation.area, eggs, DESIGNS[2:], replicates=32)
    advice = Advice(done, Goal(quantity="production"))
    assert np.isfinite(advice.chosen.cv.value)
    assert noted(advice)["z_not_estimated"].is_warning


def test_the_error_of_the_adults_is_that_of_resampled_hauls():
    rng = np.random.default_rng(1)
    past = analyse_adults(simulate_adults(rng, np.zeros((100, 2)), None, 30)[0])
    found = [
        np.prod([part.take(hauls).mean for part in past.means] ** POWERS)
        for hauls in rng.integers(100, size=(1500, 15))
    ]
    rmse = np.sqrt(np.mean((past.totals[0].dsf.value / np.array(found) - 1) ** 2))
    assert Fishing.like(past.totals, 4).biomass_cv(0, 0, 15) == pytest.approx(rmse, rel=0.08)
    with pytest.raises(InputError, match="how hauls differ"):
        Fishing.like([Parameters.from_cvs([1] * 4, [0.1] * 4)], 4)


def test_the_cv_of_biomass_is_that_of_sampled_hauls():
    rng = np.random.default_rng(1)
    production = rng.normal(0.9, 0.2, 200_000)
    hauls = rng.gamma(1 / 0.36, 0.36, (200_000, 8)).mean(axis=1)
    expected = np.sqrt(np.mean((production / hauls - 1) ** 2))
    assert FISHING.biomass_cv(-0.1, np.hypot(0.1, 0.2), 8) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("limits", [{"max_days": 12}, {"target_cv": 0.22}])
def test_the_split_is_the_best_of_all_that_can_be_tried(simulation, limits):
    advice = Advice(simulation, Goal(**limits, quantity="biomass", fishing=FISHING))
    tried = [
        (
            o.ship_days.value + hauls / 4 / 0.8,
            FISHING.biomass_cv(o.production_bias.value, o.production_cv.value, hauls),
        )
        for o in simulation.outcomes[::3]
        for hauls in range(10, 200)
    ]
    if "max_days" in limits:
        best = min((x for x in tried if x[0] <= 12), key=lambda x: x[1])
    else:
        best = min(x for x in tried if x[1] <= 0.22)
    chosen, plan = advice.chosen, advice.plan()
    assert (chosen.ship_days.value, chosen.cv.value) == pytest.approx(best)
    assert plan.ship.fishing_days == chosen.hauls / 4
    assert plan.ship_days == pytest.approx(chosen.ship_days.value, rel=0.01)


def test_the_ships_own_fishing_days_are_kept_and_not_counted_twice(simulation):
    goal = Goal(max_days=99, quantity="biomass", fishing=FISHING)
    chosen = Advice(replace(simulation, ship=Ship(fishing_days=5)), goal).chosen
    assert (chosen.hauls, chosen.ship_days) == (20, chosen.outcome.ship_days)
    with pytest.raises(InputError, match="fewer than the 2 hauls"):
        goal.fixed_hauls(Ship(fishing_days=0.3))


def test_the_replicates_give_the_figures_of_their_design(simulation):
    advice = Advice(simulation, Goal(0.25, estimator="tiles", quantity="biomass", fishing=FISHING))
    table, chosen = replicates_table(advice)[0], advice.chosen
    assert len(table) == 3 * 320
    own = table.take(table.numbers("chosen") == 1)
    assert own.numbers("replicate").tolist() == list(range(1, 321))
    assert own.numbers("ship_days").mean() == pytest.approx(chosen.ship_days.value)

    def rmse(field):
        return np.sqrt(np.mean((own.numbers(field) - 1) ** 2))

    assert rmse("production_ratio") == pytest.approx(chosen.outcome.production_cv.value)
    assert rmse("tiles_ratio") == pytest.approx(chosen.outcome.rmse.value, rel=0.12)
    assert rmse("biomass_ratio") == pytest.approx(chosen.cv.value, rel=0.12)


def test_tows_by_night_are_staged_at_night(simulation):
    fields = simulation.scenarios[0].fields
    plan = plan_transects(simulation.area, DESIGNS[1], Ship(towing="night"))
    model = Covariances.on(fields.model.density_variogram(), fields.grid)
    hours = SimulatedCruise.of(plan, tile_shares(plan), model).hours((0.5, 0.5))
    assert np.abs(hours - 12).min() > 5.5
    assert (np.diff(hours[plan.order[:8]]) > 0).all()
