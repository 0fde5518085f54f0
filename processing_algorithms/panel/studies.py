"""What the panel asks of the library to show a survey. Each function runs in a worker."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsExpression

from ...depm_qgis.base.arrays import Floats, Mask
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.notes import Severity, ranked
from ...depm_qgis.base.progress import part
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.estimators.interface import Map
from ...depm_qgis.estimators.kriging.fit import KrigingEstimator, KrigingFit
from ...depm_qgis.estimators.tiles import TileEstimator
from ...depm_qgis.io.tables.position_fields import names_positions
from ...depm_qgis.io.tables.sheet import read_sheet
from ...depm_qgis.report.maps.classes import Classes, classify
from ...depm_qgis.survey.checks import check_survey, problem_titles
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.globe import extent
from ...depm_qgis.survey.groups import find_groups
from ...depm_qgis.survey.survey import Survey
from ..framework.inputs import Inputs
from ..parameters import sheet as sheet_form
from ..parameters import survey as survey_form
from .state import Issue, Row


def sheet_columns(given: Inputs) -> list[str]:
    """The columns to choose from, even where the import finds no positions among them."""
    path, options = given.path("FILE"), sheet_form.read_sheet_options(given)
    for suits in (lambda names: names_positions(list(names)), lambda names: len(names) > 1):
        with suppress(InputError):
            sheet = read_sheet(path, options, suits=suits, progress=given.log.progress)
            return list(sheet.table.fields)
    return []


@dataclass(frozen=True)
class Group:
    """One survey of the layer, and the `filter` that keeps only it.

    `fields` has its value of each field that tells it apart, and is empty if only dates do.
    """

    name: str
    filter: str
    size: int
    fields: Mapping[str, str]


def groups_in(given: Inputs, key: str) -> tuple[list[Group], str]:
    """A layer's surveys, if it has several, and its digest. `key` is the field of its ids."""
    table, lonlat = given.positions("STATIONS")
    placed = np.isfinite(lonlat).all(axis=1)
    marks = digest(list(table.rows()), lonlat.round(6).tolist())
    if not placed.any():
        return [], marks
    xy = Frame.around(*lonlat[placed].T).to_km(lonlat[placed])
    return list(_groups(table.take(placed), xy, key)), marks


def _groups(table: Table, xy: Floats, key: str) -> Iterator[Group]:
    """Years, say, and within each its periods."""
    found = find_groups(table, xy)
    for name, rows in found.members.items() if found else ():
        fields = {found.field: name} if found and found.field else {}
        name = f"{next(iter(fields))} {name}" if fields and len(name) < 3 else name
        whole = Group(name, _filter(table, rows, *fields or [key]), int(rows.sum()), fields)
        parts = list(_groups(table.take(rows), xy[rows], key)) if fields else []
        for x in parts:
            both = {**fields, **x.fields} if x.fields else {}
            yield Group(f"{name} · {x.name}", f"{whole.filter} AND {x.filter}", x.size, both)
        yield from [whole] * (not parts)


def _filter(table: Table, rows: Mask, field: str) -> str:
    values = map(QgsExpression.quotedValue, dict.fromkeys(table.take(rows).cells(field)))
    return f"{QgsExpression.quotedColumnRef(field)} IN ({', '.join(values)})"


def problems_in(given: Inputs) -> list[Issue]:
    """What “Check survey” finds, as one issue for each kind of problem and field."""
    table, lonlat = given.positions("STATIONS")
    land, roles = given.land_in_degrees(extent(lonlat)), given.remembered("STATIONS")
    review = check_survey(table, lonlat, roles, land=land, progress=given.log.progress)
    kinds: dict[tuple[str, str], list[dict]] = {}
    for problem in review.problems.rows():
        kinds.setdefault((problem["problem"], problem["field"]), []).append(problem)
    issues = []
    for (kind, field), found in kinds.items():
        names = [x["station"] or tr("row {number}", number=x["row"]) for x in found]
        said = [f"{name}: {x['message']}" for name, x in zip(names[:5], found, strict=False)]
        if len({x["message"] for x in found}) == 1:
            said = [found[0]["message"]]
        where = f" ({field})" * bool(field)
        text = f"{problem_titles()[kind]}{where}: {listing(names, 5)}. {' '.join(said)}"
        issues.append(Issue(text, int(Severity.WARNING), [x["row"] for x in found]))
    return issues


@dataclass(frozen=True, eq=False)
class Overview:
    """A survey with its quick totals. `digest` changes with its stations and its boundary."""

    survey: Survey
    tiles: Map
    kriged: Map[KrigingFit]
    digest: str

    @classmethod
    def of(cls, given: Inputs) -> Overview:
        survey, progress = survey_form.read_survey(given), given.log.progress
        fit = KrigingEstimator().fit(survey, part(progress, 0.2, 0.6))
        kriged = fit.grid(None, part(progress, 0.6, 0.9))
        tiles = TileEstimator().fit(survey).grid(None, part(progress, 0.9, 1))
        rows = list(survey.stations.table.rows())
        return cls(
            survey,
            tiles,
            kriged,
            digest(rows, survey.stations.xy.round(3).tolist(), round(survey.area_km2, 3)),
        )

    @cached_property
    def classes(self) -> Classes:
        """The colours of every preview, so that a change of colour is a change of density."""
        return classify(self.kriged.estimate.values, "density")

    @property
    def totals(self) -> list[Row]:
        return [Row(x.fit.estimator.titles().alone, x.total) for x in (self.tiles, self.kriged)]

    @property
    def issues(self) -> list[Issue]:
        return Issue.among(ranked([*self.survey.notes, *self.tiles.notes, *self.kriged.notes]))


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
