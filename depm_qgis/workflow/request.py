"""What a user asks of the whole-survey analysis, through QGIS, the command or the library."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from os import PathLike
from typing import Any, get_args

from ..adults.options import AdultOptions
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.limits import check_choice
from ..base.table import Table
from ..base.text import tr
from ..eggs.ageing.tows import StagedTows, TowFields
from ..eggs.incubation.species import Species
from ..eggs.incubation.species_file import chosen_species
from ..eggs.production.decay import Mortality
from ..eggs.production.methods import AGEING_OF, Method
from ..estimators.covariates.sources import Covariate, Raster
from ..io.values.clock import TimeFormat
from ..survey.groups import of_year
from ..survey.stations import Stations
from ..survey.survey import Survey, SurveyArea

_DATA = ("stations", "area", "adults", "adult_options", "covariate_rasters")


@dataclass(frozen=True, eq=False)
class Request:
    """The data, which each front end reads in its own way, and the plain parameters by name."""

    stations: Stations
    area: SurveyArea
    adults: tuple[Table, Floats | None] | None = None
    """With each row's longitude and latitude, if they have shapes."""
    adult_options: AdultOptions = field(default_factory=AdultOptions)
    covariate_rasters: Sequence[Raster] = ()

    count: str | None = None
    stages: Sequence[str] = ()
    effort: str | None = None
    temperature: str | None = None
    depth: str | None = None
    time: str | None = None
    utc_offset: float | None = None
    time_format: TimeFormat = "auto"
    species: str | None = None
    incubation_model: str | PathLike[str] | None = None
    peak_hour: float | None = None
    peak_sd: float | None = None
    method: Method = "multinomial_glm"
    fixed_z: float | None = None
    prior_z: float | None = None
    z_sd: float | None = None
    year: int | None = None
    cell_km: float | None = None

    @classmethod
    def of(cls, parameter: Callable[[str], Any], **data: Any) -> Request:
        """`parameter` gives the value of that name, or None where the user left it out."""
        values = {x.name: parameter(x.name) for x in fields(cls) if x.name not in _DATA}
        given = {name: value for name, value in values.items() if value is not None}
        return cls(**data, adult_options=AdultOptions.of(parameter), **given)

    def __post_init__(self) -> None:
        check_choice("method", self.method, tuple(AGEING_OF))
        check_choice("time_format", self.time_format, get_args(TimeFormat))
        if self.count is None and not self.stages:
            raise InputError(tr("Give the egg count (COUNT) or the eggs in each stage (STAGES)."))
        if self.incubation and not (self.temperature and self.time):
            raise InputError(
                tr("To age the stages, give the temperature (TEMPERATURE) and the time (TIME).")
            )
        if self.adults is not None and not self.stages:
            raise InputError(
                tr(
                    "Biomass needs the daily egg production. With the adults (ADULTS), give the "
                    "eggs in each stage (STAGES) too."
                )
            )
        for name in filter(None, (self.temperature, self.depth)):
            self.stations.table.read_numbers(name)  # A misspelt field must not just cost the GAM.

    @cached_property
    def incubation(self) -> Species | None:
        """What ages the stages, if there are any."""
        if not self.stages:
            return None
        species = chosen_species(self.species, self.incubation_model)
        return species.with_peak(self.peak_hour, self.peak_sd)

    @cached_property
    def mortality(self) -> Mortality:
        return Mortality.given(self.fixed_z, self.prior_z, self.z_sd)

    @property
    def covariates(self) -> list[Covariate]:
        depth = [Covariate(self.depth, is_depth=True)] if self.depth else []
        return [Covariate(self.temperature), *depth] if self.temperature else depth

    def survey(self) -> tuple[Survey, StagedTows | None]:
        """Of the year's stations whose egg density is known, and their stages if they have any."""
        stations = self.stations if self.year is None else of_year(self.stations, self.year)
        if not (self.incubation and self.temperature and self.time):
            return self.area.counted(stations, str(self.count), self.effort), None
        columns = TowFields(
            tuple(self.stages),
            self.temperature,
            self.time,
            self.effort,
            self.count,
            self.utc_offset,
            self.time_format,
        )
        tows = StagedTows.read(stations, columns, self.incubation, self.area.survey)
        return tows.survey, tows
