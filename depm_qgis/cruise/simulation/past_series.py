"""The egg fields of a series of past surveys, the poor ones too."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...base.errors import FitError, InputError
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, silent, steps
from ...base.text import listing, tr
from ...stats.geostat.likelihood import LEAST_POINTS
from ...stats.geostat.model import Variogram
from ...stats.geostat.sample import Sample
from ...survey.stations import Stations
from .past_survey import PastSurvey

FEWEST_WITH_EGGS = 5


def fit_series(
    surveys: Mapping[str, Stations],
    value: str,
    form: Variogram,
    box_cox: float | None,
    progress: Progress = silent,
) -> tuple[dict[str, PastSurvey], Notes]:
    """Each survey's own fit, or with too few stations with eggs that of the nearest in level."""
    if len(surveys) == 1:
        return {
            name: PastSurvey.of(x, value, form, box_cox, progress) for name, x in surveys.items()
        }, ()
    samples = {name: Sample.of(x.xy, x.density(value)) for name, x in surveys.items()}
    with_eggs = {name: int((sample.values > 0).sum()) for name, sample in samples.items()}
    fitted = {}
    for name, step in steps([x for x in surveys if with_eggs[x] >= LEAST_POINTS], progress):
        try:
            fitted[name] = PastSurvey.of(surveys[name], value, form, box_cox, step)
        except (FitError, InputError) as error:
            raise type(error)(f"{name}: {error}") from None
    if not fitted:
        raise InputError(
            tr(
                "No survey of the series has the {count} stations with eggs that a fit needs. "
                "Check the field that tells them apart (GROUP).",
                count=LEAST_POINTS,
            )
        )

    def borrowing(name: str) -> PastSurvey:
        level = samples[name].values.mean()
        lender = min(fitted.values(), key=lambda past: abs(past.sample.values.mean() - level))
        return PastSurvey(surveys[name], samples[name], lender.fit, is_borrowed=True)

    usable = [name for name in surveys if with_eggs[name] >= FEWEST_WITH_EGGS]
    series = {name: fitted.get(name) or borrowing(name) for name in usable}
    notes = []
    if borrowed := [name for name in usable if name not in fitted]:
        text = tr(
            "These surveys have under {count} stations with eggs: {groups}. Each keeps its own "
            "level and area with eggs, and takes its variogram from the survey nearest in level.",
            count=LEAST_POINTS,
            groups=listing(borrowed, 50),
        )
        notes.append(warning("variogram_borrowed", text))
    if skipped := [name for name in surveys if name not in series]:
        text = tr(
            "These surveys have under {count} stations with eggs, and are left out: {groups}. In "
            "such a year every design will do worse than is shown.",
            count=FEWEST_WITH_EGGS,
            groups=listing(skipped, 50),
        )
        notes.append(warning("groups_left_out", text))
    return series, tuple(notes)


def merged_notes(notes: Mapping[str, Iterable[Note]]) -> Notes:
    """One note of each kind: the gravest, with its survey and the others that had one."""
    if list(notes) == [""]:
        return tuple(notes[""])
    kinds: dict[str, dict[str, Note]] = defaultdict(dict)
    for group, own in notes.items():
        for note in own:
            kinds[note.code].setdefault(group, note)
    merged = []
    for found in kinds.values():
        first = max(found, key=lambda group: found[group].severity)
        text = found[first].message
        if len(found) < len(notes) or len(set(found.values())) > 1:
            text = f"{first}: " + text
            if others := [group for group in found if group != first]:
                text += " " + tr("Likewise in: {groups}.", groups=listing(others, 50))
        merged.append(replace(found[first], message=text))
    return tuple(merged)
