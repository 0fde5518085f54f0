"""Square cells over the water. Land cuts a cell into pieces, and each piece is a node."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import ndimage, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers

_ASIDE = 1e-6
"""A step off a face, in cells, that lands in the piece beside it."""

_MARGIN = 2

_ISLET = 0.5
"""Land with a shorter shore, in cells, bars nothing."""

_DETAIL = 0.01

_OFF_CENTRE = 0.5 + 1e-3
"""Puts the anchor at a cell's centre, and stations a half cell from it clearly on one side."""


@dataclass(frozen=True)
class Axes:
    """From km to cells. The first axis lies at `bearing`, clockwise from north."""

    anchor: tuple[float, float]
    bearing: float
    cell_km: float

    def __call__(self, xy: Floats) -> Floats:
        east, north = math.sin(math.radians(self.bearing)), math.cos(math.radians(self.bearing))
        turn = np.array([[east, north], [north, -east]])
        return (xy - self.anchor) @ turn / self.cell_km + _OFF_CENTRE

    def cells_over(self, shape: shapely.Geometry) -> Integers:
        """The lower corners of the cells that a shape reaches, and of a margin around them."""
        shape = shapely.transform(shape, self)
        low, high = (
            np.floor(np.reshape(shape.bounds, (2, 2))).astype(int) + _MARGIN * np.c_[[-1, 1]]
        )
        x, y = np.mgrid[low[0] : high[0] + 1, low[1] : high[1] + 1]
        shapely.prepare(shape)
        reached = shapely.intersects_xy(shape, x + 0.5, y + 0.5)
        edge = shapely.get_coordinates(shapely.segmentize(shape.boundary, 0.1))
        reached[tuple((edge - low).astype(int).T)] = True
        return np.argwhere(ndimage.binary_dilation(reached, iterations=_MARGIN)) + low


@dataclass(frozen=True, eq=False)
class Mesh:
    """Lengths are in cells. `corners` is each node's cell, and `pieces` is None for a whole one.

    `faces` has a matrix for each axis: the length of open water between a node and the next.
    """

    axes: Axes
    corners: Integers
    pieces: Any
    faces: tuple[Any, ...] = ()

    @classmethod
    def over(cls, water: shapely.Geometry, land: shapely.Geometry, axes: Axes) -> Mesh:
        """With the nodes in the order that keeps neighbours closest."""
        cells = axes.cells_over(water)
        mesh = cls(axes, *_cut(cells, _coarsened(shapely.transform(land, axes), cells)))
        faces = mesh._open_faces(0), mesh._open_faces(1)
        links = sum(x + x.T for x in faces).tocsr()
        orders = (
            np.lexsort(mesh.corners.T),
            np.lexsort(mesh.corners.T[::-1]),
            reverse_cuthill_mckee(links, symmetric_mode=True),
        )
        order = min(orders, key=lambda x: _bandwidth(links, x))
        ordered = tuple(x[order][:, order] for x in faces)
        return cls(axes, mesh.corners[order], mesh.pieces[order], ordered)

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def areas(self) -> Floats:
        return np.nan_to_num(shapely.area(self.pieces), nan=1.0)

    def locate(self, xy: Floats) -> Integers:
        """The node that holds each point, or else the nearest."""
        points = self.axes(xy)
        nodes = self._holding(points)
        if (lost := nodes < 0).any():
            nodes[lost] = self._centres.query(points[lost])[1]
            near = np.flatnonzero(lost)[self._cell_of(points[lost]) >= 0]
            which, cut = self._tree.query_nearest(shapely.points(points[near]), all_matches=False)
            nodes[near[which]] = cut
        return nodes

    def blend(self, xy: Floats) -> tuple[Integers, Floats]:
        """Four nodes for each point and their bilinear weights, none of them across land."""
        own = self.locate(xy)
        offset = (self.axes(xy) - self.corners[own] - 0.5).clip(-0.5, 0.5)
        side, (u, v) = (offset > 0).astype(int), np.abs(offset).T
        along, across = (self._beside[axis, side[:, axis], own] for axis in (0, 1))
        nodes = np.column_stack([own, along, across, self._beside[1, side[:, 1], along]])
        return nodes, np.column_stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])

    @cached_property
    def _beside(self) -> Integers:
        """By axis and side, the node with which each shares the most water, or else itself."""
        beside = np.tile(np.arange(len(self)), (2, 2, 1))
        for axis, faces in enumerate(self.faces):
            first, second, length = sparse.find(faces)
            widest_last = np.argsort(length)
            first, second = first[widest_last], second[widest_last]
            beside[axis, 1, first], beside[axis, 0, second] = second, first
        return beside

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.pieces)

    @cached_property
    def _centres(self) -> cKDTree:
        centres, cut = self.corners + 0.5, ~shapely.is_missing(self.pieces)
        centres[cut] = shapely.get_coordinates(shapely.point_on_surface(self.pieces[cut]))
        return cKDTree(centres)

    @cached_property
    def _lookup(self) -> tuple[Integers, Integers]:
        """A node of each cell, with a rim of −1, and that table's first corner."""
        first = self.corners.min(axis=0) - 1
        table = np.full(self.corners.max(axis=0) - first + 2, -1)
        table[tuple((self.corners - first).T)] = np.arange(len(self))
        return table, first

    def _cell_of(self, points: Floats) -> Integers:
        table, first = self._lookup
        index = (np.floor(points) - first).clip(0, np.subtract(table.shape, 1)).astype(int)
        return table[tuple(index.T)]

    def _holding(self, points: Floats) -> Integers:
        """−1 on land and beyond the mesh."""
        nodes = self._cell_of(points)
        coastal = np.flatnonzero((nodes >= 0) & ~shapely.is_missing(self.pieces)[nodes])
        which, piece = self._tree.query(shapely.points(points[coastal]), "intersects")
        nodes[coastal] = -1
        nodes[coastal[which]] = piece
        return nodes

    def _open_faces(self, axis: int) -> Any:
        """Each stretch of a node's far side joins it to the node just beyond its middle."""
        step, is_whole = np.eye(2)[axis], shapely.is_missing(self.pieces)
        whole, cut = np.flatnonzero(is_whole), np.flatnonzero(~is_whole)
        start = self.corners[cut] + step * (1 - _ASIDE)
        sides = shapely.linestrings(np.stack([start, start + step[::-1]], axis=1))
        lines, of = shapely.get_parts(
            shapely.intersection(sides, self.pieces[cut]), return_index=True
        )
        lines, of = (x[shapely.length(lines) > 0] for x in (lines, of))
        middles = shapely.get_coordinates(shapely.centroid(lines)) + 2 * _ASIDE * step
        first = np.concatenate([whole, cut[of]])
        second = self._holding(np.vstack([self.corners[whole] + 0.5 + step * _OFF_CENTRE, middles]))
        length, joined = np.append(np.ones(len(whole)), shapely.length(lines)), second >= 0
        entries = length[joined], (first[joined], second[joined])
        return sparse.csr_matrix(entries, shape=(len(self), len(self)))


