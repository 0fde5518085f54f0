"""The page and the towns of `report_map`."""

from __future__ import annotations

import numpy as np

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.towns import Towns, coastal_towns
from ..framework.form import Form
from ..framework.inputs import Inputs
from .page import Paper

_SHEETS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4), "a3": (297.0, 420.0)}
_LEAST_MM, _MOST_MM = 60, 1200


def declare_paper(form: Form) -> None:
    pages = {"fit": tr("Cut to fit the map")}
    for name in _SHEETS_MM:
        size = tr("Letter") if name == "letter" else name.upper()
        pages[f"{name}_portrait"] = tr("{size}, portrait", size=size)
        pages[f"{name}_landscape"] = tr("{size}, landscape", size=size)
    help = tr("A page that is cut to fit has no empty margins, for pasting in a report.")
    form.choice("PAGE", tr("Page"), help, pages)
    with form.advanced():
        help = tr("For a size of your own, such as a journal's column. It overrides the page's.")
        form.number("PAGE_WIDTH_MM", tr("Page width (mm)"), help, low=_LEAST_MM, high=_MOST_MM)
        form.number("PAGE_HEIGHT_MM", tr("Page height (mm)"), help, low=_LEAST_MM, high=_MOST_MM)


def read_paper(given: Inputs) -> Paper:
    name, _, way = given.choice("PAGE").partition("_")
    width, height = _SHEETS_MM.get(name, (None, None))[:: -1 if way == "landscape" else 1]
    own = [given.optional_number(f"PAGE_{side}_MM") for side in ("WIDTH", "HEIGHT")]
    return Paper(own[0] or width, own[1] or height, is_sheet=name in _SHEETS_MM)


def declare_towns(form: Form) -> None:
    help = tr("The largest towns on the coast, from GeoNames, as far as their names have room.")
    form.switch("NAME_TOWNS", tr("Name coastal towns"), help, default=True)
    with form.advanced():
        help = tr("Ports or capes to name instead. Where names would overlap, the first is kept.")
        form.layer("TOWNS", tr("Your own places"), help, "point", optional=True)
        help = tr("The field that names each of those places.")
        form.field("TOWN_NAME", tr("Name of the place"), help, of="TOWNS", optional=True)


def read_towns(given: Inputs) -> Towns | None:
    if not given.has("TOWNS"):
        return coastal_towns() if given.switch("NAME_TOWNS") else None
    given.require("TOWN_NAME")
    table, lonlat = given.positions("TOWNS")
    names = table.labels(given.text("TOWN_NAME"))
    rows = np.flatnonzero((names != "") & np.isfinite(lonlat).all(axis=1))
    return Towns([str(name) for name in names[rows]], lonlat[rows], sparse=False)
