from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.base.table import Table
from depm_qgis.eggs.ageing.kernel import StageKernel
from depm_qgis.eggs.ageing.peak import spawning_peak
from depm_qgis.eggs.ageing.timing import best_clock_shift_h
from depm_qgis.eggs.ageing.tows import StagedEggs, TowFields
from depm_qgis.eggs.production.aged_eggs import age_eggs
from tests.support.notes import warned
from tests.support.staged import NORTH, STAGES, grid, staged_columns, staged_tows
from tests.support.surveys import stations_at

FIELDS = TowFields(STAGES, "T", "hour")


def one_tow(stage, hour, species=NORTH):
    counts = {name: [1.0 * (name == f"E{stage}")] for name in STAGES}
    return StagedEggs.of(
        stations_at(np.zeros((1, 2)), T=[16], hour=[hour], **counts), FIELDS, species
    )


def eggs_with(fields=FIELDS, **first_cells):
    columns = {name: x.tolist() for name, x in staged_columns(grid(3, 4)).items()}
    columns["all"] = np.sum([columns[stage] for stage in STAGES], axis=0).tolist()
    for name, cell in first_cells.items():
        columns[name][0] = cell
    return StagedEggs.of(stations_at(grid(3, 4), **columns), fields, NORTH)


@pytest.mark.parametrize(("hour", "age"), [("11:00", 12.0), ("14:00", 13.21)])
def test_lo_ages_are_clamped_to_two_sd(hour, age):
    cohorts = age_eggs(one_tow(3, hour), "lo").cohorts
    assert cohorts.age_h[cohorts.eggs == 1] == pytest.approx([age], abs=0.005)


@pytest.mark.parametrize(("z_per_h", "chance"), [(0, 0.963), (0.02, 0.975)])
def test_bayesian_example(z_per_h, chance):
    cohorts = age_eggs(one_tow(5, "11:00"), z=24 * z_per_h).cohorts
    assert cohorts.eggs[cohorts.nominal_age_h == 12] == pytest.approx([chance], abs=5e-4)


@pytest.mark.parametrize(("nominal", "stage"), [(-1.0, 1), (1.5, 1), (12.0, 3), (47.0, 11)])
def test_kernel_matches_quadrature(nominal, stage):
    def alive(age):
        chance = NORTH.stage_probabilities(age, 16)[stage - 1]
        return stats.norm.pdf(age, nominal, 1.5) * np.exp(-3 * age / 24) * chance

    age = np.linspace(max(nominal - 12, 0), nominal + 12, 201)
    values = np.array([alive(a) for a in age])
    expected = [integrate.simpson(values * age**power, x=age) for power in (0, 1)]
    kernel = StageKernel.of(NORTH, np.array([[nominal]]), np.array([16.0]))
    assert [x[0, 0, stage - 1] for x in kernel.survivors(3)] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("rule", ["multinomial", "lo", "gam"])
def test_every_egg_goes_to_a_cohort_and_counts_do_not_move_the_cuts(rule):
    tows = staged_tows()
    cohorts = age_eggs(tows, rule).cohorts
    assert np.bincount(cohorts.tow, cohorts.eggs) == pytest.approx(tows.count)
    hatching = NORTH.hatching_age_h(tows.temperature_c[cohorts.tow])
    within = (cohorts.nominal_age_h >= 4) & (cohorts.nominal_age_h < 0.95 * hatching)
    assert np.array_equal(cohorts.used, within)
    assert np.abs(cohorts.age_h - cohorts.nominal_age_h)[within].mean() < 1


def test_without_a_multinomial_model_hatching_is_lo_at_the_next_stage():
    species = replace(NORTH, multinomial=None)
    assert species.hatching_age_h(16) == pytest.approx(9.8206 * np.exp(-2.7992) * 12**1.8151)
    with pytest.raises(InputError, match="no multinomial model"):
        age_eggs(one_tow(3, 11, species))


@pytest.mark.parametrize("shift", [0, 4, -3, 12])
def test_stages_reveal_a_wrong_clock(shift):
    tows = staged_tows()
    assert best_clock_shift_h(replace(tows, hour=(tows.hour - shift) % 24)) == shift


def test_subsamples_are_raised_and_unstaged_samples_kept():
    fields, whole = replace(FIELDS, count="all"), eggs_with()
    assert eggs_with(fields, all=3 * whole.count[0]).eggs[0] == pytest.approx(3 * whole.eggs[0])
    unstaged = eggs_with(fields, **dict.fromkeys(STAGES))
    assert (unstaged.aged[0], unstaged.count[0]) == (False, whole.count[0])
    assert warned(unstaged)["unstaged_eggs"].rows == (1,)
    with pytest.raises(InputError, match="less than the sum of the stages at row 1"):
        eggs_with(fields, all=1)


@pytest.mark.parametrize(
    ("cells", "code", "values"),
    [
        ({"T": 21.5}, "outside_incubation_range", {"low": "12", "high": "20"}),
        ({"T": None}, "not_aged", {"field": "T"}),
        ({"hour": None}, "not_aged", {"field": "hour"}),
        ({"E4": None}, "stations_skipped", {"count": 1}),
    ],
)
def test_doubtful_stations_are_named(cells, code, values):
    note = warned(eggs_with(**cells))[code]
    assert note.rows == (1,)
    assert values.items() <= note.values.items()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"T": 5.7}, "Eggs do not develop .* at row 1"),
        ({"T": 5.8}, "Eggs do not develop .* at row 1"),
    ],
)
def test_impossible_stations_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        eggs_with(**cells)


@pytest.mark.parametrize(("field", "cell"), [("T", 289.15), ("E4", -1)])
def test_an_impossible_value_is_empty_and_named(field, cell):
    coded, empty = eggs_with(**{field: cell}), eggs_with(**{field: np.nan})
    np.testing.assert_array_equal(coded.eggs[coded.aged], empty.eggs[empty.aged])
    note = warned(coded)["missing_value_codes"]
    assert (note.rows, note.values["field"]) == ((1,), field)
    assert f"“{cell}”" in note.values["rows"]


def test_peak_across_midnight_is_the_published_one():
    hour = np.arange(0, 24, 0.1)
    density = stats.norm.pdf((hour - 23.54 + 12) % 24 - 12, 0, 1.5)
    peak = spawning_peak(Table({"hour": hour}), hour, density)
    assert (peak.hour.value, peak.sd_h) == pytest.approx((23.04, 1.5), abs=1e-3)
    assert not warned(peak)
    assert "no_clear_peak" in warned(spawning_peak(Table({"hour": hour}), hour, 1 + density))
    with pytest.raises(FitError, match="3 or more times"):
        spawning_peak(Table({"hour": hour}), hour, 0 * density)
