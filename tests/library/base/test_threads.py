import itertools
import time

import pytest

from depm_qgis.base.errors import Cancelled
from depm_qgis.base.progress import silent
from depm_qgis.base.threads import in_threads


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order(threads):
    def work(item, check):
        time.sleep(0.001 * (item % 3))
        return item**2

    assert list(in_threads(work, range(20), 20, threads, silent)) == [x**2 for x in range(20)]


@pytest.mark.parametrize("threads", [1, 3])
def test_cancelling_stops_work_that_would_never_end(threads):
    calls = itertools.count()

    def progress(fraction):
        if next(calls):
            raise Cancelled

    def work(item, check):
        while True:
            time.sleep(0.001)
            check(0)

    with pytest.raises(Cancelled):
        list(in_threads(work, range(9), 9, threads, progress))


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(in_threads(lambda item, check: 1 / item, range(-4, 4), 8, 2, silent))
