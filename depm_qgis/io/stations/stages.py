"""Eggs by stage: a column for each stage, or a row for each station and stage."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ...base.arrays import Integers
from ...base.errors import InputError
from ...base.notes import Notes, info, serious, warning
from ...base.table import Table
from ...base.text import listing, tr
from ..values.names import key, named_field, stem, unbracketed, unit, unused_name, words

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv")
_NUMBERS = {
    spelling: stage
    for stage, roman in enumerate(_ROMAN, 1)
    for spelling in (roman, f"{stage}", f"{stage:02d}")
}
_SHORT = ("e", "s", "st", "est", "stg", "h")
_PREFIX = re.compile(
    rf"|{'|'.join(_SHORT)}|.*(stage|estadio|estado|etapa|fase|huevo|egg)s?"
    r"(e|est|n|no|(de|of)?(desarrollo|development|embrionarios?))?"
)
_RAISED = re.compile("raised|elevad")
_DERIVED = re.compile("raised|elevad|shared")
_NUMBERED = re.compile(r"(\D*?)(\d\d?)(\D*)")


def stage_number(label: str) -> int | None:
    """3 for `III`, `3`, `E3`, `Estadio III` and their like."""
    found = _split(label)
    return found[1] if found else None


def is_raised(field: str) -> bool:
    return bool(_RAISED.search(key(field)))


def is_derived(field: str) -> bool:
    """Whether a field's eggs were raised, or were given their share of the destroyed ones."""
    return bool(_DERIVED.search(key(field)))


def stage_series(fields: Iterable[str]) -> list[list[str]]:
    """Each series of stage columns. Raised or shared counts go first, then the longest."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for field in fields:
        if (found := _split(field)) and "larva" not in found[0]:
            series[found[0]].setdefault(found[1], field)
    if list(series["2"]) == [10]:  # Stage X became `X_2`, since the longitude is called X too.
        series[""].setdefault(10, series["2"][10])
    ranked = sorted(
        series.items(), key=lambda item: (-len(_DERIVED.findall(item[0])), -len(item[1]))
    )
    return [
        [stages[stage] for stage in sorted(stages)]
        for name, stages in ranked
        if len(stages) >= (3 if name in ("", "s", "h", "2") else 2)
    ]


def find_stage_fields(fields: Iterable[str]) -> tuple[tuple[str, ...], Notes]:
    """The first of the `stage_series`."""
    if not (usable := stage_series(fields)):
        return (), ()
    chosen, *others = usable
    notes = []
    if others:
        text = tr(
            "The sheet has several series of stages. {chosen} was taken, and not {others}. For "
            "another, list its columns (STAGES).",
            chosen=f"{chosen[0]}..{chosen[-1]}",
            others=listing(f"{other[0]}..{other[-1]}" for other in others),
        )
        notes.append(serious("several_stage_series", text))
    present = {stage_number(field) or 0 for field in chosen}
    if absent := sorted(set(range(1, max(present))) - present):
        text = tr(
            "No column was found for these stages: {stages}. The analyses take the first stage "
            "field as stage 1, the next as stage 2, and so on: add the missing columns, with "
            "zeros if there were no such eggs.",
            stages=listing(absent),
        )
        notes.append(serious("missing_stage_columns", text))
    return tuple(chosen), tuple(notes)


def listed_stage_fields(fields: Sequence[str], listed: str) -> tuple[str, ...]:
    """The columns in `I,II,III`, or those from one to another in `I..XI`."""
    if ".." not in listed:
        names = filter(None, map(str.strip, re.split("[,;]", listed)))
        return tuple(dict.fromkeys(named_field(fields, name) for name in names))
    ends = (named_field(fields, name.strip()) for name in listed.split("..", 1))
    first, last = map(fields.index, ends)
    between = fields[min(first, last) : max(first, last) + 1]
    kept = [name for name in between if name.removesuffix("_text") not in set(between) - {name}]
    return tuple(kept if first <= last else kept[::-1])


def _split(name: str) -> tuple[str, int] | None:
    """The name of a column's series, and its stage."""
    parts = words(name)
    readings = [("".join(parts[:i]), word, "".join(parts[i + 1 :])) for i, word in enumerate(parts)]
    if numbered := _NUMBERED.fullmatch(stem(name)):
        readings.append((numbered[1], numbered[2], numbered[3]))
    if len(parts) == 1:  # `EIII`, `StageIV`
        readings += [(parts[0].removesuffix(x), x, "") for x in _ROMAN if parts[0].endswith(x)]
    if len(bare := words(unbracketed(name))) == 1:  # `III (n/10 m²)`
        readings.append(("", bare[0], ""))
    for before, stage, after in readings:
        is_spelled_out = len(before) > 3 or not after or after.isdigit() or _DERIVED.search(after)
        if stage in _NUMBERS and _PREFIX.fullmatch(before) and is_spelled_out:
            return before + after + unit(name), _NUMBERS[stage]
    return None


