"""What users are told when the fish cannot give an ogive, or give a doubtful one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Mask
from ...base.errors import FitError
from ...base.notes import Note, info, warning
from ...base.text import listing, number, tr
from ...io.reproduction.maturity import LengthClasses
from .laplace import MixedFit
from .ogive import Flag, Ogive

_NO_SPREAD = 0.01  # In logits, or logits for each SD of length.
_FEW_GROUPS = 5
_FEW_FISH = 10


def without_overlap(classes: LengthClasses, faults: list[Flag | None]) -> FitError:
    mature, examined = int(classes.mature.sum()), int(classes.examined.sum())
    if mature in (0, examined):
        return FitError(
            tr(
                "Of {count} fish, {mature} {mature:is|are} mature, so there is no L50. An ogive "
                "needs both mature and immature fish. Check the first mature stage (MATURE_FROM).",
                count=number(examined),
                mature=number(mature),
            )
        )
    if "no_overlap" not in faults:
        return not_rising()
    return FitError(
        tr(
            "The lengths of mature and immature fish do not overlap in any group, so the ogive "
            "could be of any steepness and there is no L50. Sample more fish of the lengths at "
            "which they mature, or use fewer groups."
        )
    )


def not_rising() -> FitError:
    return FitError(
        tr(
            "The share of mature fish does not rise with length, so there is no L50. Check the "
            "fields of length and maturity, and which stages count as mature."
        )
    )


def overall_notes(classes: LengthClasses, overall: Ogive) -> Iterator[Note]:
    if overall.flag == "weak_slope":
        yield warning(
            "weak_ogive_slope",
            tr(
                "The interval of the overall slope includes zero, so the overall L50 and range "
                "are much less certain than their errors suggest."
            ),
        )
    shortest, longest = float(classes.length.min()), float(classes.length.max())
    if not shortest <= overall.l50.value <= longest:
        yield warning(
            "l50_extrapolated",
            tr(
                "L50 lies outside the sampled lengths, {low} to {high}: it is an extrapolation.",
                low=number(shortest),
                high=number(longest),
            ),
        )
    mature, immature = int(classes.mature.sum()), int((classes.examined - classes.mature).sum())
    if min(mature, immature) < _FEW_FISH or immature < 0.05 * mature:
        yield warning(
            "few_of_one_maturity",
            tr(
                "There are {immature} immature and {mature} mature fish. With so few of one "
                "kind L50 is unreliable; samples from spawning grounds alone put it too low.",
                immature=number(immature),
                mature=number(mature),
            ),
        )


def spread_notes(fit: MixedFit, free: Mask, count: int) -> Iterator[Note]:
    if count < _FEW_GROUPS:
        text = tr(
            "With only {count} groups, the spread between them is poorly known, and the overall "
            "interval is wide.",
            count=count,
        )
        yield warning("few_maturity_groups", text)
    same_intercept, same_slope = np.diag(free) & (np.diag(fit.spread) < _NO_SPREAD**2)
    if same_intercept:
        yield info("same_intercept", tr("The SD of the intercept between groups is near zero."))
    if same_slope:
        text = tr("The SD of the slope between groups is near zero: all share one range.")
        yield info("same_slope", text)


def group_notes(names: list[str], groups: tuple[Ogive, ...]) -> list[Note]:
    def named(flag: Flag) -> str:
        return listing(
            f"“{x}”" for x, ogive in zip(names, groups, strict=True) if ogive.flag == flag
        )

    texts: dict[Flag, str] = {
        "no_overlap": tr(
            "These groups get no L50, since their mature and immature lengths do not overlap: "
            "{groups}.",
            groups=named("no_overlap"),
        ),
        "not_rising": tr(
            "These groups get no L50, since maturity does not rise with length: {groups}.",
            groups=named("not_rising"),
        ),
        "weak_slope": tr(
            "The slope of these groups may be zero, so their L50 is in doubt: {groups}.",
            groups=named("weak_slope"),
        ),
        "extrapolated": tr(
            "The L50 of these groups lies outside their lengths: {groups}.",
            groups=named("extrapolated"),
        ),
    }
    return [warning(f"group_ogives_{flag}", text) for flag, text in texts.items() if named(flag)]
