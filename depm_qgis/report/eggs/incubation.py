"""The report on incubation models."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.text import number, tr
from ...eggs.incubation.age_smooth import smooth_ages_h
from ...eggs.incubation.models import Incubation
from ...eggs.incubation.species import Species
from ..document.figures import COLOURS, GREY, new_figure
from ..document.parts import Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT


def incubation_report(incubation: Incubation) -> Report:
    species = incubation.species
    limits = np.array(species.temperature_range_c)
    facts: Facts = {
        tr("Model"): species.name,
        tr("Egg stages"): species.stages,
        tr("Incubation temperatures (°C)"): " – ".join(map(number, limits)),
        tr("Hatching age at those temperatures (hours)"): " – ".join(
            number(age, 3) for age in species.hatching_age_h(limits)
        ),
    }
    headings = {
        "model": tr("Model"),
        "stage": tr("Stage"),
        "term": tr("Term"),
        "estimate": tr("Estimate"),
        "se": tr("Standard error"),
    }
    coefficients = Section(tr("Coefficients"), [Listing(incubation.coefficients, headings)])
    methods = [
        tr(
            "Lo's curves, age = a exp(−bT) for each stage and age = a exp(−(bT + cs)) s^d for all "
            "stages s, were fitted to the mean ages by least squares. The GAM is a thin-plate "
            "smooth of stage and temperature. The multinomial model gives the chance of passing "
            "each stage as a logistic function of age and temperature. Claramunt et al. (2007) fit "
            "all of these; the form of the last is our reading of their coefficients."
        )
    ]
    sections = [incubation_section(species), coefficients]
    return Report(tr("Incubation models"), [facts], sections, methods, [CLARAMUNT])


def incubation_section(species: Species) -> Section:
    plots = [_mean_ages(species), *([_stage_chances(species)] if species.multinomial else [])]
    return Section(tr("Egg development"), plots)


def _mean_ages(species: Species) -> Plot:
    figure, panels = new_figure(1, 3, height=4, sharey=True)
    temperature, ages = np.linspace(*species.temperature_range_c), species.mean_ages
    stages = range(1, species.stages + 1)
    models: dict[str, dict[int, Floats]] = {
        tr("Lo, combined"): {s: species.lo.hours(s, temperature) for s in stages},
        tr("Lo, per stage"): {c.stage: c.hours(temperature) for c in species.lo_per_stage},
        "GAM": dict(zip(stages, smooth_ages_h(species, temperature).T, strict=True)),
    }
    for axes, (title, curves) in zip(panels, models.items(), strict=True):
        for stage, hours in curves.items():
            colour, seen = _colour(stage), ages.stage == stage
            axes.plot(temperature, hours, color=colour, lw=1, ls="-" if seen.any() else ":")
            axes.plot(ages.temperature_c[seen], ages.mean_h[seen], "o", ms=3, color=colour)
            place = {
                "xytext": (-5, 0),
                "textcoords": "offset points",
                "ha": "right",
                "va": "center",
            }
            axes.annotate(str(stage), (temperature[0], hours[0]), size=7, color=colour, **place)
        axes.set_title(title, size=10)
        axes.set_xlabel(tr("Temperature (°C)"))
        axes.margins(x=0.13)
    panels[0].set(ylabel=tr("Mean age (hours)"), ylim=(0, None))
    caption = tr(
        "The mean age of each numbered stage: observed as dots and fitted as lines. Dotted lines "
        "are stages that the experiment did not see."
    )
    return Plot(figure, caption)


def _stage_chances(species: Species) -> Plot:
    temperatures = np.linspace(*species.temperature_range_c, 3)
    figure, panels = new_figure(3, height=5.6, sharex=True)
    age = np.linspace(0, 1.15 * species.hatching_age_h(temperatures).max(), 400)
    for axes, temperature in zip(panels, temperatures, strict=True):
        chances = species.stage_probabilities(age, temperature)
        for stage, chance in enumerate(chances.T, 1):
            axes.plot(age, chance, color=_colour(stage), lw=1.2)
            top = age[chance.argmax()], chance.max() + 0.03
            axes.text(*top, str(stage), ha="center", size=8, color=_colour(stage))
        axes.plot(age, 1 - chances.sum(axis=1), color=GREY, ls="--", lw=1.2)
        axes.set_title(f"{number(temperature, 3)} °C", loc="left", size=10)
        axes.set(ylabel=tr("Probability"), ylim=(0, 1.15))
    panels[-1].set_xlabel(tr("Age (hours)"))
    caption = tr("The multinomial model's chance of each stage by age. The dashed line is hatched.")
    return Plot(figure, caption)


def _colour(stage: int) -> str:
    return COLOURS[(stage - 1) % 4]
