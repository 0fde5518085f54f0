"""Short ways by sea: along a triangulation of the water, then pulled taut round the headlands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Delaunay, cKDTree

from ...base.arrays import Floats, Integers, Mask
from ...base.progress import Progress, blocks, silent
from ...survey.polygons import polygons_in

_SLACK_KM = 0.1
"""How much further off than it must the track turns. Half of it goes on simplifying the coast."""

_NEAR_KM, _FAR_SLACK_KM = 60.0, 2.0
"""Further than the first from the work, the coast is only rounded, and needs no detail."""

_DETOUR_KM = 45.0
"""How far outside the work's box the track may go. Land is known to a little further."""

_LONGEST_EDGE_KM = 10.0
_LINKS = 48
_MOST_MEASURED = 2000


@dataclass(frozen=True, eq=False)
class Hazard:
    """Polygons from which the ship keeps `distance_km`."""

    shape: shapely.Geometry
    distance_km: float = 0.0

    def touches(self, shapes: shapely.Geometry) -> Mask:
        shapely.prepare(self.shape)
        touched = shapely.intersects(self.shape, shapes)
        if self.distance_km and not self.shape.is_empty:
            touched[~touched] = shapely.dwithin(self.shape, shapes[~touched], self.distance_km)
        return touched

    def margin(self, within: shapely.Geometry, slack_km: float) -> shapely.Geometry:
        """A simple shape round its part `within` some polygons, which the ship may follow."""
        part = shapely.multipolygons(polygons_in(self.shape.intersection(within)))
        # Normalised, since what is simplified away depends on where each ring starts.
        # One island at a time: as one shape, thousands of them take minutes.
        plain = shapely.simplify(polygons_in(part.normalize()), slack_km / 2)
        reach_km = self.distance_km + slack_km
        return shapely.union_all(
            shapely.buffer(plain, reach_km, join_style="mitre", mitre_limit=1.1)
        )


class _Measured:
    """The distances found so far, since a replan asks for much the same ones many times."""

    def __init__(self) -> None:
        self._rows: dict[tuple[float, ...], int] = {}
        self._km = np.empty((0, 0))

    def between(self, xy: Floats) -> Floats:
        """NaN for the pairs that are not known."""
        if len(self._rows) > _MOST_MEASURED:
            self._rows, self._km = {}, np.empty((0, 0))
        pairs = self._pairs(xy)
        self._km = np.pad(self._km, (0, len(self._rows) - len(self._km)), constant_values=np.nan)
        return self._km[pairs]

    def keep(self, xy: Floats, km: Floats) -> None:
        self._km[self._pairs(xy)] = km

    def _pairs(self, xy: Floats) -> tuple[Integers, ...]:
        rows = [self._rows.setdefault(tuple(point), len(self._rows)) for point in xy]
        return np.ix_(rows, rows)


