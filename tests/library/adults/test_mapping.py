import numpy as np
import pytest
import shapely

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.base.errors import InputError
from depm_qgis.base.estimate import Estimate
from depm_qgis.base.table import Table
from depm_qgis.biomass.mapping import map_biomass
from depm_qgis.survey.grid import Grid, Surface
from depm_qgis.survey.stations import Stations
from tests.support.adults import changed
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, stations_at

approx = pytest.approx
GRID = Grid.over(OPEN_SEA, shapely.box(-40, -200, 40, 200), 8.0)
P0 = Surface(GRID, 100 + 0.3 * GRID.xy[:, 1])
EGGS = Estimate(P0.values.sum() * 64e6, 0)


def fraction(north_km):
    return 0.12 * np.exp(north_km / 400)


def hauls(seed, spawning=fraction, count=50, shift_km=(0, 0), **more):
    rng = np.random.default_rng(seed)
    xy = rng.uniform((-40, -200), (40, 200), (count, 2))
    constant = {"weight": 20, "fecundity": 1e4, "sex_ratio": 0.5, "n_mature": 40, **more}
    fields = {name: np.resize(value, count) for name, value in constant.items()}
    table = Table({**fields, "spawning_fraction": rng.binomial(40, spawning(xy[:, 1])) / 40})
    survey = analyse_adults(table, lonlat=OPEN_SEA.to_lonlat(xy + shift_km))
    return Stations.locate(survey.haul_table(), survey.hauls.lonlat, OPEN_SEA)


def test_simulated_biomass_is_recovered_with_an_honest_error():
    truth = np.sum(P0.values / (250 * fraction(GRID.xy[:, 1]))) * 64
    totals = [map_biomass(P0, hauls(seed), EGGS).tonnes for seed in range(40)]
    assert np.mean([total.value for total in totals]) == approx(truth, rel=0.03)
    assert 0.75 < np.std([(total.value - truth) / total.se for total in totals]) < 1.3


def test_one_fecundity_everywhere_gives_parkers_biomass():
    flat = hauls(1)
    table = changed(flat.table, spawning_fraction=[0.1] * 50, dsf=[25] * 50)
    result = map_biomass(P0, stations_at(flat.xy, **{k: table[k] for k in table.fields}), EGGS)
    assert (result.tonnes.value, result.uniform_t) == approx([EGGS.value / 25e6] * 2)
    assert "dsf_pattern_unclear" in warned(result)


def test_far_hauls_are_doubted_or_refused():
    notes = warned(map_biomass(P0, hauls(1, shift_km=(0, -250)), EGGS))
    assert "biomass_far_from_hauls" in notes
    with pytest.raises(InputError, match="No haul lies near"):
        map_biomass(P0, hauls(1, shift_km=(500, 0)), EGGS)


def test_a_steep_fecundity_is_held_near_the_hauls_unless_the_raw_fit_is_asked_for():
    steep = hauls(1, lambda north: 0.1 * np.exp(-north / 110), shift_km=(0, -250))
    held, raw = (map_biomass(P0, steep, EGGS, restrain=restrain) for restrain in (True, False))
    assert "gam_capped" in warned(held) and "gam_capped" not in warned(raw)
    assert held.dsf.values.min() > 0.4 * held.fit.fitted.min() > raw.dsf.values.min()
    cells = dict(zip("xy", GRID.xy.T, strict=True))
    assert raw.dsf.values == approx(raw.fit.predict(cells).estimate)
    for result in (held, raw):
        assert result.density.values.sum() * 64 == approx(result.tonnes.value)


def test_years_and_rasters_that_are_no_p0():
    two_years = hauls(1, year=[2001, 2002])
    assert len(map_biomass(P0, two_years, year=2002).hauls) == 25
    with pytest.raises(InputError, match="2001, 2002"):
        map_biomass(P0, two_years)
    for values, message in ((-P0.values, "negative cells"), (0 * P0.values, "biomass is 0")):
        with pytest.raises(InputError, match=message):
            map_biomass(Surface(GRID, values), hauls(1))


def test_version_1_of_the_haul_layer_opens():
    table = read_csv(PUBLISHED / "adults/hauls_v1.csv")
    lonlat = np.column_stack([table.numbers("longitude"), table.numbers("latitude")])
    stations = Stations.locate(table, lonlat)
    grid = Grid.over(stations.frame, shapely.multipoints(stations.xy).convex_hull, 10.0)
    p0 = Surface(grid, np.ones(len(grid.xy)))
    assert map_biomass(p0, stations).uniform_t == approx(grid.area_km2 / 53.93753)
    with pytest.raises(InputError, match="newer"):
        map_biomass(p0, Stations.locate(changed(table, format_version={0: 2}), lonlat))
