"""Single fish, read and checked once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.text import tr
from . import codes
from .codes import ACTIVE, FOLLICLES, showing
from .fields import AdultRecords
from .follicles import Scale, find_examined, read_follicles

_MARKS = {"hydrated": "hydrated", "migratory": "migratory", "day1": "day 1", "day2": "day 2"}
_OUTLIER_RATIO = 8
"""A mature female this many times heavier or lighter than the median is likely a slipped digit."""


@dataclass(frozen=True, eq=False)
class Fish:
    """One entry for each row. An impossible fish is neither `female` nor `male`.

    `examined` marks the mature females whose follicles were read: all, until `with_examined`.
    """

    records: AdultRecords
    female: Mask
    male: Mask
    mature: Mask
    examined: Mask
    signs: NDArray[Any]
    weight_g: Floats
    gonad_free_g: Floats
    gonad_g: Floats
    batch: Floats
    oocytes_per_g: Floats
    notes: Notes

    def shows(self, *signs: str) -> Mask:
        """The mature females with any of these signs."""
        return self.mature & showing(self.signs, *signs)

    @property
    def hydrating(self) -> Mask:
        """The females whose ovary has taken up water."""
        return self.shows("hydrated", "migratory", "day 0")

    @property
    def has_follicles(self) -> Mask:
        return self.shows(*FOLLICLES)

    def take(self, rows: Mask) -> Fish:
        arrays = {name: x[rows] for name, x in vars(self).items() if isinstance(x, np.ndarray)}
        return Fish(self.records.take(rows), notes=self.notes, **arrays)

    def warn_of(self, code: str, rows: Mask, text: str) -> Notes:
        """A warning that names these fish, if there are any."""
        return _warn_of(self.records, code, rows, text)


def read_fish(records: AdultRecords, scale: Scale = "auto") -> Fish:
    """Without a field for sex every fish is a female, and without one for maturity, mature."""
    beyond_ovary, notes = _read_signs(records, scale)
    ovaries, of_ovaries = _read_ovaries(records)
    signs = beyond_ovary | ovaries
    weight, free, gonad = _read_weights(records)
    batch, per_g = _read_batches(records, gonad)
    female, male, of_sex = _read_sexes(records, showing(signs, *ACTIVE) | (batch > 0))
    if records.codes.ovary:
        # One scale grades both sexes, and the code of a hydrated female is that of a ripe male.
        signs[male] = beyond_ovary[male]
    active = showing(signs, *ACTIVE) | (batch > 0)
    immature, unknown = _read_maturity(records, signs, active)
    faults = {
        tr("a weight that is not above zero"): free <= 0,
        tr("lighter than its own gonad-free weight"): weight < free,
        tr("a male with oocytes or follicles"): male & active,
        tr("immature, yet hydrated or with follicles"): female & immature & active,
    }
    sound = np.ones(len(weight), dtype=bool)
    for fault, rows in faults.items():
        text = tr("Impossible fish were left out ({fault}).", fault=fault)
        notes += _warn_of(records, "impossible_fish", rows & sound, text)
        sound &= ~rows
    female, male = female & sound, male & sound
    mature = female & ~immature & ~unknown
    text = tr("Females of unknown maturity count for the sex ratio only.")
    notes += (*of_ovaries, *of_sex, *_warn_of(records, "maturity_unknown", female & unknown, text))
    weight, free, gonad = (np.where(sound, values, np.nan) for values in (weight, free, gonad))
    batch, per_g = (np.where(mature & (values > 0), values, np.nan) for values in (batch, per_g))
    fish = Fish(
        records, female, male, mature, mature, signs, weight, free, gonad, batch, per_g, notes
    )
    return _without_spent_batches(replace(fish, notes=(*notes, *_outliers(fish))))


def with_examined(fish: Fish) -> Fish:
    """Tell the females that were not read from those without follicles, which only S needs."""
    examined, notes = find_examined(fish.records, fish.signs, fish.mature)
    return replace(fish, examined=examined, notes=(*fish.notes, *notes))


def require_batches(records: AdultRecords) -> None:
    """Refuse a table that cannot give batch fecundity against gonad-free weight."""
    if "oocytes_per_g" not in records:
        records.require("fecundity", tr("the batch fecundity of each hydrated female"))
    if "weight" not in records or "gonad_weight" not in records:
        records.require("gonad_free_weight", tr("the gonad-free weight"))


def _warn_of(records: AdultRecords, code: str, rows: Mask, text: str) -> Notes:
    if not rows.any():
        return ()
    named = tr(
        "{text} That is {count} of {total} fish: {rows}.",
        text=text,
        count=int(rows.sum()),
        total=len(rows),
        rows=records.table.name_rows(rows),
    )
    return (serious(code, named),)


def _read_ovaries(records: AdultRecords) -> tuple[NDArray[Any], Notes]:
    if "ovary" not in records:
        return np.full(len(records.table), frozenset(), dtype=object), ()
    table, field, legend = records.table, records["ovary"], codes.ovary_legend(records.codes.ovary)
    return codes.read_ovaries(table, field, legend), legend.notes(table, field)


def _read_signs(records: AdultRecords, scale: Scale) -> tuple[NDArray[Any], Notes]:
    """From the field of follicles, and from those that mark one class each."""
    table = records.table
    notes: Notes = ()
    signs = np.full(len(table), frozenset(), dtype=object)
    if "follicles" in records:
        signs, notes = read_follicles(records, scale)
    for role, sign in _MARKS.items():
        if role in records:
            signs[codes.read_flags(table, records[role]) == 1] |= frozenset({sign})
    for field in filter(None, map(records.get, ("day1", "day2"))):
        blank = codes.is_blank(table, field)
        signs[blank] |= frozenset({"empty"})
        signs[~blank] |= frozenset({"none"})
    return signs, notes


def _read_weights(records: AdultRecords) -> tuple[Floats, Floats, Floats]:
    """Any two of total, gonad-free and gonad weight give the third."""
    weight, free, gonad = map(records.numbers, ("weight", "gonad_free_weight", "gonad_weight"))
    free = np.where(np.isnan(free), weight - gonad, free)
    weight = np.where(np.isnan(weight), free + gonad, weight)
    return weight, free, np.where(np.isnan(gonad), np.maximum(weight - free, 0), gonad)


def _read_batches(records: AdultRecords, gonad_g: Floats) -> tuple[Floats, Floats]:
    """F = mean hydrated oocytes per gram × ovary weight (Santander et al. 1984, Eq. 1).

    Sheets hold 0 for an ovary or subsample that was not counted.
    """
    batch, per_g = records.numbers("fecundity"), np.full(len(gonad_g), np.nan)
    if "oocytes_per_g" in records:
        subsamples = np.array(
            [records.table.numbers(name) for name in records.roles["oocytes_per_g"]]
        )
        counted = np.count_nonzero(subsamples > 0, axis=0)
        per_g = np.nansum(subsamples, axis=0) / np.where(counted, counted, np.nan)
    batch = np.where(np.isnan(batch) | (batch == 0), per_g * gonad_g, batch)
    return batch, np.where(np.isnan(per_g), batch / np.where(gonad_g > 0, gonad_g, np.nan), per_g)


def _read_sexes(records: AdultRecords, active: Mask) -> tuple[Mask, Mask, Notes]:
    if "sex" not in records:
        return np.ones(len(active), dtype=bool), np.zeros(len(active), dtype=bool), ()
    table, field, legend = records.table, records["sex"], codes.sex_legend(records.codes.sex)
    sexes = codes.read_sexes(table, field, legend)
    notes: list[Note] = [*legend.notes(table, field)]
    if numerals := {sex for sex in sexes if sex.isdigit()}:
        spawning = numerals & set(sexes[active])
        if len(spawning) != 1 or len(numerals) != 2 or records.codes.sex:
            cause = tr(
                "Field “{field}” codes sex with numbers, which differ between laboratories.",
                field=field,
            )
            raise InputError(legend.ask(table, field, cause))
        (hers,), (his,) = spawning, numerals - spawning
        sexes = np.where(sexes == hers, "female", np.where(sexes == his, "male", sexes))
        text = tr(
            "In field “{field}”, {female} is read as female and {male} as male, since only the "
            "former has oocytes or follicles.",
            field=field,
            female=hers,
            male=his,
        )
        notes.append(info("sex_codes_inferred", text))
    notes += _warn_of(
        records, "fish_without_sex", sexes == "unsexed", tr("Fish without a sex were left out.")
    )
    return sexes == "female", sexes == "male", tuple(notes)


def _read_maturity(records: AdultRecords, signs: NDArray[Any], active: Mask) -> tuple[Mask, Mask]:
    """The immature, and those not examined.

    An empty cell means "not examined" only where the field spells the ordinary case out.
    """
    immature, plain = showing(signs, "immature"), showing(signs, "mature")
    unknown = np.full(len(signs), "ovary" in records and plain.any())
    if "mature" in records:
        marks = codes.read_flags(records.table, records["mature"])
        unknown = np.isnan(marks)
        immature |= (marks == 0) if (marks == 0).any() else unknown & ~plain & ~active
    unknown |= showing(signs, "ungraded")
    return immature, unknown & ~(immature | plain | active)


def _outliers(fish: Fish) -> Notes:
    notes: Notes = ()
    weights = np.where(np.isnan(fish.weight_g), fish.gonad_free_g, fish.weight_g)
    checks = {
        "outlying_weights": tr(
            "Some weights are far from the others, and were kept: check their units."
        ),
        "outlying_fecundities": tr(
            "Some fecundities are far from the others, and were kept: check them."
        ),
    }
    for (code, text), values in zip(checks.items(), (weights, fish.batch), strict=True):
        if (known := fish.mature & np.isfinite(values)).any():
            ratio = values / np.median(values[known])
            far = (ratio > _OUTLIER_RATIO) | (fish.mature & (ratio < 1 / _OUTLIER_RATIO))
            notes += fish.warn_of(code, far, text)
    return notes


def _without_spent_batches(fish: Fish) -> Fish:
    begun = fish.shows("new", "stage 1") | (fish.shows("day 0") & fish.shows("hydrated"))
    spent = begun & np.isfinite(fish.batch)
    text = tr("Batch counts were left out where new follicles show that spawning had begun.")
    return replace(
        fish,
        batch=np.where(begun, np.nan, fish.batch),
        oocytes_per_g=np.where(begun, np.nan, fish.oocytes_per_g),
        notes=(*fish.notes, *fish.warn_of("spent_batches", spent, text)),
    )
