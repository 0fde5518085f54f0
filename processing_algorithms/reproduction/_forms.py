"""The parameters that this group's algorithms share."""

from __future__ import annotations

from typing import Any

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.reproduction.fish import Females
from ..framework.form import Form
from ..framework.inputs import Inputs


def fish_field(form: Form, name: str, label: str, help: str, *, optional: bool = True) -> None:
    form.field(name, label, help, of="FISH", optional=optional)


def declare_date(form: Form, *, optional: bool) -> None:
    help = tr("A date field, or text such as 2019-08-23 or 23/08/2019.")
    fish_field(form, "DATE", tr("Date of capture"), help, optional=optional)


def declare_weights(form: Form) -> None:
    help = tr("The weight of the ovaries, in the same unit as the gutted weight.")
    fish_field(form, "GONAD_WEIGHT", tr("Gonad weight"), help)
    help = tr("The weight of the fish without its viscera.")
    fish_field(form, "GUTTED_WEIGHT", tr("Gutted weight"), help)


def declare_sex(form: Form) -> None:
    help = tr("If given, only females are used. Left out, every row is.")
    fish_field(form, "SEX", tr("Sex"), help)
    with form.advanced():
        help = tr("Such as 2. Left out, F, H, female and hembra mean a female.")
        form.text("FEMALE", tr("Code for females"), help, optional=True)


def read_fields(given: Inputs, roles: str) -> dict[str, Any]:
    """The field chosen for each role, by the parameter of its name, and what marks the females."""
    fields: dict[str, Any] = {role: given.optional_text(role.upper()) for role in roles.split()}
    if given.has("SEX") or given.has("FEMALE"):
        fields["females"] = Females(given.text("SEX"), given.optional_text("FEMALE"))
    return fields


def read_span(given: Inputs, first: str, last: str, most: int) -> tuple[int, int] | None:
    """A run of months or days. An end that is left out is that of the year."""
    if not (given.has(first) or given.has(last)):
        return None
    return given.optional_integer(first) or 1, given.optional_integer(last) or most


def declare_weeks(form: Form) -> None:
    help = tr("One row for each week, such as the table from “Weekly indices”.")
    form.layer("WEEKS", tr("Weekly indices"), help, "table")
    help = tr("The calendar year of the week, also for January; not the year of its season.")
    form.field("YEAR", tr("Year"), help, of="WEEKS", default="year")
    help = tr("The ISO week, from 1 to 53. It runs from Monday, and week 1 holds 4 January.")
    form.field("WEEK", tr("Week"), help, of="WEEKS", default="week")
