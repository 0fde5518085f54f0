import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from depm_qgis.base.errors import Cancelled, InputError, LimitError
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.layout import lay_out
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.simulation.adaptive import OffshoreRule
from depm_qgis.cruise.simulation.advice import Advice
from depm_qgis.cruise.simulation.designs import simulate_designs
from depm_qgis.cruise.simulation.egg_fields import cells_at
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.cruise.simulation.estimators import Covariances
from depm_qgis.cruise.simulation.outcomes import pooled
from depm_qgis.cruise.simulation.sampling import Sampling, SimulatedCruise, tile_shares
from depm_qgis.cruise.simulation.split import Goal
from depm_qgis.cruise.simulation.tables import designs_table
from depm_qgis.cruise.simulation.tile_areas import tile_areas_km2
from depm_qgis.estimators.kriging.model import KrigingModel
from depm_qgis.stats.geostat.choice import KrigingOptions
from depm_qgis.stats.geostat.fitting import FixedParameters
from depm_qgis.stats.geostat.interval import regional_means
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.stats.geostat.region import Region
from depm_qgis.survey.survey import Survey
from depm_qgis.survey.tiles import Tiles
from tests.support.data import ROOT
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at

MODEL = EggModel(1, Variogram("exponential", 0.1, 0.4, 20), 0.7)
DESIGNS = [Design(transects, 5, "km") for transects in (6, 12, 24)]


@pytest.fixture(scope="module")
def simulation(rectangle):
    return simulate_designs(*rectangle(MODEL, 96, 40), DESIGNS, replicates=400)


@pytest.mark.parametrize("net_m2", [None, 0.2])
def test_rmse_of_the_plain_mean_is_that_of_the_covariance_matrix(rectangle, net_m2):
    area, fields = rectangle(MODEL, 36, 20)
    design = Design(9, 5, "km")
    done = simulate_designs(area, fields, [design], None, Sampling(net_m2), replicates=1000)
    gaps = np.linalg.norm(fields.grid.xy[:, None] - fields.grid.xy, axis=2)
    mean = 0.7 * np.exp(1.25)
    covariance = mean**2 * (np.exp(0.4 * np.exp(-3 * gaps / 20)) - 1)
    np.fill_diagonal(covariance, mean**2 * (np.exp(0.5) / 0.7 - 1))
    variances = []
    for start in done.starts:
        cells = cells_at(fields.grid, lay_out(area, design, start).xy)
        weights = np.bincount(cells, minlength=720) / len(cells) - 1 / 720
        counting = mean / net_m2 / len(cells) if net_m2 else 0
        variances.append(weights @ covariance @ weights + counting)
    plain = done.outcomes[0]
    assert plain.absolute_rmse.value == pytest.approx(np.sqrt(np.mean(variances)), rel=0.02)
    assert abs(plain.bias.value) < 3 * plain.bias.se
    assert done.true_mean.value == pytest.approx(mean, abs=3 * done.true_mean.se)


@pytest.mark.parametrize("nugget", [0.02, 1])
def test_estimates_and_intervals_are_those_of_an_analysis(rectangle, nugget):
    area, fields = rectangle(EggModel(1, Variogram("exponential", nugget, 1, 40)), 150, 70, 0.5)
    variogram = fields.model.density_variogram()
    plan = plan_transects(area, Design(14, 6, "km"), start=(0.1, 0.8))
    cruise = SimulatedCruise.of(plan, tile_shares(plan), Covariances.on(variogram, fields.grid))
    caught = cruise.catches(fields.sample(3, np.random.default_rng(1))[0].T)[0]
    ours = np.vstack([[cruise.estimators.means(caught)], cruise.estimators.limits(caught)])
    values, (plain, *ours) = caught[0], ours[..., 0].T
    student = stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))
    assert plain == pytest.approx([values.mean(), *student])

    survey = Survey.of(stations_at(plan.layout.xy, area.frame), boundary=area.boundary)
    options = KrigingOptions(
        "exponential",
        fixed=FixedParameters(variogram.nugget, variogram.partial_sill, variogram.range_km),
    )
    choice = KrigingModel.fit(survey, values, options).choice
    region = Region.of(area.boundary)
    weights = np.array(
        [
            np.bincount(choice.kriging.sample.location, survey.tiles.area_km2) / survey.area_km2,
            choice.kriging.mean_weights(survey.grid(0.5).xy),
        ]
    )
    theirs = regional_means(replace(choice, rescaled_by=1.0), weights, region, np.empty(0))
    for (value, *limits), mean in zip(ours, theirs, strict=True):
        assert value == pytest.approx(mean.estimate.value, rel=0.003)
        assert limits == pytest.approx([mean.estimate.low, mean.estimate.high], rel=0.015)
    own_se = [cruise.estimators.tiles_se, cruise.estimators.kriging_se]
    assert own_se == pytest.approx([mean.stationary_se for mean in theirs], rel=0.04)


