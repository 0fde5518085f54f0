"""Filling the fields that a user left empty with those that the layer of stations remembers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...depm_qgis.base.limits import MAX_STATIONS
from ...depm_qgis.base.notes import Note, info, serious
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.io.stations.memory import guessed, looks_like_id
from ...depm_qgis.io.stations.roles import Roles
from ...depm_qgis.io.stations.stages import stage_number
from ...depm_qgis.io.stations.unit_area import named_area_m2, names_production

if TYPE_CHECKING:
    from .inputs import Inputs

_EGGS = ("count", "density", "first_stage", "stages")


def recognise_fields(given: Inputs) -> None:
    """Fill in `given.parameters`, and say with what."""
    by_layer: dict[str, dict[str, Any]] = {}
    for definition in given.algorithm.parameterDefinitions():
        if role := definition.metadata().get("role"):
            by_layer.setdefault(definition.parentLayerParameterName(), {})[role] = definition
    for layer, definitions in by_layer.items():
        if any(x.featureCount() <= MAX_STATIONS for x in given.layers_of(layer)):
            given.log.say(*_Recognition(given, layer, definitions).fill())


class _Recognition:
    """A user who names the eggs gets only the further fields that those eggs cannot do without."""

    def __init__(self, given: Inputs, layer: str, definitions: dict[str, Any]) -> None:
        self.given, self.table = given, given.table(layer)
        self.names = {role: definition.name() for role, definition in definitions.items()}
        self.needed = {role for role, x in definitions.items() if x.metadata()["needed"]}
        self.stored = given.remembered(layer)
        self.named = {role: self._named(name) for role, name in self.names.items()}
        self.eggs = [field for role in _EGGS for field in self.named.get(role, ())]

    def _named(self, name: str) -> list[str]:
        if self.given.algorithm.parameterDefinition(name).allowMultiple():
            return self.given.fields(name)
        return [self.given.text(name)] if self.given.has(name) else []

    def fill(self) -> Iterator[Note]:
        yield from self._question_ids()
        empty = {role for role in self.names if not self.named[role]}
        if self.eggs and self.stored is None and not empty & self.needed:
            return
        roles = self.stored or guessed(self.table)
        wanted, used = self._wanted(roles), []
        for role, name in self.names.items():
            if role in empty & wanted and (found := _field_for(role, roles)):
                self.given.parameters[name] = found
                shown = found if isinstance(found, str) else listing(found, most=30)
                used.append(f"{self.given.label(name)} = {shown}")
                yield from _doubts(role, roles) if role in self.needed | {"density"} else ()
        if used:
            text = tr("Empty fields took the recognised columns: {fields}.", fields="; ".join(used))
            yield info("fields_recognised", text)
        are_per_area = all(named_area_m2(x) or names_production(x) for x in self.eggs)
        if "effort" in empty - wanted and roles.effort and not are_per_area:
            text = tr(
                "“{field}” is not the recognised count, so it was not divided by “{effort}”. If "
                "it holds the eggs of each tow, choose that field for {parameter}.",
                field=listing(self.eggs),
                effort=roles.effort,
                parameter=self.given.label(self.names["effort"]),
            )
            yield from [serious("effort_not_applied", text)] * (self.eggs != [roles.density])

    def _wanted(self, roles: Roles) -> set[str]:
        """The roles to fill where they are empty."""
        are_known = set(self.eggs) <= {roles.count, *roles.stages}
        wanted = self.needed | ({"effort"} if are_known else set())
        if not self.eggs:
            wanted |= {"count", "density", "temperature", "depth"}
        if any(map(self.given.has, ("SPECIES", "INCUBATION_MODEL", "ADULTS"))):
            unstaged = {roles.count, *self.named.get("density", ())}
            wanted |= {"stages"} if set(self.eggs) <= unstaged else set()
            if self.named.get("stages") or ("stages" in wanted & set(self.names) and roles.stages):
                wanted |= {"temperature", "time"}
        return wanted

    def _question_ids(self) -> Iterator[Note]:
        for role in ("count", "density", "first_stage"):
            for field in self.named.get(role, ()):
                if field in self.table and looks_like_id(self.table, field):
                    text = tr(
                        "“{field}” looks like the stations' numbers or positions, and not like "
                        "eggs. Check {parameter}.",
                        field=field,
                        parameter=self.given.label(self.names[role]),
                    )
                    yield serious("value_like_id", text)


def _field_for(role: str, roles: Roles) -> str | list[str] | None:
    if role == "stages":
        return list(roles.stages)
    if role == "first_stage":
        is_first = roles.count is not None and stage_number(roles.count) == 1
        return roles.stages[0] if roles.stages else roles.count if is_first else None
    if role == "density" and roles.effort is None:
        return roles.density or roles.count
    return getattr(roles, role)


def _doubts(role: str, roles: Roles) -> Iterator[Note]:
    is_bare = not (roles.effort or roles.density or named_area_m2(str(roles.count)))
    if role in ("count", "density") and is_bare:
        text = tr(
            "The layer has no density and no area sampled, so the counts in “{field}” are taken "
            "to be eggs per m².",
            field=roles.count,
        )
        yield serious("count_as_density", text)
