"""One GAM of the Gulf of St Lawrence's series, with a third of the area cut from some years."""

from __future__ import annotations

import warnings
from collections import defaultdict

import numpy as np

import depm_qgis as depm
from tests.support.data import SHARED

INCOMPLETE_YEARS = (1999, 2001)
CELL_KM = 6


def main() -> None:
    warnings.simplefilter("ignore", depm.DepmWarning)
    tows, gam = depm.read_stations(SHARED / "gulf/stations.csv"), depm.Gam("temp")
    boundary = depm.Survey(tows[tows["year"] == 1991], value="dep").boundary
    series = {"group": "year", "value": "dep", "boundary": boundary, "cell_km": CELL_KM}
    whole = depm.Tiles().fit_groups(tows, **series).totals["mean"]
    years = sorted(set(tows["year"].astype(int)) - set(INCOMPLETE_YEARS))
    east, north = tows["lon"], tows["lat"]
    sides = east < east.quantile(0.33), north > north.quantile(0.67), north < north.quantile(0.33)
    ratios = defaultdict(list)
    for i, side in enumerate(sides):
        fits = gam.fit_groups(tows[~(side & tows["year"].isin(years[i::3]))], **series)
        for year in map(str, years[i::3]):
            found = {
                "Tiles, each year alone": depm.Tiles().fit(fits[year].survey, cell_km=CELL_KM),
                "GAM, each year alone": gam.fit(fits[year].survey, cell_km=CELL_KM),
                "GAM, one model": fits[year],
            }
            for method, fit in found.items():
                ratios[method].append(fit.mean.value / whole[year])
    print("| Fit | Median | RMS |\n| --- | --- | --- |")
    for method, x in ratios.items():
        print(f"| {method} | {np.median(x) - 1:+.0%} | {np.sqrt(np.mean(np.log(x) ** 2)):.2f} |")


if __name__ == "__main__":
    main()