@pytest.mark.parametrize("jitter_km", [0, 2])
def test_tile_areas_are_those_of_the_polygons(jitter_km):
    islands = shapely.multipoints([(3, 4), (-30, 20)]).buffer(2.5)
    sea = shapely.Point(0, 0).buffer(60) - shapely.box(10, -3, 70, 1) - islands
    xy = lattice(20, 14, 7, 9)
    xy = xy + np.random.default_rng(1).normal(0, jitter_km, xy.shape)
    xy = xy[shapely.contains_xy(sea, *xy.T)]
    assert tile_areas_km2(xy, sea) == pytest.approx(Tiles.of(xy, sea).area_km2)
    line = np.array([[-20.0, 9], [0, 9], [30, 9]])
    assert tile_areas_km2(line, sea) == pytest.approx(Tiles.of(line, sea).area_km2)


def test_closer_designs_cost_more_and_err_less(simulation):
    for estimator in ("mean", "tiles", "kriging"):
        outcomes = [o for o in simulation.outcomes if o.estimator == estimator]
        assert [o.stations.value for o in outcomes] == pytest.approx([128, 64, 32], rel=0.01)
        assert (np.diff([o.rmse.value for o in outcomes]) > 0).all()
        assert (np.diff([o.ship_days.value for o in outcomes]) < 0).all()
        assert all(0.9 < o.coverage.value < 0.995 for o in outcomes)


def test_a_design_meets_the_same_fields_in_any_company(simulation):
    alone = simulate_designs(simulation.area, simulation.scenarios, DESIGNS[1:2], replicates=400)
    assert alone.outcomes == simulation.outcomes[3:6]


def test_monte_carlo_error_is_the_scatter_between_runs():
    rng, counts = np.random.default_rng(1), np.full(16, 5.0)
    effects = ((16, 1), (1, 16), (16, 16))
    runs = [pooled(5 * sum(map(rng.standard_normal, effects)), counts) for _ in range(1000)]
    assert np.sqrt(np.mean([r.se**2 for r in runs])) == pytest.approx(
        np.std([r.value for r in runs]), rel=0.07
    )


def test_advice(simulation):
    close, middle, wide = (o for o in simulation.outcomes if o.estimator == "mean")
    loose, days = 1.2 * middle.rmse.value, 1.1 * middle.ship_days.value
    for goal, chosen, met, code in [
        (Goal(loose), middle, True, "target_met"),
        (Goal(max_days=days), middle, True, "best_within_days"),
        (Goal(0.01), close, False, "target_missed"),
        (Goal(close.rmse.value, days), middle, False, "target_needs_more_days"),
        (Goal(max_days=0.1), wide, False, "too_few_days"),
    ]:
        advice = Advice(simulation, goal)
        assert advice.chosen.outcome == chosen
        assert (advice.is_met, advice.verdict.is_warning) == (met, not met)
        assert advice.verdict.code == code
        assert advice.verdict.values["design"].startswith(chosen.design.label)
        assert advice.verdict.values.get("costly", "6 × 5 km").startswith("6 × 5 km")
        assert advice.plan().ship_days == pytest.approx(chosen.ship_days.value, rel=0.03)
    tight = Goal(max_days=middle.ship_days.value)
    assert Advice(simulation, tight).plan().ship_days <= tight.max_days + 1e-9
    assert "target_barely_met" in warned(Advice(simulation, Goal(middle.rmse.value)))
    table = designs_table(Advice(simulation, Goal(adult_cv=0.3)))
    assert table.numbers("biomass_cv") == pytest.approx(np.hypot(table.numbers("rmse"), 0.3))


