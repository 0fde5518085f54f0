"""What a survey's catches say of its design: their skew, and their range beside its spacings."""

from __future__ import annotations

import numpy as np

from ...base.notes import Notes
from ...base.text import number, percent, tr
from ...base.units import KM_PER_NMI
from ...stats.geostat.model import Variogram
from ...survey.boundary.outline import Outline
from ...survey.survey import Survey
from ..document.figures import BLUE, GREY, new_figure
from ..document.parts import Plot, Section

_UNSTRUCTURED = ("no_spatial_structure", "weak_spatial_structure")


def histogram(survey: Survey) -> Plot:
    """The empty tows, and the others in classes that each span a factor of about three."""
    density = survey.density
    edges = _class_edges(density[density > 0])
    counts = [(density == 0).sum(), *np.histogram(density[density > 0], edges)[0]]
    figure, (axes,) = new_figure(height=2.6)
    places = np.append(-1, np.arange(len(edges) - 1) + 0.5)
    axes.bar_label(axes.bar(places, counts, 0.94, color=[GREY] + [BLUE] * len(edges)), fontsize=8)
    axes.set_xticks(np.arange(-1, len(edges)), ["0", *map(number, edges)])
    axes.set(xlabel=survey.measure.label, ylabel=tr("Stations"))
    axes.margins(y=0.12)
    richest = np.sort(density)[-max(len(density) // 10, 1) :]
    caption = tr(
        "{empty} of the stations have no eggs, and the richest {count} {count:makes|make} up "
        "{share} of the summed densities. The more skewed the catches, the less sure the total.",
        empty=percent(float(np.mean(density == 0)), 0),
        count=len(richest),
        share=percent(float(richest.sum() / (density.sum() or 1)), 0),
    )
    return Plot(figure, caption)


def _class_edges(positive: np.ndarray) -> np.ndarray:
    low, high = (positive.min(), positive.max()) if len(positive) else (1, 1)
    powers = np.arange(np.floor(np.log10(low)), np.floor(np.log10(high)) + 2)
    edges = np.outer(10**powers, [1, 3] if len(powers) < 8 else [1]).ravel()
    first, last = np.searchsorted(edges, [low, high], side="right")
    return edges[max(first - 1, 0) : last + 1]


def spacing_section(outline: Outline, variogram: Variogram, notes: Notes) -> Section:
    """`notes` are those of the kriging, which tell whether the range means anything."""
    shortest = variogram.range_km * variogram.anisotropy
    lengths = {tr("Range of the variogram"): variogram.range_km}
    if variogram.anisotropy < 1:
        lengths[tr("Range across its long axis")] = shortest
    if outline.transect_spacing_km is not None:
        lengths[tr("Transect spacing")] = outline.transect_spacing_km
    lengths[tr("Station spacing")] = outline.station_spacing_km
    facts = {
        label: tr("{km} km ({nmi} nmi)", km=number(km, 3), nmi=number(km / KM_PER_NMI, 3))
        for label, km in lengths.items()
    }
    is_known = variogram.partial_sill > 0 and not any(x.code in _UNSTRUCTURED for x in notes)
    caution = tr(
        "The range is the distance beyond which densities are unrelated, about the size of a "
        "patch. It changes from year to year with abundance, so compare several surveys, and "
        "simulate a design before adopting it."
    )
    advice = _advice(outline, shortest if is_known else 0)
    return Section(tr("Spacing and the size of the patches"), [facts, advice, caution])


def _advice(outline: Outline, range_km: float) -> str:
    spacings = outline.station_spacing_km, outline.transect_spacing_km or outline.station_spacing_km
    if range_km < min(spacings):
        return tr(
            "Neighbouring stations are hardly related, so this survey cannot show the size of the "
            "patches, and may have missed whole ones. In the next, sample some stretches more "
            "closely to measure it."
        )
    if range_km < max(spacings):
        return tr(
            "The range is shorter than the wider spacing, so whole patches can lie unseen between "
            "the stations. In the next survey, bring that spacing below {nmi} nmi before adding "
            "stations elsewhere.",
            nmi=number(range_km / KM_PER_NMI, 2),
        )
    if range_km < 2 * max(spacings):
        return tr(
            "The range is less than twice the wider spacing, so a patch is met only once or "
            "twice. The design is at its limit: do not widen it in the next survey."
        )
    return tr(
        "The range is at least twice the wider spacing, so each patch is met several times. The "
        "spacing can be kept in the next survey; spare time is best spent on any open edge."
    )
