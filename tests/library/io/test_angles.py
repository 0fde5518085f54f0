import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.io.values.angles import Angle, read_angle

seeded = settings(derandomize=True, deadline=None, max_examples=400, database=None)
FORMS = [
    "{d}°{m:.3f}'",
    "{d}º {m:06.3f}´",
    "{d:03d} {m:.3f}",
    "{d}-{m:06.3f}",
    "{d}°{whole:02d}′{s:.2f}″",
    "{d}° {whole}' {s:.2f}''",
    "{d}:{whole:02d}:{s:05.2f}",
    "{decimal:.8f}",
    "{decimal:.8f}°",
]


@pytest.mark.parametrize(
    ("cell", "degrees", "letter"),
    [
        ("18°30.6'S", 18.51, "S"),
        ("18°30'.6 S", 18.51, "S"),
        ("O 70 15,0", 70.25, "W"),
        ("70.25 oeste", 70.25, "W"),
        ("−0°30'", -0.5, ""),
        ("-18,508", -18.508, ""),
        ("-1.85E+01", -18.5, ""),
        ("18°60.00'N", 19, "N"),
        (289.5, 289.5, ""),
    ],
)
def test_spellings(cell, degrees, letter):
    assert read_angle(cell) == Angle(pytest.approx(degrees), letter)


@pytest.mark.parametrize(
    "cell",
    ["18°75'S", "18.5°30'", "18.30.5", "N 18 S", "1830.5S", "18 30 15s", "18 X", "", None, True],
)
def test_doubtful_cells_are_refused(cell):
    assert read_angle(cell) is None


@seeded
@given(
    st.integers(0, 179),
    st.integers(0, 59_999),
    st.sampled_from(FORMS),
    st.sampled_from(["{}", "-{}", "{} S", "{}W", "N{}", "E {}"]),
    st.sampled_from(".,"),
)
def test_every_usual_form_gives_the_right_value(d, thousandths, form, wrapping, mark):
    m = thousandths / 1000
    text = form.format(d=d, m=m, whole=int(m), s=m % 1 * 60, decimal=d + m / 60)
    angle = read_angle(wrapping.format(text.replace(".", mark)))
    sign = -1 if "-" in wrapping else 1
    assert angle == Angle(pytest.approx(sign * (d + m / 60), abs=1e-7), wrapping.strip("-{} "))


@seeded
@given(st.text("0123456789 .,°'\"-:NSWe", max_size=12))
def test_any_text_is_refused_or_lies_within_its_first_number_of_degrees(text):
    angle = read_angle(text)
    if angle is not None and "e-" not in text:
        digits = "".join(x if x.isdigit() else " " for x in text).split()[0]
        assert int(digits) <= abs(angle.degrees) <= int(digits) + 1 + 1 / 60
        assert angle.degrees >= 0 or "-" in text.split(digits)[0]
