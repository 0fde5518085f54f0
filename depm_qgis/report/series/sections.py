"""The tables and words of a series' report."""

from __future__ import annotations

import math

from ...base.table import Table
from ...base.text import number, percent, tr
from ...workflow.series import products
from ...workflow.series.analysis import Series
from ..biomass.adults import REFERENCES
from ..document.parts import Block, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT
from ..survey.distribution import WOILLEZ
from ..whole_survey import biomass_summary, production_summary
from .figures import distribution_figure, spawning_figure, totals_figure
from .small_maps import small_maps


def series_report(series: Series) -> Report:
    groups = products.groups_layer(series).table
    caption = tr(
        "The total of each group on the common area, with its 95% interval. The methods share "
        "their stations, so they should agree more closely than their intervals suggest."
    )
    results: list[Block] = [products.headline(series), Plot(totals_figure(series), caption)]
    if "p0" in groups:
        caption = tr("With 95% intervals. Each group has a mortality curve of its own.")
        results += [Plot(spawning_figure(series), caption), _spawning(groups)]
    results.append(_totals(series))
    where = tr("The dashed line is the common area. The centre of gravity is that of the tiles.")
    sections = [
        Section(tr("Maps"), group_maps(series)),
        Section(
            tr("Spawning area and centre of gravity"), [Plot(distribution_figure(series), where)]
        ),
        Section(tr("The groups"), [_groups(groups)]),
        Section(tr("Totals and intervals"), [intervals(series)]),
        Section(tr("Warnings of each group"), _warnings(series), folded=True),
    ]
    references = [
        WOILLEZ,
        *[CLARAMUNT] * ("p0" in groups),
        *(REFERENCES if "biomass_t" in groups else ()),
    ]
    title = tr("Series of egg surveys")
    return Report(title, results, sections, _methods(series, groups), references, series.notes)


def _totals(series: Series) -> Listing:
    headings = {"group": tr("Group"), **{x.name: x.titles().alone for x in series.estimators}}
    rows = (
        {"group": result.group.name, "unsampled": percent(result.unsampled.mean(), 0)}
        | {name: products.with_cv(mapped.total) for name, mapped in result.maps.items()}
        for result in series.results
    )
    headings["unsampled"] = tr("Area unsampled")
    return Listing(Table.from_rows(rows), headings, f"{series.measure.total}.")


def _spawning(groups: Table) -> Listing:
    headings = {
        "group": tr("Group"),
        "biomass_t": tr("Spawning biomass (t)"),
        "biomass_cv": tr("CV"),
        "production": tr("Daily egg production (eggs/day)"),
        "production_cv": tr("CV"),
        "p0": tr("P0 (eggs/m²/day)"),
        "z": tr("Mortality Z (per day)"),
    }
    shown = _as_percent(groups, "biomass_cv", "production_cv")
    return Listing(shown, {field: text for field, text in headings.items() if field in groups})


def _groups(groups: Table) -> Listing:
    headings = {
        "group": tr("Group"),
        "first_day": tr("First day"),
        "last_day": tr("Last day"),
        "ships": tr("Ships"),
        "stations": tr("Stations"),
        "spawning_area_km2": tr("Spawning area (km²)"),
        "latitude": tr("Centre's latitude"),
        "longitude": tr("Centre's longitude"),
        "failure": tr("Why it failed"),
    }
    return Listing(
        groups, {field: text for field, text in headings.items() if any(groups.cells(field))}
    )


def intervals(series: Series) -> Listing:
    table, titles = (
        products.totals_table(series),
        {x.name: x.titles().alone for x in series.estimators},
    )
    shown = _as_percent(table, "cv", "unsampled_total").plus(
        method=[titles[x] for x in table["estimator"]]
    )
    headings = {
        "group": tr("Group"),
        "method": tr("Method"),
        "total": series.measure.total,
        "low": tr("95% from"),
        "high": tr("95% to"),
        "cv": tr("CV"),
        "mean": series.measure.with_units(tr("Mean")),
        "unsampled_total": tr("In unsampled water"),
    }
    return Listing(shown, headings)


def _as_percent(table: Table, *fields: str) -> Table:
    for field in (field for field in fields if field in table):
        texts = [percent(x) if math.isfinite(x) else None for x in table.numbers(field)]
        table = table.replacing(field, texts)
    return table


def group_maps(series: Series) -> list[Block]:
    caption = tr(
        "By {method}, on one scale of colours for all groups. The dots are the stations.",
        method=series.mapped.titles().after_by,
    )
    return [Plot(figure, caption) for figure in small_maps(series)]


def _warnings(series: Series) -> list[Block]:
    rows = (
        {"group": result.group.name, "text": note.message}
        for result in series.results
        for note in result.notes
        if note.is_warning
    )
    table = Table.from_rows(rows)
    caption = tr("The table “notes” of the GeoPackage has every warning and choice of each group.")
    return (
        [Listing(table, {"group": tr("Group"), "text": tr("Warnings")}, caption)]
        if len(table)
        else []
    )


def _methods(series: Series, groups: Table) -> list[str]:
    water = series.water
    methods = [
        tr(
            "Each group was analysed on its own, as “Analyse survey” would on the common boundary, "
            "with its own tiles, variogram and models. Run that on one group to check its fits. "
            "The maps have cells of {size} km.",
            size=number(water.grid.cell_km),
        ),
        unsampled_method(series),
        tr(
            "The centre of gravity weighs each station by its density × the area of its tile "
            "(Woillez et al. 2009). The spawning area is the tiles with eggs, and the empty ones "
            "that these enclose."
        ),
    ]
    if "p0" in groups:
        methods.append(production_summary(series.request.pooled.method))
    return [*methods, biomass_summary()] if "biomass_t" in groups else methods


def unsampled_method(series: Series) -> str:
    return tr(
        "Water is unsampled if it lies outside the outline of the group's own stations and "
        "more than {reach} km from each, which is half the diagonal of the usual spacings, or "
        "anywhere three times as far. Totals include it.",
        reach=number(series.water.reach_km, 3),
    )
