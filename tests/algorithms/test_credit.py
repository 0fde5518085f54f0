"""Reports and help credit a source with only what it says, and name our own methods as ours."""

import re

import numpy as np
import pytest

from depm_qgis.io.reproduction.series import Series
from depm_qgis.report.estimators.tiles import tiles_report
from depm_qgis.report.reproduction.feedback import feedback_report
from depm_qgis.report.whole_survey import survey_report
from depm_qgis.reproduction.feedback.analysis import analyse_feedback
from depm_qgis.survey.survey import SurveyArea
from depm_qgis.workflow.analysis import analyse
from depm_qgis.workflow.request import Request
from tests.support.cases import algorithm
from tests.support.reproduction import ricker_series
from tests.support.staged import STAGES, coastal, grid, staged_columns
from tests.support.surveys import stations_at

SOURCES = re.compile("Claramunt|Santander|Payá|Subpesca|Pedraza|Rivoirard")
OURS = re.compile(r"[Tt]his plugin|our reading")


def sentences_on(topic, report):
    text = " ".join([*report.methods, *report.full_methods])
    return [sentence for sentence in re.split(r"(?<=\.) (?=[A-Z])", text) if topic in sentence]


def is_ours(topic, report):
    """Whether a topic is called our own, and nowhere shares a sentence with a citation."""
    found = sentences_on(topic, report)
    return any(map(OURS.search, found)) and not any(map(SOURCES.search, found))


@pytest.fixture(scope="module")
def analysis():
    xy = grid(10, 10)
    stations, area = stations_at(xy, **staged_columns(xy, coastal)), SurveyArea(lambda box: ())
    fields = {"stages": STAGES, "effort": "effort", "temperature": "T", "time": "hour"}
    return analyse(Request(stations, area, **fields, species="anchoveta_north", cell_km=10))


def test_the_tiles_are_the_sources_and_the_spawning_area_is_ours(analysis):
    report = tiles_report(analysis.maps["tiles"])
    assert "Claramunt" in sentences_on("nearest to it", report)[0]
    assert is_ours("enclose", report)


@pytest.mark.parametrize(
    "topic",
    [
        "that they enclose",
        "95% interval, are",
        "scaling and the interval",
        "between the observed and the fitted",
        "neighbouring tows",
        "holds as many eggs",
    ],
)
def test_the_whole_survey_names_our_own_methods(analysis, topic):
    assert is_ours(topic, survey_report(analysis))


def test_the_gompertz_form_is_not_pedrazas():
    series = Series(np.arange(1990, 2020), ricker_series(30, seed=1))
    report = feedback_report(analyse_feedback(series, replicates=100))
    assert "Pedraza" in sentences_on("Ricker", report)[0]
    assert is_ours("Gompertz", report)


def test_the_range_of_the_hoki_data_is_not_given_as_a_filter():
    text = algorithm("spawning_season").shortHelpString()
    assert "50 cm" in text
    assert not re.search("152|305|females", text)
