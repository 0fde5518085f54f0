"""The measures of time and memory that the benchmarks share."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few runs: the one that other work on the machine disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(*, children: bool = False) -> float:
    """Of this process, or of the largest child that has ended. NaN on Windows."""
    if sys.platform == "win32":
        return float("nan")
    if sys.platform == "linux" and not children:  # `getrusage` would count the parent's peak too.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF)
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
