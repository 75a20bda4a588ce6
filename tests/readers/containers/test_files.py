"""Archives, several files, tables of stations, and the limits."""

import gzip
import io
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import weathergen as wg
from weathergen.readers import limits


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_gzip(read, rain):
    record = read(gzip.compress(rain.to_csv().encode()), "town.csv.gz")
    assert (record.ids, record.source.files) == (["town"], ("town.csv.gz",))
    assert_array_equal(record.pr[:, 0], rain)


def test_zip_of_years(read, rain):
    members = {f"data/town_{year}.csv": rain[year].to_csv() for year in ("2001", "1999", "2000")}
    record = read(
        zipped(members | {"README.txt": "Some words.", "__MACOSX/._x": b"\0\5", "logo.png": b"\0\1"}), "a.zip"
    )
    assert record.ids == ["town"]
    assert_array_equal(record.pr[:, 0], rain)
    assert any("README.txt" in note for note in record.source.notes)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_truncated_archive(read, rain, pack):
    with pytest.raises(wg.InputError, match=r"gauge.csv.*truncated"):
        read(pack(rain.to_csv().encode())[:-200])


def test_paths_that_are_no_files(tmp_path):
    for paths, message in [(tmp_path, "folder"), (tmp_path / "absent.csv", "absent.csv"), ([], "at least one")]:
        with pytest.raises(wg.InputError, match=message):
            wg.read(paths)


@pytest.mark.parametrize(
    "names", [("town_historical", "town_recent"), ("town 1999-2000", "town 2000-2001"), ("a/town", "b/town")]
)
def test_parts_of_one_station_join(save, rain, names):
    record = wg.read([save(rain["2000":].to_csv(), f"{names[1]}.csv"), save(rain[:"2000"].to_csv(), f"{names[0]}.csv")])
    assert record.ids == ["town"]
    assert_array_equal(record.pr[:, 0], rain)
    assert any("joined" in note for note in record.source.notes)


@pytest.mark.parametrize("names", [("north", "south"), ("gauge_1850", "gauge_1851"), ("site1", "site2")])
def test_other_names_are_other_stations_unless_joined(save, rain, names):
    paths = [save(rain[:"1999"].to_csv(), f"{names[0]}.csv"), save(rain["2000":].to_csv(), f"{names[1]}.csv")]
    apart = wg.read(paths)
    assert apart.ids == list(names)
    assert any("--join" in note for note in apart.source.notes)
    assert_array_equal(wg.read(paths, join=True).pr[:, 0], rain)
    assert wg.read(paths, station=names[1]).start == np.datetime64("2000-01-01")


def test_one_number_at_two_providers_is_not_one_gauge(save):
    dutch = save("STN,YYYYMMDD,RD\n260,20010101,15\n", "dutch.txt")
    german = save("STATIONS_ID;MESS_DATUM;RS\n260;20010102;2.5\n", "german.txt")
    with pytest.raises(wg.InputError, match="--join"):
        wg.read([dutch, german])
    assert wg.read([dutch, german], join=True).pr[:, 0].tolist() == [1.5, 2.5]


def test_overlapping_files_must_agree(save, rain):
    with pytest.raises(wg.InputError, match=r"town_recent.csv, line 2: conflicting.*town_hist.csv, line 367"):
        wg.read([save(rain.to_csv(), "town_hist.csv"), save((rain["2000":] + 1).to_csv(), "town_recent.csv")])


def test_station_table(read, save):
    wide = "date,01,B,C\n2001-01-01,1,2,3\n"
    table = save('id;name;lon;lat;elevation_m\n1;"Up; hill";10,5;46,25;900\nB;Down;;;\nZ;Far;0;0;0\n', "stations.csv")
    record = read(wide, station_table=table)
    assert record.stations == (wg.Station("01", "Up; hill", 46.25, 10.5, 900), wg.Station("B", "Down"), wg.Station("C"))
    assert any("does not have C" in note for note in record.source.notes)
    for content, message in [
        ("id,lat\nB,5200000\n", "line 2.*degrees"),
        ("id,lat\nB,1\nB,2\n", "line 3.*twice"),
        ("id,lat\nZ,1\n", "none of the stations"),
        ("x,y\n1,2\n", "needs a column"),
    ]:
        with pytest.raises(wg.InputError, match=message):
            read(wide, station_table=save(content, "stations.csv"))


def test_real_station_tables(data):
    for region in ("germany", "trentino"):
        folder = data / "multisite"
        record = wg.read(folder / f"{region}_precip.csv", station_table=folder / f"{region}_stations.csv")
        assert all(station.name and 45 < station.lat < 56 and 5 < station.lon < 16 for station in record.stations)


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data[:9000], "b.csv": data[:9000]})]
)
def test_size_counts_after_unpacking(read, rain, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(wg.InputError, match="larger than the limit"):
        read(pack(rain.to_csv().encode()))


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_CELLS", 99), ("MAX_LINES", 99), ("MAX_VALUES", 99), ("MAX_YEARS", 2)]
)
def test_other_limits(read, rain, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(wg.InputError, match="limit"):
        read(rain.to_csv())


@pytest.mark.slow
def test_too_many_stations_can_still_be_picked_from(read):
    names = [f"s{number}" for number in range(limits.MAX_STATIONS + 1)]
    long = "station,date,rain_mm\n" + "".join(f"{name},2001-01-01,1\n" for name in names)
    wide = f"date,{','.join(names)}\n2001-01-01{',1' * len(names)}\n"
    for content in (long, wide):
        with pytest.raises(wg.InputError, match=r"(?s)10,001 stations.*--station"):
            read(content)
        assert read(content, station="s77").ids == ["s77"]


def test_reading_early_dates_on_threads_leaves_the_warning_filters_alone(tmp_path):
    rain = pd.Series(np.arange(400.0) % 7, pd.date_range("1880-01-01 09:00", periods=400, name="date"), name="rain_mm")
    rain.to_excel(tmp_path / "old.xlsx")
    first = wg.read(tmp_path / "old.xlsx")
    assert (str(first.start), first.pr[:, 0].tolist()) == ("1880-01-01", rain.tolist())
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(wg.read, [tmp_path / "old.xlsx"] * 16))
    assert ("ignore", None, Warning, None, 0) not in warnings.filters
