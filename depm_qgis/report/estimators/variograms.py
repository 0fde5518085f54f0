"""Figures and the report of a variogram."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...base.table import Table
from ...base.text import number, tr
from ...estimators.kriging.variography import Variography
from ...stats.geostat.empirical import Lags, VariogramMap
from ...stats.geostat.model import Variogram, model_labels
from ..document.figures import BLUE, COLOURS, GREY, VERMILION, new_figure
from ..document.parts import Facts, Listing, Plot, Report, Section

CRESSIE = (
    "Cressie, N. (1985). Fitting variogram models by weighted least squares. Mathematical Geology "
    "17: 563–586."
)
CRESSIE_HAWKINS = (
    "Cressie, N. and D. M. Hawkins (1980). Robust estimation of the variogram. Mathematical "
    "Geology 12: 115–125."
)
_GSTAT_MODELS = {"exponential": "Exp", "spherical": "Sph", "gaussian": "Gau", "matern": "Mat"}


def estimator_labels() -> dict[str, str]:
    return {
        "classical": tr("Classical"),
        "robust": tr("Robust (Cressie-Hawkins)"),
        "dowd": tr("Dowd (scikit-gstat)"),
        "genton": tr("Genton (scikit-gstat)"),
        "relative": tr("Relative (for patchy eggs)"),
    }


def gstat_call(variogram: Variogram) -> str | None:
    """The same model in R, where gstat has it."""
    if variogram.model not in _GSTAT_MODELS:
        return None
    arguments = [
        f'psill = {variogram.partial_sill:.7g}, model = "{_GSTAT_MODELS[variogram.model]}"',
        f"range = {variogram.scale_km:.7g}, nugget = {variogram.nugget:.7g}",
    ]
    if variogram.model == "matern":
        arguments.append(f"kappa = {variogram.smoothness:.7g}")
    if variogram.anisotropy < 1:
        arguments.append(f"anis = c({variogram.bearing % 180:.7g}, {variogram.anisotropy:.7g})")
    return f"vgm({', '.join(arguments)})"


def variogram_facts(variogram: Variogram) -> Facts:
    facts: dict[str, str | float] = {
        tr("Model"): model_labels()[variogram.model],
        tr("Nugget"): variogram.nugget,
        tr("Partial sill"): variogram.partial_sill,
        tr("Practical range (km)"): variogram.range_km,
    }
    if variogram.model == "matern":
        facts[tr("Smoothness")] = variogram.smoothness
    if variogram.anisotropy < 1:
        facts[tr("Bearing of the long range (°)")] = round(variogram.bearing) % 180
        facts[tr("Short range / long range")] = variogram.anisotropy
    if call := gstat_call(variogram):
        facts[tr("The same in R's gstat, in km")] = call
    return facts


def variogram_figure(overall: Lags, directional: Lags, variogram: Variogram) -> Figure:
    """All directions beside the four usual ones, with the model over both."""
    figure, (left, right) = new_figure(1, 2, sharex=True, sharey=True)
    distance = np.linspace(1e-3, 1.03 * overall.distance_km.max(), 200)
    _points(left, overall, BLUE, int(overall.pairs.max()))
    curves = [(left, 0.0, VERMILION), (right, 0.0, GREY)] if variogram.anisotropy == 1 else []
    for bearing, colour in zip((0, 45, 90, 135), COLOURS, strict=False):
        lags = directional.take(directional.direction == bearing)
        _points(right, lags, colour, int(directional.pairs.max()))
        right.plot([], [], "o", color=colour, markersize=5, label=f"{bearing}°")
        if variogram.anisotropy < 1:
            curves.append((right, bearing, colour))
    if variogram.anisotropy < 1:
        curves += [(left, variogram.bearing, VERMILION), (left, variogram.bearing + 90, VERMILION)]
    for axes, direction, colour in curves:
        east, north = np.sin(np.radians(direction)), np.cos(np.radians(direction))
        axes.plot(distance, variogram.semivariance(east * distance, north * distance), color=colour)
    left.set(ylabel=tr("Semivariance"), ylim=(0, None), xlim=(0, distance[-1]))
    for axes, title in ((left, tr("All directions")), (right, tr("By bearing"))):
        axes.set_xlabel(tr("Distance (km)"))
        axes.set_title(title, fontsize=10)
    right.legend(frameon=False, ncols=2, fontsize=9, handletextpad=0, columnspacing=0.6)
    return figure


def variogram_plot(overall: Lags, directional: Lags, variogram: Variogram) -> Plot:
    caption = tr("Larger dots hold more pairs of stations. The lines are the model.")
    if variogram.anisotropy < 1:
        caption += " " + tr("On the left it is drawn along and across its long axis.")
    return Plot(variogram_figure(overall, directional, variogram), caption)


def variogram_map_figure(picture: VariogramMap) -> Figure:
    figure, (axes,) = new_figure(height=4.2, width=5.8)
    figure.set_layout_engine("compressed")
    reach = picture.reach_km
    extent = (-reach, reach, -reach, reach)
    cells = np.ma.masked_invalid(picture.semivariance)
    image = axes.imshow(cells, origin="lower", extent=extent, cmap="viridis", vmin=0)
    axes.set(xlabel=tr("Distance east (km)"), ylabel=tr("Distance north (km)"))
    figure.colorbar(image, label=tr("Semivariance"))
    return figure


def variogram_report(study: Variography, field: str) -> Report:
    estimator = estimator_labels()[study.options.estimator]
    facts: Facts = {
        tr("Field"): field,
        tr("Positions"): len(study.sample),
        tr("Estimator"): estimator,
    }
    caption = tr(
        "Classical semivariance for each separation east and north. A dark valley through the "
        "centre points along the bearing in which stations stay alike the longest."
    )
    headings = {
        "direction": tr("Bearing (°)"),
        "distance_km": tr("Mean distance (km)"),
        "pairs": tr("Pairs"),
        "semivariance": tr("Semivariance"),
        "fitted": tr("Model"),
    }
    lags = Listing(study.table(), headings, tr("Rows without a bearing are for all directions."))
    plot = variogram_plot(study.overall, study.directional, study.variogram)
    sections = [
        Section(tr("Variogram"), [plot, _fits_listing(study)]),
        Section(tr("Variogram map"), [Plot(variogram_map_figure(study.map), caption)]),
        Section(tr("Lags"), [lags]),
    ]
    method = tr(
        "Tows at one position were averaged. Semivariances were computed out to {reach} km, in all "
        "directions and within 22.5° of four bearings. The model was fitted by the weighted least "
        "squares of Cressie (1985); an anisotropic one to twelve directions at once. Ranges are "
        "practical ones: there the model has reached 95% of its partial sill, or all of it if it "
        "is spherical.",
        reach=number(study.map.reach_km, 3),
    )
    references = [CRESSIE, *[CRESSIE_HAWKINS] * (study.options.estimator == "robust")]
    results = [{**variogram_facts(study.variogram), **facts}]
    return Report(tr("Variogram"), results, sections, [method], references)


def _fits_listing(study: Variography) -> Listing:
    rows = ({**vars(v), "model": model_labels()[v.model], "misfit": x} for v, x in study.fits)
    headings = {
        "model": tr("Model"),
        "nugget": tr("Nugget"),
        "partial_sill": tr("Partial sill"),
        "range_km": tr("Range (km)"),
        "misfit": tr("Weighted squared error"),
    }
    return Listing(Table.from_rows(rows), headings, tr("The models tried, the closest first."))


def _points(axes: Any, lags: Lags, colour: str, most_pairs: int) -> None:
    area = 6 + 40 * lags.pairs / most_pairs
    axes.scatter(lags.distance_km, lags.semivariance, area, colour, alpha=0.8, linewidths=0)
