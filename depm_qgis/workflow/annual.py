"""Annual egg production and the stage-duration method, from a user's parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..base.errors import InputError
from ..base.notes import Note, serious
from ..base.progress import Progress, silent
from ..base.text import listing, tr
from ..eggs.annual.curve import Curve
from ..eggs.annual.periods import Period, raise_by_estimator, split_periods
from ..eggs.annual.rectangles import raise_by_rectangles
from ..eggs.annual.share import SeasonShare
from ..eggs.annual.total import AnnualProduction, Fecundity
from ..eggs.production.stage_duration import PRESETS, StageDuration
from ..estimators import ESTIMATORS
from ..io.eggs.periods import Span, read_day, read_periods
from ..io.stations.unit_area import named_area_m2, names_production
from ..io.values.names import key
from ..survey.measure import Measure
from ..survey.stations import Stations
from ..survey.survey import SurveyArea
from .parameters import Parameters, required, typed_estimate

_RAISINGS = ("tiles", "kriging", "model", "gam")
"""The estimators, in the order of the dialog's choices."""


def raising_labels() -> dict[str, str]:
    titles = {kind.name: kind.titles().alone for kind in ESTIMATORS}
    named = {name: titles[name] for name in _RAISINGS}
    return {"rectangles": tr("Half-degree rectangles"), **named}


def read_annual(
    given: Parameters, stations: Stations, area: SurveyArea, progress: Progress = silent
) -> AnnualProduction:
    """All that could be refused is read before the periods are raised."""
    fecundity, periods = _read_fecundity(given), _read_periods(given, stations)
    season, raising = _read_season(given, periods), given.plain("RAISING")
    if raising == "rectangles":
        raised = raise_by_rectangles(periods, area, progress)
    else:
        [kind] = (kind for kind in ESTIMATORS if kind.name == raising)
        raised = raise_by_estimator(periods, area, kind.usual(()), progress)
    annual = AnnualProduction(raised, season, fecundity)
    given.log.say(*annual.notes)
    return annual


def annual_numbers(annual: AnnualProduction) -> dict[str, float]:
    total, biomass = annual.total, annual.biomass_t
    return {
        "TOTAL": total.value,
        "CV": total.cv,
        "LOW": total.low,
        "HIGH": total.high,
        "GAP_SHARE": annual.gap_share,
        "BIOMASS_T": biomass.value,
        "BIOMASS_CV": biomass.cv,
    }


def _read_periods(given: Parameters, stations: Stations) -> list[Period]:
    [value], listed = required(given, "VALUE"), None
    if given.has("PERIODS"):
        listed, said = read_periods(given.table("PERIODS"), *required(given, "PERIOD"))
        given.log.say(*said)
    stations = replace(stations, measure=Measure.PRODUCTION).counted(value)
    periods, notes = split_periods(stations, value, given.plain("PERIOD"), listed)
    given.log.say(*stations.notes, *_not_production(stations, value), *notes)
    return periods


def _not_production(stations: Stations, value: str) -> Iterator[Note]:
    is_density = named_area_m2(value) or key(value).startswith(("dens", "abund"))
    is_passed_over = any(map(names_production, stations.table.fields))
    if not names_production(value) and (is_density or is_passed_over):
        text = tr(
            "“{field}” was taken as eggs per m² and day, but its name does not say so. Eggs in the "
            "water must first be divided by the days that their stage lasts: “Production from the "
            "youngest eggs (mackerel)” gives the field “production”.",
            field=value,
        )
        yield serious("not_daily", text)


def _read_season(given: Parameters, periods: list[Period]) -> Curve | SeasonShare:
    dates, share = ("SEASON_START", "SEASON_END"), typed_estimate(given, "SEASON_SHARE")
    if any(map(given.has, dates)) + (share is not None) + given.has("SEASONS") != 1:
        raise InputError(
            tr(
                "Give {start} and {end}; or else, for one cruise, either {share} or {seasons}.",
                start=given.label(dates[0]),
                end=given.label(dates[1]),
                share=given.label("SEASON_SHARE"),
                seasons=given.label("SEASONS"),
            )
        )
    if any(map(given.has, dates)):
        *typed, _ = required(given, *dates, "PERIOD")
        return Curve.of(Span(*map(read_day, typed, map(given.label, dates))), periods)
    if len(periods) > 1:
        raise InputError(
            tr(
                "A share of the season is for one cruise, and these stations are of {count} "
                "periods: {periods}. Filter the layer to one, or give the season's dates.",
                count=len(periods),
                periods=listing(period.name for period in periods),
            )
        )
    return SeasonShare(share) if share else SeasonShare.fitted(given.table("SEASONS"), periods[0])


def _read_fecundity(given: Parameters) -> Fecundity | None:
    if (realised := typed_estimate(given, "REALISED_FECUNDITY")) is None:
        return None
    return Fecundity(realised, *required(given, "FEMALE_SHARE", "WEIGHT_FACTOR"))


def read_stage_duration(given: Parameters) -> StageDuration:
    typed, preset = ("DURATION_A", "DURATION_B"), given.plain("STAGE_DURATION")
    if (preset is None) != any(map(given.has, typed)):
        raise InputError(
            tr(
                "Give either {preset}, or {a} and {b}.",
                preset=given.label("STAGE_DURATION"),
                a=given.label(typed[0]),
                b=given.label(typed[1]),
            )
        )
    a, b = PRESETS[preset] if preset else required(given, *typed)
    fields = *required(given, "TEMPERATURE"), given.plain("SECOND_TEMPERATURE")
    return StageDuration(a, b, tuple(filter(None, fields)), given.plain("FIXED_Z"))
