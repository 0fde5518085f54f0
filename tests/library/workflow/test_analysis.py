"""What must change no total, and what must scale it."""

from dataclasses import replace

import numpy as np
import pytest

from depm_qgis.base.table import Table
from depm_qgis.report.whole_survey import survey_report
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import SurveyArea
from depm_qgis.workflow import products
from depm_qgis.workflow.analysis import analyse
from depm_qgis.workflow.request import Request
from tests.support.surveys import lattice


def made_up(seed):
    random = np.random.default_rng(seed)
    xy = lattice(9, random.integers(7, 13, 9), bearing=random.uniform(0, 180))
    xy += random.normal(0, 0.3, xy.shape)
    sst, m2 = (
        16 + xy[:, 0] / 40 + random.normal(0, 0.3, len(xy)),
        random.uniform(0.04, 0.05, len(xy)),
    )
    density = (
        600 * np.exp(np.sin(xy[:, 1] / 25) - (sst - 16) ** 2) * random.gamma(3, 1 / 3, len(xy))
    )
    return xy, Table({"eggs": random.poisson(density * m2), "m2": m2, "sst": sst})


def analysed(xy, table, longitude=-75):
    stations = Stations.locate(table, Frame(longitude, -30).to_lonlat(xy))
    fields = {"count": "eggs", "effort": "m2", "temperature": "sst"}
    return analyse(Request(stations, SurveyArea(lambda box: ()), cell_km=3, **fields))


@pytest.mark.parametrize("seed", range(3))
def test_order_and_longitude_change_nothing_and_effort_scales(seed):
    xy, table = made_up(seed)
    expected = products.numbers(analysed(xy, table))
    order = np.random.default_rng(seed).permutation(len(xy))
    assert products.numbers(analysed(xy[order], table.take(order))) == pytest.approx(
        expected, rel=1e-5
    )
    assert products.numbers(analysed(xy, table, 180)) == pytest.approx(expected, rel=1e-5)
    tenfold = products.numbers(analysed(xy, table.plus(m2=10 * table.numbers("m2"))))
    scaled = {
        name: x / 10 if name.startswith("TOTAL") and not name.endswith("_CV") else x
        for name, x in expected.items()
    }
    assert tenfold == pytest.approx(scaled, rel=1e-5)


def test_a_gam_that_cannot_be_fitted_costs_no_other_total():
    xy, table = made_up(0)
    analysis = analysed(xy, table.plus(sst=[None] * len(xy)))
    assert analysis.maps["kriging"].total.value == pytest.approx(
        analysis.survey.tile_total, rel=0.05
    )
    assert np.isnan(products.numbers(analysis)["TOTAL_GAM"])
    left_out = [x.values["method"] for x in analysis.notes if x.code == "map_left_out"]
    assert left_out == ["GAM", "spatial model"]


def test_the_report_says_which_total_to_quote():
    analysis = analysed(*made_up(0))
    survey, maps = analysis.survey, analysis.maps
    few = replace(survey, eggs=survey.eggs * (np.arange(len(survey.eggs)) < 9))
    for case, words in (
        (analysis, "by the spatial model"),
        (replace(analysis, maps={x: maps[x] for x in maps if x != "model"}), "by tiles, which"),
        (replace(analysis, survey=few), "too few tows"),
    ):
        [sentence] = (x for x in survey_report(case).results if isinstance(x, str))
        assert words in sentence
