import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


@pytest.fixture(scope="module")
def storms(catchment):
    """In January, so that the days before them lie in another year."""
    return catchment.storms(4, 5, count=3, lead=40, season="01-01:01-31", years=1000, pet="hargreaves")


def first_day(storms, number):
    return pd.Timestamp(f"2004-{storms['start'].sel(storm=number).item()}") - pd.Timedelta(days=40)


def test_netcdf_holds_everything_and_follows_cf(storms, tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    wg.write(storms, tmp_path / "storms.nc")
    with wg.open_dataset(tmp_path / "storms.nc") as saved:
        assert np.array_equal(saved["tasmin"], storms["tasmin"])
        pd.testing.assert_frame_equal(wg.storm_table(saved), wg.storm_table(storms), check_dtype=False)
        wg.write(saved, tmp_path / "again", format="swmm")
    CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.txt"
    passed, _ = ComplianceChecker.run_checker(
        str(tmp_path / "storms.nc"), ["cf:1.11"], 0, "normal", output_filename=str(report)
    )
    assert passed, report.read_text()


def test_csv_has_a_row_per_storm_day_and_station(storms, tmp_path):
    wg.write(storms, tmp_path / "storms.csv")
    table = pd.read_csv(tmp_path / "storms.csv")
    assert list(table)[:5] == ["storm", "day", "date", "station", "pr"]
    assert table["pr"].to_numpy() == pytest.approx(storms["pr"].to_numpy().ravel(), abs=6e-4)
    assert table["date"][0] == str(first_day(storms, 1).date())


def test_forcing_files_start_at_each_storms_own_date(storms, tmp_path):
    for format in ("swat", "swat+", "raven", "swmm"):
        wg.write(storms, tmp_path / format, format=format)
    for number in (1, 3):
        start, rain = first_day(storms, number), storms["pr"].sel(storm=number, station="example").to_numpy()
        text = (tmp_path / f"swat/r00{number}/pcp_example.txt").read_text().split()
        assert text[0] == f"{start:%Y%m%d}"
        assert np.array(text[1:], dtype=float) == pytest.approx(rain, abs=6e-4)
        plus = (tmp_path / f"swat+/r00{number}/example.pcp").read_text().splitlines()
        assert (plus[2].split()[0], plus[3].split()[:2]) == ("2", ["2003", str(start.day_of_year)])
        assert f"{start.date()} 00:00:00 1.0 44\n" in (tmp_path / f"raven/r00{number}.rvt").read_text()
        swmm = pd.read_csv(tmp_path / f"swmm/r00{number}.dat", sep=" ", header=None)
        assert swmm.iloc[0, 1:4].tolist() == [start.year, start.month, start.day]
        assert swmm[swmm[0] == "example"][6].sum() == pytest.approx(rain.sum(), abs=0.03)
    listed = json.loads((tmp_path / "swmm/weathergen.json").read_text())["storms"]
    assert [storm["first_day"] for storm in listed] == [str(first_day(storms, n).date()) for n in (1, 2, 3)]


def test_dss_has_a_record_per_storm(storms, tmp_path):
    from hecdss import HecDss

    wg.write(storms, tmp_path / "storms.dss")
    with HecDss(str(tmp_path / "storms.dss")) as file:
        record = file.get("/WEATHERGEN/example/PRECIP-INC//1Day/R002/")
    assert record.values == pytest.approx(storms["pr"].sel(storm=2, station="example").to_numpy())
    assert record.times[0].date() == (first_day(storms, 2) + pd.Timedelta(days=1)).date()


def test_storms_of_equal_total_make_different_floods_in_swmm(gauge_file, capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "docs/examples/storm_floods.py"))["main"](gauge_file)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:11]]
    totals, peaks = (np.array([row[column] for row in rows], dtype=float) for column in (1, 4))
    assert np.ptp(totals) == 0
    assert 0 < peaks.min() < peaks.max()
    # No flood passes the whole storm falling on the catchment in one day.
    assert peaks.max() < totals[0] / 1000 * 20e6 / 86_400
