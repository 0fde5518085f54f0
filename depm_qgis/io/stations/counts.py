"""The eggs of each tow: their columns, raised where only a part of the sample was sorted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import listing, tr
from ..tables.sheet import Sheet
from ..values import vocabulary
from ..values.names import key, matching, named_field, unused_name, words
from ..values.quantities import EGGS
from .effort import EffortOptions, haul_factor_field
from .roles import choose, first_filled
from .screening import screened
from .stages import (
    find_stage_fields,
    is_derived,
    is_raised,
    listed_stage_fields,
    spread_stages,
    stage_number,
)
from .subsamples import raising_factors, subsample_field, unused_factors
from .unit_area import lacks_area, named_area_m2, per_m2


@dataclass(frozen=True)
class CountOptions:
    """Column names. `stages` lists them with commas, or gives a run of them as `I..XI`."""

    count: str | None = None
    stages: str | None = None
    raising_factor: str | None = None


@dataclass(frozen=True, eq=False)
class Counts:
    """A table with one row for each tow, and its fields of all eggs and of each stage."""

    table: Table
    count: str | None
    stages: tuple[str, ...]
    notes: Notes
    per_m2: float | None = None
    """The area to which the sheet has already scaled its counts."""
    destroyed: str | None = None
    """The field of the eggs that were too damaged to stage."""
    is_subsample: bool = False
    """Whether the counts were left as sorted, for the effort to allow for."""

    def noting(self, *notes: Note) -> Counts:
        return replace(self, notes=(*self.notes, *notes))


def find_counts(
    sheet: Sheet,
    options: CountOptions,
    effort: EffortOptions,
    positions: Sequence[str],
    times: Sequence[str],
) -> Counts:
    """`positions` and `times` are the fields that, with its name, tell one tow from another."""
    table = sheet.table
    usable = [x for x in table.fields if x not in positions and not lacks_area(sheet, x)]
    if options.stages:
        stages, notes = listed_stage_fields(table.fields, options.stages), Notes()
    else:
        stages, notes = find_stage_fields(usable)
    stage = None if stages else _stage_column(table)
    count: str | None
    if options.count:
        count, warnings = named_field(table.fields, options.count), Notes()
    else:
        count, warnings = _count_column(sheet, usable, stages, is_of_stage=stage is not None)
        if not (count or stages or warnings) and effort == EffortOptions():
            count = first_filled(table, density_fields(sheet))
    chosen = [name for name in (*stages, count) if name]
    area_m2 = _shared_area(sheet, chosen)
    warnings += _check_units(sheet, chosen)
    destroyed = _destroyed_column(sheet, stages, area_m2)
    sheet = screened(replace(sheet, notes=()), filter(None, (*chosen, destroyed)), EGGS)
    counts = Counts(
        sheet.table, count, stages, (*notes, *warnings, *sheet.notes), area_m2, destroyed
    )
    counts = _raised(counts, sheet, options.raising_factor, haul_factor_field(sheet, effort))
    counts = _with_destroyed(counts)
    if stage and count and counts.count:
        tow = _tows(table, positions, times)
        if len(set(tow)) < len(table):
            spread, stages, notes = spread_stages(counts.table, tow, stage, (counts.count, count))
            counts = replace(counts, table=spread, count=None, stages=stages).noting(*notes)
    return _totalled(counts)


def density_fields(sheet: Sheet) -> list[str]:
    """The columns of all eggs per area, such as `eggs_10m2` or `N_m2`."""
    return [
        name
        for name in sheet.table.fields
        if per_m2(sheet, name)
        and (_is_about_eggs(name) or words(name)[0] in vocabulary.ABUNDANCE)
        and not (stage_number(name) or lacks_area(sheet, name) or "larva" in key(name))
        and sheet.table.kind(name) in ("integer", "real")
    ]


def names_egg_density(field: str) -> bool:
    """Whether a name alone shows all eggs per area, and not those of a stage or of a day."""
    is_eggs = _is_about_eggs(field) or any(x in vocabulary.ABUNDANCE for x in words(field)[:1])
    is_other = stage_number(field) or "larva" in key(field) or {"day", "dia", "d"} & {*words(field)}
    return bool(named_area_m2(field) and is_eggs and not is_other)


def _count_column(
    sheet: Sheet, usable: Sequence[str], stages: Sequence[str], *, is_of_stage: bool
) -> tuple[str | None, Notes]:
    """Eggs as counted go before eggs per area, and must have the same unit as their stages."""
    table = sheet.table
    usable = [x for x in usable if not stages or per_m2(sheet, x) == per_m2(sheet, stages[0])]
    found = matching(usable, vocabulary.COUNT_OF_STAGE if is_of_stage else vocabulary.COUNT)
    if count := first_filled(table, sorted(found, key=lambda x: bool(per_m2(sheet, x)))):
        return count, ()
    if stages:
        return None, ()
    about_eggs = list(filter(_is_about_eggs, usable))
    count = first_filled(table, matching(usable, vocabulary.COUNT_OF_SPECIES))
    if count and not about_eggs and choose(table, None, vocabulary.SPECIES):
        return count, ()
    one_stage = [x for x in usable if len(key(x)) > len("stage") and stage_number(x)]
    about_eggs = about_eggs or one_stage or matching(usable, ["catch"])
    if len(about_eggs) == 1 and table.kind(about_eggs[0]) in ("integer", "real"):
        text = tr("“{field}” was taken as the egg count (COUNT).", field=about_eggs[0])
        return about_eggs[0], (serious("count_guessed", text),)
    text = tr(
        "Give the egg count (COUNT): it could be any of {fields}.", fields=listing(about_eggs)
    )
    return None, (serious("count_ambiguous", text),) if about_eggs else ()


def _is_about_eggs(field: str) -> bool:
    return any(word.startswith(("eggs", "huevos")) for word in words(field))


def _shared_area(sheet: Sheet, fields: Sequence[str]) -> float | None:
    """The area that the eggs are given for. The stages are scaled to the count, so it is one."""
    areas = {per_m2(sheet, name) for name in fields}
    if len(areas) > 1:
        raise InputError(
            tr(
                "By their names, these columns do not give eggs in one unit: {fields}. Choose "
                "columns that do (COUNT, STAGES).",
                fields=listing(fields, most=30),
            )
        )
    return next(iter(areas), None)


def _check_units(sheet: Sheet, chosen: Sequence[str]) -> Notes:
    """The columns that cannot be divided by the effort: if they are used, or are all there is."""
    fields = [
        name
        for name in chosen or sheet.table.fields
        if lacks_area(sheet, name) and (chosen or _is_about_eggs(name) or stage_number(name))
    ]
    text = tr(
        "By their names, these columns hold neither the eggs of a tow nor eggs per area, so a "
        "total from them would be wrong: {fields}. For a density, put its area in the name, as "
        "in “Eggs (n/10 m²)”.",
        fields=listing(fields),
    )
    return (serious("neither_count_nor_density", text),) if fields else ()


def _stage_column(table: Table) -> str | None:
    field = choose(table, None, vocabulary.STAGE)
    return field if field and any(map(stage_number, set(table.labels(field)))) else None


def _tows(table: Table, positions: Sequence[str], times: Sequence[str]) -> Integers:
    """For each row, its tow's first. Rows without a position carry on the tow above them."""
    names = matching(table.fields, vocabulary.STATION)
    keys = zip(*map(table.labels, (*positions, *names, *times)), strict=True)
    first: dict[tuple[str, ...], int] = {}
    tows, above = [], tuple[str, ...]()
    for row, own in enumerate(keys):
        is_ditto = bool(above) and all(a in ("", b) for a, b in zip(own, above, strict=True))
        above = above if is_ditto and not any(own[: len(positions)]) else own
        tows.append(first.setdefault(above, row))
    return np.array(tows)