@dataclass(frozen=True, eq=False)
class Router:
    """Finds ways among `hazards`, near the boundary and ports that make up the `work`."""

    hazards: Sequence[Hazard] = ()
    work: shapely.Geometry = field(default_factory=shapely.Polygon)
    _ways: dict[tuple[float, ...], Floats] = field(default_factory=dict)
    _seen: dict[tuple[float, ...], tuple[Floats, Integers]] = field(default_factory=dict)
    _measured: _Measured = field(default_factory=_Measured)

    def unsafe(self, xy: Floats) -> Mask:
        return self._touched(shapely.points(xy))

    def blocked(self, start: Floats, end: Floats) -> Mask:
        """Whether the straight way between each pair of points comes too near a hazard."""
        legs = np.stack(np.broadcast_arrays(start, end), axis=1)
        if not (self.hazards and len(legs)):
            return np.zeros(len(legs), dtype=bool)
        return self._touched(shapely.linestrings(legs))

    def turns(self, start: Floats, end: Floats) -> Floats:
        """The turning points of a blocked passage. There are none if no way by sea is found.

        Where none keeps the distance from the coast, the way goes closer.
        """
        if tuple(start) > tuple(end):
            return self.turns(end, start)[::-1]
        if (key := (*start, *end)) not in self._ways:
            if len(path := self._path(start, end)) or self._closer is None:
                self._ways[key] = self._taut(np.vstack([start, path, end]))[1:-1]
            else:
                self._ways[key] = self._closer.turns(start, end)
        return self._ways[key]

    def distances(self, xy: Floats, progress: Progress = silent) -> Floats:
        """Between all pairs of points: straight, or along the graph where that is blocked."""
        km = self._measured.between(xy)
        # The newest points first, since measuring from them leaves the fewest others to do.
        order = np.argsort(-np.isnan(km).sum(axis=1), kind="stable")
        wanted = np.isnan(km) & (np.argsort(order)[:, None] <= np.argsort(order))
        links, sources = list(map(self._links, xy)), np.flatnonzero(wanted.any(axis=1))
        graph = self._joined(links)
        for block in blocks(len(sources), 100, lambda _: progress(0.0)):
            rows = sources[block]
            to_nodes = dijkstra(graph, indices=self._nodes.n + rows)
            by_sea = np.transpose([(to_nodes[:, at] + x).min(1, initial=np.inf) for x, at in links])
            by_sea, (a, b) = by_sea[wanted[rows]], np.nonzero(wanted[rows])
            straight = np.hypot(*(xy[rows[a]] - xy[b]).T)
            around = np.isfinite(by_sea) & (by_sea > straight) & (straight > 0)
            around[around] = self.blocked(xy[rows[a[around]]], xy[b[around]])
            km[rows[a], b] = km[b, rows[a]] = np.where(around, by_sea, straight)
        self._measured.keep(xy, km)
        return km

    def shut_in(self, xy: Floats) -> Mask:
        """The points in enclosed waters, other than those that hold most of them."""
        return ~np.isin(self._basins_of(xy), [self._main_basin(xy), *self._basins[1]])

    def reaches(self, xy: Floats, others: Floats) -> Mask:
        """Which points lie in the water that holds most of the `others`."""
        return self._basins_of(xy) == self._main_basin(others)

    def offing(self, point: Floats, others: Floats) -> Floats:
        """The point, or else the nearest place, in the water that holds most of the `others`."""
        if self.reaches(point[None], others)[0]:
            return point
        nodes = self._nodes.data[self._basins[0] == self._main_basin(others)]
        nearest = shapely.Point(nodes[np.argmin(np.hypot(*(nodes - point).T))])
        water = min(polygons_in(self._water), key=nearest.distance)
        return shapely.get_coordinates(shapely.shortest_line(water.boundary, shapely.Point(point)))[
            0
        ]

    def _touched(self, shapes: shapely.Geometry) -> Mask:
        touched = np.zeros(len(shapes), dtype=bool)
        for hazard in self.hazards:
            touched[~touched] = hazard.touches(shapes[~touched])
        return touched

    @cached_property
    def _closer(self) -> Router | None:
        if max(hazard.distance_km for hazard in self.hazards) < 2 * _SLACK_KM:
            return None
        return Router([Hazard(x.shape, x.distance_km / 2) for x in self.hazards], self.work)

    @cached_property
    def _bounds(self) -> shapely.Geometry:
        west, south, east, north = self.work.bounds
        margin_km = _DETOUR_KM + 0.4 * max(east - west, north - south)
        return self.work.envelope.buffer(margin_km, join_style="mitre")

    @cached_property
    def _water(self) -> shapely.Geometry:
        """Where the track may turn."""
        near = self.work.convex_hull.buffer(_NEAR_KM, 2)
        zones = (near, _SLACK_KM), (self._bounds.buffer(5, 1).difference(near), _FAR_SLACK_KM)
        margins = [hazard.margin(*zone) for hazard in self.hazards for zone in zones]
        return self._bounds.difference(shapely.union_all(margins)).normalize()

    @cached_property
    def _rings(self) -> tuple[Floats, Integers]:
        """The vertices of the water's edge, and the ring that each belongs to."""
        rings = shapely.segmentize(shapely.get_rings(polygons_in(self._water)), _LONGEST_EDGE_KM)
        return shapely.get_coordinates(rings, return_index=True)

    @cached_property
    def _nodes(self) -> cKDTree:
        """Those vertices, from the west."""
        return cKDTree(np.unique(self._rings[0], axis=0))

    @cached_property
    def _graph(self) -> sparse.csr_matrix:
        """The lengths of the safe edges: those along the water's rings, and Delaunay's across."""
        nodes, (xy, ring) = self._nodes, self._rings
        at = nodes.query(xy)[1]
        shore = np.sort(np.column_stack([at[:-1], at[1:]])[np.diff(ring) == 0])
        triangles = Delaunay(nodes.data).simplices
        sides = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)).astype(np.int64)
        codes = [pairs @ (nodes.n, 1) for pairs in (sides, shore)]
        a, b = np.divmod(np.setdiff1d(*codes), nodes.n)
        shapely.prepare(self._water)
        safe = shapely.intersects_xy(self._water, *((nodes.data[a] + nodes.data[b]) / 2).T)
        safe[safe] = ~self.blocked(nodes.data[a[safe]], nodes.data[b[safe]])
        a, b = np.divmod(np.union1d(a[safe] * nodes.n + b[safe], codes[1]), nodes.n)
        km = np.hypot(*(nodes.data[a] - nodes.data[b]).T)
        one_way = sparse.csr_matrix((km, (a, b)), shape=(nodes.n, nodes.n))
        return (one_way + one_way.T).tocsr()

    @cached_property
    def _basins(self) -> tuple[Integers, Integers]:
        """The body of water of each node, and those bodies that reach beyond the bounds."""
        basin = connected_components(self._graph, directed=False)[1]
        outermost = ~shapely.contains_xy(self._bounds.buffer(-1e-3), *self._nodes.data.T)
        return basin, np.unique(basin[outermost])

    def _basins_of(self, xy: Floats) -> Integers:
        """That of the nearest node in sight of each point, or −1."""
        found = np.full(len(xy), -1)
        safe = ~self.unsafe(xy)
        for nearest in self._nodes.query(xy, np.arange(min(_LINKS, self._nodes.n)) + 1)[1].T:
            rows = np.flatnonzero(safe & (found < 0))
            rows = rows[~self.blocked(xy[rows], self._nodes.data[nearest[rows]])]
            found[rows] = self._basins[0][nearest[rows]]
        return found

    def _main_basin(self, xy: Floats) -> int:
        found = self._basins_of(xy)
        return int(np.bincount(found[found >= 0], minlength=1).argmax())

    def _links(self, point: Floats) -> tuple[Floats, Integers]:
        """The distances to near nodes in sight of a point, or to the nearest, and those nodes."""
        if (key := tuple(point)) not in self._seen:
            km, near = self._nodes.query(point, np.arange(min(_LINKS, self._nodes.n)) + 1)
            seen = ~self.blocked(point, self._nodes.data[near])
            seen[0] |= not seen.any()
            self._seen[key] = km[seen], near[seen]
        return self._seen[key]

    def _joined(self, links: Sequence[tuple[Floats, Integers]]) -> sparse.csr_matrix:
        """The graph with a further node for each point, whose links lead only out of it."""
        graph, size, (km, nodes) = self._graph, self._nodes.n + len(links), zip(*links, strict=True)
        rows = np.append(graph.indptr, graph.nnz + np.cumsum(list(map(len, km))))
        edges = np.concatenate([graph.data, *km]), np.concatenate([graph.indices, *nodes])
        return sparse.csr_matrix((*edges, rows), shape=(size, size))

    def _path(self, start: Floats, end: Floats) -> Floats:
        """The nodes on the graph's shortest path."""
        joined, source = self._joined([self._links(start)]), self._nodes.n
        last_km, last = self._links(end)
        for limit in (3 * np.hypot(*(end - start)) + 20, np.inf):
            km, previous = dijkstra(joined, indices=source, return_predecessors=True, limit=limit)
            if np.isfinite(km[last]).any():
                path = [last[np.argmin(km[last] + last_km)]]
                while previous[path[-1]] != source:
                    path.append(previous[path[-1]])
                return self._nodes.data[path[::-1]]
        return np.empty((0, 2))

    def _taut(self, way: Floats) -> Floats:
        """Cut every corner that can be cut, and draw the others in to what is in the way."""
        way = self._cut(way)
        for _ in range(4):
            drawn = [way[0]]
            for corner, ahead in pairwise(way[1:]):
                drawn += [*self._drawn_in(drawn[-1], corner, ahead)]
            before, way = way, self._cut(np.vstack([*drawn, way[-1]]))
            if np.array_equal(before, way):
                break
        return way

    def _cut(self, way: Floats) -> Floats:
        """From each point, make for the last that is in sight."""
        kept = [0]
        while (here := kept[-1]) < len(way) - 1:
            seen = np.flatnonzero(~self.blocked(way[here], way[here + 2 :]))
            kept.append(here + 2 + seen[-1] if len(seen) else here + 1)
        return way[kept]

    def _drawn_in(self, astern: Floats, corner: Floats, ahead: Floats) -> Floats:
        """What replaces a corner: the convex hull of the nodes in its triangle, if that is safe."""
        triangle, nodes = shapely.Polygon([astern, corner, ahead]), self._nodes.data
        low, high = np.reshape(triangle.bounds, (2, 2))
        west, east = np.searchsorted(nodes[:, 0], [low[0], high[0]])
        inside = nodes[west:east][shapely.contains_xy(triangle, *nodes[west:east].T)]
        if not len(inside):
            return corner[None]
        hull = shapely.get_coordinates(shapely.multipoints([astern, ahead, *inside]).convex_hull)
        hull = np.roll(hull[:-1], -np.argmin(np.hypot(*(hull - astern).T)), axis=0)
        if len(hull) < 3:
            return corner[None]
        way = np.vstack([astern, hull[:0:-1]]) if (hull[1] == ahead).all() else hull
        return corner[None] if self.blocked(way[:-1], way[1:]).any() else way[1:-1]
