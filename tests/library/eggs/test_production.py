import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.eggs.ageing.larvae import Larvae
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.eggs.production.bootstrap import Bootstrap
from depm_qgis.eggs.production.decay import Mortality
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.eggs.production.stratum_fit import FitOptions
from depm_qgis.eggs.surface.mapping import SurfaceOptions, production_surface
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.gam.model import GamOptions
from tests.support.notes import warned
from tests.support.staged import (
    STAGES,
    coastal,
    even,
    grid,
    staged_columns,
    staged_tows,
    tows_of,
    true_total,
)

XY = grid()
COLUMNS = staged_columns(XY, coastal)
SPARSE, DENSE = grid(10, 8), grid(30, 24)
CROWDED = np.vstack([SPARSE[SPARSE[:, 0] < 90], DENSE[DENSE[:, 0] > 90]])


def ramp(xy):
    return 60 + 1000 * (xy[:, 0] / 120) ** 3


def fit(tows, method="multinomial_glm", **options):
    return egg_production(tows, ProductionOptions(method, FitOptions(**options), compare=False))


def surface(tows, **options):
    options = SurfaceOptions(gam=GamOptions(space_k=20), **options)
    return production_surface(tows, tows.survey.grid(8), [Covariate("T")], options)


def changed(**columns):
    return tows_of(XY, {**COLUMNS, **columns})


@pytest.mark.parametrize(("p0", "xy"), [(even, XY), (coastal, XY), (ramp, CROWDED)])
def test_every_estimator_recovers_the_truth(p0, xy):
    surveys = [staged_tows(p0, seed, xy) for seed in range(12)]
    results = [[*egg_production(tows).rows, surface(tows).whole] for tows in surveys]
    totals, z = np.mean([[(row.total.value, row.z.value) for row in r] for r in results], axis=0).T
    assert totals == pytest.approx(np.full(7, true_total(p0)), rel=0.05)
    assert z == pytest.approx(np.full(7, 0.6), abs=0.1)


@pytest.mark.parametrize("name", ["anchoveta_centre_south", "sardine"])
def test_other_presets_recover_the_truth(name):
    surveys = [staged_tows(seed=seed, species=preset(name)) for seed in range(4)]
    for method in ("multinomial_glm", "lo_glm"):
        results = [fit(tows, method).whole for tows in surveys]
        assert np.mean([r.total.value for r in results]) == pytest.approx(
            true_total(even), rel=0.05
        )
        assert np.mean([r.z.value for r in results]) == pytest.approx(0.6, abs=0.1)


def test_unweighted_fit_is_inflated_by_crowded_stations():
    assert fit(
        staged_tows(ramp, 0, CROWDED), area_weights=False
    ).whole.total.low > 1.3 * true_total(ramp)


def test_eggs_in_cold_water_mislead_the_glm_and_that_is_said():
    tows = staged_tows(ramp, temperature=19 - XY[:, 0] / 20)
    glm, within = fit(tows), fit(tows, "within_tows").whole
    assert 1.1 * glm.whole.total.value < true_total(ramp) < glm.whole.total.high
    assert "density_confounded_with_age" in warned(glm)
    assert within.total.low < true_total(ramp) < within.total.high < 1.4 * within.total.low


def test_a_smaller_bias_from_cold_water_is_said_too():
    tows = staged_tows(ramp, temperature=18 - XY[:, 0] / 30)
    glm, within = fit(tows), fit(tows, "within_tows").whole
    assert 1.05 < within.total.value / glm.whole.total.value < 1.15
    assert "density_confounded_with_age" in warned(glm)


def test_row_order_kelvin_and_effort_change_nothing():
    order = np.random.default_rng(0).permutation(len(XY))
    other = {name: column[order] for name, column in COLUMNS.items()}
    other.update(T=other["T"] + 273.15, effort=other["effort"] * 4)
    results = []
    for tows, scale in ((changed(), 1), (tows_of(XY[order], other), 4)):
        drawn = fit(tows, bootstrap=Bootstrap(20)).whole
        rows = [*egg_production(tows).rows, drawn, surface(tows).whole]
        results.append([(scale * row.total.value, row.z.value, row.total.cv) for row in rows])
    assert np.array(results[1]) == pytest.approx(np.array(results[0]), rel=1e-4)


@pytest.mark.parametrize("analyse", [fit, surface])
@pytest.mark.parametrize(("field", "poorest"), [("T", True), ("hour", False)])
def test_stations_that_cannot_be_aged_bias_nothing(analyse, field, poorest):
    count = np.sum([COLUMNS[stage] for stage in STAGES], axis=0)
    lost = count < 12 if poorest else count > 70
    whole, result = (
        analyse(changed()).whole,
        analyse(changed(**{field: np.where(lost, np.nan, COLUMNS[field])})),
    )
    assert result.whole.spawning_area_km2 == whole.spawning_area_km2
    assert result.whole.total.value == pytest.approx(whole.total.value, rel=0.08)
    assert "adjusted_for_unaged" in warned(result)


