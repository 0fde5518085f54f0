"""Which adult parameters go with each stratum's eggs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..adults.parameters import Parameters
from ..base.errors import InputError
from ..base.notes import Notes, info, serious, warning
from ..base.text import listing, tr
from ..io.fish.groups import TOTAL
from ..io.values import names


def match_strata(
    spawning: Mapping[str, bool], adults: Sequence[Parameters], year: int | None, pool: bool
) -> tuple[dict[str, Parameters], int | None, Notes]:
    """The parameters for each stratum that has eggs, and the survey's year.

    Names match whatever their case and accents. With `pool`, or where either side has no strata,
    all share one row.
    """
    if any(_key(name) == TOTAL for name in spawning):
        raise InputError(
            tr("A stratum of the eggs is called “total”, which names the sum. Rename it.")
        )
    rows, year = _of_year(adults or [Parameters(np.full(4, np.nan), np.zeros((4, 4)))], year)
    by_name = {_key(row.stratum): row for row in rows}
    whole = by_name.pop(TOTAL, None)
    wanted = [name for name, has_eggs in spawning.items() if has_eggs]
    if pool or not by_name or "" in spawning:
        shared = whole or _only_stratum(rows)
        return dict.fromkeys(wanted, shared), year, _shared(spawning, rows) if adults else ()
    if lacking := [name for name in wanted if _key(name) not in by_name]:
        raise InputError(
            tr(
                "These strata have eggs but no adult parameters: {lacking}. The adults' strata "
                "are: {strata}. Make the names agree, or choose “Pool the hauls of all strata” "
                "(POOL_ADULTS).",
                lacking=listing(lacking),
                strata=listing(row.stratum for row in by_name.values()),
            )
        )
    notes: Notes = ()
    surveyed = set(map(_key, spawning))
    if unused := [row.stratum for key, row in by_name.items() if key not in surveyed]:
        text = tr(
            "These strata have adult parameters but are not in the egg production table, so the "
            "biomass leaves them out: {strata}.",
            strata=listing(unused),
        )
        notes = (serious("adult_strata_unused", text),)
    return {name: by_name[_key(name)] for name in wanted}, year, notes


def _key(stratum: str) -> str:
    return " ".join(names.words(stratum)) or stratum


def _of_year(rows: Sequence[Parameters], year: int | None) -> tuple[list[Parameters], int | None]:
    years = sorted({row.year for row in rows if row.year is not None})
    if year is None and len(years) > 1:
        raise InputError(
            tr(
                "The adults are of several years: {years}. Give the year of the egg survey "
                "(YEAR), or keep only that survey's hauls.",
                years=listing(years),
            )
        )
    if year is None and years:
        year = years[0]
    if years and year not in years:
        raise InputError(
            tr(
                "No adults are of {year}. Their years are: {years}.",
                year=year,
                years=listing(years),
            )
        )
    kept = [row for row in rows if row.year in (None, year)]
    counts = Counter(_key(row.stratum) for row in kept)
    if repeated := [row.title for row in kept if counts[_key(row.stratum)] > 1]:
        raise InputError(
            tr(
                "The adult parameters have more than one row for: {strata}. Keep one of each.",
                strata=listing(dict.fromkeys(repeated)),
            )
        )
    return kept, year


def _only_stratum(rows: Sequence[Parameters]) -> Parameters:
    if len(rows) > 1:
        raise InputError(
            tr(
                "The adult parameters are by stratum ({strata}) and lack the row “total” that "
                "pools them. Keep that row, or estimate the egg production by the same strata.",
                strata=listing(row.stratum for row in rows),
            )
        )
    return rows[0]


def _shared(spawning: Mapping[str, bool], rows: Sequence[Parameters]) -> Notes:
    if len(spawning) > 1:
        text = tr(
            "All strata share one set of adult parameters. Their egg productions are added "
            "first, so that the adults' error counts in full."
        )
        return (info("adults_shared", text),)
    if strata := [row.stratum for row in rows if _key(row.stratum) != TOTAL]:
        text = tr(
            "The eggs are not split by the adults' strata ({strata}), so all hauls are pooled. "
            "That is right only if the hauls were spread in proportion to the fish.",
            strata=listing(strata),
        )
        return (warning("adult_strata_pooled", text),)
    return ()
