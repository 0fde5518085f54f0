"""The report of one model of several surveys."""

from __future__ import annotations

from ...base.text import tr
from ...workflow.series import products
from ...workflow.series.analysis import Series
from ...workflow.series.joint import JointFit
from ..document.parts import Block, Listing, Plot, Report, Section
from ..estimators import chapter
from ..estimators.chapter import Chapter
from .figures import totals_figure
from .sections import group_maps, intervals, unsampled_method


def joint_report(joint: JointFit, title: str) -> Report:
    """The checks and the methods are those of the estimator's chapter, for the shared model."""
    series, shared = joint.series, joint.shared
    own = chapter(shared.fit, shared, None) if shared else Chapter()
    caption = tr("The total of each group on the common area, with its 95% interval.")
    results: list[Block] = [
        products.headline(series),
        Plot(totals_figure(series), caption),
        intervals(series),
    ]
    sections = [
        Section(tr("Maps"), group_maps(series)),
        *own.checks,
        Section(tr("Warnings and choices of each group"), _notes(series), folded=True),
    ]
    return Report(
        title, results, sections, [*own.methods, unsampled_method(series)], own.references
    )


def _notes(series: Series) -> list[Block]:
    table = products.notes_table(series)
    headings = {"group": tr("Group"), "text": tr("Warnings and choices")}
    return [Listing(table, headings)] if len(table) else []