def _destroyed_column(sheet: Sheet, stages: Sequence[str], area_m2: float | None) -> str | None:
    """Only one that is on the same scale as the stages."""
    field = choose(sheet.table, None, vocabulary.DESTROYED)
    if not field or not stages or field in stages or any(map(is_derived, stages)):
        return None
    return field if per_m2(sheet, field) == area_m2 else None


def _with_destroyed(counts: Counts) -> Counts:
    """With the eggs that could not be staged shared over each tow's stages, in proportion."""
    table, field = counts.table, counts.destroyed
    if field is None:
        return counts
    eggs = np.array([table.read_numbers(name)[0] for name in counts.stages])
    staged, destroyed = eggs.sum(axis=0), np.nan_to_num(table.read_numbers(field)[0])
    if not destroyed.any():
        return counts
    stated = table.read_numbers(counts.count)[0] if counts.count else staged + destroyed
    if np.nansum(stated - staged) < destroyed.sum() / 2:
        text = tr(
            "“{count}” leaves out the eggs in “{field}”, so they are in no total. To share them "
            "over the stages, add them to “{count}”.",
            count=counts.count,
            field=field,
        )
        return counts.noting(serious("destroyed_eggs_left_out", text))
    factors = 1 + destroyed / np.where(staged > 0, staged, np.inf)
    shared = {
        unused_name(f"{name}_shared", table.fields): column * factors
        for name, column in zip(counts.stages, eggs, strict=True)
    }
    count = counts.count or unused_name("egg_total", table.fields)
    total = {} if counts.count else {count: stated}
    text = tr(
        "The destroyed eggs in “{field}” were shared over each tow's stages, in the new fields "
        "{fields}. “{count}” includes them. Give the analyses these fields (STAGES, COUNT).",
        field=field,
        fields=listing(shared, most=30),
        count=count,
    )
    table = table.plus(**shared, **total)
    return replace(counts, table=table, count=count, stages=tuple(shared)).noting(
        info("destroyed_eggs_shared", text)
    )


