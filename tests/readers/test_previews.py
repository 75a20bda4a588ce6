"""A record keeps its file's first rows, with the role that each column was given."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weathergen as wg

pytestmark = pytest.mark.filterwarnings("ignore::weathergen.Notice")
DAYS = pd.date_range("2001-03-01", periods=20)


def read(tmp_path, header, row, **options):
    path = tmp_path / "gauge.csv"
    rows = [row.format(day=day, rain=(day.day % 3 == 0) * (day.day + 0.5)) for day in DAYS]
    path.write_text("\n".join([header, *rows]) + "\n")
    return wg.read(path, **options)


@pytest.mark.parametrize(
    ("header", "row", "options", "roles"),
    [
        (
            "station,opened,date,rain (mm),tmin (C),remark",
            "a,1950-01-01,{day:%F},{rain},{day.day},fine",
            {},
            ["station", "not used", "date", "rain", "minimum temperature", "not used"],
        ),
        (
            "year,month,day,Alton,Brook",
            "{day:%Y,%m,%d},{rain},{rain}",
            {"station": "Brook"},
            ["date", "date", "date", "not used", "rain"],
        ),
        (
            "STATIONS_ID;MESS_DATUM;QN_4;RSK;TXK;eor",
            "99999;{day:%Y%m%d};3;{rain};7.5;eor",
            {},
            ["station", "date", "not used", "rain", "maximum temperature", "not used"],
        ),
    ],
)
def test_each_column_has_the_role_that_it_was_read_in(tmp_path, header, row, options, roles):
    (preview,) = read(tmp_path, header, row, **options).source.previews
    assert preview.roles == roles
    assert list(preview.rows) == [2, 3, 4, 5, 6, 7]
    assert preview.rows[4][roles.index("rain")] == "3.5"


def test_a_calendar_shows_its_first_block(tmp_path):
    rows = [f"{day}," + ",".join([str((day % 4 == 0) * (day + 0.5))] * 6) + ",x" for day in range(1, 29)]
    (tmp_path / "book.csv").write_text("\n".join(["Rainfall 1971 (mm)", "Day,Jan,Feb,Mar,Apr,May,Jun,Note", *rows]))
    (preview,) = wg.read(tmp_path / "book.csv").source.previews
    assert preview.roles == ["date", *["rain"] * 6, "not used"]
    assert preview.rows[6][:2] == ["4", "4.5"]


def test_netcdf_shows_its_variables_and_dimensions():
    values = ("time", "site"), np.ones((20, 2)), {"units": "mm"}
    data = xr.Dataset({"pr": values, "snow": values}, {"time": DAYS, "site": ["a", "b"]})
    (preview,) = wg.read(data).source.previews
    roles = dict(zip(preview.headings, preview.roles, strict=True))
    assert roles == {"pr": "rain", "snow": "not used", "time": "date", "site": "station"}
    assert preview.rows["dimensions"][preview.headings.index("pr")] == "time = 20, site = 2"


def test_the_rows_stay_out_of_the_provenance(tmp_path):
    source = read(tmp_path, "date,rain (mm)", "{day:%F},{rain}").source
    assert list(source.to_dict()) == ["files", "format", "units", "notes"]
    assert "2001-03" not in repr(source)
