"""What a kriged result says about itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..base.notes import Note, Notes, info, warning
from ..base.text import listing, number, percent, tr
from ..geostat.choice import ALL_POINTS_UP_TO, Choice, KrigingOptions
from ..geostat.interval import RegionalMean
from ..geostat.kriging import Kriging
from ..geostat.model import Variogram, model_labels
from ..geostat.sample import Sample
from ..survey.stations import Stations
from ..survey.survey import Survey
from .covariates_predictors import Located

FEW_PLACES = 30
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


def sample_notes(stations: Stations, sample: Sample) -> Iterator[Note]:
    if (repeated := np.bincount(sample.place)[sample.place] > 1).any():
        yield warning(
            tr(
                "{count} {count:tow lies|tows lie} within 10 m of another. For the variogram and "
                "kriging, those at one position were averaged into one point: {rows}.",
                count=int(repeated.sum()),
                rows=stations.table.name_rows(repeated),
            )
        )
    if not sample.values.any():
        yield warning(tr("No eggs: the value is 0 at every station, and so is the whole map."))
    elif sample.is_constant:
        yield warning(tr("The value is the same at every station, so the map is flat."))
    elif sample.structure_score() < LEAST_STRUCTURE:
        yield warning(
            tr(
                "There is no spatial structure that these stations can show: neighbours are "
                "hardly more alike than distant stations. The pattern of a kriged map would mean "
                "little, though its mean remains usable."
            )
        )


def choice_notes(choice: Choice, options: KrigingOptions) -> Iterator[Note]:
    kriging = choice.kriging
    if kriging.sample.is_constant:
        return
    yield info(tr("Variogram: {variogram}.", variogram=describe(kriging.variogram)))
    yield from _origin(choice, options)
    if options.max_points is None and len(kriging.sample) > ALL_POINTS_UP_TO:
        count = kriging.neighbourhood.max_points or len(kriging.sample)
        yield info(tr("Each cell is kriged from its nearest {count} stations.", count=count))
    if kriging.is_stabilised:
        yield warning(
            tr(
                "A smooth model without a nugget makes the kriging equations unstable, so a "
                "negligible nugget was added. A real one, or the exponential model, is safer."
            )
        )
    ratio = choice.validation.variance_ratio
    if choice.rescaled_by is None and not 0.5 < ratio < 2:
        yield warning(
            tr(
                "With the given nugget or sill, the squared cross-validation errors are {ratio} "
                "times what the variogram expects, so the error map and the CV are off too. Leave "
                "both empty to have them estimated.",
                ratio=number(ratio, 2),
            )
        )


def _origin(choice: Choice, options: KrigingOptions) -> Iterator[Note]:
    if len(choice.candidates) > 1:
        text = tr(
            "It ranked first of {count} candidates in leave-one-out cross-validation.",
            count=len(choice.candidates),
        )
        yield info(text)
    if choice.rescaled_by is not None:
        text = tr(
            "The fitted nugget and sill were multiplied by {factor}, so that the kriging errors "
            "have the size of the cross-validation errors.",
            factor=number(choice.rescaled_by, 3),
        )
        yield info(text)
    count = len(choice.kriging.sample)
    if not options.held.is_complete and count < FEW_PLACES:
        text = tr(
            "Only {count} positions were sampled, too few for a reliable variogram. Take the map "
            "and its errors as rough.",
            count=count,
        )
        yield warning(text)
    if not options.held.is_complete and choice.best.estimator is None:
        text = tr(
            "Too few pairs of nearby stations differ to fit a variogram, so the stations were "
            "taken to be independent. You may give the nugget, partial sill and range."
        )
        yield warning(text)


def map_notes(kriging: Kriging, xy: Floats, estimate: Floats) -> Iterator[Note]:
    yield from _beyond_radius(kriging, xy)
    low, high = kriging.sample.values.min(), kriging.sample.values.max()
    if max(estimate.max() - high, low - estimate.min()) > 0.5 * (high - low) > 0:
        yield warning(
            tr(
                "Kriged values run from {low} to {high}, far beyond those of the stations. A "
                "smooth model with a small nugget, or a covariate with few neighbours, does that. "
                "Do not use this map; try the exponential model, or more stations.",
                low=number(float(estimate.min())),
                high=number(float(estimate.max())),
            )
        )


def flooring_notes(is_density: bool, changed: int, cells: int, added: float, total: float) -> Notes:
    if not is_density:
        text = tr(
            "Some stations have negative values, which no density of eggs has. They were kriged "
            "as they are, and the map was not floored at zero."
        )
        return (warning(text),)
    if not changed:
        return ()
    text = tr(
        "{changed} of {cells} cells {changed:was|were} kriged below zero, and {changed:is|are} "
        "floored at 0 in the raster only. The mean and total are not floored; that would add "
        "{eggs} eggs ({share}).",
        changed=changed,
        cells=cells,
        eggs=number(added),
        share=percent(added / total if total > 0 else np.nan),
    )
    return (Note(text, is_warning=added > 0.01 * total),)


def interval_notes(
    means: Mapping[str, RegionalMean], strata: Mapping[str, RegionalMean]
) -> Iterator[Note]:
    kriged, tiled = means["kriging"], means["tiles"]
    if kriged.is_doubtful:
        yield warning(
            tr(
                "In effect only {count} {count:station carries|stations carry} the total. With "
                "eggs so patchy, or stations so few, a survey easily misses the richest water: "
                "the true total lies above the 95% intervals of the tile and kriging totals more "
                "often than it should.",
                count=max(round(kriged.carriers), 1),
            )
        )
    if doubtful := [name for name, mean in strata.items() if mean.is_doubtful]:
        text = tr(
            "The intervals of these strata rest on a few stations, and may be too narrow: {names}.",
            names=listing(doubtful),
        )
        yield warning(text)
    gap = abs(kriged.estimate.value - tiled.estimate.value)
    if gap > max(0.1 * abs(tiled.estimate.value), tiled.estimate.se):
        text = tr(
            "The kriged mean ({kriged}) is far from the tile-weighted mean ({tiled}). Look for "
            "water without stations inside the boundary, and at the variogram.",
            kriged=number(kriged.estimate.value),
            tiled=number(tiled.estimate.value),
        )
        yield warning(text)


def target_notes(
    survey: Survey, kriging: Kriging, targets: Stations, located: Located | None
) -> Notes:
    notes = [*targets.notes, *_beyond_radius(kriging, targets.xy)]
    shapely.prepare(survey.boundary)
    if (outside := ~shapely.intersects_xy(survey.boundary, *targets.xy.T)).any():
        text = tr(
            "{count} of {total} target points {count:lies|lie} outside the survey boundary, so "
            "{count:its value is|their values are} extrapolated: {rows}.",
            count=int(outside.sum()),
            total=len(targets),
            rows=targets.table.name_rows(outside),
        )
        notes.append(warning(text))
    if located and (flagged := (located.flags > 0) & ~outside).any():
        text = tr(
            "Some target points lie outside the sampled conditions. Covariates beyond the sampled "
            "range were held at its ends: {rows}.",
            rows=targets.table.name_rows(flagged),
        )
        notes.append(warning(text))
    return (*notes, *(located.notes if located else ()))


def _beyond_radius(kriging: Kriging, xy: Floats) -> Iterator[Note]:
    radius_km = kriging.neighbourhood.radius_km
    if np.isinf(radius_km):
        return
    if count := np.count_nonzero(cKDTree(kriging.sample.xy).query(xy)[0] > radius_km):
        yield warning(
            tr(
                "{count} of {total} points {count:has|have} no station within the search radius "
                "of {radius} km, and {count:takes|take} the value of the nearest station.",
                count=count,
                total=len(xy),
                radius=number(radius_km),
            )
        )
