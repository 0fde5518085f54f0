"""From a table of fish or of hauls to the adult parameters of every stratum and year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.notes import Note, Notes, serious
from ..base.progress import Progress, part, silent, tracked
from ..base.table import Table
from ..base.text import tr
from ..io.fish.adults import read_adults
from ..io.fish.fields import Chosen
from ..io.fish.groups import TOTAL
from ..io.fish.hauls import Hauls, HaulSamples
from ..io.fish.results import FORMAT_VERSION, NAMES, SIZE_FIELDS
from ..survey.frame import Frame
from ..survey.layers import Features
from .averaging import average_fish, average_hauls, less_formalin
from .curves import Curve
from .estimates import StratumEstimate, pool_stratum
from .options import AdultOptions
from .parameters import POWERS, Parameters, labels
from .pooling import HaulMeans


@dataclass(frozen=True, eq=False)
class AdultSurvey:
    """`strata` holds each year's strata, and then that year's hauls pooled as `total`.

    `means` holds W, R, F and S for every haul, the last by its own stratum's criterion.
    """

    hauls: Hauls
    means: tuple[HaulMeans, ...]
    strata: tuple[StratumEstimate, ...]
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
    adults = read_adults(
        table,
        fields,
        options.codes,
        options.follicle_scale,
        options.min_fish,
        lonlat,
        fecundity_sample,
    )
    hauls, of_row, notes = adults.hauls, adults.haul_of_row, adults.notes
    progress(0.5)
    if isinstance(adults.rows, HaulSamples):
        read = average_hauls(adults.rows)
    else:
        read = average_fish(adults.rows, of_row, len(hauls), adults.counted or adults.rows, options)
    samples = less_formalin(read.samples, options.formalin)
    strata = tuple(
        pool_stratum(group, within, samples, options, read.fit_variance(within[of_row]))
        for group in tracked(hauls.groups(), part(progress, 0.7, 1))
        for within in [hauls.within(*group)]
    )
    means = (samples.weight_g, samples.sex_ratio, samples.fecundity, _fractions(hauls, strata))
    notes += (*read.notes, *_dropped(hauls, means, not isinstance(adults.rows, HaulSamples)))
    notes += tuple(note for stratum in strata for note in stratum.notes)
    return AdultSurvey(hauls, means, strata, read.hydration, read.fecundity, options, notes)


def _fractions(hauls: Hauls, strata: Sequence[StratumEstimate]) -> HaulMeans:
    values, sizes = np.empty((2, len(hauls)))
    for stratum in reversed(strata):  # A year's own strata overwrite its pooled hauls.
        values[stratum.hauls], sizes[stratum.hauls] = (
            stratum.means[3].values,
            stratum.means[3].sizes,
        )
    return HaulMeans(values, sizes)


def _dropped(hauls: Hauls, means: Sequence[HaulMeans], lists_fish: bool) -> Iterator[Note]:
    advice = "" if lists_fish else " " + tr("Where an empty cell is a count of none, write 0.")
    for title, own in zip(labels().values(), means, strict=True):
        if 0 < own.count < len(hauls):
            text = tr(
                "{parameter}: these hauls have no value or no fish for it, and count only for the "
                "other parameters: {hauls}.",
                parameter=title,
                hauls=hauls.listing(~own.sampled),
            )
            yield serious("hauls_without_parameter", text + advice)
