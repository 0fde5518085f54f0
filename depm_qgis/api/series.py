"""A series of surveys in one call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ..base.progress import Progress, silent
from ..eggs.production.methods import Method
from ..io.fish.follicles import Scale
from ..io.values.clock import TimeFormat
from ..report.series import series_report, totals_figure
from ..survey.identity import Identity
from ..survey.left_out import leave_out
from ..survey.stations import positions_of
from ..workflow.products import MAP, PROJECT
from ..workflow.series import analysis, products
from ..workflow.series.folder import leftovers
from ..workflow.series.request import SeriesRequest
from .arguments import File, checked, listed
from .calls import settings_of
from .convert import in_degrees, to_table
from .display import warn
from .inputs import request_of
from .outputs import Outputs
from .results import write_folder


class SeriesResults(Outputs):
    """What `analyse_series` found: its `Outputs`, whose figure is of the totals, and files.

    A raster's cells have a band for each of `groups`.

    Attributes:
        groups: The names of the groups that have a result, in order of time.
        failures: The cause for each of the others, by its name.

    >>> tows = depm.example_series().query("year == 2023 and period < 3")
    >>> series = depm.analyse_series(tows, group="period", count="eggs_m2_day", estimators="tiles")
    >>> series.groups, series.failures
    (['1', '2'], {})
    >>> series.write("series").name
    'report.html'
    """

    def __init__(
        self, series: analysis.Series, crs: Any, settings: Mapping[str, str], survey: Identity
    ) -> None:
        self._series, self._settings, self._survey = series, settings, survey
        self.groups = [result.group.name for result in series.results]
        self.failures = dict(series.failures)
        found = products.numbers(series), products.layers(series)
        figure, rasters = partial(totals_figure, series), products.rasters(series)
        super().__init__("analyse_series", *found, crs, series.notes, figure, rasters)

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write GeoPackage, GeoTIFFs and report to a `folder`, all or none.

        Returns the path of the report.
        """
        notes = (*self.notes, *leftovers(self._series, Path(folder), (PROJECT, MAP)))
        report = replace(
            series_report(self._series), notes=notes, settings=self._settings, survey=self._survey
        )
        return write_folder(Path(folder), self.layers, products.rasters(self._series), report)


def analyse_series(
    stations: gpd.GeoDataFrame,
    *,
    group: Sequence[str] | str,
    estimators: Sequence[str] | str = (),
    count: str | None = None,
    stages: Sequence[str] | str = (),
    effort: str | None = None,
    temperature: str | None = None,
    depth: str | None = None,
    time: str | None = None,
    utc_offset: float | None = None,
    time_format: TimeFormat = "auto",
    species: str | None = None,
    incubation_model: File | None = None,
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    method: Method = "multinomial_glm",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    adults: pd.DataFrame | None = None,
    sex_codes: str | None = None,
    ovary_codes: str | None = None,
    follicle_codes: str | None = None,
    follicle_scale: Scale | None = None,
    sampling_codes: str | None = None,
    min_fish: int | None = None,
    year: int | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
    transect: str | None = None,
    stratum: str | None = None,
    cell_km: float | None = None,
    covariate_rasters: Sequence[File] | File = (),
    covariate_rasters_variable: Sequence[str] | str = (),
    covariate_rasters_date: str | None = None,
    survey_name: str | None = None,
    left_out: str | None = None,
    progress: Progress = silent,
) -> SeriesResults:
    """Analyse many surveys on one boundary, as the plugin's "Analyse series" does.

    Args:
        group: The column that tells the surveys apart, or several.
        estimators: Any of "tiles", "kriging" and the others of the table `totals`. Left out, all.
        boundary: Left out, it is the water that half or more of the groups sampled.
        adults: They are matched by the columns of `group` that they have, or else by year.
        stations, count, stages, effort, temperature, depth, time, utc_offset, time_format, species,
            incubation_model, peak_hour, peak_sd, method, fixed_z, prior_z, z_sd, sex_codes,
            ovary_codes, follicle_codes, follicle_scale, sampling_codes, min_fish, year, land,
            clip_to_coast, transect, stratum, cell_km, covariate_rasters,
            covariate_rasters_variable, covariate_rasters_date, survey_name, left_out, progress: As
            for `analyse`.

    >>> tows = depm.example_series().query("period == 2")
    >>> series = depm.analyse_series(tows, group="year", count="eggs_m2_day", estimators="tiles")
    >>> series.layers["totals"]["group"].tolist()
    ['2021', '2022', '2023']
    """
    given = checked(analyse_series, locals())
    table, progress = to_table(stations), given.pop("progress")
    lonlat, notes = positions_of(table, in_degrees(stations, "stations"), "stations")
    table, lonlat, reasons = leave_out(table, lonlat, left_out)
    request = SeriesRequest.of(
        table,
        lonlat,
        partial(request_of, given=given),
        group=listed(given["group"]),
        estimators=listed(given["estimators"]),
        year=given["year"],
        notes=(*notes, *reasons),
    )
    found = analysis.analyse_series(request, progress)
    found, survey = (
        replace(found, notes=warn(found.notes, given)),
        Identity.of(table, "", survey_name, year),
    )
    return SeriesResults(found, stations.crs, settings_of(given), survey)
