import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.io.rasters import Pixels, choose_band


def band(steps, date, units="days since 2030-01-01", calendar="standard"):
    tags = {"time#units": units, "time#calendar": calendar}
    bands = [{"NETCDF_DIM_time": str(step)} for step in steps]
    number, notes = choose_band("sst", tags, bands, date, "DATE")
    return number, notes[0].is_warning


@pytest.mark.parametrize(
    ("steps", "date", "expected"),
    [
        ([0, 31, 59, 90], "2030-02-27", (2, False)),  # February's mean, though March's is nearer.
        ([0, 8, 16], "2030-01-11", (2, True)),
        ([0.5, 1.5, 2.5], "2030-01-02", (2, False)),
        ([0, 0.25, 0.5, 0.75], "2030-01-01 08:00-04:00", (3, False)),
        ([2, 1, 0], "2030-01-01", (3, False)),
        ([0], "2031-01-01", (1, True)),
    ],
)
def test_a_date_finds_its_band(steps, date, expected):
    assert band(steps, date) == expected


@pytest.mark.parametrize(
    ("steps", "date", "calendar", "cause"),
    [
        ([0, 0.5, 1], "2030-01-01", "standard", "2 dates from 2030-01-01 to 2030-01-01 12:00"),
        ([0, 1, 2, 365], "2030-06-01", "standard", "4 dates"),
        ([0, 1], "01/02/2030", "standard", "Write DATE as"),
        ([0, 1], "2030-01-01", "360_day", "ordinary calendar"),
    ],
)
def test_a_date_is_never_guessed(steps, date, calendar, cause):
    with pytest.raises(InputError, match=cause):
        band(steps, date, calendar=calendar)


def test_pixels_give_a_plane_exactly_also_past_180_degrees():
    cells = (280.5 + np.arange(10)) + 2 * (-20.5 - np.arange(10))[:, None]

    def read(first, span, _):
        return cells[first[1] : first[1] + span[1], first[0] : first[0] + span[0]]

    pixels = Pixels((10, 10), (280, 1, 0, -20, 0, -1), True, lambda lonlat: lonlat, read)
    values = pixels.at(np.array([[-75.2, -24.7], [10, -24]]))
    assert values == pytest.approx([284.8 - 2 * 24.7, np.nan], nan_ok=True)
