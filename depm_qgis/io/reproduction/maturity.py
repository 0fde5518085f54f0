"""Fish, or counts of fish, gathered into classes of one group and one length."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Notes, info, serious
from ...base.table import Table
from ...base.text import listing, natural_order, number, tr
from ..values.quantities import POSITIVE
from .fish import Females, catch_dates, mature_flag, select_fish, within
from .selection import Selection

MAX_GROUPS = 5000
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")


@dataclass(frozen=True)
class MaturityFields:
    """Either `stage`, with a row for each fish, or `examined` and `mature`, with counts."""

    length: str
    stage: str | None = None
    examined: str | None = None
    mature: str | None = None
    groups: tuple[str, ...] = ()
    females: Females | None = None
    date: str | None = None


@dataclass(frozen=True, eq=False)
class LengthClasses:
    """Sorted by group, and then by length."""

    group: Integers
    length: Floats
    examined: Floats
    mature: Floats
    keys: Table
    """A row for each group, with the fields that define it."""
    notes: Notes

    @property
    def names(self) -> list[str]:
        return [", ".join(row.values()) for row in self.keys.rows()]

    def shares(self, bins: int = 30) -> tuple[Floats, Floats, Floats]:
        """Mean length, share mature and number of fish in bins of length, all groups together."""
        examined, lengths, mature = (
            np.histogram(self.length, bins, weights=weights)[0]
            for weights in (self.examined, self.examined * self.length, self.mature)
        )
        used = examined > 0
        return lengths[used] / examined[used], mature[used] / examined[used], examined[used]


def read_classes(
    table: Table,
    fields: MaturityFields,
    *,
    mature_from: float | None = None,
    months: tuple[int, int] | None = None,
    least_fish: int = 1,
) -> LengthClasses:
    """`mature_from` is the first stage that is mature. Classes under `least_fish` are left out."""
    selection = select_fish(table, fields.females)
    if months is not None:
        _keep_months(selection, fields, *months)
    lengths = selection.numbers(fields.length, POSITIVE)
    examined, mature = _counts(selection, fields, mature_from)
    labels = [selection.labels(field) for field in fields.groups]
    if least_fish > 1:
        rows = selection.finish()
        _, _, in_class = _classify([column[rows] for column in labels], lengths[rows])
        enough = rows.copy()
        enough[rows] = np.bincount(in_class, examined[rows])[in_class] >= least_fish
        reason = tr("Only length classes of at least {count} fish are used.", count=least_fish)
        selection.keep("small_classes_skipped", enough, reason)
    rows = selection.finish()
    _warn_of_outliers(selection, fields.length, lengths)
    keys, classes, in_class = _classify([column[rows] for column in labels], lengths[rows])
    columns = {field: [key[i] for key in keys] for i, field in enumerate(fields.groups)}
    return LengthClasses(
        classes[0].astype(int),
        classes[1],
        np.bincount(in_class, examined[rows]),
        np.bincount(in_class, mature[rows]),
        Table(columns, np.arange(len(keys))),
        tuple(selection.notes),
    )


def _warn_of_outliers(selection: Selection, field: str, lengths: Floats) -> None:
    """One immature fish with a slipped decimal mark flattens the whole ogive."""
    giants = selection.kept & (lengths > 3 * np.quantile(lengths[selection.kept], 0.9))
    if giants.any():
        text = tr(
            "Some values of “{field}” are far above the rest, and can distort the ogive. Check "
            "their unit: {rows}.",
            field=field,
            rows=selection.table.name_rows(giants, field),
        )
        selection.notes.append(serious("outlying_lengths", text))


def _classify(
    labels: list[Any], lengths: Floats
) -> tuple[list[tuple[str, ...]], tuple[Integers, Floats], Integers]:
    """The groups' keys, each class's group and length, and each row's class."""
    row_keys = list(zip(*labels, strict=True)) or [()] * len(lengths)
    keys = sorted(set(row_keys), key=lambda key: [(natural_order(x), x) for x in key])
    check_limit(len(keys), MAX_GROUPS, tr("groups"), tr("Group by fewer fields."))
    position = {key: i for i, key in enumerate(keys)}
    distinct, length_code = np.unique(lengths, return_inverse=True)
    codes = np.array([position[key] for key in row_keys]) * len(distinct) + length_code
    classes, in_class = np.unique(codes, return_inverse=True)
    return keys, (classes // len(distinct), distinct[classes % len(distinct)]), in_class


def _keep_months(selection: Selection, fields: MaturityFields, first: int, last: int) -> None:
    if fields.date is None:
        raise InputError(tr("To choose months, give the field with the date of capture (DATE)."))
    dates = catch_dates(selection, fields.date)
    month = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    reason = tr("Only fish of months {first} to {last} are used.", first=first, last=last)
    selection.keep("months_chosen", within(month, first, last), reason)


def _counts(
    selection: Selection, fields: MaturityFields, mature_from: float | None
) -> tuple[Floats, Floats]:
    if fields.stage and not fields.mature:
        examined: Floats = np.ones(len(selection.table))
        if fields.examined:
            examined = _examined(selection, fields.examined)
        return examined, examined * _is_mature(selection, fields.stage, mature_from)
    if fields.stage or not (fields.examined and fields.mature):
        raise InputError(
            tr(
                "Give either the field with the maturity stage (STAGE), or the two with the "
                "numbers of fish examined and found mature (EXAMINED and MATURE)."
            )
        )
    mature = selection.counts(fields.mature)
    examined = selection.counts(fields.examined)
    selection.refuse(mature > examined, fields.mature, tr("is more than the fish examined"))
    return _examined(selection, fields.examined), mature


def _examined(selection: Selection, field: str) -> Floats:
    examined = selection.counts(field)
    if (examined[selection.kept] == 0).any():
        selection.keep("empty_classes_skipped", examined > 0, tr("Only rows with fish are used."))
    return examined


def _stage_of(word: str) -> float | None:
    return _NUMERALS.index(word.lower()) + 1 if word.lower() in _NUMERALS else mature_flag(word)


def _is_mature(selection: Selection, field: str, mature_from: float | None) -> Floats:
    stages = selection.coded(field, _stage_of, tr("is not a maturity stage"))
    selection.skip(np.isnan(stages), field)
    selection.refuse(stages < 0, field, tr("is negative"))
    found = np.unique(stages[selection.finish()])
    if mature_from is None and not set(found) <= {0, 1}:
        raise InputError(
            tr(
                "Field “{field}” holds stages {stages}, and scales differ in which are mature. "
                "Give the first mature stage (MATURE_FROM).",
                field=field,
                stages=listing(map(number, found)),
            )
        )
    first = 1.0 if mature_from is None else mature_from
    text = tr("Fish count as mature from stage {stage} on.", stage=number(first))
    selection.notes.append(info("mature_from", text))
    return (stages >= first).astype(float)
