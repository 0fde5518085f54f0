"""Evenly spaced, parallel rows in positions that have drifted too far to be followed one by one."""

from __future__ import annotations

import numpy as np
from scipy import fft
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers

_BINS = 256
_PADDING = 4


def parallel_rows(xy: Floats) -> tuple[Integers, float]:
    """Each position's row, and how closely they keep to their rows: 1 if exactly, 0 if not at all.

    The rows are the crests of the strongest plane wave in the positions' periodogram.
    """
    step = np.median(cKDTree(xy).query(xy, 2)[0][:, 1])
    extent = np.ptp(xy, axis=0).max()
    bin_km = max(step / 4, extent / _BINS)
    cells = np.round((xy - xy.min(axis=0)) / bin_km).astype(int)
    size = fft.next_fast_len(_PADDING * (int(cells.max()) + 1), real=True)
    counts = np.zeros((size, size), dtype=np.float32)
    np.add.at(counts, tuple(cells.T), 1)
    kx, ky = fft.fftfreq(size, bin_km), fft.rfftfreq(size, bin_km)
    per_km = np.hypot(kx[:, None], ky)
    # Longer waves are the shape of the survey, and not its rows.
    plausible = (per_km < 1 / step) & (per_km > max(2 / extent, 1 / (15 * step)))
    power = np.abs(fft.rfft2(counts)) * plausible
    i, j = np.unravel_index(power.argmax(), power.shape)
    cycles = xy @ (kx[i], ky[j])
    wave = np.exp(2j * np.pi * cycles).mean()
    rows = np.unique(np.round(cycles - np.angle(wave) / (2 * np.pi)), return_inverse=True)[1]
    return rows, float(abs(wave))
