import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import depm_qgis as depm
from depm_qgis.base.errors import InputError
from depm_qgis.base.notes import info, warning
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.cruise.simulation.past_series import fit_series, merged_notes
from depm_qgis.stats.geostat.model import Variogram
from tests.support.data import shared_file
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, stations_at

FORM = Variogram("exponential", 0, 1, 1)


def survey(with_eggs, level):
    rng = np.random.default_rng(with_eggs)
    eggs = level * rng.lognormal(size=100) * (np.arange(100) < with_eggs)
    return stations_at(lattice(10, 10, 9, 9), eggs=eggs)


def test_poor_years_keep_their_level_and_borrow_a_variogram():
    surveys = {"rich": survey(90, 500), "fair": survey(40, 50), "poor": survey(8, 5)}
    series, notes = fit_series({**surveys, "empty": survey(2, 1)}, "eggs", FORM, None)
    assert list(series) == list(surveys)
    assert warned(notes)["groups_left_out"].values["groups"] == "empty"
    assert warned(notes)["variogram_borrowed"].values["groups"] == "poor"
    poor = series["poor"].model()
    assert series["poor"].fit is series["fair"].fit
    assert poor.positive_fraction == 0.08
    assert poor.expected_density == pytest.approx(surveys["poor"].density("eggs").mean())
    with pytest.raises(InputError, match="No survey of the series"):
        fit_series({"a": survey(8, 5), "b": survey(9, 5)}, "eggs", FORM, None)


@pytest.mark.parametrize("box_cox", [0, 0.3, 1])
def test_a_model_can_be_scaled(box_cox):
    model = EggModel(2, Variogram("exponential", 0.3, 1, 20), 0.5, None, box_cox)
    assert model.times(0.1).expected_density == pytest.approx(model.expected_density / 10)


def test_a_note_of_many_surveys_is_given_once_and_names_them():
    same, own = info("same", "Same."), warning("own", "Own.")
    merged = noted(merged_notes({"1": [same], "2": [same, own], "3": [same, own]}))
    assert merged["same"] == same
    assert (merged["own"].text[:7], merged["own"].values["groups"]) == ("2: Own.", "3")


@pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
def test_the_worst_of_the_calcofi_cruises_decides():
    tows = pd.read_csv(shared_file("calcofi/sardine.csv")).query("200204 <= cruise <= 200504")
    points = gpd.points_from_xy(tows["longitude"], tows["latitude"], crs=4326)
    found = depm.simulate_designs(
        stations=gpd.GeoDataFrame(tows, geometry=points),
        value="eggs_10m2",
        transect_spacings=40,
        station_spacings=20,
        cell_km=10,
        replicates=32,
    )
    assert {"series_found", "groups_left_out"} <= set(warned(found))
    assert "several_surveys" not in noted(found)
    years = found.layers["series"].query("chosen == 1").set_index("group")["rmse"]
    assert years.index.tolist() == ["200204", "200304", "200504"]
    assert found.numbers["CV"] == years.max()
    assert found.layers["designs"].query("chosen == 1")["group"].item() == years.idxmax()
