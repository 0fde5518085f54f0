import numpy as np
import pytest
import shapely
from osgeo import gdal
from qgis.core import QgsProcessingException

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.adults import simulate_adults
from depm_qgis.examples.eggs import Spawning
from depm_qgis.survey.grid import Grid, Surface
from tests.support.adults import columns
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, points_km, run, table
from tests.support.surveys import OPEN_SEA, lattice

GRID = Grid.over(OPEN_SEA, shapely.box(-40, -150, 40, 150) - shapely.box(0, 0, 40, 40), 2.0)
P0 = 200 + GRID.xy[:, 1]
EGGS = P0.sum() * 4e6


def dsf(north_km):
    return 40 * np.exp(north_km / 300)


@pytest.fixture
def raster(tmp_path):
    from depm.processing_algorithms.layers.writing import write_raster

    write_raster(tmp_path / "p0 año.tif", Surface(GRID, P0), "P0")
    return str(tmp_path / "p0 año.tif")


def hauls(count=40):
    rng = np.random.default_rng(1)
    xy = np.column_stack([rng.uniform(-40, 40, count), np.linspace(-150, 150, count)])
    fraction = dsf(xy[:, 1]) / 250 * rng.normal(1, 0.02, count)
    constant = {"weight": 20.0, "fecundity": 1e4, "sex_ratio": 0.5}
    fields = {name: [value] * count for name, value in constant.items()}
    layer = points_km(xy, spawning_fraction=fraction, **fields)
    return run("adult_parameters", ADULTS=layer, HAULS=TEMPORARY)


def production(total):
    return table(
        format_version=[1], stratum=[""], method=["gam"], chosen=[1], total=[total], cv=[0.2]
    )


def test_map_is_p0_over_the_true_fecundity(raster, tmp_path):
    adults, report = hauls(), str(tmp_path / "map.html")
    inputs = {"P0": raster, "HAULS": adults.layer("HAULS"), "PRODUCTION": production(EGGS)}
    done = run("biomass_map", **inputs, DSF=TEMPORARY, REPORT=report)
    truth = P0 / dsf(GRID.xy[:, 1])
    cells, geotransform = done.raster()
    assert geotransform == pytest.approx(GRID.geotransform)
    assert cells == pytest.approx(Surface(GRID, truth).image(), rel=0.03, nan_ok=True)
    assert done["BIOMASS_T"] == pytest.approx(truth.sum() * 4, rel=0.01)
    assert done["BIOMASS_T"] == pytest.approx(np.nansum(cells) * 4, rel=1e-5)
    assert done["CV"] == pytest.approx(0.2, abs=0.001)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=15 +south +units=ft"])
def test_a_raster_in_any_crs_gives_the_same_total(raster, tmp_path, crs):
    adults, other = hauls(), str(tmp_path / "other.tif")
    gdal.Warp(other, raster, dstSRS=crs, width=300, height=900).FlushCache()
    own, warped = (run("biomass_map", P0=p0, HAULS=adults.layer("HAULS")) for p0 in (raster, other))
    assert warped["BIOMASS_T"] == pytest.approx(own["BIOMASS_T"], rel=0.005)
    assert "raster_resampled" in noted(warped).keys() - noted(own).keys()
    assert own["CV"] is None and "no_production_cv" in warned(own)


def test_few_hauls_and_a_table_of_another_run_are_refused(raster):
    few, enough = hauls(8), hauls()
    with pytest.raises(QgsProcessingException, match="15 places or more"):
        run("biomass_map", P0=raster, HAULS=few.layer("HAULS"))
    with pytest.raises(QgsProcessingException, match="raster and the table of one run"):
        run("biomass_map", P0=raster, HAULS=enough.layer("HAULS"), PRODUCTION=production(2 * EGGS))
    with pytest.raises(QgsProcessingException, match="hauls lack the fields"):
        run("biomass_map", P0=raster, HAULS=points_km(np.eye(2), weight=[1, 2]))


def test_simulated_eggs_and_fish_run_through_the_production_gam_to_a_map():
    rng, xy = np.random.default_rng(3), lattice(12, 12)
    hour, sst, laid = rng.uniform(0, 24, 144), rng.uniform(14, 17, 144), 200 + xy[:, 1]
    eggs = Spawning(preset("anchoveta_north"), 0.6, 50).tow(rng, laid, sst, hour)
    stages = {f"stage_{i}": column for i, column in enumerate(eggs.T, 1)}
    fields = {"STAGES": list(stages), "TEMPERATURE": "sst", "TIME": "hour", "SPECIES": 0}
    stations = points_km(xy, sst=sst, hour=hour, **stages)
    gam = run("gam_production", STATIONS=stations, CELL_KM=4, SUMMARY=TEMPORARY, **fields)
    fish, truth = simulate_adults(rng, OPEN_SEA.to_lonlat(rng.permutation(xy)[:40]))
    adults = run("adult_parameters", ADULTS=table(**columns(fish)), HAULS=TEMPORARY)
    summary = gam.layer("SUMMARY")
    parker = run("biomass", PRODUCTION=summary, PARAMETERS=adults.layer())
    mapped = run("biomass_map", P0=gam["OUTPUT"], HAULS=adults.layer("HAULS"), PRODUCTION=summary)
    (row,) = parker.rows()
    assert row["low"] < 200 * 144 * 20 * 8 / truth.dsf.value < row["high"]
    assert mapped["BIOMASS_T"] == pytest.approx(parker["BIOMASS_T"], rel=0.05)
    assert mapped["CV"] == pytest.approx(parker["CV"], rel=0.3)
    assert mapped.raster()[1] == pytest.approx(gam.raster()[1])
