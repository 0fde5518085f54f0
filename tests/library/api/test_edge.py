import pytest

import depm_qgis as depm


def test_example_cut_to_its_inshore_stations_has_open_ends():
    stations = depm.example()[0]
    rank = stations.geometry.x.groupby(stations["transect"]).rank(ascending=False)
    with pytest.warns(depm.DepmWarning, match="open_ends"):
        survey = depm.Survey(stations[rank <= 5].to_crs(32719), count="eggs", effort="effort_m2")
    coverage, ends = depm.Coverage(survey), stations.index[(rank == 5) & (stations["eggs"] > 0)]
    assert list(coverage.edge.index[coverage.edge["edge"] == "end"]) == list(ends)
    assert coverage.open_ends == len(ends)
    assert coverage.extension.crs == survey.stations.crs
    assert "Not reached" in repr(coverage)
