"""Evenly spaced, parallel rows in positions that have drifted too far to be followed one by one."""

from __future__ import annotations

import numpy as np
from scipy import fft
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers

_BINS = 256
_PADDING = 4


def parallel_rows(xy: Floats) -> Integers | None:
    """Each position's row, or None if the positions do not keep to two or more such rows.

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
    cycles -= np.angle(wave) / (2 * np.pi)
    plane = np.column_stack([np.ones(len(xy)), xy - xy.mean(axis=0)])
    for _ in range(3):  # The periodogram's grid is coarse.
        cycles -= plane @ np.linalg.lstsq(plane, cycles - np.round(cycles), rcond=None)[0]
    rows = np.unique(np.round(cycles), return_inverse=True)[1]
    is_chance = abs(wave) < 0.45 or len(xy) * abs(wave) ** 2 < 12
    midway = np.mean(np.abs(cycles - np.round(cycles)) > 0.4)
    return None if is_chance or midway > 0.06 or rows.max() == 0 else rows
