"""An incubation experiment: the stages of eggs of known age, at several temperatures."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import LONGEST_INCUBATION_H, MAX_STAGES
from ...base.notes import Notes, info, serious
from ...base.table import Table
from ...base.text import tr
from ..values.quantities import AMOUNT, is_code, without_codes
from ..values.stage_names import stage_number
from ..values.temperature import read_celsius

_HATCHED = re.compile(r"hatch|larva|eclos", re.IGNORECASE)
_USUAL_STAGES = 11


@dataclass(frozen=True)
class ExperimentFields:
    """Rows are eggs, or `count` eggs of one stage and age, or mean ages with their `sd`."""

    stage: str
    temperature: str
    age: str
    count: str | None = None
    sd: str | None = None


@dataclass(frozen=True, eq=False)
class Experiment:
    """Stage `stages` + 1 is hatched. `sd_h` is None unless the rows are mean ages."""

    stages: int
    stage: Integers
    temperature_c: Floats
    age_h: Floats
    eggs: Floats
    sd_h: Floats | None = None
    notes: Notes = ()

    @classmethod
    def read(cls, table: Table, fields: ExperimentFields, stages: int | None = None) -> Experiment:
        """Left out, `stages` is the highest in the table, but 12 means 11 stages and hatched."""
        stage, notes = _stages(table, fields.stage)
        temperature, said = read_celsius(table, fields.temperature)
        notes, amounts = notes + said, {}
        for field in filter(None, (fields.age, fields.count, fields.sd)):
            amounts[field], said = AMOUNT.read(table, field)
            notes += said
        age = amounts[fields.age]
        eggs = amounts[fields.count] if fields.count else np.ones(len(table))
        sd = amounts[fields.sd] if fields.sd else None
        table.refuse(age > LONGEST_INCUBATION_H, fields.age, tr("is too old for an egg, in hours"))
        if sd is not None:
            eggs = np.ones(len(table))
        if (lacking := np.isnan(stage) | np.isnan(temperature + age + eggs)).any():
            text = tr(
                "Skipped {count} {count:row that lacks|rows that lack} a stage, a temperature, an "
                "age or a count: {rows}.",
                count=int(lacking.sum()),
                rows=table.name_rows(lacking),
            )
            notes += (serious("experiment_rows_skipped", text),)
        kept = ~lacking & (eggs > 0)
        stages = stages or _count_stages(stage[kept])
        too_high = kept & np.isfinite(stage) & (stage > stages + 1)
        table.refuse(too_high, fields.stage, tr("is beyond hatching, given the number of stages"))
        seen = np.minimum(stage[kept], stages + 1).astype(int)
        _check_design(seen, temperature[kept], stages)
        if sd is None and len(set(zip(seen, temperature[kept], strict=True))) == len(seen):
            sd = np.full(len(table), np.nan)  # One age for each stage and temperature: means.
        text = tr(
            "The experiment has {stages} egg stages (STAGE_COUNT); stage {next} means hatched.",
            stages=stages,
            next=stages + 1,
        )
        sd, notes = None if sd is None else sd[kept], (*notes, info("stage_count", text))
        return cls(stages, seen, temperature[kept], age[kept], eggs[kept], sd, notes)

    @property
    def is_whole(self) -> bool:
        """Whether it counted eggs by age from the first stage through to hatching."""
        return self.sd_h is None and len(set(self.stage)) == self.stages + 1


def _stages(table: Table, field: str) -> tuple[Floats, Notes]:
    """Each row's stage: NaN if it has none, and infinity for a word that means hatched."""
    stage, written = table.read_numbers(field)
    stage, notes = without_codes(stage, is_code(stage), table, field)
    for row in np.flatnonzero(written):
        label = str(table[field][row])
        stage[row] = np.inf if _HATCHED.search(label) else stage_number(label) or np.nan
    possible = np.isin(stage, np.arange(1, MAX_STAGES + 2)) | np.isinf(stage)
    empty = np.isnan(stage) & ~written
    table.refuse(~possible & ~empty, field, tr("is not a stage such as 7, VII or “hatched”"))
    return stage, notes


def _count_stages(stage: Floats) -> int:
    highest = int(stage[np.isfinite(stage)].max(initial=0))
    hatched = highest == _USUAL_STAGES + 1 and bool(np.isfinite(stage).all())
    return min(highest - hatched, MAX_STAGES)


def _check_design(stage: Integers, temperature_c: Floats, stages: int) -> None:
    eggs = stage <= stages
    pairs = set(zip(stage[eggs], temperature_c[eggs], strict=True))
    seen, temperatures = len(set(stage[eggs])), len(set(temperature_c[eggs]))
    if min(seen, temperatures) < 2 or len(pairs) < 5:
        raise InputError(
            tr(
                "An incubation model needs at least 2 stages and 2 temperatures, in 5 "
                "combinations. This experiment has {stages} stages and {temperatures} "
                "temperatures, in {pairs}.",
                stages=seen,
                temperatures=temperatures,
                pairs=len(pairs),
            )
        )