def _raised(counts: Counts, sheet: Sheet, given: str | None, haul_factor: str | None) -> Counts:
    """Eggs per area are of the whole sample already, and a haul factor's effort allows for it."""
    table = counts.table
    fields = [x for x in (counts.count, *counts.stages, counts.destroyed) if x and not is_raised(x)]
    factor = subsample_field(table, given)
    if given and factor and matching([factor], vocabulary.HAUL_FACTOR):
        text = tr(
            "“{field}” turns counts into eggs per 10 m², and so was not used as a raising factor "
            "(RAISING_FACTOR).",
            field=factor,
        )
        return _raised(
            counts.noting(serious("haul_factor_not_raising", text)), sheet, None, haul_factor
        )
    if not fields or (counts.per_m2 and not given):
        return counts
    if haul_factor and not given:
        return replace(counts, is_subsample=True)
    if factor is None:
        return counts.noting(*unused_factors(table))
    factors, notes = raising_factors(sheet, factor)
    names = {name: unused_name(f"{name}_raised", table.fields) for name in fields}
    columns = {new: table.read_numbers(name)[0] * factors for name, new in names.items()}
    text = tr(
        "Counts were raised to the whole sample with “{factor}”, in the new fields {fields}. If "
        "they were raised already, use the sheet's own columns.",
        factor=factor,
        fields=listing(names.values(), most=30),
    )
    return replace(
        counts,
        table=table.plus(**columns),
        count=names.get(counts.count or "", counts.count),
        stages=tuple(names.get(name, name) for name in counts.stages),
        destroyed=names.get(counts.destroyed or ""),
    ).noting(info("counts_raised", text), *notes)


def _totalled(counts: Counts) -> Counts:
    """With the sum of the stages as the count, where the sheet has none of its own."""
    if not counts.stages:
        return counts
    table = counts.table
    total = np.sum([table.read_numbers(name)[0] for name in counts.stages], axis=0)
    if (gaps := np.isnan(total)).any():
        text = tr(
            "Some stages are empty at {count} {count:station|stations}, which the analyses of "
            "stages will skip: {rows}. Where an empty cell means no eggs, write 0.",
            count=int(gaps.sum()),
            rows=table.name_rows(gaps),
        )
        counts = counts.noting(serious("empty_stages", text))
    if counts.count:
        return counts
    counts = counts.noting(*_unstaged(table, total))
    field = unused_name("egg_total", table.fields)
    text = tr("The new field “{field}” is the sum of the stages.", field=field)
    return replace(counts, table=table.plus(**{field: total}), count=field).noting(
        info("stages_summed", text)
    )


def _unstaged(table: Table, staged: Floats) -> Notes:
    """Eggs that the sum of the stages leaves out lower the production."""
    broken = [x for x in table.fields if any(word in key(x) for word in vocabulary.UNSTAGED)]
    fields = [name for name in broken if (table.read_numbers(name)[0] > 0).any()]
    totals = matching(table.fields, ["total"])
    fields += [name for name in totals if (table.read_numbers(name)[0] > staged + 0.5).any()]
    text = tr(
        "These columns may hold eggs that are in no stage, and so not in the stages' sum: "
        "{fields}. To include them, name a column with all eggs of each tow (COUNT).",
        fields=listing(fields),
    )
    return (serious("unstaged_columns", text),) if fields else ()
