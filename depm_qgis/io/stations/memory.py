"""What a layer remembers of its columns, and what their names show where it has forgotten.

Each role is kept in its field's comment, as in `DEPM 1: stage 3 (eggs)`, where 1 is the format's
version. Comments follow a field through renaming, filtering, reprojecting and saving.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np

from ...base.arrays import Floats
from ...base.table import Table
from ..values import vocabulary
from ..values.kinds import is_kelvin
from ..values.names import matching
from .counts import names_egg_density
from .roles import Roles, choose, recognise
from .unit_area import named_area_m2, names_production

FORMAT_VERSION = 1
_COMMENT = re.compile(r"DEPM \d+: (?P<role>[a-z]+)(?: (?P<stage>\d+))?")
_UNITS = {"count": "eggs", "stage": "eggs", "effort": "m²", "density": "eggs/m²", "depth": "m"}


def comments_of(roles: Roles, table: Table) -> dict[str, str]:
    """The comment for each field that has a role."""
    named = {field: role for role, field in asdict(roles).items() if isinstance(field, str)}
    named |= {field: f"stage {i}" for i, field in enumerate(roles.stages, 1)}
    units = {field: _unit(role.split()[0], field, table) for field, role in named.items()}
    return {
        field: f"DEPM {FORMAT_VERSION}: {role}" + f" ({units[field]})" * bool(units[field])
        for field, role in named.items()
    }


def _unit(role: str, field: str, table: Table) -> str:
    if role == "temperature":
        return "K" if is_kelvin(table.read_numbers(field)[0]) else "°C"
    per_day = "/day" * names_production(field)
    if role in ("count", "stage") and (area := named_area_m2(field)):
        return ("eggs/m²" if area == 1 else f"eggs/{area:g} m²") + per_day
    return _UNITS.get(role, "") + per_day * (role == "density")


def remembered(comments: Mapping[str, str]) -> Roles | None:
    """The roles in the fields' comments, or None if they hold none."""
    found = [(x, field) for field, text in comments.items() if (x := _COMMENT.match(text))]
    stages = sorted((int(x["stage"]), field) for x, field in found if x["stage"])
    # A join may bring a second field of one role, after the layer's own.
    single = {x["role"]: field for x, field in reversed(found) if x["role"] in asdict(Roles())}
    is_whole = [stage for stage, _ in stages] == list(range(1, len(stages) + 1))
    single.pop("stages", None)
    return Roles(**single, stages=tuple(x for _, x in stages if is_whole)) if found else None


def guessed(table: Table) -> Roles:
    """The roles by names. Where the table has a density and an effort, the count must fit them."""
    roles = replace(
        recognise(table),
        time=choose(table, None, ("tow time", *vocabulary.MOMENT, *vocabulary.TIME)),
    )
    if roles.stages and "egg_total" in table:
        staged = sum(_numbers(table, field) for field in roles.stages)
        if not np.allclose(staged, _numbers(table, "egg_total"), rtol=0.01, equal_nan=True):
            roles = replace(roles, stages=())  # The import summed another species' stages.
    densities = [field for field in table.fields if names_egg_density(field)]
    ours = [field for field in densities if re.fullmatch(r"eggs_m2(_\d+)?", field)]
    density = ours[-1] if ours else densities[0] if len(densities) == 1 else None
    if roles.effort is None:
        return replace(roles, count=density or roles.count, density=density)
    effort_m2 = _numbers(table, roles.effort)
    if density is not None and ours:
        eggs = _numbers(table, density) * effort_m2
        return replace(roles, count=_equal_to(eggs, table, roles.count, density), density=density)
    if density is None and roles.count is not None:
        per_m2 = _numbers(table, roles.count) / np.where(effort_m2 > 0, effort_m2, np.nan)
        density = _equal_to(per_m2, table, None, roles.count)
    return replace(roles, density=density)


def _numbers(table: Table, field: str) -> Floats:
    is_numeric = table.kind(field) in ("integer", "real")
    return table.read_numbers(field)[0] if is_numeric else np.full(len(table), np.nan)


def _equal_to(values: Floats, table: Table, likeliest: str | None, but: str) -> str | None:
    """The field that holds these values, but for rounding."""
    known = np.isfinite(values)
    for field in filter(None, (likeliest, *table.fields)) if values[known].any() else ():
        if field != but and np.allclose(_numbers(table, field)[known], values[known], rtol=0.01):
            return field
    return None


def looks_like_id(table: Table, field: str) -> bool:
    """Whether a field names or places the stations: by its name, or by running 1, 2, 3."""
    axes = (*vocabulary.AXIS.values(), *vocabulary.DECIMAL_DEGREES.values())
    names = (*vocabulary.STATION, *vocabulary.TRANSECT, *vocabulary.YEAR, "fid", "object id")
    if matching([field], (*names, *(name for axis in axes for name in axis))):
        return True
    values = _numbers(table, field)
    steps = np.diff(np.sort(values[np.isfinite(values)]))
    return len(steps) >= 20 and bool(np.mean(steps == 1) > 0.7)
