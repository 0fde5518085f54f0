"""The reports of the likelihood fit and of a simulated egg field."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.text import number, percent, tr
from ...cruise.simulation.egg_fields import EggFields
from ...cruise.simulation.egg_model import EggModel
from ...cruise.simulation.past_survey import PastSurvey
from ...stats.geostat.model import Variogram, model_labels
from ...survey.grid import Surface
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT
from ..maps.survey_maps import surface_map

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIT_REFERENCES = (
    CLARAMUNT,
    "Diggle, P. J. and Ribeiro, P. J. (2007). Model-based Geostatistics. Springer, New York.",
)
FIELD_REFERENCES = (
    *FIT_REFERENCES,
    "Wood, A. T. A. and Chan, G. (1994). Simulation of stationary Gaussian processes in [0,1]^d. "
    "Journal of Computational and Graphical Statistics 3, 409-432.",
)


def likelihood_report(past: PastSurvey) -> Report:
    fit = past.fit.spatial
    facts = {
        **_level_facts(fit.box_cox, fit.mean, fit.variogram),
        tr("Fraction with eggs"): past.positive_fraction,
        tr("Mean density of the model (eggs/m²)"): past.expected_density,
        tr("Mean density of the stations (eggs/m²)"): float(past.sample.values.mean()),
    }
    title = tr("Likelihood geostatistics")
    return Report(title, [facts], [fit_section(past)], [_fit_method()], FIT_REFERENCES)


def field_report(fields: EggFields, surface: Surface, past: PastSurvey | None) -> Report:
    facts: Facts = {
        tr("Mean density of this field"): float(surface.values.mean()),
        tr("Its area with eggs"): percent(float(np.mean(surface.values > 0))),
        tr("Its highest density"): float(surface.values.max()),
    }
    sections = [field_section(fields, surface), *([fit_section(past)] if past else [])]
    methods = field_methods(fields, past)
    return Report(tr("Simulated egg field"), [facts], sections, methods, FIELD_REFERENCES)


def field_section(fields: EggFields, surface: Surface) -> Section:
    figure = surface_map(surface, tr("Simulated eggs/m²"))
    facts = {**_model_facts(fields.model), tr("Cell size (km)"): fields.grid.cell_km}
    caption = tr("One simulated field. It is not an estimate of where the eggs were.")
    return Section(tr("The simulated eggs"), [facts, Plot(figure, caption)])


def fit_section(past: PastSurvey) -> Section:
    headings = {
        "model": tr("Spatial model"),
        "box_cox": "λ",
        "parameters": tr("Parameters"),
        "log_likelihood": tr("Log-likelihood"),
        "aic": "AIC",
        "bic": "BIC",
    }
    caption = tr(
        "Fitted to {count} positions with eggs. The lower AIC or BIC marks the better model.",
        count=past.fit.spatial.points,
    )
    explained = tr(
        "The transformed densities should follow both lines roughly. The model is fitted to the "
        "stations, not to these semivariances, and is drawn along its long range."
    )
    names = [model_labels()[past.fit.spatial.variogram.model], tr("No spatial structure")]
    table = past.table().replacing("model", names)
    blocks: list[Block] = [Listing(table, headings, caption), Plot(_checks(past), explained)]
    return Section(tr("Fit to the survey"), blocks)


def field_methods(fields: EggFields, past: PastSurvey | None) -> list[str]:
    methods = [_fit_method()] if past else []
    methods.append(
        tr(
            "Density is the back-transform of a Gaussian field with a nugget. The built-in engine "
            "draws it by circulant embedding, and checks its covariance at every distance of the "
            "grid; GSTools draws it as a sum of random waves."
        )
    )
    if fields.model.patches:
        methods.append(tr("There are eggs only where a second, independent field is high enough."))
    else:
        methods.append(tr("Each cell has eggs or none, independently of its neighbours."))
    if len(fields.known_cells):
        methods.append(
            tr("Each field is corrected by kriging, so that it passes through the past stations.")
        )
    return methods


def _fit_method() -> str:
    return tr(
        "Densities above zero were transformed to (z^λ − 1)/λ, or ln z at λ = 0, and taken to be "
        "a Gaussian field. Its mean, partial sill, range and nugget were fitted by maximum "
        "likelihood, as was λ (from 0 to 1) unless it was given. The model's mean density is the "
        "exact mean of the back-transform, times the fraction of stations with eggs."
    )


def _level_facts(box_cox: float, mean: float, variogram: Variogram) -> dict[str, str | float]:
    facts: dict[str, str | float] = {
        tr("Box-Cox λ"): box_cox,
        tr("Mean of transformed density") if box_cox else tr("Mean of log density"): mean,
        tr("Variogram model"): model_labels()[variogram.model],
        tr("Partial sill"): variogram.partial_sill,
        tr("Nugget"): variogram.nugget,
        tr("Practical range (km)"): variogram.range_km,
        tr("Range as gstat gives it, φ (km)"): variogram.scale_km,
    }
    if variogram.anisotropy < 1:
        facts[tr("Bearing of the long range")] = f"{number(variogram.bearing)}°"
        facts[tr("Short range / long range")] = variogram.anisotropy
    return facts


def _model_facts(model: EggModel) -> dict[str, str | float]:
    facts = _level_facts(model.box_cox, model.mean, model.variogram)
    facts[tr("Fraction with eggs")] = model.positive_fraction
    if model.patches:
        facts[tr("Range of the patches (km)")] = model.patches.range_km
    return {**facts, tr("Mean density of the model (eggs/m²)"): model.expected_density}


def _checks(past: PastSurvey) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=3.2)
    lags, variogram = past.lags(), replace(past.fit.spatial.variogram, anisotropy=1.0)
    km = np.linspace(1e-3, 1.05, 200) * lags.distance_km.max(initial=1)
    left.plot(lags.distance_km, lags.semivariance, "o", color=BLUE, markersize=4)
    left.plot(km, variogram.semivariance(km, 0.0), color=VERMILION)
    left.set(xlabel=tr("Distance (km)"), ylabel=tr("Semivariance"), xlim=(0, None), ylim=(0, None))
    expected, observed = past.normal_scores()
    right.plot(expected, observed, "o", color=BLUE, markersize=2.5)
    right.plot(expected[[0, -1]], expected[[0, -1]], color=GREY)
    right.set(xlabel=tr("Quantile of the model"), ylabel=tr("Transformed density"))
    return figure