def test_no_aged_station_with_eggs_is_refused():
    with pytest.raises(FitError, match="None of the stations with eggs can be aged"):
        fit(changed(T=np.where(XY[:, 0] > 56, np.nan, 16)))
    with pytest.raises(InputError, match="no egg can be aged"):
        changed(hour=[None] * len(XY))


@pytest.mark.parametrize("analyse", [fit, surface])
def test_strata_are_fitted_on_their_own(analyse):
    zone = np.where(XY[:, 0] < 56, "empty", np.where(XY[:, 1] < 200, "south", "north"))
    columns = staged_columns(XY, coastal, z=np.where(zone == "south", 0.2, 1.2))
    result = analyse(tows_of(XY, {**columns, "zone": zone}, stratum="zone"))
    assert result.table.cells("stratum") == ["empty", "north", "south"]
    assert result.table.numbers("z") == pytest.approx([np.nan, 1.2, 0.2], abs=0.3, nan_ok=True)
    assert result.table.numbers("area_km2") == pytest.approx([22400, 12800, 12800])
    assert result.whole.total.low < true_total(coastal) < result.whole.total.high
    assert warned(result)["no_production"].values["name"] == "empty"


@pytest.mark.parametrize("analyse", [fit, surface])
def test_stratum_with_one_positive_station_is_named(analyse):
    tows = tows_of(XY, {**COLUMNS, "zone": ["a"] * 299 + ["b"]}, stratum="zone")
    with pytest.raises(FitError, match="Stratum “b”: The eggs are too few"):
        analyse(tows)
    result = analyse(tows, mortality=Mortality(0.6))
    values = warned(result)["few_positive_tows"].values
    assert (values["name"], values["count"]) == ("b", 1)
    assert result.table.numbers("cv")[1] > 0.1


@pytest.mark.parametrize("method", ["multinomial_glm", "direct"])
def test_larvae_steady_z(method):
    tows = staged_tows()
    options = ProductionOptions(method, larvae=Larvae("larvae", 24), compare=False)
    with_larvae = egg_production(tows, options).whole.z
    assert with_larvae.value == pytest.approx(0.6, abs=0.08)
    assert with_larvae.se < 0.8 * fit(tows, method).whole.z.se


def test_direct_fit_ignores_the_stages_that_are_left_out():
    options = ProductionOptions("direct", left_out=("E1",), compare=False)
    columns = staged_columns(XY)
    first, second = (
        egg_production(tows_of(XY, {**columns, "E1": n * columns["E1"]}), options) for n in (1, 9)
    )
    assert first.whole.p0.value == pytest.approx(second.whole.p0.value)


def test_equation_15_widens_the_cv_by_the_area_ratio():
    model, printed = (fit(changed(), variance=name).whole for name in ("model", "area_ratio"))
    growth = np.sqrt(model.area_km2 / model.spawning_area_km2)
    assert printed.total.cv == pytest.approx(growth * model.total.cv, rel=0.003)
    assert printed.model_cv == pytest.approx(model.total.cv)


def test_one_huge_tow_is_warned_of():
    huge = {stage: COLUMNS[stage] * np.where(np.arange(300) == 14, 100, 1) for stage in STAGES}
    assert "few_tows_dominate" in warned(fit(changed(**huge)))


def test_surface_finds_mortality_that_rises_with_temperature():
    temperature = 14 + XY[:, 1] / 100 + np.random.default_rng(0).normal(0, 0.2, len(XY))
    result = surface(staged_tows(z=0.2 + XY[:, 1] / 400, temperature=temperature), z_covariate="T")
    truth = 0.2 + result.mortality.grid.xy[:, 1] / 400
    assert np.abs(result.mortality.values - truth).mean() < 0.1
    assert result.whole.total.value == pytest.approx(true_total(even), rel=0.1)


def test_surface_takes_a_fixed_z_a_prior_and_a_bootstrap():
    tows = changed()
    free, fixed = surface(tows).whole, surface(tows, mortality=Mortality(0.0)).whole
    assert fixed.z.value == 0
    assert fixed.total.value < 0.7 * free.total.value
    prior = surface(tows, mortality=Mortality(1.0, 0.1, is_prior=True)).whole
    assert free.z.value + 0.1 < prior.z.value < 0.95
    drawn = surface(tows, bootstrap=Bootstrap(20)).whole
    assert drawn.total.cv == pytest.approx(free.total.cv, rel=0.5)


@pytest.mark.parametrize("analyse", [fit, surface])
def test_eggs_of_no_usable_age_give_zero_and_name_the_cuts_only_where_they_can_be_set(analyse):
    young = {name: 0 * COLUMNS[name] for name in STAGES} | {STAGES[0]: np.full(len(XY), 5)}
    result = analyse(changed(**young, hour=np.full(len(XY), 23.5)))
    note = warned(result)["no_eggs_of_age"]
    assert result.whole.total.value == 0
    assert note.for_parameters({"MIN_AGE"}).advice
    assert not note.for_parameters({"FIXED_Z"}).advice
