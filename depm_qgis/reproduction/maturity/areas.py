"""Each group's ogive on the polygon of its area."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, warning
from ...base.table import Table
from ...base.text import listing, tr
from ...io.values.names import key
from ...survey.layers import Features
from ...survey.polygons import merged_area
from .fit import Maturity


def join_to_areas(
    maturity: Maturity,
    areas: Table,
    shapes: Sequence[shapely.Geometry | None],
    name_field: str,
    layer_name: str,
) -> tuple[Features, Notes]:
    """A feature for each polygon and each group that has its name. Shapes are in degrees."""
    frame, _, repairs = merged_area(areas, shapes, layer_name)
    keys, names = maturity.classes.keys, areas.labels(name_field)
    field, matches = _best_matches(keys, names.tolist())
    if not matches.any():
        raise InputError(
            tr(
                "No group field of the fish holds the names of the areas: {names}. Add the field "
                "that names each fish’s area to the groups (GROUP).",
                names=listing(dict.fromkeys(names)),
            )
        )
    polygons, groups = np.nonzero(matches)
    outlines = {
        i: merged_area(areas.take(np.array([i])), [shapes[i]], layer_name, frame)[1]
        for i in set(polygons.tolist())
        if shapes[i] is not None
    }
    results = maturity.table().take(groups + bool(maturity.groups))
    table = areas.take(polygons).plus(**{name: results[name] for name in results.fields})
    notes = [
        *repairs,
        info("areas_joined", tr("Groups are joined to areas by field “{field}”.", field=field)),
    ]
    if len(lost := keys[field][~matches.any(axis=0)]):
        text = tr(
            "These areas of the fish have no polygon: {names}.", names=listing(dict.fromkeys(lost))
        )
        notes.append(warning("areas_without_polygon", text))
    if len(empty := names[~matches.any(axis=1)]):
        notes.append(
            info(
                "polygons_without_fish",
                tr("These polygons have no fish: {names}.", names=listing(empty)),
            )
        )
    if matches.sum(axis=1).max() > 1:
        text = tr(
            "An area has a polygon for each of its groups, one on top of another. Filter the "
            "layer, such as by year, to map them."
        )
        notes.append(info("stacked_polygons", text))
    return Features(frame, "polygon", [outlines.get(i) for i in polygons.tolist()], table), tuple(
        notes
    )


def _best_matches(keys: Table, names: list[str]) -> tuple[str, Mask]:
    """The group field that names most polygons, and which groups (columns) each polygon has.

    Case, accents and punctuation are ignored, unless they are all that tells two areas apart.
    """
    best = "", np.zeros((len(names), len(keys)), dtype=bool)
    for field in keys.fields:
        labels = keys[field].tolist()
        loose = all(len(set(map(key, x))) == len(set(x)) for x in (names, labels))
        form = key if loose else str
        matches = np.array([*map(form, names)], object)[:, None] == [*map(form, labels)]
        if matches.any(axis=1).sum() > best[1].any(axis=1).sum():
            best = field, matches
    return best
