"""Which column of an adult table holds what, and whether its rows are fish or hauls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, serious
from ...base.table import Table
from ...base.text import listing, tr
from ..stations.roles import choose, several_species
from ..values import names, quantities, vocabulary
from .codes import holds_codes, holds_flags, ovary_legend
from .groups import TOTAL, read_years
from .legend import Codes


def _counts(spellings: str) -> str:
    """A class of females, as a mark on each fish or as a count for each haul."""
    prefixes = ("n_", "num_", "hembras_", "")
    return " ".join(prefix + name for prefix in prefixes for name in spellings.split())


SPELLINGS = {
    "year": "year año anio",
    "stratum": "stratum estrato zone zona sector",
    "haul": "haul lance cala haul_id haul_no haul_number id_lance n_lance no_lance num_lance "
    "nro_lance numero_lance numero_de_lance n_cala trawl set tow pesca station estacion",
    "sampling": "sampling sampling_type sample_type tipo_muestreo tipo_de_muestreo tipo_muestra "
    "tipo_de_muestra muestreo",
    "sex": "sex sexo",
    "weight": "mean_female_weight peso_medio_hembras peso_promedio_hembras peso_medio_de_hembras "
    "mean_weight peso_medio peso_promedio female_weight peso_hembras total_weight peso_total "
    "body_weight weight peso pt wt",
    "gonad_free_weight": "gonad_free_weight ovary_free_weight somatic_weight peso_sin_gonada "
    "peso_sin_gonadas peso_sin_ovario peso_sin_ovarios peso_libre_de_gonada peso_libre_de_gonadas "
    "peso_libre_de_ovario peso_somatico psg",
    "gonad_weight": "gonad_weight ovary_weight peso_gonada peso_gonadas peso_de_gonada "
    "peso_de_la_gonada peso_gonadal peso_ovario peso_ovarios peso_del_ovario pg wov wgon",
    "mature": _counts("mature maduras madura") + " mature_females n_females n_hembras "
    "nmatfem n_weighed",
    "examined": "nhist n_histology n_histologia n_examined n_examinadas n_spawning",
    "n_fecundity": "n_fecundity",
    "fish_sampled": "ntot n_total n_fish n_peces n_ejemplares",
    "ovary": "ovary ovary_state ovary_stage histology histologia estado_ovario estado_ovarico "
    "estado_histologico ovario maturity maturity_stage madurez estado_madurez estado_de_madurez "
    "mat",
    "hydrated": _counts("hydrated hidratadas hidratada hidratado day0 dia0 d0"),
    "migratory": _counts("migratory migratory_nucleus nucleo_migratorio migratorio migratorias"),
    "follicles": "pof_stage estadio_fpo fpo_estadio estado_fpo pof_day dia_fpo fpo_dia pof_age "
    "edad_fpo pof fpo follicles foliculos foliculos_postovulatorios pof_ages",
    "day1": _counts("day1 dia1 d1 day1_pof pof_day1 fpo_dia1 fpo_d1 pof_d1 pof1 fpo1"),
    "day2": _counts("day2 dia2 d2 day2_pof pof_day2 fpo_dia2 fpo_d2 pof_d2 pof2 fpo2"),
    "other": _counts("other_mature otras_maduras other otras"),
    "fecundity": "mean_batch_fecundity_eggs mean_batch_fecundity batch_fecundity_eggs "
    "batch_fecundity fecundidad_parcial fecundidad_por_tanda fecundidad_media fecundidad_promedio "
    "mean_fecundity fecundity fecundidad fexp fobs",
    "sex_ratio": "sex_ratio female_weight_fraction female_fraction proporcion_sexual "
    "proporcion_de_sexos proporcion_hembras proporcion_de_hembras razon_sexual",
    "sample_weight": "sample_weight subsample_weight peso_muestra peso_de_la_muestra "
    "peso_submuestra",
    "spawning_fraction": "spawning_fraction fraccion_desovante fraccion_de_desove "
    "fraccion_de_puesta fraccion_diaria_de_desove fraccion_de_hembras_desovantes "
    "frecuencia_de_desove",
    "oocytes_per_g": " ".join(
        f"{name}_{per}{subsample}"
        for name in ("oocytes", "hydrated_oocytes", "ovocitos", "ovocitos_hidratados")
        for per in ("per_g", "per_gram", "g", "por_g", "por_gramo")
        for subsample in ("", *"12345")
    ),
}
"""The usual names of each role's column, the most telling first."""

