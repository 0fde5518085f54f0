"""Every real survey with defaults: each estimator's total beside that by tiles.

`benchmark real [FOLDER]` also draws each survey's maps into the folder.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from depm_qgis.estimators import ESTIMATORS
from depm_qgis.report.maps.survey_maps import surface_maps

from ._real import real_surveys

FEWEST_POSITIVE = 15
WIDEST_RATIO = 1.2
STRUCTURE = {
    "no_spatial_structure": "none",
    "weak_spatial_structure": "weak",
    "large_nugget": "large nugget",
}


def main(folder: str = "") -> None:
    print(
        "| Survey | Tows | With eggs | Largest tow | Tiles | CV | Kriging / tiles | CV "
        "| GAM / tiles | CV | Model / tiles | CV | Variogram | Structure |"
    )
    print("| --- " * 14 + "|")
    agreeing, near, too_sure = [], [], 0
    for name, survey in real_surveys():
        maps = [kind().fit(survey).grid() for kind in ESTIMATORS]
        tiles, kriged, *_ = maps
        eggs, positive = survey.tiles.area_km2 * survey.density, np.count_nonzero(survey.eggs)
        largest, ratios = eggs.max() / eggs.sum(), [x.total.value / tiles.total.value for x in maps]
        if positive >= FEWEST_POSITIVE:
            agreeing.append([1 / WIDEST_RATIO < ratio < WIDEST_RATIO for ratio in ratios[1:3]])
        near.append((abs(ratios[3] - 1) <= 0.25, positive >= FEWEST_POSITIVE))
        too_sure += sum(x.total.cv < largest / 2 - 1e-9 for x in maps)
        values = [f"{tiles.total.value:.3g}", *(f"{ratio:.2f}" for ratio in ratios[1:])]
        totals = (f"{value} | {x.total.cv:.0%}" for value, x in zip(values, maps, strict=True))
        variogram, codes = kriged.fit.model.variogram, {note.code for note in kriged.notes}
        row = (
            *(name, len(eggs), positive, f"{largest:.0%}", *totals),
            f"{variogram.model}, {variogram.range_km:.0f} km",
            "".join(words for code, words in STRUCTURE.items() if code in codes),
        )
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if folder:
            panels = [(x.estimate, f"{name}: {x.fit.estimator.name}", "density") for x in maps]
            figure = surface_maps(panels, survey, among=tiles.estimate.values)
            figure.savefig(Path(folder, f"{name}.png"), dpi=110)
    kriging, gam = np.sum(agreeing, axis=0)
    print(
        f"\nOf {len(agreeing)} surveys with {FEWEST_POSITIVE} positive tows or more, kriging is "
        f"within a factor of {WIDEST_RATIO} of the tiles in {kriging}, and the GAM in {gam} "
        f"(target: 95%).\nCVs below half of the largest tow's share: {too_sure} (target: 0)."
    )
    print(
        f"The spatial model is within 25% of the tiles in {np.sum(near, axis=0)[0]} of all "
        f"{len(near)} (target: 90%), and in {np.all(near, axis=1).sum()} of those {len(agreeing)}."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
