"""Gaussian random fields on a regular grid, with the covariance of a `Variogram`.

>>> fields = gaussian_fields(variogram, shape=(rows, columns), cell_km=1.0)
>>> image = fields.draw(np.random.default_rng(1))

Rows run from north to south, as in a raster. Fields have mean 0, and the nugget is part of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ...base.arrays import Floats, Integers
from ...base.errors import LimitError
from ...base.progress import Progress, silent
from ...base.text import number, tr
from .model import Variogram

Shape = tuple[int, int]

TOLERANCE = 1e-3
"""The most that the covariance may be off at any lag, over the grid's largest semivariance."""

MAX_TORUS_CELLS = 17_000_000
_MAX_FACTOR_NUMBERS = 20_000_000
_MOST_PASSES = 300
_MOST_WORK = 150_000_000  # Cells times passes, for one torus.


class Fields:
    """A source of independent fields."""

    def stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        """One field after another, without end."""
        raise NotImplementedError

    def thrifty_stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        """Cheaper fields, each of the same law, of which a few in a row may share broad trends."""
        return self.stream(rng)

    def draw(self, rng: np.random.Generator) -> Floats:
        return next(self.stream(rng))


@dataclass(frozen=True, eq=False)
class CirculantFields(Fields):
    """The grid is the corner of a torus, whose covariance matrix the FFT diagonalises.

    The real and imaginary parts of FFT(√(λ/N)·ε), with ε complex white noise, are two
    independent fields (Wood and Chan 1994; Dietrich and Newsam 1997).
    """

    shape: Shape
    amplitude: Floats

    def stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        return (field.astype(float) for field in self._windows(rng, 1, 1))

    def thrifty_stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        """In single precision, from as many parts of each torus as do not overlap.

        Each is followed by its negative, turned by 180°, which has the same covariance.
        """
        for field in self._windows(
            rng, *np.floor_divide(self.amplitude.shape, self.shape).clip(max=2)
        ):
            yield field
            yield -field[::-1, ::-1]

    def _windows(self, rng: np.random.Generator, down: int, across: int) -> Iterator[Floats]:
        (rows, columns), (height, width) = self.shape, self.amplitude.shape
        noise = np.empty((height, width, 2), dtype=np.float32)
        while True:
            waves = rng.standard_normal(dtype=np.float32, out=noise).view(np.complex64)[..., 0]
            waves *= self.amplitude
            waves = fft.fft(waves, axis=1, overwrite_x=True)
            for west in np.arange(across) * (width // across):
                # Cropped between the two passes, since not all of the torus is wanted.
                strip = fft.fft(waves[:, west : west + columns], axis=0)
                for north in np.arange(down) * (height // down):
                    yield strip[north : north + rows].real
                    yield strip[north : north + rows].imag


@dataclass(frozen=True, eq=False)
class FactorFields(Fields):
    """A sum of patterns with normal weights: the rows of a pivoted Cholesky factor."""

    patterns: Floats
    nugget: float

    def stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        while True:
            # `einsum` here and below, since BLAS sums in an order that depends on its threads.
            field = np.einsum("k,kij->ij", rng.standard_normal(len(self.patterns)), self.patterns)
            yield field + math.sqrt(self.nugget) * rng.standard_normal(field.shape)


def gaussian_fields(
    variogram: Variogram, shape: Shape, cell_km: float, progress: Progress = silent
) -> Fields:
    """Fields whose covariance has been checked against the model's at every lag of the grid.

    The smallest torus serves unless the range is long beside the grid. Then a smooth field is
    made of a few patterns, and a rough one takes a larger torus.
    """
    for attempt, torus in enumerate(_tori(variogram, shape, cell_km)):
        if math.prod(torus) > MAX_TORUS_CELLS:
            break
        eigenvalues = _embed(variogram, shape, cell_km, torus, progress)
        if eigenvalues is not None:
            amplitude = np.sqrt(eigenvalues / eigenvalues.size).astype(np.float32)
            return CirculantFields(shape, amplitude)
        if attempt == 0 and (patterns := _factor(variogram, shape, cell_km, progress)) is not None:
            return FactorFields(patterns, variogram.nugget)
    raise LimitError(
        tr(
            "A range of {range} km is too long to simulate on this many cells. Use cells of "
            "{size} km or more, or a shorter range.",
            range=number(variogram.range_km),
            size=number(3 * cell_km, 2),
        )
    )


def torus_covariance(variogram: Variogram, torus: Shape, cell_km: float) -> Floats:
    """The covariance of the torus's first cell with each of its cells, by the shorter way round."""
    south, east = (_lags(size) * cell_km for size in torus)
    return variogram.covariance(east[None, :], -south[:, None])


def convolved(image: Floats, spectrum: Floats, torus: Shape) -> Floats:
    """The image's convolution on the torus, given the real FFT of the kernel."""
    rows, columns = image.shape
    waves = fft.fft(fft.rfft(image, torus[1]), torus[0], axis=0)
    waves *= spectrum
    return fft.irfft(fft.ifft(waves, axis=0, overwrite_x=True)[:rows], torus[1])[:, :columns]


def smallest_torus(variogram: Variogram, shape: Shape, cell_km: float) -> Shape:
    """Twice the grid, or less where the covariance dies out before it could wrap round."""
    distance_km = cell_km * np.arange(1, max(shape) + 1)
    along = replace(variogram, anisotropy=1.0).covariance(distance_km, 0 * distance_km)
    alive = np.flatnonzero(np.abs(along) > 1e-5 * variogram.sill)
    reach = int(alive.max(initial=0)) + 2
    rows, columns = (fft.next_fast_len(size + min(size, reach), real=True) for size in shape)
    return rows, columns


def _lags(size: int) -> Integers:
    return (np.arange(size) + size // 2) % size - size // 2


def _tori(variogram: Variogram, shape: Shape, cell_km: float) -> Iterator[Shape]:
    """Ever larger tori, which tend to the proportions of the ellipse of ranges."""
    yield smallest_torus(variogram, shape, cell_km)
    sin, cos = math.sin(math.radians(variogram.bearing)), math.cos(math.radians(variogram.bearing))
    ellipse = np.hypot([cos, sin], variogram.anisotropy * np.array([sin, cos]))
    radius = min(math.hypot(*shape) / variogram.anisotropy, 2 * variogram.range_km / cell_km)
    for step in range(8):
        half = np.maximum((1.25 + step / 8) * np.array(shape), 0.3 * 1.45**step * radius * ellipse)
        rows, columns = (fft.next_fast_len(math.ceil(2 * size), real=True) for size in half)
        yield rows, columns


def _embed(
    variogram: Variogram, shape: Shape, cell_km: float, torus: Shape, progress: Progress
) -> Floats | None:
    """Eigenvalues, none negative, that give the grid its covariance; None if none are found.

    Lags longer than the grid are free. So negative eigenvalues are raised to zero and the grid's
    lags put back, in turn, until both hold: alternating projections, with Nesterov's momentum.
    """
    covariance = previous = torus_covariance(variogram, torus, cell_km)
    rows, columns = (np.abs(_lags(t)) < min(s, t / 2) for s, t in zip(shape, torus, strict=True))
    in_grid = rows[:, None] & columns
    wanted = covariance[in_grid]
    allowed = TOLERANCE * max(np.ptp(wanted), 1e-9 * wanted[0])
    earlier = math.inf
    for done in range(min(_MOST_PASSES, _MOST_WORK // covariance.size)):
        progress(0.0)
        possible = fft.irfft2(np.maximum(fft.rfft2(covariance).real, 0), torus)
        error = np.abs(possible[in_grid] - wanted).max()
        if error <= allowed:
            return np.maximum(fft.fft2(possible).real, 0)
        if done % 20 == 0:
            if error > 0.7 * earlier:  # Stalled: this torus is too small.
                break
            earlier = error
        possible[in_grid] = wanted
        covariance, previous = possible + done / (done + 3) * (possible - previous), possible
    return None


def _factor(
    variogram: Variogram, shape: Shape, cell_km: float, progress: Progress
) -> Floats | None:
    """The pivoted Cholesky factor of the covariance without its nugget, if few rows will do."""
    smooth = replace(variogram, nugget=0.0)
    south, east = (cell_km * index.ravel() for index in np.indices(shape))
    most = min(len(east), _MAX_FACTOR_NUMBERS // len(east), 400)
    patterns = np.empty((most, len(east)))
    left = np.full(len(east), float(smooth.partial_sill))
    allowed = 0.1 * TOLERANCE * smooth.semivariance(east, -south).max()
    for rank in range(most):
        progress(0.0)
        pivot = int(np.argmax(left))
        column = smooth.covariance(east - east[pivot], south[pivot] - south)
        column = column - np.einsum("k,kn->n", patterns[:rank, pivot], patterns[:rank])
        patterns[rank] = column / math.sqrt(left[pivot])
        left -= patterns[rank] ** 2
        if left.max() <= allowed:
            return patterns[: rank + 1].reshape(-1, *shape).copy()
        if rank == 30 and most < len(east) and left.max() > 300 * allowed:  # Too rough.
            break
    return None
