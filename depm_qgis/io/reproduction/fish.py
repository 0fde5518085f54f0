"""The columns that tables of sampled fish share: sex, length, date, and yes-or-no readings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import serious
from ...base.table import Table
from ...base.text import listing, number, tr
from ..fish.codes import flag_of, read_sexes
from ..values.dates import parse_dates
from ..values.quantities import GONAD_WEIGHT, POSITIVE, is_code
from .selection import Reader, Selection

Dates = NDArray[np.datetime64]

mature_flag = partial(flag_of, yes="mature|madur[ao]", no="immature|inmadur[ao]")
active_flag = partial(flag_of, yes="activ[aeo]", no="inactiv[aeo]|immature|inmadur[ao]")
"""A mature fish may be inactive, so neither field takes the other's words for yes."""


@dataclass(frozen=True)
class Females:
    """The field that holds the sex, and its code for a female if that is not a usual word."""

    field: str
    code: str | None = None


def select_fish(table: Table, females: Females | None) -> Selection:
    """All rows, or only those of females."""
    selection = Selection(table)
    if females is not None:
        sexes = table.labels(females.field)
        if females.code is None:
            is_female = read_sexes(table, females.field) == "female"
        else:
            is_female = np.array([x.casefold() == females.code.strip().casefold() for x in sexes])
        if not is_female.any():
            raise InputError(
                tr(
                    "Field “{field}” marks no fish as female. It holds: {values}. Give the one "
                    "that means a female as the code for females (FEMALE).",
                    field=females.field,
                    values=listing(sorted(set(sexes) - {""})),
                )
            )
        reason = tr(
            "Only females are used: those with {codes} in “{field}”.",
            codes=listing(sorted(set(sexes[is_female]))),
            field=females.field,
        )
        selection.keep("females_only", is_female, reason)
    return selection


def long_enough(selection: Selection, field: str, least: float) -> Mask:
    """The fish of at least a length. Those without one are not."""
    lengths = selection.numbers(field, POSITIVE, required=False)
    measured = lengths[selection.kept & ~np.isnan(lengths)]
    if len(measured) and 0 < 5 * least < np.median(measured):
        text = tr(
            "The least length, {least}, is far below the median of “{field}”, {median}. Check "
            "that both are in one unit.",
            least=number(least),
            field=field,
            median=number(float(np.median(measured))),
        )
        selection.notes.append(serious("least_length_unit", text))
    return lengths >= least


def gonad_weights(
    selection: Selection, gonad_field: str, gutted_field: str
) -> tuple[Floats, Floats]:
    """The weights of the gonads and of the gutted fish, NaN where missing."""
    gonad = selection.numbers(gonad_field, GONAD_WEIGHT, required=False)
    gutted = selection.numbers(gutted_field, POSITIVE, required=False)
    gonad = selection.emptied(gonad, is_code(gonad) & (gonad >= gutted), gonad_field)
    fault = tr("is not less than the gutted weight, which must be in the same unit")
    selection.refuse(gonad >= gutted, gonad_field, fault)
    return gonad, gutted


def yes_or_no(selection: Selection, field: str, read: Reader) -> Floats:
    """1, 0, or NaN where the fish was not read."""
    fault = tr("is neither 1 (or yes) nor 0 (or no)")
    values = selection.coded(field, read, fault)
    selection.refuse(~np.isin(values, (0, 1)) & ~np.isnan(values), field, fault)
    return values


def catch_dates(selection: Selection, field: str) -> Dates:
    """Each row's date. Rows without one are left out."""
    found = parse_dates(selection.table, field)
    selection.refuse(found.unreadable, field, tr("is not a date"))
    selection.notes.extend(found.notes)
    dates = np.array(found.days, dtype="datetime64[D]")
    selection.skip(np.isnat(dates), field)
    return dates


def within(values: NDArray[Any], first: float, last: float) -> Mask:
    """Months or days from `first` to `last`, which may lie across New Year."""
    if first <= last:
        return (values >= first) & (values <= last)
    return (values >= first) | (values <= last)
