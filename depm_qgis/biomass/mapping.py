"""A map of biomass: the P0 surface over a smooth of the hauls' daily specific fecundity."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial import cKDTree

from ..adults.parameters import POWERS
from ..adults.pooling import HaulMeans
from ..base.arrays import Floats
from ..base.errors import FitError, InputError
from ..base.estimate import Estimate
from ..base.notes import Notes, warning
from ..base.progress import Progress, part, silent
from ..base.text import number, percent, tr
from ..base.units import M2_PER_KM2
from ..estimators.gam.restraint import Restraint
from ..io.fish.results import NAMES, SIZE_FIELDS, hauls_of_year
from ..stats.gam.model import Gam, fit_gam
from ..stats.gam.terms import Smooth
from ..stats.locations import distinct_locations
from ..survey.grid import Surface
from ..survey.stations import Stations
from .parker import TONNES_PER_G

FEWEST_HAULS = 15
LARGEST_BASIS = 20
FAR_KM = 100.0


@dataclass(frozen=True, eq=False)
class BiomassMap:
    """`density` is in t/km². `uniform_t` is the biomass with one DSF for the whole survey."""

    density: Surface
    dsf: Surface
    hauls: Stations
    tonnes: Estimate
    uniform_t: float
    fit: Gam
    p: float
    notes: Notes


def map_biomass(
    p0: Surface,
    hauls: Stations,
    production: Estimate | None = None,
    year: int | None = None,
    progress: Progress = silent,
    *,
    restrain: bool = True,
) -> BiomassMap:
    """`p0` is in eggs/m²/day, and `hauls` has the fields of `AdultSurvey.haul_table`.

    Claramunt et al. (2007) suggest smoothing the DSF, but did not try it. Our smooth is scaled so
    that its mean over the hauls is the survey's R F S / W, so a flat one gives Parker's biomass.
    `production` is the surface's total in eggs per day, whose CV the biomass needs.
    """
    if not p0.values.any():
        text = tr("The P0 raster has no eggs, so the spawning biomass is 0 and there is no map.")
        raise InputError(text)
    hauls = hauls.take(hauls_of_year(hauls.table, year))
    survey_dsf = float(np.prod([_means(hauls, name).mean for name in NAMES] ** POWERS))
    hauls = hauls.without(np.isnan(hauls.table.numbers("dsf")), tr("a parameter is lacking"))
    fit = _smooth(hauls, part(progress, 0, 0.4))
    restraint = Restraint()
    if restrain:
        weights, highest = fit.problem.weights, float(fit.problem.y.max())
        restraint = Restraint.of(fit.fitted, weights, survey_dsf, highest, divisor=True)
    dsf, held, gradient = _on_grid(fit, restraint, p0, part(progress, 0.4, 1))
    eggs, of_total = _total_eggs(p0, production)
    area_m2 = p0.grid.area_km2 * M2_PER_KM2
    density = p0.values * (eggs / area_m2 / p0.values.mean()) / dsf  # g/m², which is t/km².
    value = TONNES_PER_G * float(density.mean()) * area_m2
    cv = math.hypot(production.cv if production else math.nan, _delta_se(fit, gradient))
    p = _p_value(fit)
    shares = density / density.sum()
    notes = (
        *hauls.notes,
        *of_total,
        *restraint.notes(held, len(dsf)),
        *_warnings(p0, hauls, shares, p),
    )
    return BiomassMap(
        density=Surface(p0.grid, density),
        dsf=Surface(p0.grid, dsf),
        hauls=hauls,
        tonnes=Estimate.lognormal(value, value * cv),
        uniform_t=TONNES_PER_G * eggs / survey_dsf,
        fit=fit,
        p=p,
        notes=notes,
    )


def _delta_se(fit: Gam, gradient: Floats) -> float:
    return math.sqrt(max(float(gradient @ fit.covariance @ gradient), 0))


def _means(hauls: Stations, name: str) -> HaulMeans:
    return HaulMeans.of(hauls.table.numbers(name), hauls.table.numbers(SIZE_FIELDS[name]))


def _smooth(hauls: Stations, progress: Progress) -> Gam:
    """Quasi-Poisson, since DSF follows a count of spawners and is 0 in some hauls."""
    dsf, sizes = hauls.table.numbers("dsf"), _means(hauls, "spawning_fraction").sizes
    locations = len(distinct_locations(hauls.xy)[0])
    if locations < FEWEST_HAULS or np.count_nonzero(dsf) < FEWEST_HAULS / 2:
        raise FitError(
            tr(
                "A map of fecundity needs hauls at {fewest} places or more, half of them with "
                "spawners. There are {locations}, and {spawning} with spawners. Use “Spawning "
                "biomass” instead.",
                fewest=FEWEST_HAULS,
                locations=locations,
                spawning=np.count_nonzero(dsf),
            )
        )
    terms = [Smooth(("x", "y"), k=min(locations // 3, LARGEST_BASIS))]
    data, weights = dict(zip("xy", hauls.xy.T, strict=True)), sizes / sizes.mean()
    return fit_gam(terms, data, dsf, family="quasipoisson", weights=weights, progress=progress)


def _on_grid(
    fit: Gam, restraint: Restraint, p0: Surface, progress: Progress
) -> tuple[Floats, int, Floats]:
    """The smooth, the number of cells in which it was held, and ∂ ln B / ∂β."""
    if (p0.values < 0).any():
        raise InputError(tr("The P0 raster has negative cells. Check that it is the P0 map."))
    dsf, held, gradient = np.empty(len(p0.values)), 0, np.zeros(len(fit.coefficients))
    for rows, design in fit.design_blocks(dict(zip("xy", p0.grid.xy.T, strict=True)), progress):
        link = fit.link_of(design)
        dsf[rows], beyond = restraint.apply(link.estimate, link.se)
        gradient -= p0.values[rows] / dsf[rows] @ design
        held += int(beyond.sum())
    return dsf, held, gradient / np.sum(p0.values / dsf)


def _total_eggs(p0: Surface, production: Estimate | None) -> tuple[float, Notes]:
    """The table's total where there is one, since it rests on the boundary's exact area."""
    of_cells = float(p0.values.mean()) * p0.grid.area_km2 * M2_PER_KM2
    if production is None:
        text = tr(
            "The total biomass has no CV, because the egg production's is unknown. Give the "
            "production table that was written with the P0 raster (PRODUCTION)."
        )
        return of_cells, (warning("no_production_cv", text),)
    if abs(production.value - of_cells) > 0.1 * of_cells:
        raise InputError(
            tr(
                "The P0 raster sums to {raster} eggs a day, but the production table to {table}. "
                "Give the raster and the table of one run.",
                raster=number(of_cells),
                table=number(production.value),
            )
        )
    return production.value, ()


def _p_value(fit: Gam) -> float:
    """An approximate F test against one DSF everywhere."""
    explained, df = fit.deviance_explained, fit.edf - 1
    if df < 0.01 or explained == 0:
        return 1.0
    f = explained / df / (max(1 - explained, 1e-12) / fit.residual_df)
    return float(special.fdtrc(df, fit.residual_df, f))


def _warnings(p0: Surface, hauls: Stations, shares: Floats, p: float) -> Notes:
    far = float(shares[cKDTree(hauls.xy).query(p0.grid.xy)[0] > FAR_KM].sum())
    if far > 0.99:
        raise InputError(tr("No haul lies near the eggs. Check both layers and their CRS."))
    notes = []
    if far > 0.05:
        text = tr(
            "{share} of the biomass lies more than {distance} km from any haul.",
            share=percent(far, 0),
            distance=number(FAR_KM),
        )
        notes.append(warning("biomass_far_from_hauls", text))
    if p >= 0.05:
        text = tr(
            "The hauls do not show that fecundity changes with position (p = {p}). The pattern "
            "of the smooth may be chance, so prefer the total of “Spawning biomass”.",
            p=number(p, 2),
        )
        notes.append(warning("dsf_pattern_unclear", text))
    return tuple(notes)