def spread_stages(
    table: Table, tow: Integers, stage: str, counts: Sequence[str]
) -> tuple[Table, tuple[str, ...], Notes]:
    """One row for each tow, from a row for each tow and stage. The first of `counts` is spread.

    `tow` gives each row the index of its tow's first row.
    """
    firsts, of_row = np.unique(tow, return_inverse=True)
    eggs = table.read_numbers(counts[0])[0]
    labels = table.labels(stage).tolist()
    numbered = {label: stage_number(label) for label in dict.fromkeys(labels)}
    titles = {x: f"stage_{n or key(x) or 'unknown'}" for x, n in numbered.items()}
    in_order = [f"stage_{i + 1}" for i in range(max(n or 0 for n in numbered.values()))]
    columns = {title: np.zeros(len(firsts)) for title in in_order}
    seen: set[tuple[int, str]] = set()
    repeated = np.zeros(len(table), dtype=bool)
    for row, (at, label) in enumerate(zip(of_row.tolist(), labels, strict=True)):
        repeated[row] = (at, titles[label]) in seen
        seen.add((at, titles[label]))
        if numbered[label] or eggs[row] > 0:
            columns.setdefault(titles[label], np.zeros(len(firsts)))[at] = eggs[row]
    _refuse_repeats(table, repeated, stage)
    uncounted = np.bincount(of_row, ~np.isnan(eggs)) == 0
    for column in columns.values():
        column[uncounted] = np.nan
    shared, varying = _shared_columns(table, of_row, {stage, *counts})
    names = {title: unused_name(title, shared) for title in columns}
    spread = Table(
        {**shared, **{names[title]: values for title, values in columns.items()}},
        table.row_numbers[firsts],
    )
    stages = tuple(names[title] for title in in_order)
    unstaged = [names[title] for title in columns if title not in in_order]
    return spread, stages, _spreading_notes(table, spread, stages, unstaged, varying)


def _refuse_repeats(table: Table, repeated: np.ndarray, stage: str) -> None:
    if repeated.any():
        raise InputError(
            tr(
                "A station has the same stage twice: {rows}. Remove the repeated rows or, if they "
                "are other tows or species, give each its own station name or its own file.",
                rows=table.name_rows(repeated, stage),
            )
        )


def _shared_columns(
    table: Table, of_row: Integers, spread: set[str]
) -> tuple[dict[str, list[object]], list[str]]:
    """The columns that have one value for each tow, and the names of the others."""
    shared, varying = {}, []
    for field in (name for name in table.fields if name not in spread):
        pairs = {
            x for x in zip(of_row.tolist(), table.cells(field), strict=True) if x[1] is not None
        }
        values = dict(pairs)
        if len(values) < len(pairs):
            varying.append(field)
        else:
            shared[field] = [values.get(tow) for tow in range(of_row.max() + 1)]
    return shared, varying


def _spreading_notes(
    rows: Table, tows: Table, stages: Sequence[str], unstaged: Sequence[str], varying: Sequence[str]
) -> Notes:
    text = tr(
        "The sheet has a row for each station and stage. Its {rows} rows became {stations} "
        "{stations:station|stations} with the fields {first} to {last}, in which a stage without "
        "a row is 0.",
        rows=len(rows),
        stations=len(tows),
        first=stages[0],
        last=stages[-1],
    )
    notes = [info("stages_spread", text)]
    if unstaged:
        text = tr(
            "Eggs without a numbered stage are in {fields}. They are in no stage and in no total.",
            fields=listing(unstaged),
        )
        notes.append(serious("unnumbered_stages", text))
    if varying:
        text = tr(
            "These columns differ between the rows of one station, and were left out: {fields}.",
            fields=listing(varying),
        )
        notes.append(warning("varying_columns", text))
    return tuple(notes)
