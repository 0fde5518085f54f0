"""What an estimator adds to the report of the whole survey."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import singledispatch

from ...base.arrays import Floats
from ...base.text import percent, tr
from ...estimators.covariates.predictors import flag_labels
from ...estimators.interface import Fit, Map
from ..document.parts import Block, Plot, Section
from ..maps.survey_maps import Panel, SurfaceKind, surface_map, surface_maps


@dataclass(frozen=True)
class Chapter:
    """`summary` is its method in a sentence or two, and `methods` in full."""

    maps: Sequence[Section] = ()
    checks: Sequence[Section] = ()
    summary: str = ""
    methods: Sequence[str] = ()
    references: Sequence[str] = ()


@singledispatch
def chapter(fit: Fit, mapped: Map, among: Floats | None) -> Chapter:
    """Densities take their colours from `among`. Without a chapter of its own, a fit gets a map."""
    return Chapter([Section(fit.estimator.titles().alone, map_blocks(mapped, "", among))])


def map_blocks(mapped: Map, caption: str, among: Floats | None) -> list[Block]:
    """The estimate beside its error, and below them any extrapolation."""
    survey, measure = mapped.fit.survey, mapped.fit.survey.measure
    title = measure.with_units(mapped.fit.estimator.titles().of_map(measure))
    error = tr("Standard error")
    kind: SurfaceKind = "density"
    if mapped.fit.is_probability:
        title, kind = tr("Probability of eggs"), "probability"
    else:
        error = measure.with_units(error)
    panels: list[Panel] = [(mapped.estimate, title, kind), (mapped.error, error, "error")]
    blocks: list[Block] = [Plot(surface_maps(panels, survey, among=among), caption)]
    if mapped.flags is not None and mapped.extrapolation.area_share > 0:
        figure = surface_map(mapped.flags, tr("Extrapolation"), survey, "flags", flag_labels())
        caption = tr(
            "Where the map goes beyond what was sampled: {area} of the area, with {share} of the "
            "total.",
            area=percent(mapped.extrapolation.area_share),
            share=percent(mapped.extrapolation.total_share),
        )
        blocks.append(Plot(figure, caption))
    return blocks
