"""The fields of a table of adults. Each one that is left out is recognised by its name."""

from __future__ import annotations

from qgis.core import Qgis

from ...depm_qgis.adults.options import AdultOptions
from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.fish.fields import SPELLINGS, Chosen, role_labels
from ...depm_qgis.survey.stations import centres_of
from ..framework.form import Form
from ..framework.inputs import Inputs


def declare_fields(form: Form, *names: str) -> None:
    labels, helps = role_labels(), _helps()
    for name in names:
        label, help = labels[name.lower()], helps[name]
        form.field(name, label, help, of="ADULTS", optional=True, several=name == "OOCYTES_PER_G")


def declare_follicle_scale(form: Form) -> None:
    scales = {
        "auto": tr("As the field's name and values show"),
        "stage": tr("Stages 1 to 7"),
        "day": tr("Days since spawning"),
        "hours": tr("Age in hours"),
    }
    help = tr("What the numbers in the field of the follicles are, unless its codes say so.")
    form.choice("FOLLICLE_SCALE", tr("Follicles are given as"), help, scales)


def declare_codes(form: Form) -> None:
    """What a laboratory's codes of sex, maturity and follicles mean."""
    help = tr(
        "What your codes mean, as code = meaning with semicolons between, such as “7 = female; "
        "8 = male”. The meanings are female, male and unknown. F, H and M need none."
    )
    form.text("SEX_CODES", tr("Codes of sex (code = meaning; …)"), help, optional=True)
    help = tr(
        "Such as “A = immature; B, C = mature; D = hydrated”, or with ranges, as 2-7 or 2+. The "
        "meanings are immature, mature, migratory, hydrated, day 1, day 2, POF I to POF VII and "
        "unknown. They apply to females only."
    )
    form.text("OVARY_CODES", tr("Codes of maturity (code = meaning; …)"), help, optional=True)
    help = tr(
        "Such as “N = none; empty = not read; A = day 1”. The meanings are none, not read, day 0, "
        "day 1, day 2, older, and POF I to POF VII. A female with none counts as not spawning; "
        "one that was not read is left out of the spawning fraction."
    )
    form.text("FOLLICLE_CODES", tr("Codes of follicles (code = meaning; …)"), help, optional=True)


def declare_selection(form: Form) -> None:
    """What keeps directed samples and small hauls out."""
    help = tr(
        "Such as “X = random; Y = directed”. R, A and D, and those words in English or Spanish, "
        "need none."
    )
    form.text("SAMPLING_CODES", tr("Codes of sampling (code = meaning; …)"), help, optional=True)
    help = tr("Hauls with fewer fish in their random sample are left out. Left out, all count.")
    form.number("MIN_FISH", tr("Fewest fish in a haul"), help, low=0, whole=True)


def read_options(given: Inputs) -> AdultOptions:
    """The codes, the scale of follicles and the selection, as far as they were declared."""
    return AdultOptions.of(given.plain)


def read_adults(given: Inputs) -> tuple[Table, Floats | None]:
    """With each row's position, if the layer has shapes: a haul may be a point or a track."""
    if given.source("ADULTS").wkbType() == Qgis.WkbType.NoGeometry:
        return given.table("ADULTS"), None
    table, shapes = given.features("ADULTS")
    return table, centres_of(shapes)


def read_fields(given: Inputs) -> Chosen:
    return {role: given.fields(role.upper()) for role in SPELLINGS}


def _helps() -> dict[str, str]:
    return {
        "HAUL": tr("The haul's name or number. Years and strata may reuse them."),
        "STRATUM": tr("Each stratum gets its own parameters, beside the pooled."),
        "YEAR": tr("Each year is analysed apart, and the trend over years is shown."),
        "WEIGHT": tr("Each fish's total weight, or each haul's mean weight of mature females."),
        "FECUNDITY": tr(
            "The batch of each hydrated female that was counted, or each haul's mean batch."
        ),
        "SEX": tr("F or H for a female, M for a male, the words, or your own codes."),
        "SAMPLING": tr("Fish of directed samples serve only the fecundity regression."),
        "GONAD_FREE_WEIGHT": tr(
            "Each female's weight without her ovaries. The gonad weight does as well."
        ),
        "GONAD_WEIGHT": tr("The weight of each female's ovaries."),
        "OOCYTES_PER_G": tr(
            "One field for each subsample. Their mean times the ovary's weight is the batch."
        ),
        "OVARY": tr(
            "Words for each female, in English or Spanish: immature, mature, migratory, "
            "hydrated, POF I to POF VII, day 1 or day 2. A cell may hold several. Or your own "
            "scale of maturity, with its codes."
        ),
        "FOLLICLES": tr(
            "Their stage (I to VII), day or age in hours, or your own codes. 0 is none. An "
            "empty cell is none too, or “not read” where other females have 0."
        ),
        "MATURE": tr(
            "Yes or no for each fish, or the number examined in each haul, of all classes."
        ),
        "HYDRATED": tr(
            "Those that spawn tonight: yes or no for each fish, or their number in each haul."
        ),
        "DAY1": tr("Those that spawned last night: yes or no, or their number in each haul."),
        "DAY2": tr("Those that spawned the night before: yes or no, or their number in each haul."),
        "MIGRATORY": tr(
            "Those that spawn tomorrow night: yes or no, or their number in each haul."
        ),
        "SEX_RATIO": tr(
            "The females' share of the weight, from 0 to 1, where males are not listed."
        ),
        "EXAMINED": tr("For a table of hauls, where these are not all its mature females."),
        "FISH_SAMPLED": tr(
            "For a table of hauls. It weighs the sex ratio, if the sample's weight does not."
        ),
        "SAMPLE_WEIGHT": tr("For a table of hauls. Left out, every haul's sex ratio weighs alike."),
        "SPAWNING_FRACTION": tr(
            "From 0 to 1, for a table of hauls that has no counts of follicles."
        ),
    }
