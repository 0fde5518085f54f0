"""The model of the eggs to simulate: fitted to a past survey, given as numbers, or both."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..base.notes import Note, info, warning
from ..base.text import listing, tr
from ..cruise.simulation.egg_model import EggModel
from ..cruise.simulation.past_survey import PastSurvey
from ..stats.geostat.model import Variogram, require_built_in
from ..survey.stations import Stations
from .arguments import Given, require

_ON_THE_LOG_SCALE = ("log_mean", "partial_sill", "nugget")
_TYPED = (*_ON_THE_LOG_SCALE, "range_km", "positive_fraction")


def egg_model(
    given: Given, stations: Stations | None, notes: list[Note]
) -> tuple[EggModel, PastSurvey | None]:
    """What is chosen or has no effect is added to `notes`."""
    form = Variogram(given["model"], 0, 1, 1, given["bearing"], given["anisotropy"])
    patchy, box_cox = given["zeros"] == "patchy", given["box_cox"]
    if given["engine"] == "built_in":
        require_built_in(form.model)
    if form.bearing % 180 and form.anisotropy == 1:
        text = tr("{parameter} has no effect while the anisotropy is 1.", parameter="bearing")
        notes.append(warning("parameter_ignored", text))
    if given["patch_range_km"] is not None and not patchy:
        text = tr(
            "{parameter} has no effect unless the zeros are in patches.", parameter="patch_range_km"
        )
        notes.append(warning("parameter_ignored", text))
    if any(given[name] is not None for name in _ON_THE_LOG_SCALE):
        if box_cox:
            text = tr("Typed numbers are those of log density. Leave the Box-Cox λ empty.")
            raise InputError(text)
        box_cox = 0.0
    if stations is None:
        require(given, *_TYPED)
        return _with_typed(given, EggModel(0, form), patchy), None
    past = PastSurvey.of(stations, given["value"], form, box_cox)
    notes += (*past.notes, *past.zero_notes(patchy))
    if typed := [name for name in _TYPED if given[name] is not None]:
        text = tr(
            "These typed numbers replace those fitted to the past survey: {parameters}.",
            parameters=listing(typed),
        )
        notes.append(info("typed_numbers", text))
    return _with_typed(given, past.model(patchy), patchy), past


def _with_typed(given: Given, model: EggModel, patchy: bool) -> EggModel:
    def typed(*same: str, **renamed: str) -> dict[str, Any]:
        names = {name: name for name in same} | renamed
        return {field: given[name] for field, name in names.items() if given[name] is not None}

    variogram = replace(model.variogram, **typed("partial_sill", "nugget", "range_km"))
    patches = model.patches or replace(variogram, nugget=0.0, partial_sill=1.0)
    return replace(
        model,
        variogram=variogram,
        patches=replace(patches, **typed(range_km="patch_range_km")) if patchy else None,
        **typed("positive_fraction", mean="log_mean"),
    )
