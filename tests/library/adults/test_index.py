import numpy as np
import pytest
from scipy import stats

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.biomass.index import assessment_index
from tests.support.adults import changed
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned

approx = pytest.approx
SURVEY, ASSESSED, CV = np.array(
    [[400, 900, 350, 700], [1000, 1200, 800, 900], [0.2, 0.6, 0.3, 0.4]]
)
SERIES = Table({"Año": [2001, 2002, 2004, 2005], "Biomasa (t)": SURVEY, "CV": CV, "SSB": ASSESSED})


def test_one_cv_gives_the_geometric_mean_ratio_and_equation_26():
    index = assessment_index(SERIES, fixed_cv=0.3)
    assert index.q.value == approx(stats.gmean(SURVEY / ASSESSED))
    assert index.objective == approx(4 * np.var(np.log(SURVEY / ASSESSED)) / (2 * 0.3**2))


def test_yearly_cvs_give_the_q_of_greatest_likelihood():
    def likelihood(q):
        sigma = np.sqrt(np.log(1 + CV**2))
        return stats.norm.logpdf(np.log(SURVEY), np.log(q * ASSESSED), sigma).sum()

    index, absolute = assessment_index(SERIES), assessment_index(SERIES, fixed_q=1)
    q = index.q.value
    assert index.log_likelihood == approx(likelihood(q))
    assert likelihood(q) > max(likelihood(0.999 * q), likelihood(1.001 * q))
    assert likelihood(q) - likelihood(index.q.high) == approx(3.841459 / 2)
    assert absolute.log_likelihood == approx(likelihood(1)) and "index_overdispersed" in warned(
        absolute
    )


def test_years_without_a_partner_or_without_eggs_are_named():
    index = assessment_index(changed(SERIES, SSB={0: None}, **{"Biomasa (t)": {2: 0}}))
    assert (
        index.years == [2002, 2005]
        and warned(index)["index_years_skipped"].values["years"] == "2001, 2004"
    )


def test_version_1_of_the_biomass_table_opens():
    stored = read_csv(PUBLISHED / "adults/biomass_v1.csv")
    model = Table({"year": [1981], "biomass": [2 * 1_206_366]})
    index = assessment_index(stored, model)
    assert index.q.value == approx(0.5) and "one_year_index" in warned(index)
    with pytest.raises(InputError, match="newer"):
        assessment_index(changed(stored, format_version=[2]), model)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"CV": 100 * CV}, "as a fraction"),
        ({"CV": {1: None}}, "need a CV.*2002"),
        ({"drop": ["CV"]}, "FIXED_CV"),
        ({"drop": ["SSB"]}, "recognised as ASSESSED"),
        ({"Año": {1: 2001}}, "year of its own"),
        ({"Año": {1: None}}, "year of its own"),
        ({"SSB": -ASSESSED}, "is negative"),
        ({"SSB": 0 * ASSESSED}, "No year has both"),
    ],
)
def test_refusals(how, message):
    with pytest.raises(InputError, match=message):
        assessment_index(changed(SERIES, **how))
