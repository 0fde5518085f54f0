"""Spawning biomass, from a user's tables and typed numbers."""

from __future__ import annotations

import math

from ..adults.parameters import read_parameters
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.text import tr
from ..biomass.parker import SurveyBiomass, spawning_biomass
from ..eggs.production.summary import read_chosen
from ..io.fish.results import NAMES
from .parameters import Parameters

_LARGEST_CV = {"TOTAL_PRODUCTION": 3.0, **dict.fromkeys(map(str.upper, NAMES), 1.0)}
"""A larger CV is surely a percentage. The mean of what cannot be negative has a CV of 1 at most."""


def read_biomass(given: Parameters) -> SurveyBiomass:
    if not given.has("PARAMETERS"):
        given.require(*map(str.upper, NAMES))
    result = spawning_biomass(
        _read_production(given),
        read_parameters(given.table("PARAMETERS")) if given.has("PARAMETERS") else (),
        fixed={name: typed for name in NAMES if (typed := _read_number(given, name.upper()))},
        year=given.plain("YEAR"),
        pool_adults=given.plain("POOL_ADULTS"),
        covariances=given.plain("COVARIANCES"),
    )
    given.log.say(*result.notes)
    return result


def _read_number(given: Parameters, name: str) -> Estimate | None:
    if not given.has(name) and not given.has(f"{name}_CV"):
        return None
    given.require(name)
    value, cv = given.plain(name), given.plain(f"{name}_CV")
    if cv is not None and cv > _LARGEST_CV[name]:
        text = tr(
            "{parameter} must be a fraction: 0.25 for 25%.", parameter=given.label(f"{name}_CV")
        )
        raise InputError(text)
    return Estimate(value, math.nan if cv is None else value * cv)


def _read_production(given: Parameters) -> dict[str, Estimate]:
    typed = _read_number(given, "TOTAL_PRODUCTION")
    if given.has("PRODUCTION") == (typed is not None):
        raise InputError(
            tr(
                "Give either {table} or {number}, and not both.",
                table=given.label("PRODUCTION"),
                number=given.label("TOTAL_PRODUCTION"),
            )
        )
    if typed is not None:
        return {"": typed}
    return {row.stratum: row.total for row in read_chosen(given.table("PRODUCTION"))}
