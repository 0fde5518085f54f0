import pytest

from depm_qgis.base.text import fixed, number, percent, set_language, tr


def test_a_count_of_one_takes_the_singular():
    said = [tr("{n} {n:egg is|eggs are} in {x}", n=n, x="{a|b}") for n in (0, 1, 2)]
    assert said == ["0 eggs are in {a|b}", "1 egg is in {a|b}", "2 eggs are in {a|b}"]


def test_the_locale_picks_the_language():
    try:
        set_language("es_CL")
        assert tr("Spawning area") == "Área de desove"
        set_language("fi")
        assert tr("Spawning area") == "Spawning area"
    finally:
        set_language("en")


@pytest.mark.parametrize(
    ("locale", "mark", "expected"),
    [
        ("en", None, "2.34 × 10¹³ 0.5186 -1.50 × 10⁻⁷ 12.3% 4.00"),
        ("es_CL", None, "2,34 × 10¹³ 0,5186 -1,50 × 10⁻⁷ 12,3% 4,00"),
        ("es_PE", None, "2.34 × 10¹³ 0.5186 -1.50 × 10⁻⁷ 12.3% 4.00"),
        ("en", ",", "2,34 × 10¹³ 0,5186 -1,50 × 10⁻⁷ 12,3% 4,00"),
    ],
)
def test_numbers_follow_the_locale(locale, mark, expected):
    set_language(locale, mark)
    try:
        texts = *map(number, (2.344e13, 0.5186, -1.5e-7)), percent(0.123), fixed(4, 2)
    finally:
        set_language("en")
    assert " ".join(texts) == expected


def test_a_number_that_rounds_up_to_more_digits_gets_no_exponent():
    assert [number(999.7, 3), number(9999.7), number(57, 1)] == ["1000", "10\u202f000", "57"]
