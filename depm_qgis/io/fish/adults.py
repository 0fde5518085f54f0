"""Reading a table of adults, whose rows are fish or hauls."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import tr
from .fields import AdultRecords, Chosen
from .fish import Fish, read_fish, require_batches, with_examined
from .follicles import Scale
from .hauls import Hauls, HaulSamples, find_hauls, find_positions, read_haul_samples
from .legend import Codes
from .selection import select


@dataclass(frozen=True, eq=False)
class Adults:
    """The `rows` that stand for the stock. `counted` holds the fish for the batch regression."""

    hauls: Hauls
    haul_of_row: Integers
    rows: Fish | HaulSamples
    counted: Fish | None
    notes: Notes


def read_adults(
    table: Table,
    fields: Chosen | None,
    codes: Codes,
    scale: Scale,
    min_fish: int,
    lonlat: Floats | None,
    fecundity_sample: Table | None,
) -> Adults:
    """Fields that are not given are recognised by their names."""
    records = AdultRecords.of(table, fields, codes)
    records.require_coded()
    records.require("weight", tr("the weight of each fish, or the mean weight of a haul's females"))
    records, positions, notes = _locate(records, lonlat)
    haul_count = len(set(zip(records.years, records.strata, records.hauls, strict=True)))
    lists_fish = records.lists_fish(haul_count < len(records.table))
    if lists_fish:
        records.require("haul", tr("the haul of each fish, which is the sampling unit"))
    kept, of_selection = select(records, lists_fish, min_fish)
    hauls, of_row, of_hauls = find_hauls(records.take(kept), positions[kept])
    notes += (*of_selection, *of_hauls)
    if not lists_fish:
        means, said = _read_hauls(records.take(kept), hauls, of_row, fecundity_sample is not None)
        return Adults(hauls, of_row, means, None, notes + said)
    caught = with_examined(read_fish(records, scale))
    fish, sample = caught.take(kept), _read_sample(fecundity_sample, fields, codes, scale)
    notes += (_describe(fish, hauls), *fish.notes, *(sample.notes if sample else ()))
    return Adults(hauls, of_row, fish, sample or caught, notes)


def _locate(records: AdultRecords, lonlat: Floats | None) -> tuple[AdultRecords, Floats, Notes]:
    """The rows that have a haul, and their positions."""
    unplaced = lonlat is None or np.isnan(lonlat).all()
    positions, of_positions = find_positions(records.table) if unplaced else (np.array(lonlat), ())
    named = records.hauls != ""
    notes = (*records.notes, *of_positions, *_unnamed(records.table, ~named))
    return records if named.all() else records.take(named), positions[named], notes


def _unnamed(table: Table, rows: Mask) -> Notes:
    if rows.mean() > 0.5:
        raise InputError(
            tr(
                "Most rows have no haul: {rows}. Write it in every row, or choose another field "
                "(HAUL).",
                rows=table.name_rows(rows),
            )
        )
    text = tr("Rows without a haul were skipped: {rows}.", rows=table.name_rows(rows))
    return (serious("rows_without_haul", text),) if rows.any() else ()


def _describe(fish: Fish, hauls: Hauls) -> Note:
    text = tr(
        "Each row is read as one fish: {mature} mature {mature:female|females}, {other} other "
        "{other:female|females} and {males} {males:male|males} in {hauls} {hauls:haul|hauls}.",
        mature=int(fish.mature.sum()),
        other=int((fish.female & ~fish.mature).sum()),
        males=int(fish.male.sum()),
        hauls=len(hauls),
    )
    return info("rows_are_fish", text)


def _read_sample(
    table: Table | None, fields: Chosen | None, codes: Codes, scale: Scale
) -> Fish | None:
    """The fields and codes of the adults also hold in the sample, if it has those fields."""
    if table is None:
        return None
    shared = {
        role: field
        for role, field in (fields or {}).items()
        if field and all(name in table for name in ([field] if isinstance(field, str) else field))
    }
    try:
        records = AdultRecords.of(table, shared, codes)
        require_batches(records)
        sample = read_fish(records, scale)
    except InputError as error:
        raise InputError(tr("In the fecundity sample: {text}", text=error)) from None
    notes = (*records.notes, *sample.notes)
    said = [
        replace(n, message=tr("In the fecundity sample: {text}", text=n.message)) for n in notes
    ]
    return replace(sample, notes=tuple(said))


def _read_hauls(
    records: AdultRecords, hauls: Hauls, of_row: Integers, has_sample: bool
) -> tuple[HaulSamples, Notes]:
    if (repeated := np.bincount(of_row) > 1).any():
        raise InputError(
            tr(
                "The table has a row for each haul, but these hauls have several: {hauls}. Give "
                "each a name of its own.",
                hauls=hauls.listing(repeated),
            )
        )
    if has_sample:
        raise InputError(
            tr(
                "A fecundity sample needs the adults fish by fish, since a batch is predicted "
                "for each female. A table of hauls needs each haul's mean fecundity instead."
            )
        )
    text = tr(
        "Each row is read as one haul: {count} "
        "{count:haul, whose mean weight is|hauls, whose mean weights are} taken to be "
        "corrected for hydration already.",
        count=len(hauls),
    )
    samples, notes = read_haul_samples(records.take(np.argsort(of_row)))
    return samples, (info("rows_are_hauls", text), *notes)


def read_grouped_fish(
    table: Table, group: str | None, fields: Chosen | None, codes: Codes | None, scale: Scale
) -> tuple[Fish, str]:
    """Fish with batch counts, and the field that groups them: by default years, or else strata."""
    records = AdultRecords.of(table, fields, codes)
    records.require_coded()
    require_batches(records)
    group = group or _usual_group(records)
    return read_fish(records, scale), group


def _usual_group(records: AdultRecords) -> str:
    for field in filter(None, map(records.get, ("year", "stratum"))):
        if len(set(records.table.labels(field)) - {""}) > 1:
            return field
    raise InputError(
        tr("No field with several years or strata is recognised. Choose one to compare (GROUP).")
    )


def haul_numbers(records: AdultRecords, groups: NDArray[Any]) -> NDArray[Any] | None:
    """A number for each haul, or −1. Groups, years and strata may reuse haul names."""
    if "haul" not in records:
        return None
    columns = [
        records.table.labels(records[role])
        for role in ("haul", "year", "stratum")
        if role in records
    ]
    keys = list(zip(*columns, groups, strict=True))
    numbers = {key: i if key[0] else -1 for i, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys])
