"""Requests just inside the limits, each in a QGIS of its own with its memory capped. Linux only.

Name some of them to run only those.
"""

import subprocess
import sys
import time
from itertools import pairwise

from tests.support.capped import cap_memory, many_stations
from tests.support.qgis import TEMPORARY, Feedback, run
from tools.provider import loaded

from ._timing import peak_megabytes

CAP_GB = 4
MOST, VALUE, COUNT = (125, 400), {"VALUE": "eggs"}, {"COUNT": "eggs"}
REQUESTS = {
    "boundary": ("survey_boundary", MOST, {}),
    "tiles": ("tessellate", MOST, VALUE),
    "variogram": ("variogram", MOST, VALUE),
    "kriging": ("krige", MOST, VALUE),
    "gam": ("gam_density", MOST, COUNT | {"COVARIATES": ["celsius"]}),
    "one_system": ("krige", (50, 160), VALUE | {"MODEL": 1, "MAX_POINTS": 0}),
    "kriged_cells": ("krige", (20, 25), VALUE | {"CELL_KM": 0.325}),
    "gam_cells": ("gam_density", (20, 25), COUNT | {"CELL_KM": 0.325}),
    "likelihood": ("likelihood_geostatistics", (30, 100), VALUE | {"BOX_COX": 0}),
}


class Pauses(Feedback):
    """Notes the CPU time at which a run looks whether it is cancelled."""

    def __init__(self):
        super().__init__()
        self.times = [time.process_time()]

    def isCanceled(self):  # noqa: N802
        self.times.append(time.process_time())
        return False


def measure(request):
    name, (transects, stations), parameters = REQUESTS[request]
    with loaded():
        layer = many_stations(transects, stations)
        cap_memory(CAP_GB * 10**9)
        feedback = Pauses()
        report = {} if name == "survey_boundary" else {"REPORT": TEMPORARY}
        run(name, feedback, STATIONS=layer, **parameters, **report)
        times = feedback.times
        deaf = max(later - earlier for earlier, later in pairwise(times))
        peak_gb = peak_megabytes() / 1e3
        print(
            f"{request:13} {transects * stations:6} stations: {peak_gb:.1f} GB (cap {CAP_GB}), "
            f"{times[-1] - times[0]:.0f} s of CPU, at most {deaf:.1f} s before Cancel is heard",
            flush=True,
        )


def main():
    for request in sys.argv[1:] or REQUESTS:
        code = f"from benchmarks.limits import measure; measure({request!r})"
        subprocess.run([sys.executable, "-c", code], check=True)


if __name__ == "__main__":
    main()
