"""Incubation models as JSON: the user's own, and the published ones that we ship."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.limits import MAX_STAGES, check_choice, check_limit
from ...base.paths import DATA
from ...base.text import listing, tr
from .development import LoCurve, MeanAges, Multinomial, StageCurve
from .species import Peak, Species

FORMAT = "depm-incubation"
FORMAT_VERSION = 1
PRESETS = ("anchoveta_north", "anchoveta_centre_south", "sardine")
_MAX_BYTES = 5_000_000
_FOLDER = DATA / "species"


def preset(name: str) -> Species:
    """One of the published species."""
    if name not in PRESETS:
        raise InputError(
            tr(
                "There is no species called “{name}”. Choose from: {names}.",
                name=name,
                names=listing(PRESETS),
            )
        )
    titles = {
        "anchoveta_north": tr("Anchoveta, northern Chile"),
        "anchoveta_centre_south": tr("Anchoveta, centre-south Chile"),
        "sardine": tr("Common sardine, centre-south Chile"),
    }
    return replace(read_species(_FOLDER / f"{name}.json"), name=titles[name])


def read_species(path: Path) -> Species:
    try:
        check_limit(path.stat().st_size, _MAX_BYTES, tr("bytes"), _advice())
        content = json.loads(path.read_bytes())
        _check_format(content, path)
        return _species(content)
    except OSError as error:
        cause = error.strerror or str(error)
    except KeyError as error:
        cause = tr("it lacks the entry {name}", name=error)
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        cause = str(error)
    raise InputError(
        tr(
            "Cannot read “{file}” as an incubation model ({cause}). {advice}",
            file=path.name,
            cause=cause,
            advice=_advice(),
        )
    )


def species_json(species: Species) -> str:
    ages = species.mean_ages
    rows = zip(ages.stage.tolist(), ages.temperature_c, ages.mean_h, ages.sd_h, strict=True)
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": species.name,
        "source": species.source,
        "stages": species.stages,
        "temperature_range_c": species.temperature_range_c,
        "peak": species.peak and asdict(species.peak),
        "lo_form": species.lo_form,
        "lo": asdict(species.lo),
        "spread": asdict(species.spread),
        "multinomial": species.multinomial and asdict(species.multinomial),
        "lo_per_stage": [asdict(curve) for curve in species.lo_per_stage],
        "mean_ages": [
            {"stage": s, "temperature_c": t, "mean_h": mean, "sd_h": None if np.isnan(sd) else sd}
            for s, t, mean, sd in rows
        ],
    }
    entries = (f'  "{key}": {_compact(value)}' for key, value in content.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _compact(value: Any) -> str:
    """One line for an entry, or for each row of a table, so that people can read the file."""
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {_compact(row)}" for row in value) + "\n  ]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _advice() -> str:
    return tr("Give a file that “Fit incubation models” wrote.")


def _check_format(content: Any, path: Path) -> None:
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(tr("it is another kind of JSON file"))
    _require(isinstance(content["format_version"], int), "format_version")
    if content["format_version"] > FORMAT_VERSION:
        raise InputError(
            tr(
                "“{file}” has format version {version}, and this plugin reads up to {known}. "
                "Update the plugin.",
                file=path.name,
                version=content["format_version"],
                known=FORMAT_VERSION,
            )
        )


def _species(content: dict[str, Any]) -> Species:
    stages = _whole(content["stages"], "stages", MAX_STAGES)
    low, high = (_finite(t, "temperature_range_c") for t in content["temperature_range_c"])
    form, peak = content.get("lo_form", "combined"), content.get("peak")
    _require(form in ("combined", "per_stage"), "lo_form")
    _require(low <= high, "temperature_range_c")
    _require(isinstance(content["name"], str), "name")
    return Species(
        name=content["name"],
        stages=stages,
        temperature_range_c=(low, high),
        lo=_curve(content["lo"], "lo"),
        spread=_curve(content["spread"], "spread"),
        mean_ages=_mean_ages(content.get("mean_ages", []), stages),
        lo_per_stage=tuple(_stage_curve(row, stages) for row in content.get("lo_per_stage", [])),
        lo_form=form,
        multinomial=_multinomial(content.get("multinomial"), stages),
        peak=Peak(*_numbers(peak, "hour", "sd_h")) if peak else None,
        source=str(content.get("source") or ""),
    )


def _curve(entry: dict[str, Any], name: str) -> LoCurve:
    curve = LoCurve(*_numbers(entry, "a", "b", "c", "d"))
    _require(curve.a > 0 and max(abs(curve.b), abs(curve.c), abs(curve.d) / 10) < 5, name)
    return curve


def _stage_curve(row: dict[str, Any], stages: int) -> StageCurve:
    curve = StageCurve(_whole(row["stage"], "stage", stages), *_numbers(row, "a", "b"))
    _require(curve.a > 0 and abs(curve.b) < 5, "lo_per_stage")
    return curve


def _multinomial(entry: dict[str, Any] | None, stages: int) -> Multinomial | None:
    if not entry:
        return None
    thresholds = tuple(_finite(value, "thresholds") for value in entry["thresholds"])
    _require(len(thresholds) == stages, "thresholds")
    age, temperature, interaction = _numbers(entry, "age", "temperature", "interaction")
    return Multinomial(age, temperature, interaction, thresholds, bool(entry.get("simulated")))


def _mean_ages(rows: list[dict[str, Any]], stages: int) -> MeanAges:
    stage = np.array([_whole(row["stage"], "stage", stages) for row in rows], dtype=int)
    values = np.reshape([_numbers(row, "temperature_c", "mean_h") for row in rows], (-1, 2))
    sd = np.array([row.get("sd_h") for row in rows], dtype=float)
    _require(not ((sd < 0) | np.isinf(sd)).any(), "sd_h")
    return MeanAges(stage, values[:, 0], values[:, 1], sd)


def _numbers(entry: dict[str, Any], *names: str) -> list[float]:
    return [_finite(entry[name], name) for name in names]


def _finite(value: Any, name: str) -> float:
    _require(isinstance(value, int | float) and math.isfinite(value), name)
    return float(value)


def _whole(value: Any, name: str, most: int) -> int:
    _require(value in range(1, most + 1), name)
    return int(value)


def _require(condition: bool, name: str) -> None:
    if not condition:
        raise ValueError(tr("the entry “{name}” has an impossible value", name=name))


def chosen_species(name: str | None, model: str | PathLike[str] | None) -> Species:
    """The user's own model, or else the published one of that name."""
    if model is not None:
        return read_species(Path(model))
    if name is None:
        raise InputError(
            tr("To age eggs, choose a species (SPECIES) or give a model (INCUBATION_MODEL).")
        )
    check_choice("species", name, PRESETS)
    return preset(name)
