import json

import numpy as np
import pytest

from depm_qgis.base.errors import DepmError, InputError
from depm_qgis.base.table import Table
from depm_qgis.eggs.incubation.age_smooth import smooth_ages_h
from depm_qgis.eggs.incubation.development import LoCurve, MeanAges
from depm_qgis.eggs.incubation.lo_fit import fit_combined, fit_per_stage, fit_spread
from depm_qgis.eggs.incubation.models import IncubationOptions, fit_incubation
from depm_qgis.eggs.incubation.multinomial_fit import fit_multinomial
from depm_qgis.eggs.incubation.species import Peak
from depm_qgis.eggs.incubation.species_file import PRESETS, preset, read_species, species_json
from depm_qgis.eggs.production.from_stages import egg_production
from depm_qgis.io.eggs.experiment import Experiment, ExperimentFields
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned
from tests.support.staged import NORTH, even, r_values, staged_tows, true_total

MEANS = ExperimentFields("stage", "temperature_c", "mean_age_h", sd="sd_age_h")
COUNTS = ExperimentFields("stage", "temperature_c", "age_h", "eggs")
OBSERVED = read_csv(PUBLISHED / "eggs/incubation.csv")


def published(pattern):
    return read_csv(next((PUBLISHED / "chile2007").glob(pattern)))


def mean_ages(number, last_stage=11):
    table = published(f"table{number}_*")
    return MeanAges.of(Experiment.read(table.take(table.numbers("stage") <= last_stage), MEANS))


def implied_mean_ages(species, stage, temperature):
    age = np.arange(0.05, 200, 0.1)
    chances = species.stage_probabilities(age, temperature[:, None])
    own = chances[np.arange(len(stage)), :, stage - 1]
    return own @ age / own.sum(axis=1)


def rms(differences):
    return np.sqrt(np.mean(differences**2))


@pytest.mark.parametrize(
    ("data", "fits", "a_share", "b_gap", "damaged"),
    [(22, 25, 0.003, 5e-4, ()), (24, 27, 0.003, 5e-4, ()), (23, 26, 0.01, 0.0011, (1, 5, 9))],
)
def test_lo_per_stage_reproduces(data, fits, a_share, b_gap, damaged):
    ours = fit_per_stage(mean_ages(data))
    for row in published(f"table{fits}_*").rows():
        curve = ours[int(row["stage"])].curve
        if int(row["stage"]) not in damaged:
            assert curve.a == pytest.approx(float(row["a_h"]), rel=a_share)
            assert curve.b == pytest.approx(float(row["b_per_c"]), abs=b_gap)


@pytest.mark.parametrize(
    ("number", "last_stage", "expected", "printed", "tolerance"),
    [
        (24, 11, (9.2157, 0.11668, 0.17036, 2.3302), (9.214, 0.117, 0.170, 2.331), 0.003),
        (23, 10, (9.6078, 0.09666, 0.10392, 1.8182), (9.8206, 0.0986, 0.1018, 1.8151), 0.022),
        (23, 11, (9.2088, 0.09765, 0.11985, 1.9066), (9.8206, 0.0986, 0.1018, 1.8151), 0.18),
    ],
)
def test_lo_combined_reproduces(number, last_stage, expected, printed, tolerance):
    ours = tuple(vars(fit_combined(mean_ages(number, last_stage)).curve).values())
    assert ours == pytest.approx(expected, rel=1e-4)
    assert ours == pytest.approx(printed, rel=tolerance)


def test_lo_errors_match_table_29():
    fit = fit_combined(mean_ages(24))
    assert fit.residual_se_h == pytest.approx(3.669, abs=5e-4)
    assert list(fit.se.values()) == pytest.approx([2.1766, 0.0048, 0.0304, 0.2277], rel=0.01)
    assert fit_combined(mean_ages(23, 10)).residual_se_h == pytest.approx(1.316, abs=5e-4)


def test_northern_multinomial_gives_the_test_values():
    chances = NORTH.stage_probabilities(24, 16)[2:7]
    assert chances == pytest.approx([0.0004, 0.0123, 0.5310, 0.4526, 0.0038], abs=1e-4)
    assert NORTH.hatching_age_h([16, 12]) == pytest.approx([49.05, 78.49], abs=0.05)


@pytest.mark.parametrize(
    ("name", "file"),
    list(zip(PRESETS, ["table32_*", "multinomial_anchovy*", "multinomial_sardine*"], strict=True)),
)
def test_presets_hold_the_printed_coefficients(name, file):
    model, printed = preset(name).multinomial, published(file).numbers("estimate").tolist()
    assert [model.age, model.temperature, *model.thresholds, model.interaction] == (
        printed[:2] + printed[3:]
    )


@pytest.mark.parametrize(
    ("name", "number", "error"), [(PRESETS[0], 23, 1.04), (PRESETS[1], 24, 2.89)]
)
def test_multinomial_implies_the_observed_mean_ages(name, number, error):
    ages = mean_ages(number)
    implied = implied_mean_ages(preset(name), ages.stage, ages.temperature_c)
    assert rms(implied - ages.mean_h) == pytest.approx(error, abs=0.01)


