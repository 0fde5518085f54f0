"""The parameters and outputs that the ways to egg production share."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from .. import styles
from ..framework.algorithm import Form
from ..layers.loading import Style


def declare_mortality(form: Form) -> None:
    help = tr("Per day, such as 0 or a value from earlier surveys. Left out, it is estimated.")
    form.number("FIXED_Z", tr("Fixed mortality Z"), help, low=0)
    with form.advanced():
        help = tr("A Z from earlier surveys, which this survey's eggs update. It needs its SD.")
        form.number("PRIOR_Z", tr("Prior mortality Z"), help, low=0)
        help = tr("How uncertain the fixed or prior Z is, per day. It adds to the CV.")
        form.number("Z_SD", tr("SD of the fixed or prior Z"), help, low=0)


def declare_larvae(form: Form) -> None:
    help = tr("Their count in each tow. As a cohort older than any egg, they steady Z.")
    form.field("LARVAE", tr("Yolk-sac larvae"), help, optional=True)
    help = tr("From hatching until the yolk is gone, at the survey's temperature.")
    form.number("LARVAE_HOURS", tr("Length of the yolk-sac stage (hours)"), help, low=0)
    help = tr("Below 1 if some larvae pass through the mesh or avoid the net.")
    form.number("LARVAE_RETENTION", tr("Share of larvae caught"), help, 1, low=0, high=1)


def declare_bootstrap(form: Form) -> None:
    help = tr(
        "With 0 there is no bootstrap. Otherwise the errors come from this many samples of the "
        "tows, each analysed anew. 500 is usual."
    )
    form.number("REPLICATES", tr("Bootstrap replicates"), help, 0, low=0, whole=True)
    form.seed()


def declare_fit(form: Form) -> None:
    help = tr(
        "Without this, extra stations where the eggs are make P0 too high. Switch it off only to "
        "repeat older work."
    )
    form.switch("AREA_WEIGHTS", tr("Weight stations by their area"), help, default=True)
    variances = {
        "spatial": tr("From neighbouring tows (recommended)"),
        "stations": tr("Tows as a random sample"),
        "model": tr("The model's own, as published"),
        "area_ratio": tr("Claramunt et al. 2007, Eq. 15"),
    }
    help = tr(
        "How the CV and the interval are found when there is no bootstrap. The model's own takes "
        "the cohorts of a tow to be independent; the table always shows it too."
    )
    form.choice("VARIANCE", tr("Variance"), help, variances)
    declare_bootstrap(form)


def declare_table(form: Form, name: str) -> None:
    help = tr("P0, Z and the total of each stratum. Biomass reads this table.")
    form.layer_output(name, tr("Egg production"), help, "table")


def declare_cohorts(form: Form, name: str, *, by_default: bool = True) -> None:
    help = tr(
        "A point for each station and night of spawning, with its eggs and age. Field “used” is 0 "
        "for those outside the age cuts. “P0 and Z from eggs already aged” reads this layer."
    )
    form.layer_output(name, tr("Daily cohorts"), help, "point", by_default=by_default)


def declare_numbers(form: Form) -> None:
    form.number_outputs(
        P0=tr("P0 in the spawning area (eggs/m²/day)"),
        Z=tr("Mortality Z (per day)"),
        TOTAL=tr("Daily egg production (eggs/day)"),
        CV=tr("CV of the egg production"),
        LOW=tr("Lower 95% limit of the total"),
        HIGH=tr("Upper 95% limit of the total"),
        SPAWNING_AREA_KM2=tr("Spawning area (km²)"),
        AREA_KM2=tr("Survey area (km²)"),
    )


def cohort_style() -> Style:
    """Hollow, since the cohorts of a tow lie on top of one another."""
    return styles.stations("cohort_density", tr("eggs/m²"), hollow=True)
