"""Quotient analysis: which values of a covariate the spawners prefer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.limits import MAX_REPLICATES, check_limit
from ..base.notes import Notes, warning
from ..base.progress import Progress, blocks, silent
from ..base.table import Table
from ..base.text import number, tr

MAX_CLASSES = 200
_FEW_STATIONS = 5


@dataclass(frozen=True, eq=False)
class Quotients:
    """A row for each class that holds stations, with the limits of chance and a verdict."""

    table: Table
    notes: Notes


def quotients(
    density: Floats,
    covariate: Floats,
    class_width: float | None = None,
    replicates: int = 999,
    seed: int = 1,
    progress: Progress = silent,
) -> Quotients:
    """Share of the eggs / share of the stations, in each class of the covariate.

    `low` and `high` hold 95% of the quotients when densities are shuffled among the stations.
    """
    check_limit(replicates, MAX_REPLICATES, tr("replicates"), tr("Ask for fewer."))
    if not density.sum() > 0:
        raise InputError(tr("No station has eggs, so no conditions are preferred."))
    if np.ptp(covariate) == 0:
        raise InputError(tr("The covariate has the same value at every station."))
    width = _usual_width(covariate) if class_width is None else class_width
    if not width > 0:
        raise InputError(tr("The class width must be above zero."))
    advice = tr("Try a class width of {width}.", width=number(_usual_width(covariate)))
    check_limit(float(np.ptp(covariate) // width), MAX_CLASSES, tr("classes"), advice)

    order = np.lexsort((density, covariate))
    relative = density[order] / density.mean()
    position = np.floor(np.round(covariate[order] / width, 9))
    classes, starts, stations = np.unique(position, return_index=True, return_counts=True)
    observed = np.add.reduceat(relative, starts) / stations
    generator = np.random.default_rng(seed)
    chance = np.empty((replicates, len(classes)))
    for block in blocks(replicates, 1 + 1_000_000 // len(density), progress):
        shuffled = generator.permuted(np.tile(relative, (len(chance[block]), 1)), axis=1)
        chance[block] = np.add.reduceat(shuffled, starts, axis=1) / stations
    low, high = np.quantile(chance, [0.025, 0.975], axis=0)
    beyond = [observed > high + 1e-9, observed < low - 1e-9]
    table = Table(
        {
            "class_from": np.round(classes * width, 9),
            "class_to": np.round((classes + 1) * width, 9),
            "stations": stations,
            "station_share": stations / len(density),
            "egg_share": observed * stations / len(density),
            "quotient": observed,
            "low": low,
            "high": high,
            "verdict": np.select(beyond, ["preferred", "avoided"], "tolerated"),
        }
    )
    return Quotients(table, _sparse_classes(int((stations < _FEW_STATIONS).sum())))


def _usual_width(covariate: Floats) -> float:
    """A round width that gives about a dozen classes."""
    exact = np.ptp(covariate) / 12
    widths = np.array([1, 2, 5, 10]) * 10.0 ** np.floor(np.log10(exact))
    return float(widths[np.argmin(np.abs(np.log(widths / exact)))])


def _sparse_classes(count: int) -> Notes:
    text = tr(
        "{count} {count:class holds|classes hold} fewer than {few} stations, so "
        "{count:its quotient says|their quotients say} little.",
        count=count,
        few=_FEW_STATIONS,
    )
    return (warning("sparse_classes", text),) if count else ()
