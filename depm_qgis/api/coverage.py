"""Whether a survey reached the edge of the eggs."""

from __future__ import annotations

from typing import Any

from ..report.survey.coverage import coverage_map, verdict
from .arguments import checked
from .convert import to_frame
from .display import described, showable
from .survey import Survey


class Coverage:
    """Whether a survey reached the edge of the eggs. If it did not, its totals are too low.

    Args:
        survey: The survey to judge.

    Attributes:
        open_ends: The number of transects that end in eggs towards open sea.
        edge_share: The share of the total by tiles that lies at the open edge.
        edge: The stations with eggs that face unsampled sea, under their own index.
        extension: Suggested further stations.
        notes: The verdict, of which the survey has already warned.

    >>> stations, _ = depm.example()
    >>> coverage = depm.Coverage(depm.Survey(stations, count="eggs", effort="effort_m2"))
    >>> coverage.open_ends
    0
    >>> figure = coverage.plot()
    """

    def __init__(self, survey: Survey) -> None:
        checked(Coverage.__init__, locals())
        self._coverage = found = survey._survey.coverage
        self.open_ends, self.edge_share, self.notes = found.open_ends, found.share, found.notes
        self.edge = to_frame(found.edge_features(), survey._crs, survey._index)
        self.extension = to_frame(found.extension_features(), survey._crs)

    def plot(self) -> Any:
        """A matplotlib map of the open edge and the suggested stations."""
        return showable(coverage_map(self._coverage))

    def __repr__(self) -> str:
        facts = {
            "edge": verdict(self._coverage),
            "open_ends": self.open_ends,
            "edge_share": self.edge_share,
        }
        return described("Coverage", facts, self.notes)