@pytest.mark.parametrize(
    ("eggs", "core_km", "made"),
    [
        ("00000000", None, 4),
        ("00010000", None, 6),
        ("00010101", None, 8),
        ("10000011", None, 4),
        ("00001100", 0, 2),
        ("00000000", 28, 6),
    ],
)
def test_offshore_rule_by_hand(eggs, core_km, made):
    layout = lay_out(PlanningArea.rectangle(30, 40), Design(10, 5, "km"))
    has_eggs = np.array([c == "1" for c in "1" * 8 + eggs + "0" * 8])
    found = OffshoreRule(2, core_km).stations_made(layout, has_eggs).reshape(3, 8)
    assert found[0].all()
    assert found[1].tolist() == [i < made for i in range(8)]


def test_offshore_rule_saves_days_and_loses_eggs(rectangle):
    patchy = replace(MODEL, positive_fraction=0.4, patches=Variogram("exponential", 0, 1, 30))
    sea = rectangle(patchy, 96, 40, 2.0)
    full, short, never = (
        simulate_designs(*sea, DESIGNS[1:2], None, Sampling(rule=rule), replicates=64).outcomes
        for rule in (None, OffshoreRule(1), OffshoreRule(99))
    )
    for whole, cut, uncut in zip(full, short, never, strict=True):
        assert cut.ship_days.value < 0.85 * whole.ship_days.value
        assert cut.bias.high < -0.05
        assert (uncut.ship_days.value, uncut.rmse.value) == pytest.approx(
            (whole.ship_days.value, whole.rmse.value)
        )


def test_fields_without_eggs_are_counted(rectangle):
    rare = replace(MODEL, positive_fraction=0.05, patches=Variogram("gaussian", 0, 1, 100))
    done = simulate_designs(*rectangle(rare, 48, 20, 2.0), DESIGNS[1:2], replicates=64)
    assert "fields_without_eggs" in warned(done)
    assert np.isfinite([o.rmse.value for o in done.outcomes]).all()
    assert Advice(done, Goal()).plan().ship_days > 0


def test_refusals_come_before_any_work(simulation):
    def progress(fraction):
        raise Cancelled

    sea = simulation.area, simulation.scenarios
    with pytest.raises(InputError, match=r"finer than the cells .* 0.5 km or less"):
        simulate_designs(*sea, [Design(10, 0.5, "km")], progress=progress)
    with pytest.raises(InputError, match="do not fit"):
        simulate_designs(*sea, [*DESIGNS, Design(100, 5, "km")], progress=progress)
    with pytest.raises(LimitError, match="replicates"):
        simulate_designs(*sea, DESIGNS, replicates=10**7, progress=progress)


def test_threads_share_the_work_and_change_nothing(rectangle):
    sea, sampling = rectangle(MODEL, 96, 40, 2.0), Sampling(0.5, OffshoreRule(2))
    one, three = (
        simulate_designs(*sea, DESIGNS[1:], None, sampling, replicates=70, threads=threads)
        for threads in (1, 3)
    )
    assert one.outcomes == three.outcomes


SCRIPT = """
import numpy as np
from depm_qgis.cruise.simulation.past_survey import PastSurvey
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.simulation.designs import simulate_designs
from depm_qgis.cruise.simulation.egg_fields import EggFields
from depm_qgis.survey.grid import Grid
from tests.support.surveys import lattice, stations_at
xy, rng = lattice(16, 16, 9, 7), np.random.default_rng(1)
values = np.exp(np.sin(xy[:, 1] / 15) + rng.normal(size=256))
values *= xy[:, 0] + rng.normal(0, 20, 256) > -25
past = PastSurvey.of(stations_at(xy, v=values), "v", box_cox=0)
area = PlanningArea.rectangle(140, 120)
fields = EggFields.of(past.model(True), Grid.over(area.frame, area.boundary, 2), past.sample)
done = simulate_designs(area, fields, [Design(5, 4)], replicates=6)
print(*(x.value for o in done.outcomes for x in (o.bias, o.rmse, o.coverage)))
"""


def test_one_seed_gives_one_result_with_any_number_of_threads():
    def run(threads):
        names = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
        environment = os.environ | dict.fromkeys(names, threads)
        environment["OPENBLAS_THREAD_TIMEOUT"] = "4"  # Idle threads sleep, and leave the CPU free.
        printed = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, cwd=ROOT)
        return list(map(float, printed.split()))

    assert run("1") == pytest.approx(run("2"), rel=1e-10)
