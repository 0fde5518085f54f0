"""The production curve: a block for each period, and straight lines across the gaps."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Note, warning
from ...base.text import percent, tr
from ...io.eggs.periods import Span
from .periods import Period

_DAY = dt.timedelta(1)
_LONGEST_SEASON_DAYS = 366
_LARGE_GAP_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class Curve:
    """`spans` are the periods', in order. They neither overlap nor leave the season."""

    season: Span
    spans: Sequence[Span]

    @classmethod
    def of(cls, season: Span, periods: Sequence[Period]) -> Curve:
        if not 0 < season.days <= _LONGEST_SEASON_DAYS:
            text = tr(
                "The season, {span}, must end after it starts, and within a year.", span=str(season)
            )
            raise InputError(text)
        spans = [_span_within(season, period) for period in periods]
        for (one, first), (other, second) in pairwise(zip(periods, spans, strict=True)):
            if second.start <= first.end:
                raise InputError(
                    tr(
                        "Periods {one} ({first}) and {other} ({second}) overlap, so days would "
                        "count twice. Give each its own days in the periods' table (PERIODS).",
                        one=one.name,
                        first=str(first),
                        other=other.name,
                        second=str(second),
                    )
                )
        return cls(season, spans)

    @property
    def gaps(self) -> list[Span]:
        """The days of the season before, between and after the periods."""
        starts = [self.season.start, *(span.end + _DAY for span in self.spans)]
        ends = [*(span.start - _DAY for span in self.spans), self.season.end]
        return [gap for gap in map(Span, starts, ends) if gap.days]

    @property
    def knots(self) -> list[float]:
        """The days through which the line runs: the season's ends, and the periods' middles."""
        first = self.season.start.toordinal()
        return [first, *(span.middle for span in self.spans), first + self.season.days]

    def in_gaps(self, daily: Floats) -> Floats:
        """The daily production of each gap, from that of the periods."""
        return np.interp([gap.middle for gap in self.gaps], self.knots, [0, *daily, 0])

    @property
    def weights(self) -> Floats:
        """The days for which each period counts: its own, and its part of the gaps beside it."""
        days = np.array([gap.days for gap in self.gaps])
        lent = [days @ self.in_gaps(unit) for unit in np.eye(len(self.spans))]
        return np.add([span.days for span in self.spans], lent)

    def gap_share(self, daily: Floats) -> float:
        total = float(self.weights @ daily)
        return 1 - float(daily @ [span.days for span in self.spans]) / total if total else 0.0

    def notes(self, daily: Floats) -> Iterator[Note]:
        if not daily.any():
            return
        share = self.gap_share(daily)
        text = tr(
            "{share} of the annual production is interpolated, on days outside the periods. The "
            "CV leaves out the error of that, and of the season's dates.",
            share=percent(share, 0),
        )
        yield warning("gap_share", text, only_if=share > _LARGE_GAP_SHARE)
        if np.argmax(daily) in (0, len(daily) - 1):
            text = tr(
                "Daily production is highest in the first or the last period, so the peak of the "
                "season may have been missed, and the annual production may be too low."
            )
            yield warning("peak_not_bracketed", text)


def _span_within(season: Span, period: Period) -> Span:
    if (span := period.span) is None:
        text = tr("The stations have no dates, so give the periods' table (PERIODS).")
    elif span.start < season.start or span.end > season.end:
        text = tr(
            "Its days, {span}, are not all within the season, {season}.",
            span=str(span),
            season=str(season),
        )
    else:
        return span
    raise InputError(period.about(text))
