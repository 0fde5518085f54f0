"""Whether the simulator's errors and intervals are those that analysing each survey gives.

The simulator keeps one variogram shape. An analysis chooses and fits its own for each survey.
"""

from __future__ import annotations

from itertools import islice

import numpy as np

from depm_qgis.base.estimate import Estimate
from depm_qgis.base.table import Table
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.layout import random_starts
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.simulation.egg_fields import EggFields
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.cruise.simulation.estimators import Covariances
from depm_qgis.cruise.simulation.sampling import SimulatedCruise, tile_shares
from depm_qgis.estimators.kriging.fit import KrigingEstimator
from depm_qgis.estimators.tiles import TileEstimator
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.grid import Grid
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey

SURVEYS = 120
MODELS = {
    "patchy": EggModel(
        5, Variogram("exponential", 0.4, 0.8, 70), 0.6, Variogram("exponential", 0.05, 0.95, 90)
    ),
    "very skewed": EggModel(2.536, Variogram("exponential", 1.581, 1.640, 84.24), 0.526),
}


def compare(model: EggModel) -> np.ndarray:
    """For each survey: the squared error, coverage and width of each of four estimates."""
    area, rng = PlanningArea.rectangle(360, 100), np.random.default_rng(1)
    grid = Grid.over(area.frame, area.boundary, 1.0)
    covariances, rows = Covariances.on(model.density_variogram(), grid), []
    fields = islice(EggFields.of(model, grid).stream(rng), SURVEYS)
    for start, density in zip(random_starts(SURVEYS, rng), fields, strict=True):
        plan = plan_transects(area, Design(10, 4), start=start)
        cruise, truth = SimulatedCruise.of(plan, tile_shares(plan), covariances), density.mean()
        values = cruise.catches(density)[0]
        stations = Stations(Table({"z": values}), area.frame, plan.layout.xy)
        survey = Survey.of(stations, values, boundary=area.boundary)
        analysed = [x.fit(survey).grid(4).mean for x in (TileEstimator(), KrigingEstimator())]
        simulated = zip(
            cruise.estimators.means(values), *cruise.estimators.limits(values), strict=True
        )
        _, tiles, kriged = (Estimate(mean, low=low, high=high) for mean, low, high in simulated)
        estimates = tiles, analysed[0], kriged, analysed[1]
        rows.append(
            [
                ((e.value / truth - 1) ** 2, e.low <= truth <= e.high, (e.high - e.low) / truth)
                for e in estimates
            ]
        )
    return np.array(rows)


def main() -> None:
    print(f"{SURVEYS} surveys each (target: coverages within 3 points of each other)")
    print(f"{'':32}  RMSE  coverage  median width")
    labels = ("tiles, simulator", "tiles, analysis", "kriging, simulator", "kriging, analysis")
    for name, model in MODELS.items():
        for label, (squares, covered, widths) in zip(
            labels, compare(model).transpose(1, 2, 0), strict=True
        ):
            figures = (
                f"{np.sqrt(squares.mean()):.3f}  {covered.mean():7.1%}  {np.median(widths):8.3f}"
            )
            print(f"{name:12} {label:19} {figures}")


if __name__ == "__main__":
    main()
