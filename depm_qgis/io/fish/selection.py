"""Which rows stand for the stock: not those of directed samples, nor those of small hauls."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.text import listing, tr
from . import codes
from .fields import AdultRecords
from .legend import Legend, unknown

_KINDS = {
    "random": "r|a|random|rand|aleatori[ao]|(?:al )?azar",
    "directed": "d|direct(?:ed)?|dirigid[ao]|target(?:ed)?|select(?:ed|ive|iv[ao])|non ?random",
}


def select(records: AdultRecords, lists_fish: bool, min_fish: int) -> tuple[Mask, Notes]:
    """The rows of random samples, in hauls with at least `min_fish` fish in theirs."""
    random, notes = _random(records)
    if not min_fish:
        return random, notes
    keys = list(zip(records.years, records.strata, records.hauls, strict=True))
    if lists_fish:
        counts = Counter(key for key, counted in zip(keys, random, strict=True) if counted)
        fish = np.array([counts[key] for key in keys], dtype=float)
    else:
        records.require("fish_sampled", tr("the number of fish in each haul, which MIN_FISH needs"))
        fish = records.numbers("fish_sampled")
    small = random & ~(fish >= min_fish)
    if not (random & ~small).any():
        raise InputError(tr("No haul has {fewest} fish or more (MIN_FISH).", fewest=min_fish))
    hauls = dict.fromkeys(key for key, is_small in zip(keys, small, strict=True) if is_small)
    text = tr(
        "{count} {count:haul was|hauls were} left out for having fewer than {fewest} fish: "
        "{hauls}.",
        count=len(hauls),
        fewest=min_fish,
        hauls=listing(name for *_, name in hauls),
    )
    return random & ~small, (*notes, info("small_hauls_skipped", text)) if hauls else notes


def _random(records: AdultRecords) -> tuple[Mask, Notes]:
    table, everything = records.table, np.ones(len(records.table), dtype=bool)
    if "sampling" not in records:
        return everything, ()
    field = records["sampling"]
    legend = Legend.parse(records.codes.sampling, "SAMPLING_CODES", tr("random, directed"), _kind)
    kinds = legend.decode(table, field, lambda cell: _kind(cell) if codes.words(cell) else "")
    if "sampling" not in records.chosen and not records.codes.sampling:
        # A field of this name may as well hold the survey or the gear.
        if len(set(table.labels(field))) == 1:
            return everything, ()
        if unknown(kinds).any():
            cause = tr("Field “{field}” may mark directed samples, yet all are used.", field=field)
            return everything, (serious("sampling_field_unclear", legend.ask(table, field, cause)),)
    unclear = unknown(kinds) | ((kinds == "") & (kinds == "random").any())
    legend.refuse(table, unclear, field, tr("is neither random nor directed"))
    if (directed := kinds == "directed").all():
        raise InputError(tr("Field “{field}” marks no sample as random.", field=field))
    text = tr(
        "Field “{field}” marks {count} {count:row|rows} as directed, left out of the means of "
        "hauls: {rows}. Batches that were counted in them still serve the fecundity regression.",
        field=field,
        count=int(directed.sum()),
        rows=table.name_rows(directed),
    )
    return ~directed, (
        *legend.notes(table, field),
        *([info("directed_samples_skipped", text)] if directed.any() else []),
    )


def _kind(text: str) -> str | None:
    return next((kind for kind, x in _KINDS.items() if re.fullmatch(x, codes.words(text))), None)