MAX_FISH = 500_000
_SYMBOLS = {"weight": "w", "sex_ratio": "r", "fecundity": "f", "spawning_fraction": "s"}
_OF_FISH = {"sex", "gonad_free_weight", "gonad_weight", "ovary", "follicles", "oocytes_per_g"}
_OF_HAULS = {"sex_ratio", "spawning_fraction", "sample_weight", "other", "examined"}
_QUANTITIES = {
    **dict.fromkeys(("weight", "gonad_free_weight"), quantities.POSITIVE),
    "gonad_weight": quantities.GONAD_WEIGHT,
    "fecundity": replace(quantities.BATCH_FECUNDITY, can_be_zero=True),  # 0 is "not counted".
    **dict.fromkeys(("oocytes_per_g", "fish_sampled", "n_fecundity"), quantities.AMOUNT),
    **dict.fromkeys(_OF_HAULS, quantities.AMOUNT),
}
_NOT_IN_NAME = {
    "weight": {
        "sin",
        "libre",
        "free",
        "gonada",
        "gonad",
        "ovario",
        "ovary",
        "eviscerado",
        "gutted",
    },
    "fecundity": {"g", "gr", "gramo", "gram", "relativa", "relative", "miles", "thousands", "1000"},
}
"""Words in brackets that make a usual name something else, as in `Fecundity (eggs/g)`."""

_GRAMS = {"kg": 1000.0, "mg": 0.001}

Chosen = Mapping[str, "str | Sequence[str] | None"]
"""The fields that a user named, by role. Only `oocytes_per_g` takes several."""


def role_labels() -> dict[str, str]:
    return {
        "haul": tr("Haul"),
        "stratum": tr("Stratum"),
        "year": tr("Year"),
        "weight": tr("Weight (g)"),
        "fecundity": tr("Batch fecundity (eggs)"),
        "sex": tr("Sex"),
        "sampling": tr("Random or directed sample"),
        "gonad_free_weight": tr("Gonad-free weight (g)"),
        "gonad_weight": tr("Gonad weight (g)"),
        "oocytes_per_g": tr("Hydrated oocytes per gram of ovary"),
        "ovary": tr("State of the ovary"),
        "follicles": tr("Post-ovulatory follicles"),
        "mature": tr("Mature females"),
        "hydrated": tr("Hydrated females"),
        "day1": tr("Females with day-1 follicles"),
        "day2": tr("Females with day-2 follicles"),
        "migratory": tr("Females with a migratory nucleus"),
        "sex_ratio": tr("Sex ratio of each haul"),
        "examined": tr("Females examined for the spawning fraction"),
        "fish_sampled": tr("Fish sampled in each haul"),
        "sample_weight": tr("Weight sampled for the sex ratio (g)"),
        "spawning_fraction": tr("Spawning fraction of each haul"),
        "other": tr("Other mature females"),
        "n_fecundity": tr("Females with a batch fecundity"),
    }


