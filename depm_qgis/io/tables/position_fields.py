"""Finding the columns that hold a longitude or a latitude."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.table import Table
from ..values import vocabulary
from ..values.angles import hemisphere_letter, read_angle
from ..values.names import key, matching, named_field, words

Axis = Literal["longitude", "latitude"]
LETTERS: dict[Axis, str] = {"longitude": "EW", "latitude": "NS"}
_LAST_RESORT = {"longitude": "x", "latitude": "y"}


@dataclass(frozen=True)
class AngleFields:
    """`parts` is one column, or those of degrees, minutes and perhaps seconds."""

    parts: tuple[str, ...]
    hemisphere: str | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.parts, self.hemisphere) if self.hemisphere else self.parts


def names_positions(fields: list[str]) -> bool:
    """Whether a header seems to have both coordinates."""
    return all(_candidates(fields, axis) for axis in LETTERS)


def find_angle_fields(table: Table, axis: Axis) -> list[AngleFields]:
    """Each set of columns that gives this coordinate, best first."""
    named = _candidates(list(table.fields), axis)
    usable = [name for name in named if _holds_angles(table, name)] or named[:1]
    found = [_completed(table, name, axis) for name in usable]
    lesser = {name for columns in found for name in columns.fields[1:]}
    return [columns for columns in found if columns.parts[0] not in lesser]


def given_angle_fields(table: Table, names: str, axis: Axis) -> AngleFields:
    """The column that the user named, or the columns that they listed with commas."""
    listed = [names] if names in table else names.split(",")
    fields = [named_field(table.fields, name.strip()) for name in listed]
    if len(fields) == 1:
        return _completed(table, fields[0], axis)
    if _holds_letters(table, fields[-1], "NSEW"):
        return AngleFields(tuple(fields[:-1][:3]), fields[-1])
    return _with_hemisphere(table, AngleFields(tuple(fields[:3])), axis)


def _candidates(fields: list[str], axis: Axis) -> list[str]:
    names = vocabulary.AXIS[axis]
    endings = (*vocabulary.DEGREES, *vocabulary.START, "n", "s", "e", "w", "o", "sur", "oeste")
    ends = (x for end in vocabulary.END for name in names for x in (name + end, end + name))
    starts = (
        x for start in vocabulary.START for name in names for x in (name + start, start + name)
    )
    spellings = [
        *vocabulary.DECIMAL_DEGREES[axis],
        *(starts if matching(fields, ends) else ()),
        *names,
        *(f"{name} {ending}" for ending in endings for name in names),
        *(f"{ending} {name}" for ending in (*vocabulary.START, "grados", "deg") for name in names),
    ]
    lesser = {*vocabulary.MINUTES, *vocabulary.SECONDS[:-1], *vocabulary.NOT_POSITIONS}
    loose = [name for name in fields if set(words(name)) & set(names)]
    found = dict.fromkeys([*matching(fields, spellings), *loose])
    fitting = [name for name in found if not lesser.intersection(words(name))]
    return fitting or [name for name in fields if key(name) == _LAST_RESORT[axis]]


def _holds_angles(table: Table, field: str) -> bool:
    return any(read_angle(cell) for cell in table.cells(field))


def _completed(table: Table, degrees: str, axis: Axis) -> AngleFields:
    """With the columns of minutes and seconds, for as long as the last holds whole numbers."""
    parts = [degrees]
    for spellings in (vocabulary.MINUTES, vocabulary.SECONDS):
        angles = filter(None, map(read_angle, table.cells(parts[-1])))
        mostly_whole = np.mean([angle.degrees % 1 == 0 for angle in angles] or [False]) > 0.5
        following = _next_part(table, parts, spellings) if mostly_whole else None
        if following is None:
            break
        parts.append(following)
    return _with_hemisphere(table, AngleFields(tuple(parts)), axis)


def _next_part(table: Table, parts: list[str], spellings: tuple[str, ...]) -> str | None:
    """`LatMins` for `LatDeg`, wherever it stands, or a next column called `min` or nothing."""
    name = key(parts[0])
    stems = {name} | {name.replace(word, "", 1) for word in vocabulary.DEGREES}
    stems |= {key(" ".join(w for w in words(parts[0]) if w not in vocabulary.DEGREES))}
    for field in table.fields:
        own = {key(field).replace(word, "", 1) for word in spellings if word in key(field)}
        if own & stems - {""} and field not in parts and not _holds_letters(table, field, "NSEW"):
            return field
    for field in table.fields[table.fields.index(parts[-1]) + 1 :][:1]:
        own_words = words(field)
        fits = not own_words or own_words[0] == "column" or set(own_words) & set(spellings[:-1])
        is_twin = key(field).rstrip("23") == name  # `Lat` twice, or `Lat °` and `Lat '`.
        if (fits or is_twin) and _holds_angles(table, field):
            return field
    return None


def _with_hemisphere(table: Table, columns: AngleFields, axis: Axis) -> AngleFields:
    """With a column of N and S, or of E and W: the next one, or one whose name says so."""
    letters = LETTERS[axis]
    following = table.fields[table.fields.index(columns.parts[-1]) + 1 :][:1]
    spellings = [letters, letters[::-1], *(("eo", "oe") if axis == "longitude" else ())]
    for word in vocabulary.HEMISPHERE:
        spellings += [word, *(x for n in vocabulary.AXIS[axis] for x in (n + word, word + n))]
    spellings += [name + letters for name in vocabulary.AXIS[axis]]
    # A next column with a name of its own may be a zone or a wind, which say nothing of this.
    unnamed = [name for name in following if words(name)[:1] in ([], ["column"])]
    of_axis = [name for name in following if key(name).startswith(vocabulary.AXIS[axis])]
    named = matching(table.fields, [x for x in spellings if x not in ("dir", "direction", "h")])
    numbered = [name for name in following if key(name).startswith(("hem", "dir"))]
    for field in (*named, *unnamed, *of_axis, *numbered):
        if _holds_letters(table, field, letters):
            return replace(columns, hemisphere=field)
    return columns


def _holds_letters(table: Table, field: str, letters: str) -> bool:
    found = [hemisphere_letter(cell) for cell in table.cells(field) if cell is not None]
    return 2 * sum(bool(letter) and letter in letters for letter in found) > len(found)
