"""What a kriged result says about itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.notes import Note, info, serious, warning
from ...base.text import number, percent, tr
from ...stats.geostat.choice import ALL_POINTS_UP_TO, Choice, KrigingOptions
from ...stats.geostat.kriging import Kriging
from ...stats.geostat.model import Variogram, model_labels
from ...stats.geostat.sample import Sample
from ..notes import no_eggs

FEW_LOCATIONS = 30
LEAST_SKILL = 0.05
LEAST_STRUCTURE = 3.0
"""Moran's I must stand this many standard errors above chance."""


def describe(variogram: Variogram) -> str:
    text = tr(
        "{model}, nugget {nugget}, partial sill {sill}, range {range} km",
        model=model_labels()[variogram.model],
        nugget=number(variogram.nugget),
        sill=number(variogram.partial_sill),
        range=number(variogram.range_km),
    )
    if variogram.anisotropy == 1:
        return text
    return tr(
        "{variogram} along {bearing}° and {short} km across",
        variogram=text,
        bearing=round(variogram.bearing) % 180,
        short=number(variogram.range_km * variogram.anisotropy),
    )


def structure_notes(sample: Sample, choice: Choice | None = None) -> Iterator[Note]:
    if not sample.values.any():
        yield from no_eggs(sample.values)
    elif sample.is_constant:
        text = tr("The value is the same at every station, so the map is flat.")
        yield warning("constant_values", text)
    elif sample.structure_score() < LEAST_STRUCTURE:
        text = tr(
            "There is no spatial structure that these stations can show: neighbours are hardly "
            "more alike than distant stations. The pattern of a kriged map would mean little, "
            "though its mean remains usable."
        )
        yield warning("no_spatial_structure", text)
    elif choice is not None and choice.validation.skill < LEAST_SKILL:
        text = tr(
            "There is little spatial structure to map: a station that is left out is predicted "
            "hardly better than by the survey's mean. The map shows roughly where eggs were "
            "caught, and not their density between the stations. Its mean remains usable."
        )
        yield warning("weak_spatial_structure", text)
    elif choice is not None and choice.best.estimator and _is_mostly_nugget(choice.best.variogram):
        text = tr(
            "Most of the variation between stations has no spatial structure: it is nugget. So "
            "the map is far smoother than the tows, and lies below rich ones and above empty ones."
        )
        yield warning("large_nugget", text)


def _is_mostly_nugget(variogram: Variogram) -> bool:
    return variogram.nugget > variogram.partial_sill


def choice_notes(choice: Choice, options: KrigingOptions) -> Iterator[Note]:
    kriging = choice.kriging
    if kriging.sample.is_constant:
        return
    yield info("variogram", tr("Variogram: {variogram}.", variogram=describe(kriging.variogram)))
    yield from _origin(choice, options)
    if options.max_points is None and len(kriging.sample) > ALL_POINTS_UP_TO:
        count = kriging.neighbourhood.max_points or len(kriging.sample)
        yield info(
            "nearest_stations",
            tr("Each cell is kriged from its nearest {count} stations.", count=count),
        )
    if kriging.is_stabilised:
        yield warning(
            "nugget_added",
            tr(
                "A smooth model without a nugget makes the kriging equations unstable, so a "
                "negligible nugget was added. A real one, or the exponential model, is safer."
            ),
        )
    ratio = choice.validation.variance_ratio
    if choice.rescaled_by is None and not 0.5 < ratio < 2:
        yield warning(
            "variogram_scale_off",
            tr(
                "With the given nugget or sill, the squared cross-validation errors are {ratio} "
                "times what the variogram expects, so the error map and the CV are off too. Leave "
                "both empty to have them estimated.",
                ratio=number(ratio, 2),
            ),
        )


def _origin(choice: Choice, options: KrigingOptions) -> Iterator[Note]:
    if len(choice.candidates) > 1:
        text = tr(
            "It ranked first of {count} candidates in leave-one-out cross-validation.",
            count=len(choice.candidates),
        )
        yield info("best_of_candidates", text)
    if choice.best.estimator == "relative" and choice.rescaled_by is not None:
        text = tr(
            "Its shape comes from relative differences, weighted by area, and its height from the "
            "cross-validation errors."
        )
        yield info("relative_variogram", text)
    elif choice.rescaled_by is not None:
        text = tr(
            "The fitted nugget and sill were multiplied by {factor}, so that the kriging errors "
            "have the size of the cross-validation errors.",
            factor=number(choice.rescaled_by, 3),
        )
        yield info("variogram_rescaled", text)
    count = len(choice.kriging.sample)
    if not options.fixed.is_complete and count < FEW_LOCATIONS:
        text = tr(
            "Only {count} positions were sampled, too few for a reliable variogram. Take the map "
            "and its errors as rough.",
            count=count,
        )
        yield warning("few_positions", text)
    if not options.fixed.is_complete and choice.best.estimator is None:
        text = tr(
            "Too few pairs of nearby stations differ to fit a variogram, so the stations were "
            "taken to be independent. You may give the nugget, partial sill and range."
        )
        yield warning("no_variogram", text)


def overshoot(sample: Sample, estimate: Floats) -> Iterator[Note]:
    low, high = sample.values.min(), sample.values.max()
    if max(estimate.max() - high, low - estimate.min()) > 0.5 * (high - low) > 0:
        text = tr(
            "Kriged values run from {low} to {high}, far beyond those of the stations. A smooth "
            "model with a small nugget, or a covariate with few neighbours, does that. Do not use "
            "this map.",
            low=number(float(estimate.min())),
            high=number(float(estimate.max())),
        )
        advice = tr("Try the exponential model, or more stations.")
        yield warning("kriging_overshoots", text).advising(MODEL=advice)


def flooring_notes(
    is_density: bool, changed: int, added: float, cells: int, total: float
) -> Iterator[Note]:
    if not is_density:
        text = tr(
            "Some stations have negative values, which no density of eggs has. They were kriged "
            "as they are, and the map was not floored at zero."
        )
        yield serious("negative_values", text)
    elif changed:
        text = tr(
            "{changed} of {cells} cells {changed:was|were} kriged below zero, and {changed:is|are} "
            "floored at 0 in the raster only. The mean and total are not floored; that would add "
            "{eggs} eggs ({share}).",
            changed=changed,
            cells=cells,
            eggs=number(added),
            share=percent(added / total if total > 0 else np.nan),
        )
        yield warning("cells_floored", text, only_if=added > 0.01 * total)


def beyond_radius(kriging: Kriging, xy: Floats) -> Iterator[Note]:
    radius_km = kriging.neighbourhood.radius_km
    if np.isinf(radius_km):
        return
    if count := np.count_nonzero(cKDTree(kriging.sample.xy).query(xy)[0] > radius_km):
        text = tr(
            "{count} of {total} points {count:has|have} no station within the search radius "
            "of {radius} km, and {count:takes|take} the value of the nearest station.",
            count=count,
            total=len(xy),
            radius=number(radius_km),
        )
        yield warning("beyond_radius", text)