def _coarsened(land: shapely.Geometry, cells: Integers) -> shapely.Geometry:
    """The land around the cells, without the islets and bends that are nothing beside one."""
    near = shapely.clip_by_rect(land, *(cells.min(axis=0) - 1), *(cells.max(axis=0) + 2))
    parts = shapely.get_parts(near)
    coarse = shapely.MultiPolygon(list(parts[shapely.length(parts) > _ISLET])).simplify(_DETAIL)
    return coarse if coarse.is_valid else shapely.union_all(shapely.buffer(coarse.geoms, 0))


def _cut(cells: Integers, land: shapely.Geometry) -> tuple[Integers, Any]:
    """The cell of each piece of water, and its shape, which is None where no land touches it."""
    boxes = shapely.box(*cells.T, *(cells + 1).T)
    shapely.prepare(land)
    is_whole = ~shapely.intersects(land, boxes)
    coastal = np.flatnonzero(~is_whole & ~shapely.contains(land, boxes))
    pieces, of = shapely.get_parts(_without(boxes[coastal], land), return_index=True)
    wet = shapely.area(pieces) > 0
    corners = np.vstack([cells[is_whole], cells[coastal[of[wet]]]])
    return corners, np.concatenate([np.full(is_whole.sum(), None), pieces[wet]])


def _without(boxes: Any, land: shapely.Geometry) -> Any:
    """Halves of the boxes meet only their own land, which spares each a walk of the whole coast."""
    if len(boxes) <= 8:
        return shapely.difference(boxes, land)
    halves = np.array_split(boxes, 4)
    spans = (
        shapely.buffer(shapely.box(*shapely.total_bounds(x)), 0.1, quad_segs=1) for x in halves
    )
    near = (_areal(x) for x in shapely.intersection(land, list(spans)))
    return np.concatenate([_without(*pair) for pair in zip(halves, near, strict=True)])


def _areal(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that an intersection may leave."""
    return shape if shape.geom_type.endswith("Polygon") else shape.buffer(0)


def _bandwidth(links: Any, order: Integers) -> int:
    place, (first, second) = np.argsort(order), links.nonzero()
    return int(np.abs(place[first] - place[second]).max(initial=0))
