"""The options of egg production from a user's parameters, and its numbers by name."""

from __future__ import annotations

from ..eggs.ageing.cohorts import Cuts
from ..eggs.ageing.larvae import Larvae
from ..eggs.production.bootstrap import Bootstrap
from ..eggs.production.decay import Mortality
from ..eggs.production.from_stages import ProductionOptions
from ..eggs.production.methods import AGEING_OF
from ..eggs.production.stratum_fit import FitOptions
from ..eggs.production.summary import Production
from ..eggs.surface.mapping import SurfaceOptions
from ..estimators.gam.model import GamOptions
from .parameters import Parameters, required


def read_production_options(given: Parameters) -> ProductionOptions:
    return ProductionOptions(
        method=given.plain("METHOD"),
        fit=read_fit(given),
        cuts=read_cuts(given),
        larvae=read_larvae(given),
        left_out=tuple(given.plain("LEFT_OUT_STAGES") or ()),
    )


def read_curve_options(given: Parameters) -> ProductionOptions:
    """For a map that takes only Z from the mortality curve."""
    fit = FitOptions(read_mortality(given))
    return ProductionOptions(given.plain("METHOD"), fit, read_cuts(given))


def read_surface_options(given: Parameters) -> SurfaceOptions:
    gam = GamOptions(
        family=given.plain("FAMILY"),
        criterion=given.plain("CRITERION"),
        space_k=given.plain("SPACE_K"),
        covariate_k=given.plain("COVARIATE_K"),
        clamp=given.plain("CLAMP"),
        restrain=given.plain("RESTRAIN"),
    )
    return SurfaceOptions(
        ageing=AGEING_OF[given.plain("METHOD")],
        gam=gam,
        mortality=read_mortality(given),
        z_covariate=given.plain("Z_COVARIATE"),
        cuts=read_cuts(given),
        larvae=read_larvae(given),
    )


def read_fit(given: Parameters) -> FitOptions:
    weights, variance = given.plain("AREA_WEIGHTS"), given.plain("VARIANCE")
    return FitOptions(read_mortality(given), weights, variance, read_bootstrap(given))


def read_mortality(given: Parameters) -> Mortality:
    return Mortality.given(*map(given.plain, ("FIXED_Z", "PRIOR_Z", "Z_SD")))


def read_larvae(given: Parameters) -> Larvae | None:
    if not given.has("LARVAE"):
        return None
    hours, retention = required(given, "LARVAE_HOURS", "LARVAE_RETENTION")
    return Larvae(given.plain("LARVAE"), hours, retention)


def read_bootstrap(given: Parameters) -> Bootstrap | None:
    replicates = given.plain("REPLICATES")
    return Bootstrap(replicates, given.plain("SEED")) if replicates else None


def read_cuts(given: Parameters) -> Cuts:
    return Cuts(given.plain("MIN_AGE"), given.plain("HATCHING_SHARE"))


def production_numbers(whole: Production) -> dict[str, float]:
    return {
        "P0": whole.p0.value,
        "Z": whole.z.value,
        "TOTAL": whole.total.value,
        "CV": whole.total.cv,
        "LOW": whole.total.low,
        "HIGH": whole.total.high,
        "SPAWNING_AREA_KM2": whole.spawning_area_km2,
        "AREA_KM2": whole.area_km2,
    }