@dataclass(frozen=True, eq=False)
class AdultRecords:
    """An adult table with the fields of each role that it has."""

    table: Table
    roles: Mapping[str, tuple[str, ...]]
    chosen: frozenset[str]
    codes: Codes
    notes: Notes = ()

    @classmethod
    def of(
        cls, table: Table, chosen: Chosen | None = None, codes: Codes | None = None
    ) -> AdultRecords:
        """Roles that are not in `chosen` are recognised by their fields' names."""
        if not len(table):
            raise InputError(tr("The table of adults has no rows. Check the layer and its filter."))
        check_limit(len(table), MAX_FISH, tr("rows"), tr("Filter the layer to fewer years."))
        if species := several_species(table):
            raise InputError(
                tr(
                    "The adults are of several species: {names}. Filter the layer to one.",
                    names=listing(species),
                )
            )
        roles = {
            role: tuple(names.named_field(table.fields, name) for name in _as_list(fields))
            for role, fields in (chosen or {}).items()
            if fields
        }
        codes = codes or Codes()
        found, notes = _recognise(table, roles, codes)
        return cls(table, roles | found, frozenset(roles), codes, notes).screened(_QUANTITIES)

    def screened(self, kinds: Mapping[str, quantities.Quantity]) -> AdultRecords:
        """With missing-value codes and impossible values emptied in these roles, and named."""
        table, notes = self.table, self.notes
        for role, quantity in kinds.items():
            for field in self.roles.get(role, ()):
                values, unreadable = self.table.read_numbers(field)
                if not unreadable.any():  # Text is refused only where the field is used.
                    values, said = quantity.screen(values, self.table, field)
                    table, notes = table.replacing(field, values), (*notes, *said)
        return replace(self, table=table, notes=notes)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def __getitem__(self, role: str) -> str:
        return self.roles[role][0]

    def get(self, role: str) -> str | None:
        return self.roles.get(role, (None,))[0]

    def require(self, role: str, meaning: str) -> None:
        if role not in self:
            raise InputError(
                tr(
                    "No field of the adults is recognised as {meaning}. Choose it ({parameter}), "
                    "or rename it to one of: {usual}. The fields are: {fields}.",
                    meaning=meaning,
                    parameter=role.upper(),
                    usual=listing(SPELLINGS[role].split(), most=5),
                    fields=listing(self.table.fields, most=30),
                )
            )

    def require_coded(self) -> None:
        """Refuse codes that have no field to explain."""
        for role in (role for role, legend in vars(self.codes).items() if legend):
            self.require(role, tr("the field whose codes were given"))

    def numbers(self, role: str) -> Floats:
        """NaN throughout for a role without a field. Grams and fractions, whatever its unit."""
        if role not in self:
            return np.full(len(self.table), np.nan)
        return self.table.numbers(self[role]) * _factor(role, self[role])

    def refuse(self, role: str, rows: Mask, fault: str) -> None:
        if role in self:
            self.table.refuse(rows, self[role], fault)

    def take(self, rows: Mask | Integers) -> AdultRecords:
        return replace(self, table=self.table.take(rows))

    @cached_property
    def years(self) -> NDArray[Any]:
        """Each row's year, or None throughout."""
        years = np.array(read_years(self.table, self.get("year")), dtype=object)
        self._refuse_empty(self.get("year"), years == np.array(None))
        return years

    @cached_property
    def strata(self) -> NDArray[Any]:
        """Each row's stratum, or `TOTAL` throughout."""
        if "stratum" in self:
            strata = self.table.labels(self["stratum"])
            self._refuse_empty(self["stratum"], strata == "")
            summed = np.array([stratum.casefold() == TOTAL for stratum in strata])
            if not summed.all():
                self.refuse("stratum", summed, tr("is “total”, which names the whole survey,"))
                return strata
        return np.full(len(self.table), TOTAL, dtype=object)

    @cached_property
    def hauls(self) -> NDArray[Any]:
        """The name of each row's haul, with its vessel where vessels share names; or its number."""
        if "haul" not in self:
            return self.table.row_numbers.astype(str).astype(object)
        hauls = self.table.labels(self["haul"])
        if (field := choose(self.table, None, vocabulary.VESSEL)) is None:
            return hauls
        vessels = self.table.labels(field)
        pairs = {(names.key(v), h) for v, h in set(zip(vessels, hauls, strict=True)) if v and h}
        if len(pairs) == len({haul for _, haul in pairs}):
            return hauls
        self._refuse_empty(field, (vessels == "") & (hauls != ""))
        spelling = {names.key(vessel): vessel for vessel in sorted(set(vessels))}
        usual = {vessel: spelling[names.key(vessel)] for vessel in set(vessels)}
        return np.array(
            [h and f"{usual[v]} {h}" for v, h in zip(vessels, hauls, strict=True)], object
        )

    def _refuse_empty(self, field: str | None, rows: Mask) -> None:
        if field and rows.any():
            raise InputError(
                tr(
                    "Field “{field}” is empty at {rows}. Fill it in, or filter those rows out.",
                    field=field,
                    rows=self.table.name_rows(rows),
                )
            )

    def lists_fish(self, hauls_repeat: bool) -> bool:
        """Whether each row is a fish rather than a haul."""
        classes = [role for role in ("mature", "hydrated", "day1", "day2") if role in self]
        marked = all(holds_flags(self.table, self[role]) for role in classes)
        if hauls_repeat and _OF_FISH & set(self.roles):
            return True
        if _OF_HAULS & set(self.roles) or not marked:
            return False
        return bool(hauls_repeat or classes or _OF_FISH & set(self.roles))


def _as_list(fields: str | Sequence[str]) -> Sequence[str]:
    return [fields] if isinstance(fields, str) else fields


