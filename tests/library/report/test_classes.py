from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgba_array

from depm_qgis.report.maps.classes import (
    NOTHING,
    Circles,
    category_colours,
    centred,
    classify,
    flag_classes,
    kind_titles,
)

EGGS = np.random.default_rng(1).lognormal(3, 2, 2000) * (np.arange(2000) % 3 > 0)
# Machado, Oliveira and Fernandes (2009), in linear RGB, at full severity.
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def lightness(colours, eye):
    """CIE L*, from 0 to 100."""
    rgb = to_rgba_array(colours)[:, :3]
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    seen = np.clip(linear @ np.transpose(EYES[eye]), 0, 1)
    return 116 * np.cbrt(seen @ [0.2126, 0.7152, 0.0722]) - 16


def test_skewed_densities_get_round_classes_that_multiply():
    classes = classify(EGGS, "density")
    assert classes.breaks == (0, 3, 10, 30, 100, 300, 1000, 3000)
    assert (classes.labels[:3], classes.labels[-1]) == (("0", "≤ 3", "3 – 10"), "> 3000")
    assert np.bincount(classes.index(EGGS[EGGS > 0])).max() < 0.3 * (EGGS > 0).sum()


def test_a_value_on_a_break_is_in_the_class_that_ends_there():
    assert list(classify(EGGS, "density").index([0, 1e-9, 3, 3.001, 1e9])) == [0, 1, 1, 2, 8]


def test_the_near_zeros_of_a_smooth_surface_take_no_classes():
    hill = 500 * np.exp(-(np.linspace(0, 8, 5000) ** 2))
    assert classify(hill, "density").breaks == (2, 5, 10, 20, 50, 100, 200)


@pytest.mark.parametrize("count", [20, 1000])
def test_one_huge_catch_leaves_the_others_apart(count):
    values = np.append(np.linspace(1, 300, count), 1e8)
    assert len(set(classify(values, "density").index(values))) >= 4


@pytest.mark.parametrize(
    ("values", "kind", "breaks"),
    [
        (np.linspace(14.2, 17.9, 99), "continuous", (15, 16, 17)),
        (
            np.linspace(288.11, 288.24, 99),
            "continuous",
            (288.12, 288.14, 288.16, 288.18, 288.2, 288.22),
        ),
        (np.linspace(40, 70, 99), "error", (45, 50, 55, 60, 65)),
        (np.linspace(-3, 4, 99), "continuous", (-3, -2, -1, 1, 2, 3)),
        ([0.4, 0.41], "probability", (0.1, 0.25, 0.5, 0.75, 0.9)),
    ],
)
def test_values_that_are_alike_get_even_steps(values, kind, breaks):
    classes = classify(values, kind)
    assert classes.breaks == breaks
    assert classes.labels[-1] == f"> {breaks[-1]}"


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([0, 0], ("0",)),
        ([7.5, 7.5, np.nan], ("7.5",)),
        ([], ("No values",)),
        ([np.nan, np.inf], ("No values",)),
        ([0, 0, 20], ("0", "> 0")),
    ],
)
def test_layers_with_nothing_to_grade_say_so(values, labels):
    assert classify(values, "density").labels == labels


@given(
    st.lists(st.floats(width=32, allow_subnormal=False) | st.just(0.0), max_size=30),
    st.sampled_from(list(kind_titles())),
)
def test_any_values_get_a_few_distinct_classes(values, kind):
    for classes in (classify(values, kind), centred(values)):
        assert all(low < high for low, high in pairwise(classes.breaks))
        assert len(set(classes.labels)) == len(set(classes.colours)) == len(classes.breaks) + 1 <= 9


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("kind", kind_titles())
def test_ramps_darken_at_each_step_for_every_eye(kind, eye):
    colours = [colour for colour in classify(EGGS, kind).colours if colour != NOTHING]
    assert np.diff(lightness(colours, eye)).max() < -4


def test_flags_keep_their_order_and_zero_recedes():
    classes = flag_classes({2: "beyond", 0: "fine", 1: "gap"})
    assert [classes.labels[i] for i in classes.index([0, 1, 2])] == ["fine", "gap", "beyond"]
    assert classes.colours[0] == NOTHING not in classes.colours[1:]


@pytest.mark.parametrize("count", [0, 1, 6, 7, 40])
def test_each_category_has_its_own_colour(count):
    assert len(set(category_colours(count))) == count


def test_circle_areas_are_proportional_and_samples_round():
    circles = Circles.of([0, 3, 40, 90, 1300, np.nan])
    assert circles.samples == (20, 100, 200, 1000)
    assert circles.diameter_mm([1300, 325]) == pytest.approx([7, 3.5])
