"""How soon the panel follows a dragged variogram: `python3 dev.py benchmark panel`.

The mouse moves the sill's handle on the 634 tows of 1992, in a window of 1366 × 640. Each delay
runs from the mouse's event until the widget has been painted with that variogram. CPU time is that
of all threads together, and so bounds the delay on a machine that has nothing else to do.
"""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from tests.support.data import PUBLISHED
from tests.support.desktop import Desktop, drop, move, open_step, press, wait_until
from tools.provider import loaded_plugin

MOVES = 30
TARGET_S = 0.3


def clocks() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])


def measure(dock: Any) -> dict[str, list[np.ndarray]]:
    drop(dock, PUBLISHED / "mackerel1992/stations.csv")
    wait_until(lambda: not dock.panel.is_busy)
    step, curve = dock.variogram, dock.variogram.curve
    open_step(dock, step)
    axes, delays = curve.axes(*curve.reach), {}

    def timed(name: str, start: np.ndarray, is_shown: Callable[[], bool], widget: Any) -> None:
        wait_until(is_shown, 0.002)
        widget.repaint()
        delays.setdefault(name, []).append(clocks() - start)

    def move_to(turn: float) -> np.ndarray:
        x, y, start = 0.55 + 0.3 * math.cos(turn), 0.6 + 0.2 * math.sin(turn), clocks()
        move(curve, axes.pixel(x * axes.right, y * axes.top))
        return start

    def has_followed() -> bool:
        return bool(step.preview.variogram == curve.variogram)

    press(curve, curve.handles(curve.variogram)["sill"])
    canvas = dock.panel.canvas.viewport()
    for turn in range(MOVES):
        start = move_to(turn)
        timed("Curve", start, lambda: True, curve)
        timed("Preview, total and cross-validation", start, has_followed, canvas)
        move_to(turn + 0.3)
        timed(
            "The same, with an earlier preview just begun",
            move_to(turn + 0.6),
            has_followed,
            canvas,
        )
    return delays


def main() -> int:
    with loaded_plugin() as plugin, Desktop.holding(plugin) as desktop:
        desktop.window.show()
        plugin.launcher.open()
        delays = measure(plugin.launcher.dock)
    print("| What follows the mouse | Median | Slowest | Median CPU | Slowest CPU |")
    for name, found in delays.items():
        figures = np.array([np.median(found, axis=0), np.max(found, axis=0)]).T.ravel()
        print(f"| {name} |", *(f"{seconds:.3f} s |" for seconds in figures))
    return int(max(np.median(x, axis=0)[1] for x in delays.values()) > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
