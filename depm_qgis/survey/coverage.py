"""Whether a survey reached the edge of the eggs (Claramunt et al. 2007)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers, Mask
from ..base.notes import Note, Notes, info, serious, warning
from ..base.table import Table
from ..base.text import percent, tr
from .boundary.drawing import draw_outline
from .boundary.outline import Edge, Outline
from .boundary.transects import NO_TRANSECT, axis_of
from .layers import Features
from .sites import sites

if TYPE_CHECKING:
    from .survey import Survey

_COAST_KM = 10.0
"""Allows for a coarse coast, and for the shallows that a ship keeps out of."""
_SERIOUS_ENDS, _SERIOUS_SIDES = 0.05, 0.2
"""Shares of the total. A side is a whole transect, and so has a larger one."""
_FURTHER_STATIONS = 2
"""A transect is usually ended after two empty tows."""


@dataclass(frozen=True, eq=False)
class Coverage:
    """`edge` has the ways out to unsampled sea, and `edge_site` the site that each starts from.

    `site` is that of each tow. Stations on one line have no `outline`.
    """

    survey: Survey
    outline: Outline | None
    edge: Edge
    edge_site: Integers
    site: Integers

    @classmethod
    def of(cls, survey: Survey) -> Coverage:
        places, site = sites(survey.stations.xy)
        lines = survey.transects[np.unique(site, return_index=True)[1]]
        outline = draw_outline(places, None if (lines == NO_TRANSECT).all() else lines)
        edge = _ends_of_line(places) if outline is None else outline.edge
        seaward = ~_meets_coast(edge, survey.land)
        if outline is not None:
            seaward &= ~shapely.intersects_xy(outline.polygon, *(edge.xy + edge.step_km).T)
        edge = Edge(edge.xy[seaward], edge.step_km[seaward], edge.is_side[seaward])
        return cls(survey, outline, edge, cKDTree(places).query(edge.xy)[1], site)

    @property
    def has_transects(self) -> bool:
        return self.outline is None or self.outline.transect_spacing_km is not None

    @cached_property
    def at_end(self) -> Mask:
        """The tows that face open sea at a transect's end, or on the rim of a scatter."""
        return np.isin(self.site, self.edge_site[~self.edge.is_side])

    @cached_property
    def at_side(self) -> Mask:
        """The tows of outermost transects that face open sea."""
        return np.isin(self.site, self.edge_site[self.edge.is_side])

    @cached_property
    def open(self) -> Mask:
        """The tows at the edge that hold eggs."""
        return (self.at_end | self.at_side) & (self.survey.eggs > 0)

    @property
    def open_ends(self) -> int:
        """The transects that end in eggs towards open sea; without transects, such stations."""
        units = self.survey.transects if self.has_transects else self.site
        return len(np.unique(units[self.open & self.at_end]))

    @cached_property
    def shares(self) -> Floats:
        """Each tow's share of the total by tiles."""
        eggs = self.survey.tiles.area_km2 * self.survey.density.clip(0)
        return eggs / (eggs.sum() or 1)

    @property
    def share(self) -> float:
        """The share of the total that lies at the open edge."""
        return self._share_of(self.open)

    @cached_property
    def notes(self) -> Notes:
        """The verdict."""
        if self.open.any():
            return (*self._end_notes(), *self._side_notes())
        text = tr("No station that faces open sea holds eggs: the survey reached their edge.")
        return (info("edge_reached", text),) if (self.survey.eggs > 0).any() else ()

    def edge_features(self) -> Features:
        """The tows at the edge that hold eggs, with their own fields."""
        rows = self.open
        return self.survey.stations.take(rows).features(
            edge=self._kinds(~self.at_end[rows]),
            eggs_m2=self.survey.density[rows],
            share=self.shares[rows],
        )

    def extension_features(self) -> Features:
        """Stations that continue each open end, and a transect beside each open side."""
        edge, at_stake = self.edge, np.bincount(self.site, self.shares)[self.edge_site]
        has_eggs = np.isin(self.edge_site, self.site[self.open])
        tow = np.unique(self.site, return_index=True)[1][self.edge_site]
        order = np.lexsort((tow, edge.is_side))
        way = np.repeat(order[has_eggs[order]], _FURTHER_STATIONS)
        step = 1 + np.arange(len(way)) % _FURTHER_STATIONS
        xy = edge.xy[way] + step[:, None] * edge.step_km[way]
        kept = ~_crosses(edge.xy[way], xy, self.survey.land) & ~(edge.is_side[way] & (step > 1))
        way, step, xy = way[kept], step[kept], xy[kept]
        columns = {
            "station": np.arange(1, len(way) + 1),
            "edge": self._kinds(edge.is_side[way]),
            "from_row": self.survey.stations.table.row_numbers[tow[way]],
            "step": step,
            "share": at_stake[way],
        }
        return Features(self.survey.frame, "point", shapely.points(xy), Table(columns))

    def _kinds(self, is_side: Mask) -> np.ndarray:
        return np.where(is_side, "side", "end" if self.has_transects else "rim")

    def _end_notes(self) -> Iterator[Note]:
        if not (rows := self.open & self.at_end).any():
            return
        # The last station of a long transect has a small share, however rich it is.
        weight = max(self._share_of(rows) / _SERIOUS_ENDS, self._richness(self.at_end) / 0.5)
        if self.has_transects:
            where = tr("{count} {count:transect ends|transects end} in eggs", count=self.open_ends)
        else:
            where = tr(
                "{count} outer {count:station holds|stations hold} eggs", count=self.open_ends
            )
        yield self._verdict("open_ends", where, rows, weight)

    def _side_notes(self) -> Iterator[Note]:
        """Most surveys stop along the coast at an agreed limit, so only a rich side is a fault."""
        if (rows := self.open & ~self.at_end).any():
            is_rich = self._richness(self.at_side) > 1.5
            weight = is_rich * self._share_of(rows) / _SERIOUS_SIDES
            yield self._verdict("open_sides", tr("An outermost transect holds eggs"), rows, weight)

    def _share_of(self, rows: Mask) -> float:
        return float(self.shares[rows].sum())

    def _richness(self, rows: Mask) -> float:
        """The mean density of some tows, over that of the survey."""
        density = self.survey.density.clip(0)
        return float(density[rows].mean() / (self.survey.tiles.mean(density) or np.inf))

    def _verdict(self, code: str, where: str, rows: Mask, weight: float) -> Note:
        """A `weight` of 1 is serious, and one below a half is only remarked on."""
        values = {
            "where": where,
            "share": percent(self._share_of(rows)),
            "rows": self.survey.stations.table.name_rows(rows),
        }
        if weight < 0.5:
            text = tr(
                "{where} beside open sea, and eggs beyond are not counted. Those stations make "
                "up {share} of the total: {rows}.",
                **values,
            )
            return info(code, text)
        text = tr(
            "{where} beside open sea, so the survey did not reach the edge of the eggs, and its "
            "totals are too low for the whole stock. Those stations make up {share} of the total, "
            "and each further row of stations like them would add about as much: {rows}.",
            **values,
        )
        return serious(code, text) if weight >= 1 else warning(code, text)


def _ends_of_line(xy: Floats) -> Edge:
    if len(xy) < 2:
        return Edge(xy[:0], xy[:0], np.zeros(0, dtype=bool))
    along = xy @ (axis := axis_of(xy))
    step = np.median(np.diff(np.sort(along))) * axis
    return Edge(xy[[along.argmin(), along.argmax()]], np.array([-step, step]), np.zeros(2, bool))


def _meets_coast(edge: Edge, land: shapely.Geometry) -> Mask:
    """Whether land lies close ahead. It must block most of a fan, which an islet does not."""
    steps = edge.step_km @ np.array([1, 1j])
    ahead = 1.5 * steps + _COAST_KM * np.exp(1j * np.angle(steps))
    rays = (ahead * np.exp(1j * turn) for turn in np.radians([-25, 0, 25]))
    blocked = [_crosses(edge.xy, edge.xy + np.column_stack([x.real, x.imag]), land) for x in rays]
    return np.sum(blocked, axis=0) >= 2


def _crosses(start: Floats, end: Floats, land: shapely.Geometry) -> Mask:
    shapely.prepare(land)
    return shapely.intersects(land, shapely.linestrings(np.stack([start, end], axis=1)))
