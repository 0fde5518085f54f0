"""What an estimator found in several surveys."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ..base.notes import Notes
from ..report.series import totals_figure
from ..workflow.series.joint import JointFit
from ..workflow.series.products import totals_table
from .convert import to_frame
from .display import described, showable
from .fit import Fit


class GroupFits(Mapping[str, Fit]):
    """Each group's `Fit` by its name, in order of time. An estimator's `fit_groups` returns it.

    Attributes:
        failures: The cause for each group that has no fit, by its name.
        notes: What concerns the whole series, and the groups' warnings.

    >>> tows = depm.example_series().query("period == 2")
    >>> fits = depm.Gam(space_k=10).fit_groups(tows, group="year", value="eggs_m2_day", cell_km=20)
    >>> list(fits), fits.failures
    (['2021', '2022', '2023'], {})
    >>> bool(fits.totals.loc["2022", "total"] == fits["2022"].total.value)
    True
    >>> cells, figure = fits["2023"].grid(), fits.plot()
    """

    def __init__(self, title: str, joint: JointFit, fits: Mapping[str, Fit], notes: Notes) -> None:
        self._title, self._series, self._fits = title, joint.series, fits
        self.failures, self.notes = dict(joint.series.failures), notes

    def __getitem__(self, group: str) -> Fit:
        return self._fits[str(group)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def totals(self) -> pd.DataFrame:
        """A row for each group: its `mean` and `total`, their errors, and what was unsampled."""
        return to_frame(totals_table(self._series)).set_index("group")

    def plot(self) -> Any:
        """A matplotlib figure of the totals with their intervals."""
        return showable(totals_figure(self._series))

    def __repr__(self) -> str:
        facts = {name: fit.total for name, fit in self._fits.items()}
        return described(f"Fits of {self._title}", facts, self.notes)
