"""Reading back the tables of adult parameters, haul means and biomass."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.table import Table
from ...base.text import listing, tr
from .groups import TOTAL, optional_numbers, read_years

FORMAT_VERSION = 1
NAMES = ("weight_g", "sex_ratio", "fecundity", "spawning_fraction")

SIZE_FIELDS = dict(
    zip(NAMES, ("n_weighed", "sample_weight_g", "n_fecundity", "n_spawning"), strict=True)
)
"""Where a layer of haul means keeps the sample size behind each."""

LETTERS = "wrfs"
COVARIANCE_FIELDS = {f"cov_{LETTERS[i]}{LETTERS[j]}": (i, j) for i, j in combinations(range(4), 2)}


def check_version(table: Table) -> None:
    """Refuse a table of adults or biomass that a later release wrote."""
    table.refuse_newer(FORMAT_VERSION)


def read_parameter_rows(
    table: Table,
) -> Iterator[tuple[Floats, Floats, str, int | None, int | None]]:
    """Each row's W, R, F and S, their covariances, its stratum, its year and its hauls."""
    check_version(table)
    if not len(table) or not any(name in table for name in NAMES) or "haul" in table:
        raise InputError(
            tr(
                "This is not a table of adult parameters, which has a row for each stratum and "
                "the fields {fields}. Make one from the fish or hauls with “Adult parameters”.",
                fields=listing(NAMES),
            )
        )
    values = np.column_stack([optional_numbers(table, name) for name in NAMES])
    cvs = np.column_stack([optional_numbers(table, f"{name}_cv") for name in NAMES])
    for name, cv in zip(NAMES, cvs.T, strict=True):
        table.refuse(cv < 0, f"{name}_cv", tr("is negative"))
    covariances = np.array([np.diag(se**2) for se in values * cvs])
    for field, (i, j) in COVARIANCE_FIELDS.items():
        cells = np.nan_to_num(optional_numbers(table, field))
        largest = np.sqrt(covariances[:, i, i] * covariances[:, j, j])
        fault = tr("is a larger covariance than the two CVs allow")
        table.refuse(np.abs(cells) > 1.001 * largest + 1e-12, field, fault)
        covariances[:, i, j] = covariances[:, j, i] = cells
    strata = table.labels("stratum") if "stratum" in table else [""] * len(table)
    hauls = [None if math.isnan(n) else int(n) for n in optional_numbers(table, "hauls")]
    years = read_years(table, "year")
    return zip(values, covariances, [name or TOTAL for name in strata], years, hauls, strict=True)


def hauls_of_year(table: Table, year: int | None) -> Mask:
    """The rows of one survey in a layer of haul means."""
    check_version(table)
    if lacking := [name for name in (*NAMES, *SIZE_FIELDS.values(), "dsf") if name not in table]:
        raise InputError(
            tr(
                "The hauls lack the fields {fields}. Give the layer of haul means that “Adult "
                "parameters” writes (HAULS), saved as a GeoPackage.",
                fields=listing(lacking),
            )
        )
    years = read_years(table, "year")
    known = sorted({own for own in years if own is not None})
    if known and (year not in known if year is not None else len(known) > 1):
        raise InputError(
            tr("Give the egg survey's year (YEAR), one of: {years}.", years=listing(known))
        )
    return np.array([not known or year in (None, own) for own in years], dtype=bool)
