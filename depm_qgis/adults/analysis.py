"""From a table of fish or of hauls to the adult parameters of every stratum and year."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import InputError
from ..base.limits import MAX_STATIONS, check_limit
from ..base.notes import Note, Notes, info, warning
from ..base.progress import Progress, part, silent, tracked
from ..base.table import Table
from ..base.text import number, tr
from ..io.fish.fields import Chosen, Sheet
from ..io.fish.fish import Fish, read_fish, require_batches, with_examined
from ..io.fish.groups import TOTAL
from ..io.fish.selection import select
from ..io.values.names import key
from ..survey.frame import Frame
from ..survey.layers import Features
from .averaging import Averaged, average_fish, less_formalin
from .curves import Curve
from .estimates import Stratum, pool_stratum
from .hauls import Hauls, find_hauls, find_positions, read_samples
from .options import AdultOptions
from .parameters import FORMAT_VERSION, NAMES, POWERS, SIZE_FIELDS, Parameters, labels
from .pooling import HaulMeans

MAX_GROUPS = 500


@dataclass(frozen=True, eq=False)
class AdultSurvey:
    """`strata` holds each year's strata, and then that year's hauls pooled as `total`.

    `means` holds W, R, F and S for every haul, the last by its own stratum's criterion.
    """

    hauls: Hauls
    means: tuple[HaulMeans, ...]
    strata: tuple[Stratum, ...]
    hydration: Sequence[Curve]
    fecundity: Sequence[Curve]
    options: AdultOptions
    notes: Notes

    @property
    def parameters(self) -> tuple[Parameters, ...]:
        return tuple(stratum.parameters for stratum in self.strata)

    @property
    def totals(self) -> tuple[Parameters, ...]:
        """The whole survey of each year."""
        return tuple(row for row in self.parameters if row.stratum == TOTAL)

    def table(self) -> Table:
        """What `read_parameters` reads."""
        return Table.from_rows(
            stratum.parameters.row()
            | {"criterion": stratum.criterion or "", "days_p": getattr(stratum.days, "p", np.nan)}
            for stratum in self.strata
        )

    def haul_table(self) -> Table:
        hauls, means = self.hauls, np.array([part.values for part in self.means])
        return Table(
            {
                "format_version": np.full(len(hauls), FORMAT_VERSION),
                "year": hauls.years,
                "stratum": hauls.strata,
                "haul": hauls.names,
                **dict(zip(NAMES, means, strict=True)),
                "dsf": np.prod(means ** POWERS[:, None], axis=0),
                **{
                    SIZE_FIELDS[name]: own.sizes
                    for name, own in zip(NAMES, self.means, strict=True)
                },
            }
        )

    @property
    def frame(self) -> Frame | None:
        """None where no haul has a position."""
        placed = self.hauls.lonlat[np.isfinite(self.hauls.lonlat).all(axis=1)]
        return Frame.around(*placed.T) if len(placed) else None

    def haul_layer(self) -> Features | Table:
        """The haul means as points, or as a plain table where there are no positions."""
        if (frame := self.frame) is None:
            return self.haul_table()
        xy = frame.to_km(self.hauls.lonlat)
        points = [shapely.Point(place) if np.isfinite(place).all() else None for place in xy]
        return Features(frame, "point", points, self.haul_table())


def analyse_adults(
    table: Table,
    fields: Chosen | None = None,
    options: AdultOptions | None = None,
    *,
    lonlat: Floats | None = None,
    fecundity_sample: Table | None = None,
    progress: Progress = silent,
) -> AdultSurvey:
    """The rows are fish or hauls. Fields that are not given are recognised by their names.

    `lonlat` gives each row's position, in place of the table's own fields. `fecundity_sample`
    holds hydrated females that were picked for batch counts, apart from the random samples.
    """
    options = options or AdultOptions()
    sheet = Sheet.of(table, fields, options.codes)
    sheet.require_coded()
    sheet.require("weight", tr("the weight of each fish, or the mean weight of a haul's females"))
    sheet, positions, notes = _locate(sheet, lonlat)
    haul_count = len(set(zip(sheet.years, sheet.strata, sheet.hauls, strict=True)))
    lists_fish = sheet.lists_fish(haul_count < len(sheet.table))
    if lists_fish:
        sheet.require("haul", tr("the haul of each fish, which is the sampling unit"))
    kept, of_selection = select(sheet, lists_fish, options.min_fish)
    hauls, of_row, of_hauls = _find_hauls(sheet.take(kept), positions[kept])
    notes += (*of_selection, *of_hauls)
    progress(0.3)
    if lists_fish:
        caught = with_examined(read_fish(sheet, options.follicle_scale))
        progress(0.5)
        fish, sample = caught.take(kept), _read_sample(fecundity_sample, fields, options)
        read = average_fish(fish, of_row, len(hauls), sample or caught, options)
        notes += (_describe(fish, hauls), *fish.notes, *(sample.notes if sample else ()))
    else:
        read = _read_hauls(sheet.take(kept), hauls, of_row, fecundity_sample is not None)
    samples = less_formalin(read.samples, options.formalin)
    strata = tuple(
        pool_stratum(group, within, samples, options, read.fit_variance(within[of_row]))
        for group in tracked(hauls.groups(), part(progress, 0.7, 1))
        for within in [hauls.within(*group)]
    )
    means = (samples.weight_g, samples.sex_ratio, samples.fecundity, _fractions(hauls, strata))
    notes += (*read.notes, *_dropped(hauls, means, lists_fish))
    notes += tuple(note for stratum in strata for note in stratum.notes)
    return AdultSurvey(hauls, means, strata, read.hydration, read.fecundity, options, notes)


def _locate(sheet: Sheet, lonlat: Floats | None) -> tuple[Sheet, Floats, Notes]:
    """The rows that have a haul, and their positions."""
    unplaced = lonlat is None or np.isnan(lonlat).all()
    positions, of_positions = find_positions(sheet.table) if unplaced else (np.array(lonlat), ())
    named = sheet.hauls != ""
    notes = (*sheet.notes, *of_positions, *_unnamed(sheet.table, ~named))
    return sheet if named.all() else sheet.take(named), positions[named], notes


def _find_hauls(sheet: Sheet, lonlat: Floats) -> tuple[Hauls, Integers, Notes]:
    hauls, of_row, notes = find_hauls(sheet, lonlat)
    advice = tr("Check the fields of haul, stratum and year, or filter the layer.")
    check_limit(len(hauls), MAX_STATIONS, tr("hauls"), advice)
    groups = set(zip(hauls.years, hauls.strata, strict=True))
    check_limit(len(groups), MAX_GROUPS, tr("strata"), advice)
    return hauls, of_row, notes


def _unnamed(table: Table, rows: Mask) -> Notes:
    if rows.mean() > 0.5:
        raise InputError(
            tr(
                "Most rows have no haul: {rows}. Write it in every row, or choose another field "
                "(HAUL).",
                rows=table.name_rows(rows),
            )
        )
    text = tr("Rows without a haul were skipped: {rows}.", rows=table.name_rows(rows))
    return (warning(text),) if rows.any() else ()


def _describe(fish: Fish, hauls: Hauls) -> Note:
    text = tr(
        "Each row is read as one fish: {mature} mature {mature:female|females}, {other} other "
        "{other:female|females} and {males} {males:male|males} in {hauls} {hauls:haul|hauls}.",
        mature=int(fish.mature.sum()),
        other=int((fish.female & ~fish.mature).sum()),
        males=int(fish.male.sum()),
        hauls=len(hauls),
    )
    return info(text)


def _read_sample(table: Table | None, fields: Chosen | None, options: AdultOptions) -> Fish | None:
    """The fields and codes of the adults also hold in the sample, if it has those fields."""
    if table is None:
        return None
    shared = {
        role: field
        for role, field in (fields or {}).items()
        if field and all(name in table for name in ([field] if isinstance(field, str) else field))
    }
    try:
        sheet = Sheet.of(table, shared, options.codes)
        require_batches(sheet)
        sample = read_fish(sheet, options.follicle_scale)
    except InputError as error:
        raise InputError(tr("In the fecundity sample: {text}", text=error)) from None
    notes = (*sheet.notes, *sample.notes)
    said = [
        replace(n, message=tr("In the fecundity sample: {text}", text=n.message)) for n in notes
    ]
    return replace(sample, notes=tuple(said))


def _read_hauls(sheet: Sheet, hauls: Hauls, of_row: Integers, has_sample: bool) -> Averaged:
    if (repeated := np.bincount(of_row) > 1).any():
        raise InputError(
            tr(
                "The table has a row for each haul, but these hauls have several: {hauls}. Give "
                "each a name of its own.",
                hauls=hauls.listing(repeated),
            )
        )
    if has_sample:
        raise InputError(
            tr(
                "A fecundity sample needs the adults fish by fish, since a batch is predicted "
                "for each female. A table of hauls needs each haul's mean fecundity instead."
            )
        )
    text = tr(
        "Each row is read as one haul: {count} "
        "{count:haul, whose mean weight is|hauls, whose mean weights are} taken to be "
        "corrected for hydration already.",
        count=len(hauls),
    )
    samples, notes = read_samples(sheet.take(np.argsort(of_row)))
    return Averaged(samples, (info(text), *notes, *_doubt_sums(sheet["weight"], samples.weight_g)))


def _doubt_sums(field: str, weight_g: HaulMeans) -> Notes:
    """Tables of hauls also hold summed weights, for the sex ratio."""
    if re.search("mean|medio|average|^w$|^weightg$", key(field)):
        return ()
    text = tr(
        "“{field}” is read as the mean weight of one female, which comes to {grams} g. If it is a "
        "sum for the haul, give the mean (WEIGHT).",
        field=field,
        grams=number(weight_g.mean),
    )
    return (warning(text),)


def _fractions(hauls: Hauls, strata: Sequence[Stratum]) -> HaulMeans:
    values, sizes = np.empty((2, len(hauls)))
    for stratum in reversed(strata):  # A year's own strata overwrite its pooled hauls.
        values[stratum.hauls], sizes[stratum.hauls] = (
            stratum.means[3].values,
            stratum.means[3].sizes,
        )
    return HaulMeans(values, sizes)


def _dropped(hauls: Hauls, means: Sequence[HaulMeans], lists_fish: bool) -> Notes:
    advice = "" if lists_fish else tr("Where an empty cell is a count of none, write 0.")
    texts = (
        tr(
            "{parameter}: these hauls have no value or no fish for it, and count only for the "
            "other parameters: {hauls}. {advice}",
            advice=advice,
            parameter=title,
            hauls=hauls.listing(~own.sampled),
        ).strip()
        for title, own in zip(labels().values(), means, strict=True)
        if 0 < own.count < len(hauls)
    )
    return tuple(map(warning, texts))
