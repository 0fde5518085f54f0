import math

import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.cruise.planning.minimum import Catches, minimum_stations, survey_catches
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, stations_at

XY = lattice(6, 5)


def test_printed_minimum_stations_reproduce():
    paths = PUBLISHED.glob("chile2007/table*_sample_size_*.csv")
    rows = [row for path in paths for row in read_csv(path).rows()]
    assert len(rows) == 20
    for row in rows:
        needed = minimum_stations(
            [Catches(float(row["mean_eggs_per_005m2"]), k=float(row["nb_k"]))]
        )
        assert needed.negative_binomial == pytest.approx(int(row["min_stations"]), rel=0.013)


def test_normal_theory_by_hand():
    needed = minimum_stations([Catches(10, 30)], 0.2, 2)
    assert needed.normal == 900
    assert math.isnan(needed.negative_binomial)
    assert "overdispersed" in warned(minimum_stations([Catches(13.3, 77.52, 0.084)]))


@pytest.mark.parametrize(("effort", "column"), [(None, "plain"), ("effort", "with_effort")])
def test_k_agrees_with_mass(effort, column):
    table = read_csv(PUBLISHED / "cruise_r/stations.csv")
    stations = stations_at(lattice(12, 10), count=table["count"], effort=table["effort"])
    (catches,), notes = survey_catches(stations, "count", effort)
    wanted = read_csv(PUBLISHED / "cruise_r/glm_nb.csv").numbers(column)[0]
    assert catches.k == pytest.approx(wanted, rel=1e-5)
    assert list(noted(notes)) == ["count_for_density"] * (effort is None)


def test_even_counts_fall_back_on_poisson():
    (catches,), notes = survey_catches(stations_at(XY, n=[4, 5, 6] * 10), "n")
    assert catches.by_negative_binomial(0.1) == 20
    assert "not_clumped" in noted(notes)


def test_unequal_tows_of_one_density_do_not_vary():
    stations = stations_at(XY[:5], n=[10, 20, 10, 20, 7], m2=[1, 2, 1, 2, 0])
    (catches,), notes = survey_catches(stations, "n", "m2")
    assert (catches.mean, catches.sd) == pytest.approx((15, 0))
    assert notes[0].rows == (5,)


def test_densities_and_empty_groups_are_named():
    stations = stations_at(XY, n=[*20 * np.arange(15), *[0] * 15], year=[1] * 15 + [2] * 15)
    catches, notes = survey_catches(stations, "n", group="year")
    assert [c.group for c in catches] == ["1"]
    assert "density_as_count" in warned(notes)
    assert warned(notes)["group_skipped"].values["group"] == "2"


def test_refusals():
    with pytest.raises(FitError, match="some eggs"):
        survey_catches(stations_at(XY, n=[0] * 30), "n")
    with pytest.raises(InputError, match="or both"):
        Catches(3)
    with pytest.raises(InputError, match="fraction"):
        minimum_stations([Catches(3, 3)], 40)
