"""A report as one HTML file that needs no network and prints well."""

from __future__ import annotations

import base64
import numbers
import platform
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import scipy
import shapely

from ...base.estimate import Estimate
from ...base.notes import Note, Severity, ranked
from ...base.paths import DATA
from ...base.table import Table
from ...base.text import language, listing, number, percent, tr
from ...base.version import VERSION
from .figures import png
from .parts import Block, Facts, Listing, Plot, Report, Section
from .titles import GENERATOR

_STYLE = DATA / "report.css"
_MOST_ROWS = 300
_ROWS_IN_TEXT = 3
_LONGEST_UNBROKEN = 16


def render(report: Report) -> str:
    notes = ranked(report.notes)
    listed = [note for note in notes if any(len(x.names) > _ROWS_IN_TEXT for x in note.row_lists)]

    def bullets(*severities: Severity) -> list[str]:
        return _bullets([_note(note, listed) for note in notes if note.severity in severities])

    body = [
        _section(tr("Results"), map(_block, report.results)),
        _section(tr("Warnings"), bullets(Severity.SERIOUS, Severity.WARNING), "warnings"),
        *(_section(section.title, _blocks(section)) for section in report.sections),
        _section(tr("Choices made"), bullets(Severity.INFO)),
        _section(tr("Methods"), _methods(report)),
        _section(tr("References"), _bullets(sorted(map(escape, set(report.references)))), "small"),
        _section(tr("To repeat this run"), [_facts({**report.settings, **_versions()})], "small"),
        _section(tr("Rows concerned"), (_all_rows(*x) for x in enumerate(listed, 1)), "small"),
    ]
    title, survey = escape(report.survey.title(report.title)), report.survey.facts
    first = _section(tr("Read this first"), bullets(Severity.INVALID), "warnings invalid")
    facts = _facts(survey) if survey else ""
    head = f"<header><h1>{escape(report.title)}</h1>{first}{facts}</header>"
    return (
        f'<!DOCTYPE html>\n<html lang="{language()}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{GENERATOR}<title>{title}</title><style>{_STYLE.read_text(encoding='utf-8')}</style></head>\n"
        f"<body>{head}\n{''.join(body)}</body></html>\n"
    )


def _note(note: Note, listed: Sequence[Note]) -> str:
    """With a link in place of a long list of rows."""
    html = escape(note.text)
    for rows in (rows for rows in note.row_lists if len(rows.names) > _ROWS_IN_TEXT):
        place = 1 + listed.index(note)
        label = tr("{count} rows, in list {list} below", count=len(rows.names), list=place)
        link = f'<a id="note-{place}" href="#rows-{place}">{escape(label)}</a>'
        html = html.replace(escape(rows), link)
    return html


def _all_rows(place: int, note: Note) -> str:
    rows = "; ".join(listing(rows.names, _MOST_ROWS) for rows in note.row_lists)
    return f'<p id="rows-{place}"><a href="#note-{place}">{place}.</a> {escape(rows)}</p>'


def _blocks(section: Section) -> list[str]:
    parts = list(map(_block, section.blocks))
    if parts and section.folded:
        return [f"<details><summary>{escape(tr('Show them'))}</summary>{''.join(parts)}</details>"]
    return parts


def _methods(report: Report) -> list[str]:
    parts = [_block(text) for text in dict.fromkeys(report.methods)]
    if full := "".join(map(_block, dict.fromkeys(report.full_methods))):
        title = escape(tr("The methods in full"))
        parts.append(f"<details><summary>{title}</summary>{full}</details>")
    return parts


def _versions() -> Facts:
    libraries = ", ".join(f"{m.__name__} {m.__version__}" for m in (np, scipy, shapely))
    return {"DEPM for QGIS": VERSION, "Python": f"{platform.python_version()}; {libraries}"}


def _section(title: str, parts: Iterable[str], style: str = "") -> str:
    content = "\n".join(parts)
    if not content:
        return ""
    return f'<section class="{style}"><h2>{escape(title)}</h2>\n{content}</section>\n'


def _bullets(items: Sequence[str]) -> list[str]:
    """Of items that are HTML already."""
    return ["<ul>", *(f"<li>{item}</li>" for item in items), "</ul>"] if items else []


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"
    if isinstance(block, Plot):
        data, caption = base64.b64encode(png(block.figure)).decode(), escape(block.caption)
        image = f'<img src="data:image/png;base64,{data}" alt="{caption}">'
        return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    return _listing(block) if isinstance(block, Listing) else _facts(block)


def _facts(facts: Facts) -> str:
    rows = (f"<tr><th>{escape(k)}</th><td>{_value(v)}</td></tr>" for k, v in facts.items())
    return f'<table class="facts">{"".join(rows)}</table>'


def _listing(block: Listing) -> str:
    table, caption = block.table, block.caption
    if len(table) > _MOST_ROWS:
        caption += " " + tr(
            "The first {shown} of {total} rows.", shown=_MOST_ROWS, total=len(table)
        )
        table = table.take(np.arange(_MOST_ROWS))
    styles = {field: _column_style(table, field) for field in block.headings}
    head = "".join(f'<th class="{styles[f]}">{escape(t)}</th>' for f, t in block.headings.items())
    rows = (
        "".join(f'<td class="{style}">{_value(row[f])}</td>' for f, style in styles.items())
        for row in table.rows()
    )
    return (
        f"<table><caption>{escape(caption)}</caption><thead><tr>{head}</tr></thead>"
        f"<tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody></table>"
    )


def _column_style(table: Table, field: str) -> str:
    if table.kind(field) in ("integer", "real"):
        return "number"
    return "word" if all(len(str(x)) <= _LONGEST_UNBROKEN for x in table[field]) else "text"


def _value(value: object) -> str:
    if isinstance(value, Estimate):
        return _estimate(value)
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, numbers.Real):
        return number(float(value))
    return "–" if value is None else escape(str(value))


def _estimate(estimate: Estimate) -> str:
    text = f"<strong>{number(estimate.value)}</strong>"
    if not estimate.se > 0:
        return text
    # A CV says little about a quantity that may as well be negative.
    spread = (
        tr("CV {cv}", cv=percent(estimate.cv))
        if estimate.low > 0
        else tr("SE {se}", se=number(estimate.se, 3))
    )
    low, high = number(estimate.low), number(estimate.high)
    interval = tr("95% interval {low} to {high}", low=low, high=high)
    return f'{text} <span class="spread">{escape(spread)}; {escape(interval)}</span>'
