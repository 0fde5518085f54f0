"""Single fish, checked once at the door."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.notes import Note, Notes, info, warning
from ..base.text import tr
from . import codes
from .codes import Scale
from .fields import Sheet

_MARKS = {"hydrated": "hydrated", "migratory": "migratory", "day1": "day 1", "day2": "day 2"}
_FOLLICLES = ("new", "day 1", "day 2", "day 3", *(f"stage {i}" for i in range(1, 8)))
_ACTIVE = ("hydrated", "migratory", "day 0", *_FOLLICLES)
_OUTLIER_RATIO = 8
"""A mature female this many times heavier or lighter than the median is likely a slipped digit."""


@dataclass(frozen=True, eq=False)
class Fish:
    """One entry for each row. An impossible fish is neither `female` nor `male`."""

    sheet: Sheet
    female: Mask
    male: Mask
    mature: Mask
    signs: NDArray[Any]
    weight_g: Floats
    gonad_free_g: Floats
    gonad_g: Floats
    batch: Floats
    oocytes_per_g: Floats
    notes: Notes

    def shows(self, *signs: str) -> Mask:
        """The mature females with any of these signs."""
        return self.mature & _showing(self.signs, *signs)

    @property
    def swollen(self) -> Mask:
        """The females whose ovary has taken up water."""
        return self.shows("hydrated", "migratory", "day 0")

    @property
    def has_follicles(self) -> Mask:
        return self.shows(*_FOLLICLES)

    @cached_property
    def examined(self) -> Mask:
        """An empty cell means "no follicles", unless other females have that spelt out."""
        fields = list(filter(None, map(self.sheet.get, ("follicles", "day1", "day2"))))
        blank = np.all([codes.is_blank(self.sheet.table, field) for field in fields], axis=0)
        plain = self.mature & ~self.shows(*_ACTIVE)
        if not (spelt := plain & ~blank).any():
            return np.ones_like(plain)
        # Most females have no follicles. So few zeros are day 0, or a habit that was dropped.
        if spelt.sum() < min((plain & blank).sum(), self.has_follicles.sum()):
            raise InputError(
                tr(
                    "In field “{field}” most females without follicles have an empty cell, but "
                    "some have 0 or “no”: {rows}. Write 0 for all that were examined and have "
                    "none, or for none of them. Write follicles of day 0 as “day 0”.",
                    field=fields[0],
                    rows=self.sheet.table.name_rows(spelt),
                )
            )
        return ~(plain & blank)

    def say(self, rows: Mask, text: str) -> Notes:
        """A warning that names these fish, if there are any."""
        return _naming(self.sheet, rows, text)


def read_fish(sheet: Sheet, scale: Scale = "auto") -> Fish:
    """Without a field for sex every fish is a female, and without one for maturity, mature."""
    signs, notes = _read_signs(sheet, scale)
    weight, free, gonad = _read_weights(sheet)
    batch, per_g = _read_batches(sheet, gonad)
    active = _showing(signs, *_ACTIVE) | (batch > 0)
    female, male, of_sex = _read_sexes(sheet, active)
    immature, unknown = _read_maturity(sheet, signs, active)
    faults = {
        tr("a weight that is not above zero"): (weight <= 0) | (free <= 0) | (gonad < 0),
        tr("lighter than its own gonad-free weight"): weight < free,
        tr("a negative count of oocytes"): (batch < 0) | (per_g < 0),
        tr("a male with oocytes or follicles"): male & active,
        tr("immature, yet hydrated or with follicles"): female & immature & active,
    }
    sound = np.ones(len(weight), dtype=bool)
    for fault, rows in faults.items():
        text = tr("Impossible fish were left out ({fault}).", fault=fault)
        notes += _naming(sheet, rows & sound, text)
        sound &= ~rows
    female, male = female & sound, male & sound
    mature = female & ~immature & ~unknown
    text = tr("Females of unknown maturity count for the sex ratio only.")
    notes += (*of_sex, *_naming(sheet, female & unknown, text))
    weight, free, gonad = (np.where(sound, values, np.nan) for values in (weight, free, gonad))
    batch, per_g = (np.where(mature & (values > 0), values, np.nan) for values in (batch, per_g))
    fish = Fish(sheet, female, male, mature, signs, weight, free, gonad, batch, per_g, notes)
    return _without_spent_batches(replace(fish, notes=(*notes, *_outliers(fish))))


def require_batches(sheet: Sheet) -> None:
    """Refuse a table that cannot give batch fecundity against gonad-free weight."""
    if "oocytes_per_g" not in sheet:
        sheet.require("fecundity", tr("the batch fecundity of each hydrated female"))
    if "weight" not in sheet or "gonad_weight" not in sheet:
        sheet.require("gonad_free_weight", tr("the gonad-free weight"))


def _naming(sheet: Sheet, rows: Mask, text: str) -> Notes:
    if not rows.any():
        return ()
    named = tr(
        "{text} That is {count} of {total} fish: {rows}.",
        text=text,
        count=int(rows.sum()),
        total=len(rows),
        rows=sheet.table.name_rows(rows),
    )
    return (warning(named),)


def _showing(signs: NDArray[Any], *wanted: str) -> Mask:
    return np.array([not own.isdisjoint(wanted) for own in signs], dtype=bool)


def _read_signs(sheet: Sheet, scale: Scale) -> tuple[NDArray[Any], Notes]:
    table, notes = sheet.table, []
    signs = np.full(len(table), frozenset(), dtype=object)
    if "ovary" in sheet:
        signs |= codes.read_ovaries(table, sheet["ovary"])
    if "follicles" in sheet:
        field = sheet["follicles"]
        scale = codes.settle_scale(table, field) if scale == "auto" else scale
        signs |= codes.read_follicles(table, field, scale)
        if (table.read_numbers(field)[0] > 0).any():
            texts = {
                "stage": tr("The numbers in “{field}” are read as follicle stages.", field=field),
                "day": tr("The numbers in “{field}” are read as days since spawning.", field=field),
                "hours": tr("The numbers in “{field}” are read as ages in hours.", field=field),
            }
            notes.append(info(texts[scale]))
    for role, sign in _MARKS.items():
        if role in sheet:
            signs[codes.read_flags(table, sheet[role]) == 1] |= frozenset({sign})
    return signs, tuple(notes)


def _read_weights(sheet: Sheet) -> tuple[Floats, Floats, Floats]:
    """Any two of total, gonad-free and gonad weight give the third."""
    weight, free, gonad = map(sheet.numbers, ("weight", "gonad_free_weight", "gonad_weight"))
    free = np.where(np.isnan(free), weight - gonad, free)
    weight = np.where(np.isnan(weight), free + gonad, weight)
    return weight, free, np.where(np.isnan(gonad), np.maximum(weight - free, 0), gonad)


def _read_batches(sheet: Sheet, gonad_g: Floats) -> tuple[Floats, Floats]:
    """F = mean hydrated oocytes per gram × ovary weight (Santander et al. 1984, Eq. 1).

    Sheets hold 0 for an ovary or subsample that was not counted.
    """
    batch, per_g = sheet.numbers("fecundity"), np.full(len(gonad_g), np.nan)
    if "oocytes_per_g" in sheet:
        subsamples = np.array([sheet.table.numbers(name) for name in sheet.roles["oocytes_per_g"]])
        counted = np.count_nonzero(subsamples > 0, axis=0)
        per_g = np.nansum(subsamples, axis=0) / np.where(counted, counted, np.nan)
        per_g[(subsamples < 0).any(axis=0)] = -1
    batch = np.where(np.isnan(batch) | (batch == 0), per_g * gonad_g, batch)
    return batch, np.where(np.isnan(per_g), batch / np.where(gonad_g > 0, gonad_g, np.nan), per_g)


def _read_sexes(sheet: Sheet, active: Mask) -> tuple[Mask, Mask, Notes]:
    if "sex" not in sheet:
        return np.ones(len(active), dtype=bool), np.zeros(len(active), dtype=bool), ()
    sexes = codes.read_sexes(sheet.table, sheet["sex"])
    notes: list[Note] = []
    if numerals := {sex for sex in sexes if sex.isdigit()}:
        spawning = numerals & set(sexes[active])
        if len(spawning) != 1 or len(numerals) != 2:
            raise InputError(
                tr(
                    "Field “{field}” codes sex with numbers, which differ between laboratories. "
                    "Write F for females and M for males, and leave the others empty.",
                    field=sheet["sex"],
                )
            )
        (hers,), (his,) = spawning, numerals - spawning
        sexes = np.where(sexes == hers, "female", np.where(sexes == his, "male", sexes))
        text = tr(
            "In field “{field}”, {female} is read as female and {male} as male, since only the "
            "former has oocytes or follicles.",
            field=sheet["sex"],
            female=hers,
            male=his,
        )
        notes.append(info(text))
    notes += _naming(sheet, sexes == "unsexed", tr("Fish without a sex were left out."))
    return sexes == "female", sexes == "male", tuple(notes)


def _read_maturity(sheet: Sheet, signs: NDArray[Any], active: Mask) -> tuple[Mask, Mask]:
    """The immature, and those not examined.

    An empty cell means "not examined" only where the field spells the ordinary case out.
    """
    immature, plain = _showing(signs, "immature"), _showing(signs, "mature")
    unknown = np.full(len(signs), "ovary" in sheet and plain.any())
    if "mature" in sheet:
        marks = codes.read_flags(sheet.table, sheet["mature"])
        unknown = np.isnan(marks)
        immature |= (marks == 0) if (marks == 0).any() else unknown & ~plain & ~active
    return immature, unknown & ~(immature | plain | active)


def _outliers(fish: Fish) -> Notes:
    notes: Notes = ()
    weights = np.where(np.isnan(fish.weight_g), fish.gonad_free_g, fish.weight_g)
    checks = {
        tr("Some weights are far from the others, and were kept: check their units."): weights,
        tr("Some fecundities are far from the others, and were kept: check them."): fish.batch,
    }
    for text, values in checks.items():
        if (known := fish.mature & np.isfinite(values)).any():
            ratio = values / np.median(values[known])
            far = (ratio > _OUTLIER_RATIO) | (fish.mature & (ratio < 1 / _OUTLIER_RATIO))
            notes += fish.say(far, text)
    return notes


def _without_spent_batches(fish: Fish) -> Fish:
    begun = fish.shows("new", "stage 1") | (fish.shows("day 0") & fish.shows("hydrated"))
    spent = begun & np.isfinite(fish.batch)
    text = tr("Batch counts were left out where new follicles show that spawning had begun.")
    return replace(
        fish,
        batch=np.where(begun, np.nan, fish.batch),
        oocytes_per_g=np.where(begun, np.nan, fish.oocytes_per_g),
        notes=(*fish.notes, *fish.say(spent, text)),
    )
