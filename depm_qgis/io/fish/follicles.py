"""Post-ovulatory follicles as laboratories write them: "not read" is never "none found"."""

from __future__ import annotations

import math
import re
from typing import Any, Literal

from numpy.typing import NDArray

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.numerals import is_missing
from ...base.text import tr
from . import codes
from .codes import ACTIVE, FOLLICLES, Signs, showing
from .fields import AdultRecords
from .legend import ROMAN, Legend, number_in, unknown

Scale = Literal["auto", "stage", "day", "hours"]

_NONE = (
    "n|no|false|f|falso|none(?: found)?|ningun[oa]|absent|ausentes?|sin"
    "|(?:no|sin) (?:pof|fpo|fol)\\w*"
)


def read_follicles(records: AdultRecords, scale: Scale) -> tuple[NDArray[Any], Notes]:
    """Each fish's `Signs`. One without follicles shows how that was written, for `find_examined`.

    That is `none`, `unread`, `empty`, `gap` (a code such as −9), or `zero`: also `timed` where the
    numbers are days or hours.
    """
    table, field, legend = records.table, records["follicles"], _legend(records)
    numbers = [number_in(x) for x in set(table.labels(field)) if legend.meaning(x) is None]
    largest = max((number for number in numbers if number > 0), default=0)
    scale = _settle_scale(records, largest) if scale == "auto" else scale
    signs = legend.decode(table, field, lambda cell: _read(cell, scale))
    fault = tr("is not a follicle's stage (I to VII), day (1 to 3) or age in hours")
    legend.refuse(table, unknown(signs), field, fault)
    texts = {
        "stage": tr("The numbers in “{field}” are read as follicle stages.", field=field),
        "day": tr("The numbers in “{field}” are read as days since spawning.", field=field),
        "hours": tr("The numbers in “{field}” are read as ages in hours.", field=field),
    }
    return signs, (
        *legend.notes(table, field),
        *([info("follicle_scale", texts[scale])] if largest else []),
    )


def find_examined(records: AdultRecords, signs: NDArray[Any], mature: Mask) -> tuple[Mask, Notes]:
    """The females whose follicles were read. An empty cell is "none" unless that is spelt out."""
    field = next(filter(None, map(records.get, ("follicles", "day1", "day2"))), None)
    if field is None:
        return mature, ()
    plain, spawned = mature & ~showing(signs, *ACTIVE), mature & showing(signs, *FOLLICLES)
    spelt, unread = showing(signs, "none", "zero"), mature & showing(signs, "unread")
    silent = mature & showing(signs, "empty", "gap") & ~(spelt | spawned | unread)
    stated = _legend(records).gives({"none"})
    _refuse_unclear(records, field, signs, plain, int(spawned.sum()), stated)
    notes: Notes = ()
    if stated or (plain & spelt).any():
        # Some laboratories section no ovary that is plainly hydrated.
        sectioned = (mature & ~plain & (spelt | spawned)).any()
        unread |= silent if sectioned else silent & plain
    elif (silent & plain).any():
        text = tr(
            "Mature females with an empty cell or a missing-value code in “{field}” are taken to "
            "have no follicles: {count}. If some were not read, say so in FOLLICLE_CODES.",
            field=field,
            count=int(silent.sum()),
        )
        level = serious if (silent & showing(signs, "gap")).any() else info
        notes = (level("empty_follicles_as_none", text),)
    if unread.any() and spawned.any() and not (plain & ~unread).any():
        cause = tr(
            "No female in field “{field}” was read and found without follicles, which would make "
            "the spawning fraction far too high.",
            field=field,
        )
        raise InputError(_legend(records).ask(records.table, field, cause))
    return mature & ~unread, notes


def _refuse_unclear(
    records: AdultRecords, field: str, signs: NDArray[Any], plain: Mask, spawned: int, stated: bool
) -> None:
    """Refuse a 0 that could be day 0, and two kinds of gap of which either could be "none"."""
    zero, timed, none, empty, gap = (
        int((plain & showing(signs, sign)).sum())
        for sign in ("zero", "timed", "none", "empty", "gap")
    )
    blank = int((plain & showing(signs, "empty", "gap") & ~showing(signs, "zero", "none")).sum())
    # Most females have no follicles. So few zeros are day 0, or a habit that was dropped.
    if not stated and 0 < zero + none < min(blank, spawned):
        cause = tr(
            "In field “{field}” most females without follicles have an empty cell, but some have "
            "0 or “no”: {rows}.",
            field=field,
            rows=records.table.name_rows(plain & showing(signs, "zero", "none")),
        )
    elif (zero and stated) or (timed and (none or gap)):
        cause = tr("In field “{field}”, 0 could be day 0 or no follicles.", field=field)
    elif empty and gap and not (stated or zero or none):
        cause = tr(
            "Field “{field}” has both empty cells and a missing-value code, and either could "
            "mean “not read” or “none found”.",
            field=field,
        )
    else:
        return
    raise InputError(_legend(records).ask(records.table, field, cause))


def _legend(records: AdultRecords) -> Legend:
    choices = tr("none, not read, day 0, day 1, day 2, older, POF I to POF VII")
    return Legend.parse(records.codes.follicles, "FOLLICLE_CODES", choices, _understand)


def _understand(text: str) -> Signs | None:
    words = re.sub(r"^(?:stage|estadio) ", "", codes.words(text))
    if re.fullmatch(_NONE, words) or text == "-":
        return frozenset({"none"})
    if re.fullmatch(codes.UNREAD, words):
        return frozenset({"unread"})
    if re.fullmatch("old(?:er)?|(?:mas )?antiguos?", words):
        return frozenset({"day 3"})
    if words in ROMAN:
        return frozenset({f"stage {ROMAN.index(words) + 1}"})
    return codes.signs_of(text) or None


def _read(cell: str, scale: Scale) -> Signs | None:
    """By the clock, day 1 is 9–32 h and day 2 is 33–56 h."""
    if cell != "-" and not codes.words(cell):
        return frozenset({"empty" if is_missing(cell) else "gap"})
    if math.isnan(value := number_in(cell)):
        return _understand(cell)
    if value == 0:
        return frozenset({"zero"} if scale == "stage" else {"zero", "timed"})
    if scale == "hours" and 0 < value < 200:
        return frozenset({"new" if value < 9 else f"day {min(int((value + 15) // 24), 3)}"})
    if scale == "stage" and value in range(1, 8):
        return frozenset({f"stage {int(value)}"})
    return frozenset({f"day {int(value)}"}) if scale == "day" and value in (1, 2, 3) else None


def _settle_scale(records: AdultRecords, largest: float) -> Scale:
    """Whether the numbers that were given no meaning are stages, days or hours."""
    field = records["follicles"]
    name = set(codes.words(field).split())
    if name & {"h", "hours", "horas", "hr"}:
        return "hours"
    if name & {"day", "days", "dia", "dias", "d"}:
        return "day"
    if name & {"stage", "estadio", "estado", "etapa"}:
        return "stage"
    if largest == 0:
        return "day" if records.codes.follicles else "stage"
    if not name & {"age", "edad"} and 5 <= largest <= 7:
        return "stage"
    if largest > 24:
        return "hours"
    cause = tr(
        "The numbers in field “{field}” could be stages, days or hours of the follicles "
        "(FOLLICLE_SCALE).",
        field=field,
    )
    raise InputError(_legend(records).ask(records.table, field, cause))