def test_sardine_multinomial_implies_its_lo_curve():
    sardine = preset("sardine")
    stage, temperature = np.tile(np.arange(1, 12), 6), np.repeat([10, 11.5, 13, 15, 16, 17], 11)
    implied = implied_mean_ages(sardine, stage, temperature)
    assert rms(implied - sardine.lo.hours(stage, temperature)) < 0.75


def test_multinomial_fit_matches_r():
    fit = fit_multinomial(Experiment.read(OBSERVED, COUNTS))
    ours = [fit.model.age, fit.model.temperature, *fit.model.thresholds, fit.model.interaction]
    assert ours == pytest.approx(r_values("multinomial"), rel=1e-5)
    assert fit.se[[0, 1, *range(3, 14), 2]] == pytest.approx(r_values("multinomial_se"), rel=1e-4)


def test_gam_ages_match_mgcv():
    ours = smooth_ages_h(NORTH, np.array([15.0]))[0]
    assert ours == pytest.approx(np.maximum(r_values("gam_at_15"), 0), abs=0.001)


def test_simulated_incubation_comes_near_the_published_one():
    result = fit_incubation(Experiment.read(published("table24_*"), MEANS))
    assert result.species.multinomial.simulated
    assert warned(result)["stages_unseen"].values["stages"] == "1, 2"
    hatching = preset("anchoveta_centre_south").hatching_age_h([10, 13, 16])
    assert result.species.hatching_age_h([10, 13, 16]) == pytest.approx(hatching, rel=0.05)


@pytest.mark.parametrize(
    ("curve", "terms"),
    [
        (LoCurve(2, 0, 0, 0), "a"),
        (LoCurve(9, 0.1, 0, 0), "ab"),
        (LoCurve(9, 0.1, 0.3, 1.5), "abcd"),
    ],
)
def test_aic_finds_the_form_of_the_spread(curve, terms):
    stage, temperature = np.tile(np.arange(1, 11), 4), np.repeat([10.0, 13, 16, 19], 10)
    sd = curve.hours(stage, temperature) + np.resize([0.05, -0.05, -0.05], 40)
    assert "".join(fit_spread(MeanAges(stage, temperature, sd, sd)).se) == terms


@pytest.mark.parametrize("stages", [2, 5, 14])
def test_any_number_of_stages_goes_through_to_production(stages):
    stage, temperature = np.tile(np.arange(1, stages + 1), 3), np.repeat([12.0, 15, 18], stages)
    age = 200 * np.exp(-0.09 * temperature) * stage / (stages + 0.5)
    table = Table(
        {"stage": stage, "temperature_c": temperature, "mean_age_h": age, "sd_age_h": 1 + age / 20}
    )
    options = IncubationOptions(peak=Peak(21, 1.5))
    species = fit_incubation(Experiment.read(table, MEANS), options).species
    total = egg_production(staged_tows(species=species)).whole.total
    assert species.stages == stages
    assert total.low < true_total(even) < total.high < 1.5 * total.low


def test_roman_stages_and_row_order_change_nothing():
    names = np.array(["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "larva"])
    worded = OBSERVED.plus(stage=names[OBSERVED.numbers("stage").astype(int) - 1])
    tables = OBSERVED, worded.take(np.random.default_rng(0).permutation(len(worded)))
    first, second = (fit_incubation(Experiment.read(t, COUNTS)).coefficients for t in tables)
    assert first.numbers("estimate") == pytest.approx(second.numbers("estimate"), rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"temperature_c": [16] * len(OBSERVED)}, "2 temperatures"),
        ({"age_h": -OBSERVED.numbers("age_h")}, "“age_h” are impossible.* row 1"),
        ({"age_h": 100 - OBSERVED.numbers("age_h")}, "do not move to later stages"),
        ({"age_h": [0] * len(OBSERVED)}, "too few"),
        ({"stage": ["?", *OBSERVED["stage"][1:]]}, "not a stage .* at row 1"),
        ({"eggs": [0] * len(OBSERVED)}, "at least 2 stages"),
    ],
)
def test_bad_experiments_are_refused(change, message):
    with pytest.raises(DepmError, match=message):
        fit_incubation(Experiment.read(OBSERVED.plus(**change), COUNTS))


def test_version_1_file_opens_and_is_written_back_alike():
    path = PUBLISHED / "eggs/incubation_v1.json"
    species = read_species(path)
    assert species.hatching_age_h(16) == pytest.approx(49.05, abs=0.5)
    assert json.loads(species_json(species)) == json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "Update the plugin"),
        ({"format_version": "1"}, "“format_version” has an impossible value"),
        ({"name": None}, "“name” has an impossible value"),
        ({"format": "geojson"}, "another kind"),
        ({"stages": 12}, "“thresholds” has an impossible value"),
        ({"lo": {"a": 1}}, "lacks the entry 'b'"),
        ({"spread": None}, "Cannot read"),
        ({"temperature_range_c": [12, float("nan")]}, "impossible value"),
    ],
)
def test_damaged_files_are_refused(tmp_path, change, message):
    path = tmp_path / "model.json"
    path.write_text(json.dumps({**json.loads(species_json(NORTH)), **change}))
    with pytest.raises(InputError, match=message):
        read_species(path)