def _factor(role: str, field: str) -> float:
    if role.endswith("weight"):
        return _GRAMS.get(names.unit(field), 1.0)
    is_fraction = role in ("sex_ratio", "spawning_fraction")
    return 0.01 if is_fraction and {"pct", "percent"} & set(names.words(field)) else 1.0


def _recognise(
    table: Table, chosen: Mapping[str, tuple[str, ...]], codes: Codes
) -> tuple[dict[str, tuple[str, ...]], Notes]:
    taken = {field for fields in chosen.values() for field in fields}
    free = [field for field in table.fields if field not in taken and _is_filled(table, field)]
    found: dict[str, tuple[str, ...]] = {}
    labels, notes = role_labels(), list[Note]()
    for role in (role for role in SPELLINGS if role not in chosen):
        fields = _candidates(table, free, role, codes)
        if role == "ovary" and not codes.ovary:
            notes += [_own_scale(table, field) for field in fields if holds_codes(table, field)]
            fields = [field for field in fields if not holds_codes(table, field)]
        if fields:
            found[role] = tuple(fields if role == "oocytes_per_g" else fields[:1])
            free = [field for field in free if field not in found[role]]
        if len(fields) > 1 and role != "oocytes_per_g":
            text = tr(
                "Several fields could be {parameter}: {fields}. The first is used.",
                parameter=f"“{labels[role]}”",
                fields=listing(fields),
            )
            notes.append(serious("several_adult_fields", text))
    notes += _body_weight(free, found, {*chosen, *found})
    if found:
        pairs = (f"{labels[role]} = “{'”, “'.join(fields)}”" for role, fields in found.items())
        text = tr("Fields recognised by their names: {fields}.", fields=listing(pairs, most=30))
        notes.insert(0, info("adult_fields_recognised", text))
    roles = {**chosen, **found}
    if scaled := [fields[0] for role, fields in roles.items() if _factor(role, fields[0]) != 1]:
        text = tr(
            "These fields were converted to grams or to fractions from the unit in their name: "
            "{fields}.",
            fields=listing(scaled),
        )
        notes.append(info("adult_units_converted", text))
    return found, tuple(notes)


def _body_weight(free: Sequence[str], found: dict[str, tuple[str, ...]], roles: set[str]) -> Notes:
    """“Peso corporal” leaves out the ovary in Chile, but not everywhere. It fills any gap."""
    field = names.find_field(free, ("peso_corporal", "peso_cuerpo"))
    if field and "weight" not in roles:
        found["weight"] = (field,)
        text = tr(
            "“{field}” is read as the total weight. If it leaves out the gonads, add a field with "
            "the total weight.",
            field=field,
        )
    elif field and roles.isdisjoint({"gonad_free_weight", "gonad_weight"}):
        found["gonad_free_weight"] = (field,)
        text = tr(
            "“{field}” is read as the gonad-free weight. If it leaves out the guts too, add a "
            "field with the gonads' weight.",
            field=field,
        )
    else:
        return ()
    return (serious("body_weight_assumed", text),)


def _candidates(table: Table, free: Sequence[str], role: str, codes: Codes) -> list[str]:
    spellings = SPELLINGS[role].split()
    keys = set(map(names.key, table.fields))
    if role in _SYMBOLS and len(keys & set(_SYMBOLS.values())) >= 3:
        spellings.append(_SYMBOLS[role])
    if role in ("day1", "day2") and keys & {"pof4", "fpo4", "npof4", "nfpo4"}:
        # Follicles numbered that far are stages, not days.
        spellings = [
            name for name in spellings if not name.endswith(("pof1", "pof2", "fpo1", "fpo2"))
        ]
    others = _NOT_IN_NAME.get(role, set())
    fields = [x for x in names.matching(free, spellings) if others.isdisjoint(names.words(x))]
    if role == "mature" and not codes.ovary:
        # "Maturity" is yes or no in some sheets, and a state of the ovary in others.
        either = names.matching(free, ["maturity", "madurez"])
        fields += [field for field in either if holds_flags(table, field)]
    return fields


def _is_filled(table: Table, field: str) -> bool:
    return any(cell not in (None, "") for cell in table.cells(field))


def _own_scale(table: Table, field: str) -> Note:
    cause = tr(
        "Field “{field}” holds codes, whose meaning differs between laboratories, so it is not "
        "used.",
        field=field,
    )
    return serious("maturity_scale_unused", ovary_legend().ask(table, field, cause))
