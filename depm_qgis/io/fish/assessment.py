"""Reading yearly biomasses from surveys and from a stock assessment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import listing, tr
from ..values import names
from .groups import read_years, total_rows
from .results import check_version

_SPELLINGS = {
    "YEAR": "year año anio",
    "BIOMASS": "biomass_t depm_biomass depm biomasa_mph mph biomass biomasa biomasa_desovante",
    "CV": "cv biomass_cv cv_biomasa",
    "ASSESSED": "assessed assessed_biomass assessment assessment_biomass model_biomass "
    "biomasa_modelo biomasa_evaluacion evaluacion ssb",
}
Fields = Mapping[str, "str | None"]
"""The fields that a user named, by the keys `YEAR`, `BIOMASS`, `CV` and `ASSESSED`."""


def read_biomasses(
    series: Table, assessment: Table | None, fields: Fields, *, with_cvs: bool
) -> tuple[list[int], Floats, Floats, Floats, Notes]:
    """The years that have both biomasses, the survey's, the assessed one, and the survey's CV."""
    check_version(series)
    if (totals := total_rows(series)).any():
        series = series.take(totals)
    survey, of_survey = _by_year(series, fields, "BIOMASS")
    assessed, of_model = _by_year(
        series if assessment is None else assessment, fields, "ASSESSED", assessment is not None
    )
    years = sorted(survey.keys() & assessed.keys())
    if not years:
        raise InputError(tr("No year has both a survey biomass and an assessed one above zero."))
    notes = [of_survey, of_model]
    surveyed = read_years(series, _field(series, fields, "YEAR"))
    if lost := sorted(year for year in surveyed if year is not None and year not in years):
        text = tr(
            "These years lack a survey biomass or an assessed one above zero, and were left out: "
            "{years}.",
            years=listing(lost),
        )
        notes.append(serious("index_years_skipped", text))
    cvs: dict[int, float] = {}
    if with_cvs:
        cvs, of_cv = _by_year(series, fields, "CV")
        _check_cvs(cvs, years)
        notes.append(of_cv)
    survey_t, assessed_t, cv = (
        np.array([by.get(year, np.nan) for year in years]) for by in (survey, assessed, cvs)
    )
    return years, survey_t, assessed_t, cv, tuple(notes)


def _field(table: Table, fields: Fields, role: str, alone: bool = False) -> str:
    """In a table of its own, the assessed biomass may simply be called biomass."""
    spellings = [*_SPELLINGS[role].split(), *(_SPELLINGS["BIOMASS"].split() if alone else ())]
    chosen = fields.get(role)
    if chosen and (chosen in table or role != "YEAR"):
        return chosen
    if (found := names.find_field(table.fields, spellings)) is None:
        advice = tr("Or give one CV for all years (FIXED_CV).") if role == "CV" else ""
        raise InputError(
            tr(
                "No field is recognised as {parameter}. Choose it from: {fields}. {advice}",
                parameter=role,
                fields=listing(table.fields, most=30),
                advice=advice,
            ).strip()
        )
    return found


def _by_year(
    table: Table, fields: Fields, role: str, alone: bool = False
) -> tuple[dict[int, float], Note]:
    """The values above zero."""
    year_field, field = _field(table, fields, "YEAR"), _field(table, fields, role, alone)
    years, values = read_years(table, year_field), table.numbers(field)
    if role == "CV" and "pct" in names.words(field):
        values = values / 100
    table.refuse(values < 0, field, tr("is negative"))
    counts = Counter(years)
    unclear = np.array([year is None or counts[year] > 1 for year in years], dtype=bool)
    if (unclear := unclear & (values > 0)).any():
        raise InputError(
            tr(
                "Each row needs a year of its own, which is not so at {rows}. Give “Spawning "
                "biomass” the year (YEAR), and keep one row for each year.",
                rows=table.name_rows(unclear, year_field),
            )
        )
    text = tr("{parameter} is read from field “{field}”.", parameter=role, field=field)
    return {
        y: v for y, v in zip(years, values.tolist(), strict=True) if y is not None and v > 0
    }, info("index_field", text)


def _check_cvs(cvs: Mapping[int, float], years: list[int]) -> None:
    if wrong := [year for year in years if not 0 < cvs.get(year, 0) <= 3]:
        raise InputError(
            tr(
                "These years need a CV, as a fraction such as 0.3: {years}. Or give one CV for "
                "all years (FIXED_CV).",
                years=listing(wrong),
            )
        )
