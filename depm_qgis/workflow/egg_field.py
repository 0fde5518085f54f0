"""Where to simulate eggs, and their field: fitted to a past survey, typed, or both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import shapely

from ..base.errors import InputError
from ..base.notes import info, warning
from ..base.progress import Progress
from ..base.text import listing, tr
from ..cruise.planning.area import PlanningArea
from ..cruise.simulation.egg_fields import EggFields
from ..cruise.simulation.egg_model import EggModel
from ..cruise.simulation.past_series import fit_series, merged_notes
from ..cruise.simulation.past_survey import PastSurvey
from ..stats.geostat.model import Variogram, require_built_in
from ..survey.grid import Grid
from ..survey.groups import find_groups
from ..survey.series import split_series
from ..survey.stations import Stations
from ..survey.survey import Survey
from .parameters import Parameters, required
from .plan import read_planning_area, read_rectangle

_ON_THE_LOG_SCALE = ("LOG_MEAN", "PARTIAL_SILL", "NUGGET")
_TYPED = (*_ON_THE_LOG_SCALE, "RANGE_KM", "POSITIVE_FRACTION")
_OF_ONE_SURVEY = ("several_surveys", "stations_revisited", "repeated_positions")


def read_form(given: Parameters) -> Variogram:
    """A variogram of the chosen model, bearing and anisotropy, whose other numbers mean nothing."""
    bearing, anisotropy = given.plain("BEARING"), given.plain("ANISOTROPY")
    if bearing % 180 and anisotropy == 1:
        text = tr(
            "{parameter} has no effect while the anisotropy is 1.", parameter=given.label("BEARING")
        )
        given.log.say(warning("parameter_ignored", text))
    return Variogram(given.plain("MODEL"), 0, 1, 1, bearing, anisotropy)


def read_area(
    given: Parameters, bearing: float | None = None, *, is_series: bool = False
) -> tuple[PlanningArea, Stations | None]:
    """The sea, with transects on this bearing, and the usable stations of any past survey."""
    is_rectangle = given.has("LENGTH_KM") or given.has("WIDTH_KM")
    if is_rectangle and given.has("BOUNDARY"):
        raise InputError(tr("Give either a boundary or the length and width of a rectangle."))
    if given.plain("CONDITIONAL") and (is_rectangle or not given.has("STATIONS")):
        raise InputError(
            tr("To put the eggs where a past survey found them, give that survey and no rectangle.")
        )
    if is_rectangle:
        length_km, width_km = required(given, "LENGTH_KM", "WIDTH_KM")
        return read_rectangle(given, length_km, width_km, bearing), _stations(given, None)
    if given.has("BOUNDARY"):
        area = read_planning_area(given, *given.area("BOUNDARY"), bearing)
        return area, _stations(given, area if given.plain("CONDITIONAL") else None)
    if (stations := _stations(given, None)) is None:
        raise InputError(
            tr("Give a boundary, a past survey, or the length and width of a rectangle.")
        )
    land = given.land(stations.frame, shapely.multipoints(stations.xy))
    survey = Survey.of(stations, land=land)
    is_split = is_series and (survey.groups or given.plain("GROUP"))
    given.log.say(*(x for x in survey.notes if not (is_split and x.code in _OF_ONE_SURVEY)))
    return read_planning_area(given, survey.frame, survey.boundary, bearing), stations


def _stations(given: Parameters, area: PlanningArea | None) -> Stations | None:
    if not given.has("STATIONS"):
        return None
    given.require("VALUE")
    return given.stations(frame=area.frame if area else None).counted(given.plain("VALUE"))


def read_surveys(given: Parameters, stations: Stations | None) -> dict[str, Stations]:
    """The past surveys by name. One that is not of a series has none."""
    if stations is None:
        return {}
    if fields := given.plain("GROUP"):
        groups, notes = split_series(
            stations.table, [fields] if isinstance(fields, str) else fields
        )
        given.log.say(*notes)
        return {group.name: stations.take(group.rows) for group in groups}
    if (found := find_groups(stations.table, stations.xy)) is None:
        return {"": stations}
    text = tr(
        "The past stations seem to be {count} surveys, and were taken as a series: {groups}. To "
        "part them otherwise, choose a field (GROUP).",
        count=len(found.members),
        groups=listing(found.members, 20),
    )
    given.log.say(warning("series_found", text))
    return {name: stations.take(rows) for name, rows in found.members.items()}


@dataclass(frozen=True)
class FieldSource:
    """A model of the eggs, and the survey that it was fitted to if there is one."""

    model: EggModel
    past: PastSurvey | None

    @classmethod
    def read(cls, given: Parameters, stations: Stations | None, progress: Progress) -> FieldSource:
        if stations and (groups := find_groups(stations.table, stations.xy)):
            given.log.say(groups.note)
        return cls.read_series(given, {} if stations is None else {"": stations}, progress)[""]

    @classmethod
    def read_series(
        cls, given: Parameters, surveys: Mapping[str, Stations], progress: Progress
    ) -> dict[str, FieldSource]:
        """One for each past survey that can give a field, or one without a name."""
        form, patchy = read_form(given), given.plain("ZEROS") == "patchy"
        if given.plain("ENGINE") == "built_in":
            require_built_in(form.model)
        typed = [name for name in _TYPED if given.has(name)]
        box_cox = _read_box_cox(given)
        if given.has("PATCH_RANGE_KM") and not patchy:
            text = tr(
                "{parameter} has no effect unless the zeros are in patches.",
                parameter=given.label("PATCH_RANGE_KM"),
            )
            given.log.say(warning("parameter_ignored", text))
        if not surveys:
            _require_numbers(given)
            return {"": cls(_with_typed(given, EggModel(0, form), patchy), None)}
        series, notes = fit_series(surveys, given.plain("VALUE"), form, box_cox, progress)
        own = {name: (*past.notes, *past.zero_notes(patchy)) for name, past in series.items()}
        given.log.say(*notes, *merged_notes(own))
        if typed:
            text = tr(
                "These typed numbers replace those fitted to the past survey: {parameters}.",
                parameters=listing(map(given.label, typed)),
            )
            given.log.say(info("typed_numbers", text))
        return {
            name: cls(_with_typed(given, past.model(patchy), patchy), past)
            for name, past in series.items()
        }

    def fields(self, given: Parameters, grid: Grid, progress: Progress) -> EggFields:
        past = self.past.sample if self.past and given.plain("CONDITIONAL") else None
        engine, seed = given.plain("ENGINE"), given.plain("SEED")
        return EggFields.of(self.model, grid, past, engine=engine, seed=seed, progress=progress)


def _require_numbers(given: Parameters) -> None:
    if missing := [given.label(name) for name in _TYPED if not given.has(name)]:
        raise InputError(
            tr(
                "Give a past survey, or these advanced parameters: {parameters}.",
                parameters=listing(missing),
            )
        )


def _read_box_cox(given: Parameters) -> float | None:
    box_cox = given.plain("BOX_COX")
    if not any(map(given.has, _ON_THE_LOG_SCALE)):
        return box_cox
    if box_cox:
        raise InputError(tr("Typed numbers are those of log density. Leave the Box-Cox λ empty."))
    return 0.0


def _with_typed(given: Parameters, model: EggModel, patchy: bool) -> EggModel:
    def typed(**names: str) -> dict[str, Any]:
        return {field: given.plain(name) for field, name in names.items() if given.has(name)}

    variogram = replace(
        model.variogram, **typed(partial_sill="PARTIAL_SILL", nugget="NUGGET", range_km="RANGE_KM")
    )
    patches = model.patches or replace(variogram, nugget=0.0, partial_sill=1.0)
    return replace(
        model,
        variogram=variogram,
        patches=replace(patches, **typed(range_km="PATCH_RANGE_KM")) if patchy else None,
        **typed(mean="LOG_MEAN", positive_fraction="POSITIVE_FRACTION"),
    )
