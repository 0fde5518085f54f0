"""What the panel keeps in the project: the user's choices, and the results of their runs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...depm_qgis.base.errors import DepmError, InputError
from ...depm_qgis.base.estimate import Estimate
from ...depm_qgis.base.notes import Note
from ...depm_qgis.base.text import tr
from ...depm_qgis.stats.geostat.model import Variogram

FORMAT_VERSION = 1
ENTRY = "depm", "panel"


@dataclass(frozen=True)
class Issue:
    """A warning, and the ids of the stations that it concerns."""

    text: str
    severity: int
    rows: Sequence[int] = ()

    @classmethod
    def among(cls, notes: Iterable[Note], *, with_rows: bool = True) -> list[Issue]:
        """Without rows where these may be another layer's."""
        warnings = (note for note in notes if note.is_warning)
        return [cls(str(x.text), int(x.severity), list(x.rows) * with_rows) for x in warnings]


@dataclass(frozen=True)
class Row:
    """One number of the results. In a series, it is that of one `group`."""

    label: str
    estimate: Estimate
    group: str = ""


@dataclass(frozen=True)
class Outcome:
    """A finished run. It is shown only while `basis`, a digest of its inputs, still holds.

    `files` are relative to the folder of the stations.
    """

    basis: str
    files: Mapping[str, str]
    totals: Sequence[Row] = ()
    facts: Sequence[Row] = ()
    issues: Sequence[Issue] = ()
    verdict: str = ""
    table: Sequence[Sequence[str]] = ()
    """Headings, and then rows."""


@dataclass(frozen=True)
class LeftOut:
    """`mark` is the station's name and place, by which it is known after another import."""

    row: int
    name: str
    mark: str
    reason: str


@dataclass(frozen=True)
class State:
    """Layers are held by their ids. The chosen survey is the filter of the stations' layer."""

    sheet: str = ""
    columns: Sequence[str] = ()
    corrections: Mapping[str, Any] = field(default_factory=dict)
    """Parameters of the import."""
    sources: Mapping[str, Sequence[str]] | None = None
    """The columns that the import read, or None until it has run with the corrections."""
    sheet_issues: Sequence[Issue] = ()
    stations: str = ""
    left_out: Sequence[LeftOut] = ()
    boundary: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Parameters of the analysis, such as `STRATUM` and `SPECIES`."""
    variograms: Mapping[str, Variogram] = field(default_factory=dict)
    """Those set by hand, by the filter of their survey."""
    voyage: Mapping[str, Any] = field(default_factory=dict)
    """Parameters of the replan."""
    title: str = ""
    raster: str = ""
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)

    def save(self, project: Any) -> None:
        project.writeEntry(*ENTRY, json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}))

    @classmethod
    def load(cls, project: Any) -> State:
        if not (text := project.readEntry(*ENTRY)[0]):
            return cls()
        try:
            stored = json.loads(text)
            if stored.pop("format_version") <= FORMAT_VERSION:
                return cls._of(**stored)
            text = tr("This project's panel was saved by a newer DEPM for QGIS. Update the plugin.")
        except (ValueError, TypeError, KeyError, AttributeError, DepmError):
            text = tr("What this project kept of the panel cannot be read. Open the sheet again.")
        raise InputError(text)

    @classmethod
    def _of(
        cls, sheet_issues: Any, left_out: Any, variograms: Any, outcomes: Any, **plain: Any
    ) -> State:
        return cls(
            sheet_issues=[Issue(**x) for x in sheet_issues],
            left_out=[LeftOut(**x) for x in left_out],
            variograms={key: Variogram(**x) for key, x in variograms.items()},
            outcomes={key: _outcome(**x) for key, x in outcomes.items()},
            **plain,
        )


def _outcome(totals: Any, facts: Any, issues: Any, **plain: Any) -> Outcome:
    totals, facts = (
        [Row(x["label"], Estimate(**x["estimate"]), x["group"]) for x in rows]
        for rows in (totals, facts)
    )
    return Outcome(totals=totals, facts=facts, issues=[Issue(**x) for x in issues], **plain)
