"""Simulated egg fields on a grid, free or made to agree with a past survey."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent, tracked
from ...base.text import number, tr
from ...stats.geostat.field import Fields, gaussian_fields
from ...stats.geostat.field_conditioning import Conditioning
from ...stats.geostat.field_gstools import GstoolsFields
from ...stats.geostat.likelihood import MOST_POINTS, back_transform
from ...stats.geostat.model import Variogram, require_built_in
from ...stats.geostat.sample import Sample
from ...survey.grid import Grid, Surface
from .egg_model import EggModel


@dataclass(frozen=True, eq=False)
class _GaussianLayer:
    """One Gaussian field. Each draw takes the values of one row of `observed` at known cells."""

    fields: Fields
    known: Conditioning | None = None
    observed: Floats | None = None

    def stream(self, rng: np.random.Generator, thrifty: bool) -> Iterator[Floats]:
        for field in (self.fields.thrifty_stream if thrifty else self.fields.stream)(rng):
            if self.known is not None and self.observed is not None:
                field = self.known.applied(field, self.observed[rng.integers(len(self.observed))])
            yield field


@dataclass(frozen=True, eq=False)
class EggFields:
    """Fields fill the grid's whole box, so that a station on the boundary has a cell too.

    `known_cells` are those that a past survey sampled, and `known_density` what it found there.
    """

    model: EggModel
    grid: Grid
    level: _GaussianLayer
    patches: _GaussianLayer | None
    known_cells: Integers
    known_density: Floats
    notes: Notes

    @classmethod
    def of(
        cls,
        model: EggModel,
        grid: Grid,
        past: Sample | None = None,
        *,
        engine: str = "built_in",
        seed: int = 1,
        progress: Progress = silent,
    ) -> EggFields:
        """With `past`, every field has that survey's densities in the cells that it sampled."""
        shape = (grid.inside.shape[0], grid.inside.shape[1])
        cells, density, notes = _known(grid, past)
        eggs = density > 0

        def fields(variogram: Variogram) -> Fields:
            if engine == "gstools":
                return GstoolsFields(variogram, shape, grid.cell_km, progress)
            require_built_in(variogram.model)
            return gaussian_fields(variogram, shape, grid.cell_km, progress)

        level, patches = _GaussianLayer(fields(model.variogram)), None
        if eggs.any():
            known = Conditioning.on(model.variogram, shape, grid.cell_km, cells[eggs])
            level = _GaussianLayer(level.fields, known, _levels(model, known, density[eggs]))
        if model.patches and model.positive_fraction < 1:
            patches = _GaussianLayer(fields(model.patches))
        if model.patches and patches and len(cells):
            known = Conditioning.on(model.patches, shape, grid.cell_km, cells)
            rng = np.random.default_rng([seed, 0])
            sides = known.values_beside(model.threshold, eggs, rng, progress)
            patches = _GaussianLayer(patches.fields, known, sides)
        notes += (*grid.notes, *_resolution_notes(model, grid))
        return cls(model, grid, level, patches, cells, density, notes)

    def stream(self, rng: np.random.Generator, thrifty: bool = False) -> Iterator[Floats]:
        """Densities, one field after another without end, each as a flat array of the box."""
        model = self.model
        patches = self.patches.stream(rng, thrifty) if self.patches else None
        for level in self.level.stream(rng, thrifty):
            density = back_transform(level + model.mean, model.box_cox).ravel()
            if patches:
                density *= (next(patches) > model.threshold).ravel()
            elif model.positive_fraction < 1:
                density *= rng.random(len(density), np.float32) < model.positive_fraction
            density[self.known_cells] = self.known_density
            yield density

    def sample(
        self, count: int, rng: np.random.Generator, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        """A row for each of so many fields, in single precision, and their means in the area."""
        inside, stream = self.grid.inside.ravel(), self.stream(rng, thrifty=True)
        density, means = np.empty((count, len(inside)), dtype=np.float32), np.empty(count)
        for i in tracked(range(count), progress):
            density[i] = next(stream)
            means[i] = density[i][inside].mean(dtype=float)
        return density, means

    def surface(self, seed: int = 1) -> Surface:
        """One field to look at."""
        density = next(self.stream(np.random.default_rng([seed, 1])))
        return Surface(self.grid, density[self.grid.inside.ravel()])


def cells_at(grid: Grid, xy: Floats) -> Integers:
    """The flat index of the cell that holds each point, or of the nearest one."""
    south, east = (
        (grid.north_km - xy[:, 1]) // grid.cell_km,
        (xy[:, 0] - grid.west_km) // grid.cell_km,
    )
    return np.ravel_multi_index((south.astype(int), east.astype(int)), grid.inside.shape, "clip")


def _known(grid: Grid, past: Sample | None) -> tuple[Integers, Floats, Notes]:
    """The cells that hold past stations, and their mean densities."""
    if past is None:
        return np.empty(0, dtype=int), np.empty(0), ()
    west, east, south, north = grid.extent_km
    within = ((past.xy >= (west, south)) & (past.xy <= (east, north))).all(axis=1)
    if not within.any():
        raise InputError(
            tr("No station of the past survey lies in this area, so fields cannot be tied to it.")
        )
    cells, cell = np.unique(cells_at(grid, past.xy[within]), return_inverse=True)
    advice = tr("Use one survey, or larger cells.")
    check_limit(len(cells), MOST_POINTS, tr("cells with past stations"), advice)
    text = tr(
        "Fields are tied to {used} of the past survey's {total} positions, which fall in {cells} "
        "cells. Any others lie beyond the area.",
        used=int(within.sum()),
        total=len(past),
        cells=len(cells),
    )
    return (
        cells,
        np.bincount(cell, past.values[within]) / np.bincount(cell),
        (info("conditioned", text),),
    )


def _levels(model: EggModel, known: Conditioning, density: Floats) -> Floats:
    """The one row of values that the first field must take, if it can without wild swings."""
    observed = special.boxcox(density, model.box_cox) - model.mean
    kriged = known.applied(np.zeros(known.shape), observed)
    if kriged.max() > max(observed.max(), 0) + np.ptp(observed) / 2 + model.variogram.sill**0.5:
        raise InputError(
            tr(
                "This model is too smooth to pass through the past survey's stations without wild "
                "swings between them. Give it a larger nugget, or use the exponential model."
            )
        )
    return observed[None]


def _resolution_notes(model: EggModel, grid: Grid) -> list[Note]:
    variogram = model.variogram
    shortest_km = variogram.range_km * variogram.anisotropy
    if grid.cell_km <= shortest_km / 2 or variogram.partial_sill < 0.05 * variogram.sill:
        return []
    text = tr(
        "Cells of {size} km are too large to show patches of eggs with a range of {range} km.",
        size=number(grid.cell_km),
        range=number(shortest_km, 3),
    )
    return [warning("cells_hide_patches", text)]
