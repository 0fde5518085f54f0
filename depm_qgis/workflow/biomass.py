"""Spawning biomass, from a user's tables and typed numbers."""

from __future__ import annotations

from ..adults.parameters import read_parameters
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.text import tr
from ..biomass.parker import SurveyBiomass, spawning_biomass
from ..eggs.production.summary import read_chosen
from ..io.fish.results import NAMES
from .parameters import Parameters, typed_estimate

_LARGEST_PRODUCTION_CV = 3.0


def read_biomass(given: Parameters) -> SurveyBiomass:
    if not given.has("PARAMETERS"):
        given.require(*map(str.upper, NAMES))
    result = spawning_biomass(
        _read_production(given),
        read_parameters(given.table("PARAMETERS")) if given.has("PARAMETERS") else (),
        fixed={name: typed for name in NAMES if (typed := typed_estimate(given, name.upper()))},
        year=given.plain("YEAR"),
        pool_adults=given.plain("POOL_ADULTS"),
        covariances=given.plain("COVARIANCES"),
    )
    given.log.say(*result.notes)
    return result


def _read_production(given: Parameters) -> dict[str, Estimate]:
    typed = typed_estimate(given, "TOTAL_PRODUCTION", _LARGEST_PRODUCTION_CV)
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
