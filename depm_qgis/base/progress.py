"""The one callback that long work takes. It stops the work by raising `Cancelled`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Progress = Callable[[float], None]
"""Called with the fraction done, at least once a second."""

T = TypeVar("T")


def silent(fraction: float) -> None:
    """The callback for those who do not want one."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for a step that takes up `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * fraction)


def tracked(items: Sequence[T], progress: Progress) -> Iterator[T]:
    """Go through `items`, reporting before each."""
    for done, item in enumerate(items):
        progress(done / len(items))
        yield item
    progress(1.0)


def steps(items: Sequence[T], progress: Progress) -> Iterator[tuple[T, Progress]]:
    """Each of `items`, with the callback for its equal part of the whole."""
    for done, item in enumerate(tracked(items, progress)):
        yield item, part(progress, done / len(items), (done + 1) / len(items))


def blocks(count: int, size: int, progress: Progress = silent) -> Iterator[slice]:
    """Slices of at most `size` that cover `count` rows, reporting before each."""
    for start in tracked(range(0, count, max(size, 1)), progress):
        yield slice(start, min(start + max(size, 1), count))
