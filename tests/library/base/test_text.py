from depm_qgis.base.text import set_language, tr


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
