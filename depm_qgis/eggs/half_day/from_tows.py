"""From staged tows to the half-day age categories (Santander et al. 1984, Tables 5–8)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import FitError, InputError
from ...base.notes import Notes, serious, warning
from ...base.table import Table
from ...base.text import percent, tr
from ...base.units import M2_PER_KM2
from ...io.eggs.half_day import DISINTEGRATED, FIRST_AGE_H, FORMAT_VERSION, INTERVAL_H, STAGED
from ...io.values.quantities import EGGS
from ...survey.strata import Stratum
from ..ageing.cohorts import Ageing, Cuts
from ..ageing.tows import StagedTows
from ..production.adjustment import RatioAdjustment
from .model import FITTED


@dataclass(frozen=True, eq=False)
class HalfDayTotals:
    """`table` has a row for each region and category, as `read_totals` takes it."""

    table: Table
    notes: Notes


def half_day_totals(tows: StagedTows, disintegrated: str | None = None) -> HalfDayTotals:
    """Each stage joins the nearest daily cohort, whose age at the tow gives its category.

    The strata are the regions. Each half-day's tows stand for the whole of their region, in
    proportion to their tiles. `disintegrated` is the field of the eggs that have no stage.
    """
    is_first = _half_days(np.nan_to_num(tows.since_peak_h)) == 0
    density, rows, notes = _staged_density(tows), [], tows.notes
    if disintegrated is not None:
        count, said = _read_disintegrated(tows, disintegrated)
        broken, notes = count / tows.effort_m2, notes + said
        density = np.column_stack([density, broken * is_first, broken * ~is_first])
    for region in tows.survey.strata:
        eggs: Floats = np.zeros(density.shape[1])
        if region.spawning.any():
            adjustment = RatioAdjustment.of(
                region.tile_km2 * region.member, tows.density, tows.aged
            )
            halves = (
                _region_totals(region, tows.aged & half, density) for half in (is_first, ~is_first)
            )
            eggs = adjustment.factor * sum(halves, eggs)
            notes += region.named(adjustment.notes)
        about = {
            "format_version": FORMAT_VERSION,
            "region": region.name,
            "area_km2": region.area_km2,
        }
        named = zip((*STAGED, *DISINTEGRATED), eggs.tolist(), strict=False)
        rows += [about | {"age_category": name, "total_eggs": total} for name, total in named]
    return HalfDayTotals(Table.from_rows(rows), (*notes, *_hatching(tows)))


def _staged_density(tows: StagedTows) -> Floats:
    """Eggs per m², with a row for each tow and a column for each of `STAGED`."""
    cohorts = Ageing(tows, Cuts()).cohorts("lo")
    category = np.clip(_half_days(cohorts.nominal_age_h) + 1, 0, len(STAGED) - 1).astype(int)
    density = np.zeros((len(tows.count), len(STAGED)))
    np.add.at(density, (cohorts.tow, category), cohorts.eggs / cohorts.effort_m2)
    return density


def _read_disintegrated(tows: StagedTows, field: str) -> tuple[Floats, Notes]:
    if field in tows.fields.stages or tows.fields.count is not None:
        raise InputError(
            tr(
                "The disintegrated eggs would count twice. Give them apart from the stages, and "
                "without the eggs of the whole sample (COUNT)."
            )
        )
    table = tows.stations.table
    count, notes = EGGS.read(table, field)
    text = tr(
        "Field “{field}” is empty at {rows}, so the other tows stand for them. Write 0 where "
        "there were no such eggs.",
        field=field,
        rows=table.name_rows(np.isnan(count)),
    )
    return count, notes + (
        (serious("disintegrated_missing", text),) if np.isnan(count).any() else ()
    )


def _half_days(age_h: Floats) -> Floats:
    """0 from 4 to 16 h, 1 for the next 12, and so on. Rounded, so that 02:00 is on one side."""
    return np.floor((np.round(age_h, 6) - FIRST_AGE_H) / INTERVAL_H)


def _region_totals(region: Stratum, half: Mask, density: Floats) -> Floats:
    weight = region.tile_km2 * (region.member & half)
    known_km2 = weight @ np.isfinite(density)
    if not known_km2.all():
        text = tr(
            "There are no tows in one half of the day, so its age categories are unknown. Join "
            "the region to another, or use “Egg production”."
        )
        raise FitError(region.about(text))
    return weight @ np.nan_to_num(density) / known_km2 * region.area_km2 * M2_PER_KM2


def _hatching(tows: StagedTows) -> Notes:
    oldest_h = FIRST_AGE_H + INTERVAL_H * len(FITTED)
    early = tows.species.hatching_age_h(tows.temperature_c[tows.aged]) < oldest_h
    density = tows.density[tows.aged]
    if not density[early].sum() > 0.1 * density.sum():
        return ()
    text = tr(
        "{share} of the eggs are in water where they hatch before the category B2 ends. The "
        "model takes their hatching for death, so Z and production are too high. “Egg "
        "production” allows for hatching.",
        share=percent(float(density[early].sum() / density.sum()), 0),
    )
    return (warning("early_hatching", text),)
