"""The eggs of each tow: their columns, raised where only a part of the sample was sorted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.errors import InputError
from ..base.notes import Note, Notes, info, warning
from ..base.table import Table
from ..base.text import listing, tr
from . import vocabulary
from .egg_units import lacks_area, per_m2
from .names import key, matching, named_field, unused_name, words
from .roles import choose, first_filled
from .sheet import Sheet
from .stages import find_stage_fields, is_raised, listed_stage_fields, spread_stages, stage_number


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

    def noting(self, *notes: Note) -> Counts:
        return replace(self, notes=(*self.notes, *notes))


def find_counts(
    sheet: Sheet, options: CountOptions, positions: Sequence[str], times: Sequence[str]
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
        count, doubts = named_field(table.fields, options.count), Notes()
    else:
        count, doubts = _count_column(sheet, usable, stages, is_of_stage=stage is not None)
    chosen = [name for name in (*stages, count) if name]
    area_m2 = _shared_area(sheet, chosen)
    doubts += _uncounted(sheet, chosen)
    counts = _raised(Counts(table, count, stages, (*notes, *doubts)), sheet, options.raising_factor)
    if stage and count and counts.count:
        tow = _tows(table, positions, times)
        if len(set(tow)) < len(table):
            spread, stages, notes = spread_stages(counts.table, tow, stage, (counts.count, count))
            counts = Counts(spread, None, stages, (*counts.notes, *notes))
    return replace(_totalled(counts), per_m2=area_m2)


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
    if len(about_eggs) == 1 and table.kind(about_eggs[0]) in ("integer", "real"):
        text = tr("“{field}” was taken as the egg count (COUNT).", field=about_eggs[0])
        return about_eggs[0], (warning(text),)
    text = tr(
        "Give the egg count (COUNT): it could be any of {fields}.", fields=listing(about_eggs)
    )
    return None, (warning(text),) if about_eggs else ()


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


def _uncounted(sheet: Sheet, chosen: Sequence[str]) -> Notes:
    """The columns that cannot be divided by the effort: if they are used, or are all there is."""
    doubtful = [
        name
        for name in chosen or sheet.table.fields
        if lacks_area(sheet, name) and (chosen or _is_about_eggs(name) or stage_number(name))
    ]
    text = tr(
        "By their names, these columns hold neither the eggs of a tow nor eggs per area, so a "
        "total from them would be wrong: {fields}. For a density, put its area in the name, as "
        "in “Eggs (n/10 m²)”.",
        fields=listing(doubtful),
    )
    return (warning(text),) if doubtful else ()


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


def _raised(counts: Counts, sheet: Sheet, given: str | None) -> Counts:
    table = counts.table
    fields = [name for name in (counts.count, *counts.stages) if name and not is_raised(name)]
    factor = choose(table, given, (*vocabulary.RAISING_FACTOR, *vocabulary.SUBSAMPLE_FRACTION))
    if not fields:
        return counts
    if factor is None:
        doubtful = [name for name in table.fields if "factor" in key(name) or _is_part(name)]
        text = tr(
            "The counts were not multiplied by {fields}. If that raises a subsample to the whole "
            "sample, name it (RAISING_FACTOR).",
            fields=listing(doubtful),
        )
        return counts.noting(warning(text)) if doubtful else counts
    factors, notes = _factors(table, factor, sheet.units.get(factor) == "pct")
    names = {name: unused_name(f"{name}_raised", table.fields) for name in fields}
    columns = {new: table.read_numbers(name)[0] * factors for name, new in names.items()}
    text = tr(
        "Counts were raised to the whole sample with “{factor}”, in the new fields {fields}. If "
        "they were raised already, use the sheet's own columns.",
        factor=factor,
        fields=listing(names.values(), most=30),
    )
    return Counts(
        table.plus(**columns),
        names.get(counts.count or "", counts.count),
        tuple(names.get(name, name) for name in counts.stages),
        (*counts.notes, info(text), *notes),
    )


def _is_part(field: str) -> bool:
    return any(word in key(field) for word in vocabulary.PART_OF_SAMPLE)


def _factors(table: Table, field: str, is_percent: bool) -> tuple[Floats, Notes]:
    """What multiplies each count: the factor, or one over the fraction that was sorted."""
    values = table.numbers(field) / (100 if is_percent else 1)
    if f"{field}_text" in table:
        table.refuse(table.labels(f"{field}_text") != "", f"{field}_text", tr("is not a number"))
    table.refuse(values <= 0, field, tr("is not above zero"))
    is_fraction = _is_part(field) and not (values > 1).any()
    if is_percent or is_fraction or matching([field], vocabulary.SUBSAMPLE_FRACTION):
        table.refuse(values > 1, field, tr("is more than the whole sample"))
        values = 1 / values
    table.refuse(values < 1, field, tr("is below 1, which no raising factor can be,"))
    if not (blank := np.isnan(values)).any():
        return values, ()
    text = tr(
        "Where “{field}” is empty, the whole sample was taken to be sorted: {rows}.",
        field=field,
        rows=table.name_rows(blank),
    )
    return np.where(blank, 1.0, values), (warning(text),)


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
        counts = counts.noting(warning(text))
    if counts.count:
        return counts
    counts = counts.noting(*_unstaged(table, total))
    field = unused_name("egg_total", table.fields)
    text = tr("The new field “{field}” is the sum of the stages.", field=field)
    return replace(counts, table=table.plus(**{field: total}), count=field).noting(info(text))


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
    return (warning(text),) if fields else ()
