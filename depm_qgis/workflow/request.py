"""What a user asks of the whole-survey analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..base.arrays import Floats
from ..base.clock import TimeFormat
from ..base.errors import InputError
from ..base.table import Table
from ..base.text import tr
from ..eggs.decay import Mortality
from ..eggs.estimators import Method
from ..eggs.species import Species
from ..eggs.tows import TowFields
from ..surfaces.covariates import Raster
from ..survey.stations import Stations


@dataclass(frozen=True, eq=False)
class Request:
    """The stations' fields by their parts, and all else but where the survey was."""

    count: str | None = None
    stages: tuple[str, ...] = ()
    effort: str | None = None
    temperature: str | None = None
    depth: str | None = None
    time: str | None = None
    stratum: str | None = None
    utc_offset_h: float | None = None
    time_format: TimeFormat = "auto"
    species: Species | None = None
    method: Method = "multinomial_glm"
    mortality: Mortality = field(default_factory=Mortality)
    adults: Table | None = None
    adult_lonlat: Floats | None = None
    year: int | None = None
    rasters: Sequence[Raster] = ()
    cell_km: float | None = None

    def __post_init__(self) -> None:
        if self.count is None and not self.stages:
            raise InputError(tr("Give the egg count (COUNT) or the eggs in each stage (STAGES)."))
        if self.stages and self.species is None:
            raise InputError(
                tr("To age the stages, give a species (SPECIES) or a model (INCUBATION_MODEL).")
            )
        if self.stages and not (self.temperature and self.time):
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

    @property
    def tow_fields(self) -> TowFields | None:
        """None where the eggs were not staged."""
        if not (self.stages and self.temperature and self.time):
            return None
        return TowFields(
            stages=self.stages,
            temperature=self.temperature,
            time=self.time,
            effort=self.effort,
            count=self.count,
            stratum=self.stratum,
            utc_offset_h=self.utc_offset_h,
            time_format=self.time_format,
        )

    def usable(self, stations: Stations) -> Stations:
        """The stations whose egg density is known. Draw the survey from these."""
        for name in filter(None, (self.temperature, self.depth)):
            stations.table.read_numbers(name)  # A misspelt field must not just cost us the GAM.
        if self.stratum is not None:
            stations.groups(self.stratum)
        if self.tow_fields is not None:
            return self.tow_fields.usable(stations)
        return stations.counted(str(self.count), effort=self.effort)
