"""Sharing numpy's work among threads."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from .errors import Cancelled
from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # Each holds its own arrays, and more would only wait for Python's lock.


def usual_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def in_threads(
    work: Callable[[Item, Progress], Result],
    items: Iterable[Item],
    count: int,
    threads: int,
    progress: Progress,
) -> Iterator[Result]:
    """The results of `count` items, in their order however many threads there are.

    `items` is read, and `progress` called, only in the caller's thread. The callback that `work`
    gets does no more than stop it once the run has failed or been cancelled.
    """
    stopped, done = threading.Event(), 0

    def check(fraction: float) -> None:
        if threads == 1:
            progress(done / count)
        elif stopped.is_set():
            raise Cancelled

    if threads == 1:
        for done, item in enumerate(items):
            progress(done / count)
            yield work(item, check)
        return
    pool, waiting = ThreadPoolExecutor(threads), iter(items)
    running: deque[Future[Result]] = deque()
    try:
        for done in range(count):
            while len(running) < min(2 * threads, count - done):
                running.append(pool.submit(work, next(waiting), check))
            progress(done / count)
            while not wait([running[0]], timeout=0.2).done:
                progress(done / count)
            yield running.popleft().result()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
