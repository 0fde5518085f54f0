"""A user's table of daily cohorts, wherever they were aged."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import LONGEST_INCUBATION_H
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import number, tr
from ..stations.unit_area import divided_twice, unit_area_m2
from ..values.quantities import EFFORT, EGGS, Quantity

FORMAT_VERSION = 1
_LEAST_SPAN_H = 12
_SHAPEFILE_LETTERS = 10
_AGE = Quantity(always_codes=(-9.0, -99.0))  # Eggs laid before the peak have a negative age.


@dataclass(frozen=True)
class CohortFields:
    """Fields left as None are found by their names in a table that `cohort_features` wrote."""

    count: str | None = None
    age: str | None = None
    effort: str | None = None
    tow: str | None = None
    used: str | None = None
    stratum: str | None = None
    age_unit_h: float = 1.0
    youngest_h: float = 0.0
    oldest_h: float = np.inf

    def completed(self, table: Table) -> CohortFields:
        def own(name: str) -> str | None:
            return next((n for n in (name, name[:_SHAPEFILE_LETTERS]) if n in table), None)

        version, eggs = own("format_version"), own("cohort_eggs")
        if version is None or eggs is None:
            return self
        table.plus(format_version=table[version]).refuse_newer(FORMAT_VERSION)
        # Any other count, such as `cohort_density`, is per m² unless it comes with its effort.
        effort = own("cohort_effort_m2") if self.count in (None, eggs) else None
        return replace(
            self,
            count=self.count or eggs,
            age=self.age or "age_h",
            effort=self.effort or effort,
            tow=self.tow or "tow",
            used=self.used or "used",
        )


@dataclass(frozen=True, eq=False)
class CohortTable:
    """`rows` are those of the user's table that were kept, one for each cohort."""

    rows: Integers
    tow: Integers
    age_h: Floats
    eggs: Floats
    effort_m2: Floats
    used: Mask
    fields: CohortFields
    notes: Notes

    @classmethod
    def read(cls, table: Table, fields: CohortFields, location: Integers | None) -> CohortTable:
        """Rows belong to one tow if they share the tow field, the stratum and the `location`."""
        fields = fields.completed(table)
        if fields.count is None or fields.age is None:
            raise InputError(tr("Give the fields with each cohort's eggs (COUNT) and age (AGE)."))
        eggs, effort, said = _eggs_and_effort(table, fields.count, fields.effort)
        age, coded = _AGE.read(table, fields.age)
        age = age * fields.age_unit_h
        used = (age >= fields.youngest_h) & (age < fields.oldest_h)
        if fields.used is not None:
            used &= table.numbers(fields.used) == 1
        table.refuse(used & (age > LONGEST_INCUBATION_H), fields.age, tr("is too old for an egg"))
        if 0 < (oldest := float(np.nan_to_num(age).max(initial=0))) < _LEAST_SPAN_H:
            raise InputError(
                tr(
                    "The oldest cohort is only {age} hours old. If ages are in days, set their "
                    "unit (AGE_UNIT).",
                    age=number(oldest, 2),
                )
            )
        kept = np.isfinite(eggs) & (effort > 0)
        if not (kept & used).any():
            raise InputError(tr("No row has a count, an effort and an age that can be used."))
        keys = [table.labels(name) for name in (fields.tow, fields.stratum) if name is not None]
        if location is not None:
            keys.append(location)
        elif fields.tow is None:
            keys.append(np.arange(len(table)))
        if fields.tow is not None:
            table.refuse(kept & (keys[0] == ""), fields.tow, tr("is empty"))
        codes = [np.unique(key[kept], return_inverse=True)[1] for key in keys]
        tow = np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()
        notes = (
            *said,
            *coded,
            *_left_out(table, kept, np.isnan(age)),
            *_cohort_notes(
                tow, eggs[kept & used], has_tows=location is not None or bool(fields.tow)
            ),
        )
        columns = age[kept], eggs[kept], effort[kept], used[kept]
        return cls(np.flatnonzero(kept), tow, *columns, fields, notes)

    @property
    def first_rows(self) -> Integers:
        """A row of the user's table for each tow."""
        return self.rows[np.unique(self.tow, return_index=True)[1]]

    @property
    def density(self) -> Floats:
        """Each tow's eggs of all ages per m²."""
        return np.bincount(self.tow, self.eggs / self.effort_m2)

    @property
    def aged(self) -> Mask:
        return np.bincount(self.tow, np.isfinite(self.age_h)) > 0


def _eggs_and_effort(table: Table, count: str, effort: str | None) -> tuple[Floats, Floats, Notes]:
    eggs, notes = EGGS.read(table, count)
    if effort is not None:
        effort_m2, coded = EFFORT.read(table, effort)
        return eggs, effort_m2, (*notes, *coded, *divided_twice([count], effort, effort_m2))
    area, named = unit_area_m2([count])
    text = tr("Without an effort, field “{field}” is taken to be per m².", field=count)
    return eggs, np.full(len(table), area), notes + (named or (info("count_per_m2", text),))


def _left_out(table: Table, kept: Mask, ageless: Mask) -> Iterator[Note]:
    if not kept.all():
        text = tr(
            "Skipped {count} {count:row|rows} without a count or an effort above zero: {rows}.",
            count=int(np.sum(~kept)),
            rows=table.name_rows(~kept),
        )
        yield serious("cohort_rows_skipped", text)
    if (ageless := ageless & kept).any():
        text = tr(
            "{count} {count:row has|rows have} no age: {rows}. {count:It counts|They count} "
            "for the spawning area only.",
            count=int(ageless.sum()),
            rows=table.name_rows(ageless),
        )
        yield serious("cohorts_without_age", text)


def _cohort_notes(tow: Integers, used_eggs: Floats, *, has_tows: bool) -> Iterator[Note]:
    text = tr(
        "{used} of {total} rows, from {tows} tows, are cohorts of an age to use.",
        used=len(used_eggs),
        total=len(tow),
        tows=tow.max() + 1,
    )
    yield info("cohorts_used", text)
    if (used_eggs > 0).all():
        text = tr(
            "Every cohort has eggs. Cohorts that could have been caught but were not need rows "
            "with 0 eggs, or P0 is too high."
        )
        yield serious("no_empty_cohorts", text)
    if not has_tows:
        text = tr(
            "Without positions or a tow field (TOW), each row counts as a tow of its own, so the "
            "errors ignore what the cohorts of one tow share."
        )
        yield warning("no_tow_field", text)
