"""Daily production must never be captioned as eggs in the water."""

import re
from pathlib import Path

import numpy as np
import pytest

from depm_qgis.survey.measure import Measure
from tests.support.notes import noted
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import lattice

DAILY = "production, Producción, dep, P0, eggs_m2_day, huevos/m²/día, Eggs per day, eggs m-2 d-1"
STANDING = "eggs_m2, day1_m2, eggs_m2_day_1, depth, daily_cohort, eggs_m2_deep, huevos por diez m2"


def test_names_show_what_is_daily():
    assert {Measure.named(name) for name in DAILY.split(", ")} == {Measure.PRODUCTION}
    assert {Measure.named(name) for name in STANDING.split(", ")} == {Measure.DENSITY}


@pytest.mark.parametrize(
    ("algorithm", "field"), [("tessellate", "VALUE"), ("krige", "VALUE"), ("gam_density", "COUNT")]
)
def test_reports_and_rasters_keep_the_unit(algorithm, field):
    xy = lattice()
    stations = points_km(xy, production=30 + 20 * np.sin(xy[:, 1] / 15) + xy[:, 0] % 7)
    done = run(algorithm, STATIONS=stations, REPORT=TEMPORARY, **{field: "production"})
    assert "daily_from_name" in noted(done)
    text = Path(done["REPORT"]).read_text(encoding="utf-8")
    assert "(eggs/m²/day)" in text and "(eggs/day)" in text
    assert not re.search(r"eggs/m²(?!/day)|Total eggs", text)
    if algorithm != "tessellate":
        raster = Path(done["OUTPUT"]).read_bytes()
        assert "eggs/m²/day".encode() in raster and b"Daily production by" in raster
